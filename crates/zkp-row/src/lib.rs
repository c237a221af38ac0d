#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    deny(clippy::cast_possible_truncation, clippy::cast_sign_loss, clippy::unwrap_used)
)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod bars;
mod bits;
mod bulk;
mod bulk_record;
mod capsule;
mod ciphertext;
pub mod edition2;
mod encryption;
mod error;
mod flags;
mod leg;
mod nullifier;
mod one_leg;
mod payout;
mod proofs;
mod seal;
mod setting;
mod spend;
mod suite;
#[cfg(test)]
mod tests;
mod words;

pub use capsule::Capsule;
pub use ciphertext::{Cell, Ciphertext, Column, Head, Role};
pub use error::Error;
pub use leg::{Leg, LegKey, Record};
pub use nullifier::Nullifier;
pub use one_leg::{Opening, encrypt};
pub use proofs::carry::{Carry, CarryProof};
pub use proofs::claim::{Band, ClaimProof, WeightedLane};
pub use proofs::row::RowProof;
pub use seal::Seal;
pub use setting::{Account, Auditor, Setting, Supply};
pub use suite::{ASSETS, COLUMN_BUDGET, MAX_ACCOUNTS, MAX_READERS, MAX_ROWS};
pub use words::{Words, open};
// Their types are part of this crate's interface.
#[doc(no_inline)]
pub use {
    pqtadl_zkp_etl::{Entropy, PublicKey, SecretKey, Transcript},
    subtle::Choice,
};
