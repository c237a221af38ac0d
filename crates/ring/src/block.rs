//! How coefficients lie in memory: eight to a block, in words that suit the prime.

use core::array;

use crate::backend::Simd;
use crate::lanes::{Lanes, OneWord, TwoLimbs};
use crate::spare::Spare;
use crate::{Ring, Scalar};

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
    /// What a block is made of.
    type Word: Spare + Send + Sync;
    /// The arithmetic on this block under a back end.
    type Lanes<S: Simd, R: Ring>: Lanes<Block = Self>;

    /// Eight zeros.
    const ZERO: Self;

    /// Words as blocks.
    fn view(words: &[Self::Word]) -> &[Self];

    /// Words as blocks, to change.
    fn view_mut(words: &mut [Self::Word]) -> &mut [Self];

    /// One coefficient.
    fn get(&self, lane: usize) -> u128;

    /// Replaces one coefficient.
    fn set(&mut self, lane: usize, value: u128);

    /// The lanes in the opposite order.
    fn reversed(self) -> Self;

    /// Takes `other` if the mask is all ones, and stays if it is zero.
    fn blend(&mut self, other: &Self, mask: u64);

    /// Integers mod q.
    #[inline(always)]
    fn from_integers<R: Ring>(integers: &[i64; LANES]) -> Self {
        one_by_one::<Self, R>(integers)
    }
}

#[inline(always)]
fn one_by_one<B: Block, R: Ring>(integers: &[i64; LANES]) -> B {
    let mut block = B::ZERO;
    (0..LANES).for_each(|lane| block.set(lane, Scalar::<R>::from(integers[lane]).value()));
    block
}

/// `a0 b0 a1 b1 a2 b2 a3 b3` and `a4 b4 … a7 b7`.
#[inline(always)]
pub(crate) fn zip<T: Copy>(pair: [[T; LANES]; 2]) -> [[T; LANES]; 2] {
    [0, LANES / 2].map(|start| array::from_fn(|i| pair[i % 2][start + i / 2]))
}

/// The inverse of [`zip`].
#[inline(always)]
pub(crate) fn unzip<T: Copy>(pair: [[T; LANES]; 2]) -> [[T; LANES]; 2] {
    [0, 1].map(|start| array::from_fn(|i| pair.as_flattened()[start + 2 * i]))
}

/// A block for primes of 32 to 100 bits: the low limbs, and then the high limbs.
pub(crate) type WideBlock = [[u64; LANES]; 2];

impl Block for WideBlock {
    type Word = u64;
    type Lanes<S: Simd, R: Ring> = TwoLimbs<S, R>;

    const ZERO: Self = [[0; LANES]; 2];

    #[inline(always)]
    fn view(words: &[u64]) -> &[Self] {
        words.as_chunks().0.as_chunks().0
    }

    #[inline(always)]
    fn view_mut(words: &mut [u64]) -> &mut [Self] {
        words.as_chunks_mut().0.as_chunks_mut().0
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> u128 {
        u128::from(self[1][lane]) << LIMB_BITS | u128::from(self[0][lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: u128) {
        [self[0][lane], self[1][lane]] = limbs(value);
    }

    #[inline(always)]
    fn reversed(mut self) -> Self {
        self.iter_mut().for_each(|limbs| limbs.reverse());
        self
    }

    #[inline(always)]
    fn blend(&mut self, other: &Self, mask: u64) {
        for (word, other) in self.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
            *word ^= (*word ^ other) & mask;
        }
    }

    /// Past 64 bits it is enough to add q to the negative ones, in a form that vectorises.
    #[inline(always)]
    fn from_integers<R: Ring>(integers: &[i64; LANES]) -> Self {
        if R::BITS <= 64 {
            return one_by_one::<Self, R>(integers);
        }
        let ([q_low, q_high], mut block) = (limbs(R::MODULUS), Self::ZERO);
        let sign_bit = core::hint::black_box(63);
        for (lane, &integer) in integers.iter().enumerate() {
            let negative = (integer >> sign_bit) as u64;
            let low = (integer as u64 & LIMB_MASK).wrapping_add(q_low & negative);
            let high = ((integer >> LIMB_BITS) as u64).wrapping_add(q_high & negative);
            (block[0][lane], block[1][lane]) =
                (low & LIMB_MASK, high.wrapping_add(low >> LIMB_BITS));
        }
        block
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
            type Word = $word;
            type Lanes<S: Simd, R: Ring> = OneWord<$word, R>;

            const ZERO: Self = [0; LANES];

            #[inline(always)]
            fn view(words: &[$word]) -> &[Self] {
                words.as_chunks().0
            }

            #[inline(always)]
            fn view_mut(words: &mut [$word]) -> &mut [Self] {
                words.as_chunks_mut().0
            }

            #[inline(always)]
            fn get(&self, lane: usize) -> u128 {
                self[lane].into()
            }

            #[inline(always)]
            fn set(&mut self, lane: usize, value: u128) {
                self[lane] = value as $word;
            }

            #[inline(always)]
            fn reversed(mut self) -> Self {
                self.reverse();
                self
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
