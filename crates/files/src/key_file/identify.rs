//! The fingerprint of a public key that someone has sent, to compare before it is trusted.

use pqtadl_ledger::Fingerprint;

use super::format::{self, FormatError};

/// How the one line of a node's key file starts.
const NODE_PUBLIC: &[u8] = b"pqtadl-node-public-key/1 ";
const NODE_SECRET: &[u8] = b"pqtadl-node-secret-key/";
const NODE_KEY_BYTES: usize = 1952;

/// Whose public key a file holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Identity {
    /// An owner's, an auditor's or an operator's. Its proof has been verified.
    Member(Fingerprint),
    /// A node's, with the 32 hexadecimal digits by which nodes name it.
    Node(String),
}

impl Identity {
    /// Whether a file that starts so is a key file of any kind.
    pub(super) fn recognises(start: &[u8]) -> bool {
        let start = trimmed(start);
        format::recognises(start)
            || start.starts_with(NODE_PUBLIC)
            || start.starts_with(NODE_SECRET)
    }

    pub(super) fn of(bytes: &[u8]) -> Result<Self, FormatError> {
        if trimmed(bytes).starts_with(NODE_SECRET) {
            return Err(FormatError::SecretForPublic);
        }
        let Some(digits) = trimmed(bytes).strip_prefix(NODE_PUBLIC) else {
            return Ok(Self::Member(format::public_key(bytes)?.fingerprint()));
        };
        let digit = |it: u8| char::from(it).to_digit(16);
        let byte = |[high, low]: &[u8; 2]| u8::try_from(digit(*high)? << 4 | digit(*low)?).ok();
        let key: Option<Vec<u8>> = digits.as_chunks().0.iter().map(byte).collect();
        let key = key.filter(|_| digits.len() == 2 * NODE_KEY_BYTES).ok_or(FormatError::Damaged)?;
        Ok(Self::Node(blake3::hash(&key).to_hex()[..32].into()))
    }
}

fn trimmed(bytes: &[u8]) -> &[u8] {
    format::without_byte_order_mark(bytes).trim_ascii()
}

/// Prints the fingerprint.
impl std::fmt::Display for Identity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Member(fingerprint) => fingerprint.fmt(f),
            Self::Node(digits) => f.pad(digits),
        }
    }
}
