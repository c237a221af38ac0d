//! Each command's own arguments. The doc comments here are the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::builder::PossibleValue;
use clap::{Args, Subcommand, ValueEnum, ValueHint};

use super::reading::Reading;

#[derive(Clone, Copy)]
pub(crate) struct Scheme(pqtadl_ledger::Scheme);

impl ValueEnum for Scheme {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Scheme>> =
            LazyLock::new(|| pqtadl_client::schemes::SCHEMES.iter().copied().map(Scheme).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name()))
    }
}

impl From<Scheme> for pqtadl_ledger::Scheme {
    fn from(scheme: Scheme) -> Self {
        scheme.0
    }
}

#[derive(Args)]
pub(crate) struct Demo {
    /// The payments (default: a built-in day of four banks)
    #[arg(value_name = "FILE")]
    pub(crate) file: Option<PathBuf>,
    /// Keep the ledger in DIR/ledger and the keys in DIR/keys
    #[arg(long, value_hint = ValueHint::DirPath)]
    pub(crate) dir: Option<PathBuf>,
    /// How assets are packed into commitments
    #[arg(long, default_value = "compact")]
    pub(crate) scheme: Scheme,
    /// Only read the file, and list its rows as they were understood
    #[arg(long, requires = "file", conflicts_with = "dir")]
    pub(crate) dry_run: bool,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Keygen {
    /// Where to write the two files, without their endings
    pub(crate) path: PathBuf,
    /// Encrypt the key, with a passphrase that is asked for or taken from PQTADL_PASSPHRASE
    #[arg(long)]
    pub(crate) passphrase: bool,
}

#[derive(Subcommand)]
pub(crate) enum Key {
    /// Make a new key for your account, and a file for the operator to approve
    #[command(after_help = examples!("key rotate alder-2027 --key alder.key --out rotation.tx"))]
    Rotate(Rotate),
}

#[derive(Args)]
pub(crate) struct Rotate {
    #[command(flatten)]
    pub(crate) new: Keygen,
    /// Where to write the change, which takes effect once it is approved and submitted
    #[arg(long, value_name = "FILE")]
    pub(crate) out: PathBuf,
}

#[derive(Args)]
pub(crate) struct Init {
    /// How payments are proved. The choice is for good: a ledger never changes its scheme. `row` has
    /// the smallest payments, which do not wait for each other, but it has no security proof
    #[arg(long, default_value = "compact")]
    pub(crate) scheme: Scheme,
}

#[derive(Subcommand)]
pub(crate) enum Account {
    /// Add an account, as the operator
    #[command(after_help = examples!(
        "account add Alder --pub alder.pub --auditor regulator.pub --key operator.key"
    ))]
    Add(NewAccount),
    /// List the accounts, with their keys and auditors
    #[command(after_help = examples!("account list"))]
    List,
}

#[derive(Args)]
pub(crate) struct NewAccount {
    /// Up to 64 printable characters
    pub(crate) name: String,
    /// The owner's public key
    #[arg(long = "pub", value_name = "FILE")]
    pub(crate) owner: PathBuf,
    /// The public key of an auditor, who can read the account but not spend (up to four times)
    #[arg(long = "auditor", value_name = "FILE")]
    pub(crate) auditors: Vec<PathBuf>,
}

#[derive(Subcommand)]
pub(crate) enum Asset {
    /// Add an asset, as the operator
    #[command(after_help = examples!("asset add USD --decimals 2 --issuer Mint --key operator.key"))]
    Add(NewAsset),
    /// List the assets, with their issuers and public supplies
    #[command(after_help = examples!("asset list"))]
    List,
}

#[derive(Args)]
pub(crate) struct NewAsset {
    /// Up to 64 printable characters
    pub(crate) name: String,
    /// Digits after the decimal point: 2 for dollars and cents
    #[arg(long, value_name = "N")]
    pub(crate) decimals: String,
    /// The account that may issue and redeem it
    #[arg(long, value_name = "ACCOUNT")]
    pub(crate) issuer: String,
}

#[derive(Args)]
pub(crate) struct Show {
    /// A transaction's or a public key's file, or an entry's id (or its start) or height
    #[arg(value_name = "FILE|ID")]
    pub(crate) subject: PathBuf,
    #[command(flatten)]
    pub(crate) audited: Audited,
}

#[derive(Args)]
pub(crate) struct Submit {
    /// A file from `pay --out`, `propose`, `checkpoint` or `key rotate`, with all its approvals
    pub(crate) file: PathBuf,
}

#[derive(Args)]
pub(crate) struct Audited {
    /// The account to read, when --key is an auditor's
    #[arg(long, value_name = "NAME")]
    pub(crate) account: Option<String>,
}

