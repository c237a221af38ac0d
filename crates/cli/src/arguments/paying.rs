//! The arguments of the commands that move money. The doc comments here are the text of `--help`.

use std::num::NonZeroU64;
use std::path::PathBuf;

use clap::Args;
use pqtadl_client::Payer;
use pqtadl_ledger::Overrides;

use super::reading::Reading;

// What every command that makes a transaction takes.
#[derive(Args)]
pub(crate) struct Making {
    /// Hide the parties among these accounts (default: all up to 16, then the parties' groups)
    #[arg(long, value_name = "A,B,..")]
    pub(crate) among: Vec<String>,
    /// Pay what only looks paid: a line like a paid one, or a sum paid with another journal
    #[arg(long)]
    pub(crate) pay_anyway: bool,
    /// Skip a payment whose id was paid in the same sum, though its date or reference differs
    #[arg(long)]
    pub(crate) skip_paid_ids: bool,
    /// Give up when another payment by this key has made no progress for so long
    #[arg(long, value_name = "SECONDS", default_value_t = Payer::PATIENCE.as_secs())]
    pub(crate) wait: u64,
    #[command(flatten)]
    pub(crate) keys: Keys,
}

#[derive(Args)]
pub(crate) struct Keys {
    /// Go on though the key file lacks an earlier key of the account, and so may pay an id twice
    #[arg(long)]
    without_earlier_keys: bool,
}

impl Keys {
    pub(crate) fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.missing_keys = self.without_earlier_keys;
        overrides
    }
}

// What goes with a single payment.
#[derive(Args)]
pub(crate) struct Labels {
    /// Your name for this payment, which is made once however often the command is run
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) id: Option<String>,
    /// What the other party reads, of up to 140 characters (row scheme)
    #[arg(long = "ref", value_name = "TEXT", allow_hyphen_values = true)]
    pub(crate) reference: Option<String>,
}

#[derive(Args)]
pub(crate) struct Money {
    /// Plain digits with a decimal point, like 2500.75
    #[arg(allow_negative_numbers = true)]
    pub(crate) amount: String,
    /// The asset's name
    pub(crate) asset: String,
}

#[derive(Args)]
pub(crate) struct Issue {
    #[command(flatten)]
    pub(crate) money: Money,
    /// Who receives it
    #[arg(long, value_name = "ACCOUNT")]
    pub(crate) to: String,
    #[command(flatten)]
    pub(crate) labels: Labels,
    #[command(flatten)]
    pub(crate) making: Making,
}

#[derive(Args)]
pub(crate) struct Redeem {
    #[command(flatten)]
    pub(crate) money: Money,
    #[command(flatten)]
    pub(crate) labels: Labels,
    #[command(flatten)]
    pub(crate) making: Making,
}

#[derive(Args)]
pub(crate) struct Pay {
    /// Plain digits with a decimal point, like 2500.75
    #[arg(allow_negative_numbers = true, required_unless_present = "batch")]
    #[arg(conflicts_with_all = ["batch", "batch_id", "dry_run", "yes", "Reading"])]
    pub(crate) amount: Option<String>,
    /// The asset's name
    #[arg(required_unless_present = "batch")]
    pub(crate) asset: Option<String>,
    /// Who receives it
    #[arg(long, value_name = "ACCOUNT", required_unless_present = "batch")]
    pub(crate) to: Option<String>,
    #[command(flatten)]
    pub(crate) labels: Labels,
    #[command(flatten)]
    pub(crate) making: Making,
    /// Write the transaction to FILE, and do not submit it
    #[arg(long, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Check a whole payment file, then pay the rows that no earlier run has paid
    #[arg(long, value_name = "FILE", conflicts_with_all = ["to", "out", "id", "reference"])]
    pub(crate) batch: Option<PathBuf>,
    /// Names the batch. Under a new name, the same rows are paid again, unless they have ids
    #[arg(long, value_name = "TEXT")]
    pub(crate) batch_id: Option<String>,
    /// Check the batch and show it as it is understood, but pay nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// On a terminal, do not ask about ignored columns that are not known to be harmless
    #[arg(long)]
    pub(crate) yes: bool,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Propose {
    /// A payment file, whose rows may have several payers
    #[arg(value_name = "LEGS")]
    pub(crate) legs: PathBuf,
    /// Where to write the proposal
    #[arg(long, value_name = "FILE")]
    pub(crate) out: PathBuf,
    /// Let the approvals lapse after N more entries (row scheme)
    #[arg(long, value_name = "N")]
    pub(crate) expires: Option<NonZeroU64>,
    /// Names the trade. Under a new name, a file that has settled can be proposed again
    #[arg(long, value_name = "TEXT")]
    pub(crate) batch_id: Option<String>,
    #[command(flatten)]
    pub(crate) making: Making,
    /// On a terminal, do not ask about ignored columns that are not known to be harmless
    #[arg(long)]
    pub(crate) yes: bool,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

#[derive(Args)]
pub(crate) struct Approve {
    /// A proposal or, for the operator, a change of auditors or of key. It is updated in place
    pub(crate) file: PathBuf,
    /// Approve without being asked
    #[arg(long, short)]
    pub(crate) yes: bool,
    /// Approve though your payment hides among fewer accounts than your wallet would choose
    #[arg(long)]
    pub(crate) allow_fewer_decoys: bool,
    #[command(flatten)]
    pub(crate) keys: Keys,
}
