//! The one place that knows `bincode`: little-endian, fixed-width integers, and a frame in front.
//!
//! Decoding borrows every large part from its input, and bounds every list before it allocates.

use alloc::{
    string::{String, ToString},
    vec::Vec,
};
use core::{fmt, marker::PhantomData, ops::Deref};

use bincode::{config, enc::write::Writer, error::DecodeError, error::EncodeError};
use pqtadl_zkp_etl::SUITE;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::limits::{MAX_ATTESTATION_BYTES, MAX_ENTRY_BYTES, MAX_KEY_BYTES};

/// Why some bytes are not an entry, a key or a claim's proof.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// They start with another magic.
    #[error("this is not {expected}; check that it is the right file")]
    Magic {
        /// What they should have been.
        expected: &'static str,
    },
    /// They are in a format that this release does not know.
    #[error("this is in format version {found}, but this release reads {expected}; upgrade it")]
    Version {
        /// This release's version.
        expected: u16,
        /// Theirs.
        found: u16,
    },
    /// They are for other parameters.
    #[error("this was made for parameter suite {found}, but this release has suite {SUITE}")]
    Suite {
        /// Their suite.
        found: u16,
    },
    /// They are longer than the format allows.
    #[error("this is {found} bytes long, and the limit is {limit}")]
    TooLarge {
        /// The most bytes allowed.
        limit: usize,
        /// Their length.
        found: usize,
    },
    /// They end too soon.
    #[error("the data is cut short; get a complete copy")]
    Truncated,
    /// They go on after the end.
    #[error("the data goes on for {0} bytes after its end; get an unaltered copy")]
    Trailing(usize),
    /// A field holds something that it cannot.
    #[error("the data is damaged ({0}); get an unaltered copy")]
    Malformed(String),
    /// A list that must ascend strictly does not.
    #[error("the {0} are repeated or out of order; get an unaltered copy")]
    Unordered(&'static str),
    /// A list is too short or too long for the rest.
    #[error("there are {found} {what} where {expected} belong; get an unaltered copy")]
    Count {
        /// What the list holds.
        what: &'static str,
        /// The nearest length allowed.
        expected: usize,
        /// Its length.
        found: usize,
    },
}

impl From<DecodeError> for FormatError {
    #[expect(clippy::wildcard_enum_match_arm, reason = "the decoder's errors are not ours")]
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::UnexpectedEnd { .. } => Self::Truncated,
            DecodeError::LimitExceeded => Self::Malformed("a length is past the limit".into()),
            DecodeError::OtherString(reason) => Self::Malformed(reason),
            DecodeError::Utf8 { .. } => Self::Malformed("text is not UTF-8".into()),
            _ => Self::Malformed("a tag has no meaning".into()),
        }
    }
}

impl FormatError {
    /// A field holds something that it cannot, for this reason.
    pub fn malformed(reason: impl ToString) -> Self {
        Self::Malformed(reason.to_string())
    }
}

const CONFIG: config::Configuration<config::LittleEndian, config::Fixint> =
    config::standard().with_fixed_int_encoding();

/// One kind of file: a magic, the format's version and the suite, then its parts.
#[derive(Debug)]
pub struct Format {
    magic: [u8; 8],
    version: u16,
    description: &'static str,
    limit: usize,
}

pub(crate) const ENTRY: Format =
    Format::new(*b"PQTADLen", "a transaction or other ledger entry", MAX_ENTRY_BYTES);
/// Packets and notices, which version 1 does not have.
pub(crate) const ENTRY_2: Format = Format { version: 2, ..ENTRY };
pub(crate) const KEY: Format = Format::new(*b"PQTADLpk", "a public key", MAX_KEY_BYTES);
pub(crate) const ATTESTATION: Format =
    Format::new(*b"PQTADLcl", "the proof of a claim", MAX_ATTESTATION_BYTES);
/// A claim's proof that only its scheme reads.
pub(crate) const ANSWER: Format = Format { magic: *b"PQTADLan", ..ATTESTATION };
pub(crate) const PAYMENTS: Format = Format::new(*b"PQTADLpd", "a list of payments", usize::MAX);

impl Format {
    /// Version 1 of a kind of file that has at most `limit` bytes. Errors call it `description`.
    pub const fn new(magic: [u8; 8], description: &'static str, limit: usize) -> Self {
        Self { magic, version: 1, description, limit }
    }

    /// The frame, followed by `first`.
    pub fn encode(&self, first: &impl Serialize) -> Vec<u8> {
        let mut bytes = Vec::new();
        append(&mut bytes, &(self.magic, self.version, SUITE, first));
        bytes
    }

    /// Whether `bytes` start with this format's magic.
    pub(crate) fn recognises(&self, bytes: &[u8]) -> bool {
        bytes.starts_with(&self.magic)
    }

