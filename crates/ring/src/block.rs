//! How coefficients lie in memory: eight to a block, in words that suit the prime.

use core::array;

use crate::Ring;
use crate::backend::Simd;
use crate::lanes::{Lanes, OneWord, TwoLimbs};

/// Coefficients in a block.
pub(crate) const LANES: usize = 8;
/// The radix of two-limb arithmetic is 2^52, the width of an IFMA multiplier.
pub(crate) const LIMB_BITS: u32 = 52;
pub(crate) const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;

/// The low and high limb of a value below 2^104.
pub(crate) const fn limbs(value: u128) -> [u64; 2] {
    [value as u64 & LIMB_MASK, (value >> LIMB_BITS) as u64]
}

/// Eight coefficients. Outside a kernel each is below q.
pub trait Block: Copy + Send + Sync + 'static {
    /// The arithmetic on this block under a back end.
    type Lanes<S: Simd, R: Ring>: Lanes<Block = Self>;

    /// Eight zeros.
    const ZERO: Self;

    /// One coefficient.
    fn get(&self, lane: usize) -> u128;

    /// Replaces one coefficient.
    fn set(&mut self, lane: usize, value: u128);

    /// The block whose lane i is lane `source(i)` of the sixteen in `pair`.
    fn shuffle(pair: &[Self; 2], source: impl Fn(usize) -> usize) -> Self;

    /// Takes `other` if the mask is all ones, and stays if it is zero.
    fn blend(&mut self, other: &Self, mask: u64);

    /// `a0 b0 a1 b1 a2 b2 a3 b3` and `a4 b4 … a7 b7`.
    #[inline(always)]
    fn zip(pair: &[Self; 2]) -> [Self; 2] {
        [
            Self::shuffle(pair, |i| i % 2 * LANES + i / 2),
            Self::shuffle(pair, |i| i % 2 * LANES + i / 2 + LANES / 2),
        ]
    }

    /// The inverse of [`zip`](Self::zip).
    #[inline(always)]
    fn unzip(pair: &[Self; 2]) -> [Self; 2] {
        [Self::shuffle(pair, |i| 2 * i), Self::shuffle(pair, |i| 2 * i + 1)]
    }
}

/// A block for primes of 32 to 100 bits, with each limb in an array of its own.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct WideBlock {
    pub(crate) low: [u64; LANES],
    pub(crate) high: [u64; LANES],
}

#[inline(always)]
fn shuffle<T: Copy>(pair: [&[T; LANES]; 2], source: impl Fn(usize) -> usize) -> [T; LANES] {
    array::from_fn(|i| pair[source(i) / LANES][source(i) % LANES])
}

impl Block for WideBlock {
    type Lanes<S: Simd, R: Ring> = TwoLimbs<S, R>;

    const ZERO: Self = Self { low: [0; LANES], high: [0; LANES] };

    #[inline(always)]
    fn get(&self, lane: usize) -> u128 {
        u128::from(self.high[lane]) << LIMB_BITS | u128::from(self.low[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: u128) {
        [self.low[lane], self.high[lane]] = limbs(value);
    }

    #[inline(always)]
    fn shuffle([a, b]: &[Self; 2], source: impl Fn(usize) -> usize) -> Self {
        Self { low: shuffle([&a.low, &b.low], &source), high: shuffle([&a.high, &b.high], &source) }
    }

    #[inline(always)]
    fn blend(&mut self, other: &Self, mask: u64) {
        for lane in 0..LANES {
            self.low[lane] ^= (self.low[lane] ^ other.low[lane]) & mask;
            self.high[lane] ^= (self.high[lane] ^ other.high[lane]) & mask;
        }
    }
}

/// Names a coefficient's size in bytes.
pub struct Size<const BYTES: usize>;

/// Maps a [`Size`] to its block.
pub trait BlockFor {
    /// The block.
    type Block: Block;
}

impl BlockFor for Size<16> {
    type Block = WideBlock;
}

macro_rules! narrow_block {
    ($word:ty) => {
        impl BlockFor for Size<{ size_of::<$word>() }> {
            type Block = [$word; LANES];
        }

        impl Block for [$word; LANES] {
            type Lanes<S: Simd, R: Ring> = OneWord<Self, R>;

            const ZERO: Self = [0; LANES];

            #[inline(always)]
            fn get(&self, lane: usize) -> u128 {
                self[lane].into()
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, value: u128) {
                self[lane] = value as $word;
            }

            #[inline(always)]
            fn shuffle([a, b]: &[Self; 2], source: impl Fn(usize) -> usize) -> Self {
                shuffle([a, b], source)
            }

            #[inline(always)]
            fn blend(&mut self, other: &Self, mask: u64) {
                for (word, other) in self.iter_mut().zip(other) {
                    *word ^= (*word ^ other) & mask as $word;
                }
            }
        }
    };
}

narrow_block!(u16);
narrow_block!(u32);
