//! Small ledgers to test on, and the means to cheat on them.

use std::{
    format,
    sync::{LazyLock, OnceLock},
    vec::Vec,
};

use pqtadl_zkp_etl::Entropy;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

use crate::{
    codec::Bytes,
    paper::{
        wallet::{
            plan::{Plan, Posting},
            prove::{self, Authorisation},
        },
        wire::{TransactionBody, TransactionProofs},
    },
    *,
};

/// The compact scheme, which a crate above this one defines.
pub(super) const COMPACT: Scheme = Scheme::new("compact", Packing::Full);
pub(super) const SCHEMES: [Scheme; 2] = [PER_ASSET, COMPACT];

pub(super) const ALDER: AccountId = AccountId(0);
pub(super) const BIRCH: AccountId = AccountId(1);
pub(super) const CEDAR: AccountId = AccountId(2);
pub(super) const USD: AssetId = AssetId(0);
pub(super) const BOND: AssetId = AssetId(1);

/// Account i has key i. These keys own no account.
pub(super) const OPERATOR: u32 = 130;
pub(super) const AUDITORS: [u32; 5] = [131, 132, 133, 134, 135];
const KEYS: usize = 136;

pub(super) fn key(index: u32) -> &'static SecretKey {
    static SECRET: [OnceLock<SecretKey>; KEYS] = [const { OnceLock::new() }; KEYS];
    SECRET[index as usize].get_or_init(|| SecretKey::from_seed(&[index as u8; 32]))
}

pub(super) fn proven(index: u32) -> ProvenKey {
    static PROVEN: [OnceLock<ProvenKey>; KEYS] = [const { OnceLock::new() }; KEYS];
    PROVEN[index as usize].get_or_init(|| ProvenKey::new(key(index), &mut rng()).unwrap()).clone()
}

pub(super) fn operator() -> Operator<'static> {
    Operator::new(key(OPERATOR))
}

/// The same stream every time: provers must be safe even with that.
pub(super) fn rng() -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(1)
}

/// Makes the provers run the real algorithm on a false statement.
pub(super) fn dishonest() -> Entropy {
    Entropy::new(&mut rng()).dishonest()
}

pub(super) fn name(text: &str) -> Name {
    Name::new(text).unwrap()
}

pub(super) fn leg(from: AccountId, to: AccountId, asset: AssetId, amount: u64) -> Leg {
    Leg { from, to, asset, amount: Amount(amount) }
}

/// No decoy accounts, to keep a test quick.
pub(super) fn alone() -> Decoys {
    Decoys::Among(Vec::new())
}

pub(super) fn column(account: AccountId, lane: u32) -> ColumnId {
    ColumnId { account, lane: Lane(lane) }
}

pub(super) fn transaction(entry: &Entry) -> &Transaction {
    let Content::Transaction(transaction) = entry.content() else { panic!("not a transaction") };
    transaction
}

/// A ledger with a genesis and nothing else.
pub(super) fn empty(scheme: Scheme) -> Ledger {
    Ledger::new(scheme, &operator().genesis(scheme, &mut rng()).unwrap()).unwrap()
}

/// Alder issues USD (two decimals) and holds 1,000 of its minor units. Birch issues BOND (none)
/// and holds 50. Cedar holds nothing. Birch has one auditor.
pub(super) fn banks(scheme: Scheme) -> Ledger {
    static LEDGERS: LazyLock<[Ledger; 2]> = LazyLock::new(|| {
        SCHEMES.map(|scheme| {
            let mut ledger = empty(scheme);
            ledger.join("Alder", &[]);
            ledger.join("Birch", &AUDITORS[..1]);
            ledger.join("Cedar", &[]);
            ledger.register("USD", 2, ALDER);
            ledger.register("BOND", 0, BIRCH);
            ledger.issue(ALDER, USD, 1_000);
            ledger.issue(BIRCH, BOND, 50);
            ledger
        })
    });
    LEDGERS[usize::from(scheme == COMPACT)].clone()
}

