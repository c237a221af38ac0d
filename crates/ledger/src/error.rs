//! Why the ledger or a wallet refuses. Each error prints as one sentence that says what to do.

use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::fmt;

use crate::{
    Account, AccountId, Amount, AmountError, Asset, AssetId, ClaimError, ColumnId, EntryId,
    Feature, Fingerprint, FormatError, Lane, MemoError, Name, NameError, Payment, ProofError,
    RecordName, ViewError,
    limits::{MAX_AUDITORS, MAX_CELLS, MAX_CHECKPOINT_LANES, MAX_ENTRY_BYTES, MAX_PARTS},
};

/// What a caller can do about an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The entry is in the ledger already. Nothing is left to do.
    Accepted,
    /// The entry was made for another state, or has expired. Made again, it may succeed.
    Stale,
    /// The entry or the request is wrong, and trying again will not help.
    Invalid,
    /// The ledger could not be read, or is damaged. This says nothing about the entry.
    Unavailable,
}

/// The proof that failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofKind {
    /// A public key's PoKW.
    Key,
    /// The operator's signature.
    Operator,
    /// An issuer's signature.
    Issuer(AccountId),
    /// A lane's PoB.
    Balance(Lane),
    /// The PoC of a cell's com, or of a checkpoint's com′.
    Consistency(ColumnId),
    /// The PoC and PoA (or PoA′) of a cell's com′.
    Asset(ColumnId),
    /// A cell's PoE OR PoE2.
    Authority(ColumnId),
    /// The PoE of a checkpoint's or a claim's com′.
    Equivalence(ColumnId),
    /// A claim's one statement.
    Claim,
    /// The proof of the row at this place, from 0.
    Row(usize),
    /// The proof of a carry.
    Carry,
    /// An owner's signature.
    Owner,
}

impl ProofKind {
    /// Turns the cause of a failure into the refusal of this proof.
    pub fn failed(self) -> impl FnOnce(ProofError) -> Error {
        move |cause| Error::Proof { proof: self, cause }
    }
}

impl fmt::Display for ProofKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key => write!(f, "the proof that a public key is well formed"),
            Self::Operator => write!(f, "the operator's signature"),
            Self::Issuer(account) => write!(f, "the signature of the issuer, account {account},"),
            Self::Balance(lane) => write!(f, "the proof of balance for lane {lane}"),
            Self::Consistency(cell) => write!(f, "the proof of consistency for {cell}"),
            Self::Asset(cell) => write!(f, "the proof of assets for {cell}"),
            Self::Authority(cell) => write!(f, "the proof of authority for {cell}"),
            Self::Equivalence(cell) => write!(f, "the proof of equivalence for {cell}"),
            Self::Claim => write!(f, "the proof of the claim"),
            Self::Row(place) => write!(f, "the proof of row {place}"),
            Self::Carry => write!(f, "the proof of the carry"),
            Self::Owner => write!(f, "the owner's signature"),
        }
    }
}

