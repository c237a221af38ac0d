//! The key encapsulation of an envelope: a seed for one party, with no proof.

use alloc::vec::Vec;

use pqtadl_ring::secret::mask;
use pqtadl_sampling::{Stream, chi};
use pqtadl_zkp_core::Poly;
use pqtadl_zkp_etl::{PublicKey, SecretKey};
use subtle::{Choice, ConstantTimeEq};
use zeroize::Zeroizing;

use crate::bits::low_word;
use crate::suite::WIDTH;
use crate::words::Opened;
use crate::{Ciphertext, Column, Error, Role};

/// A 256-bit seed, encrypted for one party and one transaction.
///
/// No proof comes with it, so its randomness follows from the seed, and the party encrypts again
/// what it reads before anything depends on it: the transform of Fujisaki and Okamoto.
///
/// ```
/// use pqtadl_zkp_row::{Capsule, SecretKey};
///
/// let key = SecretKey::from_seed(&[1; 32]);
/// let capsule = Capsule::seal(key.public(), &[2; 32], &[3; 32]);
/// let (seed, valid) = capsule.open(&key, &[2; 32]);
/// assert!(bool::from(valid) && *seed == [3; 32]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capsule(pub(crate) Ciphertext);

impl Capsule {
    /// The length of the encoding.
    pub const BYTES: usize = Ciphertext::wire_len(1);

    /// Encrypts a fresh, uniform seed.
    pub fn seal(party: &PublicKey, transaction: &[u8; 32], seed: &[u8; 32]) -> Self {
        Self(encrypt(party, transaction, seed).publish())
    }

    /// The seed, and whether this is its capsule for this key and transaction. If it is not, the
    /// seed is all zeros. Any capsule takes the same time, and may come from anyone.
    pub fn open(&self, key: &SecretKey, transaction: &[u8; 32]) -> (Zeroizing<[u8; 32]>, Choice) {
        let column = Column { head: &self.0.head, cell: &self.0.cells[0] };
        let (opened, mut seed) =
            (Opened::new(column.opened(key, Role::Owner)), Zeroizing::new([0; 32]));
        for (place, bytes) in seed.as_chunks_mut().0.iter_mut().enumerate() {
            *bytes = low_word(opened.read(place).word).to_le_bytes();
        }
        let valid = encrypt(key.public(), transaction, &seed).ct_eq(&self.0);
        seed.iter_mut().for_each(|byte| *byte &= mask(valid).to_le_bytes()[0]);
        (seed, valid)
    }

    /// The one encoding.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_wire()
    }

    /// The capsule that these bytes encode.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ciphertext::from_wire(1, bytes).map(Self)
    }
}

/// r and f come from χ, which reads a fixed number of bytes. The Gaussian sampler's time follows
/// its seed, and would tell whoever crafted a capsule what it decoded to.
fn encrypt(party: &PublicKey, transaction: &[u8; 32], seed: &[u8; 32]) -> Ciphertext {
    let input = [&b"PQ-TaDL 1 row capsule"[..], transaction, &party.fingerprint()].concat();
    let mut coins = Stream::new(seed, &input);
    let (r, f) = (chi(WIDTH, &mut coins).to_slots(), chi(1, &mut coins));
    let mut message = Poly::zero();
    for (place, &bytes) in seed.as_chunks().0.iter().enumerate() {
        message.set(place, u64::from_le_bytes(bytes).into());
    }
    let mut ciphertext = Ciphertext::start(&r);
    ciphertext.push(Role::Owner.public(party), &r, &f[0], &message.into_slots());
    ciphertext
}
