//! The vector trait: all that a back end must supply.

use crate::block::{self, LANES};

/// Some 64-bit lanes. Sums wrap, and are read as signed. Every operation is constant-time.
///
/// Implementations mark every method `#[inline(always)]`, so that it is compiled into the one
/// function that enables the instructions.
pub trait Simd: Copy {
    /// 52 bits in each lane, in the form that the multiplier takes.
    type Factor: Copy;

    /// How many lanes: 1, 2, 4 or 8.
    const LANES: usize;

    /// The same word in every lane.
    fn splat(word: u64) -> Self;

    /// Reads the words from `part·LANES` on.
    fn load(words: &[u64; LANES], part: usize) -> Self;

    /// Writes the words from `part·LANES` on.
    fn store(self, words: &mut [u64; LANES], part: usize);

    /// The wrapping sum.
    fn add(self, other: Self) -> Self;

    /// The wrapping difference.
    fn sub(self, other: Self) -> Self;

    /// The bitwise and.
    fn and(self, other: Self) -> Self;

    /// The signed lane divided by 2^52, rounded down.
    fn carry(self) -> Self;

    /// `negative` in the lanes where `self` is, and `otherwise` in the rest.
    fn if_negative(self, negative: Self, otherwise: Self) -> Self;

    /// The low 52 bits.
    fn factor(self) -> Self::Factor;

    /// The same, for lanes that have no other bits.
    #[inline(always)]
    fn limb_factor(self) -> Self::Factor {
        self.factor()
    }

    /// Adds l to the first column and h to the second, where a·b = l + 2^52·h and |l| < 2^52.
    ///
    /// Back ends may split a product differently. Results are made canonical, so they still agree.
    fn mul_add(columns: [Self; 2], a: Self::Factor, b: Self::Factor) -> [Self; 2];

    /// Makes the two `a0 b0 a1 b1 a2 b2 a3 b3` and `a4 b4 … a7 b7`.
    #[inline(always)]
    fn zip(a: &mut [u64; LANES], b: &mut [u64; LANES]) {
        [*a, *b] = block::zip([*a, *b]);
    }

    /// Its inverse.
    #[inline(always)]
    fn unzip(a: &mut [u64; LANES], b: &mut [u64; LANES]) {
        [*a, *b] = block::unzip([*a, *b]);
    }

    /// Hints that these words will soon be read.
    #[inline(always)]
    fn prefetch(_words: &[u64; LANES]) {}
}

/// Work that can run on any back end.
pub(crate) trait Job {
    type Output;

    /// Implementations mark this `#[inline(always)]`.
    fn run<S: Simd>(self) -> Self::Output;
}
