//! The 52-bit product on back ends that multiply doubles: two fused multiply-adds split it exactly.
//!
//! For integers a, b < 2^52 held as doubles, `2^104 + a·b` rounds to `2^104 + 2^52·h`, whose
//! mantissa is h. A second multiply-add then gives `1.5·2^52 − l`, with l = a·b − 2^52·h and
//! |l| ≤ 2^51, with no rounding at all. Its bits are those of 1.5·2^52, less l. No subnormal
//! number arises, so the timing is fixed.

use super::simd::Doubles;

const TWO_52: f64 = (1u64 << 52) as f64;
const HIGH_OFFSET: f64 = TWO_52 * TWO_52;
const LOW_OFFSET: f64 = 1.5 * TWO_52;

/// What [`biased_mul_add`] adds to each column besides the product.
pub(super) const BIAS: [u64; 2] = [LOW_OFFSET.to_bits().wrapping_neg(), HIGH_OFFSET.to_bits()];

/// The low 52 bits of a lane below 2^53, as a double. The lane becomes the mantissa of 2^52, whose
/// exponent hides bit 52, and 2^52 is then taken away.
#[inline(always)]
pub(super) fn limb_factor<S: Doubles>(limb: S) -> S {
    let offset = S::splat(TWO_52.to_bits());
    limb.or(offset).float_sub(offset)
}

/// Adds l, h and the bias to the columns.
#[inline(always)]
pub(super) fn biased_mul_add<S: Doubles>(columns: [S; 2], a: S, b: S) -> [S; 2] {
    let high = a.fused(b, S::splat(HIGH_OFFSET.to_bits()));
    let rounded = high.float_sub(S::splat((HIGH_OFFSET - LOW_OFFSET).to_bits()));
    [columns[0].sub(a.fused_from(b, rounded)), columns[1].add(high)]
}
