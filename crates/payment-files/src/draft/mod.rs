//! Drafts a layout from what the word lists make of one table.
//!
//! Wherever they are in doubt the draft has `"?"`, and is no layout until a person has decided. As
//! a last guard the table is read both ways: a draft that would pay what the word lists would not
//! gets the key `undecided`.

mod roles;
mod writing;

use std::collections::HashSet;
use std::mem;

use self::roles::Proposal;
use crate::choices::{DateOrder, DecimalMark, Field};
use crate::choosing::Choice;
use crate::column::TableColumn;
use crate::date::Calendar;
use crate::doubt::{Findings, invoice};
use crate::error::{Cause, Error};
use crate::grid::{Form, Grid};
use crate::layout::{ColumnRole, Layout, UNDECIDED};
use crate::name::Name;
use crate::number::{self, Evidence, Written};
use crate::objection::Misfit;
use crate::options::Options;
use crate::payment::{Payment, PaymentFile};
use crate::positions::Positions;
use crate::source::{self, Source};
use crate::tabular;
use crate::words::Sense;

/// A layout for a person to read and confirm.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Draft {
    /// Its TOML, with comments.
    pub text: String,
    /// The keys, and the headings of the columns, that must be decided before it can be used.
    pub undecided: Vec<String>,
    /// The headings of the columns that it ignores, though they are not known to be harmless.
    pub unexplained: Vec<String>,
}

