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

mod commitment;
mod keys;
mod proofs;
mod suite;
#[cfg(test)]
mod tests;
mod value;

pub use commitment::{Commitment, Opening};
pub use keys::{AccountKeys, PublicKey, SecretKey};
pub use pqtadl_commit::Reader;
pub use pqtadl_ring::secret::declassify;
pub use pqtadl_ring::{Backend, BackendError};
pub use pqtadl_zkp_core::{Entropy, Transcript};
pub use proofs::asset::AssetProof;
pub use proofs::authority::{AuthorityProof, Cell, Grounds};
pub use proofs::balance::BalanceProof;
pub use proofs::claim::{Band, ClaimProof, WeightedLane};
pub use proofs::consistency::ConsistencyProof;
pub use proofs::equivalence::EquivalenceProof;
pub use proofs::key::KeyProof;
pub use proofs::same_value::SameValueProof;
pub use proofs::signature::Signature;
pub use suite::{
    AMOUNTS, COLUMN_BUDGET, KEY_BOUND, MAX_AUDITORS, MAX_SUMMANDS, RANK as COMMITMENT_RANK, SUITE,
    WIDTH as COMMITMENT_WIDTH, parameters as commitment_parameters,
};
pub use value::{Packing, Value};

/// Why something cannot be read, proved or believed. No variant holds anything secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The engine refused a witness or a proof.
    #[error(transparent)]
    Proof(#[from] pqtadl_zkp_core::Error),
    /// A key or commitment is malformed, or does not fit another.
    #[error(transparent)]
    Commitment(#[from] pqtadl_commit::Error),
    /// A count lies outside the range that the parameters were derived for.
    #[error("there are {found} {what}, and there must be from {least} to {most}")]
    #[non_exhaustive]
    Count {
        /// What was counted.
        what: &'static str,
        /// The fewest allowed.
        least: usize,
        /// The most allowed.
        most: usize,
        /// How many there are.
        found: usize,
    },
    /// A claim's weight or bound is too large.
    #[error("a claim's weights must be below 2^24, and its bounds at most 2^96, in magnitude")]
    ClaimTooWide,
}

impl Error {
    fn unless_within(
        what: &'static str,
        range: core::ops::RangeInclusive<usize>,
        found: usize,
    ) -> Result<(), Self> {
        match range.contains(&found) {
            true => Ok(()),
            false => Err(Self::Count { what, least: *range.start(), most: *range.end(), found }),
        }
    }
}
