//! Sealing a key's seed under a passphrase: Argon2id, then ChaCha20-Poly1305.

use std::fmt;
use std::ops::RangeInclusive;

use argon2::{Algorithm, Argon2, Block, Params, Version};
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};
use rand_core::CryptoRng;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::FormatError;

/// The text that protects a key file. Wiped on drop, and never printed.
#[derive(Clone)]
pub struct Passphrase(Zeroizing<String>);

impl From<String> for Passphrase {
    /// Takes the text in Unicode's composed form (NFC), so that keyboards which encode an accent
    /// differently open the same file.
    fn from(text: String) -> Self {
        let text = Zeroizing::new(text);
        // NFC at most triples a text, so the buffer never moves and leaves no copy.
        let mut composed = Zeroizing::new(String::with_capacity(3 * text.len()));
        composed.extend(text.nfc());
        Self(composed)
    }
}

impl Passphrase {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Debug for Passphrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Passphrase(..)")
    }
}

/// Argon2id's memory in KiB, passes and lanes for new files: RFC 9106's second recommendation.
const COST: [u32; 3] = [64 * 1024, 3, 4];

/// The costs that a file may ask for. Without a ceiling a crafted file could exhaust the machine.
const ALLOWED_COST: [(&str, RangeInclusive<u32>); 3] =
    [("KiB of memory", 8 * 1024..=1024 * 1024), ("passes", 1..=16), ("lanes", 1..=16)];

/// A seed, encrypted.
#[derive(Clone)]
pub(super) struct Sealed {
    cost: [u32; 3],
    salt: [u8; 16],
    nonce: [u8; 12],
    ciphertext: [u8; 32],
    tag: [u8; 16],
}

impl Sealed {
    /// Encrypts `seed`. The tag also covers `header`, the bytes of the file before this part.
    pub(super) fn new(
        header: &[u8],
        seed: &[u8; 32],
        passphrase: &Passphrase,
        rng: &mut impl CryptoRng,
    ) -> Self {
        let mut sealed =
            Self { cost: COST, salt: [0; 16], nonce: [0; 12], ciphertext: *seed, tag: [0; 16] };
        rng.fill_bytes(&mut sealed.salt);
        rng.fill_bytes(&mut sealed.nonce);
        sealed.tag = sealed
            .cipher(passphrase)
            .encrypt_inout_detached(
                &sealed.nonce.into(),
                header,
                (&mut sealed.ciphertext[..]).into(),
            )
            .expect("32 bytes are within the cipher's limit")
            .into();
        sealed
    }

    pub(super) fn open(
        &self,
        header: &[u8],
        passphrase: &Passphrase,
    ) -> Result<Zeroizing<[u8; 32]>, FormatError> {
        let mut seed = Zeroizing::new(self.ciphertext);
        self.cipher(passphrase)
            .decrypt_inout_detached(
                &self.nonce.into(),
                header,
                (&mut seed[..]).into(),
                &self.tag.into(),
            )
            .map_err(|_| FormatError::WrongPassphrase)?;
        Ok(seed)
    }

    fn cipher(&self, passphrase: &Passphrase) -> ChaCha20Poly1305 {
        let [memory, passes, lanes] = self.cost;
        let params =
            Params::new(memory, passes, lanes, Some(32)).expect("the cost is an allowed one");
        let mut blocks = Zeroizing::new(vec![Block::new(); params.block_count()]);
        let mut key = Zeroizing::new([0; 32]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(
                passphrase.0.as_bytes(),
                &self.salt,
                &mut *key,
                &mut *blocks,
            )
            .expect("a passphrase is shorter than 4 GiB");
        ChaCha20Poly1305::new((&*key).into())
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let cost = self.cost.map(u32::to_le_bytes);
        [cost.as_flattened(), &self.salt, &self.nonce, &self.ciphertext, &self.tag].concat()
    }

    pub(super) fn from_bytes(mut bytes: &[u8]) -> Result<Self, FormatError> {
        let rest = &mut bytes;
        let cost = [take(rest)?, take(rest)?, take(rest)?].map(u32::from_le_bytes);
        for (asked, (unit, allowed)) in cost.into_iter().zip(ALLOWED_COST) {
            if !allowed.contains(&asked) {
                return Err(FormatError::Cost { unit, asked, allowed });
            }
        }
        let (salt, nonce, ciphertext) = (take(rest)?, take(rest)?, take(rest)?);
        let tag = bytes.try_into().map_err(|_| FormatError::Damaged)?;
        Ok(Self { cost, salt, nonce, ciphertext, tag })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], FormatError> {
    let (field, rest) = bytes.split_first_chunk().ok_or(FormatError::Damaged)?;
    *bytes = rest;
    Ok(*field)
}
