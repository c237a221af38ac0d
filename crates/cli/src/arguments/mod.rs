//! The commands. The doc comments here are the text of `--help`.

/// The closing section of a command's help.
macro_rules! examples {
    ($($arguments:literal),+) => { concat!("Examples:" $(, "\n  pqtadl ", $arguments)+) };
}

mod flags;
mod paying;
mod reading;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

pub(crate) use self::flags::*;
pub(crate) use self::paying::*;
pub(crate) use self::reading::Layout;

const OVERVIEW: &str = "\
Examples:
  pqtadl demo
  pqtadl pay 2500.75 USD --to Birch --key alder.key

Environment:
  PQTADL_PASSPHRASE    The passphrase of an encrypted key, for scripts
  PQTADL_JOURNAL       The record of payments made (default: beside the key)
  PQTADL_CACHE         How far an auditor has read (default: beside the key)
  PQTADL_TOKEN         The token of the node that --ledger names
  PQTADL_TIMEOUT       Seconds to wait for that node (default: 30)
  PQTADL_CA_FILE       PEM authorities for an https node (default: the system's)
  PQTADL_KEY_EXCHANGE  post-quantum refuses TLS without ML-KEM (default: any)
  PQTADL_BACKEND       portable, avx2, ifma or neon (default: the best for this CPU)

The exit status is 0 on success, 1 on refusal or failure, and 2 on misuse.";

/// A post-quantum confidential ledger for banks
#[derive(Parser)]
#[command(name = "pqtadl", version, after_help = OVERVIEW, max_term_width = 100)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) shared: Shared,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Shared {
    /// The ledger's folder, or a node's URL (default: PQTADL_LEDGER, or ./ledger)
    #[arg(long, global = true, value_name = "DIR|URL", value_hint = ValueHint::DirPath)]
    pub(crate) ledger: Option<PathBuf>,
    /// Your secret key's file, which says whose account it is (default: PQTADL_KEY)
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) key: Option<PathBuf>,
    /// Print the result, or the error, as one JSON object
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Use at most N threads (default: one for each core)
    #[arg(long, global = true, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Settle a day of payments on a trial ledger, and show who sees what
    #[command(after_help = examples!("demo", "demo payments.csv --dir trial"))]
    Demo(Demo),
    /// Make a key: PATH.key to keep, and PATH.pub to hand to the operator
    #[command(after_help = examples!("keygen alder", "keygen keys/alder --passphrase"))]
    Keygen(Keygen),
    /// Replace an account's key (row scheme)
    #[command(subcommand, after_help = examples!("key rotate new --key old.key --out rotation.tx"))]
    Key(Key),
    /// Start a new ledger, with --key as its operator
    #[command(after_help = examples!("init --key operator.key", "init --scheme row --key operator.key"))]
    Init(Init),
    /// Add or list accounts
    #[command(subcommand, after_help = examples!("account list"))]
    Account(Account),
    /// Add or list assets
    #[command(subcommand, after_help = examples!("asset list"))]
    Asset(Asset),
    /// Raise an asset's public supply, as its issuer
    #[command(after_help = examples!("issue 1000000.00 USD --to Alder --key mint.key"))]
    Issue(Issue),
    /// Burn from the issuer's own balance, which lowers the public supply
    #[command(after_help = examples!("redeem 500.00 USD --key mint.key"))]
    Redeem(Redeem),
    /// Pay one amount, or every row of a payment file exactly once
    #[command(
        override_usage = "pqtadl pay <AMOUNT> <ASSET> --to <ACCOUNT> --key <FILE> [OPTIONS]\n       \
                          pqtadl pay --batch <FILE> --key <FILE> [OPTIONS]",
        after_help = examples!(
            "pay 2500.75 USD --to Birch --key alder.key",
            "pay 120 USD --to Birch --id wire-1041 --ref 'Invoice 1041' --key alder.key",
            "pay --batch payroll.csv --batch-id 2027-01 --key alder.key"
        )
    )]
    Pay(Pay),
    /// Draft a layout, which says once how one kind of table is read, so that nothing is guessed
    #[command(after_help = examples!(
        "layout payroll.csv --out payroll.toml",
        "layout export.csv --column to=Name --asset USD --out export.toml"
    ))]
    Layout(Layout),
    /// Make one atomic transaction of a file's rows, for its other payers to approve
    #[command(after_help = examples!("propose swap.csv --key alder.key --out swap.tx"))]
    Propose(Propose),
    /// Show what the public sees of a transaction and, with --key, your part; or a key's fingerprint
    #[command(after_help = examples!("show swap.tx --key birch.key", "show 3f9a61c07b2e", "show birch.pub"))]
    Show(Show),
    /// Verify a proposal, see what you give and get, and add your approval to the file
    #[command(after_help = examples!("approve swap.tx --key birch.key"))]
    Approve(Approve),
    /// Verify a finished file and append it to the ledger
    #[command(after_help = examples!("submit swap.tx"))]
    Submit(Submit),
    /// Make or check a receipt for a payment (row scheme)
    #[command(subcommand, after_help = examples!("receipt check rent.receipt"))]
    Receipt(Receipt),
    /// Decrypt an account's balances
    #[command(after_help = examples!(
        "balance --key alder.key",
        "balance --key regulator.key --account Alder"
    ))]
    Balance(Audited),
    /// Decrypt an account's statement
    #[command(after_help = examples!("history --key alder.key --csv > statement.csv", "history --key alder.key --camt053 --since 120 > statement.xml"))]
    History(History),
    /// List the public record
    #[command(after_help = examples!("log"))]
    Log,
    /// Replay the record with every proof, and check what is stored
    #[command(after_help = examples!("verify"))]
    Verify,
    /// Show the ledger's height and state hash
    #[command(after_help = examples!("status --json"))]
    Status,
    /// Renew an account's columns and withdraw its approvals, or ask to change its auditors
    #[command(after_help = examples!(
        "checkpoint --key alder.key",
        "checkpoint --key alder.key --auditor regulator.pub --out auditors.tx"
    ))]
    Checkpoint(Checkpoint),
    /// Prove or check a claim about balances, which shows nothing else
    #[command(subcommand, after_help = examples!("audit check alder.claim --nonce q3-review"))]
    Audit(Audit),
    /// Write the whole record to one file
    #[command(after_help = examples!("export backup.pqx"))]
    Export(Export),
    /// Verify an exported record into a new ledger
    #[command(after_help = examples!("import backup.pqx --ledger restored"))]
    Import(Import),
    /// Drop the proofs of old entries, for good, to save disk
    #[command(after_help = examples!("prune --keep 10000"))]
    Prune(Prune),
    /// Time a payment among 16, and a cell, on one thread
    #[command(after_help = examples!("bench", "bench --samples 200 --json"))]
    Bench(Bench),
    /// Print a shell's completion script
    #[command(after_help = examples!(
        "completions bash > ~/.local/share/bash-completion/completions/pqtadl"
    ))]
    Completions(Completions),
}
