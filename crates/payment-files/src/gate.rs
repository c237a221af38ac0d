//! The columns that decide whether a line is paid: statuses, marks, directions and dates.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::choices::{DecimalMark, Field};
use crate::column::TableColumn;
use crate::date::{Calendar, Readings};
use crate::error::Cause;
use crate::grid::{Form, Record};
use crate::moment::Moment;
use crate::number::{self, Written};
use crate::objection::{Misfit, Objection};
use crate::options::Options;
use crate::payment::{Payment, fold};
use crate::reason::{Hold, Reason};
use crate::remark;
use crate::way::{self, WayTest};
use crate::words::{self, Word};

/// What a column's cell must say, or must not say.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Test {
    /// A status that means "to be paid".
    Status,
    /// No mark, as under `Cancelled`.
    Stop,
    /// A mark, as under `Approved`. Under `Approved by`, any text is one.
    Go { by_any_text: bool },
    /// That the money goes out.
    Direction,
    /// Not that the money comes in, as under `Type`.
    Kind,
    /// In a file that names no payer, not the side of a trade that receives the line's asset.
    Side,
    /// No sum, unless it only mirrors the one in the column `debit`.
    Credit { debit: Option<usize>, amount: usize },
    /// A day that has come, unless the column `unless` has a date that counts instead. Of two
    /// readings of a `bygone` one, the earlier is right.
    Date { calendar: Calendar, strict: bool, bygone: bool, unless: Option<usize> },
    /// No sum that would change the amount.
    Adjustment,
    /// A column that is otherwise ignored: no word like `cancelled`; with a calendar, no day to
    /// come; in a file that names no payer, no account that could be one; and with `units`, no other
    /// currency than the line's, and no word like `cents`. With `of_a_party`, no third account.
    Watch { calendar: Option<Calendar>, payee: Option<usize>, units: bool, of_a_party: bool },
    /// A reference that is no word like `void`, and does not say `do not pay`.
    Reference,
    /// No way of paying but a transfer.
    Way(WayTest),
    /// Under a layout: one of the values that it lists.
    Listed,
    /// Under a layout: a day that has come, unless the column `unless` has one that counts instead.
    DeclaredDate { calendar: Calendar, unless: Option<usize> },
    /// Under a layout: the sum in the column `amount`.
    SameAsAmount { amount: usize, mark: DecimalMark },
    /// Under a layout: the line's asset, or nothing.
    SameAsAsset,
}

/// A column, and its test.
pub(crate) struct Gate {
    pub(crate) at: usize,
    pub(crate) heading: String,
    pub(crate) test: Test,
    /// For [`Test::Listed`], each value, folded, and whether its line is paid.
    pub(crate) listed: HashMap<String, bool>,
}

impl Gate {
    pub(crate) fn new(column: &TableColumn, test: Test) -> Self {
        Self { at: column.at, heading: column.heading.clone(), test, listed: HashMap::new() }
    }

    /// The field that it bears on, unless it only watches.
    pub(crate) fn field(&self) -> Option<Field> {
        match self.test {
            Test::Status | Test::Stop | Test::Go { .. } | Test::Listed => Some(Field::Status),
            Test::Direction | Test::Kind | Test::Credit { .. } => Some(Field::Direction),
            Test::Date { .. } | Test::DeclaredDate { .. } => Some(Field::Date),
            Test::SameAsAmount { .. } => Some(Field::Amount),
            Test::SameAsAsset => Some(Field::Asset),
            Test::Way(_) => None,
            Test::Side | Test::Adjustment | Test::Watch { .. } | Test::Reference => None,
        }
    }

