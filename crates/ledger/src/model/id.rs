//! Numbers and hashes that identify things.

use alloc::string::{String, ToString};
use core::{fmt, str::FromStr};

use pqtadl_zkp_etl::PublicKey;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

macro_rules! number {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

number! {
    /// An account, numbered from 0 in order of joining.
    AccountId
}
number! {
    /// An asset, numbered from 0 in order of registration.
    AssetId
}
number! {
    /// A lane (the paper's sub-row), numbered from 0. The [`Scheme`](crate::Scheme) says which
    /// assets it holds.
    Lane
}

/// The place of a column in the ledger, and of a cell in a transaction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ColumnId {
    /// Whose it is.
    pub account: AccountId,
    /// Which assets it holds.
    pub lane: Lane,
}

impl fmt::Display for ColumnId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "account {}, lane {}", self.account, self.lane)
    }
}

/// The name of a record that a scheme keeps, such as `members/3`. A store only files it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RecordName(String);

impl RecordName {
    /// The name, if `text` is 1 to 96 lower-case ASCII letters, digits, hyphens and slashes.
    pub fn parse(text: &str) -> Option<Self> {
        let is_allowed = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'/');
        ((1..=96).contains(&text.len()) && text.bytes().all(is_allowed)).then(|| Self(text.into()))
    }

    /// The name that a scheme spells out.
    ///
    /// # Panics
    /// Where [`parse`](Self::parse) gives `None`.
    pub fn new(text: fmt::Arguments<'_>) -> Self {
        Self::parse(&text.to_string()).expect("a scheme spells its names from words and numbers")
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for RecordName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Text that is not a hash in hexadecimal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("expected 64 hexadecimal digits")]
#[non_exhaustive]
pub struct ParseDigestError;

macro_rules! hash {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// It prints and parses as 64 hexadecimal digits, in text formats of `serde` too.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub [u8; 32]);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&blake3::Hash::from_bytes(self.0).to_hex())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }

        impl FromStr for $name {
            type Err = ParseDigestError;

            fn from_str(text: &str) -> Result<Self, ParseDigestError> {
                let hash = blake3::Hash::from_hex(text).map_err(|_| ParseDigestError)?;
                Ok(Self(hash.into()))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    serializer.collect_str(self)
                } else {
                    self.0.serialize(serializer)
                }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if deserializer.is_human_readable() {
                    String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
                } else {
                    Deserialize::deserialize(deserializer).map(Self)
                }
            }
        }
    };
}

hash! {
    /// The hash of an entry's body. A ledger's id is that of its genesis.
    EntryId
}
hash! {
    /// The hash of a public key.
    Fingerprint
}
hash! {
    /// The hash of a column or of a ledger's state.
    Digest
}

impl Fingerprint {
    /// The fingerprint of `key`.
    pub fn of(key: &PublicKey) -> Self {
        Self(key.fingerprint())
    }
}