impl Ledger {
    pub(super) fn wallet(&self, account: AccountId) -> Wallet<'static> {
        Wallet::open(self, key(account.0)).unwrap()
    }

    pub(super) fn height(&self) -> u64 {
        self.head().unwrap().height
    }

    pub(super) fn join(&mut self, text: &str, auditors: &[u32]) {
        let owner = proven(self.head().unwrap().accounts);
        let auditors: Vec<_> = auditors.iter().copied().map(proven).collect();
        let entry = operator().add_account(self, name(text), &owner, &auditors, &mut rng());
        self.submit(&entry.unwrap()).unwrap();
    }

    pub(super) fn register(&mut self, text: &str, decimals: u8, issuer: AccountId) {
        let decimals = Decimals::new(decimals).unwrap();
        let entry = operator().add_asset(self, name(text), decimals, issuer, &mut rng());
        self.submit(&entry.unwrap()).unwrap();
    }

    /// The asset's issuer credits `to`.
    pub(super) fn issue(&mut self, to: AccountId, asset: AssetId, amount: u64) {
        let issuer = self.wallet(get_asset(self, asset).unwrap().issuer);
        let draft = issuer.issue(self, to, asset, Amount(amount), &alone(), &mut rng());
        self.submit(&draft.unwrap().entry).unwrap();
    }

    /// The legs as one transaction by the first payer, not submitted.
    pub(super) fn draft(&self, legs: &[Leg]) -> Entry {
        self.wallet(legs[0].from).propose(self, legs, &alone(), &mut rng()).unwrap().entry
    }

    pub(super) fn pay(&mut self, from: AccountId, to: AccountId, asset: AssetId, amount: u64) {
        self.submit(&self.draft(&[leg(from, to, asset, amount)])).unwrap();
    }

    pub(super) fn approved(&self, payer: AccountId, entry: &Entry) -> Result<Entry, Error> {
        self.wallet(payer).approve(self, &review(self, entry)?, &mut rng())
    }

    /// A change of auditors that the operator has approved, not submitted.
    pub(super) fn auditor_change(&self, account: AccountId, auditors: &[u32]) -> Entry {
        let auditors: Vec<_> = auditors.iter().copied().map(proven).collect();
        let entry = self.wallet(account).change_auditors(self, &auditors, &mut rng()).unwrap();
        operator().approve(self, &review(self, &entry).unwrap(), &mut rng()).unwrap()
    }

    pub(super) fn balances(&self, account: AccountId) -> Vec<u64> {
        let balances = self.wallet(account).viewer().balances(self).unwrap();
        balances.values().map(|amount| amount.0).collect()
    }
}

impl State {
    /// Writes what no short record could reach: a great height, a full column, a crowd.
    pub(super) fn tamper(&mut self, change: impl FnOnce(&mut Effects)) {
        let head = self.head().unwrap();
        let mut effects = Effects::new(head, EntryId([0; 32]), Vec::new(), Vec::new());
        effects.head = head;
        change(&mut effects);
        self.apply(effects);
    }

    /// Makes a column say that it has summed `count` commitments.
    pub(super) fn set_count(&mut self, id: ColumnId, count: u32) {
        let auditors = get_account(self, id.account).unwrap().auditors.len();
        let old = paper::column::intact_column(self.column(id).unwrap(), id, auditors).unwrap();
        let column = Column::new(id, old.head.version, count, old.sum);
        self.tamper(|effects| effects.columns.push((id, column)));
    }

    /// Adds accounts and assets until there are so many. Their keys are not stored.
    pub(super) fn crowd(&mut self, accounts: u32, assets: u32) {
        self.tamper(|effects| {
            let head = &mut effects.head;
            effects.accounts.extend((head.accounts..accounts).map(|id| Account {
                id: AccountId(id),
                name: name(&format!("bank {id}")),
                owner: Fingerprint(blake3::hash(&id.to_le_bytes()).into()),
                auditors: Vec::new(),
            }));
            effects.assets.extend((head.assets..assets).map(|id| Asset {
                id: AssetId(id),
                name: name(&format!("A{id}")),
                decimals: Decimals::new(0).unwrap(),
                issuer: ALDER,
                supply: Amount(0),
            }));
            (head.accounts, head.assets) = (accounts.max(head.accounts), assets.max(head.assets));
        });
    }
}

/// A transaction that a cheat can shape at will before the real provers run on it.
pub(super) struct Forgery {
    pub(super) plan: Plan,
    /// By default each cell is authorised by its openings, whatever its sign.
    pub(super) authorisations: Vec<Option<Authorisation>>,
    pub(super) issuer: Option<AccountId>,
}

