//! The payer's side of a row: its secrets, and the ciphertext that they make.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_ring::Vector;
use pqtadl_ring::secret::wipe;
use pqtadl_zkp_core::{Poly, Scalar, Short, Slots};
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};
use subtle::{Choice, ConstantTimeEq, ConstantTimeLess};
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::ciphertext::Coins;
use crate::nullifier::{NullifierKeys, Residues, any_of, new_serial, serial_offset, top};
use crate::seal::sealed_bits;
use crate::suite::{ASSETS, RECORD, SERIAL, SERIAL_LEN};
use crate::words::{Opened, Reading};
use crate::{Account, Ciphertext, Column, Error, Leg, Nullifier, Role, Seal, Setting, bits};

/// What [`encrypt`] leaves for [`RowProof::prove`](crate::RowProof::prove): the leg and a seed.
/// Wiped on drop.
#[derive(Clone)]
pub struct Opening {
    pub(crate) leg: Leg,
    pub(crate) coins: Coins,
}

impl ZeroizeOnDrop for Opening {}

impl fmt::Debug for Opening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opening(..)")
    }
}

/// The first step of filling a row: its ciphertext and its nullifier. `own` is the payer's column.
///
/// The context may hold anything public, and only feeds the randomness. Nothing but a refusal
/// depends on the leg for its time.
pub fn encrypt(
    context: &Transcript,
    setting: &Setting<'_>,
    own: Column<'_>,
    leg: &Leg,
    key: &SecretKey,
    entropy: &Entropy,
) -> Result<(Ciphertext, Nullifier, Opening), Error> {
    setting.check()?;
    let opened = Opened::new(own.opened(key, Role::Owner));
    let opening = Opening::draw(&setting.within(context), &opened, leg, key, entropy);
    let r = opening.coins.randomness().to_slots();
    let mut ciphertext = Ciphertext::start(&r).publish();

    let tags = NullifierKeys::new(&setting.ledger, setting.lane, setting.accounts);
    let new = new_serial(&r, &serial_offset(&ciphertext.head));
    let spend = Spend::new(setting, &tags, &opened, leg, key, new);
    spend.check(setting, leg, key, entropy)?;
    let nullifier = Nullifier::of(&spend.tag);
    if !nullifier.is_valid() {
        return Err(Error::InvalidNullifier);
    }

    let readers = setting.readers();
    let floods = opening.coins.floods(readers.len());
    for ((reader, f), message) in readers.into_iter().zip(&floods).zip(spend.messages(setting)) {
        ciphertext.push(reader, &r, f, &message);
    }
    Ok((ciphertext.publish(), nullifier, opening))
}

