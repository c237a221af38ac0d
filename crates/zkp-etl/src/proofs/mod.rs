//! The proofs. Each file states its relation once, for prover and verifier alike.
//!
//! *The paper* is "A Practical Post-Quantum Distributed Ledger Protocol for Financial Institutions".
//! Each file names the section and the figure that it implements.

pub(crate) mod asset;
pub(crate) mod authority;
pub(crate) mod balance;
pub(crate) mod claim;
pub(crate) mod consistency;
pub(crate) mod equivalence;
pub(crate) mod key;
pub(crate) mod same_value;
pub(crate) mod signature;
pub(crate) mod slot_range;

use crate::{Commitment, Transcript};

/// Declares a proof: a type of its own around the engine's bytes.
macro_rules! proof_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(pqtadl_zkp_core::Proof);

        impl $name {
            /// Wraps bytes, unchecked. Verifying checks their exact length and encoding.
            pub fn from_bytes(bytes: alloc::vec::Vec<u8>) -> Self {
                Self(pqtadl_zkp_core::Proof::from_bytes(bytes))
            }

            /// The bytes.
            pub fn as_bytes(&self) -> &[u8] {
                self.0.as_bytes()
            }
        }
    };
}
use proof_type;

/// The context with some commitments in it, whole.
///
/// The engine hashes all that a statement's equations use. This is for statements about a sum or a
/// difference, whose equations do not fix the commitments themselves.
fn with_commitments<'a>(
    context: &Transcript,
    commitments: impl IntoIterator<Item = (&'static str, &'a Commitment)>,
) -> Transcript {
    let mut context = context.clone();
    for (label, commitment) in commitments {
        context.absorb(label, &commitment.to_bytes());
    }
    context
}
