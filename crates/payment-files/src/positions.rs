//! Where each part of a payment stands in a table's lines.

use crate::choices::Field;
use crate::choosing::Choice;
use crate::column::TableColumn;
use crate::date::Calendar;
use crate::error::{Cause, Error};
use crate::gate::{Gate, Test};
use crate::grid::{Grid, Record};
use crate::heading::BYGONE;
use crate::options::Options;
use crate::payment::Columns;
use crate::reason::{Hold, Reason};
use crate::words::{self, Sense, Word};

/// The positions of a table's columns.
pub(crate) struct Positions {
    /// Whether a layout gave them, and not the word lists.
    pub(crate) is_declared: bool,
    /// The payer's main column, and those with other names for it. There may be none.
    pub(crate) from: Vec<usize>,
    /// The same of the payee. There is at least one.
    pub(crate) to: Vec<usize>,
    pub(crate) asset: Option<usize>,
    pub(crate) amount: usize,
    /// What the amount's heading says that it counts.
    pub(crate) unit: Option<String>,
    pub(crate) reference: Option<usize>,
    /// Whether lines that share a reference settle together.
    pub(crate) tied: bool,
    pub(crate) plain_reference: Option<usize>,
    pub(crate) invoice: Option<usize>,
    pub(crate) id: Option<usize>,
    /// A column of UETRs beside that of the id.
    pub(crate) uetr: Option<usize>,
    pub(crate) date: Option<(usize, Calendar)>,
    pub(crate) gates: Vec<Gate>,
    /// For each position, what watches a column that is otherwise ignored.
    pub(crate) watches: Vec<Vec<Gate>>,
    /// The columns that the caller neither named nor set aside, in order.
    pub(crate) open: Vec<usize>,
    /// The columns that no field is taken from, in order.
    pub(crate) ignored: Vec<usize>,
    pub(crate) columns: Columns,
}

impl Positions {
    /// As the word lists and the options have them.
    pub(crate) fn of(
        grid: &Grid,
        columns: &[TableColumn],
        options: &Options,
    ) -> Result<Self, Error> {
        let at_header = |cause: Cause| cause.at(grid.header.line);
        let choice = Choice::new(grid, columns, options).map_err(at_header)?;
        Self::choose(&choice, columns)
            .map_err(|cause| all_over(&choice).unwrap_or(at_header(cause)))
    }

    /// Takes out what watches the columns that are otherwise ignored.
    pub(crate) fn take_watches(&mut self) -> Vec<Gate> {
        let adjustments = self.gates.extract_if(.., |it| it.field().is_none());
        adjustments.chain(self.watches.drain(..).flatten()).collect()
    }