    /// Checks the length and the frame, and stands at the first part.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<Decoder<'a>, FormatError> {
        if !self.recognises(bytes) {
            return Err(FormatError::Magic { expected: self.description });
        }
        if bytes.len() > self.limit {
            return Err(FormatError::TooLarge { limit: self.limit, found: bytes.len() });
        }
        let mut decoder = Decoder { bytes, position: self.magic.len() };
        let (version, suite): (u16, u16) = decoder.next()?;
        if version != self.version {
            return Err(FormatError::Version { expected: self.version, found: version });
        }
        if suite != SUITE {
            return Err(FormatError::Suite { found: suite });
        }
        Ok(decoder)
    }
}

/// Hands the encoding of `part` to `sink`, piece by piece.
fn write(part: &impl Serialize, sink: impl FnMut(&[u8])) {
    struct Sink<F>(F);

    impl<F: FnMut(&[u8])> Writer for Sink<F> {
        fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
            self.0(bytes);
            Ok(())
        }
    }

    bincode::serde::encode_into_writer(part, Sink(sink), CONFIG)
        .expect("the sink cannot fail, and every list knows its length");
}

/// Encodes `part` at the end of `bytes`, which grows once and by exactly enough.
pub(crate) fn append(bytes: &mut Vec<u8>, part: &impl Serialize) {
    let mut length = 0;
    write(part, |piece| length += piece.len());
    bytes.reserve_exact(length);
    write(part, |piece| bytes.extend_from_slice(piece));
}

fn encodes_to(part: &impl Serialize, bytes: &[u8]) -> bool {
    let mut rest = Some(bytes);
    write(part, |piece| rest = rest.and_then(|rest| rest.strip_prefix(piece)));
    rest.is_some_and(<[u8]>::is_empty)
}

/// The encoding of `part` with no frame.
pub fn encode(part: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    append(&mut bytes, part);
    bytes
}

/// What [`encode`] wrote. Nothing may follow it.
pub fn decode<'a, T: Deserialize<'a> + Serialize>(bytes: &'a [u8]) -> Result<T, FormatError> {
    Decoder { bytes, position: 0 }.last()
}

/// Reads the parts of one file in order.
#[derive(Debug, Clone)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn next<T: Deserialize<'a> + Serialize>(&mut self) -> Result<T, FormatError> {
        let (rest, config) = (&self.bytes[self.position..], CONFIG.with_limit::<MAX_ENTRY_BYTES>());
        let (part, length) = bincode::serde::borrow_decode_from_slice(rest, config)?;
        debug_assert!(encodes_to(&part, &rest[..length]), "a part has a second encoding");
        self.position += length;
        Ok(part)
    }

    /// The last part: nothing may follow it.
    pub fn last<T: Deserialize<'a> + Serialize>(mut self) -> Result<T, FormatError> {
        let part = self.next()?;
        match self.bytes.len() - self.position {
            0 => Ok(part),
            surplus => Err(FormatError::Trailing(surplus)),
        }
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.position == self.bytes.len()
    }

    /// All that has been read, the frame included.
    pub(crate) fn consumed(&self) -> &'a [u8] {
        &self.bytes[..self.position]
    }
}

/// A length and that many bytes, borrowed and never copied.
#[derive(Debug, Clone, Copy, Deserialize)]
pub struct Bytes<'a>(pub &'a [u8]);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

/// A length and that many items. A length past `MAX` is refused before any item is read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct List<T, const MAX: usize>(pub Vec<T>);

impl<T, const MAX: usize> Default for List<T, MAX> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T, const MAX: usize> Deref for List<T, MAX> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, const MAX: usize> FromIterator<T> for List<T, MAX> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Deserialize<'de> for List<T, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor<T, const MAX: usize>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>, const MAX: usize> de::Visitor<'de> for Visitor<T, MAX> {
            type Value = List<T, MAX>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "at most {MAX} items")
            }

            fn visit_seq<A: de::SeqAccess<'de>>(
                self,
                mut items: A,
            ) -> Result<Self::Value, A::Error> {
                match items.size_hint().unwrap_or(usize::MAX) {
                    length if length > MAX => Err(de::Error::invalid_length(length, &self)),
                    _ => core::iter::from_fn(|| items.next_element().transpose()).collect(),
                }
            }
        }

        deserializer.deserialize_seq(Visitor(PhantomData))
    }
}

/// Refuses a list of `what` whose length is not `expected`.
pub fn expect_count<T>(what: &'static str, list: &[T], expected: usize) -> Result<(), FormatError> {
    if list.len() != expected {
        return Err(FormatError::Count { what, expected, found: list.len() });
    }
    Ok(())
}

/// Refuses a list of `what` that is empty, or does not ascend strictly.
pub fn expect_ascending<T: Ord>(what: &'static str, list: &[T]) -> Result<(), FormatError> {
    if list.is_empty() {
        return Err(FormatError::Count { what, expected: 1, found: 0 });
    }
    if !list.is_sorted_by(|a, b| a < b) {
        return Err(FormatError::Unordered(what));
    }
    Ok(())
}
