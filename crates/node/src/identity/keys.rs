//! ML-DSA-65 (FIPS 204) keys and signatures, and the files that hold the keys.
//!
//! Simplex takes two different signatures on one vote for equivocation, so signing must be
//! deterministic, which `ml-dsa` offers and AWS-LC does not. Verifying is the commoner step, and
//! AWS-LC does it with vector instructions.

use std::{fmt, ops::Deref, path::Path, sync::Arc};

use aws_lc_rs::signature::{ML_DSA_65, UnparsedPublicKey};
use bytes::BufMut;
use commonware_codec::{Buf, FixedSize, Read, ReadExt, Write};
use commonware_cryptography::{Signer, Verifier};
use commonware_math::algebra::Random;
use commonware_utils::{Array, Span, sequence::FixedBytes, union_unique};
use ml_dsa::{Keypair, MlDsa65, Seed, SigningKey};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::{
    error::Error,
    files::{self, Access},
};

const SECRET_HEADER: &str = "pqtadl-node-secret-key/1 ";
const PUBLIC_HEADER: &str = "pqtadl-node-public-key/1 ";

/// A node's identity, as FIPS 204 encodes it.
pub(crate) type PublicKey = Encoded<1952>;

/// A signature, as FIPS 204 encodes it.
pub(crate) type Signature = Encoded<3309>;

/// `N` public bytes that are cheap to clone.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Encoded<const N: usize>(Arc<FixedBytes<N>>);

impl<const N: usize> From<[u8; N]> for Encoded<N> {
    fn from(bytes: [u8; N]) -> Self {
        Self(Arc::new(FixedBytes::new(bytes)))
    }
}

impl<const N: usize> Deref for Encoded<N> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> AsRef<[u8]> for Encoded<N> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

/// Shows a fingerprint: the first 16 bytes of the BLAKE3 hash.
impl<const N: usize> fmt::Display for Encoded<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&blake3::hash(self).to_hex()[..32])
    }
}

impl<const N: usize> fmt::Debug for Encoded<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<const N: usize> FixedSize for Encoded<N> {
    const SIZE: usize = N;
}

impl<const N: usize> Write for Encoded<N> {
    fn write(&self, buf: &mut impl BufMut) {
        buf.put_slice(self);
    }
}

impl<const N: usize> Read for Encoded<N> {
    type Cfg = ();

    fn read_cfg(buf: &mut impl Buf, (): &()) -> Result<Self, commonware_codec::Error> {
        FixedBytes::read(buf).map(|bytes| Self(Arc::new(bytes)))
    }
}

impl<const N: usize> Span for Encoded<N> {}
impl<const N: usize> Array for Encoded<N> {}
impl commonware_cryptography::Signature for Signature {}
impl commonware_cryptography::PublicKey for PublicKey {}

impl PublicKey {
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Ok(Self::from(*read_key_file(path, PUBLIC_HEADER, "a node's public key")?))
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Error> {
        write_key_file(path, PUBLIC_HEADER, self, Access::Public)
    }
}

impl Verifier for PublicKey {
    type Signature = Signature;

    fn verify(&self, namespace: &[u8], message: &[u8], signature: &Signature) -> bool {
        let message = union_unique(namespace, message);
        UnparsedPublicKey::new(&ML_DSA_65, self).verify(&message, signature).is_ok()
    }
}

/// A node's secret key. It signs votes and handshakes, and can neither read nor move money.
#[derive(Clone)]
pub(crate) struct NodeKey {
    secret: Arc<SigningKey<MlDsa65>>,
    public: PublicKey,
}

impl NodeKey {
    pub(crate) fn generate() -> Result<Self, Error> {
        Ok(Self::expand(&*files::random_secret()?))
    }

    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Ok(Self::expand(&*read_key_file(path, SECRET_HEADER, "a node's secret key")?))
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Error> {
        write_key_file(path, SECRET_HEADER, self.secret.as_seed(), Access::Private)
    }

