//! Sealing a key's seeds under a passphrase: Argon2id, then ChaCha20-Poly1305.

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

/// What a file that was saved on Windows, or by `echo`, adds to a passphrase.
const BYTE_ORDER_MARK: char = '\u{feff}';
const LINE_ENDINGS: [&str; 3] = ["\r", "\r\n", "\n"];

impl From<String> for Passphrase {
    /// Takes the text in Unicode's composed form (NFC), so that keyboards which encode an accent
    /// differently open the same file. A byte-order mark before it and line endings after it are
    /// no part of it.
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
        self.visible().is_empty()
    }

    fn visible(&self) -> &str {
        self.0.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches(['\r', '\n'])
    }

    /// The texts under which a file may be sealed, likeliest first. Some key files are sealed
    /// under the text as it was given, with its mark or line ending.
    fn spellings(&self) -> Vec<Zeroizing<String>> {
        let ended = |ending| Zeroizing::new([self.visible(), ending].concat());
        let mut spellings = vec![ended(""), self.0.clone()];
        spellings.dedup();
        spellings.extend(LINE_ENDINGS.map(ended).into_iter().filter(|it| *it != self.0));
        spellings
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

/// Seeds, encrypted.
#[derive(Clone)]
pub(super) struct Sealed {
    cost: [u32; 3],
    salt: [u8; 16],
    nonce: [u8; 12],
    ciphertext: Vec<u8>,
    tag: [u8; 16],
}

impl Sealed {
    /// Encrypts `seeds`. The tag also covers `header`, the bytes of the file before this part.
    pub(super) fn new(
        header: &[u8],
        seeds: &[u8],
        passphrase: &Passphrase,
        rng: &mut impl CryptoRng,
    ) -> Self {
        let mut sealed = Self {
            cost: COST,
            salt: [0; 16],
            nonce: [0; 12],
            ciphertext: seeds.into(),
            tag: [0; 16],
        };
        rng.fill_bytes(&mut sealed.salt);
        rng.fill_bytes(&mut sealed.nonce);
        sealed.tag = sealed
            .cipher(passphrase.visible())
            .encrypt_inout_detached(
                &sealed.nonce.into(),
                header,
                (&mut sealed.ciphertext[..]).into(),
            )
            .expect("a key file is within the cipher's limit")
            .into();
        sealed
    }

    pub(super) fn open(
        &self,
        header: &[u8],
        passphrase: &Passphrase,
    ) -> Result<Zeroizing<Vec<u8>>, FormatError> {
        let open = |text: &Zeroizing<String>| {
            let mut seeds = Zeroizing::new(self.ciphertext.clone());
            let (nonce, tag) = (self.nonce.into(), self.tag.into());
            let cipher = self.cipher(text);
            cipher.decrypt_inout_detached(&nonce, header, (&mut seeds[..]).into(), &tag).ok()?;
            Some(seeds)
        };
        passphrase.spellings().iter().find_map(open).ok_or(FormatError::WrongPassphrase)
    }

    /// How many bytes it hides.
    pub(super) fn len(&self) -> usize {
        self.ciphertext.len()
    }

    fn cipher(&self, passphrase: &str) -> ChaCha20Poly1305 {
        let [memory, passes, lanes] = self.cost;
        let params =
            Params::new(memory, passes, lanes, Some(32)).expect("the cost is an allowed one");
        let mut blocks = Zeroizing::new(vec![Block::new(); params.block_count()]);
        let mut key = Zeroizing::new([0; 32]);
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(
                passphrase.as_bytes(),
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
        let (salt, nonce) = (take(rest)?, take(rest)?);
        let (ciphertext, tag) = bytes.split_last_chunk().ok_or(FormatError::Damaged)?;
        Ok(Self { cost, salt, nonce, ciphertext: ciphertext.into(), tag: *tag })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], FormatError> {
    let (field, rest) = bytes.split_first_chunk().ok_or(FormatError::Damaged)?;
    *bytes = rest;
    Ok(*field)
}
