//! The NEON back end: two lanes, whose products are split in doubles as [`fused`] describes.
//!
//! It is compiled only for targets that always have NEON, so nothing is detected at run time.
#![allow(unsafe_code)]

use core::arch::aarch64::*;
use core::arch::asm;

use super::fused;
use super::simd::{Doubles, Simd};
use crate::block::{LANES, LIMB_MASK};

#[derive(Clone, Copy)]
pub(super) struct Neon(uint64x2_t);

/// Calls intrinsics that touch no memory.
macro_rules! neon {
    ($call:expr) => {
        // SAFETY: the target has NEON.
        unsafe { $call }
    };
}
pub(super) use neon;

impl Neon {
    #[inline(always)]
    fn doubles(self) -> float64x2_t {
        neon!(vreinterpretq_f64_u64(self.0))
    }

    #[inline(always)]
    fn from_doubles(doubles: float64x2_t) -> Self {
        Self(neon!(vreinterpretq_u64_f64(doubles)))
    }
}

impl Simd for Neon {
    type Factor = Self;

    const LANES: usize = 2;
    const BIAS: [u64; 2] = fused::BIAS;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(neon!(vdupq_n_u64(word)))
    }

    #[inline(always)]
    fn load(words: &[u64; LANES], part: usize) -> Self {
        let words = &words.as_chunks::<2>().0[part];
        // SAFETY: the target has NEON, and the array holds the 16 bytes that are read.
        Self(unsafe { vld1q_u64(words.as_ptr()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64; LANES], part: usize) {
        let words = &mut words.as_chunks_mut::<2>().0[part];
        // SAFETY: the target has NEON, and the array holds the 16 bytes that are written.
        unsafe { vst1q_u64(words.as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(neon!(vaddq_u64(self.0, other.0)))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(neon!(vsubq_u64(self.0, other.0)))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(neon!(vandq_u64(self.0, other.0)))
    }

    #[inline(always)]
    fn carry(self) -> Self {
        Self(neon!(vreinterpretq_u64_s64(vshrq_n_s64::<52>(vreinterpretq_s64_u64(self.0)))))
    }

    #[inline(always)]
    fn if_negative(self, negative: Self, otherwise: Self) -> Self {
        Self(neon!(vbslq_u64(vcltzq_s64(vreinterpretq_s64_u64(self.0)), negative.0, otherwise.0)))
    }

    #[inline(always)]
    fn factor(self) -> Self {
        self.and(Self::splat(LIMB_MASK)).limb_factor()
    }

    #[inline(always)]
    fn limb_factor(self) -> Self {
        fused::limb_factor(self)
    }

    #[inline(always)]
    fn biased_mul_add(columns: [Self; 2], a: Self, b: Self) -> [Self; 2] {
        fused::biased_mul_add(columns, a, b)
    }

    #[inline(always)]
    fn prefetch(words: &[u64; LANES]) {
        // SAFETY: the instruction is a hint. It changes no register and no memory, and cannot fault.
        unsafe {
            asm!("prfm pldl2keep, [{}]", in(reg) words, options(nostack, readonly, preserves_flags));
        }
    }
}

impl Doubles for Neon {
    #[inline(always)]
    fn float_add(self, other: Self) -> Self {
        Self::from_doubles(neon!(vaddq_f64(self.doubles(), other.doubles())))
    }

    #[inline(always)]
    fn float_sub(self, other: Self) -> Self {
        Self::from_doubles(neon!(vsubq_f64(self.doubles(), other.doubles())))
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        Self::from_doubles(neon!(vfmaq_f64(addend.doubles(), self.doubles(), factor.doubles())))
    }

    #[inline(always)]
    fn fused_from(self, factor: Self, minuend: Self) -> Self {
        Self::from_doubles(neon!(vfmsq_f64(minuend.doubles(), self.doubles(), factor.doubles())))
    }

    #[inline(always)]
    fn below_zero(self) -> Self {
        Self(neon!(vcltzq_f64(self.doubles())))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self(neon!(vorrq_u64(self.0, other.0)))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(neon!(veorq_u64(self.0, other.0)))
    }
}
