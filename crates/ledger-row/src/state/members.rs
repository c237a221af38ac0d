//! Who the members of a group are, and so who has a cell in a row.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{
    AccountId, Error, Fingerprint, Head, RecordName, View, kit::List, limits::MAX_AUDITORS,
};
use serde::{Deserialize, Serialize};

use super::records::{Records, name};
use crate::{
    layout::{Group, SLOTS, slot},
    limits::{MAX_GROUPS, MAX_READERS},
    refusal::Refusal,
};

/// An account in one term.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Member {
    /// How many terms it has had before.
    pub(crate) term: u64,
    pub(crate) owner: Fingerprint,
    pub(crate) auditors: List<Fingerprint, MAX_AUDITORS>,
}

type Members = List<Member, SLOTS>;

fn members_name(group: Group) -> RecordName {
    name!("members/{group}")
}

/// Records a new account, or a new term of one.
pub(crate) fn seat(records: &mut Records<'_>, id: AccountId, member: Member) -> Result<(), Error> {
    let name = members_name(Group::of(id));
    let stored = records.get_all::<Members>(core::slice::from_ref(&name))?.pop().flatten();
    let List(mut members) = stored.unwrap_or_default();
    match slot(id) {
        slot if slot < members.len() => members[slot] = member,
        slot if slot == members.len() => members.push(member),
        _ => return Err(Error::DamagedRecord(name)),
    }
    records.put(name, &members);
    Ok(())
}

/// The readers of a row, in the order of their cells.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Roster {
    pub(crate) accounts: Vec<(AccountId, Member)>,
    /// Each distinct auditor key, in order of first appearance, with the positions that it audits.
    pub(crate) auditors: Vec<(Fingerprint, Vec<usize>)>,
}

impl Roster {
    fn push(&mut self, id: AccountId, member: Member) {
        let position = self.accounts.len();
        for key in member.auditors.iter() {
            match self.auditors.iter_mut().find(|(other, _)| other == key) {
                Some((_, audits)) => audits.push(position),
                None => self.auditors.push((*key, Vec::from([position]))),
            }
        }
        self.accounts.push((id, member));
    }

    pub(crate) fn readers(&self) -> usize {
        self.accounts.len() + self.auditors.len()
    }

    /// The place of an auditor's cell.
    pub(crate) fn position_of_auditor(&self, key: Fingerprint) -> Option<usize> {
        self.auditors.iter().position(|(other, _)| *other == key).map(|at| self.accounts.len() + at)
    }

    /// This roster, if a row can have so many readers.
    pub(crate) fn within_limits(self) -> Result<Self, Refusal> {
        match self.readers() {
            0..=MAX_READERS => Ok(self),
            readers => Err(Refusal::TooManyReaders(readers)),
        }
    }
}

/// Reads rosters and past heads, each once.
pub(crate) struct Rosters<'v> {
    view: &'v dyn View,
    heads: BTreeMap<u64, Head>,
    members: BTreeMap<(u64, Group), Members>,
}

impl<'v> Rosters<'v> {
    /// For heights up to that of `head`.
    pub(crate) fn new(view: &'v dyn View, head: Head) -> Self {
        Self { view, heads: BTreeMap::from([(head.height, head)]), members: BTreeMap::new() }
    }

    pub(crate) fn head_at(&mut self, height: u64) -> Result<Head, Error> {
        if !self.heads.contains_key(&height) {
            self.heads.insert(height, self.view.head_at(height)?);
        }
        Ok(self.heads[&height])
    }

    /// The roster of `groups` at `height`, at which each of them must have had a member.
    pub(crate) fn at(&mut self, height: u64, groups: &[Group]) -> Result<Roster, Error> {
        if groups.len() > MAX_GROUPS {
            return Err(Refusal::TooManyGroups(groups.len()).into());
        }
        let accounts = self.head_at(height)?.accounts;
        let is_new = |group: &&Group| !self.members.contains_key(&(height, **group));
        let new = Vec::from_iter(groups.iter().filter(is_new).copied());
        let names = Vec::from_iter(new.iter().copied().map(members_name));
        let found = Records::at(self.view, height).get_all::<Members>(&names)?;
        for ((group, name), members) in new.into_iter().zip(names).zip(found) {
            let members = members.filter(|it| it.len() == group.accounts(accounts).len());
            self.members.insert((height, group), members.ok_or(Error::DamagedRecord(name))?);
        }

        let mut roster = Roster::default();
        for &group in groups {
            let members = group.accounts(accounts).zip(self.members[&(height, group)].iter());
            members.for_each(|(id, member)| roster.push(id, member.clone()));
        }
        Ok(roster)
    }
}
