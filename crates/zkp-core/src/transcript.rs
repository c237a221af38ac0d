//! The Fiat–Shamir transcript.

use pqtadl_sampling::Stream;

/// A hash chain over everything public so far. Challenges are drawn from it.
///
/// Put in it whatever a proof must be bound to. A [`Relation`](crate::Relation) adds its whole
/// statement itself, so no public input can be forgotten.
///
/// ```
/// use pqtadl_zkp_core::Transcript;
///
/// let (mut a, mut b) = (Transcript::new("example"), Transcript::new("example"));
/// a.absorb("payer", b"Alder");
/// b.absorb("payerA", b"lder");
/// assert_ne!(a.challenge("c"), b.challenge("c"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript([u8; 32]);

/// The first byte of each step, which keeps the two kinds apart.
const ABSORB: u8 = 0;
const CHALLENGE: u8 = 1;

impl Transcript {
    /// A transcript for this protocol.
    pub fn new(protocol: &str) -> Self {
        Self(blake3::derive_key("PQ-TaDL 1 transcript", protocol.as_bytes()))
    }

    /// Adds a labelled part.
    pub fn absorb(&mut self, label: &str, bytes: &[u8]) {
        self.absorb_hashed(label, bytes.len(), blake3::hash(bytes).as_bytes());
    }

    /// The same as [`absorb`](Self::absorb), given the part's length and BLAKE3 hash.
    pub fn absorb_hashed(&mut self, label: &str, len: usize, hash: &[u8; 32]) {
        self.0 = self.step(ABSORB, label).update(&length(len)).update(hash).finalize().into();
    }

    /// 32 bytes that depend on the label and on everything absorbed.
    pub fn challenge(&self, label: &str) -> [u8; 32] {
        self.step(CHALLENGE, label).finalize().into()
    }

    /// A stream of bytes that depend on the label and on everything absorbed.
    pub(crate) fn stream(&self, label: &str) -> Stream {
        Stream::new(&self.challenge(label), &[])
    }

    fn step(&self, kind: u8, label: &str) -> blake3::Hasher {
        let mut hasher = blake3::Hasher::new_keyed(&self.0);
        hasher.update(&[kind]).update(&length(label.len())).update(label.as_bytes());
        hasher
    }
}

pub(crate) fn length(len: usize) -> [u8; 8] {
    (len as u64).to_le_bytes()
}
