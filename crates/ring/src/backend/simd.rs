//! The vector traits: all that a back end must supply.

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

    /// What [`biased_mul_add`](Self::biased_mul_add) adds to each column besides.
    const BIAS: [u64; 2] = [0; 2];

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

    /// The same, for lanes that are not negative.
    #[inline(always)]
    fn unsigned_carry(self) -> Self {
        self.carry()
    }

    /// `negative` in the lanes where `self` is, and `otherwise` in the rest.
    fn if_negative(self, negative: Self, otherwise: Self) -> Self;

    /// The low 52 bits.
    fn factor(self) -> Self::Factor;

    /// The same, for lanes from 0 to 2^53 − 1.
    #[inline(always)]
    fn limb_factor(self) -> Self::Factor {
        self.factor()
    }

    /// Adds l to the first column and h to the second, where a·b = l + 2^52·h and |l| < 2^52.
    ///
    /// Back ends may split a product differently. Results are made canonical, so they still agree.
    #[inline(always)]
    fn mul_add(columns: [Self; 2], a: Self::Factor, b: Self::Factor) -> [Self; 2] {
        let [low, high] = Self::biased_mul_add(columns, a, b);
        [low.sub(Self::splat(Self::BIAS[0])), high.sub(Self::splat(Self::BIAS[1]))]
    }

    /// The same, plus [`BIAS`](Self::BIAS), which a long sum takes away once.
    fn biased_mul_add(columns: [Self; 2], a: Self::Factor, b: Self::Factor) -> [Self; 2];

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

/// Lanes that can also be read as doubles, where those multiply faster than integers. Results are
/// rounded to the nearest, and take a fixed time unless a number is subnormal.
pub trait Doubles: Simd {
    /// The sum.
    fn float_add(self, other: Self) -> Self;

    /// The difference.
    fn float_sub(self, other: Self) -> Self;

    /// self·factor + addend, rounded once.
    fn fused(self, factor: Self, addend: Self) -> Self;

    /// minuend − self·factor, rounded once.
    fn fused_from(self, factor: Self, minuend: Self) -> Self;

    /// All ones in the lanes that are below zero, and zero in the rest.
    fn below_zero(self) -> Self;

    /// The bitwise or.
    fn or(self, other: Self) -> Self;

    /// The bitwise exclusive or.
    fn xor(self, other: Self) -> Self;
}

/// Work that can run on any back end.
pub(crate) trait Job: Sized {
    type Output;

    /// Implementations mark this `#[inline(always)]`.
    fn run<S: Simd>(self) -> Self::Output;

    /// The same, on a back end that has doubles.
    #[cfg_attr(not(any(target_arch = "x86_64", target_feature = "neon")), allow(dead_code))]
    #[inline(always)]
    fn run_with_doubles<S: Doubles>(self) -> Self::Output {
        self.run::<S>()
    }
}

/// Eight 32-bit lanes, for hash functions. Sums wrap, and every operation is constant-time.
pub trait Words: Copy {
    /// The same word in every lane.
    fn splat(word: u32) -> Self;

    /// These words.
    fn load(words: &[u32; LANES]) -> Self;

    /// The sum.
    fn add(self, other: Self) -> Self;

    /// The bitwise exclusive or.
    fn xor(self, other: Self) -> Self;

    /// Each lane rotated by a constant from 1 to 31.
    fn rotate_right(self, bits: i32) -> Self;

    /// Lane j of row i becomes lane i of row j.
    fn transpose(rows: [Self; LANES]) -> [Self; LANES];

    /// Writes the words, each least significant byte first.
    fn store(self, bytes: &mut [u8; 4 * LANES]);
}

/// Work on [`Words`].
pub trait WordJob {
    /// Implementations mark this `#[inline(always)]`.
    fn run<W: Words>(self);
}
