//! Arithmetic mod q on several coefficients at once: all that the kernels know of the field.

mod one_word;
mod two_limbs;

pub(crate) use one_word::OneWord;
pub(crate) use two_limbs::TwoLimbs;

use crate::tables::Multiplier;

/// Products that one [`Lanes::Sum`] may hold. 120·2·q² is below 2^208, which is four limbs.
pub(crate) const MAX_TERMS: usize = 120;

/// The coefficients of one part of a block, in registers.
///
/// Reduction is lazy. A value's *bound* k says that it lies in [0, k·q). No bound may pass 16.
pub trait Lanes: Copy {
    /// Where the values are stored.
    type Block;
    /// A value made ready for the multiplier.
    type Factor: Copy;
    /// A sum of products, not yet reduced.
    type Sum: Copy;

    /// How many of these cover a block.
    const PARTS: usize;

    /// Reads a part of a block.
    fn load(block: &Self::Block, part: usize) -> Self;

    /// Writes a part of a block, as it is. Only a kernel may leave one that is not canonical.
    fn store(self, block: &mut Self::Block, part: usize);

    /// The bounds add.
    fn add(self, other: Self) -> Self;

    /// Subtracts a value of bound k. The bound grows by k.
    fn sub(self, other: Self, k: u32) -> Self;

    /// Takes a bound of 2k to k.
    fn fold(self, k: u32) -> Self;

    /// Takes a bound of k, a power of two, to 1, in the form that is stored.
    fn canonical(self, k: u32) -> Self;

    /// Multiplies by public constants. The result has bound 3.
    fn times(self, constants: &Multiplier, part: usize) -> Self;

    /// Readies any value for [`accumulate`](Self::accumulate).
    fn factor(self) -> Self::Factor;

    /// The same, at less cost, for a canonical value.
    fn canonical_factor(self) -> Self::Factor;

    /// The empty sum.
    fn zero_sum() -> Self::Sum;

    /// sum + a·b.
    fn accumulate(sum: Self::Sum, a: Self::Factor, b: Self::Factor) -> Self::Sum;

    /// a − b, which must not be negative as an integer.
    fn sub_sums(a: Self::Sum, b: Self::Sum) -> Self::Sum;

    /// Reduces a sum below 2·[`MAX_TERMS`]·q². The result has bound 5.
    fn reduce(sum: Self::Sum) -> Self;

    /// [`zip`](crate::block::zip) on two blocks.
    fn zip(pair: &mut [Self::Block; 2]);

    /// Its inverse.
    fn unzip(pair: &mut [Self::Block; 2]);

    /// Hints that a block will soon be read.
    fn prefetch(block: &Self::Block);
}