    /// What its cell says against paying a line.
    pub(crate) fn judge(
        &self,
        record: &Record,
        payment: Option<&Payment>,
        options: &Options,
    ) -> Result<Option<Reason>, Cause> {
        let text =
            if self.field().is_some() { record.sound_text(self.at)? } else { record.text(self.at) };
        let is_allowed = || options.payable.iter().any(|it| fold(it) == fold(text));
        let is_nil = |text| Written::of(text).is_nil();
        let word = words::word(text);
        let said = word.and_then(Hold::of);
        let not_understood = |field| {
            let heading = self.heading.as_str().into();
            Cause::NotUnderstood { heading, text: text.into(), field }
        };
        let (heading, cell) = (|| self.heading.as_str().into(), || text.into());
        let differs =
            |field| Err(Misfit::Differs { heading: heading(), text: cell(), field }.into());
        let hold = match (self.test, word) {
            (Test::Listed, _) => match self.listed.get(&fold(&text.nfc().collect::<String>())) {
                Some(true) => None,
                Some(false) => {
                    said.filter(|it| *it != Hold::UnknownStatus).or(Some(Hold::LeftOutByLayout))
                }
                None => return Err(Misfit::Value { heading: heading(), text: cell() }.into()),
            },
            (Test::DeclaredDate { unless: Some(other), .. }, _)
                if !record.text(other).is_empty() =>
            {
                None
            }
            (Test::DeclaredDate { calendar, .. }, _) => match calendar.read_as_declared(text) {
                Some(readings) => due(readings, calendar, text)?,
                None if says_now(text, word) => None,
                None => return Err(Misfit::Date { heading: heading(), text: cell() }.into()),
            },
            (Test::SameAsAmount { amount, mark }, _) => {
                let sum = |at| number::magnitude(record.text(at), record.mark(at, mark));
                if payment.is_none() || sum(self.at) == sum(amount) {
                    None
                } else {
                    return differs("amount");
                }
            }
            (Test::SameAsAsset, _) => match payment.filter(|_| !text.is_empty()) {
                Some(it) if !words::fits(text, it.asset.as_str()) => return differs("asset"),
                _ => None,
            },
            (Test::Way(test), _) => match test.allows(text) {
                Some(is_transfer) => (!is_transfer).then_some(Hold::OtherWay),
                None => return Err(Objection::Way { heading: heading(), text: cell() }.into()),
            },
            (Test::Status | Test::Go { .. }, _) if is_allowed() => None,
            (Test::Status | Test::Go { .. }, Some(Word::Payable)) => None,
            (Test::Status, _) => said.or(Some(Hold::UnknownStatus)),
            (Test::Go { .. }, Some(Word::Yes)) => None,
            (Test::Go { .. }, Some(Word::No | Word::Nothing)) => Some(Hold::Unapproved),
            (Test::Go { .. }, _) if is_nil(text) => Some(Hold::Unapproved),
            (Test::Go { by_any_text }, _) => said.or((!by_any_text).then_some(Hold::UnknownStatus)),
            (Test::Stop, Some(Word::No | Word::Nothing | Word::Payable)) => None,
            (Test::Stop, _) if is_nil(text) => None,
            (Test::Stop, _) => {
                said.or(words::word(&self.heading).and_then(Hold::of)).or(Some(Hold::Stopped))
            }
            (Test::Direction | Test::Kind, Some(Word::Incoming)) => Some(Hold::Incoming),
            (Test::Direction, Some(Word::Outgoing | Word::Payable)) => None,
            (Test::Direction, _) => Some(Hold::UnknownDirection),
            (Test::Kind, _) if words::mentions(text, Word::Incoming) => Some(Hold::Incoming),
            (Test::Kind, _) => said,
            (Test::Side, _) if payment.is_some_and(|it| may_receive(&self.heading, text, it)) => {
                return Err(not_understood(None));
            }
            (Test::Side, _) => None,
            (Test::Credit { .. } | Test::Adjustment, Some(Word::No | Word::Nothing)) => None,
            (Test::Credit { .. } | Test::Adjustment, _) if is_nil(text) => None,
            (Test::Credit { debit, amount }, _) => match debit {
                Some(debit) if is_nil(record.text(debit)) => Some(Hold::Incoming),
                None if is_nil(record.text(amount)) => Some(Hold::Incoming),
                Some(debit) if debit != amount => None,
                _ => return Err(not_understood(None)),
            },
            (Test::Adjustment, _) => {
                return Err(Objection::Deduction { heading: heading(), text: cell() }.into());
            }
            (Test::Date { unless: Some(other), .. }, _) if !record.text(other).is_empty() => None,
            (Test::Date { calendar, strict, bygone, .. }, _) => match calendar.read(text) {
                Some(it) if bygone => due(Readings::only(it.earliest), calendar, text)?,
                Some(readings) => due(readings, calendar, text)?,
                None if !strict || says_now(text, word) || calendar.names_a_past_year(text) => said,
                None => Some(said.ok_or_else(|| Cause::NotADate { text: text.into() })?),
            },
            (Test::Reference, Some(Word::Cancelled)) => Some(Hold::Stopped),
            (Test::Reference, _) => remark::forbids(text).then_some(Hold::Stopped),
            (Test::Watch { .. }, None)
                if remark::forbids(text) || remark::opens_with_a_hold(text) =>
            {
                Some(Hold::Stopped)
            }
            (Test::Watch { .. }, None) if way::is_named_by_note(text) => Some(Hold::OtherWay),
            (Test::Watch { of_a_party: true, .. }, _)
                if options.party(text).zip(payment).is_some_and(|(named, payment)| {
                    *named != *payment.to && payment.from.as_deref() != Some(named)
                }) =>
            {
                return Err(not_understood(None));
            }
            (Test::Watch { payee: Some(payee), .. }, _)
                if options.names_another_than_the_payer(text)
                    && options.party(text) != options.party(record.text(payee)) =>
            {
                let payee = record.text(payee);
                return Err(
                    match options.party(payment.map_or(payee, |it| it.to.as_str())).is_none() {
                        true => Objection::Payee {
                            heading: heading(),
                            text: cell(),
                            payee: payee.into(),
                        }
                        .into(),
                        false => not_understood(Some(Field::From)),
                    },
                );
            }
            (Test::Watch { units: true, .. }, _) if text.len() > 2 && words::is_scale(text) => {
                return Err(not_understood(None));
            }
            (Test::Watch { units: true, .. }, _)
                if !text.contains(char::is_lowercase)
                    && words::currencies(text).is_some()
                    && payment.is_some_and(|it| !words::fits(text, it.asset.as_str())) =>
            {
                let asset = payment.map_or("", |it| it.asset.as_str()).into();
                return Err(Objection::Currency { heading: heading(), text: cell(), asset }.into());
            }
            (Test::Watch { calendar, .. }, _) => said.or_else(|| {
                let (calendar, is_date) = (calendar?, record.form(self.at) == Form::Date);
                let day = calendar.read_if_plain(text, is_date)?.earliest;
                (day > calendar.today).then_some(Hold::NotDue(day))
            }),
        };
        Ok(hold.map(|hold| hold.shown(&self.heading, text)))
    }
}

