//! The role that a draft proposes for each column.

use crate::choices::Field;
use crate::column::TableColumn;
use crate::date::Calendar;
use crate::doubt::Findings;
use crate::excerpt::Excerpt;
use crate::gate::{Gate, Test};
use crate::grid::{Form, Grid, Record};
use crate::layout::ColumnRole;
use crate::number::Written;
use crate::payment::{Payment, fold};
use crate::reason::Hold;
use crate::words::{self, Clue, Sense};

/// The most values that a draft lists for one column, and the longest.
const MAX_VALUES: usize = 24;
const MAX_VALUE_BYTES: usize = 200;

/// The most columns whose cells a draft looks at, each in a pass of its own.
const MAX_JUDGED: usize = 200;

/// How many of a column's cells a comment shows.
const SAMPLES: usize = 3;

/// What a draft says of one column.
#[derive(Default)]
pub(super) struct Proposal {
    /// Its heading, or else its position.
    pub(super) name: String,
    pub(super) heading: String,
    pub(super) samples: Vec<Excerpt>,
    /// `None` if a person must decide.
    pub(super) role: Option<ColumnRole>,
    pub(super) pay: Vec<String>,
    pub(super) leave_out: Vec<String>,
    pub(super) comment: Option<String>,
    /// Whether it is ignored though it is not known to be harmless.
    pub(super) is_unexplained: bool,
}

impl Proposal {
    pub(super) fn leave_open(&mut self, reason: String) {
        (self.role, self.comment, self.is_unexplained) = (None, Some(reason), false);
    }
}

/// Every column of a table, with its first cells and no role.
pub(super) fn undecided(grid: &Grid, columns: &[TableColumn]) -> Vec<Proposal> {
    // Text with no header is known by its number of cells, the empty ones too.
    let width = match grid.separator {
        Some(_) if grid.header.is_blank() => grid.header.cells.len(),
        _ => columns.last().map_or(0, |it| it.at + 1),
    };
    let new = |at| {
        let heading = grid.header.text(at).to_owned();
        let name = if heading.is_empty() { format!("#{}", at + 1) } else { heading.clone() };
        Proposal { name, heading, ..Proposal::default() }
    };
    let mut proposals: Vec<_> = (0..width).map(new).collect();
    for record in grid.lines().flatten().take(20) {
        for (at, text) in record.filled() {
            let Some(Proposal { samples, .. }) = proposals.get_mut(at) else { continue };
            if samples.len() < SAMPLES && !samples.contains(&text.into()) {
                samples.push(text.into());
            }
        }
    }
    proposals
}

/// Gives each column the role that the word lists are sure of. With `only_due`, a value that is not
/// known is left out, as it is without a layout.
pub(super) fn propose(
    proposals: &mut [Proposal],
    found: &Findings,
    watches: &[Gate],
    only_due: bool,
) {
    let positions = found.positions;
    for proposal in proposals.iter_mut() {
        // What remains has no heading and no cell.
        (proposal.role, proposal.pay) = (Some(ColumnRole::Check), vec![String::new()]);
    }
    for (count, column) in found.columns.iter().enumerate() {
        let mut judge = Judge { found, column, only_due, proposal: &mut proposals[column.at] };
        let gate = positions.gates.iter().find(|it| it.at == column.at);
        let watching: Vec<_> = watches.iter().filter(|it| it.at == column.at).collect();
        judge.proposal.pay.clear();
        match (field_role(found, column.at), gate) {
            (Some(role), _) => judge.proposal.role = Some(role),
            _ if positions.open.binary_search(&column.at).is_err() && gate.is_none() => {
                judge.proposal.role = Some(ColumnRole::Ignore);
            }
            _ if count >= MAX_JUDGED => judge.proposal.role = None,
            (_, Some(gate)) => judge.gated(gate, &watching),
            (_, None) => judge.ignored(&watching),
        }
    }
    let is_no_account = |it: &Payment| found.options.party(it.to.as_str()).is_none();
    if !found.options.accounts.is_empty()
        && !found.options.settles(Field::To)
        && !found.payments.is_empty()
        && found.payments.iter().all(is_no_account)
    {
        let reason =
            "It may be the `to`, but none of its cells names an account, even through --parties.";
        proposals[positions.to[0]].leave_open(reason.into());
    }
    for doubt in found.doubts() {
        proposals[doubt.column].leave_open(format!("Line {}: {}.", doubt.line, doubt.objection));
        let Some(rival) = doubt.rival else { continue };
        let reason = format!("{} differs from it.", Excerpt::from(&*proposals[doubt.column].name));
        proposals[rival].leave_open(reason);
    }
}

