//! The distributions that read straight off random bits: uniform, χ and Bin₁.

use alloc::vec;

use pqtadl_ring::secret::wipe;
use pqtadl_ring::{Element, Form, Ring, Scalar, Short, Vector};
use rand_core::Rng;

/// A uniform [`Poly`](pqtadl_ring::Poly) or [`Slots`](pqtadl_ring::Slots).
///
/// A candidate is the low `BITS` bits of the next ⌈`BITS`/8⌉ bytes, little-endian, and is passed
/// over unless it is below q. Which are passed over says nothing of those that are kept. Bytes
/// are drawn for n candidates at a time.
///
/// ```
/// use pqtadl_ring::{MlKemRing, Slots};
/// use pqtadl_sampling::{Stream, uniform};
///
/// let mut rng = Stream::new(&[0; 32], b"a public matrix");
/// let [a, b]: [Slots<MlKemRing>; 2] = [uniform(&mut rng), uniform(&mut rng)];
/// assert_ne!(a, b);
/// ```
pub fn uniform<R: Ring, F: Form>(rng: &mut (impl Rng + ?Sized)) -> Element<R, F> {
    let width = const { R::BITS.div_ceil(8) };
    let drawn = R::DEGREE * width;
    // The spare bytes let every candidate be read as one 16-byte word.
    let mut bytes = vec![0; drawn + 16];
    let mut at = drawn;
    let element = Element::from_fn(|_| {
        loop {
            if at == drawn {
                rng.fill_bytes(&mut bytes[..drawn]);
                at = 0;
            }
            let word = u128::from_le_bytes(core::array::from_fn(|i| bytes[at..at + 16][i]));
            at += width;
            if let Some(value) = Scalar::new(word & ((1 << R::BITS) - 1)) {
                return value;
            }
        }
    });
    wipe(&mut bytes, 0);
    element
}

/// `len` polynomials from χ: each coefficient is 0 with probability 6/16, and ±1 with 5/16 each.
///
/// A coefficient takes four bits, the low ones of a byte first: 0 to 4 give 1, and 11 to 15 give −1.
///
/// ```
/// use pqtadl_ring::MlDsaRing;
/// use pqtadl_sampling::{Stream, chi};
///
/// let s = chi::<MlDsaRing>(16, &mut Stream::new(&[0; 32], b"a secret"));
/// assert!(s.norm_squared().abs_diff(16 * 256 * 10 / 16) < 150);
/// ```
pub fn chi<R: Ring>(len: usize, rng: &mut (impl Rng + ?Sized)) -> Vector<Short<R>> {
    // A sum reaches 16 exactly when the nibble is at least 5, or at least 11.
    from_nibbles(len, rng, |nibble| 1 - ((nibble + 11) >> 4) - ((nibble + 5) >> 4))
}

/// `len` polynomials from Bin₁: each coefficient is one random bit less another.
///
/// ```
/// use pqtadl_ring::MlKemRing;
/// use pqtadl_sampling::{Stream, bin1};
///
/// let e = bin1::<MlKemRing>(16, &mut Stream::new(&[0; 32], b"noise"));
/// assert!(e.norm_squared().abs_diff(16 * 256 / 2) < 150);
/// ```
pub fn bin1<R: Ring>(len: usize, rng: &mut (impl Rng + ?Sized)) -> Vector<Short<R>> {
    from_nibbles(len, rng, |nibble| (nibble & 1) - (nibble >> 3))
}

fn from_nibbles<R: Ring>(
    len: usize,
    rng: &mut (impl Rng + ?Sized),
    coefficient: impl Fn(i64) -> i64,
) -> Vector<Short<R>> {
    let mut bytes = vec![0u8; len.saturating_mul(R::DEGREE / 2)];
    rng.fill_bytes(&mut bytes);
    let polynomial = |bytes: &[u8]| {
        let mut short = Short::zero();
        for (pair, &byte) in short.coefficients_mut().as_chunks_mut().0.iter_mut().zip(bytes) {
            *pair = [coefficient(i64::from(byte & 15)), coefficient(i64::from(byte >> 4))];
        }
        short
    };
    let vector = bytes.chunks_exact(R::DEGREE / 2).map(polynomial).collect();
    wipe(&mut bytes, 0);
    vector
}
