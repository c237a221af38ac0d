//! The workloads of each library crate.

mod arithmetic;
mod ledgers;
mod ml_kem_relation;
mod proofs;

pub use arithmetic::{commit, ring, ring_product, sampling};
pub use ledgers::{funded, ledger, ledger_compact};
pub use proofs::{ml_kem_key, zkp_core, zkp_etl};

use crate::Workload;

/// Makes a crate's workloads.
pub type Suite = fn() -> Vec<Workload>;

/// Each crate's folder, and its workloads.
pub const CRATES: [(&str, Suite); 7] = [
    ("ring", ring),
    ("sampling", sampling),
    ("commit", commit),
    ("zkp-core", zkp_core),
    ("zkp-etl", zkp_etl),
    ("ledger", ledger),
    ("ledger-compact", ledger_compact),
];
