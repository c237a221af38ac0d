//! The public Bin₁ matrix R of an approximate range proof, kept as bits.
//!
//! Both products use the method of the Four Russians. One byte of R names a pattern of four rows
//! in one column, so a table of 256 entries handles four entries of R with each addition. R is
//! public, so its bytes may choose addresses.

use alloc::vec;
use alloc::vec::Vec;

use pqtadl_ring::secret::wipe;
use pqtadl_ring::vectorized;
use rand_core::Rng;

/// Bytes that a strip of 16 rows has for each column.
const STRIP_BYTES: usize = 4;
const STRIP_ROWS: usize = 4 * STRIP_BYTES;

/// A matrix of 256 rows whose entries are each one random bit less another.
///
/// The generator's bytes fill 16 strips of 16 rows in turn, with 4 bytes for each column of a
/// strip. Byte g of those holds rows 4g to 4g + 3, and row 4g + i is bit i less bit i + 4.
///
/// ```
/// use pqtadl_sampling::{Projection, Stream};
///
/// let r = Projection::sample(1000, &mut Stream::new(&[9; 32], b""));
/// let norm_squared: i64 = r.apply(&[1; 1000]).iter().map(|x| x * x).sum();
/// assert!(30 * 1000 < norm_squared && norm_squared < 337 * 1000);
/// ```
#[derive(Clone, Debug)]
pub struct Projection {
    columns: usize,
    bytes: Vec<[u8; STRIP_BYTES]>,
}

/// Entry `row` of the four that a byte holds.
const fn entry(byte: usize, row: usize) -> i64 {
    (byte >> row & 1) as i64 - (byte >> (row + 4) & 1) as i64
}

impl Projection {
    /// The number of rows.
    pub const ROWS: usize = 256;

    /// A matrix with this many columns.
    pub fn sample(columns: usize, rng: &mut (impl Rng + ?Sized)) -> Self {
        let mut bytes = vec![[0; STRIP_BYTES]; columns * (Self::ROWS / STRIP_ROWS)];
        rng.fill_bytes(bytes.as_flattened_mut());
        Self { columns, bytes }
    }

    fn strip(&self, strip: usize) -> &[[u8; STRIP_BYTES]] {
        &self.bytes[strip * self.columns..][..self.columns]
    }

    /// R·w, with sums that wrap at 64 bits. Constant-time in w.
    ///
    /// # Panics
    /// Unless w has one value for each column.
    pub fn apply(&self, w: &[i64]) -> [i64; Self::ROWS] {
        assert_eq!(w.len(), self.columns, "the vector does not fit the projection");
        let mut product = [0i64; Self::ROWS];
        // The sum of the values whose column has each pattern.
        let mut buckets = [[0i64; 256]; STRIP_BYTES];
        for (strip, rows) in product.as_chunks_mut::<STRIP_ROWS>().0.iter_mut().enumerate() {
            for (bytes, &value) in self.strip(strip).iter().zip(w) {
                for (bucket, &byte) in buckets.iter_mut().zip(bytes) {
                    bucket[usize::from(byte)] = bucket[usize::from(byte)].wrapping_add(value);
                }
            }
            for (bucket, rows) in buckets.iter_mut().zip(rows.as_chunks_mut::<4>().0) {
                let sums = sums_by_bit(bucket);
                (0..4).for_each(|row| rows[row] = sums[row].wrapping_sub(sums[row + 4]));
            }
            wipe(buckets.as_flattened_mut(), 0);
        }
        product
    }

    /// γᵀR for four vectors γ side by side, with sums that wrap at 64 bits: one entry a column.
    pub fn combine_rows(&self, weights: &[[i64; 4]; Self::ROWS]) -> Vec<[i64; 4]> {
        let mut sums = vec![[0; 4]; self.columns];
        let mut tables = Tables([[[0; 4]; 256]; STRIP_BYTES]);
        vectorized(
            #[inline(always)]
            || {
                for (strip, weights) in weights.as_chunks::<STRIP_ROWS>().0.iter().enumerate() {
                    tables.fill(weights);
                    for (sum, bytes) in sums.iter_mut().zip(self.strip(strip)) {
                        let mut total = *sum;
                        for (table, &byte) in tables.0.iter().zip(bytes) {
                            total = add(total, table[usize::from(byte)]);
                        }
                        *sum = total;
                    }
                }
            },
        );
        sums
    }
}

/// For each bit, the sum of the buckets whose index has it. Halves the buckets as it goes.
fn sums_by_bit(bucket: &mut [i64; 256]) -> [i64; 8] {
    let mut sums = [0i64; 8];
    for bit in (0..8).rev() {
        let (clear, set) = bucket[..2 << bit].split_at_mut(1 << bit);
        for (clear, set) in clear.iter_mut().zip(set) {
            sums[bit] = sums[bit].wrapping_add(*set);
            *clear = clear.wrapping_add(*set);
        }
    }
    sums
}

#[inline(always)]
fn add(a: [i64; 4], b: [i64; 4]) -> [i64; 4] {
    core::array::from_fn(|i| a[i].wrapping_add(b[i]))
}

/// For each byte of a strip and each of its values, the weighted sum of its four rows.
#[repr(align(64))]
struct Tables([[[i64; 4]; 256]; STRIP_BYTES]);

impl Tables {
    #[inline(always)]
    fn fill(&mut self, weights: &[[i64; 4]; STRIP_ROWS]) {
        for (table, weights) in self.0.iter_mut().zip(weights.as_chunks::<4>().0) {
            for bit in 0..8 {
                let term = weights[bit % 4].map(|w| w.wrapping_mul(entry(1 << bit, bit % 4)));
                let (clear, set) = table[..2 << bit].split_at_mut(1 << bit);
                set.iter_mut().zip(clear).for_each(|(set, clear)| *set = add(*clear, term));
            }
        }
    }
}
