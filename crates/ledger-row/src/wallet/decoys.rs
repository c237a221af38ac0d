//! Which groups a row lists, and how many rows fit in a transaction.

use alloc::{collections::BTreeSet, vec::Vec};

use pqtadl_ledger::{AccountId, Decoys, Error, Head, Leg, View, limits::MAX_ENTRY_BYTES};
use pqtadl_zkp_row::{Capsule, Ciphertext, RowProof, Seal};

use crate::{
    layout::Group,
    limits::{GROUP_SIZE, MAX_ROWS, MEMO_BYTES},
    refusal::Refusal,
    state::members::Rosters,
};

/// More than a row's numbers, lengths and digest take, with its legs in two envelopes; and more than
/// the frame of a transaction or of an envelope.
const FRAMING: usize = 512;

/// The groups that hide `leg`, ascending. They follow from the parties' groups alone, so rows
/// between the same groups cannot be intersected.
pub(super) fn groups_vartime(head: Head, leg: Leg, decoys: &Decoys) -> Result<Vec<Group>, Error> {
    if leg.asset.0 >= head.assets {
        return Err(Error::UnknownAsset(leg.asset));
    }
    let others: &[AccountId] = if let Decoys::Among(others) = decoys { others } else { &[] };
    let mut groups = BTreeSet::new();
    for &account in [leg.from, leg.to].iter().chain(others) {
        if account.0 >= head.accounts {
            return Err(Error::UnknownAccount(account));
        }
        groups.insert(Group::of(account));
    }
    // A last group that is not full would hide its members among too few.
    let last = (head.accounts - 1) / GROUP_SIZE;
    let pair = [last.saturating_sub(1), last].map(Group);
    let go_together = last <= 1 || !head.accounts.is_multiple_of(GROUP_SIZE);
    if go_together && pair.iter().any(|group| groups.contains(group)) {
        groups.extend(pair);
    }
    Ok(groups.into_iter().collect())
}

/// What a transaction has taken of its limits.
pub(super) struct Room<'v> {
    head: Head,
    rosters: Rosters<'v>,
    rows: usize,
    bytes: usize,
}

impl<'v> Room<'v> {
    /// The room of a transaction with so many envelopes, and no row yet.
    pub(super) fn new(view: &'v dyn View, head: Head, envelopes: usize) -> Self {
        let bytes = FRAMING + envelopes * (Capsule::BYTES + FRAMING);
        Self { head, rosters: Rosters::new(view, head), rows: 0, bytes }
    }

    /// Adds the row of `leg`, and gives its groups.
    pub(super) fn take(&mut self, leg: Leg, decoys: &Decoys) -> Result<Vec<Group>, Error> {
        let groups = groups_vartime(self.head, leg, decoys)?;
        let roster = self.rosters.at(self.head.height, &groups)?.within_limits()?;
        let proof = RowProof::proof_len(roster.accounts.len(), roster.auditors.len());
        self.bytes += proof.map_err(Refusal::Prover)? + Ciphertext::wire_len(roster.readers());
        self.bytes += Seal::BYTES + MEMO_BYTES + FRAMING;
        self.rows += 1;
        Ok(groups)
    }

    /// Refuses a transaction that is past a limit.
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.rows > MAX_ROWS || self.bytes > MAX_ENTRY_BYTES {
            return Err(Error::TooManyRows(self.rows));
        }
        Ok(())
    }
}

/// How many of `groups` of legs go in one transaction.
pub(super) fn fit_vartime(
    view: &dyn View,
    groups: &[&[Leg]],
    decoys: &Decoys,
) -> Result<usize, Error> {
    let mut room = Room::new(view, view.head()?, 0);
    for (fitted, legs) in groups.iter().enumerate() {
        let taken = legs.iter().try_for_each(|leg| room.take(*leg, decoys).map(drop));
        if let Err(error) = taken.and_then(|()| room.check()) {
            return if fitted == 0 { Err(error) } else { Ok(fitted) };
        }
    }
    Ok(groups.len())
}
