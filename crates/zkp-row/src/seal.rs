//! The seal: a short commitment to a leg, which a proof can open.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array;

use once_cell::race::OnceBox;
use pqtadl_ring::{DecodeError, Ring, Vector};
use pqtadl_sampling::Stream;
use pqtadl_zkp_core::{DEGREE, LedgerRing, Poly, PublicMatrix, Short};
use rand_core::Rng;

use crate::bits::{self, Field};
use crate::suite::PLACE_BITS;
use crate::{Error, Leg};

/// The residues in a seal.
pub(crate) const RESIDUES: usize = 16;
/// The binary polynomials w that are sealed: the leg's numbers, K, and seven that K expands to.
pub(crate) const PARTS: usize = 9;

// The bits that K expands to outnumber the seal's by 192, so that they hide the rest.
const _: () = assert!((PARTS - 2) * DEGREE >= RESIDUES * LedgerRing::BITS + 192);

pub(crate) const PAYER: Field = Field { start: 0, width: 32 };
pub(crate) const PAYEE: Field = PAYER.then(32);
pub(crate) const ASSET: Field = PAYEE.then(PLACE_BITS);
pub(crate) const AMOUNT: Field = ASSET.then(64);
/// The words of K.
pub(crate) const KEY: [Field; 4] = [word(0), word(1), word(2), word(3)];

/// A word of the polynomials after the first.
const fn word(index: usize) -> Field {
    Field { start: DEGREE + 64 * index, width: 64 }
}

/// C, the same for every ledger.
pub(crate) fn matrix() -> &'static PublicMatrix {
    static MATRIX: OnceBox<PublicMatrix> = OnceBox::new();
    MATRIX.get_or_init(|| Box::new(PublicMatrix::expand("PQ-TaDL 1 row seal", RESIDUES, PARTS)))
}

/// w.
pub(crate) fn sealed_bits(leg: &Leg) -> Vector<Short> {
    let mut w = bits::zeros(PARTS * DEGREE);
    PAYER.put(&mut w, leg.payer);
    PAYEE.put(&mut w, leg.payee);
    ASSET.put(&mut w, leg.asset);
    AMOUNT.put(&mut w, leg.amount);
    // No row has a bit set here, so an asset past the lane's end never shares a row's seal.
    AMOUNT.then(1).put(&mut w, leg.asset >> ASSET.width);
    let mut blinding = Stream::new(&leg.key.0, b"PQ-TaDL 1 row seal blinding");
    for index in 0..(PARTS - 1) * DEGREE / 64 {
        let value = if index < KEY.len() { leg.key.word(index) } else { blinding.next_u64() };
        word(index).put(&mut w, value);
    }
    w
}

/// The constant coefficient of each part of C·w. It hides a leg from all who lack its key K, and
/// no other leg has the same.
///
/// ```
/// use pqtadl_zkp_row::{Leg, LegKey, Seal};
///
/// let leg = |amount| Leg { payer: 0, payee: 1, asset: 0, amount, key: LegKey([7; 32]) };
/// assert_ne!(Seal::of(&leg(30)), Seal::of(&leg(31)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Seal([u8; Self::BYTES]);

impl Seal {
    /// The length of the encoding.
    pub const BYTES: usize = RESIDUES * LedgerRing::BITS / 8;

    /// The seal of a leg.
    pub fn of(leg: &Leg) -> Self {
        Self::of_bits(&sealed_bits(leg))
    }

    pub(crate) fn of_bits(w: &Vector<Short>) -> Self {
        let (w, mut residues, mut bytes) = (w.to_slots(), Poly::zero(), Vec::new());
        (0..RESIDUES).for_each(|k| residues.set(k, matrix().row(k).dot(&w).into_poly().get(0)));
        residues.declassify("the bits that K expands to hide the leg");
        residues.encode(&mut bytes);
        Self(array::from_fn(|i| bytes[i]))
    }

    /// The one encoding.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        self.0
    }

    /// The seal that these bytes encode.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        DecodeError::check_length(bytes, Self::BYTES)?;
        let seal = Self(array::from_fn(|i| bytes[i]));
        seal.residues()?;
        Ok(seal)
    }

    /// The residues, as the first coefficients of a polynomial.
    pub(crate) fn residues(&self) -> Result<Poly, DecodeError> {
        let mut bytes = Vec::from(self.0);
        bytes.resize(LedgerRing::BYTES, 0);
        Poly::decode(&bytes)
    }
}