fn field_role(found: &Findings, at: usize) -> Option<ColumnRole> {
    use ColumnRole::*;
    let (it, here) = (found.positions, Some(at));
    let roles = [
        (it.from.first() == Some(&at), From),
        (it.from.contains(&at), FromAlias),
        (it.to.first() == Some(&at), To),
        (it.to.contains(&at), ToAlias),
        (it.asset == here, Asset),
        (it.amount == at, Amount),
        (it.reference == here && it.id == here, ReferenceAndId),
        (it.reference == here, Reference),
        (it.uetr == here, Uetr),
        (it.id == here, Id),
        (it.invoice == here, Invoice),
    ];
    roles.into_iter().find_map(|(is_so, role)| is_so.then_some(role))
}

/// Decides on a column that is no part of a payment.
struct Judge<'a, 'g> {
    found: &'a Findings<'a, 'g>,
    column: &'a TableColumn,
    only_due: bool,
    proposal: &'a mut Proposal,
}

impl Judge<'_, '_> {
    fn all_cells(&self, test: impl Fn(&str, &Record) -> bool) -> bool {
        let at = self.column.at;
        !self.found.grid.any(|it| !it.text(at).is_empty() && !test(it.text(at), it))
    }

    fn gated(&mut self, gate: &Gate, watching: &[&Gate]) {
        let Test::Date { calendar, unless, strict, .. } = gate.test else {
            return self.list_values(&[&[gate], watching].concat());
        };
        let is_main = self.found.positions.date.is_some_and(|(at, _)| at == gate.at);
        self.proposal.role = Some(match unless {
            _ if is_main => ColumnRole::Date,
            Some(_) => ColumnRole::DueDate,
            None => ColumnRole::NotBefore,
        });
        let is_open = Calendar { order: None, ..calendar };
        if !strict && !self.all_cells(|text, _| is_open.read(text).is_some()) {
            self.proposal.leave_open("Some of its cells are no dates.".into());
        }
    }

    fn ignored(&mut self, watching: &[&Gate]) {
        let (found, column) = (self.found, self.column);
        if watching.iter().any(|it| matches!(it.test, Test::Way(_))) {
            return self.list_values(watching);
        }
        if let Some(objection) = self.first_objection(watching) {
            return self.proposal.leave_open(objection);
        }
        let is_harmless = found.is_harmless(column);
        let is_filled = column.cells.filled > 0 && !found.payments.is_empty();
        let is_nil = || self.all_cells(|text, _| Written::of(text).is_nil());
        let is_the_amount =
            || found.paid_lines().all(|(it, paid)| found.sum(&it, column.at) == Some(paid.amount));
        let is_the_asset = || {
            found.paid_lines().all(|(it, paid)| {
                it.text(column.at).is_empty()
                    || words::fits(it.text(column.at), paid.asset.as_str())
            })
        };
        let may_be_owed = !is_harmless || column.clues.has(Clue::Balance);
        self.proposal.role = Some(match () {
            _ if is_filled && may_be_owed && column.holds_sums() && is_the_amount() => {
                ColumnRole::SameAsAmount
            }
            _ if is_filled && !is_harmless && column.holds_currencies() && is_the_asset() => {
                ColumnRole::SameAsAsset
            }
            _ if is_filled && self.holds_days(watching) => ColumnRole::NotBefore,
            _ if is_harmless => ColumnRole::Ignore,
            _ if self.may_be_the_payer() => {
                let reason = "It may name the payer, which only a ledger's accounts could show.";
                return self.proposal.leave_open(reason.into());
            }
            _ if is_nil() || self.holds_few_values() => return self.list_values(&[]),
            _ => {
                self.proposal.is_unexplained = true;
                ColumnRole::Ignore
            }
        });
    }

