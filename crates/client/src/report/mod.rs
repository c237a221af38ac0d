//! What each request gives back, with names in place of numbers, ready to be shown or serialised.
//!
//! A report is built here once. The command and the Python module only present it, and its JSON is
//! what `pqtadl --json` prints. An amount is a decimal string, and a warning is one sentence. Every
//! report may gain fields.
//!
//! ```
//! use pqtadl_client::payment_file::{Options, PaymentFile};
//! use pqtadl_client::{report, schemes, trial::Trial};
//!
//! let file = PaymentFile::parse(b"from,to,asset,amount\n,Alder,USD,10.00", &Options::default())?;
//! let folder = tempfile::tempdir()?;
//! let trial = Trial::run(folder.path(), schemes::ROW, &file, |_| {})?;
//! let balance = report::Balance::from(trial.client.holdings(&trial.members[0].key, None)?);
//! assert_eq!(serde_json::to_value(balance)?["balances"]["USD"], "10.00");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod account;
mod batch;
mod entry;
mod files;
mod money;
mod problem;
mod record;

pub use self::account::{Balance, Finding, History, Line, Reader};
pub use self::batch::{
    Batch, FileLine, FileSummary, FileTotals, FurtherColumn, LayoutDraft, LeftOut, Transaction,
};
pub use self::entry::{Effect, Facts, Leg, LogEntry, PublicRow, Shown, Standing};
pub use self::files::{ClaimProof, KeyFiles, KeyIdentity, Proposal, Receipt, Rotation};
pub use self::money::{Amounts, Figure};
pub use self::problem::{Problem, Remedy};
pub use self::record::{Account, Asset, Landed, Place, Pruned, Status};

/// Each warning as its sentence.
fn sentences(warnings: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    warnings.into_iter().map(|warning| warning.to_string()).collect()
}

/// Serialises a value as it is displayed.
fn as_text<S: serde::Serializer>(
    value: &Option<impl ToString>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&value.as_ref().map(ToString::to_string), serializer)
}

/// Serialises pairs as an object, in their order.
fn as_object<S: serde::Serializer>(
    pairs: &[(impl ToString, impl serde::Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key.to_string(), value)))
}
