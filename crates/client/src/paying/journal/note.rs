//! What the journal keeps under its key: notes, which are encrypted and authenticated.

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305};
use pqtadl_ledger::EntryId;
use rand_core::Rng;
use zeroize::Zeroizing;

use crate::paying::labels::Labels;
use crate::paying::payment::{Content, Identity, PaymentName};
use crate::system_rng;

/// One fact about the wallet's payments.
pub(in crate::paying) enum Note {
    /// This wallet made the transaction, for these payments. An order with no id is not listed.
    Made(EntryId, Vec<Identity>),
    /// The payment that release 1 made under this `name` was taken for this `line`.
    Taken { name: PaymentName, line: Identity },
}

const MADE: u8 = 1;
const TAKEN: u8 = 2;
const IDENTITY_BYTES: usize = 32 + Content::BYTES + Labels::BYTES;

impl Note {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let (kind, hash, payments) = match self {
            Self::Made(id, payments) => (MADE, id.0, &payments[..]),
            Self::Taken { name, line } => (TAKEN, name.0, std::slice::from_ref(line)),
        };
        let each = |it: &Identity| [&it.name.0[..], &it.content.0, &it.labels.to_bytes()].concat();
        [kind].into_iter().chain(hash).chain(payments.iter().flat_map(each)).collect()
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (kind, rest) = bytes.split_first()?;
        let (hash, rest) = rest.split_first_chunk()?;
        let identity = |bytes: &[u8]| {
            let (name, rest) = bytes.split_first_chunk()?;
            let (content, labels) = rest.split_first_chunk()?;
            let labels = Labels::from_bytes(labels.try_into().ok()?);
            Some(Identity { name: PaymentName(*name), content: Content(*content), labels })
        };
        match *kind {
            MADE => {
                let payments = rest.chunks(IDENTITY_BYTES).map(identity).collect::<Option<_>>()?;
                Some(Self::Made(EntryId(*hash), payments))
            }
            TAKEN => Some(Self::Taken { name: PaymentName(*hash), line: identity(rest)? }),
            _ => None,
        }
    }
}

/// Seals bytes as a random nonce, the ciphertext and a tag. The tag also covers the name of the
/// place that holds them.
pub(super) struct Sealer(XChaCha20Poly1305);

impl Sealer {
    pub(super) fn new(seed: &[u8; 32]) -> Self {
        let key = Zeroizing::new(blake3::derive_key("pqtadl 1 journal notes", seed));
        Self(XChaCha20Poly1305::new((&*key).into()))
    }

    pub(super) fn seal(&self, place: &str, mut bytes: Vec<u8>) -> Vec<u8> {
        let mut nonce = [0; 24];
        system_rng().fill_bytes(&mut nonce);
        let tag = self
            .0
            .encrypt_inout_detached(&nonce.into(), place.as_bytes(), (&mut bytes[..]).into())
            .expect("a note is within the cipher's limit");
        [&nonce[..], &bytes, &tag].concat()
    }

    pub(super) fn open(&self, place: &str, sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (nonce, rest) = sealed.split_first_chunk::<24>()?;
        let (ciphertext, tag) = rest.split_last_chunk::<16>()?;
        let mut bytes = Zeroizing::new(ciphertext.to_vec());
        let buffer = (&mut bytes[..]).into();
        self.0.decrypt_inout_detached(nonce.into(), place.as_bytes(), buffer, tag.into()).ok()?;
        Some(bytes)
    }
}
