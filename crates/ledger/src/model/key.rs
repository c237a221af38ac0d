//! A public key with the proof that it is well formed: what one party hands to another.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_zkp_etl::{KeyProof, PublicKey, SecretKey};
use rand_core::CryptoRng;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Fingerprint, FormatError, ProofKind,
    codec::{self, Bytes},
};

/// A public key and its PoKW, which has been verified. This is the content of a public key file.
///
/// ```
/// use pqtadl_ledger::{ProvenKey, SecretKey};
///
/// let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
/// let secret = SecretKey::generate(rng);
/// let file = ProvenKey::new(&secret, rng)?.to_bytes();
/// assert_eq!(ProvenKey::from_bytes(&file)?.key(), secret.public());
/// # Ok::<(), pqtadl_ledger::Error>(())
/// ```
#[derive(Clone)]
pub struct ProvenKey {
    key: PublicKey,
    encoded: Vec<u8>,
    proof: KeyProof,
}

impl ProvenKey {
    /// Proves that `secret`'s public key is well formed.
    pub fn new(secret: &SecretKey, rng: &mut (impl CryptoRng + ?Sized)) -> Result<Self, Error> {
        let proof = KeyProof::prove(secret, &secret.entropy(rng)).map_err(Error::Prover)?;
        Ok(Self { key: secret.public().clone(), encoded: secret.public().to_bytes(), proof })
    }

    /// Reads a public key file, and verifies its proof.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let part: KeyPart<'_> = codec::KEY.open(bytes)?.last()?;
        Ok(Self { key: part.verify()?, encoded: part.key.0.into(), proof: part.proof() })
    }

    /// Whether `bytes` start as a public key file does.
    pub fn recognises(bytes: &[u8]) -> bool {
        codec::KEY.recognises(bytes)
    }

    /// The content of a public key file.
    pub fn to_bytes(&self) -> Vec<u8> {
        codec::KEY.encode(&self.part())
    }

    /// The key.
    pub fn key(&self) -> &PublicKey {
        &self.key
    }

    /// The key's fingerprint.
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint::of(&self.key)
    }

    /// The key and its proof as an entry holds them.
    pub fn part(&self) -> KeyPart<'_> {
        KeyPart { key: Bytes(&self.encoded), proof: Bytes(self.proof.as_bytes()) }
    }
}

impl fmt::Debug for ProvenKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProvenKey({})", self.fingerprint())
    }
}

/// A key and its PoKW as a file or an entry holds them, not yet verified.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct KeyPart<'a> {
    #[serde(borrow)]
    pub(crate) key: Bytes<'a>,
    pub(crate) proof: Bytes<'a>,
}

impl KeyPart<'_> {
    fn parse(&self) -> Result<PublicKey, FormatError> {
        PublicKey::from_bytes(self.key.0).map_err(FormatError::malformed)
    }

    fn proof(&self) -> KeyProof {
        KeyProof::from_bytes(self.proof.0.into())
    }

    /// The key's fingerprint.
    pub fn fingerprint(&self) -> Result<Fingerprint, FormatError> {
        Ok(Fingerprint::of(&self.parse()?))
    }

    /// The key, if its proof holds.
    pub fn verify(&self) -> Result<PublicKey, Error> {
        let key = self.parse()?;
        self.proof().verify(&key).map_err(ProofKind::Key.failed())?;
        Ok(key)
    }
}

/// The fingerprint of each of `keys`, in order.
pub(crate) fn fingerprints(keys: &[KeyPart<'_>]) -> Result<Vec<Fingerprint>, FormatError> {
    keys.iter().map(KeyPart::fingerprint).collect()
}
