//! BLAKE3's keyed output stream, as a generator.

use core::convert::Infallible;
use core::fmt;

use rand_core::{SeedableRng, TryCryptoRng, TryRng, utils};
use zeroize::{ZeroizeOnDrop, Zeroizing};

/// The output stream of BLAKE3 under a key. It is wiped on drop, and quickest when read in
/// kilobytes.
///
/// ```
/// use pqtadl_sampling::Stream;
/// use rand_core::Rng;
///
/// let key = [7; 32];
/// assert_ne!(Stream::new(&key, b"masks").next_u64(), Stream::new(&key, b"noise").next_u64());
/// ```
pub struct Stream(Zeroizing<blake3::OutputReader>);

impl Stream {
    /// The stream of `input` under `key`.
    pub fn new(key: &[u8; 32], input: &[u8]) -> Self {
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(key));
        Self(Zeroizing::new(hasher.update(input).finalize_xof()))
    }

    /// An independent stream, keyed by this one's next 32 bytes. It starts on a block boundary,
    /// from where long reads are quickest.
    #[must_use]
    pub fn fork(&mut self) -> Self {
        let mut key = Zeroizing::new([0; 32]);
        self.0.fill(&mut *key);
        Self::new(&key, &[])
    }
}

impl SeedableRng for Stream {
    type Seed = [u8; 32];

    fn from_seed(seed: [u8; 32]) -> Self {
        Self::new(&Zeroizing::new(seed), &[])
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill(bytes);
        Ok(())
    }
}

impl TryCryptoRng for Stream {}

impl ZeroizeOnDrop for Stream {}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Stream(..)")
    }
}
