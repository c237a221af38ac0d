//! The scheme's parameters, and the inequalities that they must satisfy.

use alloc::boxed::Box;
use core::ops::Range;

use once_cell::race::OnceBox;
use pqtadl_ring::{Matrix, Ring};
use pqtadl_sampling::Gaussian;
use pqtadl_zkp_core::{
    Binding, Constant, DEGREE, LedgerRing, Poly, PublicMatrix, Scalar, Slots, Unsound,
};
use pqtadl_zkp_etl::{MAX_AUDITORS, commitment_parameters};
// The keys are those of the paper's schemes. A head and s have `RANK` parts, and r has `WIDTH`.
pub(crate) use pqtadl_zkp_etl::{COMMITMENT_RANK as RANK, COMMITMENT_WIDTH as WIDTH, KEY_BOUND};

/// The assets in a lane.
pub const ASSETS: usize = 118;
/// The most accounts that a row lists.
pub const MAX_ACCOUNTS: usize = 64;
/// The most accounts that a bulk row lists. An auditor's cell has room for an entry of each.
pub const MAX_BULK_ACCOUNTS: usize = 24;
/// The most accounts that a hold lists. Whatever auditors they appoint later, its ending then has
/// at most [`MAX_READERS`] cells.
pub const MAX_HOLD_ACCOUNTS: usize = 24;
/// The most cells in a ciphertext: its accounts' and its auditors'.
pub const MAX_READERS: usize = 128;
/// The most rows in a transaction.
pub const MAX_ROWS: usize = 256;
/// The cells in a column at which its term must be closed. It stays readable with twice
/// [`MAX_ROWS`] more: those of the transaction that fills it, and those of a chain.
pub const COLUMN_BUDGET: u32 = 1 << 25;

/// The words of a message. Word j lies in the coefficients j and j + `WORDS`.
pub(crate) const WORDS: usize = DEGREE / 2;
/// The numbers in a serial, and in a nullifier.
pub(crate) const SERIAL_LEN: usize = 3;
/// The words of the serial, which follow those of the balances.
pub(crate) const SERIAL: Range<usize> = ASSETS..ASSETS + SERIAL_LEN;
/// The words of the record.
pub(crate) const RECORD: Range<usize> = SERIAL.end..WORDS;

/// The words of a bulk row's header: 1, and 2^`PLACE_BITS`·payer + asset.
pub(crate) const HEADER: Range<usize> = RECORD.start..RECORD.start + 2;
/// The words of an account's entry in a bulk row: its amount, and the four of its key L.
pub(crate) const ENTRY: Range<usize> = HEADER.end..WORDS;
pub(crate) const ENTRY_LEN: usize = ENTRY.end - ENTRY.start;
/// The bits that an asset's place takes.
pub(crate) const PLACE_BITS: usize = ASSETS.next_power_of_two().ilog2() as usize;

// An auditor's table of entries ends before the header. A hold's ending has room for its readers.
const _: () = assert!(ENTRY_LEN == 5 && MAX_BULK_ACCOUNTS * ENTRY_LEN <= HEADER.start);
const _: () = assert!(MAX_HOLD_ACCOUNTS * (1 + MAX_AUDITORS) <= MAX_READERS);

/// The gadget is g = 2^`SCALE_BITS` + 2^(2·`SCALE_BITS`)·X^128.
pub(crate) const SCALE_BITS: u32 = 33;
/// A word is read exactly while the noise on its coefficients is below 2^`NOISE_BITS`.
pub(crate) const NOISE_BITS: u32 = 64;
/// A word that is read has a magnitude below 2^`WORD_LIMIT_BITS`: at most twice a record's.
pub(crate) const WORD_LIMIT_BITS: u32 = 65;
/// The low bits of a cell's coefficients that are rounded away.
pub(crate) const ROUNDED_BITS: u32 = 18;

// Reading is exact. Neither 2^33·n₁ − n₂ nor 2^33·w + n₁ wraps, and the first gives n₁ to within
// less than half of 2^33.
const _: () = {
    let (half, noise) = (LedgerRing::MODULUS / 2, 1 << NOISE_BITS);
    assert!((noise << SCALE_BITS) + noise < half);
    assert!((1 << (WORD_LIMIT_BITS + SCALE_BITS)) + noise < half);
    assert!((noise >> SCALE_BITS) + 1 < 1 << (SCALE_BITS - 1));
};

