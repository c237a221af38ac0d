//! Office Open XML workbooks.

use std::collections::{BTreeSet, HashMap};
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::package::Package;
use super::sheet::{Budget, Place, Sheet};
use super::shown::Format;
use crate::error::Cause;
use crate::limits::{MAX_CELLS, MAX_PARTS};
use crate::reason::Hold;
use crate::xml::{Step, Xml};

/// The most styles, fonts and their like. Excel allows 65,490 styles.
const MAX_STYLES: u64 = 300_000;
/// The longest number format or font name, which each style gets a copy of.
const MAX_STYLE_BYTES: usize = 1024;

/// What calamine does not tell of one sheet.
#[derive(Default)]
struct Notes {
    hidden_rows: Vec<u32>,
    /// Which of its cells, counted in order, are formulas with no saved result.
    uncomputed: BTreeSet<u64>,
    /// The formulas whose saved result is 0.
    zeros: BTreeSet<u64>,
    /// The first cell and the last row of each range that is merged across rows.
    merged: Vec<(Place, u32)>,
}

#[derive(Default)]
struct Survey {
    /// Each sheet's name, and the id of its relationship.
    sheets: HashMap<String, String>,
    /// Each id, and the name of its part's file.
    targets: HashMap<String, String>,
    /// By the same names.
    notes: HashMap<String, Notes>,
    styles: u64,
    strings: u64,
    /// Whether the workbook asks to be computed when it is opened. A program that computes nothing
    /// writes that, and 0 for each result.
    is_stale: bool,
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or_default().to_lowercase()
}

