//! Numbers mod q that are read off the coefficients of forms and quadratics.

use alloc::vec;
use alloc::vec::Vec;
use core::iter::Sum;
use core::ops::{Add, Mul, Range, Sub};

use crate::form::StatementId;
use crate::{DEGREE, Poly, Scalar};

/// A form or a quadratic that one [`Statement`](crate::Statement) has named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expression(pub(crate) usize, pub(crate) StatementId);

impl Expression {
    /// The coefficient of X^`index`.
    ///
    /// # Panics
    /// If there is none.
    pub fn coefficient(self, index: usize) -> Number {
        self.digits(index..index + 1)
    }

    /// The number whose binary digits are these coefficients, least significant first. It does not
    /// itself require that they are bits.
    ///
    /// # Panics
    /// If the range passes the ring's degree.
    pub fn digits(self, places: Range<usize>) -> Number {
        assert!(places.end <= DEGREE, "the range passes the last coefficient");
        let summands = vec![Digits { of: self, places, weight: Scalar::ONE }];
        Number { summands, constant: Scalar::ZERO }
    }
}

/// A weighted sum of coefficients, plus a public scalar. Build one with `+`, `-` and `* scalar`.
///
/// ```
/// use pqtadl_zkp_core::{Quadratic, Scalar, Statement};
///
/// // The coefficient of X^7 in m² is three times a number of eight bits.
/// let mut statement = Statement::new("example");
/// let (m, bits) = (statement.message(), statement.bits(1));
/// let square = statement.expression(Quadratic::product(m, m));
/// let byte = statement.expression(bits[0]).digits(0..8);
/// statement.require_equal(square.coefficient(7), byte * Scalar::from(3));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Number {
    pub(crate) summands: Vec<Digits>,
    pub(crate) constant: Scalar,
}

/// weight·Σ 2^i·(the coefficient at the i-th of the places).
#[derive(Clone, Debug)]
pub(crate) struct Digits {
    pub(crate) of: Expression,
    pub(crate) places: Range<usize>,
    pub(crate) weight: Scalar,
}

impl Number {
    /// Calls `visit` with each expression, place and weight in `scale` times this number.
    pub(crate) fn for_each_coefficient(
        &self,
        scale: Scalar,
        mut visit: impl FnMut(usize, usize, Scalar),
    ) {
        for Digits { of, places, weight } in &self.summands {
            let mut weight = scale * *weight;
            for place in places.clone() {
                visit(of.0, place, weight);
                weight += weight;
            }
        }
    }

    /// The value, given those of the statement's expressions.
    pub(crate) fn at(&self, expressions: &[Poly]) -> Scalar {
        let mut sum = self.constant;
        self.for_each_coefficient(Scalar::ONE, |of, at, k| sum += k * expressions[of].get(at));
        sum
    }
}

impl From<Scalar> for Number {
    fn from(constant: Scalar) -> Self {
        Self { summands: Vec::new(), constant }
    }
}

impl<N: Into<Self>> Add<N> for Number {
    type Output = Self;

    fn add(mut self, other: N) -> Self {
        let other = other.into();
        self.summands.extend(other.summands);
        Self { summands: self.summands, constant: self.constant + other.constant }
    }
}

impl<N: Into<Self>> Sub<N> for Number {
    type Output = Self;

    fn sub(mut self, other: N) -> Self {
        let other = other.into();
        let negated = |digits: Digits| Digits { weight: -digits.weight, ..digits };
        self.summands.extend(other.summands.into_iter().map(negated));
        Self { summands: self.summands, constant: self.constant - other.constant }
    }
}

impl Mul<Scalar> for Number {
    type Output = Self;

    fn mul(mut self, scalar: Scalar) -> Self {
        self.summands.iter_mut().for_each(|digits| digits.weight *= scalar);
        Self { summands: self.summands, constant: self.constant * scalar }
    }
}

impl Sum for Number {
    fn sum<I: Iterator<Item = Self>>(numbers: I) -> Self {
        numbers.fold(Self::default(), Add::add)
    }
}
