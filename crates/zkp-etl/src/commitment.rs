//! The extractable commitment, at the suite's parameters.

use alloc::vec::Vec;

use pqtadl_ring::secret::wipe;
use pqtadl_ring::{Ring, Vector};
use pqtadl_sampling::chi;
use pqtadl_zkp_core::{LedgerRing, Short};
use zeroize::ZeroizeOnDrop;

use crate::suite::{RANK, WIDTH, parameters};
use crate::{AccountKeys, Entropy, Error, MAX_AUDITORS, Transcript, Value};

/// The paper's com: a [`Value`] that its owner and auditors can read. A column is a sum of them.
///
/// ```
/// use pqtadl_zkp_etl::*;
/// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
///
/// let key = SecretKey::generate(&mut rng);
/// let (keys, entropy) = (AccountKeys::new(key.public().clone(), vec![])?, key.entropy(&mut rng));
/// let (first, _) = Commitment::new(&Transcript::new("first"), &keys, &Value::single(70), &entropy);
/// let (second, _) = Commitment::new(&Transcript::new("second"), &keys, &Value::single(-20), &entropy);
/// assert_eq!(key.extract(&first.checked_add(&second)?, Reader::Owner)?, Value::single(50));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commitment(pub(crate) pqtadl_commit::Commitment<LedgerRing>);

/// A commitment's value and randomness. Secret, and wiped on drop.
#[derive(Clone, Debug)]
pub struct Opening {
    pub(crate) value: Value,
    /// r, and then each auditor's f₁ and f₂.
    pub(crate) randomness: Vector<Short>,
}

impl Commitment {
    /// Commits to a value. The randomness is derived from all four arguments, so give each
    /// commitment a context of its own.
    pub fn new(
        context: &Transcript,
        keys: &AccountKeys,
        value: &Value,
        entropy: &Entropy,
    ) -> (Self, Opening) {
        let (mut context, mut entropy, mut bytes) = (context.clone(), entropy.clone(), Vec::new());
        keys.absorb_into(&mut context);
        value.0.encode(&mut bytes);
        entropy.mix("value", &bytes);
        wipe(&mut bytes, 0);
        let parts = WIDTH + 2 * keys.auditors().len();
        let randomness = chi(parts, &mut entropy.stream(&context, "commitment"));
        Self::with_randomness(keys, value, randomness)
    }

    pub(crate) fn with_randomness(
        keys: &AccountKeys,
        value: &Value,
        randomness: Vector<Short>,
    ) -> (Self, Opening) {
        let opening = pqtadl_commit::Opening { value: value.0.clone(), randomness };
        let auditors: Vec<_> = keys.auditors().iter().map(|key| &*key.0).collect();
        let commitment = parameters().commit_with(&keys.owner().0, &auditors, &opening);
        let commitment = commitment.expect("keys and randomness have the suite's dimensions");
        (Self(commitment), Opening { value: Value(opening.value), randomness: opening.randomness })
    }

    /// An empty column.
    pub fn zero(auditors: usize) -> Result<Self, Error> {
        Error::unless_within("auditors", 0..=MAX_AUDITORS, auditors)?;
        Ok(Self(parameters().zero(auditors)))
    }

    /// The length of the encoding, for this many auditors.
    pub const fn size(auditors: usize) -> usize {
        (RANK + 3 + 2 * auditors) * LedgerRing::BYTES
    }

    /// How many auditors have rows.
    pub fn auditors(&self) -> usize {
        self.0.auditors()
    }

    /// The commitment to the sum. An error if the two have different numbers of auditors.
    pub fn checked_add(&self, other: &Self) -> Result<Self, Error> {
        Ok(Self(self.0.checked_add(&other.0)?))
    }

    /// The one encoding.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The commitment that these bytes encode. Their length gives the number of auditors.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let auditors = bytes.len().saturating_sub(Self::size(0)) / (2 * LedgerRing::BYTES);
        Ok(Self(parameters().decode_commitment(auditors.min(MAX_AUDITORS), bytes)?))
    }
}

impl Opening {
    /// The value that is committed to.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The randomness r, without the auditors' f.
    pub(crate) fn r(&self) -> &[Short] {
        &self.randomness[..WIDTH]
    }
}

impl ZeroizeOnDrop for Opening {}
