//! Encrypting what a wallet keeps on disk, under a key that its secret key gives.

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305};
use rand_core::Rng;
use zeroize::Zeroizing;

use crate::system_rng;

/// Seals bytes as a random nonce, the ciphertext and a tag. The tag also covers the name of the
/// place that holds them.
pub(crate) struct Sealer(XChaCha20Poly1305);

impl Sealer {
    pub(crate) fn new(seed: &[u8; 32]) -> Self {
        let key = Zeroizing::new(blake3::derive_key("pqtadl 1 journal notes", seed));
        Self(XChaCha20Poly1305::new((&*key).into()))
    }

    pub(crate) fn seal(&self, place: &str, mut bytes: Vec<u8>) -> Vec<u8> {
        let mut nonce = [0; 24];
        system_rng().fill_bytes(&mut nonce);
        let tag = self
            .0
            .encrypt_inout_detached(&nonce.into(), place.as_bytes(), (&mut bytes[..]).into())
            .expect("a note is within the cipher's limit");
        [&nonce[..], &bytes, &tag].concat()
    }

    pub(crate) fn open(&self, place: &str, sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, rest) = sealed.split_first_chunk::<24>()?;
        let (ciphertext, tag) = rest.split_last_chunk::<16>()?;
        let mut bytes = Zeroizing::new(ciphertext.to_vec());
        let buffer = (&mut bytes[..]).into();
        self.0.decrypt_inout_detached(nonce.into(), place.as_bytes(), buffer, tag.into()).ok()?;
        Some(bytes)
    }
}