/// What a draft proposes. A value that must be decided is [`UNDECIDED`].
struct Sketch {
    has_header: bool,
    separator: Option<char>,
    /// With the reason, if it must be decided.
    line: (&'static str, Option<String>),
    unit: &'static str,
    decimal_mark: &'static str,
    date_order: Option<&'static str>,
    asset: Option<String>,
    tied: bool,
    columns: Vec<Proposal>,
}

/// Drafts the layout of a table. The options say what the caller already knows of it, and the
/// known accounts help to tell a column of payers from one that can be ignored.
///
/// ```
/// use pqtadl_payment_files::{Layout, Options, draft};
///
/// let clear = draft(b"Payee,Currency,Amount\nBirch,USD,60.00", &Options::default())?;
/// assert!(Layout::parse(clear.text.as_bytes()).is_ok());
///
/// let open = draft(b"Payee,Currency,Amount,Unpaid\nBirch,USD,60.00,25.00", &Options::default())?;
/// assert_eq!(open.undecided, ["Amount", "Unpaid"]);
/// assert!(Layout::parse(open.text.as_bytes()).is_err());
/// # Ok::<(), pqtadl_payment_files::Error>(())
/// ```
pub fn draft(bytes: &[u8], given: &Options) -> Result<Draft, Error> {
    let flags = [("--layout", given.layout.is_some()), ("--expect", !given.expected.is_empty())];
    if let Some((flag, _)) = flags.into_iter().find(|(_, is_given)| *is_given) {
        let kind = "the drafting of a layout";
        return Err(Cause::Inapplicable { flag: flag.into(), kind }.anywhere());
    }
    // A layout leaves the payer to whoever pays under it.
    let payer = given.payer.clone().or_else(|| Name::new("the payer").ok());
    let guessing = Options { only_due: true, payer, ..given.clone() };
    let drafting = Options { is_drafting: true, ..guessing.clone() };
    let (sketch, _) = source::open(bytes, &drafting, |source| match source {
        Source::Table { grid, legacy, options } => sketch(grid, legacy, options, given.only_due),
        Source::Message(_) => Err(Cause::from(Misfit::Message).anywhere()),
    })?;

    let guessed = source::read(bytes, &guessing);
    let refusal = guessed.as_ref().err().map(Error::to_string);
    let write = |doubt: Option<&str>| writing::write(&sketch, given, refusal.as_deref(), doubt);
    let draft = write(None);
    let Ok(layout) = Layout::parse(draft.text.as_bytes()) else { return Ok(draft) };
    let plain = Options { layout: Some(layout), ..guessing.without_reading_flags() };
    Ok(match (source::read(bytes, &plain), &guessed) {
        (Ok(declared), Ok(guessed)) => match first_other_payment(&declared, guessed) {
            Some(line) => {
                write(Some(&format!("line {line} is paid, and without a layout it is not")))
            }
            None => draft,
        },
        (Ok(_), Err(_)) => write(Some("the file is paid, and without a layout it is refused")),
        (Err(_), _) => draft,
    })
}

/// The first line that a layout pays and the word lists do not, or not just so.
fn first_other_payment(declared: &PaymentFile, guessed: &PaymentFile) -> Option<u64> {
    fn money(it: &Payment) -> impl std::hash::Hash + Eq {
        (it.line, &it.from, &it.to, &it.asset, it.amount)
    }
    let guessed: HashSet<_> = guessed.payments.iter().map(money).collect();
    declared.payments.iter().find(|it| !guessed.contains(&money(it))).map(|it| it.line)
}

fn sketch(grid: &Grid, legacy: bool, options: &Options, only_due: bool) -> Result<Sketch, Error> {
    let columns = TableColumn::all(grid, options)?;
    let choice = Choice::new(grid, &columns, options).map_err(|it| it.at(grid.header.line))?;
    let (mut settled, open) = settle_for_now(&choice);
    let mut sketch = Sketch {
        has_header: !grid.header.is_blank(),
        separator: grid.separator,
        line: ("payment", None),
        unit: "major",
        decimal_mark: UNDECIDED,
        date_order: None,
        asset: options.asset.as_ref().map(Name::to_string),
        tied: false,
        columns: roles::undecided(grid, &columns),
    };
    let Ok(mut positions) = Positions::of(grid, &columns, &settled) else { return Ok(sketch) };

    let mark;
    (sketch.decimal_mark, mark) = decimal_mark(grid, positions.amount, options.decimal_mark);
    settled.decimal_mark = Some(mark);
    // What watches an ignored column is asked below, for each column apart.
    let watches = positions.take_watches();
    let has_units = positions.unit.is_some()
        || grid.any(|it| Written::of(it.text(positions.amount)).unit.is_some());
    if positions.asset.is_none() && !has_units {
        settled.asset = settled.asset.or_else(|| Name::new(UNDECIDED).ok());
    }
    let mut read = tabular::payments(grid, &positions, legacy, &settled);
    if read.is_err() {
        // A cell that no gate can judge must not hide the other columns' doubts.
        let gates = mem::take(&mut positions.gates);
        read = tabular::payments(grid, &positions, legacy, &settled);
        positions.gates = gates;
    }
    let payments = read.map(|(file, _)| file.payments).unwrap_or_default();
    let (positions, options) = (&positions, &settled);
    let found = Findings { grid, columns: &columns, positions, options, payments: &payments, mark };
    roles::propose(&mut sketch.columns, &found, &watches, only_due);
    for (at, field) in open {
        sketch.columns[at]
            .leave_open(format!("The word lists cannot tell which column is the `{field}`."));
    }

    if let Err(refusal) = invoice::check(&found) {
        sketch.line = (UNDECIDED, Some(refusal.to_string()));
    }
    if columns.iter().any(|it| it.at == positions.amount && it.meaning.scaled) {
        sketch.unit = UNDECIDED;
    }
    sketch.tied = positions.tied;
    sketch.date_order = date_order(grid, &sketch.columns, options.calendar());
    if positions.asset.is_none() && sketch.asset.is_none() {
        sketch.asset = match &positions.unit {
            Some(unit) => Some(options.asset_meant_by(unit).unwrap_or(UNDECIDED).into()),
            None if has_units => None,
            None => Some(UNDECIDED.into()),
        };
    } else if let Some(unit) = positions.unit.as_ref().filter(|_| !options.settles(Field::Asset)) {
        // Under `Amount (EUR)`, a later line in another currency must be refused.
        sketch.asset = sketch.asset.or(options.asset_meant_by(unit).ok().map(Into::into));
    }
    Ok(sketch)
}

/// Options that settle, for now, each field that the word lists cannot; and the columns that could
/// be that field.
fn settle_for_now(choice: &Choice) -> (Options, Vec<(usize, Field)>) {
    use Sense::*;
    let payee = choice.party(Field::To, To).ok().and_then(|all| all.first().copied());
    let money = choice.money();
    let is_trade = matches!(money, Err(Cause::Trade { .. }));
    let is_asset_open = is_trade || choice.asset_is_open();
    let fields: [(Field, bool, &[Sense]); 6] = [
        (Field::From, choice.party(Field::From, From).is_err(), &[From]),
        (Field::To, payee.is_none(), &[To]),
        (Field::Asset, is_asset_open, &[Asset, Currency, Instrument]),
        (
            Field::Amount,
            is_trade || (money.is_err() && !choice.asset_is_open()),
            &[Amount, Value, Quantity, Debit],
        ),
        (Field::Reference, choice.reference().is_err(), &[Reference]),
        (Field::Id, payee.is_some_and(|it| choice.id(it).is_err()), &[Id]),
    ];
    let (mut options, mut open) = (choice.options.clone(), Vec::new());
    let mut used = Vec::new();
    for (field, _, senses) in fields.into_iter().filter(|(_, is_open, _)| *is_open) {
        let mut candidates = choice.meaning(senses);
        let is_needed = matches!(field, Field::To | Field::Amount);
        if is_needed && candidates.len() < 2 {
            let fits = |it: &&TableColumn| {
                it.cells.filled > 0 && it.holds_sums() == (field == Field::Amount)
            };
            candidates.extend(choice.meaning(&[Unknown]).into_iter().filter(fits));
        }
        open.extend(candidates.iter().map(|it| (it.at, field)));
        // Beside sums of money, a `Quantity` would show the wrong decimal mark.
        candidates.sort_by_key(|it| it.is(Quantity));
        let first = candidates.iter().map(|it| it.at).find(|at| !used.contains(at));
        used.extend(first);
        options =
            options.with_column(field, &first.map_or(String::new(), |at| format!("#{}", at + 1)));
    }
    (options, open)
}

/// The `decimal-mark` that the amounts show, and the one to read them with meanwhile.
fn decimal_mark(
    grid: &Grid,
    amount: usize,
    given: Option<DecimalMark>,
) -> (&'static str, DecimalMark) {
    let (mut evidence, mut has_marks) = (Evidence::new(given), false);
    let mut texts = grid.lines().flatten().filter(|it| it.form(amount) != Form::Number);
    let weighed = texts.try_for_each(|record| {
        let digits = Written::of(record.text(amount)).digits;
        has_marks |= number::is_amount(digits) && digits.contains(['.', ',']);
        evidence.weigh(digits, record.line)
    });
    match weighed.and_then(|()| evidence.verdict()) {
        Ok(mark) if !has_marks && given.is_none() => ("none", mark),
        Ok(DecimalMark::Point) => ("point", DecimalMark::Point),
        Ok(DecimalMark::Comma) => ("comma", DecimalMark::Comma),
        Err(_) => (UNDECIDED, DecimalMark::Point),
    }
}

/// The `date-order` that the caller gave, or the only one that the dates allow.
fn date_order(grid: &Grid, columns: &[Proposal], calendar: Calendar) -> Option<&'static str> {
    use ColumnRole::*;
    let is_date = |at: &usize| matches!(columns[*at].role, Some(Date | DueDate | NotBefore));
    let dates: Vec<_> = (0..columns.len()).filter(is_date).collect();
    let all = |test: &dyn Fn(&str) -> bool| {
        !grid.any(|it| {
            dates
                .iter()
                .map(|at| it.text(*at))
                .any(|text| calendar.read(text).is_some() && !test(text))
        })
    };
    let fits = |order| all(&|text| Calendar { order, ..calendar }.read_as_declared(text).is_some());
    let (day_first, month_first) = (Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst));
    Some(match calendar.order {
        Some(DateOrder::DayFirst) => "dmy",
        Some(DateOrder::MonthFirst) => "mdy",
        None if dates.is_empty() => return None,
        // Six digits may have the year at either end.
        None if !all(&|text| text.len() != 6 || !number::is_digits(text)) => UNDECIDED,
        None if fits(None) => "ymd",
        None if all(&|text| text.contains('.')) && fits(day_first) => "dmy",
        None => match (fits(day_first), fits(month_first)) {
            (true, false) => "dmy",
            (false, true) => "mdy",
            _ => UNDECIDED,
        },
    })
}