    fn choose(choice: &Choice, all: &[TableColumn]) -> Result<Self, Cause> {
        let (options, missing) = (choice.options, |column| Cause::MissingColumn { column });
        let from = choice.party(Field::From, Sense::From)?;
        let to = choice.party(Field::To, Sense::To)?;
        let payee = *to.first().ok_or(missing(Field::To))?;
        if from.is_empty() && options.payer.is_none() {
            return Err(missing(Field::From));
        }
        let (asset, amount) = choice.money()?;
        let (reference, id) = (choice.reference()?, choice.id(payee)?);
        let is_taken =
            |it: &TableColumn| [reference, id].iter().flatten().any(|other| other.at == it.at);
        // What tells a new invoice from an old one, though it may not name a payment for good.
        let mut labels = choice.meaning(&[Sense::Invoice]);
        let ids = choice.meaning(&[Sense::Id]).into_iter().filter(|_| !options.settles(Field::Id));
        labels.extend(ids.filter(|it| id.is_none() && !it.cells.are_line_numbers()));
        let invoice = labels.into_iter().find(|it| !is_taken(it));
        let uetr = choice
            .uetr()
            .filter(|it| !is_taken(it) && invoice.is_none_or(|other| other.at != it.at));
        let gates = gates(choice, amount);

        let fields = [
            (Field::From, from.clone()),
            (Field::To, to.clone()),
            (Field::Asset, asset.into_iter().collect()),
            (Field::Amount, vec![amount]),
            (Field::Reference, reference.into_iter().chain(invoice).collect()),
            (Field::Id, id.into_iter().chain(uetr).collect()),
        ];
        let fields = fields.into_iter().flat_map(|(field, columns)| {
            columns.into_iter().map(move |it| (field, it.at, &it.heading))
        });
        let gated = gates.iter().filter_map(|it| Some((it.field()?, it.at, &it.heading)));
        let taken: Vec<_> = fields.chain(gated).collect();
        let is_ignored = |column: &&TableColumn| taken.iter().all(|(_, at, _)| *at != column.at);

        let mut watches: Vec<Vec<_>> =
            choice.grid.header.cells.iter().map(|_| Vec::new()).collect();
        let hides_payer = from.is_empty() && !options.settles(Field::From);
        for column in choice.free.iter().copied().filter(is_ignored) {
            let is_strange = column.is(Sense::Unknown);
            let is_overruled = column.is(Sense::Status) && options.settles(Field::Status);
            let may_be_dates = is_strange || column.is(Sense::Day);
            let calendar =
                (may_be_dates && !options.settles(Field::Date)).then(|| calendar(column, options));
            let is_chosen = choice.named(Field::Asset).is_some();
            let units = (is_strange || column.is(Sense::Quantity)) && !is_chosen;
            let payee = (is_strange && hides_payer).then_some(payee.at);
            let of_a_party = is_strange && column.meaning.of_a_party;
            let test = Test::Watch { calendar, payee, units, of_a_party };
            watches[column.at].extend((!is_overruled).then(|| Gate::new(column, test)));
        }
        let tells_the_way = |it: &&TableColumn| is_ignored(it) || it.is(Sense::Kind);
        for column in choice.free.iter().copied().filter(tells_the_way) {
            watches[column.at].extend(column.way_test().map(|it| Gate::new(column, Test::Way(it))));
        }
        if let Some(column) = reference.filter(|_| !options.settles(Field::Reference)) {
            watches[column.at] = vec![Gate::new(column, Test::Reference)];
        }
        for column in
            choice.free.iter().filter(|_| hides_payer && !options.settles(Field::Direction))
        {
            if column.cells.sides > 0 || words::word(&column.heading) == Some(Word::Side) {
                watches[column.at].push(Gate::new(column, Test::Side));
            }
        }
        let plain_reference = plain_reference(&choice.grid.header);
        Ok(Self {
            is_declared: false,
            uetr: uetr.map(|it| it.at),
            open: choice.free.iter().map(|it| it.at).collect(),
            ignored: all.iter().filter(is_ignored).map(|it| it.at).collect(),
            from: from.iter().map(|it| it.at).collect(),
            to: to.iter().map(|it| it.at).collect(),
            asset: asset.map(|it| it.at),
            amount: amount.at,
            unit: amount.meaning.unit.clone(),
            reference: reference.map(|it| it.at),
            tied: reference.is_some_and(|it| {
                it.meaning.rank <= 1
                    || options.settles(Field::Reference)
                    || plain_reference == Some(it.at)
            }),
            plain_reference,
            invoice: invoice.map(|it| it.at),
            id: id.map(|it| it.at),
            date: gates.iter().find_map(|gate| match gate.test {
                Test::Date { calendar, .. } => Some((gate.at, calendar)),
                _ => None,
            }),
            columns: Columns {
                taken: taken
                    .iter()
                    .map(|(field, _, heading)| (*field, String::clone(heading)))
                    .collect(),
                ignored: all.iter().filter(is_ignored).map(|it| it.heading.clone()).collect(),
                unexplained: Vec::new(),
            },
            gates,
            watches,
        })
    }
}

/// The refusal of a table whose statuses say that every line is settled or cancelled, as in a bank's
/// list of past payments. That matters more than which column is which.
fn all_over(choice: &Choice) -> Option<Error> {
    let options = choice.options;
    if options.only_due || options.settles(Field::Status) {
        return None;
    }
    choice.meaning(&[Sense::Status]).into_iter().find_map(|column| {
        let gate = Gate::new(column, Test::Status);
        let is_over = |it: &Reason| matches!(it.hold, Hold::Settled | Hold::Cancelled);
        let over = |record: &Record| gate.judge(record, None, options).ok()?.filter(is_over);
        let first = choice
            .grid
            .lines()
            .next()?
            .ok()
            .filter(|_| !choice.grid.any(|it| over(it).is_none()))?;
        Some(Cause::Held { reason: over(&first)? }.at(first.line))
    })
}