/// The place of a cell like `B7`.
fn place(name: &str) -> Option<Place> {
    let (letters, row) = name.split_at(name.find(|c: char| !c.is_ascii_uppercase())?);
    let column = letters.bytes().try_fold(0u32, |column, letter| {
        column.checked_mul(26)?.checked_add(u32::from(letter - b'A') + 1)
    })?;
    Some((row.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

impl Survey {
    fn read(&mut self, part: &str, mut xml: Xml) -> Result<(), Cause> {
        let (mut notes, mut row, mut cells) = (Notes::default(), 0u32, 0);
        let is_styles = part.ends_with("styles.xml");
        // Within a cell: whether it may be an empty text, and whether a formula waits for a value.
        let (mut is_text, mut in_value) = (false, false);
        while let Some(step) = xml.step()? {
            let tag = match step {
                Step::Open(tag) => tag,
                Step::Text(text) if in_value => {
                    if notes.uncomputed.remove(&cells) && text == "0" {
                        notes.zeros.insert(cells);
                        self.strings += 1;
                    }
                    continue;
                }
                _ => {
                    in_value = false;
                    continue;
                }
            };
            let value = |name| tag.attribute(name).unwrap_or_default().into_owned();
            let is_set = |name| matches!(value(name).as_str(), "1" | "true");
            match tag.name() {
                "c" => {
                    (cells, is_text) = (cells + 1, tag.attribute("t").is_some_and(|it| it == "str"))
                }
                "f" if cells > 0 => drop(notes.uncomputed.insert(cells)),
                "v" if is_text => drop(notes.uncomputed.remove(&cells)),
                "v" | "t" => in_value = true,
                "row" => {
                    row = value("r").parse().unwrap_or(row.saturating_add(1));
                    if is_set("hidden") || value("ht").parse() == Ok(0.0) {
                        notes.hidden_rows.push(row.saturating_sub(1));
                    }
                }
                "mergeCell" => {
                    let range = value("ref");
                    let ends = range.split_once(':').and_then(|(a, b)| place(a).zip(place(b)));
                    notes.merged.extend(ends.filter(|(a, b)| a.0 < b.0).map(|(a, b)| (a, b.0)));
                    self.strings += 1;
                }
                "calcPr" => self.is_stale = is_set("fullCalcOnLoad"),
                "sheet" => {
                    let id = tag.attributes().find(|(name, _)| name.ends_with(":id"));
                    self.sheets.extend(id.map(|(_, id)| (value("name"), id.into())));
                    self.styles += 1;
                }
                "Relationship" if value("Type").ends_with("/worksheet") => {
                    self.targets.insert(value("Id"), file_name(&value("Target")));
                }
                "si" | "definedName" | "Relationship" => self.strings += 1,
                "xf" | "font" | "fill" | "border" | "numFmt" if is_styles => self.styles += 1,
                _ => {}
            }
            let counts = [
                (self.styles, MAX_STYLES, "styles"),
                (self.strings + notes.uncomputed.len() as u64, MAX_CELLS, "cells"),
                (row.into(), MAX_CELLS, "rows"),
                (self.sheets.len().max(self.targets.len()) as u64, MAX_PARTS as u64, "sheets"),
            ];
            if let Some((_, limit, what)) =
                counts.into_iter().find(|(count, limit, _)| count > limit)
            {
                return Err(Cause::Limit { limit, what });
            }
            if is_styles && xml.depth() > 1 && tag.bytes() > MAX_STYLE_BYTES {
                return Err(Cause::Limit {
                    limit: MAX_STYLE_BYTES as u64,
                    what: "bytes in a style",
                });
            }
        }
        if cells > 0 && !part.ends_with("calcchain.xml") {
            self.notes.insert(file_name(part), notes);
        }
        Ok(())
    }

    /// A sheet whose part was not surveyed is not read. Nor are two sheets read from one part.
    fn take(&mut self, sheet: &str) -> Option<Notes> {
        self.notes.remove(self.targets.get(self.sheets.get(sheet)?)?)
    }
}

/// The name of every sheet, each with its cells if `is_wanted`, given its name and whether it is
/// visible.
pub(super) fn read(
    bytes: &[u8],
    mut package: Package,
    is_wanted: impl Fn(&str, bool) -> bool,
) -> Result<Vec<(String, Option<Sheet>)>, Cause> {
    let mut survey = Survey::default();
    package.walk(|part, xml| survey.read(part, xml))?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(Cause::damaged)?;
    let (mut sheets, mut budget, mut formats) = (Vec::new(), Budget::default(), HashMap::new());
    let listed = book.sheets_metadata().to_vec();
    for about in listed.into_iter().filter(|it| it.typ == SheetType::WorkSheet) {
        let wanted = is_wanted(&about.name, about.visible == SheetVisible::Visible);
        let mut sheet = wanted.then(Sheet::default);
        if let Some((sheet, notes)) = sheet.as_mut().zip(survey.take(&about.name)) {
            let mut cells = book.worksheet_cells_reader(&about.name).map_err(Cause::damaged)?;
            let mut count = 0;
            while let Some((cell, id)) = cells.next_cell_with_style_id().map_err(Cause::damaged)? {
                count += 1;
                let (place, style) = (cell.get_position(), cells.styles().get(id));
                if notes.uncomputed.contains(&count)
                    || (survey.is_stale && notes.zeros.contains(&count))
                {
                    sheet.push_uncomputed(place, &mut budget)?;
                    continue;
                }
                let format = |_| {
                    let Some(it) = style.and_then(|it| it.number_format.as_ref()) else {
                        return Format::default();
                    };
                    let built_in = it.format_id.is_some_and(|id| id < 164);
                    formats
                        .entry(id)
                        .or_insert_with(|| Format::of_code(&it.format_code, built_in))
                        .clone()
                };
                sheet.push(place, cell.get_value(), format, &mut budget)?;
                let is_struck =
                    style.and_then(|it| it.font.as_ref()).is_some_and(|it| it.strikethrough);
                if is_struck && *cell.get_value() != DataRef::Empty {
                    sheet.holds.insert(place.0, Hold::StruckOut);
                }
            }
            for (top, last) in notes.merged {
                sheet.merge_down(top, last, &mut budget)?;
            }
            sheet.holds.extend(notes.hidden_rows.iter().map(|row| (*row, Hold::Hidden)));
        }
        sheets.push((about.name, sheet));
    }
    Ok(sheets)
}
