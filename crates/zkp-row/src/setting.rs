//! All that is public about a row before it is filled.

use alloc::vec;
use alloc::vec::Vec;

use pqtadl_commit::Line;
use pqtadl_zkp_core::LedgerRing;
use pqtadl_zkp_etl::{PublicKey, Transcript};

use crate::suite::{ASSETS, MAX_ACCOUNTS, MAX_READERS};
use crate::{Error, Role, Seal};

/// An account that a row lists.
#[derive(Clone, Copy, Debug)]
pub struct Account<'a> {
    /// Its number in the ledger.
    pub number: u32,
    /// Its present term.
    pub term: u64,
    /// Its key in that term.
    pub key: &'a PublicKey,
}

/// An auditor key that has a cell in a row.
#[derive(Clone, Copy, Debug)]
pub struct Auditor<'a> {
    /// The key.
    pub key: &'a PublicKey,
    /// The positions, among the row's accounts, of those that it audits. At least one, ascending.
    pub audits: &'a [usize],
}

/// A public change to the supply of one asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Supply {
    /// The position of the asset's issuer among the row's accounts.
    pub issuer: usize,
    /// The asset's place in the lane.
    pub asset: u8,
    /// d, of magnitude below 2^64.
    pub change: i128,
}

/// Who a row is for, and what it must move.
///
/// Trust each key only with its [`KeyProof`](pqtadl_zkp_etl::KeyProof).
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// The ledger's id.
    pub ledger: [u8; 32],
    /// The lane's number.
    pub lane: u32,
    /// From 1 to [`MAX_ACCOUNTS`] accounts, by ascending number, each with a key of its own.
    pub accounts: &'a [Account<'a>],
    /// Their distinct auditor keys. With the accounts they are at most [`MAX_READERS`].
    pub auditors: &'a [Auditor<'a>],
    /// The seal of the leg.
    pub seal: &'a Seal,
    /// The change of supply, if there is one.
    pub supply: Option<Supply>,
}

/// Who a row is for: its lane, and a reader for each of its cells.
///
/// Trust each key only with its [`KeyProof`](pqtadl_zkp_etl::KeyProof).
#[derive(Clone, Copy, Debug)]
pub struct Listing<'a> {
    /// The ledger's id.
    pub ledger: [u8; 32],
    /// The lane's number.
    pub lane: u32,
    /// From 1 to [`MAX_ACCOUNTS`] accounts, by ascending number, each with a key of its own.
    pub accounts: &'a [Account<'a>],
    /// Their distinct auditor keys. With the accounts they are at most [`MAX_READERS`].
    pub auditors: &'a [Auditor<'a>],
}

/// Refuses a row with more accounts or readers than the parameters were derived for.
pub(crate) fn check_counts(accounts: usize, auditors: usize) -> Result<(), Error> {
    Error::unless_within("accounts", 1..=MAX_ACCOUNTS, accounts)?;
    Error::unless_within("readers", 1..=MAX_READERS, accounts.saturating_add(auditors))
}

/// The positions below `len`, in classes of those that are the same, by first appearance.
pub(crate) fn classes(len: usize, same: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for at in 0..len {
        // Neighbours are the likeliest to be the same.
        match classes.iter_mut().rfind(|class| same(class[0], at)) {
            Some(class) => class.push(at),
            None => classes.push(vec![at]),
        }
    }
    classes
}

fn rule(holds: bool, rule: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Setting(rule))
}

impl<'a> Listing<'a> {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let Self { accounts, auditors, .. } = *self;
        check_counts(accounts.len(), auditors.len())?;
        rule(accounts.is_sorted_by(|a, b| a.number < b.number), "the accounts must ascend")?;
        let owners = classes(accounts.len(), |i, j| accounts[i].key == accounts[j].key);
        rule(owners.len() == accounts.len(), "no two accounts may have one key")?;
        let distinct = classes(auditors.len(), |i, j| auditors[i].key == auditors[j].key);
        rule(distinct.len() == auditors.len(), "an auditor key has one cell")?;
        for Auditor { audits, .. } in auditors {
            let listed = audits.last().is_some_and(|&last| last < accounts.len());
            rule(
                listed && audits.is_sorted_by(|a, b| a < b),
                "an auditor's accounts must be listed, and ascend",
            )?;
        }
        Ok(())
    }

    /// The setting of a row of one leg with these readers.
    pub(crate) fn setting(self, seal: &'a Seal, supply: Option<Supply>) -> Setting<'a> {
        let Self { ledger, lane, accounts, auditors } = self;
        Setting { ledger, lane, accounts, auditors, seal, supply }
    }

    /// The half of a key that each cell is under.
    pub(crate) fn readers(&self) -> Vec<Line<'a, LedgerRing>> {
        let owners = self.accounts.iter().map(|account| Role::Owner.public(account.key));
        owners
            .chain(self.auditors.iter().map(|auditor| Role::Auditor.public(auditor.key)))
            .collect()
    }

    /// The context of a row of edition 2, for its randomness and its proof alike. It names the
    /// ledger, the lane and the accounts' terms, which no equation of an ending does.
    pub(crate) fn within_edition_2(&self, context: &Transcript, kind: &str) -> Transcript {
        let mut context = context.clone();
        context.absorb("edition", &2u16.to_le_bytes());
        context.absorb("kind", kind.as_bytes());
        context.absorb("lane", &[&self.ledger[..], &self.lane.to_le_bytes()].concat());
        self.absorb_readers(&mut context);
        context
    }

    fn absorb_readers(&self, context: &mut Transcript) {
        for Account { number, term, key } in self.accounts {
            let parts = [&number.to_le_bytes()[..], &term.to_le_bytes(), &key.fingerprint()];
            context.absorb("account", &parts.concat());
        }
        for Auditor { key, audits } in self.auditors {
            let audits = audits.iter().flat_map(|&at| (at as u64).to_le_bytes());
            context.absorb(
                "auditor",
                &key.fingerprint().into_iter().chain(audits).collect::<Vec<_>>(),
            );
        }
    }
}

impl<'a> Setting<'a> {
    pub(crate) fn listing(&self) -> Listing<'a> {
        let Self { ledger, lane, accounts, auditors, .. } = *self;
        Listing { ledger, lane, accounts, auditors }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.listing().check()?;
        if let Some(Supply { issuer, asset, change }) = self.supply {
            rule(issuer < self.accounts.len(), "the issuer must be listed")?;
            rule(usize::from(asset) < ASSETS, "the asset that is issued must be in the lane")?;
            rule(change.unsigned_abs() < 1 << 64, "a change of supply must be below 2^64")?;
        }
        Ok(())
    }

    /// The change of supply d, or 0.
    pub(crate) fn change(&self) -> i128 {
        self.supply.map_or(0, |supply| supply.change)
    }

    /// The context with the whole setting in it, for the ciphertext's randomness.
    pub(crate) fn within(&self, context: &Transcript) -> Transcript {
        let Self { ledger, lane, seal, supply, .. } = self;
        let mut context = context.clone();
        context.absorb("lane", &[&ledger[..], &lane.to_le_bytes(), &seal.to_bytes()].concat());
        self.listing().absorb_readers(&mut context);
        if let Some(Supply { issuer, asset, change }) = *supply {
            let parts = [&(issuer as u64).to_le_bytes()[..], &[asset], &change.to_le_bytes()];
            context.absorb("supply", &parts.concat());
        }
        context
    }
}
