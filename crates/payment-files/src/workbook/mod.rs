//! Workbooks: .xlsx and .ods. A cell is read only if its sheet shows just what it holds.
//!
//! `xlsx` and `ods` turn each kind of file into values and [looks](look::Look), and `sheet` judges
//! those by one rule. The libraries for these formats tell too little of a cell's looks.

mod area;
mod budget;
mod code;
mod colour;
mod drawing;
mod look;
mod ods;
mod package;
mod sheet;
mod shown;
mod tree;
mod xlsx;

use std::borrow::Cow;

use self::package::Package;
use self::sheet::Sheet;
use super::error::{Cause, Error};
use super::excerpt::Excerpt;
use super::grid::Grid;
use super::limits::HEADER_LINES;
use super::options::Options;
use super::payment::fold;
use super::reason::{Concern, Warning};
use super::{header, remark};

/// Reads the sheet that the caller named, or else the only visible one that holds payments.
pub(super) fn read<T>(
    bytes: &[u8],
    options: &Options,
    read_table: impl FnOnce(&Grid, &Options) -> Result<T, Error>,
) -> Result<(T, Option<Warning>), Error> {
    let package = Package::open(bytes).map_err(Cause::anywhere)?;
    let is_wanted = |name: &str, visible| match &options.sheet {
        Some(asked) => fold(asked.trim()) == fold(name.trim()),
        None => visible,
    };
    let sheets = if package.has("content.xml") {
        ods::read(package, is_wanted)
    } else if package.has("_rels/.rels")
        && !package.has("xl/workbook.bin")
        && !package.has("word/document.xml")
    {
        xlsx::read(package, is_wanted)
    } else {
        return Err(Error::NotCsv { format: "a ZIP archive that is no .xlsx or .ods workbook" });
    };
    let sheets = sheets.map_err(Cause::anywhere)?;
    let refusal = |problem| {
        let names =
            sheets.iter().take(10).map(|(name, _)| Excerpt::from(name.as_str()).to_string());
        Cause::Sheet { problem, sheets: names.collect::<Vec<_>>().join(", ") }.anywhere()
    };

    let read: Vec<_> = sheets.iter().filter_map(|(name, it)| Some((name, it.as_ref()?))).collect();
    let filled: Vec<_> = read.iter().filter(|(_, sheet)| !sheet.is_empty()).collect();
    let mut tables: Vec<_> =
        filled.iter().filter_map(|it| Some((it, table(it.1, options)?))).collect();
    if tables.iter().any(|(_, (suffices, _))| *suffices) {
        tables.retain(|(_, (suffices, _))| *suffices);
    }
    match &tables[..] {
        [((name, _), _)] if options.sheet.is_none() && remark::heads_held_lines(name) => {
            Err(refusal("the sheet's name says that its rows are not to be paid"))
        }
        [((name, sheet), (_, grid))] => {
            sheet.check_strikes(grid.header.line)?;
            let mut options = Cow::Borrowed(options);
            if sheet.epoch != 0 {
                options.to_mut().epoch = sheet.epoch;
            }
            let options = &*options;
            let concern = Concern::OtherSheets(name.as_str().into());
            Ok((read_table(grid, options)?, (filled.len() > 1).then(|| concern.at(None))))
        }
        [] if read.is_empty() => Err(refusal("the workbook has no such sheet, or no visible one")),
        [] if filled.is_empty() => Err(Error::Empty),
        [] => Err(Error::NoHeader),
        _ => Err(refusal("several sheets could hold the payments")),
    }
}

/// The table in a sheet, and whether its header has a payee and an amount.
fn table<'a>(sheet: &'a Sheet, options: &Options) -> Option<(bool, Grid<'a>)> {
    let (likeness, header, above) =
        header::find(sheet.records().take(HEADER_LINES).zip(0..), options)?;
    // A note may stand in a column that has no heading.
    let width = sheet.records().map(|row| row.cells.len()).max()?;
    // With no header to tell them from payments, there can be no titles.
    let (header, line, start) = match likeness.is_payment {
        true if above > 0 => return None,
        true => (header.without_text().widened(width), 0, 0),
        false => (header.clone().widened(width), header.line, above + 1),
    };
    let body = Box::new(move || {
        Box::new(sheet.records().skip(start).map(move |it| Ok(sheet.completed(it, line)))) as _
    });
    let titles = sheet.records().take(above).collect();
    Some((likeness.suffices, Grid { titles, header, body, separator: None }))
}
