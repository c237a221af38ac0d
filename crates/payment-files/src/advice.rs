//! Says of a table's refusal what a layout has to do with it.

use crate::error::{Cause, Error};
use crate::layout::Layout;
use crate::objection::{Misfit, Objection};
use crate::reason::Hold;

/// A cause, and the words that follow it.
#[derive(Debug, thiserror::Error)]
#[error("{0}; {1}")]
struct Advised(Box<Cause>, &'static str);

pub(crate) const OFFER: &str = "a layout settles it: draft one with `pqtadl layout FILE --out LAYOUT`, \
                     read it, and pass --layout LAYOUT";
const INSTEAD: &str = "with --layout, say that in the layout and not by a flag";

/// With no layout, offers one wherever it would settle the refusal. Under one, turns a remedy that
/// names a flag into one for the layout.
pub(crate) fn advise(error: Error, layout: Option<&Layout>) -> Error {
    match (error, layout) {
        (Error::NoHeader, Some(layout)) if layout.has_header => {
            Cause::from(Misfit::NoHeader).anywhere()
        }
        (Error::NoHeader, Some(layout)) => {
            Cause::from(Misfit::NoFirstPayment { columns: layout.columns.len() }).anywhere()
        }
        (Error::Line { line, cause }, _) => match cause.downcast::<Cause>() {
            Ok(cause) => advise_on(cause, line, layout.is_some()),
            Err(cause) => Error::Line { line, cause },
        },
        (other, _) => other,
    }
}

fn advise_on(cause: Box<Cause>, line: u64, has_layout: bool) -> Error {
    let advice = match *cause {
        Cause::Objection(it @ Objection::Repeated { .. }) if has_layout => {
            return Cause::from(Misfit::Repeated(it.to_string())).at(line);
        }
        Cause::Title { text } | Cause::Scaled { heading: text } if has_layout => {
            return Cause::from(Misfit::Title { text }).at(line);
        }
        _ if !is_settled_by_a_layout(&cause) => return cause.at(line),
        Cause::Held { .. } if has_layout => return cause.at(line),
        _ if has_layout => INSTEAD,
        _ => OFFER,
    };
    Error::Line { line, cause: Box::new(Advised(cause, advice)) }
}

fn is_settled_by_a_layout(cause: &Cause) -> bool {
    use Cause::*;
    match cause {
        Held { reason } => matches!(
            reason.hold,
            Hold::Stopped
                | Hold::Unapproved
                | Hold::UnknownStatus
                | Hold::UnknownDirection
                | Hold::OtherWay
        ),
        Objection(_) | MissingColumn { .. } | ColumnTwice { .. } | Trade { .. } | Title { .. } => {
            true
        }
        Scaled { .. } | NotUnderstood { .. } | Units { .. } | OpenUnit { .. } | NotADate { .. } => {
            true
        }
        OpenDate { .. } | IdTwice { .. } | TwoAccounts { .. } | Ambiguous { .. } => true,
        OtherMark { .. } | Negative { .. } | NotAnAmount { .. } | Mangled { .. } => true,
        _ => false,
    }
}