// A proved reading has one word. Two words are within 2^66, and their noises within 2^65. The first
// coefficient cannot wrap, so it puts the words within 2^32. Then the second cannot, and a
// difference of 1 would move it by more than any noise.
const _: () = {
    let (q, noises) = (LedgerRing::MODULUS, 2 << NOISE_BITS);
    assert!((2 << (WORD_LIMIT_BITS + SCALE_BITS)) + noises < q);
    assert!((noises >> SCALE_BITS << (2 * SCALE_BITS)) + noises < q);
    assert!(1 << (2 * SCALE_BITS) >= noises);
};

/// The distribution of r.
pub(crate) const RANDOMNESS: Gaussian = gaussian(3);
/// The distribution of each f.
pub(crate) const FLOOD: Gaussian = gaussian(18);
/// The bound on ‖r‖²: 1.3 times its mean, which an honest r passes less than once in 2^240.
pub(crate) const RANDOMNESS_BOUND: u128 = (WIDTH * DEGREE) as u128 * variance(RANDOMNESS) * 13 / 10;
/// The bound on ‖r‖² in a bulk row: 1.24 times its mean, which an honest r passes less than once
/// in 2^160. With the other bound, the longer witness would need twice the σ.
pub(crate) const BULK_RANDOMNESS_BOUND: u128 =
    (WIDTH * DEGREE) as u128 * variance(RANDOMNESS) * 124 / 100;

// So a column's noise budget, which is derived from the larger bound, covers bulk rows too.
const _: () = assert!(BULK_RANDOMNESS_BOUND <= RANDOMNESS_BOUND);

/// The bound on ‖f‖² for all readers together, with their rounding errors, which add a twelfth to
/// the mean. An honest f passes it less than once in 2^43 for one reader, and 2^86 for two.
pub(crate) const fn flood_bound(readers: usize) -> u128 {
    (2 * readers * DEGREE) as u128 * variance(FLOOD)
}

const fn gaussian(log_sigma: u32) -> Gaussian {
    match Gaussian::new(log_sigma) {
        Ok(gaussian) => gaussian,
        Err(_) => panic!("the sampler serves this width"),
    }
}

const fn variance(gaussian: Gaussian) -> u128 {
    1 << (2 * gaussian.log_sigma())
}

/// The variance σ² that hints leave r, as a fraction.
///
/// A reader with a crafted key sees eᵀr + f, a hint on r. By Hint-MLWE (Kim, Lee, Seo and Song,
/// 2023), the hints of all readers leave r a width σ with 1/σ² = 2·(1/σ_r² + B/σ_f²), where B bounds
/// the square of the factor by which their e together stretch a vector.
pub(crate) const HINTED_VARIANCE: (u128, u128) = {
    let (r, f) = (variance(RANDOMNESS), variance(FLOOD));
    let stretch = (MAX_READERS * DEGREE) as u128 * KEY_BOUND;
    (r * f, 2 * (f + stretch * r))
};

// That width is 4.2, and must be at least 3.2.
const _: () = assert!(10 * 10 * HINTED_VARIANCE.0 >= 32 * 32 * HINTED_VARIANCE.1);

/// The most cells that any view of a column sums.
pub(crate) const MAX_SUMMED: u128 = COLUMN_BUDGET as u128 + 2 * MAX_ROWS as u128;

/// No proved cell has noise of 2^`CELL_NOISE_BITS`, since [`MAX_SUMMED`] of them can still be read.
pub(crate) const CELL_NOISE_BITS: u32 = NOISE_BITS - MAX_SUMMED.ilog2();

/// The most noise that one cell adds to a coefficient, whatever its sender does, given the norm
/// that its proof shows for f. The rest is eᵀr, and the norms of both are proved exactly.
pub(crate) const fn noise_of_one_cell(proved: u128) -> u128 {
    proved + (KEY_BOUND * RANDOMNESS_BOUND).isqrt() + 1
}

