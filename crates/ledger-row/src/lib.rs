#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::cast_possible_truncation, clippy::cast_sign_loss, clippy::unwrap_used)
)]
// A wildcard would take a new kind of entry for one of the old.
#![cfg_attr(not(test), deny(clippy::wildcard_enum_match_arm))]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod chain;
mod cipher;
mod format;
mod layout;
pub mod limits;
mod refusal;
mod rules;
mod state;
mod subject;
#[cfg(test)]
mod tests;
mod transcript;
mod wallet;

use pqtadl_ledger::Scheme;
pub use refusal::Refusal;

/// The row scheme.
pub const ROW: Scheme =
    Scheme::with_rules("row", limits::LANE_ASSETS, &rules::RowRules, &wallet::RowWallet);
