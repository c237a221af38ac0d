#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod describe;
mod entropy;
mod error;
mod fold;
mod form;
mod gadgets;
mod head;
mod point;
mod proof;
mod protocol;
mod prover;
mod relation;
pub mod security;
mod sigma;
mod statement;
#[cfg(test)]
mod tests;
mod transcript;
mod verifier;
mod witness;

pub use entropy::Entropy;
pub use error::{Error, Unsound};
pub use form::{Constant, Form, Quadratic, Var};
pub use proof::Proof;
pub use relation::{Or, Relation};
pub use security::{Binding, Parameters};
pub use statement::Statement;
pub use transcript::Transcript;
pub use witness::Witness;

/// The ring that proofs are over.
pub use pqtadl_ring::LedgerRing;

/// An element of Z_q.
pub type Scalar = pqtadl_ring::Scalar<LedgerRing>;
/// A ring element in coefficient form.
pub type Poly = pqtadl_ring::Poly<LedgerRing>;
/// A ring element in slot form.
pub type Slots = pqtadl_ring::Slots<LedgerRing>;
/// A polynomial with small integer coefficients.
pub type Short = pqtadl_ring::Short<LedgerRing>;
/// A matrix that a transcript holds by its digest.
pub type PublicMatrix = pqtadl_commit::PublicMatrix<LedgerRing>;

/// The ring's degree.
pub const DEGREE: usize = <LedgerRing as pqtadl_ring::Ring>::DEGREE;
