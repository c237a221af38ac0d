//! What the proof of a carry or of a claim is about, as prover and verifier each read it from their
//! own ledger.

use alloc::vec::Vec;
use core::array;

use pqtadl_ledger::{AccountId, Error, Lane, PublicKey, Question, View, kit::get_key};
use pqtadl_zkp_row::{ASSETS, Band, Carry, Cell, Head, WeightedLane};

use crate::{
    refusal::Refusal,
    state::{
        columns::ColumnSum,
        lineage::{KeyTerm, Lineage, frozen_column},
        members::Member,
        records::Records,
    },
};

/// A frozen column, its key, and the account's present readers.
pub(crate) struct CarrySubject {
    old_key: PublicKey,
    frozen: (Head, Cell),
    owner: PublicKey,
    auditors: Vec<PublicKey>,
}

impl CarrySubject {
    /// The subject for the column that `ended` left in `lane`, as of `height`, to be carried to the
    /// owner and auditors of `present`.
    pub(crate) fn of(
        view: &dyn View,
        height: u64,
        (account, present): (AccountId, &Member),
        (ended, lane): (&KeyTerm, Lane),
    ) -> Result<Self, Error> {
        Ok(Self {
            old_key: get_key(view, ended.member.owner)?,
            frozen: frozen_column(&Records::at(view, height), account, ended, lane)?,
            owner: get_key(view, present.owner)?,
            auditors: present
                .auditors
                .iter()
                .map(|it| get_key(view, *it))
                .collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn statement(&self) -> Carry<'_> {
        let Self { old_key, frozen: (head, cell), owner, auditors } = self;
        Carry { old_key, frozen: pqtadl_zkp_row::Column { head, cell }, owner, auditors }
    }
}

/// An account's key and columns at a claim's height, with the claim's weights and bounds.
pub(crate) struct ClaimSubject {
    key: PublicKey,
    lanes: Vec<(ColumnSum, [i32; ASSETS])>,
    low: i128,
    high: i128,
}

impl ClaimSubject {
    pub(crate) fn of(view: &dyn View, question: &Question) -> Result<Self, Error> {
        let (records, account) = (Records::at(view, question.height), &question.account);
        let lineage = Lineage::of(&records, account.id)?;
        // Money that is left out would make an upper bound true.
        if lineage.uncarried().next().is_some() {
            let (account, height) = (account.name.clone(), question.height);
            return Err(Refusal::ClaimBeforeCarry { account, height }.into());
        }
        let mut lanes = Vec::new();
        for (lane, weights) in question.claim.lanes(question.head.scheme)? {
            lanes.push((
                ColumnSum::of(&records, account.id, lane)?,
                array::from_fn(|at| weights[at]),
            ));
        }
        let (low, high) = question.claim.bounds().into_inner();
        Ok(Self { key: get_key(view, lineage.present.member.owner)?, lanes, low, high })
    }

    /// Hands `work` the statement.
    pub(crate) fn with<T>(&self, work: impl FnOnce(Band<'_>) -> T) -> T {
        let lanes =
            self.lanes.iter().map(|(it, weights)| WeightedLane { column: it.borrow(), weights });
        work(Band { key: &self.key, lanes: &Vec::from_iter(lanes), low: self.low, high: self.high })
    }
}
