//! Exact fractions. An operation that would overflow fails.

use super::ClaimError;
use crate::Decimal;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Ratio {
    pub(super) numerator: i128,
    pub(super) denominator: i128,
}

impl Ratio {
    pub(super) const ZERO: Self = Self::whole(0);
    pub(super) const ONE: Self = Self::whole(1);
    pub(super) const MINUS_ONE: Self = Self::whole(-1);

    pub(super) const fn whole(numerator: i128) -> Self {
        Self { numerator, denominator: 1 }
    }

    /// Takes the results of checked arithmetic. The one value with no negation is refused too.
    fn reduced(numerator: Option<i128>, denominator: Option<i128>) -> Result<Self, ClaimError> {
        let fits =
            |value: Option<i128>| value.filter(|v| *v != i128::MIN).ok_or(ClaimError::TooLarge);
        let (numerator, denominator) = (fits(numerator)?, fits(denominator)?);
        if denominator == 0 {
            return Err(ClaimError::DivisionByZero);
        }
        let divisor = gcd(numerator, denominator) * denominator.signum();
        Ok(Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    pub(super) fn from_decimal(decimal: Decimal) -> Result<Self, ClaimError> {
        Self::reduced(decimal.digits.try_into().ok(), 10i128.checked_pow(decimal.exponent))
    }

    pub(super) fn plus(self, other: Self) -> Result<Self, ClaimError> {
        let common = gcd(self.denominator, other.denominator);
        let left = self.numerator.checked_mul(other.denominator / common);
        let right = other.numerator.checked_mul(self.denominator / common);
        let numerator = left.zip(right).and_then(|(left, right)| left.checked_add(right));
        Self::reduced(numerator, self.denominator.checked_mul(other.denominator / common))
    }

    pub(super) fn times(self, other: Self) -> Result<Self, ClaimError> {
        let a = gcd(self.numerator, other.denominator);
        let b = gcd(other.numerator, self.denominator);
        Self::reduced(
            (self.numerator / a).checked_mul(other.numerator / b),
            (self.denominator / b).checked_mul(other.denominator / a),
        )
    }

    pub(super) fn inverse(self) -> Result<Self, ClaimError> {
        Self::reduced(Some(self.denominator), Some(self.numerator))
    }

    /// The largest fraction of which both are whole multiples.
    pub(super) fn common_measure(self, other: Self) -> Result<Self, ClaimError> {
        let common = gcd(self.denominator, other.denominator);
        let denominator = self.denominator.checked_mul(other.denominator / common);
        Self::reduced(Some(gcd(self.numerator, other.numerator)), denominator)
    }

    pub(super) fn floor(self) -> i128 {
        self.numerator.div_euclid(self.denominator)
    }

    pub(super) fn ceiling(self) -> i128 {
        -(-self.numerator).div_euclid(self.denominator)
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
