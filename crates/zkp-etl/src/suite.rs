//! The parameters of suite 1, and the noise budget that follows from them.

use alloc::boxed::Box;

use once_cell::race::OnceBox;
use pqtadl_zkp_core::{DEGREE, LedgerRing, Unsound};

/// The number of this choice of ring, ranks, bounds and labels.
pub const SUITE: u16 = 1;
/// The most auditors that a commitment has rows for.
pub const MAX_AUDITORS: usize = 4;
/// The most commitments that a column may sum between checkpoints.
pub const COLUMN_BUDGET: u32 = 1 << 18;
/// The amounts in one [`Value`](crate::Value): one for each coefficient.
pub const AMOUNTS: usize = DEGREE;
/// The most cells that one [`BalanceProof`](crate::BalanceProof) may sum.
pub const MAX_SUMMANDS: usize = 128;

/// κ, the rows of the matrix A: the parts of each secret s.
pub const RANK: usize = 16;
/// m, the columns of the matrix A: κ, three more, and the hiding rank λ = 16.
pub const WIDTH: usize = RANK + 3 + 16;
/// The parts of (s₁, e₁, s₂, e₂).
pub(crate) const KEY_LEN: usize = 2 * (RANK + WIDTH);
/// What a [`KeyProof`](crate::KeyProof) shows of ‖(s₁, e₁, s₂, e₂)‖².
pub const KEY_BOUND: u128 = chi_bound(KEY_LEN);
/// An amount that is proved in range is below 2^64.
pub(crate) const AMOUNT_BITS: u32 = 64;

pub(crate) type Parameters = pqtadl_commit::Parameters<LedgerRing>;

/// A and B, the same for every ledger.
pub fn parameters() -> &'static pqtadl_commit::Parameters<LedgerRing> {
    static PARAMETERS: OnceBox<Parameters> = OnceBox::new();
    PARAMETERS.get_or_init(|| Box::new(Parameters::new("PQ-TaDL 1 commitments", RANK, WIDTH)))
}

/// The largest squared norm that `parts` polynomials from χ can have.
pub(crate) const fn chi_bound(parts: usize) -> u128 {
    (parts * DEGREE) as u128
}

/// The square of the largest noise coefficient in the difference of a full column and one more
/// commitment. Each adds an inner product of a key with randomness, and PoKW and PoC bound the norm
/// of both exactly. So this holds whatever the senders did.
const NOISE_SQUARED: u128 =
    KEY_BOUND * chi_bound(WIDTH + 2 * MAX_AUDITORS) * (COLUMN_BUDGET as u128 + 1).pow(2);

/// The largest noise coefficient, rounded up: 2^32.05.
pub(crate) const NOISE: u128 = NOISE_SQUARED.isqrt() + 1;

/// The bound on the squared norm of PoE's two noise polynomials. They draw on different halves of
/// the key, so together they are no longer than one with 256 such coefficients.
pub(crate) const NOISE_NORM_SQUARED: u128 = DEGREE as u128 * NOISE_SQUARED;

// Within the budget, an owner can always decrypt.
const _: () = assert!(NOISE <= Parameters::MAX_NOISE);

/// Checks that PoE cannot pass for two different values, given the norm that it proves.
///
/// If they differ by d, then d and Δ·d mod q are both within NOISE + `proved` of 0. Up to Δ − 2
/// the product does not wrap, since Δ·(Δ − 1) < q. So it is at least Δ, unless d is 0.
pub(crate) fn check_noise_budget(proved: u128) -> Result<(), Unsound> {
    if NOISE + proved <= (1 << Parameters::LOG_DELTA) - 2 { Ok(()) } else { Err(Unsound::Wraps) }
}
