//! What a payment is known by: its id, or else everything that its line says.

use std::collections::HashMap;

use pqtadl_ledger::{Action, Date};
use rand_core::Rng;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::labels::Wording;
use super::payment::{Content, Payment, PaymentName, RandomId};
use crate::system_rng;

/// The form in which ids are compared, as names are: trimmed, composed, and with no regard to case.
pub(super) fn folded(text: &str) -> String {
    let decomposed: String = text.trim().nfd().collect();
    decomposed.to_lowercase().to_uppercase().to_lowercase().nfc().collect()
}

pub(super) fn random() -> [u8; 32] {
    let mut bytes = [0; 32];
    system_rng().fill_bytes(&mut bytes);
    bytes
}

/// Gives payments their names, with a keyed hash.
pub(super) struct Namer(Zeroizing<[u8; 32]>);

impl Namer {
    /// For names that are stored in the clear, in the journal of the key with this seed.
    pub(super) fn secret(seed: &[u8; 32]) -> Self {
        Self(Zeroizing::new(blake3::derive_key("pqtadl 1 journal", seed)))
    }

    /// For names that the ledger carries encrypted, and that must outlast the key.
    pub(super) fn public() -> Self {
        Self(Zeroizing::new(blake3::derive_key("pqtadl 1 payment id", b"")))
    }

    /// The manual's *H*.
    pub(super) fn hash(&self, fields: &[&[u8]]) -> PaymentName {
        let mut hasher = Zeroizing::new(blake3::Hasher::new_keyed(&self.0));
        for field in fields {
            hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        PaymentName(hasher.finalize().into())
    }

    /// The name that equal orders with no id share, for as long as one of them has no verdict.
    pub(super) fn of_order(&self, actions: &[Action], reference: Option<&str>) -> PaymentName {
        let content = Vec::from_iter(actions.iter().copied().flat_map(Content::unpadded));
        let fields = [b"order", &content[..]].into_iter().chain(reference.map(str::as_bytes));
        self.hash(&Vec::from_iter(fields))
    }

    /// The payment at `place` in an order that has no id but a random one.
    pub(super) fn at_random(&self, id: RandomId, place: usize) -> PaymentName {
        self.hash(&[b"random", &id.0, &(place as u64).to_le_bytes()])
    }

    /// A single payment and a file's line with one id are the same payment.
    pub(super) fn of_id(&self, folded_id: &str) -> PaymentName {
        self.hash(&[b"id", folded_id.as_bytes()])
    }

    /// What the lines with no id have in common that say this, and have these `dates`.
    pub(super) fn of_wording(
        &self,
        wording: &Wording,
        dates: Option<[Date; 2]>,
        content: &Content,
    ) -> PaymentName {
        let date = dates.map(|[one, other]| format!("{} {}", one.min(other), one.max(other)));
        let cells =
            [&wording.reference, &wording.invoice, &date].map(|it| it.as_deref().unwrap_or(""));
        // A line with only a reference has the name that release 1 gave it.
        let used = if wording.invoice.is_some() || date.is_some() { 3 } else { 1 };
        self.of_equal_lines(&wording.source.batch_id, content, &cells[..used])
    }

    /// The names that release 2 would have given this payment with quotes around its cells.
    pub(super) fn of_quotings(
        &self,
        Payment { wording, identity, .. }: &Payment,
    ) -> Vec<PaymentName> {
        let name = |quoted: &Wording| match &quoted.id {
            Some(id) => self.of_id(id),
            None => self.of_line(
                self.of_wording(quoted, quoted.released_dates, &identity.content),
                quoted.number,
            ),
        };
        wording.quotings().iter().map(name).collect()
    }

    /// What equal lines with no id have in common.
    pub(super) fn of_equal_lines(
        &self,
        batch_id: &str,
        content: &Content,
        cells: &[&str],
    ) -> PaymentName {
        let fields = [b"row", batch_id.as_bytes(), &content.0].into_iter();
        self.hash(&Vec::from_iter(fields.chain(cells.iter().map(|cell| cell.as_bytes()))))
    }

    /// The line that has this number among equal lines.
    pub(super) fn of_line(&self, equal_lines: PaymentName, number: u64) -> PaymentName {
        self.hash(&[&equal_lines.0, &number.to_le_bytes()])
    }
}

/// Numbers a file's lines among those that equal them.
#[derive(Default)]
pub(super) struct EqualLines(HashMap<PaymentName, u64>);

impl EqualLines {
    /// Counts one more of these equal lines, and gives its number, from 1.
    pub(super) fn count(&mut self, equal_lines: PaymentName) -> u64 {
        *self.0.entry(equal_lines).and_modify(|seen| *seen += 1).or_insert(1)
    }
}
