//! The real prover of a row, with every secret open to change and none of its own checks.

use pqtadl_ring::Vector;
use pqtadl_zkp_core::Short;

use super::*;
use crate::ciphertext::Coins;
use crate::nullifier::{NullifierKeys, new_serial, serial_offset};
use crate::proofs::pieces::owner_secret;
use crate::proofs::row_relation::{Row, Variables};
use crate::spend::Spend;
use crate::words::Opened;

/// A row in the making. Whatever is not changed is honest.
pub(super) struct Forger {
    table: Table,
    key: &'static SecretKey,
    r: Vector<Short>,
    head: Head,
    pub(super) seal: Seal,
    pub(super) spend: Spend,
    /// What is added to each cell before it is rounded.
    pub(super) stray: Vec<Poly>,
    /// A last change to the binary polynomials.
    pub(super) bits: fn(&Variables, &mut [Short]),
}

fn coins() -> Coins {
    Coins::new(Stream::new(&[1; 32], b""))
}

impl Forger {
    pub(super) fn new(table: &Table, leg: &Leg) -> Self {
        Self::starting(table, leg, key(leg.payer as usize), |_| (), |_| ())
    }

    /// With any key, and with changes to r and to the head before anything is derived from them.
    pub(super) fn starting(
        table: &Table,
        leg: &Leg,
        key: &'static SecretKey,
        change_r: impl FnOnce(&mut [Short]),
        change_head: impl FnOnce(&mut [Slots]),
    ) -> Self {
        let (seal, mut r) = (Seal::of(leg), coins().randomness());
        change_r(&mut r);
        let mut head = Ciphertext::start(&r.to_slots()).head;
        change_head(&mut head.0);
        let spend = table.with(&seal, |setting, view| {
            let tags = NullifierKeys::new(&setting.ledger, setting.lane, setting.accounts);
            let opened = Opened::new(view[leg.payer as usize].opened(key, Role::Owner));
            let new = new_serial(&r.to_slots(), &serial_offset(&head));
            Spend::new(setting, &tags, &opened, leg, key, new)
        });
        let stray = vec![Poly::zero(); table.accounts.len() + table.auditors.len()];
        Self { table: table.clone(), key, r, head, seal, spend, stray, bits: |_, _| () }
    }

    pub(super) fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub(super) fn verdict(&self) -> Result<(), Error> {
        self.table.with(&self.seal, |setting, view| {
            let mut ciphertext = Ciphertext { head: self.head.clone(), cells: Vec::new() };
            let (r, floods) = (self.r.to_slots(), coins().floods(self.stray.len()));
            for (at, message) in self.spend.messages(setting).iter().enumerate() {
                ciphertext.push(setting.readers()[at], &r, &floods[at], message);
                ciphertext.cells[at] = Cell::rounded(&(&ciphertext.cells[at].0 + &self.stray[at]));
            }
            let nullifier = Nullifier::of(&self.spend.tag);
            let row = Row::new(setting, view, &ciphertext, &nullifier)?;
            let (relation, variables) = row.relation()?;
            let mut bits = variables.bits(&self.spend);
            (self.bits)(&variables, &mut bits);
            let witness = variables.witness(&self.spend, &bits, owner_secret(self.key), &self.r);
            let proof = relation.prove(&context(), &witness, &entropy().dishonest());
            RowProof(proof.unwrap()).verify(&context(), setting, view, &ciphertext, &nullifier)
        })
    }
}
