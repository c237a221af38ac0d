//! Serials and nullifiers, which keep a column from being spent from twice in one state.

use alloc::format;
use alloc::vec::Vec;
use core::array;

use blake3::{Hash, Hasher};
use pqtadl_ring::Ring;
use pqtadl_ring::secret::declassify;

use pqtadl_zkp_core::{LedgerRing, PublicMatrix, Scalar, Slots};
use pqtadl_zkp_etl::SecretKey;
use zeroize::Zeroizing;

use crate::bits::low_word;
use crate::flags::any_of;
use crate::setting::classes;
use crate::suite::{RANK, SERIAL_LEN, matrix_b};
use crate::words::{Opened, Reading};
use crate::{Account, Column, Head, Role};

/// The bits of a residue below its top 64.
pub(crate) const LOW_BITS: usize = 36;

// Unless N is 2^64 − 1, 2^36·N + low is below q, so a residue has one nullifier.
const _: () = assert!((u64::MAX as u128) << LOW_BITS <= LedgerRing::MODULUS);

/// Three public residues.
pub(crate) type Offsets = [Scalar; SERIAL_LEN];

/// Three secret residues, whose top 64 bits are a serial or a nullifier.
pub(crate) type Residues = Zeroizing<[Scalar; SERIAL_LEN]>;

/// The top 64 of a residue's 100 bits.
pub(crate) fn top(residue: Scalar) -> u64 {
    low_word(residue.value().cast_signed() >> LOW_BITS)
}

/// What a spend publishes of its column's serial. Any two spends from one account's column, in one
/// term and with none of its own between them, have the same. Nobody else can tell whose it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nullifier(pub(crate) [u64; SERIAL_LEN]);

impl Nullifier {
    /// The length of the encoding.
    pub const BYTES: usize = 8 * SERIAL_LEN;

    /// The one encoding.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        array::from_fn(|i| self.0[i / 8].to_le_bytes()[i % 8])
    }

    /// The nullifier that these bytes encode.
    pub fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        Self(array::from_fn(|j| u64::from_le_bytes(bytes.as_chunks().0[j])))
    }

    /// Whether no number is 2^64 − 1. With that one, 2^36·N + low can pass q, so a residue could
    /// have two nullifiers.
    pub fn is_valid(&self) -> bool {
        !self.0.contains(&u64::MAX)
    }

    /// The nullifier that an account's next spend from this column will have.
    pub fn next(
        ledger: &[u8; 32],
        lane: u32,
        account: Account<'_>,
        own: Column<'_>,
        key: &SecretKey,
    ) -> Self {
        let serial = Opened::new(own.opened(key, Role::Owner)).serial();
        let keys = NullifierKeys::new(ledger, lane, &[account]);
        Self::of(&keys.residues(&[1], Role::Owner.secret(key), &serial))
    }

    pub(crate) fn of(residues: &Residues) -> Self {
        Self(declassify(residues.map(top), "the secret key hides the serial"))
    }
}

/// The public G and H′ of a row's accounts. An account's tag is Gᵀs + H′.
pub(crate) struct NullifierKeys {
    /// For each term that some accounts are in: G, and their positions.
    pub(crate) by_term: Vec<(PublicMatrix, Vec<usize>)>,
    /// H′ for each account. It keeps a key from being chosen to collide with another's.
    pub(crate) offsets: Vec<Offsets>,
}

impl NullifierKeys {
    pub(crate) fn new(ledger: &[u8; 32], lane: u32, accounts: &[Account<'_>]) -> Self {
        let start = format!("PQ-TaDL 1 row nullifier {} {lane}", Hash::from(*ledger).to_hex());
        let of_term = |class: Vec<usize>| {
            (PublicMatrix::expand(&format!("{start} {}", accounts[class[0]].term), 1, RANK), class)
        };
        let offset = |Account { number, term, key }: &Account<'_>| {
            let (lane, term, number) =
                (lane.to_le_bytes(), term.to_le_bytes(), number.to_le_bytes());
            let input = [&ledger[..], &lane, &term, &number, &key.fingerprint()].concat();
            hash_to_offsets("PQ-TaDL 1 row nullifier offset", &input)
        };
        let terms = classes(accounts.len(), |i, j| accounts[i].term == accounts[j].term);
        Self {
            by_term: terms.into_iter().map(of_term).collect(),
            offsets: accounts.iter().map(offset).collect(),
        }
    }

    /// The first coefficients of Σ bᵢ·(Gᵢᵀs + H′ᵢ), plus 2^36 times the serial.
    pub(crate) fn residues(
        &self,
        payer: &[i64],
        s: &[Slots],
        serial: &[Reading; SERIAL_LEN],
    ) -> Residues {
        let terms = self.by_term.iter().map(|(g, class)| g.row(0).dot(s) * any_of(payer, class));
        let tag = terms.sum::<Slots>().into_poly();
        Zeroizing::new(array::from_fn(|j| {
            let offsets = self.offsets.iter().zip(payer).map(|(h, &b)| h[j] * Scalar::from(b));
            tag.get(j) + offsets.sum() + Scalar::from(serial[j].word << LOW_BITS)
        }))
    }
}

/// Uniform residues: the low 100 bits of each 16 bytes of a hash, passing over those of q or more.
fn hash_to_offsets(purpose: &str, input: &[u8]) -> Offsets {
    let (mut output, mut bytes) =
        (Hasher::new_derive_key(purpose).update(input).finalize_xof(), [0; 16]);
    array::from_fn(|_| {
        loop {
            output.fill(&mut bytes);
            if let Some(residue) =
                Scalar::new(u128::from_le_bytes(bytes) & ((1 << LedgerRing::BITS) - 1))
            {
                break residue;
            }
        }
    })
}

/// H(head).
pub(crate) fn serial_offset(head: &Head) -> Offsets {
    hash_to_offsets("PQ-TaDL 1 row serial", &head.to_bytes())
}

/// The first coefficients of Bᵀr + H(head), whose tops are the payer's new serial. A payer that
/// could choose it could steer its next nullifier onto one that it saw in flight.
pub(crate) fn new_serial(r: &[Slots], offset: &Offsets) -> Residues {
    let fresh = matrix_b().row(0).dot(r).into_poly();
    Zeroizing::new(array::from_fn(|j| fresh.get(j) + offset[j]))
}