fn calendar(column: &TableColumn, options: &Options) -> Calendar {
    let calendar = options.calendar();
    Calendar { order: calendar.order.or(column.cells.date_order()), ..calendar }
}

/// Every column that bears on whether to pay. Where there are two statuses or two dates, a line
/// must pass both, so neither has to be chosen.
fn gates(choice: &Choice, amount: &TableColumn) -> Vec<Gate> {
    let options = choice.options;
    let bearing = |field, senses: &[Sense]| match options.settles(field) {
        true => choice.named(field).into_iter().collect(),
        false => choice.meaning(senses),
    };
    let mut gates = Vec::new();

    let marks = choice.meaning(&[Sense::Stop, Sense::Go]);
    for column in bearing(Field::Status, &[Sense::Status]).into_iter().chain(marks) {
        let by_any_text = column.meaning.composite;
        let test = match column.meaning.sense {
            Sense::Stop => Test::Stop,
            Sense::Go => Test::Go { by_any_text },
            _ => Test::Status,
        };
        // A column that nobody fills in says nothing, unless it asks whether a line is approved.
        if column.cells.filled > 0 || (column.is(Sense::Go) && !by_any_text) {
            gates.push(Gate::new(column, test));
        }
    }

    let debit = choice.meaning(&[Sense::Debit]).first().map(|it| it.at);
    let debit = if amount.is(Sense::Debit) { Some(amount.at) } else { debit };
    for column in bearing(Field::Direction, &[Sense::Direction, Sense::Kind, Sense::Credit]) {
        let test = match column.meaning.sense {
            Sense::Kind => Test::Kind,
            Sense::Credit => Test::Credit { debit, amount: amount.at },
            _ => Test::Direction,
        };
        gates.extend((column.cells.filled > 0).then(|| Gate::new(column, test)));
    }

    let dates = bearing(Field::Date, &[Sense::Date]);
    let execution = dates.first().filter(|it| it.meaning.rank == 0).map(|it| it.at);
    for column in dates {
        let TableColumn { meaning, .. } = column;
        let strict = options.settles(Field::Date) || (meaning.rank <= 3 && !meaning.doubtful);
        // An invoice may be paid before it falls due.
        let unless = execution.filter(|_| meaning.rank == 1);
        let (calendar, bygone) = (calendar(column, options), !strict && meaning.rank == BYGONE);
        gates.push(Gate::new(column, Test::Date { calendar, strict, bygone, unless }));
    }

    // Beside a `Net amount`, a discount has been taken off already.
    if !options.settles(Field::Amount) && amount.meaning.rank == 0 {
        let adjustments = choice.meaning(&[Sense::Adjustment]);
        gates.extend(adjustments.into_iter().map(|it| Gate::new(it, Test::Adjustment)));
    }
    gates
}

/// The column whose heading is as plain as `ref`. The oldest journals know a payment by that cell.
pub(crate) fn plain_reference(header: &Record) -> Option<usize> {
    let is_usual = |key: &str| matches!(key, "ref" | "reference");
    let is_looser = |key: &str| {
        let stems = ["account", "name", "code"].map(|suffix| key.strip_suffix(suffix));
        stems.into_iter().chain([key.strip_prefix("payment")]).flatten().any(is_usual)
    };
    // A heading with accents, as `Référence`, is not plain.
    let plain =
        header.filled().filter(|(_, it)| it.chars().all(|c| c.is_ascii() || !c.is_alphanumeric()));
    let keys: Vec<_> = plain.map(|(at, text)| (at, words::key(text))).collect();
    let usual = keys.iter().find(|(_, key)| is_usual(key));
    usual.or_else(|| keys.iter().find(|(_, key)| is_looser(key))).map(|(at, _)| *at)
}
