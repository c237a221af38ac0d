//! Exact amounts and their sums, whatever their decimals.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, AddAssign};
use std::{fmt, str::FromStr};

/// The most decimals that count: twice 10^38 still fits 128 bits.
const PLACES: usize = 38;
const ONE: u128 = 10u128.pow(PLACES as u32);

/// Why a text is not a [`Decimal`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// It is not digits with at most one point among them.
    #[error("an amount is written in plain digits with at most one point, like 1234.50")]
    Malformed,
    /// It has a minus sign.
    #[error("an amount cannot be negative")]
    Negative,
    /// It is 2^128 or more.
    #[error("the amount is too large; correct it")]
    TooLarge,
    /// It has more than 38 decimals that count.
    #[error("the amount has more than {PLACES} decimals, and money is never rounded; correct it")]
    TooFine,
}

/// An amount that is not negative. `1.5` equals `1.50`, and each prints as it was written.
///
/// A sum prints with as many decimals as the longest of its terms. It stops growing at 2^128.
#[derive(Debug, Clone, Copy, Default)]
pub struct Decimal {
    whole: u128,
    /// In units of 1 / [`ONE`].
    fraction: u128,
    scale: u8,
}

impl Decimal {
    /// The same number, printed with at least so many decimals, up to 38.
    pub fn padded(self, decimals: u32) -> Self {
        Self { scale: self.scale.max(decimals.min(PLACES as u32) as u8), ..self }
    }

    /// How many decimals it is printed with.
    pub(crate) fn scale(self) -> u8 {
        self.scale
    }

    /// How many digits its whole part has.
    pub(crate) fn digits(self) -> u32 {
        self.whole.checked_ilog10().map_or(0, |log| log + 1)
    }

    /// The number with its point moved to the right, or for a negative power to the left.
    pub(crate) fn times_power_of_ten(self, power: i8) -> Result<Self, DecimalError> {
        if power == 0 {
            return Ok(self);
        }
        let (digits, scale) = (self.to_string().replace('.', ""), i32::from(self.scale));
        let zeros = "0".repeat(power.unsigned_abs().into());
        match usize::try_from(scale - i32::from(power)) {
            Ok(decimals) => {
                let padded = zeros + &digits;
                let (whole, fraction) = padded.split_at(padded.len() - decimals);
                format!("{whole}.{fraction}").parse()
            }
            Err(_) => (digits + &zeros[usize::from(self.scale)..]).parse(),
        }
    }

    fn value(self) -> (u128, u128) {
        (self.whole, self.fraction)
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let text = text.trim();
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, written) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(written.bytes());
        if digits().next().is_none() || !digits().all(|it| it.is_ascii_digit()) {
            return Err(DecimalError::Malformed);
        }
        if unsigned != text {
            return Err(DecimalError::Negative);
        }
        let number = |digits: &str| match digits {
            "" => Ok(0),
            _ => digits.parse::<u128>().map_err(|_| DecimalError::TooLarge),
        };
        let fraction = written.trim_end_matches('0');
        let unused = PLACES.checked_sub(fraction.len()).ok_or(DecimalError::TooFine)?;
        Ok(Self {
            whole: number(whole)?,
            fraction: number(fraction)? * 10u128.pow(unused as u32),
            scale: written.len().min(PLACES) as u8,
        })
    }
}

impl AddAssign for Decimal {
    fn add_assign(&mut self, other: Self) {
        let fraction = self.fraction + other.fraction;
        self.whole = self.whole.saturating_add(other.whole).saturating_add(fraction / ONE);
        self.fraction = fraction % ONE;
        self.scale = self.scale.max(other.scale);
    }
}

impl Add for Decimal {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value()
    }
}

impl Eq for Decimal {}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value().cmp(&other.value())
    }
}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value().hash(state);
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let scale = usize::from(self.scale);
        let fraction = self.fraction / 10u128.pow((PLACES - scale) as u32);
        match scale {
            0 => write!(f, "{}", self.whole),
            _ => write!(f, "{}.{fraction:0scale$}", self.whole),
        }
    }
}
