//! The real prover of a row, with every secret open to change and none of its own checks.

use pqtadl_ring::Vector;
use pqtadl_zkp_core::Short;

use super::*;
use crate::ciphertext::Coins;
use crate::nullifier::{NullifierKeys, new_serial, serial_offset};
use crate::one_leg::LegValues;
use crate::proofs::pieces::owner_secret;
use crate::proofs::row_relation::{Row, Variables};
use crate::spend::{Debit, Spend};
use crate::words::Opened;

/// What every forger has: a table, a key, and a ciphertext in the making.
pub(super) struct Forge {
    pub(super) table: Table,
    pub(super) key: &'static SecretKey,
    pub(super) r: Vector<Short>,
    head: Head,
}

fn coins() -> Coins {
    Coins::new(Stream::new(&[1; 32], b""))
}

impl Forge {
    /// With any key, and with changes to r and to the head before anything is derived from them.
    pub(super) fn new(
        table: &Table,
        key: &'static SecretKey,
        change_r: impl FnOnce(&mut [Short]),
        change_head: impl FnOnce(&mut [Slots]),
    ) -> Self {
        let mut r = coins().randomness();
        change_r(&mut r);
        let mut head = Ciphertext::start(&r.to_slots()).head;
        change_head(&mut head.0);
        Self { table: table.clone(), key, r, head }
    }

    /// The honest values of a debit from the column at this position.
    pub(super) fn spend(&self, payer: usize, debit: Debit<'_>) -> Spend {
        let Self { table, key, r, head } = self;
        let keys = NullifierKeys::new(&table.ledger, table.lane, &table.accounts);
        let opened = Opened::new(table.column(payer).opened(key, Role::Owner));
        Spend::new(&keys, &opened, debit, key, new_serial(&r.to_slots(), &serial_offset(head)))
    }

    /// Nothing to add to any cell.
    pub(super) fn no_strays(&self) -> Vec<Poly> {
        vec![Poly::zero(); self.table.accounts.len() + self.table.auditors.len()]
    }

    /// The ciphertext of these messages, with something added to each cell.
    pub(super) fn encrypt(
        &self,
        listing: Listing<'_>,
        messages: &[Slots],
        stray: &[Poly],
    ) -> Ciphertext {
        let mut ciphertext = Ciphertext { head: self.head.clone(), cells: Vec::new() };
        let (r, floods) = (self.r.to_slots(), coins().floods(stray.len()));
        for (at, message) in messages.iter().enumerate() {
            ciphertext.push(listing.readers()[at], &r, &floods[at], message);
            ciphertext.cells[at] = Cell::rounded(&(&ciphertext.cells[at].0 + &stray[at]));
        }
        ciphertext
    }
}

/// A row of one leg in the making, of its table's edition and kind. Whatever is not changed is honest.
pub(super) struct Forger {
    forge: Forge,
    pub(super) seal: Seal,
    pub(super) leg: LegValues,
    /// An ending makes no use of it.
    pub(super) spend: Spend,
    /// What is added to each cell before it is rounded.
    pub(super) stray: Vec<Poly>,
    /// A last change to the binary polynomials.
    pub(super) bits: fn(&Variables, &mut [Short]),
}

impl Forger {
    pub(super) fn new(table: &Table, leg: &Leg) -> Self {
        Self::with_key(table, leg, table.provers_key(leg))
    }

    pub(super) fn with_key(table: &Table, leg: &Leg, key: &'static SecretKey) -> Self {
        Self::starting(table, leg, key, |_| (), |_| ())
    }

    /// With any key, and with changes to r and to the head before anything is derived from them.
    pub(super) fn starting(
        table: &Table,
        leg: &Leg,
        key: &'static SecretKey,
        change_r: impl FnOnce(&mut [Short]),
        change_head: impl FnOnce(&mut [Slots]),
    ) -> Self {
        let (forge, seal) = (Forge::new(table, key, change_r, change_head), Seal::of(leg));
        let (values, spend) = table.with_public(&seal, |public, _| {
            let (public, _) = public.parts();
            let values = LegValues::new(&public.setting, leg);
            let spend = forge.spend(leg.payer as usize, public.debit(&values, leg));
            (values, spend)
        });
        Self { stray: forge.no_strays(), forge, seal, leg: values, spend, bits: |_, _| () }
    }

    pub(super) fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub(super) fn verdict(&self) -> Result<(), Error> {
        let (Forge { table, key, r, .. }, seal) = (&self.forge, self.seal.clone());
        let nullifier = Nullifier::of(&self.spend.tag);
        let (ciphertext, proof) = table.with_public(&seal, |public, view| {
            let (public, context) = public.parts();
            let spend = public.kind.spends().then_some(&self.spend);
            let messages = public.messages(&self.leg, spend);
            let ciphertext = self.forge.encrypt(public.setting.listing(), &messages, &self.stray);
            let row = Row::new(public, &ciphertext, spend.map(|_| (view, &nullifier)))?;
            let (relation, variables) = row.relation()?;
            let mut bits = variables.bits(&self.leg, spend);
            (self.bits)(&variables, &mut bits);
            let witness = variables.witness(&self.leg, spend, &bits, owner_secret(key), r);
            let proof = relation.prove(&context, &witness, &entropy().dishonest()).unwrap();
            Ok::<_, Error>((ciphertext.clone(), RowProof(proof)))
        })?;
        table.verify(&Filled { seal, ciphertext, nullifier, proof })
    }
}

#[track_caller]
pub(super) fn refused(forger: Forger, change: impl FnOnce(&mut Forger)) {
    assert_refused(forger.with(change).verdict());
}
