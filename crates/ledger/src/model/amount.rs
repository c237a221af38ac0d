//! Amounts of money, and their exact decimal text. Nothing here rounds.
//!
//! Reading and printing text is not constant-time: it happens where a person types or sees it.

use alloc::{format, string::String};
use core::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::limits::MAX_DECIMALS;

/// Why some text is not an amount.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AmountError {
    /// It is not digits with at most one point among them.
    #[error("an amount is written in plain digits with at most one point, like 1234.50")]
    NotADecimal,
    /// It has a minus sign.
    #[error("an amount cannot be negative")]
    Negative,
    /// It is finer than the asset's minor unit.
    #[error(
        "the amount has {found} decimals but the asset has {allowed}, and money is never rounded; \
         correct the amount"
    )]
    TooManyDecimals {
        /// The asset's decimals.
        allowed: u8,
        /// The decimals written.
        found: u32,
    },
    /// It is 2^64 minor units or more.
    #[error("the amount is too large: it must stay below 2^64 of the asset's smallest unit")]
    TooLarge,
    /// An asset was given too many decimals.
    #[error("an asset's decimals are a whole number from 0 to {MAX_DECIMALS}")]
    DecimalsOutOfRange,
}

/// How many of an asset's digits stand after the point: at most 18.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8")]
pub struct Decimals(u8);

impl Decimals {
    /// Refuses more than 18.
    pub const fn new(count: u8) -> Result<Self, AmountError> {
        if count <= MAX_DECIMALS { Ok(Self(count)) } else { Err(AmountError::DecimalsOutOfRange) }
    }

    /// The count.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// Minor units in one whole unit.
    pub(crate) const fn unit(self) -> u64 {
        10u64.pow(self.0 as u32)
    }
}

impl TryFrom<u8> for Decimals {
    type Error = AmountError;

    fn try_from(count: u8) -> Result<Self, AmountError> {
        Self::new(count)
    }
}

impl FromStr for Decimals {
    type Err = AmountError;

    fn from_str(text: &str) -> Result<Self, AmountError> {
        Self::new(text.parse().map_err(|_| AmountError::DecimalsOutOfRange)?)
    }
}

impl fmt::Display for Decimals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A non-negative number as it was written, before its asset is known.
///
/// Two are equal when they are the same number, so `1.5` equals `1.50`; both print as `1.5`.
#[derive(Debug, Clone, Copy)]
pub struct Decimal {
    /// The number is `digits` / 10^`exponent`, with the least exponent that serves.
    pub(crate) digits: u128,
    pub(crate) exponent: u32,
    scale: u32,
}

impl Decimal {
    /// The most decimals that can be read: 10^38 still fits 127 bits.
    const MAX_EXPONENT: u32 = 38;

    /// How many digits were written after the point, zeros included.
    pub const fn scale(self) -> u32 {
        self.scale
    }

    /// The same number in minor units. Surplus decimals are refused unless they are zeros.
    pub fn to_amount(self, decimals: Decimals) -> Result<Amount, AmountError> {
        let missing = u32::from(decimals.0)
            .checked_sub(self.exponent)
            .ok_or(AmountError::TooManyDecimals { allowed: decimals.0, found: self.scale })?;
        let minor = self.digits.checked_mul(10u128.pow(missing));
        minor.and_then(|minor| minor.try_into().ok()).map(Amount).ok_or(AmountError::TooLarge)
    }
}

impl FromStr for Decimal {
    type Err = AmountError;

    fn from_str(text: &str) -> Result<Self, AmountError> {
        let text = text.trim();
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, written) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut all = whole.bytes().chain(written.bytes()).peekable();
        if all.peek().is_none() || !all.all(|byte| byte.is_ascii_digit()) {
            return Err(AmountError::NotADecimal);
        }
        if unsigned.len() != text.len() {
            return Err(AmountError::Negative);
        }
        let fraction = written.trim_end_matches('0');
        let count = |digits: &str| u32::try_from(digits.len()).unwrap_or(u32::MAX);
        let (exponent, scale) = (count(fraction), count(written));
        if exponent > Self::MAX_EXPONENT {
            return Err(AmountError::TooManyDecimals { allowed: MAX_DECIMALS, found: scale });
        }
        let digits = whole.bytes().chain(fraction.bytes()).try_fold(0u128, |number, digit| {
            number.checked_mul(10)?.checked_add(u128::from(digit - b'0'))
        });
        Ok(Self { digits: digits.ok_or(AmountError::TooLarge)?, exponent, scale })
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        (self.digits, self.exponent) == (other.digits, other.exponent)
    }
}

impl Eq for Decimal {}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&with_point(self.digits, self.exponent as usize))
    }
}

/// An amount in its asset's minor units: cents, say.
///
/// ```
/// use pqtadl_ledger::{Amount, Decimals};
///
/// let cents = Decimals::new(2)?;
/// assert_eq!(Amount::parse("120.5", cents)?, Amount(12_050));
/// assert_eq!(Amount(7).display(cents), "0.07");
/// assert!(Amount::parse("0.001", cents).is_err());
/// # Ok::<(), pqtadl_ledger::AmountError>(())
/// ```
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Amount(pub u64);

impl Amount {
    /// Reads text like `1234.50`, exactly or not at all.
    pub fn parse(text: &str, decimals: Decimals) -> Result<Self, AmountError> {
        text.parse::<Decimal>()?.to_amount(decimals)
    }

    /// The text, with all of the asset's decimals.
    pub fn display(self, decimals: Decimals) -> String {
        with_point(self.0.into(), decimals.0.into())
    }

    /// The amount after `change`, if that lies in [0, 2^64).
    pub fn checked_add(self, change: Change) -> Option<Self> {
        i128::from(self.0).checked_add(change.0)?.try_into().ok().map(Self)
    }
}

/// A rise or fall, in minor units.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Change(pub i128);

impl Change {
    /// The text, with all of the asset's decimals, and a sign only if it is negative.
    pub fn display(self, decimals: Decimals) -> String {
        let sign = if self.0 < 0 { "-" } else { "" };
        format!("{sign}{}", with_point(self.0.unsigned_abs(), decimals.0.into()))
    }
}

fn with_point(digits: u128, decimals: usize) -> String {
    let mut text = format!("{digits:0width$}", width = decimals + 1);
    if decimals > 0 {
        text.insert(text.len() - decimals, '.');
    }
    text
}
