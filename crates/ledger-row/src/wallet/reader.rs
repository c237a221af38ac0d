//! What one key can decrypt of one account, at one height.

use alloc::vec::Vec;

use pqtadl_ledger::{
    Account, AccountId, Archive, Entry, Error, Fingerprint, Head, Holder, Lane, SecretKey,
    get_account, kit::listing,
};
use pqtadl_zkp_row::{Role, Words, open};
use zeroize::Zeroizing;

use crate::{
    format::{leg::Shown, transaction::Transaction},
    layout::position,
    refusal::Refusal,
    state::{
        columns::ColumnSum,
        lineage::{KeyTerm, Lineage, frozen_column},
        members::Rosters,
        records::Records,
    },
};

/// A column's serial, or one cell's change to it.
pub(super) type Serial = [i128; 3];

/// A key with its earlier ones, and an account as of one head. Everything is read at that head's
/// height, so the rows that a wallet has seen are exactly those before its anchor.
pub(crate) struct Reader<'a> {
    pub(crate) ledger: &'a dyn Archive,
    pub(crate) head: Head,
    pub(crate) account: Account,
    pub(crate) lineage: Lineage,
    pub(crate) key: &'a SecretKey,
    earlier: Vec<SecretKey>,
}

/// A row in which the account pays or is paid.
pub(super) struct OwnLeg {
    pub(super) shown: Shown,
    /// What it adds to the owner's serial. An auditor reads zeros.
    pub(super) serial: Zeroizing<Serial>,
}

impl<'a> Reader<'a> {
    pub(crate) fn of(Holder { ledger, key }: Holder<'a>, id: AccountId) -> Result<Self, Error> {
        let (account, head) = (get_account(ledger, id)?, ledger.head()?);
        let lineage = Lineage::of(&Records::at(ledger, head.height), id)?;
        let earlier = key.earlier_seeds().iter().map(SecretKey::from_seed).collect();
        Ok(Self { ledger, head, account, lineage, key, earlier })
    }

    /// The reader of the account that the key owns now.
    pub(crate) fn owner(holder: Holder<'a>) -> Result<Self, Error> {
        let reader = Self::of(holder, holder.account()?.id)?;
        if reader.lineage.present.member.owner != Fingerprint::of(holder.key.public()) {
            return Err(Error::RetiredKey(reader.account.name));
        }
        Ok(reader)
    }

    /// The same reader as of an earlier height, by which the account had joined.
    pub(super) fn as_of(&self, height: u64) -> Result<Self, Error> {
        let (ledger, key, account) = (self.ledger, self.key, self.account.clone());
        let lineage = Lineage::of(&Records::at(ledger, height), account.id)?;
        let earlier = key.earlier_seeds().iter().map(SecretKey::from_seed).collect();
        Ok(Self { ledger, head: ledger.head_at(height)?, account, lineage, key, earlier })
    }

    pub(super) fn records(&self) -> Records<'a> {
        Records::at(self.ledger, self.head.height)
    }

    /// The key, and each of its earlier ones.
    pub(super) fn keys(&self) -> impl Iterator<Item = &SecretKey> {
        [self.key].into_iter().chain(&self.earlier)
    }

    fn find(&self, fingerprint: &Fingerprint) -> Option<&SecretKey> {
        self.keys().find(|key| Fingerprint::of(key.public()) == *fingerprint)
    }

    /// The key that owned the account in `term`, if it is at hand.
    pub(super) fn owner_key(&self, term: &KeyTerm) -> Option<&SecretKey> {
        self.find(&term.member.owner)
    }

    /// The owner's key of `term`, or else an auditor's key of that term.
    pub(super) fn key_for(&self, term: &KeyTerm) -> Option<(&SecretKey, Role)> {
        let auditor = || term.member.auditors.iter().find_map(|key| self.find(key));
        let owner = self.owner_key(term).map(|key| (key, Role::Owner));
        owner.or_else(|| auditor().map(|key| (key, Role::Auditor)))
    }

    pub(super) fn not_a_reader(&self) -> Error {
        Error::NotAReader(self.account.name.clone())
    }

    pub(super) fn history_missing(&self) -> Error {
        Refusal::HistoryMissing(self.account.name.clone()).into()
    }

    /// What the account's column of `term` in `lane` holds, if that term's key is at hand.
    pub(super) fn column(&self, term: &KeyTerm, lane: Lane) -> Result<Option<Words>, Error> {
        let Some(key) = self.owner_key(term) else { return Ok(None) };
        let (head, cell) = if term.member.term == self.lineage.present.member.term {
            let column = ColumnSum::of(&self.records(), self.account.id, lane)?;
            (column.head, column.cell)
        } else {
            frozen_column(&self.records(), self.account.id, term, lane)?
        };
        Ok(Some(open(key, Role::Owner, &head, &cell)))
    }

    /// The present column of every lane.
    pub(super) fn present_columns(&self) -> impl Iterator<Item = (&KeyTerm, Lane)> {
        (0..self.head.lanes()).map(|lane| (&self.lineage.present, Lane(lane)))
    }

    /// The ledger's entries from height `first` on that touch the account, each with its term.
    pub(super) fn entries(
        &self,
        first: u64,
    ) -> impl Iterator<Item = Result<(u64, Entry, &KeyTerm), Error>> {
        let listed = listing(self.ledger, self.account.id, first);
        let listed = listed.take_while(|it| !matches!(it, Ok((at, _)) if *at > self.head.height));
        listed.map(|listed| {
            let (height, entry) = listed?;
            Ok((height, entry, self.lineage.during(height).ok_or_else(|| self.history_missing())?))
        })
    }

    /// The account's legs in `transaction`, which must be the ledger's own copy of the entry at
    /// `height`. A record of 0 in an asset that did not exist is left out, unless the account paid it.
    pub(super) fn legs_vartime(
        &self,
        height: u64,
        transaction: &Transaction<'_>,
        (key, role): (&SecretKey, Role),
    ) -> Result<Vec<OwnLeg>, Error> {
        let (id, mut rosters) = (self.account.id, Rosters::new(self.ledger, self.head));
        let mut legs = Vec::new();
        for (place, terms, fill) in transaction.filled() {
            let Some(mut position) = position(&terms.groups, id) else { continue };
            if role == Role::Auditor {
                let roster = rosters.at(height - 1, &terms.groups)?;
                let found = roster.position_of_auditor(Fingerprint::of(key.public()));
                position = found.ok_or_else(|| self.history_missing())?;
            }
            let words = self.open_cell(&fill, position, (key, role))?;
            let Some(record) = words.record_vartime() else { continue };
            let shown = Shown::new(place, record.leg.clone());
            let leg = shown.moved(&transaction.terms.rows);
            let is_void = leg.amount.0 == 0 && leg.asset.0 >= rosters.head_at(height)?.assets;
            if leg.from == id || (leg.to == id && !is_void) {
                legs.push(OwnLeg { shown, serial: Zeroizing::new(*words.serial()) });
            }
        }
        Ok(legs)
    }
}

/// What a leg with the supply change `d` gives to `account`.
pub(super) fn gain_vartime(account: AccountId, leg: pqtadl_ledger::Leg, d: i128) -> i128 {
    let amount = i128::from(leg.amount.0);
    i128::from(leg.to == account) * amount + i128::from(leg.from == account) * (d - amount)
}
