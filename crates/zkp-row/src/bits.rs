//! Unsigned numbers, laid out in the coefficients of binary polynomials.

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{DEGREE, Short};
use subtle::{Choice, ConstantTimeEq};

/// Where a number lies: its bits, least significant first, counted across the polynomials.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) start: usize,
    pub(crate) width: usize,
}

impl Field {
    /// The field of this width that comes next.
    pub(crate) const fn then(self, width: usize) -> Self {
        Self { start: self.end(), width }
    }

    pub(crate) const fn end(self) -> usize {
        self.start + self.width
    }

    /// Writes the low bits of a secret value.
    pub(crate) fn put(self, bits: &mut [Short], value: impl Into<i128>) {
        let value = value.into();
        for (bit, at) in (self.start..self.end()).enumerate() {
            bits[at / DEGREE].coefficients_mut()[at % DEGREE] =
                low_word(value >> bit).cast_signed() & 1;
        }
    }
}

/// The four words of a 256-bit key that fills one polynomial.
pub(crate) const KEY_WORDS: [Field; 4] = [word(0), word(1), word(2), word(3)];

const fn word(index: usize) -> Field {
    Field { start: 64 * index, width: 64 }
}

/// The sum of a few secret amounts.
pub(crate) fn sum(amounts: impl Iterator<Item = u64>) -> i128 {
    amounts.fold(0, |sum, amount| sum.wrapping_add(amount.into()))
}

/// Room for this many bits, all 0.
pub(crate) fn zeros(bits: usize) -> Vector<Short> {
    (0..bits.div_ceil(DEGREE)).map(|_| Short::zero()).collect()
}

/// Whether a secret value lies in [0, 2^`width`).
pub(crate) fn fits(value: i128, width: usize) -> Choice {
    (value >> width).ct_eq(&0)
}

/// The value mod 2^64.
#[expect(clippy::cast_possible_truncation, reason = "the high word is meant to be dropped")]
pub(crate) fn low_word(value: i128) -> u64 {
    value.cast_unsigned() as u64
}
