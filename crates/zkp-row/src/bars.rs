//! Bars: the assets in which an account may not pay, or may not be paid.

use core::ops::{BitOr, BitOrAssign};

use pqtadl_zkp_core::{Poly, Scalar};

use crate::Error;
use crate::suite::{ASSETS, WORDS};

/// A set of the assets of one lane, by their places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Places(pub(crate) u128);

impl Places {
    /// No asset.
    pub const NONE: Self = Self(0);
    /// All [`ASSETS`] places, whether or not an asset has been registered there.
    pub const ALL: Self = Self((1 << ASSETS) - 1);

    /// The asset at this place, if a lane has such a place.
    pub fn of(place: u8) -> Option<Self> {
        (usize::from(place) < ASSETS).then(|| Self(1 << place))
    }

    /// Whether the set has the asset at this place.
    pub fn contains_vartime(self, place: u8) -> bool {
        Self::of(place).is_some_and(|asset| self.0 & asset.0 != 0)
    }
}

impl BitOr for Places {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Places {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What one account may not do in one lane. It is public, and a row's proof shows that it does not
/// apply, without showing the parties or the asset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bar {
    /// The assets in which the account may not pay.
    pub paying: Places,
    /// The assets in which it may not be paid.
    pub being_paid: Places,
}

impl Bar {
    /// The account may do anything.
    pub const NONE: Self = Self { paying: Places::NONE, being_paid: Places::NONE };
    /// The account may neither pay nor be paid, in any asset.
    pub const ALL: Self = Self { paying: Places::ALL, being_paid: Places::ALL };

    /// Σ X^a over the assets of `paying`, plus Σ X^(128 + a) over those of `being_paid`.
    pub(crate) fn marks(self) -> Poly {
        let halves = [self.paying.0, self.being_paid.0];
        Poly::from_fn(|j| match halves[j / WORDS] >> (j % WORDS) & 1 {
            0 => Scalar::ZERO,
            _ => Scalar::ONE,
        })
    }
}

/// Requires a [`Bar`] for each account, so that bars which were forgotten never read as none.
pub(crate) fn check_bars(accounts: usize, bars: &[Bar]) -> Result<(), Error> {
    Error::unless_within("bars", accounts..=accounts, bars.len())
}
