//! The AVX2 back end: four lanes, whose products are split in doubles as [`fused`] describes.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use super::fused;
use super::simd::{Doubles, Job, Simd};
use crate::block::{LANES, LIMB_MASK};

cpufeatures::new!(cpu, "avx2", "fma", "bmi2");

/// Proof that this CPU has the instructions.
#[derive(Clone, Copy)]
pub(crate) struct Token(());

impl Token {
    pub(super) fn detect() -> Option<Self> {
        cpu::get().then_some(Self(()))
    }

    #[inline(always)]
    pub(super) fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,fma,bmi2")]
        fn enabled<J: Job>(job: J) -> J::Output {
            job.run_with_doubles::<Avx2>()
        }
        // SAFETY: a token is made only after the features were detected.
        unsafe { enabled(job) }
    }
}

/// Private, and named only in [`Token::run`], so its methods run only where AVX2 and FMA exist.
#[derive(Clone, Copy)]
struct Avx2(__m256i);

/// Calls intrinsics that touch no memory.
macro_rules! avx2 {
    ($call:expr) => {
        // SAFETY: see `Avx2`.
        unsafe { $call }
    };
}
pub(super) use avx2;

impl Avx2 {
    #[inline(always)]
    fn doubles(self) -> __m256d {
        avx2!(_mm256_castsi256_pd(self.0))
    }

    #[inline(always)]
    fn from_doubles(doubles: __m256d) -> Self {
        Self(avx2!(_mm256_castpd_si256(doubles)))
    }

    /// Lanes 0, 2, 1, 3.
    #[inline(always)]
    fn swap_middle(self) -> Self {
        Self(avx2!(_mm256_permute4x64_epi64::<0b11_01_10_00>(self.0)))
    }
}

impl Simd for Avx2 {
    type Factor = Self;

    const LANES: usize = 4;
    const BIAS: [u64; 2] = fused::BIAS;

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(avx2!(_mm256_set1_epi64x(word as i64)))
    }

    #[inline(always)]
    fn load(words: &[u64; LANES], part: usize) -> Self {
        let words = &words.as_chunks::<4>().0[part];
        // SAFETY: see `Avx2`; and the array holds the 32 bytes that are read.
        Self(unsafe { _mm256_loadu_si256(words.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64; LANES], part: usize) {
        let words = &mut words.as_chunks_mut::<4>().0[part];
        // SAFETY: see `Avx2`; and the array holds the 32 bytes that are written.
        unsafe { _mm256_storeu_si256(words.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(avx2!(_mm256_add_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(avx2!(_mm256_sub_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(avx2!(_mm256_and_si256(self.0, other.0)))
    }

    /// AVX2 has no signed 64-bit shift, so this shifts the lane plus 2^63.
    #[inline(always)]
    fn carry(self) -> Self {
        self.add(Self::splat(1 << 63)).unsigned_carry().sub(Self::splat(1 << 11))
    }

    #[inline(always)]
    fn unsigned_carry(self) -> Self {
        Self(avx2!(_mm256_srli_epi64::<52>(self.0)))
    }

    #[inline(always)]
    fn if_negative(self, negative: Self, otherwise: Self) -> Self {
        let (negative, otherwise) = (negative.doubles(), otherwise.doubles());
        Self::from_doubles(avx2!(_mm256_blendv_pd(otherwise, negative, self.doubles())))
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
    fn zip(a: &mut [u64; LANES], b: &mut [u64; LANES]) {
        let halves = [[Self::load(a, 0), Self::load(b, 0)], [Self::load(a, 1), Self::load(b, 1)]];
        for (target, [x, y]) in [a, b].into_iter().zip(halves) {
            let (x, y) = (x.swap_middle().0, y.swap_middle().0);
            Self(avx2!(_mm256_unpacklo_epi64(x, y))).store(target, 0);
            Self(avx2!(_mm256_unpackhi_epi64(x, y))).store(target, 1);
        }
    }

    #[inline(always)]
    fn unzip(a: &mut [u64; LANES], b: &mut [u64; LANES]) {
        let wholes = [[Self::load(a, 0), Self::load(a, 1)], [Self::load(b, 0), Self::load(b, 1)]];
        for (part, [x, y]) in wholes.into_iter().enumerate() {
            Self(avx2!(_mm256_unpacklo_epi64(x.0, y.0))).swap_middle().store(a, part);
            Self(avx2!(_mm256_unpackhi_epi64(x.0, y.0))).swap_middle().store(b, part);
        }
    }

    #[inline(always)]
    fn prefetch(words: &[u64; LANES]) {
        avx2!(_mm_prefetch::<_MM_HINT_T1>(words.as_ptr().cast()));
    }
}

impl Doubles for Avx2 {
    #[inline(always)]
    fn float_add(self, other: Self) -> Self {
        Self::from_doubles(avx2!(_mm256_add_pd(self.doubles(), other.doubles())))
    }

    #[inline(always)]
    fn float_sub(self, other: Self) -> Self {
        Self::from_doubles(avx2!(_mm256_sub_pd(self.doubles(), other.doubles())))
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        let (a, b, c) = (self.doubles(), factor.doubles(), addend.doubles());
        Self::from_doubles(avx2!(_mm256_fmadd_pd(a, b, c)))
    }

    #[inline(always)]
    fn fused_from(self, factor: Self, minuend: Self) -> Self {
        let (a, b, c) = (self.doubles(), factor.doubles(), minuend.doubles());
        Self::from_doubles(avx2!(_mm256_fnmadd_pd(a, b, c)))
    }

    #[inline(always)]
    fn below_zero(self) -> Self {
        Self::from_doubles(avx2!(_mm256_cmp_pd::<_CMP_LT_OQ>(self.doubles(), _mm256_setzero_pd())))
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        Self::from_doubles(avx2!(_mm256_or_pd(self.doubles(), other.doubles())))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(avx2!(_mm256_xor_si256(self.0, other.0)))
    }
}
