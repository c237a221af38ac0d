//! What a payment says beside its content, and how that becomes [`Labels`].

use std::sync::Arc;

use pqtadl_ledger::Date;

use super::form::{self, Form, PRECISION, QUOTES};
use super::stored::{DATE, ID, INVOICE, LABELS, Labels, Origin, REFERENCE, Shape, Width, number};

/// What the lines of one file share. Its texts are folded.
#[derive(Default)]
pub(in crate::paying) struct Source {
    pub(in crate::paying) origin: Origin,
    pub(in crate::paying) batch_id: String,
    /// The headings of the id, the reference and the date.
    pub(in crate::paying) headings: [Option<String>; 3],
}

/// A payment's id, reference, invoice number and date. Its texts are folded.
#[derive(Clone, Default)]
pub(in crate::paying) struct Wording {
    pub(in crate::paying) source: Arc<Source>,
    /// Beside a UETR, this is the end-to-end id.
    pub(in crate::paying) id: Option<String>,
    pub(in crate::paying) has_uetr: bool,
    pub(in crate::paying) reference: Option<String>,
    pub(in crate::paying) invoice: Option<String>,
    /// The earliest and the latest day that the date may mean.
    pub(in crate::paying) dates: Option<[Date; 2]>,
    /// The days that release 2 read there.
    pub(in crate::paying) released_dates: Option<[Date; 2]>,
    /// A message's debtor and creditor. Two customers of one bank may choose the same end-to-end id.
    pub(in crate::paying) customers: Option<String>,
    /// The line's number among equal lines, if it has no id.
    pub(in crate::paying) number: u64,
}

impl Wording {
    pub(in crate::paying) fn labels(&self) -> Labels {
        match self.source.origin {
            Origin::Unnamed => Labels::default(),
            _ => self.labels_of(Width::Wide),
        }
    }

    pub(super) fn texts(&self) -> [Option<&str>; 3] {
        [&self.id, &self.reference, &self.invoice].map(Option::as_deref)
    }

    pub(super) fn labels_of(&self, width: Width) -> Labels {
        let Source { origin, batch_id, headings: [of_id, of_reference, of_date] } = &*self.source;
        let dates = if width == Width::Wide { self.dates } else { self.released_dates };
        let [id, reference, invoice] =
            self.texts().map(|cell| cell.map(|it| text_label(it, width)));
        let cells = [id, reference, invoice, dates.map(|dates| date_label(dates, width))];
        let headings = [of_id, of_reference, &None, of_date].map(Option::as_deref);

        let batch = hash(batch_id, Width::BATCH_BYTES);
        let shape =
            Shape { width, origin: *origin, has_uetr: self.has_uetr, batch, ..Shape::default() };
        let [_, reference, invoice] = self.texts().map(Option::unwrap_or_default);
        let spelling = hash(&[reference, invoice].join("\0"), width.spelling_bytes());
        let has_room = width == Width::Wide && self.invoice.is_none();
        let customers = self.customers.as_deref().filter(|_| has_room).map(|it| hash(it, 8));
        let mut labels = Labels { shape, values: [0; LABELS], spelling, customers };
        for label in 0..LABELS {
            let empty = || headings[label].map(|_| (Form::Empty, text_label("", width).1));
            let Some((form, value)) = cells[label].or_else(empty) else { continue };
            let (heading_bytes, value_bytes) = width.label_bytes(label);
            labels.shape.forms[label] = form;
            labels.shape.headings[label] = hash(headings[label].unwrap_or_default(), heading_bytes);
            labels.values[label] = value & (u64::MAX >> (64 - 8 * value_bytes));
        }
        labels
    }

    /// Whether this says just what a `paid` payment with the same id said.
    ///
    /// A single payment has no date or invoice number and needs no reference, so what it leaves out
    /// is no difference.
    pub(in crate::paying) fn repeats(&self, paid: &Labels) -> bool {
        let new = self.labels_of(paid.shape.width);
        let cell = |labels: &Labels, label: usize| {
            let form = labels.shape.forms[label];
            form.is_filled().then_some((form, labels.values[label]))
        };
        let same = |label| cell(paid, label) == cell(&new, label);
        // A UETR says which payment it is, however the banks in between name the customers.
        let customers = paid.customers.zip(new.customers).filter(|_| !paid.shape.has_uetr);
        match (paid.shape.origin, new.shape.origin) {
            _ if customers.is_some_and(|(paid, new)| paid != new) => false,
            (Origin::Unnamed, _) => true,
            (_, Origin::Single) if self.reference.is_none() => true,
            (Origin::Single, Origin::Single) => same(REFERENCE) && paid.spelling == new.spelling,
            (Origin::Single, _) => cell(paid, REFERENCE).is_none() || same(REFERENCE),
            (_, Origin::Single) => same(REFERENCE),
            _ => [REFERENCE, INVOICE, DATE].into_iter().all(same) && paid.spelling == new.spelling,
        }
    }

