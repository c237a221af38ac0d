//! A payment file, as it was understood.

use std::collections::BTreeSet;

use pqtadl_client::ErrorKind;
use pqtadl_client::payment_file::{Field, PaymentFile, Total};
use pqtadl_client::report::{Batch, FileLine, FileSummary, FileTotals, LeftOut};
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::output::Align::{Left, Right};
use crate::output::{self, Listing, Output, Table, text};

/// Prints the column taken for each field, every line, the lines left out and the totals.
///
/// `paid_before` are the lines that an earlier run has paid, and `closing` the last words for people.
pub(crate) fn dry_run(
    output: Output,
    file: &PaymentFile,
    batch: &Batch,
    paid_before: &BTreeSet<u64>,
    closing: Vec<String>,
) -> Result {
    list(output, file, (batch, &batch.file), FileLine::list(file, paid_before), closing)
}

/// The same with no ledger. For scripts, an amount has no zeros at its end.
pub(crate) fn rows(output: Output, file: &PaymentFile) -> Result {
    let none = BTreeSet::new();
    let summary = FileSummary::of(file, &none);
    let lines = FileLine::list(file, &none);
    let lines = lines.map(|line| if output.json { line.with_short_amount() } else { line });
    list(output, file, (&summary, &summary), lines, Vec::new())
}

/// A sentence for each line that `--only-due` left out.
pub(crate) fn left_out(lines: &[LeftOut]) -> Vec<String> {
    lines.iter().map(|it| format!("Left out line {}, which is {}.", it.line, it.reason)).collect()
}

/// The columns that were ignored and the totals, with which every run ends.
pub(crate) fn closing(file: &PaymentFile) -> Vec<String> {
    let FileTotals { totals, ignored: all, unexplained, .. } = FileTotals::of(file);
    ignored(&all, &unexplained).into_iter().chain(sums("Total", &totals)).collect()
}

/// Whether somebody is at a terminal who should be asked before a file is paid.
pub(crate) fn needs_consent(file: &PaymentFile, yes: bool) -> bool {
    !yes && output::is_attended() && !file.columns().unexplained().is_empty()
}

/// Asks whether the columns that are not known to be harmless may be ignored.
pub(crate) fn ask_consent(file: &PaymentFile) -> Result {
    closing(file).iter().for_each(output::note);
    if output::confirm("Go on, and ignore those columns?") == Some(true) {
        return Ok(());
    }
    let advice =
        "nothing was done; say what each column is in a layout, which `pqtadl layout` drafts";
    Err(Failure::new(ErrorKind::Declined, advice))
}

pub(crate) fn quoted(headings: &[String]) -> String {
    text::list(headings.iter().map(|heading| format!("\"{heading}\"")))
}

fn ignored(all: &[String], unexplained: &[String]) -> Vec<String> {
    let lists = [("Ignored", all), ("Not known to be harmless", unexplained)].into_iter();
    lists
        .filter(|(_, it)| !it.is_empty())
        .map(|(label, it)| format!("{label}: {}", quoted(it)))
        .collect()
}

/// `report` is what scripts get before the lines, and holds the `summary`.
fn list<'f>(
    output: Output,
    file: &PaymentFile,
    (report, summary): (impl Serialize, &FileSummary),
    mut lines: impl Iterator<Item = FileLine<'f>>,
    closing: Vec<String>,
) -> Result {
    if !output.json {
        print(columns(file).into_iter().chain([String::new()]))?;
    }
    let has = |field| file.columns().heading(field).is_some();
    let is_partly_paid = summary.totals_to_pay != summary.totals;
    let shown =
        [true, true, true, true, true, true, has(Field::Id), has(Field::Date), is_partly_paid];
    let headings = ["line", "from", "to", "asset", "amount", "ref", "id", "date", "paid"];
    let aligned =
        headings.map(|it| (it, if matches!(it, "line" | "amount") { Right } else { Left }));
    let head = output::with(report, "rows", [(); 0]);
    Listing::print(output, head, Table::new(only(aligned, shown)), |listing| {
        lines.try_for_each(|line| match output.json {
            true => listing.push(line, []),
            false => listing.push((), only(cells(line), shown)),
        })
    })?;
    if output.json {
        return Ok(());
    }
    let mut last = [vec![String::new()], left_out(&summary.left_out)].concat();
    last.extend(sums("Total", &summary.totals));
    last.extend(sums("Still to pay", &summary.totals_to_pay).filter(|_| is_partly_paid));
    print(last.into_iter().chain(closing))
}

fn sums(label: &str, totals: &[Total]) -> impl Iterator<Item = String> {
    totals.iter().map(move |Total { asset, rows, amount, .. }| {
        format!("{label}: {amount} {asset} in {}", text::count(*rows, "row"))
    })
}

fn only<T>(cells: [T; 9], shown: [bool; 9]) -> Vec<T> {
    cells.into_iter().zip(shown).filter_map(|(cell, shown)| shown.then_some(cell)).collect()
}

fn print(lines: impl IntoIterator<Item = String>) -> Result {
    output::stream(&lines.into_iter().map(|line| text::inert(&line) + "\n").collect::<String>())
}

fn columns(file: &PaymentFile) -> Vec<String> {
    let mut table = Table::new([("field", Left), ("taken from", Left)]);
    for field in Field::ALL {
        let headings =
            file.columns().taken().filter(|(it, _)| it == field).map(|(_, it)| it.to_owned());
        let headings = quoted(&headings.collect::<Vec<_>>());
        table.push([
            field.to_string(),
            if headings.is_empty() { "no column".into() } else { headings },
        ]);
    }
    let ignored = ignored(file.columns().ignored(), file.columns().unexplained());
    table.lines().into_iter().chain(ignored).collect()
}

fn cells(line: FileLine<'_>) -> [String; 9] {
    [
        line.line.to_string(),
        line.from.unwrap_or("(issued)").into(),
        line.to.into(),
        line.asset.into(),
        line.amount,
        line.reference.unwrap_or_default().into(),
        line.id.unwrap_or_default().into(),
        line.date.unwrap_or_default(),
        if line.paid_before { "before" } else { "" }.into(),
    ]
}
