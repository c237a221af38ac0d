//! Primes below 2^31: Montgomery's reduction in 32-bit words, which the compiler vectorises.
//!
//! Every value here is canonical, so every bound that [`Lanes`] promises holds.

use core::array;
use core::marker::PhantomData;

use super::Lanes;
use crate::Ring;
use crate::block::{self, Block, LANES};
use crate::number::{negated_inverse, pow_vartime};
use crate::tables::Multiplier;

/// A whole block, widened to 32 bits.
#[derive(Clone, Copy)]
pub struct OneWord<W, R>([u32; LANES], PhantomData<(W, R)>);

impl<W: Copy, R: Ring> OneWord<W, R> {
    const Q: u32 = R::MODULUS as u32;
    const NEGATED_INVERSE: u32 = negated_inverse(R::MODULUS) as u32;
    const TWO_TO_THE_64: u32 = pow_vartime(2, 64, R::MODULUS) as u32;

    /// Each lane from a value below 2q.
    #[inline(always)]
    fn folded(lane: impl Fn(usize) -> u32) -> Self {
        let fold = |value: u32| {
            let less = value.wrapping_sub(Self::Q);
            less.wrapping_add((less as i32 >> 31) as u32 & Self::Q)
        };
        Self(array::from_fn(|i| fold(lane(i))), PhantomData)
    }

    /// self·other/2^32 mod q.
    #[inline(always)]
    fn montgomery(self, other: impl Fn(usize) -> u32) -> Self {
        Self::folded(|i| {
            let product = u64::from(self.0[i]).wrapping_mul(other(i).into());
            let multiple = (product as u32).wrapping_mul(Self::NEGATED_INVERSE);
            (product.wrapping_add(u64::from(multiple).wrapping_mul(Self::Q.into())) >> 32) as u32
        })
    }
}

impl<W: Copy, R: Ring> Lanes for OneWord<W, R>
where
    [W; LANES]: Block,
{
    type Block = [W; LANES];
    type Factor = Self;
    /// The sum divided by 2^32, mod q.
    type Sum = Self;

    const PARTS: usize = 1;

    #[inline(always)]
    fn load(block: &Self::Block, _part: usize) -> Self {
        Self(array::from_fn(|lane| block.get(lane) as u32), PhantomData)
    }

    #[inline(always)]
    fn store(self, block: &mut Self::Block, _part: usize) {
        for lane in 0..LANES {
            block.set(lane, self.0[lane].into());
        }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::folded(|i| self.0[i].wrapping_add(other.0[i]))
    }

    #[inline(always)]
    fn sub(self, other: Self, _k: u32) -> Self {
        Self::folded(|i| self.0[i].wrapping_add(Self::Q).wrapping_sub(other.0[i]))
    }

    #[inline(always)]
    fn fold(self, _k: u32) -> Self {
        self
    }

    #[inline(always)]
    fn canonical(self, _k: u32) -> Self {
        self
    }

    #[inline(always)]
    fn times(self, constants: &Multiplier, _part: usize) -> Self {
        self.montgomery(|i| constants.0[0][i] as u32)
    }

    #[inline(always)]
    fn factor(self) -> Self {
        self
    }

    #[inline(always)]
    fn canonical_factor(self) -> Self {
        self
    }

    #[inline(always)]
    fn zero_sum() -> Self {
        Self([0; LANES], PhantomData)
    }

    #[inline(always)]
    fn accumulate(sum: Self, a: Self, b: Self) -> Self {
        sum.add(a.montgomery(|i| b.0[i]))
    }

    #[inline(always)]
    fn sub_sums(a: Self, b: Self) -> Self {
        a.sub(b, 1)
    }

    #[inline(always)]
    fn reduce(sum: Self) -> Self {
        sum.montgomery(|_| Self::TWO_TO_THE_64)
    }

    #[inline(always)]
    fn zip(pair: &mut [Self::Block; 2]) {
        *pair = block::zip(*pair);
    }

    #[inline(always)]
    fn unzip(pair: &mut [Self::Block; 2]) {
        *pair = block::unzip(*pair);
    }

    #[inline(always)]
    fn prefetch(_block: &Self::Block) {}
}
