//! The workloads of each library crate.

mod arithmetic;
mod ledgers;
mod ml_kem_relation;
#[cfg(feature = "stored")]
mod payment_files;
mod proofs;
#[cfg(feature = "stored")]
mod stored;

pub use arithmetic::{commit, ring, ring_product, sampling};
pub(crate) use ledgers::registered;
pub use ledgers::{funded, ledger, ledger_compact, ledger_row};
#[cfg(feature = "stored")]
pub use payment_files::payment_files;
pub use proofs::{ml_kem_key, zkp_core, zkp_etl, zkp_row};
#[cfg(feature = "stored")]
pub use stored::{client, store};

use crate::Workload;

/// Makes a crate's workloads.
pub type Suite = fn() -> Vec<Workload>;

/// Each crate's folder, and its workloads.
#[cfg(feature = "stored")]
pub const CRATES: [(&str, Suite); 12] = [
    ("ring", ring),
    ("sampling", sampling),
    ("commit", commit),
    ("zkp-core", zkp_core),
    ("zkp-etl", zkp_etl),
    ("zkp-row", zkp_row),
    ("ledger", ledger),
    ("ledger-compact", ledger_compact),
    ("ledger-row", ledger_row),
    ("store", store),
    ("payment-files", payment_files),
    ("client", client),
];
