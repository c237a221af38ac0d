//! A file's lines, as payments.

use pqtadl_ledger::{Action, Feature};
use pqtadl_store::Snapshot;

use super::names::LineNamer;
use super::payment::{Content, Line, LineStatus, Payment};
use super::screening::Screening;
use crate::Error;
use crate::payment_file::{PaymentFile, Row};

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
        let action = Action::Transfer(leg);
        let travels = has_references && status != LineStatus::LeftOut;
        let payment = Payment {
            identity: namer.next(source, Content::of(action)),
            action,
            reference: if travels { source.travelling_reference()? } else { None },
            date: source.date,
            has_id: source.id.is_some(),
            line: Some(source.line),
        };
        screening.add_line(&payment.identity);
        lines.push(Line { source, leg, payment, status });
    }
    Ok(lines)
}
