//! [`Labels`], and their 48 bytes.

use pqtadl_ledger::PaymentNote;

use super::form::Form;

/// The places of the four labels.
pub(super) const ID: usize = 0;
pub(super) const REFERENCE: usize = 1;
pub(super) const INVOICE: usize = 2;
pub(super) const DATE: usize = 3;
pub(super) const LABELS: usize = 4;

/// How much of each hash is kept.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Width {
    /// As release 2 wrote them: 24 bits for a text. They are read and compared, and never written.
    #[default]
    Narrow,
    /// 64 bits for a text.
    Wide,
}

impl Width {
    pub(super) const BATCH_BYTES: usize = 7;

    /// The bytes that a label's heading and its value take.
    pub(super) fn label_bytes(self, label: usize) -> (usize, usize) {
        match (self, label) {
            (Self::Narrow, _) => (3, 6),
            (Self::Wide, INVOICE) => (0, 8),
            (Self::Wide, DATE) => (2, 3),
            (Self::Wide, _) => (2, 8),
        }
    }

    pub(super) fn spelling_bytes(self) -> usize {
        match self {
            Self::Narrow => 0,
            Self::Wide => 3,
        }
    }
}

/// Where a payment came from.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::paying) enum Origin {
    /// An order with no id, which is like no other payment.
    #[default]
    Unnamed,
    /// A single payment with an id.
    Single,
    File,
    /// A file with columns that were not read, any of which could hold a label.
    FileWithIgnoredColumns,
}

impl Origin {
    pub(super) fn is_file(self) -> bool {
        matches!(self, Self::File | Self::FileWithIgnoredColumns)
    }
}

/// Short hashes of a payment's id, reference, invoice number and date.
#[derive(Clone, Copy, Default)]
pub(in crate::paying) struct Labels {
    pub(super) shape: Shape,
    /// Of each cell, in a form that saving the file again does not change.
    pub(super) values: [u64; LABELS],
    /// Of the reference and the invoice number, letter for letter.
    pub(super) spelling: u64,
    /// Of a message's debtor and creditor. A message has no invoice number, and this takes its bytes.
    pub(super) customers: Option<u64>,
}

/// The part of [`Labels`] that decides what can be compared. A file has few shapes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) width: Width,
    pub(super) origin: Origin,
    /// Whether the payment is named by a UETR. Its id label is then of the id that stood beside that.
    pub(super) has_uetr: bool,
    pub(super) batch: u64,
    pub(super) forms: [Form; LABELS],
    pub(super) headings: [u64; LABELS],
}

/// Bits of the first byte, above the origin's two. They also give the format's version.
const WIDE: u8 = 0x10;
const HAS_UETR: u8 = 0x20;

impl Labels {
    pub(in crate::paying) const BYTES: usize = 48;

    /// Whether the payment has neither an id nor a line.
    pub(in crate::paying) fn is_unnamed(&self) -> bool {
        self.shape.origin == Origin::Unnamed
    }

    /// Whether release 2 made the payment, if it has an id or a line.
    pub(in crate::paying) fn is_narrow(&self) -> bool {
        self.shape.width == Width::Narrow
    }

    pub(in crate::paying) fn to_bytes(self) -> [u8; Self::BYTES] {
        let Shape { width, origin, has_uetr, batch, forms, headings } = self.shape;
        let flags = (u8::from(width == Width::Wide) * WIDE) | (u8::from(has_uetr) * HAS_UETR);
        let mut bytes = vec![origin as u8 | flags];
        let mut put = |number: u64, len: usize| bytes.extend(&number.to_be_bytes()[8 - len..]);
        put(batch, Width::BATCH_BYTES);
        for label in 0..LABELS {
            let (heading, value) = width.label_bytes(label);
            put(forms[label].to_byte().into(), 1);
            put(headings[label], heading);
            put(self.customers.filter(|_| label == INVOICE).unwrap_or(self.values[label]), value);
        }
        put(self.spelling, width.spelling_bytes());
        bytes.try_into().expect("the parts of either width take 48 bytes")
    }

    pub(in crate::paying) fn from_bytes([first, rest @ ..]: &[u8; Self::BYTES]) -> Self {
        let origin = match first & !(WIDE | HAS_UETR) {
            1 => Origin::Single,
            2 => Origin::File,
            3 => Origin::FileWithIgnoredColumns,
            _ => return Self::default(),
        };
        let width = if first & WIDE == 0 { Width::Narrow } else { Width::Wide };
        let mut rest = rest.iter().copied();
        let batch = number(rest.by_ref().take(Width::BATCH_BYTES));
        let shape =
            Shape { width, origin, has_uetr: first & HAS_UETR != 0, batch, ..Shape::default() };
        let mut labels = Self { shape, ..Self::default() };
        for label in 0..LABELS {
            let (heading, value) = width.label_bytes(label);
            labels.shape.forms[label] = rest.next().map(Form::from_byte).unwrap_or_default();
            labels.shape.headings[label] = number(rest.by_ref().take(heading));
            labels.values[label] = number(rest.by_ref().take(value));
        }
        if labels.shape.forms[INVOICE] == Form::NoColumn {
            labels.customers =
                Some(std::mem::take(&mut labels.values[INVOICE])).filter(|it| *it != 0);
        }
        Self { spelling: number(rest), ..labels }
    }

    /// The labels as a ledger carries them, for the payer's eyes only.
    pub(in crate::paying) fn to_note(self) -> PaymentNote {
        let mut note = PaymentNote::default();
        note.0.as_flattened_mut().copy_from_slice(&self.to_bytes());
        note
    }

    pub(in crate::paying) fn from_note(note: PaymentNote) -> Self {
        Self::from_bytes(&std::array::from_fn(|at| note.0.as_flattened()[at]))
    }
}

/// Up to eight bytes as a number, with the first byte highest.
pub(super) fn number(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0, |number, byte| number << 8 | u64::from(byte))
}