/// A refusal by the ledger's rules or by a wallet.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The view failed.
    #[error(transparent)]
    View(#[from] ViewError),
    /// A stored column does not match its digest.
    #[error("the stored column of {0} is damaged; restore the ledger from a good copy")]
    DamagedColumn(ColumnId),
    /// A stored key is missing, or does not match its fingerprint.
    #[error("the stored key {0:.16} is damaged; restore the ledger from a good copy")]
    DamagedKey(Fingerprint),
    /// One of a scheme's records is missing, malformed, or at odds with the entries.
    #[error("the stored record {0} is damaged; restore the ledger from a good copy")]
    DamagedRecord(RecordName),
    /// The ledger names auditors for this account, and has no signed entry that appointed them.
    #[error(
        "this ledger shows no signed entry that appointed {0}'s auditors, so the balances are not \
         encrypted for them; use another node or a copy that is not pruned, or set the auditors again"
    )]
    UnprovenAuditors(Name),
    /// A scheme refuses for a reason of its own, which `cause` can be downcast to.
    #[error("{cause}")]
    Scheme {
        /// What can be done about it.
        kind: ErrorKind,
        /// The reason.
        cause: Box<dyn core::error::Error + Send + Sync>,
    },

    /// The bytes are not well formed.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// Some text is not a name.
    #[error(transparent)]
    Name(#[from] NameError),
    /// Some text or sum is not an amount.
    #[error(transparent)]
    Amount(#[from] AmountError),
    /// A claim is badly written, false, or not the one asked for.
    #[error(transparent)]
    Claim(#[from] ClaimError),
    /// Some text is not a reference or a date.
    #[error(transparent)]
    Memo(#[from] MemoError),

    /// The entry is in the ledger.
    #[error("this entry is in the ledger already, at height {height}")]
    Accepted {
        /// Its id.
        id: EntryId,
        /// Its height.
        height: u64,
    },
    /// A column is not at the version for which the entry was made.
    #[error(
        "this is stale ({account}, lane {lane}: version {made_for}, now {current}): {}",
        stale_advice(*made_for, *current)
    )]
    Stale {
        /// The column's account.
        account: Name,
        /// The column's lane.
        lane: Lane,
        /// The entry's version.
        made_for: u64,
        /// The column's.
        current: u64,
    },
    /// The entry was made, or verified, for other accounts, assets or columns than the ledger has.
    #[error("this is stale: the ledger has changed since it was made; make it again")]
    Superseded,
    /// The transaction's last height has passed.
    #[error("this expired at height {expiry}, and the ledger is at {height}; make it again")]
    Expired {
        /// The last height that it could take.
        expiry: u64,
        /// The ledger's height.
        height: u64,
    },
    /// The entry was made on a ledger that had come further than this one.
    #[error(
        "this is stale here: it was made at height {anchor}, and this ledger is only at {height}; \
         send the same file again later"
    )]
    Ahead {
        /// The height at which it was made.
        anchor: u64,
        /// The ledger's.
        height: u64,
    },

    /// It is of a kind that the ledger's scheme does not have.
    #[error("this was made for another scheme than the ledger's; get it again from its maker")]
    OtherScheme,
    /// The ledger's scheme lacks a feature.
    #[error("this ledger's scheme has no {feature}; {}", use_instead(*instead))]
    Unsupported {
        /// The feature.
        feature: Feature,
        /// A scheme that has it.
        instead: Option<&'static str>,
    },
    /// The entry still has its [annex](crate::Entry::without_annex).
    #[error(
        "this still holds its parties' envelopes, which no ledger takes; submit it without them"
    )]
    Annexed,
    /// It was made for another ledger.
    #[error("this was made for another ledger ({found:.16}, not {expected:.16}); use that one")]
    WrongLedger {
        /// This ledger.
        expected: EntryId,
        /// The one it names.
        found: EntryId,
    },
    /// A genesis stands anywhere but first, or another entry does.
    #[error("a ledger starts with a genesis, and has only that one")]
    MisplacedGenesis,
    /// The genesis names a scheme other than the one given or known.
    #[error("the ledger's scheme, \"{0}\", is not one that this program has")]
    UnknownScheme(Name),
    /// No account has this number.
    #[error("the ledger has no account number {0}")]
    UnknownAccount(AccountId),
    /// No asset has this number.
    #[error("the ledger has no asset number {0}")]
    UnknownAsset(AssetId),
    /// No asset has opened this lane.
    #[error("the ledger has no lane number {0}")]
    UnknownLane(Lane),
    /// No account has this name.
    #[error("there is no account named \"{name}\"; {}", suggest(nearest))]
    NoAccountNamed {
        /// The name.
        name: Name,
        /// An account with a similar one.
        nearest: Option<Name>,
    },
    /// No asset has this name.
    #[error("there is no asset named \"{name}\"; {}", suggest(nearest))]
    NoAssetNamed {
        /// The name.
        name: Name,
        /// An asset with a similar one.
        nearest: Option<Name>,
    },
    /// An account has this name already.
    #[error("there is already an account named \"{0}\"; choose another name")]
    AccountExists(Name),
    /// An asset has this name already.
    #[error("there is already an asset named \"{0}\"; choose another name")]
    AssetExists(Name),
    /// The key owns this account already.
    #[error("that key already owns the account \"{0}\"; make a new key for the new account")]
    OwnerExists(Name),
    /// An auditor's key is given twice, or is the owner's.
    #[error("an account's owner and auditors must all have different keys; give each key once")]
    RepeatedKey,
    /// There are too many auditors.
    #[error("an account can have at most {MAX_AUDITORS} auditors, not {0}; name fewer")]
    TooManyAuditors(usize),
    /// There are too many cells.
    #[error(
        "this needs {0} cells (accounts times lanes), and the limit is {MAX_CELLS}; \
         split it, or name fewer decoys"
    )]
    TooManyCells(usize),
    /// There are too many rows, or their bytes are too many.
    #[error(
        "this needs {0} rows, and a transaction holds at most {MAX_PARTS} and {mib} MiB; \
         split it, or name fewer decoys",
        mib = MAX_ENTRY_BYTES >> 20
    )]
    TooManyRows(usize),
    /// An issuance or a redemption cannot share this transaction.
    #[error("an issuance or a redemption cannot go together with these payments; make it apart")]
    SupplyNotAlone,
    /// The ledger has more lanes than one checkpoint can cover.
    #[error(
        "the ledger has {0} lanes and one checkpoint covers at most {MAX_CHECKPOINT_LANES}; \
         make it in parts, which cannot change auditors"
    )]
    TooManyLanes(u32),
    /// The account's column has used its budget.
    #[error("{account}'s column in lane {lane} is full; {account} must make a checkpoint first")]
    ColumnFull {
        /// The column's account.
        account: Name,
        /// The column's lane.
        lane: Lane,
    },
    /// The asset's supply changes in a lane that the transaction does not list.
    #[error("the supply of {0} changes outside the transaction's lanes, so nothing balances it")]
    SupplyOutsideLanes(Name),
    /// The asset's supply would leave [0, 2^64).
    #[error(
        "the supply of {} is {}, and must stay between 0 and {}; use a smaller amount",
        .0.name, .0.supply.display(.0.decimals), Amount(u64::MAX).display(.0.decimals)
    )]
    SupplyOutOfRange(Box<Asset>),
    /// These accounts have yet to approve the proposal.
    #[error("this proposal still needs the approval of {}; pass it on to be approved", join(.0))]
    AwaitingApproval(Vec<Name>),
    /// The operator has yet to approve the change of auditors.
    #[error("this change still needs the operator's approval; pass it on to be approved")]
    AwaitingOperator,
    /// A proof does not verify.
    #[error("{proof} does not verify, so this was altered or forged; get it again from its maker")]
    Proof {
        /// Which proof.
        proof: ProofKind,
        /// Which of its checks failed.
        #[source]
        cause: ProofError,
    },

    /// The key owns no account.
    #[error("this key owns no account on this ledger; use a member's key, or ask to be added")]
    NotAMember,
    /// The key has been replaced.
    #[error("this key no longer owns {0}, which has a new one; use the new key's file")]
    RetiredKey(Name),
    /// The account had another key once, and what it paid then cannot be read.
    #[error(
        "{0} had another key before, which this key file lacks, so what it paid then is unknown and \
         could be paid twice; use the key file that the rotation wrote, which holds the earlier keys"
    )]
    EarlierKeyMissing(Name),
    /// The account's [upkeep](crate::SchemeWallet::upkeep) has not landed.
    #[error("{0} must first carry its balances into its present term; make a checkpoint")]
    UpkeepDue(Name),
    /// A payment with this id, for the same payee, asset and amount, is in the ledger.
    #[error("this was paid already, at height {}; there is nothing left to do", .0.height)]
    AlreadyPaid(Box<Payment>),
    /// A payment with this id, for something else, is in the ledger.
    #[error(
        "this id was paid at height {} with another payee, asset or amount; give a new payment a new id",
        .0.height
    )]
    IdReused(Box<Payment>),
    /// The proposal hides this account's payment among fewer accounts than its own wallet would.
    #[error(
        "this proposal hides your payment among fewer accounts than your wallet would; ask for a new \
         one, or agree to fewer decoys"
    )]
    FewerDecoys,
    /// The key is not the operator's.
    #[error("this key is not the operator's; use the key with which the ledger was made")]
    NotTheOperator,
    /// The key is not that of the asset's issuer.
    #[error("only {issuer} can issue or redeem {asset}; use {issuer}'s key")]
    NotTheIssuer {
        /// The asset.
        asset: Name,
        /// Its issuer.
        issuer: Name,
    },
    /// The key cannot read this account.
    #[error("this key is neither the owner's nor an auditor's of {0}; use one that is")]
    NotAReader(Name),
    /// The account would give more than it has.
    #[error(
        "insufficient funds: {account} has {} {name} and would give {}; pay less, or fund it first",
        held.display(asset.decimals), needed.display(asset.decimals), name = asset.name
    )]
    Overdraft {
        /// The account.
        account: Name,
        /// The asset.
        asset: Box<Asset>,
        /// Its balance.
        held: Amount,
        /// What it would give, net.
        needed: Amount,
    },
    /// There is no leg, no supply change or no asset to make an entry of.
    #[error("there is nothing to do: {0}")]
    Empty(&'static str),
    /// The proposal does not wait for this key.
    #[error("this needs no approval from this key; check whom it is waiting for")]
    NothingToApprove,
    /// The proposal would stay open for longer than any wallet's does.
    #[error(
        "this proposal stays open until height {expiry}, and no wallet would go past {latest}; \
         refuse it, and ask for a new one"
    )]
    DistantExpiry {
        /// Its expiry.
        expiry: u64,
        /// The latest that a payer approves.
        latest: u64,
    },
    /// A cell holds what no transaction can settle.
    #[error("the cell of {0} holds an impossible amount; refuse this proposal")]
    ImpossibleValue(ColumnId),
    /// The entry is not in the ledger, so a key may not touch it.
    #[error("entry {0:.16} is not in the ledger; review it as a proposal instead")]
    NotAccepted(EntryId),
    /// A prover gave up.
    #[error("a proof could not be made ({0}); try again")]
    Prover(#[source] ProofError),
}