    /// This wording, with its texts quoted in each of the ways that keep a cell as text.
    pub(in crate::paying) fn quotings(&self) -> Vec<Self> {
        let quoted = |cell: &Option<String>, [open, close]: [&str; 2]| {
            cell.as_ref().map(|cell| format!("{open}{cell}{close}"))
        };
        let with = |first, second| Self {
            id: quoted(&self.id, first),
            reference: quoted(&self.reference, first),
            invoice: quoted(&self.invoice, second),
            ..self.clone()
        };
        QUOTES.iter().flat_map(|first| QUOTES.map(|second| with(*first, second))).collect()
    }
}

impl Labels {
    /// Release 2 gave a single payment no label for its reference. This adds one, where the ledger
    /// has kept the reference itself.
    pub(in crate::paying) fn with_reference(
        mut self,
        folded: impl FnOnce() -> Option<String>,
    ) -> Self {
        if self.shape.origin == Origin::Single
            && self.is_narrow()
            && let Some(reference) = folded()
        {
            (self.shape.forms[REFERENCE], self.values[REFERENCE]) =
                text_label(&reference, Width::Narrow);
        }
        self
    }
}

/// The first `bytes` of a text's hash.
fn hash(text: &str, bytes: usize) -> u64 {
    number(blake3::hash(text.as_bytes()).as_bytes().iter().copied().take(bytes))
}

/// A narrow value is 24 bits of what saving leaves of a cell, and then 24 bits of the whole.
fn narrow(rough: &str, whole: &str) -> u64 {
    hash(rough, 3) << NARROW_BITS | hash(whole, 3)
}

const NARROW_BITS: u32 = 24;

/// The lowest bits of a wide number's value also hold its digits past the 15th, as a number. Up to
/// 16 such digits fit, so two numbers that differ only there never share a value.
fn extra_bits(extra_digits: u8) -> u32 {
    (u32::from(extra_digits) * 10).div_ceil(3).min(56)
}

fn text_label(cell: &str, width: Width) -> (Form, u64) {
    let cell = form::unquoted(cell);
    let power = form::digits_of_power(cell).filter(|_| width == Width::Wide);
    let is_written_out = power.is_none();
    let Some(digits) = power.or_else(|| form::digits(cell)) else {
        let text = form::lasting_part(cell);
        let value = if width == Width::Wide { hash(&text, 8) } else { narrow(&text, &text) };
        return (Form::of_text(cell), value);
    };
    let (kept, lost) = digits.split_at(digits.len().min(PRECISION));
    let is_cut = is_written_out && !lost.is_empty() && lost.bytes().all(|digit| digit == b'0');
    let (form, rough) =
        (if is_cut { Form::Rough } else { Form::Number }, format!("{kept}/{}", lost.len()));
    if width == Width::Narrow {
        return (form(0), narrow(&rough, &digits));
    }
    let extra = u8::try_from(lost.len()).unwrap_or(u8::MAX).min(Form::MOST_EXTRA_DIGITS);
    let append =
        |number: u64, digit: u8| number.wrapping_mul(10).wrapping_add((digit & 0xf).into());
    (form(extra), hash(&rough, 8) ^ (lost.bytes().fold(0, append) & ((1 << extra_bits(extra)) - 1)))
}

/// A wide value is the date itself. Its lowest bit says which of two numbers is the month.
fn date_label([date, other]: [Date; 2], width: Width) -> (Form, u64) {
    let (year, month, day) = date.parts();
    let (less, more) = (month.min(day), month.max(day));
    let value = match width {
        Width::Narrow => narrow(&format!("{year}-{less}-{more}"), &date.to_string()),
        Width::Wide => {
            u64::from(year) << 10
                | u64::from(less) << 6
                | u64::from(more) << 1
                | u64::from(month > day)
        }
    };
    (if date == other { Form::Text } else { Form::Rough(0) }, value)
}

/// The bits in which the values of two cells of these forms must agree, if saving a file has turned
/// one into the other.
pub(super) fn lasting_bits(width: Width, one: Form, other: Form) -> u64 {
    use Form::{Number, Rough};
    let lost = match (width, one, other) {
        _ if one.hides(other) => return 0,
        (Width::Narrow, Rough(_), _) | (Width::Narrow, _, Rough(_)) => NARROW_BITS,
        (_, Rough(0), _) | (_, _, Rough(0)) => 1,
        (_, Rough(cut), Number(extra)) | (_, Number(extra), Rough(cut)) if cut == extra => {
            extra_bits(extra)
        }
        _ => 0,
    };
    u64::MAX << lost
}

/// Whether a narrow match of `new` with a payment of the shape `paid` can be a true one only if the
/// two have the very same cells, but for [quotes](Wording::quotings). `mask` is what was compared.
pub(super) fn must_be_same(
    paid: &Shape,
    new: &Wording,
    shape: &Shape,
    mask: [u64; LABELS],
) -> bool {
    let is_pinned = |label: usize| {
        let (form, text) = (shape.forms[label], new.texts().get(label).copied().flatten());
        let is_plain =
            |text| matches!(form, Form::Text | Form::DateLike(_)) && form::is_plain(text);
        match form.is_filled() {
            true => paid.forms[label] == form && mask[label] != 0 && text.is_none_or(is_plain),
            false => !paid.forms[label].is_filled(),
        }
    };
    paid.width == Width::Narrow && is_pinned(ID) && (new.id.is_some() || (0..LABELS).all(is_pinned))
}
