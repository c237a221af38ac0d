#![doc = include_str!("../README.md")]

mod client;
mod connection;
mod error;
pub mod files;
pub mod key_file;
mod location;
mod paying;
pub mod payment_file;
mod reading;
pub mod remote;
pub mod trial;

pub use client::{Client, Progress};
pub use connection::{Connection, Rejection, Turn};
pub use error::Error;
pub use location::Location;
pub use paying::{BatchReport, Order, Paid, Payer, Warning, journal_beside};
pub use pqtadl_ledger as ledger;
pub use pqtadl_store as store;

/// The operating system's generator. It fails only where the system has none.
fn system_rng() -> impl rand_core::CryptoRng {
    rand_core::UnwrapErr(getrandom::SysRng)
}