impl Error {
    /// What can be done about it.
    #[expect(clippy::wildcard_enum_match_arm, reason = "any other refusal is final")]
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Accepted { .. } => ErrorKind::Accepted,
            Self::Stale { .. } | Self::Superseded | Self::Expired { .. } | Self::Ahead { .. } => {
                ErrorKind::Stale
            }
            Self::View(_)
            | Self::DamagedColumn(_)
            | Self::DamagedKey(_)
            | Self::DamagedRecord(_)
            | Self::UnprovenAuditors(_) => ErrorKind::Unavailable,
            Self::Scheme { kind, .. } => *kind,
            _ => ErrorKind::Invalid,
        }
    }

    /// The refusal of a feature, by one who knows of no scheme that has it.
    pub fn unsupported(feature: Feature) -> Self {
        Self::Unsupported { feature, instead: None }
    }

    pub(crate) fn stale(account: &Account, lane: Lane, made_for: u64, current: u64) -> Self {
        Self::Stale { account: account.name.clone(), lane, made_for, current }
    }
}

/// A ledger that lags may yet accept the entry, so making it again there could pay twice.
fn stale_advice(made_for: u64, current: u64) -> &'static str {
    if made_for < current {
        "another entry has touched that account since it was made; have its maker make it again"
    } else {
        "this ledger is behind the one on which it was made; send the same file again later"
    }
}

fn use_instead(scheme: Option<&str>) -> String {
    match scheme {
        Some(name) => format!("the {name} scheme has, so use a ledger of that scheme"),
        None => "use a ledger whose scheme has".into(),
    }
}

fn suggest(nearest: &Option<Name>) -> String {
    match nearest {
        Some(name) => format!("did you mean \"{name}\"?"),
        None => "check the spelling, or have the operator add it".into(),
    }
}

fn join(names: &[Name]) -> String {
    names.iter().map(Name::as_str).collect::<Vec<_>>().join(", ")
}
