//! What each row's proof is about: its readers' keys, and its anchored columns.
//!
//! Those are its listed columns as they stood at its anchor. If the row follows, each of them also
//! gains the head and cell of every earlier row of its chain that lists it.

use alloc::{collections::BTreeMap, vec::Vec};
use core::mem;

use pqtadl_ledger::{
    EntryId, Error, Fingerprint, FormatError, Head, Lane, PublicKey, View, get_asset, kit,
};
use pqtadl_zkp_row::{Account, Auditor, Ciphertext, Column, Seal, Setting, Supply};

use crate::{
    format::transaction::RowTerms,
    layout::{Group, SLOTS, place_of, position},
    refusal::Refusal,
    state::{
        columns::GroupColumns,
        members::{Roster, Rosters},
        records::Records,
    },
};

/// A run of rows ends once it has read the columns or the keys of this many groups, which bounds
/// the memory that a transaction takes however many it lists.
const RUN_GROUPS: usize = 16;

/// A row to prove or verify. Its anchor, groups and lane must be ones that the ledger has.
#[derive(Clone, Copy)]
pub(crate) struct Link<'t> {
    pub(crate) place: usize,
    pub(crate) terms: &'t RowTerms<'t>,
    pub(crate) anchor: u64,
    /// Whether it continues the link before it.
    pub(crate) follows: bool,
}

/// All that a row's proof takes from the ledger and from its terms.
pub(crate) struct Stage {
    ledger: EntryId,
    lane: Lane,
    seal: Seal,
    supply: Option<Supply>,
    roster: Roster,
    /// The key of each cell's reader.
    keys: Vec<PublicKey>,
    /// The anchored columns of each group.
    columns: Vec<GroupColumns>,
}

impl Stage {
    pub(crate) fn readers(&self) -> usize {
        self.keys.len()
    }

    /// Hands `work` the row's setting and its anchored columns.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&Setting<'_>, &[Column<'_>]) -> T) -> T {
        let Self { ledger, lane, seal, supply, roster, keys, columns } = self;
        let (owners, auditors) = keys.split_at(roster.accounts.len());
        let accounts = roster.accounts.iter().zip(owners);
        let accounts = accounts.map(|((id, it), key)| Account { number: id.0, term: it.term, key });
        let auditors = roster.auditors.iter().zip(auditors);
        let auditors = auditors.map(|((_, audits), key)| Auditor { key, audits });
        let (accounts, auditors) = (&Vec::from_iter(accounts), &Vec::from_iter(auditors));
        let anchored = (0..owners.len()).map(|at| columns[at / SLOTS].column(at % SLOTS));
        let (ledger, lane, supply) = (ledger.0, lane.0, *supply);
        work(&Setting { ledger, lane, accounts, auditors, seal, supply }, &Vec::from_iter(anchored))
    }
}

/// Goes through `links`. `step` gives each row's ciphertext, in order, since the next row's columns may
/// gain it. `finish` proves or verifies the row, on any thread.
pub(crate) fn walk<S: Send, T: Send>(
    view: &dyn View,
    head: Head,
    links: &[Link<'_>],
    mut step: impl FnMut(Link<'_>, &Stage) -> Result<(Ciphertext, S), Error> + Send,
    finish: impl Fn(Link<'_>, &Stage, &Ciphertext, S) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    // A chain goes by the index of its first link.
    let chains = Vec::from_iter(links.iter().enumerate().scan(0, |chain, (index, link)| {
        *chain = if link.follows { *chain } else { index };
        Some(*chain)
    }));
    let mut loader =
        StageLoader { view, head, rosters: Rosters::new(view, head), keys: BTreeMap::new() };
    let (mut columns, mut results) = (BTreeMap::<(usize, Group), GroupColumns>::new(), Vec::new());
    while results.len() < links.len() {
        let rest = || links.iter().zip(&chains).skip(results.len());
        columns.retain(|(chain, group), _| {
            rest().any(|(link, other)| other == chain && link.terms.groups.contains(group))
        });
        let (mut run, mut listed) = (Vec::new(), Vec::new());
        let mut earlier_keys = mem::take(&mut loader.keys);
        for (&link, &chain) in rest() {
            let groups = link.terms.groups.iter().copied();
            let new =
                Vec::from_iter(groups.clone().filter(|it| !columns.contains_key(&(chain, *it))));
            let read = GroupColumns::of(&Records::at(view, link.anchor), &new, link.terms.lane)?;
            columns.extend(new.into_iter().map(|group| (chain, group)).zip(read));
            run.push((link, chain, loader.stage(link, &mut earlier_keys)?));
            for key in groups.map(|group| (chain, group)) {
                if !listed.contains(&key) {
                    listed.push(key);
                }
            }
            if listed.len() >= RUN_GROUPS {
                break;
            }
        }
        drop(earlier_keys);

        let stepped = run.into_iter().map(|(link, chain, mut stage)| {
            let groups = link.terms.groups.iter().map(|group| (chain, *group));
            stage.columns = groups.clone().map(|key| columns[&key].clone()).collect();
            let (ciphertext, state) = step(link, &stage)?;
            let cells = ciphertext.cells[..stage.roster.accounts.len()].chunks(SLOTS);
            for (key, cells) in groups.zip(cells) {
                columns.entry(key).and_modify(|columns| columns.add(&ciphertext.head, cells));
            }
            Ok((link, stage, ciphertext, state))
        });
        let finished = kit::pipeline(stepped, |(link, stage, ciphertext, state)| {
            finish(link, &stage, &ciphertext, state)
        })?;
        results.extend(finished);
    }
    Ok(results)
}

type Keys = BTreeMap<Fingerprint, PublicKey>;

struct StageLoader<'v> {
    view: &'v dyn View,
    head: Head,
    rosters: Rosters<'v>,
    /// The keys of the present run of rows.
    keys: Keys,
}

impl StageLoader<'_> {
    /// A row's stage, but for its columns.
    fn stage(&mut self, link: Link<'_>, earlier_keys: &mut Keys) -> Result<Stage, Error> {
        let Link { place, terms, anchor, .. } = link;
        let roster = self.rosters.at(anchor, &terms.groups)?.within_limits()?;
        let is_at_hand = |key| self.keys.contains_key(key) || earlier_keys.contains_key(key);
        if !roster.accounts.iter().all(|(_, member)| is_at_hand(&member.owner)) {
            self.view.prefetch(&Vec::from_iter(roster.accounts.iter().map(|it| it.0)), &[])?;
        }
        let owners = roster.accounts.iter().map(|(_, member)| member.owner);
        let mut keys = Vec::new();
        for fingerprint in owners.chain(roster.auditors.iter().map(|(key, _)| *key)) {
            let known = self.keys.get(&fingerprint).cloned().or(earlier_keys.remove(&fingerprint));
            let key = known.map_or_else(|| kit::get_key(self.view, fingerprint), Ok)?;
            self.keys.insert(fingerprint, key.clone());
            keys.push(key);
        }
        let mut supply = None;
        if let Some(change) = terms.supply {
            let issuer = position(&terms.groups, get_asset(self.view, change.asset)?.issuer);
            let issuer = issuer.ok_or(Refusal::IssuerNotListed(place))?;
            supply =
                Some(Supply { issuer, asset: place_of(change.asset), change: change.change.0 });
        }
        let seal = Seal::from_bytes(terms.seal.0).map_err(FormatError::malformed)?;
        let (ledger, lane) = (self.head.ledger, terms.lane);
        Ok(Stage { ledger, lane, seal, supply, roster, keys, columns: Vec::new() })
    }
}
