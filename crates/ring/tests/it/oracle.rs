//! Schoolbook arithmetic in crypto-bigint. It shares no code with the ring.

use crypto_bigint::{NonZero, U128, U256};

/// Arithmetic modulo this prime.
#[derive(Clone, Copy)]
pub(crate) struct Oracle(pub(crate) u128);

impl Oracle {
    fn reduce(self, wide: U256) -> u128 {
        wide.rem_vartime(&NonZero::new(U128::from_u128(self.0)).unwrap()).into()
    }

    pub(crate) fn lift(self, integer: i128) -> u128 {
        integer.rem_euclid(self.0 as i128) as u128
    }

    pub(crate) fn add(self, a: u128, b: u128) -> u128 {
        (a + b) % self.0
    }

    pub(crate) fn sub(self, a: u128, b: u128) -> u128 {
        (a + self.0 - b) % self.0
    }

    pub(crate) fn mul(self, a: u128, b: u128) -> u128 {
        self.reduce(wide_product(a, b))
    }

    pub(crate) fn pow(self, base: u128, exponent: usize) -> u128 {
        if exponent == 0 {
            return 1;
        }
        let even = self.pow(self.mul(base, base), exponent / 2);
        if exponent % 2 == 1 { self.mul(even, base) } else { even }
    }

    /// a·b modulo X^n + 1. The time grows with the non-zero terms of a.
    pub(crate) fn product(self, a: &[u128], b: &[u128]) -> Vec<u128> {
        let mut sums = vec![U256::ZERO; 2 * a.len()];
        for (i, &a) in a.iter().enumerate().filter(|&(_, &a)| a != 0) {
            for (sum, &b) in sums[i..].iter_mut().zip(b) {
                *sum = sum.wrapping_add(&wide_product(a, b));
            }
        }
        let (low, high) = sums.split_at(a.len());
        let wrapped = |(&low, &high)| self.sub(self.reduce(low), self.reduce(high));
        low.iter().zip(high).map(wrapped).collect()
    }

    /// The remainder of f on division by X^degree − root, by long division.
    pub(crate) fn residue(self, f: &[u128], degree: usize, root: u128) -> Vec<u128> {
        let mut f = f.to_vec();
        for top in (degree..f.len()).rev() {
            f[top - degree] = self.add(f[top - degree], self.mul(f[top], root));
        }
        f[..degree].to_vec()
    }
}

fn wide_product(a: u128, b: u128) -> U256 {
    U128::from_u128(a).concatenating_mul(&U128::from_u128(b))
}

/// The low `width` bits of each value, least significant first, one bit at a time.
pub(crate) fn pack(values: &[u128], width: usize) -> Vec<u8> {
    let mut bytes = vec![0; values.len() * width / 8];
    for at in 0..values.len() * width {
        bytes[at / 8] |= ((values[at / width] >> (at % width) & 1) as u8) << (at % 8);
    }
    bytes
}

/// The low `bits` bits of `index`, in the opposite order.
pub(crate) fn bit_reversed(index: usize, bits: u32) -> usize {
    (0..bits).fold(0, |reversed, bit| reversed << 1 | index >> bit & 1)
}
