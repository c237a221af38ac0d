//! What a payment is known by: its id, or else everything that its line says.

use std::collections::HashMap;

use pqtadl_ledger::Action;
use rand_core::Rng;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::labels::{Label, Labels};
use super::payment::{Content, Identity, PaymentName, RandomId};
use crate::payment_file::{Field, PaymentFile, Row};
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
    pub(super) fn at_random(&self, id: RandomId, place: usize, content: Content) -> Identity {
        let name = self.hash(&[b"random", &id.0, &(place as u64).to_le_bytes()]);
        Identity { name, content, labels: Labels::default() }
    }

    /// A single payment with an id. A file's line with that id is the same payment.
    pub(super) fn single(&self, id: &str, content: Content) -> Identity {
        let id = folded(id);
        Identity { name: self.of_id(&id), content, labels: Labels::by_hand(&id) }
    }

    fn of_id(&self, folded_id: &str) -> PaymentName {
        self.hash(&[b"id", folded_id.as_bytes()])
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

/// Names the lines of one file. They must come in the file's order.
pub(super) struct LineNamer {
    namer: Namer,
    /// The batch id, folded.
    batch_id: String,
    /// The headings of the id, the reference and the date, folded.
    headings: [Option<String>; 3],
    ignores_columns: bool,
    equal_lines: EqualLines,
}

impl LineNamer {
    pub(super) fn new(namer: Namer, file: &PaymentFile, batch_id: &str) -> Self {
        let columns = file.columns();
        Self {
            namer,
            batch_id: folded(batch_id),
            headings: [Field::Id, Field::Reference, Field::Date]
                .map(|field| columns.heading(field).map(folded)),
            ignores_columns: !columns.ignored().is_empty(),
            equal_lines: EqualLines::default(),
        }
    }

    pub(super) fn next(&mut self, line: &Row, content: Content) -> Identity {
        let (batch_id, dates) = (&self.batch_id, line.date_readings());
        let [id, invoice] = [&line.id, &line.invoice].map(|text| text.as_deref().map(folded));
        let reference = line.folded_reference();
        let name = match &id {
            Some(id) => self.namer.of_id(id),
            None => {
                let date =
                    dates.map(|[one, other]| format!("{} {}", one.min(other), one.max(other)));
                let cells = [&reference, &invoice, &date].map(|it| it.as_deref().unwrap_or(""));
                // A line with only a reference has the name that release 1 gave it.
                let used = if invoice.is_some() || date.is_some() { 3 } else { 1 };
                let equal_lines = self.namer.of_equal_lines(batch_id, &content, &cells[..used]);
                self.namer.of_line(equal_lines, self.equal_lines.count(equal_lines))
            }
        };
        let [of_id, of_reference, of_date] = self.headings.each_ref().map(Option::as_deref);
        let labels = [
            Label::text(of_id, id.as_deref()),
            Label::text(of_reference, reference.as_deref()),
            Label::text(None, invoice.as_deref()),
            Label::date(of_date, dates),
        ];
        Identity { name, content, labels: Labels::of_line(batch_id, self.ignores_columns, labels) }
    }
}
