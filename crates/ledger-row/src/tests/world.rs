//! Small ledgers to test on.

use core::ops::{ControlFlow, Deref};
use std::{
    format,
    sync::{
        LazyLock, OnceLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    vec::Vec,
};

pub(super) use pqtadl_ledger::*;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

use crate::format::{annex::envelopes, transaction::Transaction};
pub(super) use crate::{ROW, Refusal};

pub(super) const ALDER: AccountId = AccountId(0);
pub(super) const BIRCH: AccountId = AccountId(1);
pub(super) const CEDAR: AccountId = AccountId(2);
pub(super) const USD: AssetId = AssetId(0);
pub(super) const BOND: AssetId = AssetId(1);

/// Account i has key i. These keys own no account.
pub(super) const OPERATOR: u32 = 200;
pub(super) const AUDITOR: u32 = 201;
pub(super) const SPARE: u32 = 202;

pub(super) fn key(index: u32) -> &'static SecretKey {
    static SECRET: [OnceLock<SecretKey>; 256] = [const { OnceLock::new() }; 256];
    SECRET[index as usize].get_or_init(|| SecretKey::from_seed(&[index as u8; 32]))
}

pub(super) fn proven(index: u32) -> ProvenKey {
    static PROVEN: [OnceLock<ProvenKey>; 256] = [const { OnceLock::new() }; 256];
    PROVEN[index as usize].get_or_init(|| ProvenKey::new(key(index), &mut rng()).unwrap()).clone()
}

/// Another stream each time.
pub(super) fn rng() -> ChaCha20Rng {
    static SEED: AtomicU64 = AtomicU64::new(0);
    ChaCha20Rng::seed_from_u64(SEED.fetch_add(1, Relaxed))
}

pub(super) fn leg(from: AccountId, to: AccountId, asset: AssetId, amount: u64) -> Leg {
    Leg { from, to, asset, amount: Amount(amount) }
}

/// An action with the id `id`, and the reference "ref" and that number.
pub(super) fn named(action: impl Into<Instruction>, id: u8) -> Instruction {
    let mut instruction = action.into();
    instruction.id = Some(PaymentId([id; 32]));
    instruction.reference = Some(format!("ref {id}").parse().unwrap());
    instruction
}

/// The scheme's own reason for an error.
#[track_caller]
pub(super) fn refusal<T: core::fmt::Debug>(result: Result<T, Error>) -> Refusal {
    let error = result.unwrap_err();
    Refusal::of(&error).unwrap_or_else(|| panic!("another error: {error}")).clone()
}

/// A ledger, with short ways to act on it.
#[derive(Clone)]
pub(super) struct World(pub(super) Ledger);

impl Deref for World {
    type Target = Ledger;

    fn deref(&self) -> &Ledger {
        &self.0
    }
}

impl World {
    /// A genesis and nothing else.
    pub(super) fn empty() -> Self {
        let genesis = Operator::new(key(OPERATOR)).genesis(ROW, &mut rng()).unwrap();
        Self(Ledger::new(ROW, &genesis).unwrap())
    }

    /// Alder issues USD and holds 1,000 of its minor units. Birch issues BOND and holds 50. Cedar
    /// holds nothing. Birch has the auditor `AUDITOR`.
    pub(super) fn banks() -> Self {
        static BANKS: LazyLock<World> = LazyLock::new(|| {
            let mut world = World::empty();
            world.join("Alder", &[]);
            world.join("Birch", &[AUDITOR]);
            world.join("Cedar", &[]);
            world.register("USD", ALDER);
            world.register("BOND", BIRCH);
            world.issue(ALDER, USD, 1_000);
            world.issue(BIRCH, BOND, 50);
            world
        });
        BANKS.clone()
    }

    /// The same, with more accounts that joined later and hold nothing.
    pub(super) fn of(accounts: u32) -> Self {
        let mut world = Self::banks();
        (3..accounts).for_each(|number| world.join(&format!("Bank {number}"), &[]));
        world
    }

    pub(super) fn height(&self) -> u64 {
        self.head().unwrap().height
    }

    /// Submits an entry as a client does: without its envelopes.
    pub(super) fn submit(&mut self, entry: &Entry) -> Result<Receipt, Error> {
        self.0.submit(&entry.without_annex())
    }

    #[track_caller]
    pub(super) fn land(&mut self, entry: &Entry) -> u64 {
        self.submit(entry).unwrap().height
    }

    pub(super) fn join(&mut self, name: &str, auditors: &[u32]) {
        let (name, owner) = (name.parse().unwrap(), proven(self.head().unwrap().accounts));
        let auditors = Vec::from_iter(auditors.iter().copied().map(proven));
        let operator = Operator::new(key(OPERATOR));
        self.land(&operator.add_account(&self.0, name, &owner, &auditors, &mut rng()).unwrap());
    }

