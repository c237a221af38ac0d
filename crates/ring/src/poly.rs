//! The coefficient form.

use crate::block::LANES;
use crate::element::{Element, Layout};
use crate::kernel::Transform;
use crate::{Ring, Scalar, Slots};

/// A ring element as its n coefficients. To multiply two, take them to [`Slots`].
///
/// ```
/// use pqtadl_ring::{LedgerRing, Poly, Scalar};
///
/// let mut x = Poly::<LedgerRing>::zero();
/// x.set(128, Scalar::ONE);
/// let x = x.into_slots();
/// assert_eq!((&x * &x).into_poly(), Poly::constant(-Scalar::ONE)); // X^256 = −1
/// ```
pub type Poly<R> = Element<R, CoefficientForm>;

/// Marks an [`Element`] as a [`Poly`].
#[derive(Debug)]
pub enum CoefficientForm {}

impl Layout for CoefficientForm {
    const NAME: &str = "Poly";

    #[inline(always)]
    fn place(index: usize) -> (usize, usize) {
        (index / LANES, index % LANES)
    }
}

impl<R: Ring> Poly<R> {
    /// The polynomial of degree zero with this value.
    pub fn constant(value: Scalar<R>) -> Self {
        let mut poly = Self::zero();
        poly.set(0, value);
        poly
    }

    /// The number-theoretic transform.
    pub fn into_slots(self) -> Slots<R> {
        self.transformed(Transform::ToSlots)
    }

    /// The image under X → X⁻¹. The constant coefficient of `conj(a)·b` is the inner product ⟨a, b⟩.
    pub fn conjugate(&self) -> Self {
        Self::from_fn(|i| if i == 0 { self.get(0) } else { -self.get(R::DEGREE - i) })
    }
}
