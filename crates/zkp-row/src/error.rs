//! Why something cannot be read, encrypted, proved or believed.

use core::ops::RangeInclusive;

use pqtadl_ring::DecodeError;
use pqtadl_ring::secret::reveal;
use subtle::Choice;

/// Why something cannot be read, encrypted, proved or believed. No variant holds anything secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The engine refused a witness or a proof.
    #[error(transparent)]
    Proof(#[from] pqtadl_zkp_core::Error),
    /// Some bytes encode nothing.
    #[error(transparent)]
    Malformed(#[from] DecodeError),
    /// A count lies outside the range that the parameters were derived for.
    #[error("there are {found} {what}, and there must be from {least} to {most}")]
    #[non_exhaustive]
    Count {
        /// What was counted.
        what: &'static str,
        /// The fewest allowed.
        least: usize,
        /// The most allowed.
        most: usize,
        /// How many there are.
        found: usize,
    },
    /// A cell has bits that its wire form would lose, so it is no ciphertext's.
    #[error("a cell of the ciphertext is not rounded")]
    NotRounded,
    /// A row's [`Setting`](crate::Setting) breaks this rule.
    #[error("in a row, {0}")]
    Setting(&'static str),
    /// The leg's payer or payee is not among the accounts, or its asset has no place in a lane.
    #[error("the row does not list the leg's payer, its payee or its asset")]
    NotListed,
    /// The secret key is not that of the account.
    #[error("the secret key is not this account's")]
    WrongKey,
    /// The row's seal is that of another leg.
    #[error("the row's seal is not this leg's")]
    WrongSeal,
    /// The supply changes, and the leg's payer or asset is not the one that the change names.
    #[error("only an asset's issuer can change its supply, with a leg in that asset")]
    NotIssuer,
    /// The payer would be left with less than 0, or with 2^64 or more.
    #[error("the payer's balance does not cover the amount")]
    Overdraft,
    /// A bar applies to the payer or to a payee, in the row's asset.
    #[error("a bar forbids the payer to pay this asset, or a payee to be paid in it")]
    Barred,
    /// A bulk row gives its payer an amount other than 0.
    #[error("a bulk row cannot pay its own payer, so use a single row for that")]
    PaysItself,
    /// A payout's accounts are not the bulk row's.
    #[error("the payout must have an amount for each account of the row, in the row's order")]
    OtherAccounts,
    /// No reader's cell of a bulk row holds these words.
    #[error("the cell is not this reader's cell of a bulk row")]
    Unreadable,
    /// A number of the nullifier is 2^64 − 1.
    #[error(
        "the nullifier has a number that is not allowed, so this column cannot be spent from in this term"
    )]
    InvalidNullifier,
    /// A claim's weight or bound is too large.
    #[error("a claim's weights must be below 2^24, and its bounds at most 2^96, in magnitude")]
    ClaimTooWide,
    /// The weighted sum lies outside the band.
    #[error("the claim is not true of these balances")]
    FalseClaim,
}

impl Error {
    pub(crate) fn unless_within(
        what: &'static str,
        range: RangeInclusive<usize>,
        found: usize,
    ) -> Result<(), Self> {
        match range.contains(&found) {
            true => Ok(()),
            false => Err(Self::Count { what, least: *range.start(), most: *range.end(), found }),
        }
    }

    /// This error, unless a condition on secrets holds.
    pub(crate) fn unless(self, holds: Choice) -> Result<(), Self> {
        if reveal(holds, "a prover that refuses says so") { Ok(()) } else { Err(self) }
    }
}