/// Checks that a full column of cells with this proved norm can still be read. The most readers
/// give 2^38.4 for a cell and 2^63.4 for a column.
pub(crate) fn check_noise_budget(proved: u128) -> Result<(), Unsound> {
    match noise_of_one_cell(proved) * MAX_SUMMED < 1 << NOISE_BITS {
        true => Ok(()),
        false => Err(Unsound::Wraps),
    }
}

/// The parts of pk₁ that a proof uses.
pub(crate) const KEY_EQUATIONS: usize = 4;

/// Checks that a key has one s with this proved norm. A second, less the true one, would solve
/// Module-SIS with [`KEY_EQUATIONS`] rows, within the norm that the engine allows for fewer.
pub(crate) fn check_key_binding(proved: u128) -> Result<(), Unsound> {
    const { assert!(KEY_EQUATIONS >= pqtadl_zkp_core::security::BINDING_ROWS) };
    let log_limit = Binding::ThreeRows.log_limit();
    match proved + KEY_BOUND.isqrt() < 1 << log_limit {
        true => Ok(()),
        false => Err(Unsound::Binding { log_limit }),
    }
}

/// A, which keys and heads share with the paper's schemes.
pub(crate) fn matrix_a() -> &'static PublicMatrix {
    commitment_parameters().a()
}

/// B, which the new serial shares with the paper's schemes.
pub(crate) fn matrix_b() -> &'static PublicMatrix {
    commitment_parameters().b()
}

/// T, whose entry i is X^(5i − 123). It moves an account's entry to line i of an auditor's table.
pub(crate) fn table_shifts() -> &'static PublicMatrix {
    static MATRIX: OnceBox<PublicMatrix> = OnceBox::new();
    MATRIX.get_or_init(|| {
        let shift = |position: usize| {
            let mut back = Poly::zero();
            back.set(ENTRY.start - ENTRY_LEN * position, Scalar::ONE);
            back.conjugate().into_slots()
        };
        let shifts = (0..MAX_BULK_ACCOUNTS).map(shift).collect();
        Box::new(Matrix::from_entries(1, MAX_BULK_ACCOUNTS, shifts).into())
    })
}

/// The ring elements that every statement uses. A transcript holds them by one digest.
#[derive(Clone, Copy)]
pub(crate) enum Fixed {
    /// 1/2.
    Half,
    /// X^128.
    HalfTurn,
    /// g.
    Gadget,
    /// g/2, which turns 2b into g·b.
    PerPayer,
    /// g/(2·X^128), which turns 2·X^128·p into g·p.
    PerPayee,
    /// conj(Σ X^j), which puts the sum of all coefficients in the constant one.
    Count,
    /// conj(Σ j·X^j), which puts there the sum of each coefficient times its place.
    Place,
}

impl Fixed {
    pub(crate) fn constant(self) -> Constant<'static> {
        Constant::entry(Self::matrix(), 0, self as usize)
    }

    pub(crate) fn slots(self) -> &'static Slots {
        Self::matrix().entry(0, self as usize)
    }

    fn matrix() -> &'static PublicMatrix {
        static MATRIX: OnceBox<PublicMatrix> = OnceBox::new();
        MATRIX.get_or_init(|| {
            let binomial = |constant: i128, halfway: i128| {
                let mut poly = Poly::constant(constant.into());
                poly.set(WORDS, halfway.into());
                poly
            };
            let (half, [low, high]) =
                (Scalar::from(2).invert(), [1, 2].map(|k| 1 << (k * SCALE_BITS)));
            let entries = [
                Poly::constant(half),
                binomial(0, 1),
                binomial(low, high),
                binomial(low / 2, high / 2),
                binomial(high / 2, -low / 2),
                Poly::from_fn(|_| Scalar::ONE).conjugate(),
                Poly::from_fn(|j| (j as u64).into()).conjugate(),
            ];
            let (len, entries) = (entries.len(), entries.into_iter().map(Poly::into_slots));
            Box::new(Matrix::from_entries(1, len, entries.collect()).into())
        })
    }
}
