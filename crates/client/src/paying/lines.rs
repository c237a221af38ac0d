//! A file's lines, as payments.

use std::sync::Arc;

use pqtadl_ledger::{Action, Feature};
use pqtadl_store::Snapshot;

use super::labels::{Origin, Source, Wording};
use super::names::{EqualLines, Namer, folded};
use super::payment::{Content, Identity, Line, LineStatus, Payment};
use super::screening::Screening;
use crate::Error;
use crate::payment_file::{Field, Particulars, PaymentFile, Row};

/// Names these lines of `file`, which must be in its order, and enters them for screening.
pub(super) fn name_lines<'f>(
    now: &Snapshot<'_>,
    screening: &mut Screening<'_>,
    (file, batch_id): (&PaymentFile, &str),
    sources: impl IntoIterator<Item = (&'f Row, LineStatus)>,
) -> Result<Vec<Line<'f>>, Error> {
    let mut namer = LineNamer::new(screening.safeguard.namer(), file, batch_id);
    let has_references = now.head().scheme.offers(Feature::References);
    let mut lines = Vec::new();
    for (source, status) in sources {
        let leg = match source.leg(now) {
            Err(_) if status == LineStatus::LeftOut => continue,
            leg => leg?,
        };
        let mut payment = namer.next(source, Action::Transfer(leg));
        if has_references && status != LineStatus::LeftOut {
            payment.reference = source.travelling_reference()?;
        }
        screening.add(&payment);
        lines.push(Line { source, leg, payment, status });
    }
    Ok(lines)
}

struct LineNamer {
    namer: Namer,
    source: Arc<Source>,
    equal_lines: EqualLines,
    /// The same count, by the dates that release 2 read.
    released_equal_lines: EqualLines,
}

impl LineNamer {
    fn new(namer: Namer, file: &PaymentFile, batch_id: &str) -> Self {
        let columns = file.columns();
        let source = Source {
            origin: if columns.ignored().is_empty() {
                Origin::File
            } else {
                Origin::FileWithIgnoredColumns
            },
            batch_id: folded(batch_id),
            headings: [Field::Id, Field::Reference, Field::Date]
                .map(|field| columns.heading(field).map(folded)),
        };
        let (equal_lines, released_equal_lines) = Default::default();
        Self { namer, source: source.into(), equal_lines, released_equal_lines }
    }

    /// The next line's payment, as yet with no reference for the payee.
    fn next(&mut self, line: &Row, action: Action) -> Payment {
        let (namer, content, mut wording) = (&self.namer, Content::of(action), self.wording(line));
        let (name, released_name) = match line.id.as_deref().zip(wording.id.as_deref()) {
            Some((id, released_id)) => (namer.of_id(&folded(id)), namer.of_id(released_id)),
            None => {
                let [equal, released] = [wording.dates, wording.released_dates]
                    .map(|dates| namer.of_wording(&wording, dates, &content));
                wording.number = self.released_equal_lines.count(released);
                (
                    namer.of_line(equal, self.equal_lines.count(equal)),
                    namer.of_line(released, wording.number),
                )
            }
        };
        Payment {
            identity: Identity { name, content, labels: wording.labels() },
            older_name: (released_name != name).then_some(released_name),
            wording,
            action,
            reference: None,
            date: line.date,
            has_id: line.id.is_some(),
            line: Some(line.line),
        }
    }

    fn wording(&self, line: &Row) -> Wording {
        let (id, dates) = (line.released_id().map(folded), line.date_readings());
        let misread = line.released_date().filter(|date| Some(*date) != line.date);
        Wording {
            source: self.source.clone(),
            has_uetr: id != line.id.as_deref().map(folded),
            id,
            reference: line.folded_reference(),
            invoice: line.invoice.as_deref().map(folded),
            dates,
            released_dates: misread.map(|date| [date; 2]).or(dates),
            customers: line.particulars().map(customers),
            number: 0,
        }
    }
}

fn customers(particulars: &Particulars) -> String {
    let parties = [&particulars.debtor, &particulars.creditor];
    let texts = parties.iter().flat_map(|party| [&party.name, &party.account]).flatten();
    Vec::from_iter(texts.map(|text| folded(text))).join("\0")
}