impl Opening {
    /// The coins hash all that the messages depend on, so a failed generator never repeats r for
    /// other ones.
    fn draw(
        context: &Transcript,
        opened: &Opened,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Self {
        let (mut entropy, mut column) = (entropy.clone(), Vec::new());
        entropy.mix("secret key", key.seed());
        entropy.mix("leg", Zeroizing::new(leg.record().map(u64::to_le_bytes)).as_flattened());
        opened.x.encode(&mut column);
        entropy.mix("column", &column);
        wipe(&mut column, 0);
        Self { leg: leg.clone(), coins: Coins::new(entropy.stream(context, "row")) }
    }
}

/// For each account, 1 if it has this secret number and else 0.
pub(crate) fn flags(accounts: &[Account<'_>], number: u32) -> Zeroizing<Vec<i64>> {
    let flag = |account: &Account<'_>| account.number.ct_eq(&number).unwrap_u8().into();
    Zeroizing::new(accounts.iter().map(flag).collect())
}

/// All that the payer knows of a row, but its key and r.
pub(crate) struct Spend {
    /// b.
    pub(crate) payer: Zeroizing<Vec<i64>>,
    /// p.
    pub(crate) payee: Zeroizing<Vec<i64>>,
    /// M = X^asset.
    pub(crate) asset: Short,
    /// w.
    pub(crate) sealed: Vector<Short>,
    /// amount·M.
    pub(crate) moved: Slots,
    /// The record, in its words.
    pub(crate) record: Slots,
    /// The new serial less the old, in its words.
    pub(crate) step: Slots,
    /// The payer's cell − sᵀ·head.
    pub(crate) opened: Slots,
    /// The payer's balance of the asset.
    pub(crate) balance: Zeroizing<Reading>,
    /// What it has left.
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
        setting: &Setting<'_>,
        tags: &NullifierKeys,
        opened: &Opened,
        leg: &Leg,
        key: &SecretKey,
        new: Residues,
    ) -> Self {
        let (payer, old) = (flags(setting.accounts, leg.payer), opened.serial());
        let asset = Short::from_fn(|place| place.ct_eq(&leg.asset.into()).unwrap_u8().into());
        let (mut record, mut step) = (Poly::zero(), Poly::zero());
        RECORD.zip(leg.record().iter()).for_each(|(place, &word)| record.set(place, word.into()));
        for (j, place) in SERIAL.enumerate() {
            step.set(place, Scalar::from(top(new[j])) - Scalar::from(old[j].word));
        }
        let balance = Zeroizing::new(opened.read_hidden(leg.asset));
        let left = balance.word.wrapping_add(setting.change()).wrapping_sub(leg.amount.into());
        Self {
            tag: tags.residues(&payer, Role::Owner.secret(key), &old),
            payee: flags(setting.accounts, leg.payee),
            sealed: sealed_bits(leg),
            moved: asset.to_slots() * Scalar::from(leg.amount),
            record: record.into_slots(),
            step: step.into_slots(),
            opened: opened.x.clone().into_slots(),
            left: Zeroizing::new(left),
            payer,
            asset,
            balance,
            old,
            new,
        }
    }

    /// Says why no proof could be made.
    fn check(
        &self,
        setting: &Setting<'_>,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(), Error> {
        let any = |flags: &[i64]| flags.iter().fold(0, |any, flag| any | flag).ct_eq(&1);
        let in_lane = u64::from(leg.asset).ct_lt(&(ASSETS as u64));
        Error::NotListed.unless(any(&self.payer) & any(&self.payee) & in_lane)?;
        if !entropy.is_honest() {
            return Ok(());
        }
        let owns = |(account, b): (&Account<'_>, &i64)| {
            account.key.fingerprint().ct_eq(&key.public().fingerprint()) & b.ct_eq(&1)
        };
        let owned = setting.accounts.iter().zip(self.payer.iter()).map(owns);
        Error::WrongKey.unless(owned.fold(Choice::from(0), |any, owned| any | owned))?;
        if Seal::of_bits(&self.sealed) != *setting.seal {
            return Err(Error::WrongSeal);
        }
        if let Some(supply) = setting.supply {
            let issues = self.payer[supply.issuer].ct_eq(&1) & leg.asset.ct_eq(&supply.asset);
            Error::NotIssuer.unless(issues)?;
        }
        Error::Overdraft.unless(bits::fits(*self.left, 64))
    }

    /// What each cell holds.
    pub(crate) fn messages(&self, setting: &Setting<'_>) -> Vec<Slots> {
        let credit = &self.moved + &self.record;
        let issued = self.asset.to_slots() * Scalar::from(setting.change());
        let debit = issued - &self.moved + &self.step + &self.record;
        let of_account =
            |(&p, &b): (&i64, &i64)| &credit * Scalar::from(p) + &(&debit * Scalar::from(b));
        let parties = |audits| any_of(&self.payer, audits) + any_of(&self.payee, audits);
        let auditors =
            setting.auditors.iter().map(|auditor| &self.record * parties(auditor.audits));
        self.payee.iter().zip(self.payer.iter()).map(of_account).chain(auditors).collect()
    }
}
