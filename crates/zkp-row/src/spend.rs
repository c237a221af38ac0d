//! The payer's side of spending from a column, which single rows, holds and bulk rows share.

use pqtadl_zkp_core::{Poly, Scalar, Slots};
use pqtadl_zkp_etl::SecretKey;
use zeroize::Zeroizing;

use crate::nullifier::{NullifierKeys, Residues, top};
use crate::suite::{SERIAL, SERIAL_LEN};
use crate::words::{Opened, Reading};
use crate::{Error, Nullifier, Role, bits};

/// What leaves the payer's column. All of it is secret.
#[derive(Clone, Copy)]
pub(crate) struct Debit<'a> {
    /// b: for each account, whether it is the payer.
    pub(crate) payer: &'a [i64],
    /// The asset's place.
    pub(crate) asset: u8,
    /// All that is paid or held, less any change of supply.
    pub(crate) amount: i128,
}

/// What the payer knows of its column, before and after a row: the witness of steps 6 to 8.
pub(crate) struct Spend {
    /// The new serial less the old, in its words.
    pub(crate) step: Slots,
    /// The payer's cell − sᵀ·head.
    pub(crate) opened: Slots,
    /// The payer's balance of the asset.
    pub(crate) balance: Zeroizing<Reading>,
    /// What the payer has left of the asset.
    pub(crate) left: Zeroizing<i128>,
    /// The old serial.
    pub(crate) old: Zeroizing<[Reading; SERIAL_LEN]>,
    /// The residues whose tops are the new serial.
    pub(crate) new: Residues,
    /// The residues whose tops are the nullifier.
    pub(crate) tag: Residues,
}

impl Spend {
    pub(crate) fn new(
        keys: &NullifierKeys,
        opened: &Opened,
        debit: Debit<'_>,
        key: &SecretKey,
        new: Residues,
    ) -> Self {
        let (old, mut step) = (opened.serial(), Poly::zero());
        for (j, place) in SERIAL.enumerate() {
            step.set(place, Scalar::from(top(new[j])) - Scalar::from(old[j].word));
        }
        let balance = Zeroizing::new(opened.read_hidden(debit.asset));
        Self {
            tag: keys.residues(debit.payer, Role::Owner.secret(key), &old),
            step: step.into_slots(),
            opened: opened.x.clone().into_slots(),
            left: Zeroizing::new(balance.word.wrapping_sub(debit.amount)),
            balance,
            old,
            new,
        }
    }

    /// Refuses to leave the payer with less than 0, or with 2^64 or more.
    pub(crate) fn check_solvent(&self) -> Result<(), Error> {
        Error::Overdraft.unless(bits::fits(*self.left, 64))
    }

    /// The nullifier, unless no verifier would take it.
    pub(crate) fn nullifier(&self) -> Result<Nullifier, Error> {
        Some(Nullifier::of(&self.tag)).filter(Nullifier::is_valid).ok_or(Error::InvalidNullifier)
    }
}
