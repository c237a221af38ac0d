//! Two of NEON's registers as eight 32-bit lanes.
#![allow(unsafe_code)]

use core::arch::aarch64::*;
use core::array::from_fn;

use super::neon::neon;
use super::simd::Words;
use crate::block::LANES;

#[derive(Clone, Copy)]
pub(super) struct NeonWords([uint32x4_t; 2]);

impl Words for NeonWords {
    #[inline(always)]
    fn splat(word: u32) -> Self {
        Self([neon!(vdupq_n_u32(word)); 2])
    }

    #[inline(always)]
    fn load(words: &[u32; LANES]) -> Self {
        let halves = words.as_chunks::<4>().0;
        // SAFETY: the target has NEON, and each half holds the 16 bytes that are read.
        Self(from_fn(|half| unsafe { vld1q_u32(halves[half].as_ptr()) }))
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|half| neon!(vaddq_u32(self.0[half], other.0[half]))))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(from_fn(|half| neon!(veorq_u32(self.0[half], other.0[half]))))
    }

    /// A shift by a negative count goes to the right.
    #[inline(always)]
    fn rotate_right(self, bits: i32) -> Self {
        let (right, left) = neon!((vdupq_n_s32(-bits), vdupq_n_s32(32 - bits)));
        Self(self.0.map(|half| neon!(vorrq_u32(vshlq_u32(half, right), vshlq_u32(half, left)))))
    }

    /// Transposes each quarter of the square, and swaps the two that lie off the diagonal.
    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        let quarter = |top: usize, half: usize| {
            interleave(interleave(from_fn(|row| rows[4 * top + row].0[half])))
        };
        let quarters = [[quarter(0, 0), quarter(1, 0)], [quarter(0, 1), quarter(1, 1)]];
        from_fn(|row| Self(quarters[row / 4].map(|quarter| quarter[row % 4])))
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8; 4 * LANES]) {
        let mut words = [[0; 4]; 2];
        for (words, half) in words.iter_mut().zip(self.0) {
            // SAFETY: the target has NEON, and the array holds the 16 bytes that are written.
            unsafe { vst1q_u32(words.as_mut_ptr(), half) }
        }
        for (bytes, word) in bytes.as_chunks_mut().0.iter_mut().zip(words.as_flattened()) {
            *bytes = word.to_le_bytes();
        }
    }
}

/// Done twice, this transposes four rows of four.
#[inline(always)]
fn interleave([a, b, c, d]: [uint32x4_t; 4]) -> [uint32x4_t; 4] {
    neon!([vzip1q_u32(a, c), vzip2q_u32(a, c), vzip1q_u32(b, d), vzip2q_u32(b, d)])
}