    fn first_objection(&self, watching: &[&Gate]) -> Option<String> {
        self.found.paid_lines().find_map(|(record, payment)| {
            let judged =
                watching.iter().map(|it| it.judge(&record, Some(payment), self.found.options));
            let text = Excerpt::from(record.text(self.column.at));
            judged.filter_map(Result::transpose).next().map(|objection| match objection {
                Ok(reason) => format!("Line {} is {reason}.", record.line),
                Err(_) => format!(
                    "Line {} has {text}, which may bear on whom or what to pay.",
                    record.line
                ),
            })
        })
    }

    /// Whether its cells are days that must have come.
    fn holds_days(&self, watching: &[&Gate]) -> bool {
        watching.iter().any(|gate| match gate.test {
            Test::Watch { calendar: Some(calendar), .. } => self.all_cells(|text, record| {
                calendar.read_if_plain(text, record.form(gate.at) == Form::Date).is_some()
            }),
            _ => false,
        })
    }

    fn may_be_the_payer(&self) -> bool {
        let (options, cells) = (self.found.options, &self.column.cells);
        let is_name = |text: &str, _: &Record| {
            text.starts_with(char::is_uppercase) && !text.contains(|c: char| c.is_numeric())
        };
        self.found.positions.from.is_empty()
            && !options.settles(Field::From)
            && options.accounts.is_empty()
            && self.column.heading_sense == Sense::Unknown
            && cells.filled >= self.found.payments.len().max(1)
            && !cells.varies
            && self.all_cells(is_name)
    }

    /// Whether its cells are kinds of something, so that a new one should be looked at.
    fn holds_few_values(&self) -> bool {
        let Some(values) = self.values(&[]) else { return false };
        let is_kind = matches!(self.column.heading_sense, Sense::Kind | Sense::State);
        let is_code = |(text, _): &(String, _)| !self.column.holds_sums() || text.len() <= 3;
        let filled = values.iter().filter(|(text, _)| !text.is_empty()).count();
        is_kind || (filled * 2 <= self.column.cells.filled && values.iter().all(is_code))
    }

    /// Each value of the column, and whether the gates pay its lines, leave them out or cannot say.
    /// `None` if there are too many.
    fn values(&self, gates: &[&Gate]) -> Option<Vec<(String, Option<bool>)>> {
        let mut values: Vec<(String, Option<bool>)> = Vec::new();
        let is_payment =
            |it: &Record| self.found.positions.to.iter().any(|at| !it.text(*at).is_empty());
        for record in self.found.grid.lines().flatten().filter(is_payment) {
            let text = record.text(self.column.at);
            let judged = gates.iter().map(|it| it.judge(&record, None, self.found.options));
            let verdict = match judged.filter_map(Result::transpose).next() {
                None => Some(true),
                Some(Ok(reason)) => {
                    let is_unknown =
                        matches!(reason.hold, Hold::UnknownStatus | Hold::UnknownDirection);
                    (self.only_due || !is_unknown).then_some(false)
                }
                Some(Err(_)) => None,
            };
            match values.iter().position(|(it, _)| it == text || fold(it) == fold(text)) {
                Some(place) => drop(values[place].1.take_if(|it| Some(*it) != verdict)),
                None if values.len() == MAX_VALUES || text.len() > MAX_VALUE_BYTES => return None,
                None => values.push((text.into(), verdict)),
            }
        }
        Some(values)
    }

    fn list_values(&mut self, gates: &[&Gate]) {
        let Some(values) = self.values(gates) else {
            return self
                .proposal
                .leave_open("It bears on whether to pay, and has too many values to list.".into());
        };
        let having =
            |verdict| values.iter().filter(move |it| it.1 == verdict).map(|it| it.0.clone());
        let unknown: Vec<_> = having(None).map(|it| Excerpt::from(&*it).to_string()).collect();
        self.proposal.role = Some(ColumnRole::Check);
        self.proposal.pay = having(Some(true)).collect();
        self.proposal.leave_out = having(Some(false)).collect();
        self.proposal.comment = (!unknown.is_empty()).then(|| {
            format!(
                "CHECK: a line with {} is refused until you list that value.",
                unknown.join(" or ")
            )
        });
    }
}
