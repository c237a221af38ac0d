#![doc = include_str!("../README.md")]

mod cache;
mod client;
mod connection;
mod entries;
mod error;
mod first_seen;
mod kind;
mod location;
pub mod measure;
mod order;
mod paying;
pub mod payment_file;
mod reading;
mod receipts;
pub mod remote;
pub mod report;
mod sealer;
pub mod statement;
mod terms;
pub mod trial;
mod typed;
mod warning;

pub use cache::cache_beside;
pub use client::{Client, Progress};
pub use connection::{Connection, Rejection, Turn};
pub use entries::{Approval, Inspection, Status};
pub use error::Error;
pub use kind::ErrorKind;
pub use location::Location;
pub use order::{Details, Order};
pub use paying::{BatchReport, Paid, Payer, journal_beside};
pub use pqtadl_files::{self as files, key_file};
pub use pqtadl_ledger as ledger;
pub use pqtadl_schemes as schemes;
pub use pqtadl_store as store;
pub use reading::{Auditor, Holdings};
pub use receipts::ReceiptFile;
pub use terms::Rotation;
pub use typed::Money;
pub use warning::Warning;

/// The operating system's generator. It fails only where the system has none.
fn system_rng() -> impl rand_core::CryptoRng {
    rand_core::UnwrapErr(getrandom::SysRng)
}
