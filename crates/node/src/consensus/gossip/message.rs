//! What nodes tell each other beside the engine's messages.
//!
//! ```text
//! "PQTADLGS" | version: u16 | 0 | the last final block: u64   | idle: 0 or 1
//! "PQTADLGS" | version: u16 | 1 | the last applied block: u64 | an entry
//! "PQTADLGS" | version: u16 | 2 | an epoch: u64
//! "PQTADLGS" | version: u16 | 3 | an epoch: u64               | a certificate
//! "PQTADLGS" | version: u16 | 4 | a block: u64                | pruned: 0 or 1
//! ```

use bytes::Bytes;
use commonware_consensus::types::{Epoch, Height};
use commonware_runtime::{IoBuf, IoBufs};

use crate::chain::Unserved;

const MAGIC: &[u8] = b"PQTADLGS\0\x01";
const STATUS: u8 = 0;
const ENTRY: u8 = 1;
const WANT: u8 = 2;
const CERTIFICATE: u8 = 3;
const UNSERVED: u8 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Message {
    Status(Status),
    /// An entry that holds after the block at this height.
    Entry(Height, Bytes),
    /// Asks for the last certificate of the sender's epoch.
    Want(Epoch),
    Certificate(Epoch, Bytes),
    Unserved(Unserved),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Status {
    /// The last block that the sender knows to be final.
    pub(crate) finalized: Height,
    /// Whether no entry waits there, so that its timers stand still.
    pub(super) idle: bool,
}

impl Message {
    pub(super) fn encode(self) -> IoBufs {
        let flag = |flag: bool| Bytes::from(vec![flag.into()]);
        let (kind, number, body) = match self {
            Self::Status(status) => (STATUS, status.finalized.get(), flag(status.idle)),
            Self::Entry(after, entry) => (ENTRY, after.get(), entry),
            Self::Want(epoch) => (WANT, epoch.get(), Bytes::new()),
            Self::Certificate(epoch, certificate) => (CERTIFICATE, epoch.get(), certificate),
            Self::Unserved(unserved) => (UNSERVED, unserved.height.get(), flag(unserved.pruned)),
        };
        let mut message = IoBufs::from(IoBuf::from(body));
        message.prepend([MAGIC, &[kind], &number.to_be_bytes()].concat().into());
        message
    }

    pub(super) fn decode(message: &Bytes) -> Option<Self> {
        let (kind, rest) = message.strip_prefix(MAGIC)?.split_first()?;
        let (number, body) = rest.split_first_chunk()?;
        let number = u64::from_be_bytes(*number);
        let (height, epoch) = (Height::new(number), Epoch::new(number));
        Some(match (*kind, body) {
            (STATUS, [0 | 1]) => Self::Status(Status { finalized: height, idle: body == [1] }),
            (ENTRY, _) => Self::Entry(height, message.slice_ref(body)),
            (WANT, []) => Self::Want(epoch),
            (CERTIFICATE, _) => Self::Certificate(epoch, message.slice_ref(body)),
            (UNSERVED, [0 | 1]) => Self::Unserved(Unserved { height, pruned: body == [1] }),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_have_one_encoding() {
        let (height, epoch) = (Height::new(258), Epoch::new(258));
        let body = Bytes::from_static(b"body");
        for (message, kind, tail, fixed) in [
            (Message::Status(Status { finalized: height, idle: true }), 0, &[1][..], true),
            (Message::Entry(height, body.clone()), 1, b"body", false),
            (Message::Want(epoch), 2, &[], true),
            (Message::Certificate(epoch, body), 3, b"body", false),
            (Message::Unserved(Unserved { height, pruned: false }), 4, &[0], true),
        ] {
            let bytes = Bytes::from(message.clone().encode().coalesce());
            assert_eq!(
                bytes,
                [&b"PQTADLGS\0\x01"[..], &[kind], b"\0\0\0\0\0\0\x01\x02", tail].concat()
            );
            assert_eq!(Message::decode(&bytes), Some(message));
            if fixed {
                assert!((0..bytes.len()).all(|end| Message::decode(&bytes.slice(..end)).is_none()));
                assert_eq!(Message::decode(&[&bytes[..], &[0]].concat().into()), None);
                assert_eq!(Message::decode(&[&bytes[..19], &[2]].concat().into()), None);
            }
        }
    }
}