/// Whether this side of a trade may be the one that gets the line's asset. `S` is both `sell` and `Soll`.
fn may_receive(heading: &str, side: &str, payment: &Payment) -> bool {
    let is_cash = words::currencies(payment.asset.as_str()).is_some();
    match words::word(side) {
        // A `Purchase` is paid for, but what a desk buys may be the currency itself.
        Some(Word::Bought) => !is_cash || words::word(heading) == Some(Word::Side),
        Some(Word::Sold) => is_cash,
        _ => side.len() == 1 && side.contains(char::is_alphabetic),
    }
}

/// Whether a cell that holds no date is still no reason to wait.
fn says_now(text: &str, word: Option<Word>) -> bool {
    matches!(word, Some(Word::Now | Word::Nothing)) || text.chars().all(|c| "0-–./ ".contains(c))
}

/// Holds back a day, or a time with its zone, that has not come, and refuses a text that leaves this open.
pub(crate) fn due(dates: Readings, calendar: Calendar, text: &str) -> Result<Option<Hold>, Cause> {
    if let Some((start, now)) = Moment::zoned(text).zip(calendar.now) {
        return Ok((start > now).then_some(Hold::NotYet(start)));
    }
    let Readings { earliest, latest, .. } = dates;
    match (earliest > calendar.today, latest > calendar.today) {
        (true, _) => Ok(Some(Hold::NotDue(earliest))),
        (false, true) => Err(Cause::OpenDate { text: text.into(), earliest, latest }),
        (false, false) => Ok(None),
    }
}