#[derive(Args)]
pub(crate) struct History {
    #[command(flatten)]
    pub(crate) audited: Audited,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    pub(crate) csv: bool,
    /// Print an ISO 20022 camt.053.001.08 statement of the assets that are named like currencies
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    pub(crate) camt053: bool,
    /// Start at this height, such as one past the `height` in the JSON of the last statement
    #[arg(long, value_name = "H")]
    pub(crate) since: Option<u64>,
}

#[derive(Args)]
pub(crate) struct Checkpoint {
    /// The public key of an auditor from now on (up to four times). Those not named are dropped
    #[arg(long = "auditor", value_name = "FILE")]
    pub(crate) auditors: Vec<PathBuf>,
    /// Drop all auditors
    #[arg(long, conflicts_with = "auditors")]
    pub(crate) no_auditors: bool,
    /// Write to FILE, and do not submit (default for a change of auditors: auditors.tx)
    #[arg(long, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(crate) enum Audit {
    /// Prove a claim about your balances
    #[command(after_help = examples!(
        "audit prove 'USD >= 1000' --key alder.key --nonce q3-review --out alder.claim",
        "audit prove 'BOND <= 0.3 * (USD + BOND)' --key alder.key --nonce q3 --out ratio.claim"
    ))]
    Prove(Prove),
    /// Check a claim against the public ledger, with no key
    #[command(after_help = examples!(
        "audit check alder.claim --nonce q3-review --since 120",
        "audit check alder.claim --nonce q3-review --account Alder --claim 'USD >= 1000'"
    ))]
    Check(Check),
}

#[derive(Args)]
pub(crate) struct Prove {
    /// In quotes, like 'USD == 120.50', 'USD >= 1000' or '100 <= EUR <= 500'
    #[arg(allow_hyphen_values = true)]
    pub(crate) claim: String,
    /// The text that the checker chose, so that no older proof can stand in
    #[arg(long, value_name = "TEXT")]
    pub(crate) nonce: String,
    /// Where to write the proof
    #[arg(long, value_name = "FILE")]
    pub(crate) out: PathBuf,
    /// Prove it of the balances at this height (default: now)
    #[arg(long, value_name = "H")]
    pub(crate) height: Option<u64>,
}

#[derive(Args)]
pub(crate) struct Check {
    /// A file from `audit prove`
    pub(crate) file: PathBuf,
    /// The text that you gave the prover
    #[arg(long, value_name = "TEXT")]
    pub(crate) nonce: String,
    /// Refuse a claim about a height before H
    #[arg(long, value_name = "H")]
    pub(crate) since: Option<u64>,
    /// Refuse a claim about any other account
    #[arg(long, value_name = "NAME")]
    pub(crate) account: Option<String>,
    /// Refuse any claim but this one, however it is written
    #[arg(long, allow_hyphen_values = true)]
    pub(crate) claim: Option<String>,
}

#[derive(Subcommand)]
pub(crate) enum Receipt {
    /// Write a receipt for one of your payments in a transaction, or for all of them
    #[command(after_help = examples!("receipt make 3f9a61c07b2e --key alder.key --out rent.receipt", "receipt make 12 --item h12r3 --key alder.key --out one.receipt"))]
    Make(MakeReceipt),
    /// Check a receipt against the public ledger, with no key
    #[command(after_help = examples!("receipt check rent.receipt"))]
    Check(CheckReceipt),
}

#[derive(Args)]
pub(crate) struct MakeReceipt {
    /// The transaction's id (or its start) or height
    pub(crate) id: String,
    /// Show only this payment, as `show ID --key K` names it, like h12r3; repeat for several
    #[arg(long = "item", value_name = "ITEM")]
    pub(crate) items: Vec<String>,
    /// Where to write the receipt
    #[arg(long, value_name = "FILE")]
    pub(crate) out: PathBuf,
}

#[derive(Args)]
pub(crate) struct CheckReceipt {
    /// A file from `receipt make`
    pub(crate) file: PathBuf,
}

#[derive(Args)]
pub(crate) struct Export {
    /// The file to write, or - for standard output
    pub(crate) file: PathBuf,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub(crate) struct Prune {
    /// Keep the proofs of the newest N entries
    #[arg(long, value_name = "N")]
    pub(crate) keep: Option<u64>,
    /// Drop the proofs up to this height
    #[arg(long, value_name = "H")]
    pub(crate) through: Option<u64>,
}

#[derive(Args)]
pub(crate) struct Import {
    /// A file from `export`, or - for standard input
    pub(crate) file: PathBuf,
}

#[derive(Args)]
pub(crate) struct Bench {
    /// Cells and rows to time. Of payments that have 16 cells, a sixteenth as many
    #[arg(long, value_name = "N", default_value = "100")]
    pub(crate) samples: NonZeroUsize,
}

#[derive(Args)]
pub(crate) struct Completions {
    /// The shell
    pub(crate) shell: clap_complete::Shell,
}