impl Forgery {
    pub(super) fn new(
        view: &dyn View,
        postings: &[(AccountId, AssetId, i128)],
        supply: &[(AssetId, i128)],
    ) -> Self {
        let postings: Vec<_> = postings.iter().map(|it| Posting::new(it.0, it.1, it.2)).collect();
        let supply = supply.iter().map(|&(asset, by)| SupplyChange { asset, change: Change(by) });
        let plan = Plan::new_vartime(view, &postings, supply.collect(), &alone()).unwrap();
        let mut forgery = Self { plan, authorisations: Vec::new(), issuer: None };
        forgery.authorise_by_openings();
        forgery
    }

    pub(super) fn authorise_by_openings(&mut self) {
        let by_openings = |value: &pqtadl_zkp_etl::Value| {
            Some(Authorisation { as_owner: 0.into(), recommitted: value.clone() })
        };
        self.authorisations = self.plan.values.iter().map(by_openings).collect();
    }

    pub(super) fn signed_as(self, issuer: AccountId) -> Self {
        Self { issuer: Some(issuer), ..self }
    }

    pub(super) fn prove(&self, view: &dyn View, by: AccountId) -> Result<Entry, Error> {
        let Self { plan, authorisations, issuer } = self;
        prove::transaction(view, plan, authorisations, key(by.0), *issuer, dishonest())
    }
}

/// Encodes `parts` with no check, and reads them back as anyone would.
pub(super) fn encode(parts: Decoded<'_>) -> Result<Entry, Error> {
    let bytes = match parts {
        Decoded::Genesis(body) => codec::ENTRY.encode(&Body::Genesis(body)),
        Decoded::Account(body, proofs) => codec::ENTRY.encode(&(Body::Account(body), proofs)),
        Decoded::Asset(body, proofs) => codec::ENTRY.encode(&(Body::Asset(body), proofs)),
        Decoded::Transaction(body, proofs) => {
            codec::ENTRY.encode(&(Body::Transaction(body), proofs))
        }
        Decoded::Checkpoint(body, proofs) => codec::ENTRY.encode(&(Body::Checkpoint(body), proofs)),
        Decoded::Notice(..) | Decoded::Packet(..) => panic!("not an entry of format 1"),
    };
    Entry::from_bytes(bytes)
}

pub(super) fn transaction_parts(entry: &Entry) -> (TransactionBody<'_>, TransactionProofs<'_>) {
    let Decoded::Transaction(body, proofs) = entry.decoded() else { panic!("not a transaction") };
    (body, proofs)
}

/// A transaction with some of its parts changed, and nothing proved again.
pub(super) fn altered<'a>(
    entry: &'a Entry,
    change: impl FnOnce(&mut TransactionBody<'a>, &mut TransactionProofs<'a>),
) -> Result<Entry, Error> {
    let (mut body, mut proofs) = transaction_parts(entry);
    change(&mut body, &mut proofs);
    encode(Decoded::Transaction(body, proofs))
}

/// The signature that the operator would make on `id`, but by any key.
pub(super) fn operator_signature(id: EntryId, by: u32) -> pqtadl_zkp_etl::Signature {
    let context = context::Context::new(id).operator();
    pqtadl_zkp_etl::Signature::sign(&context, key(by), &key(by).entropy(&mut rng())).unwrap()
}

/// An account or asset entry signed by any key, with none of the operator's own checks.
pub(super) fn signed(body: &Body<'_>, by: u32) -> Entry {
    let unproved = Unproved::new(body);
    let signature = operator_signature(unproved.id, by);
    unproved.with(&Bytes(signature.as_bytes())).unwrap()
}

/// Whether two entries that `ledger` would each accept conflict. The deprecated way to ask agrees.
pub(super) fn conflict(ledger: &Ledger, first: &Entry, second: &Entry) -> bool {
    let [ours, theirs] = [first, second].map(|entry| verify(ledger, entry).unwrap().footprint());
    #[expect(deprecated)]
    let by_resources = first.conflicts_with(second);
    assert_eq!(ours.conflicts_with(&theirs), by_resources);
    by_resources
}
