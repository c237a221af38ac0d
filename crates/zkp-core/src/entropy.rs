//! Where a prover's randomness comes from.

use core::fmt;

use pqtadl_sampling::Stream;
use rand_core::CryptoRng;
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::Transcript;
use crate::transcript::length;

/// The secret from which masks and commitment randomness are derived. Wiped on drop.
///
/// Each use hashes it with the transcript, the purpose and the witness. So one value serves any
/// number of proofs, on any threads, and a failed generator never repeats a mask under another
/// challenge.
///
/// ```
/// use pqtadl_zkp_core::Entropy;
/// # let mut rng = pqtadl_sampling::Stream::new(&[0; 32], b"");
/// let mut entropy = Entropy::new(&mut rng);
/// entropy.mix("long-term key", b"so that a weak generator is not fatal");
/// ```
#[derive(Clone)]
pub struct Entropy {
    key: Zeroizing<[u8; 32]>,
    #[cfg(any(test, feature = "dishonest"))]
    dishonest: bool,
}

impl Entropy {
    /// 32 fresh bytes.
    pub fn new(rng: &mut (impl CryptoRng + ?Sized)) -> Self {
        let mut key = Zeroizing::new([0; 32]);
        rng.fill_bytes(&mut *key);
        Self {
            key,
            #[cfg(any(test, feature = "dishonest"))]
            dishonest: false,
        }
    }

    /// Hashes another secret in.
    pub fn mix(&mut self, label: &str, secret: &[u8]) {
        let digest = Zeroizing::new(blake3::keyed_hash(&self.key, secret));
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(digest.as_bytes()));
        hasher.update(&length(label.len())).update(label.as_bytes());
        *self.key = hasher.finalize().into();
    }

    /// The random bytes for one purpose in one context. Mix in first every secret that they hide.
    pub fn stream(&self, context: &Transcript, purpose: &str) -> Stream {
        Stream::new(&self.key, &context.challenge(purpose))
    }

    /// Makes provers skip their own checks and never restart: the real algorithm, on any witness.
    #[cfg(any(test, feature = "dishonest"))]
    #[must_use]
    pub fn dishonest(mut self) -> Self {
        self.dishonest = true;
        self
    }

    /// Always true, unless the `dishonest` feature is on.
    pub fn is_honest(&self) -> bool {
        #[cfg(any(test, feature = "dishonest"))]
        if self.dishonest {
            return false;
        }
        true
    }
}

impl ZeroizeOnDrop for Entropy {}

impl fmt::Debug for Entropy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Entropy(..)")
    }
}
