//! A proof's bytes, and reading them.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_ring::{DecodeError, Element, Form, Ring, Vector};

use crate::{LedgerRing, Short};

/// A proof, as bytes. Its layout and exact length follow from the statement, so it is parsed only
/// when it is verified. Each proof has one encoding.
#[derive(Clone, PartialEq, Eq)]
pub struct Proof(Vec<u8>);

impl Proof {
    /// Wraps bytes, unchecked.
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    /// The bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Proof({} bytes)", self.0.len())
    }
}

/// A value that was read, and its bytes.
type Field<'a, T> = Result<(T, &'a [u8]), DecodeError>;

/// Takes the fields of a proof in order.
pub(crate) struct ProofReader<'a>(&'a [u8]);

impl<'a> ProofReader<'a> {
    /// Refuses a proof of any other length at once.
    pub(crate) fn new(proof: &'a Proof, len: usize) -> Result<Self, DecodeError> {
        DecodeError::check_length(&proof.0, len).map(|()| Self(&proof.0))
    }

    /// The next bytes. Past the end there are none, which no decoder accepts.
    pub(crate) fn bytes(&mut self, len: usize) -> &'a [u8] {
        self.0.split_off(..len).unwrap_or_default()
    }

    /// Ring elements, and their bytes for the transcript.
    pub(crate) fn elements<F: Form>(
        &mut self,
        len: usize,
    ) -> Field<'a, Vector<Element<LedgerRing, F>>> {
        let bytes = self.bytes(len * LedgerRing::BYTES);
        Ok((Vector::decode(len, bytes)?, bytes))
    }

    /// A polynomial of a response, and its bytes. Its width holds exactly the box [−8σ, 8σ).
    pub(crate) fn short(&mut self, bits: u32) -> Field<'a, Short> {
        let bytes = self.bytes(Short::encoded_len(bits));
        Ok((Short::decode(bits, bytes)?, bytes))
    }
}
