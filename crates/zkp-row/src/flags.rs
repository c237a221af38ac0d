//! The secret flags of a row: who pays, who is paid, and in which asset.

use alloc::vec::Vec;

use pqtadl_zkp_core::{Scalar, Short};
use pqtadl_zkp_etl::SecretKey;
use subtle::{Choice, ConstantTimeEq};
use zeroize::Zeroizing;

use crate::bars::Bar;
use crate::suite::{ASSETS, WORDS};
use crate::{Account, Error};

/// One side of a leg.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Party {
    Payer,
    Payee,
}

/// For each account, 1 if it has this secret number and else 0.
pub(crate) fn marking(accounts: &[Account<'_>], number: u32) -> Zeroizing<Vec<i64>> {
    let flag = |account: &Account<'_>| account.number.ct_eq(&number).unwrap_u8().into();
    Zeroizing::new(accounts.iter().map(flag).collect())
}

/// The sum of the secret flags at some public positions.
pub(crate) fn any_of(flags: &[i64], positions: &[usize]) -> Scalar {
    positions.iter().map(|&at| Scalar::from(flags[at])).sum()
}

/// Whether any of some secret flags is 1.
pub(crate) fn any(flags: &[i64]) -> Choice {
    flags.iter().fold(0, |any, flag| any | flag).ct_eq(&1)
}

/// The values of b, p and M.
pub(crate) struct Flags {
    /// b: for each account, whether it pays.
    pub(crate) payer: Zeroizing<Vec<i64>>,
    /// p: for each account, whether it is paid.
    pub(crate) payee: Zeroizing<Vec<i64>>,
    /// M = X^asset.
    pub(crate) asset: Short,
}

impl Flags {
    pub(crate) fn new(payer: Zeroizing<Vec<i64>>, payee: Zeroizing<Vec<i64>>, asset: u8) -> Self {
        let asset = Short::from_fn(|place| place.ct_eq(&asset.into()).unwrap_u8().into());
        Self { payer, payee, asset }
    }

    /// The binary polynomials bᵢ + X^128·pᵢ, and then M.
    pub(crate) fn bits(&self) -> impl Iterator<Item = Short> {
        let packed = |(&b, &p)| {
            let mut u = Short::zero();
            (u.coefficients_mut()[0], u.coefficients_mut()[WORDS]) = (b, p);
            u
        };
        self.payer.iter().zip(self.payee.iter()).map(packed).chain([self.asset.clone()])
    }

    /// Whether the payer is among the accounts, and the asset has a place in a lane.
    pub(crate) fn has_payer_and_asset(&self) -> Choice {
        any(&self.payer) & any(&self.asset.coefficients()[..ASSETS])
    }

    /// Refuses a key that is not this party's.
    pub(crate) fn check_key(
        &self,
        accounts: &[Account<'_>],
        party: Party,
        key: &SecretKey,
    ) -> Result<(), Error> {
        let flags = if party == Party::Payer { &self.payer } else { &self.payee };
        let owns = |(account, flag): (&Account<'_>, &i64)| {
            account.key.fingerprint().ct_eq(&key.public().fingerprint()) & flag.ct_eq(&1)
        };
        let owned = accounts.iter().zip(flags.iter()).map(owns);
        Error::WrongKey.unless(owned.fold(Choice::from(0), |any, owned| any | owned))
    }

    /// Refuses if a bar applies to the payer or to a payee, in this asset.
    pub(crate) fn check_bars(&self, bars: &[Bar]) -> Result<(), Error> {
        let marked = self.asset.coefficients()[..ASSETS].iter().enumerate();
        let asset = marked.fold(0, |set, (at, m)| set | u128::from(m.cast_unsigned()) << at);
        let applies = |places: u128, flag: &i64| !(places & asset).ct_eq(&0) & flag.ct_eq(&1);
        let mut barred = Choice::from(0);
        for ((bar, b), p) in bars.iter().zip(self.payer.iter()).zip(self.payee.iter()) {
            barred |= applies(bar.paying.0, b) | applies(bar.being_paid.0, p);
        }
        Error::Barred.unless(!barred)
    }
}