    pub(super) fn register(&mut self, name: &str, issuer: AccountId) {
        let (name, decimals) = (name.parse().unwrap(), Decimals::new(0).unwrap());
        let operator = Operator::new(key(OPERATOR));
        self.land(&operator.add_asset(&self.0, name, decimals, issuer, &mut rng()).unwrap());
    }

    /// The asset's issuer credits `to`.
    pub(super) fn issue(&mut self, to: AccountId, asset: AssetId, amount: u64) {
        let issuer = get_asset(&self.0, asset).unwrap().issuer;
        let request = Request::new([Action::Issue { to, asset, amount: Amount(amount) }]);
        self.land(&self.draft_as(key(issuer.0), &request).unwrap());
    }

    pub(super) fn holder<'a>(&'a self, key: &'a SecretKey) -> Holder<'a> {
        Holder { ledger: &self.0, key }
    }

    /// A transaction by a wallet that remembers nothing. One of two payers is drawn again until the
    /// lower account's rows come first, so that a test can name rows by their places.
    pub(super) fn draft_as(&self, key: &SecretKey, request: &Request) -> Result<Entry, Error> {
        loop {
            let entry = self.draft_shuffled(key, request)?;
            let labels = envelopes(&Transaction::of(&entry)?)?.into_iter().map(|it| it.label);
            let firsts = Vec::from_iter(labels.filter_map(|label| label.pays.first().copied()));
            if firsts.len() != 2 || firsts[0] < firsts[1] {
                return Ok(entry);
            }
        }
    }

    pub(super) fn draft_shuffled(
        &self,
        key: &SecretKey,
        request: &Request,
    ) -> Result<Entry, Error> {
        let draft =
            ROW.wallet().draft(self.holder(key), request, &mut Payments::default(), &mut rng());
        draft.map(|draft| draft.entry)
    }

    /// The legs as one transaction by the first payer, not submitted.
    #[track_caller]
    pub(super) fn draft(&self, legs: &[Leg]) -> Entry {
        self.draft_as(key(legs[0].from.0), &Request::new(legs.iter().copied())).unwrap()
    }

    #[track_caller]
    pub(super) fn pay(&mut self, leg: Leg) -> Entry {
        let entry = self.draft(&[leg]);
        self.land(&entry);
        entry
    }

    pub(super) fn preview(&self, party: AccountId, file: &Entry) -> Result<Preview, Error> {
        let (holder, paid) = (self.holder(key(party.0)), &mut Payments::default());
        ROW.wallet().catch_up(holder, paid, Overrides::default())?;
        ROW.wallet().preview(holder, party, &review(&self.0, file)?, paid)
    }

    pub(super) fn approve(&self, key: &SecretKey, file: &Entry) -> Result<Draft, Error> {
        let (proposal, paid) = (review(&self.0, file)?, &mut Payments::default());
        ROW.wallet().approve(self.holder(key), &proposal, paid, Overrides::default(), &mut rng())
    }

    /// A close that both have signed, to the key and auditors with these indexes.
    pub(super) fn close(
        &self,
        key: &SecretKey,
        owner: Option<u32>,
        auditors: Option<&[u32]>,
    ) -> Entry {
        let auditors = auditors.map(|keys| Vec::from_iter(keys.iter().copied().map(proven)));
        let (owner, mut succession) = (owner.map(proven), Succession::default());
        (succession.owner, succession.auditors) = (owner.as_ref(), auditors.as_deref());
        let close = ROW.wallet().succession(self.holder(key), succession, &mut rng()).unwrap();
        self.approve(self::key(OPERATOR), &close).unwrap().entry
    }

    /// Makes and lands the carries that are due, and counts them.
    pub(super) fn carry(&mut self, key: &SecretKey) -> usize {
        let carries = ROW.wallet().upkeep(self.holder(key), &mut rng()).unwrap();
        carries.iter().map(|carry| self.land(carry)).count()
    }

    pub(super) fn balances(&self, key: &SecretKey, account: AccountId) -> Result<Balances, Error> {
        ROW.wallet().balances(self.holder(key), account)
    }

    /// What each account holds of `asset`, by its first key.
    pub(super) fn holdings(&self, asset: AssetId) -> Vec<u64> {
        let held = |id| self.balances(key(id), AccountId(id)).unwrap().amounts[&asset].0;
        (0..self.head().unwrap().accounts).map(held).collect()
    }

    pub(super) fn statement(
        &self,
        key: &SecretKey,
        account: AccountId,
    ) -> Result<(Vec<Movement>, Vec<Warning>), Error> {
        let mut lines = Vec::new();
        let warnings = ROW.wallet().statement(self.holder(key), account, &mut |_, more| {
            lines.extend(more);
            ControlFlow::Continue(())
        })?;
        Ok((lines, warnings))
    }
}
