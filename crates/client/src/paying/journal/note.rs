//! What the journal keeps under its key: notes, which are encrypted and authenticated.

use pqtadl_ledger::EntryId;

use crate::paying::labels::Labels;
use crate::paying::payment::{Content, Identity, PaymentName};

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