    fn expand(seed: &[u8; 32]) -> Self {
        let secret = SigningKey::<MlDsa65>::from_seed(<&Seed>::from(seed));
        let public = PublicKey::from(secret.verifying_key().encode().0);
        Self { secret: Arc::new(secret), public }
    }
}

impl fmt::Debug for NodeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeKey").field("public", &self.public).finish_non_exhaustive()
    }
}

impl Random for NodeKey {
    fn random(mut rng: impl CryptoRng) -> Self {
        let mut seed = Zeroizing::new([0; 32]);
        rng.fill_bytes(&mut *seed);
        Self::expand(&seed)
    }
}

impl Signer for NodeKey {
    type Signature = Signature;
    type PublicKey = PublicKey;

    fn public_key(&self) -> PublicKey {
        self.public.clone()
    }

    /// Signs `message` behind `namespace` and its length, with FIPS 204's empty context string.
    fn sign(&self, namespace: &[u8], message: &[u8]) -> Signature {
        let message = union_unique(namespace, message);
        let signature = self.secret.expanded_key().sign_deterministic(&message, &[]);
        signature.expect("only a long context string fails").encode().0.into()
    }
}

/// A key file is one line: a header that names its kind and version, then hexadecimal digits.
fn write_key_file(path: &Path, header: &str, key: &[u8], access: Access) -> Result<(), Error> {
    let mut line = Zeroizing::new(vec![b'\n'; header.len() + 2 * key.len() + 1]);
    line[..header.len()].copy_from_slice(header.as_bytes());
    base16ct::lower::encode(key, &mut line[header.len()..]).expect("the line has room");
    files::create(path, &line, access)
}

fn read_key_file<const N: usize>(
    path: &Path,
    header: &str,
    expected: &'static str,
) -> Result<Zeroizing<[u8; N]>, Error> {
    let line = files::read_small(path)?;
    let mut key = Zeroizing::new([0; N]);
    line.trim_ascii()
        .strip_prefix(header.as_bytes())
        .filter(|digits| digits.len() == 2 * N)
        .and_then(|digits| base16ct::lower::decode(digits, &mut *key).ok())
        .ok_or_else(|| Error::WrongFile { path: path.into(), expected })?;
    Ok(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_is_deterministic_and_bound_to_key_namespace_and_message() {
        let key = NodeKey::from_seed(1);
        let signature = key.sign(b"ab", b"c");
        assert_eq!(signature, key.sign(b"ab", b"c"));
        assert!(key.public_key().verify(b"ab", b"c", &signature));
        assert!(!key.public_key().verify(b"a", b"bc", &signature));
        assert!(!key.public_key().verify(b"ab", b"d", &signature));
        assert!(!NodeKey::from_seed(2).public_key().verify(b"ab", b"c", &signature));
        assert!(!key.public_key().verify(b"ab", b"c", &[0; Signature::SIZE].into()));
    }

    #[test]
    fn key_files_come_back_whole_or_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let [secret, public, cut] = ["key", "pub", "cut"].map(|name| folder.path().join(name));
        let key = NodeKey::generate().unwrap();
        key.save(&secret).unwrap();
        key.public_key().save(&public).unwrap();
        assert_eq!(NodeKey::load(&secret).unwrap().public_key(), PublicKey::load(&public).unwrap());
        assert!(matches!(key.save(&secret), Err(Error::File(_))));
        assert!(matches!(NodeKey::load(&public), Err(Error::WrongFile { .. })));
        assert!(matches!(PublicKey::load(&secret), Err(Error::WrongFile { .. })));

        let line = std::fs::read(&secret).unwrap();
        for length in 0..line.trim_ascii().len() {
            std::fs::write(&cut, &line[..length]).unwrap();
            assert!(matches!(NodeKey::load(&cut), Err(Error::WrongFile { .. })));
        }
    }

    #[test]
    fn debug_shows_only_the_fingerprint() {
        let key = NodeKey::from_seed(1);
        assert_eq!(format!("{key:?}"), format!("NodeKey {{ public: {}, .. }}", key.public_key()));
    }
}
