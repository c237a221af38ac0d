//! Vectors of ring elements.

use alloc::vec::Vec;
use core::ops::{Add, AddAssign, Deref, DerefMut, Neg, Sub, SubAssign};

use zeroize::{Zeroize, ZeroizeOnDrop};

use crate::element::{Element, Form, operator};
use crate::{DecodeError, Ring, Short, Slots};

/// A vector of [`Slots`], [`Poly`](crate::Poly) or [`Short`]. It dereferences to a slice.
///
/// Adding or subtracting vectors of different lengths panics.
///
/// ```
/// use pqtadl_ring::{LedgerRing, Short, Vector};
///
/// let ones: Vector<Short<LedgerRing>> = (0..3).map(|_| Short::from_fn(|_| 1)).collect();
/// assert_eq!((&ones + &ones).norm_squared(), 3 * 256 * 4);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vector<T>(Vec<T>);

impl<R: Ring> Vector<Short<R>> {
    /// ‖self‖². See [`Short::total_norm_squared`].
    pub fn norm_squared(&self) -> u128 {
        Short::total_norm_squared(self)
    }

    /// Each part mod q, in slot form.
    pub fn to_slots(&self) -> Vector<Slots<R>> {
        self.iter().map(Short::to_slots).collect()
    }
}

impl<R: Ring, F: Form> Vector<Element<R, F>> {
    /// The zero vector of this length.
    pub fn zero(len: usize) -> Self {
        (0..len).map(|_| Element::zero()).collect()
    }

    /// Appends each element's [encoding](Element::encode).
    pub fn encode(&self, out: &mut Vec<u8>) {
        out.reserve(self.len() * R::BYTES);
        self.iter().for_each(|element| element.encode(out));
    }

    /// The `len` elements that these bytes encode.
    pub fn decode(len: usize, bytes: &[u8]) -> Result<Self, DecodeError> {
        DecodeError::check_length(bytes, len.saturating_mul(R::BYTES))?;
        bytes.chunks_exact(R::BYTES).map(Element::decode).collect()
    }

    /// Marks this vector as public from here on. See [`declassify`](crate::secret::declassify).
    pub fn declassify(&mut self, reason: &'static str) {
        self.iter_mut().for_each(|element| element.declassify(reason));
    }
}

impl<T> Vector<T> {
    fn zip_with(&mut self, other: &Self, operation: impl Fn(&mut T, &T)) {
        assert_eq!(self.len(), other.len(), "the vectors' lengths differ");
        self.iter_mut().zip(other).for_each(|(a, b)| operation(a, b));
    }
}

impl<T: for<'a> AddAssign<&'a T>> AddAssign<&Self> for Vector<T> {
    fn add_assign(&mut self, other: &Self) {
        self.zip_with(other, |a, b| *a += b);
    }
}

impl<T: for<'a> SubAssign<&'a T>> SubAssign<&Self> for Vector<T> {
    fn sub_assign(&mut self, other: &Self) {
        self.zip_with(other, |a, b| *a -= b);
    }
}

operator!([T: Clone + for<'a> AddAssign<&'a T>] Vector<T>, Add::add(&Vector<T>) by add_assign);
operator!([T: Clone + for<'a> SubAssign<&'a T>] Vector<T>, Sub::sub(&Vector<T>) by sub_assign);

impl<T: Neg<Output = T>> Neg for Vector<T> {
    type Output = Self;

    fn neg(self) -> Self {
        self.into_iter().map(T::neg).collect()
    }
}

impl<T: Clone + Neg<Output = T>> Neg for &Vector<T> {
    type Output = Vector<T>;

    fn neg(self) -> Vector<T> {
        -self.clone()
    }
}

/// Makes each part zero, and keeps the length.
impl<T: Zeroize> Zeroize for Vector<T> {
    fn zeroize(&mut self) {
        self.iter_mut().for_each(T::zeroize);
    }
}

impl<T: ZeroizeOnDrop> ZeroizeOnDrop for Vector<T> {}

impl<T> Deref for Vector<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Vector<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> From<Vec<T>> for Vector<T> {
    fn from(parts: Vec<T>) -> Self {
        Self(parts)
    }
}

impl<T> FromIterator<T> for Vector<T> {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Self(parts.into_iter().collect())
    }
}

impl<T> IntoIterator for Vector<T> {
    type Item = T;
    type IntoIter = alloc::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Vector<T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
