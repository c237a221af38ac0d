//! OpenDocument spreadsheets.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::ops::Range;

use calamine::{Data, DataRef, Ods, Reader, SheetVisible};

use super::package::Package;
use super::sheet::{Budget, Place, Sheet};
use super::shown::Format;
use crate::error::Cause;
use crate::limits::{MAX_LINES, MAX_PARTS};
use crate::reason::Hold;
use crate::xml::{Step, Tag, Xml};

/// What calamine does not tell of one sheet.
#[derive(Default)]
struct Notes {
    holds: Vec<(Range<u32>, Hold)>,
    /// In order.
    shown: Vec<(Place, Shown)>,
    /// The first cell and the last row of each range that is merged across rows.
    merged: Vec<(Place, u32)>,
}

/// What a cell shows, where its value does not tell.
#[derive(Clone)]
enum Shown {
    Number(Box<str>),
    /// Text with no value beside it, which calamine takes for an empty cell.
    Text(Box<str>),
    /// A formula with no saved result.
    Uncomputed,
}

impl Shown {
    /// Adds a cell that calamine has passed over.
    fn put(self, place: Place, sheet: &mut Sheet, budget: &mut Budget) -> Result<(), Cause> {
        match self {
            Self::Text(text) => {
                sheet.push(place, &DataRef::SharedString(&text), |_| Format::default(), budget)
            }
            _ => sheet.push_uncomputed(place, budget),
        }
    }
}

/// Goes through `content.xml`. A row or a cell may stand for thousands alike, and calamine makes
/// them all, so here they are counted first.
#[derive(Default)]
struct Survey {
    sheets: HashMap<String, Notes>,
    struck_styles: HashSet<String>,
    budget: Budget,
}

/// A row that is being surveyed.
#[derive(Default)]
struct Line {
    /// The column of the next cell.
    column: u32,
    /// The columns up to the last filled one, and up to the last that calamine would make.
    filled: u32,
    made: u32,
    bytes: u64,
    hold: Option<Hold>,
    shown: Vec<(Range<u32>, Shown)>,
    /// The column of each cell that spans rows, and how many more it covers.
    merged: Vec<(u32, u32)>,
}

fn repeats(tag: &Tag, attribute: &str) -> Result<u32, Cause> {
    let count = tag.attribute(attribute).map_or(Some(1), |it| it.parse().ok());
    count.filter(|it| *it > 0).ok_or_else(|| Cause::damaged("a count of repeats is no count"))
}

impl Survey {
    fn read(&mut self, mut xml: Xml) -> Result<(), Cause> {
        let mut style = String::new();
        while let Some(step) = xml.step()? {
            let Step::Open(tag) = step else { continue };
            let is_struck =
                || tag.attribute("style:text-line-through-style").is_some_and(|it| it != "none");
            match (tag.name(), tag.attribute("table:name")) {
                ("style", _) => style = tag.attribute("style:name").unwrap_or_default().into(),
                ("text-properties", _) if is_struck() => {
                    self.struck_styles.extend([std::mem::take(&mut style)]);
                }
                ("table", Some(name)) => {
                    let notes = self.table(&mut xml)?;
                    if self.sheets.insert(name.into(), notes).is_some() {
                        return Err(Cause::damaged("two sheets have one name"));
                    }
                    if self.sheets.len() > MAX_PARTS {
                        return Err(Cause::Limit { limit: MAX_PARTS as u64, what: "sheets" });
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn table(&mut self, xml: &mut Xml) -> Result<Notes, Cause> {
        let (depth, mut notes) = (xml.depth(), Notes::default());
        let (mut row, mut width, mut counted) = (0u32, 0, 0);
        while xml.depth() >= depth {
            let Some(Step::Open(tag)) = xml.step()? else { continue };
            if tag.name() != "table-row" {
                continue;
            }
            let rows = row..row.saturating_add(repeats(&tag, "table:number-rows-repeated")?);
            let is_hidden = tag.attribute("table:visibility").is_some_and(|it| it != "visible");
            let line = self.line(xml)?;
            row = rows.end;
            self.budget.spend((line.made - line.filled).max(1).into(), 0)?;
            if line.filled == 0 {
                continue;
            }
            if row as usize > MAX_LINES {
                return Err(Cause::TooManyLines);
            }
            width = line.filled.max(width);
            let area = u64::from(row) * u64::from(width);
            self.budget.spend(area - counted, line.bytes.saturating_mul(rows.len() as u64))?;
            counted = area;
            for row in rows.clone() {
                for (columns, text) in &line.shown {
                    notes.shown.extend(columns.clone().map(|column| ((row, column), text.clone())));
                }
            }
            let spans = line.merged.iter();
            notes.merged.extend(
                spans.map(|(column, more)| {
                    ((rows.start, *column), rows.start.saturating_add(*more))
                }),
            );
            notes
                .holds
                .extend(is_hidden.then_some(Hold::Hidden).or(line.hold).map(|it| (rows, it)));
        }
        Ok(notes)
    }

    fn line(&mut self, xml: &mut Xml) -> Result<Line, Cause> {
        let (depth, mut line) = (xml.depth(), Line::default());
        while xml.depth() >= depth {
            let Some(Step::Open(tag)) = xml.step()? else { continue };
            let count = repeats(&tag, "table:number-columns-repeated")?;
            let columns = line.column..line.column.saturating_add(count);
            let (mut is_number, mut is_formula, mut has_value, mut bytes) =
                (false, false, false, 0);
            let (mut is_struck, mut is_typed) = (false, false);
            for (name, value) in tag.attributes() {
                is_number |= name == "office:value";
                is_formula |= name == "table:formula";
                has_value |= (name.starts_with("office:") && name.ends_with("value"))
                    || (name == "office:value-type" && value == "string");
                is_typed |= name.contains("value");
                is_struck |= name == "table:style-name" && self.struck_styles.contains(&*value);
                bytes += if matches!(name, "table:style-name") || name.ends_with("type") {
                    0
                } else {
                    value.len() as u64
                };
            }
            let (text, spaces) = self.cell(xml, &mut is_struck)?;
            (line.column, line.made) = (columns.end, columns.start.max(line.made));
            if !is_typed && !is_formula && text.trim().is_empty() {
                continue;
            }
            (line.filled, line.made) = (columns.end, columns.end);
            let bytes =
                (bytes + text.len() as u64).saturating_add(spaces).saturating_mul(count.into());
            line.bytes = line.bytes.saturating_add(bytes);
            line.hold = line.hold.or(is_struck.then_some(Hold::StruckOut));
            let more = repeats(&tag, "table:number-rows-spanned")? - 1;
            line.merged.extend((more > 0).then_some((columns.start, more)));
            let shown = match (is_number, has_value) {
                (true, _) => Some(Shown::Number(text.into())),
                (_, true) => None,
                _ if is_formula && !is_typed => Some(Shown::Uncomputed),
                _ => Some(Shown::Text(text.into())),
            };
            line.shown.extend(shown.map(|it| (columns, it)));
            Budget::default().spend(line.filled.into(), line.bytes)?;
        }
        Ok(line)
    }

    /// A cell's text, without any comment on it, and how many bytes it has beside that.
    fn cell(&self, xml: &mut Xml, is_struck: &mut bool) -> Result<(String, u64), Cause> {
        let (depth, mut text, mut spaces, mut in_comment) =
            (xml.depth(), String::new(), 0u64, false);
        while xml.depth() >= depth {
            match xml.step()? {
                Some(Step::Open(tag)) if tag.name() == "s" => {
                    spaces += u64::from(repeats(&tag, "text:c")?);
                    text.extend((!in_comment).then_some(' '));
                }
                Some(Step::Open(tag)) if xml.depth() == depth + 1 => {
                    in_comment = tag.name() != "p";
                    text.extend((!in_comment && !text.is_empty()).then_some('\n'));
                }
                Some(Step::Open(tag)) if !in_comment => {
                    *is_struck |= tag
                        .attribute("text:style-name")
                        .is_some_and(|it| self.struck_styles.contains(&*it));
                }
                Some(Step::Text(part)) => match in_comment {
                    true => spaces += part.len() as u64,
                    false => text += &part,
                },
                _ => {}
            }
        }
        Ok((text, spaces))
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
    package.walk(|part, xml| if part == "content.xml" { survey.read(xml) } else { Ok(()) })?;
    let mut book = Ods::new(Cursor::new(bytes)).map_err(Cause::damaged)?;
    let (mut sheets, mut budget) = (Vec::new(), Budget::default());
    for about in book.sheets_metadata().to_vec() {
        let mut sheet =
            is_wanted(&about.name, about.visible == SheetVisible::Visible).then(Sheet::default);
        if let Some((sheet, notes)) = sheet.as_mut().zip(survey.sheets.remove(&about.name)) {
            let range = book.worksheet_range(&about.name).map_err(Cause::damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            let mut shown = notes.shown.into_iter().peekable();
            for (row, column, value) in range.used_cells() {
                // The survey has kept both far below 2^32.
                let place = (top + row as u32, left + column as u32);
                while let Some((other, it)) = shown.next_if(|(other, _)| *other < place) {
                    it.put(other, sheet, &mut budget)?;
                }
                let own = shown.next_if(|(other, _)| *other == place);
                let format = |value| match &own {
                    Some((_, Shown::Number(text))) => Format::of_text(text.trim(), value),
                    _ => Format::default(),
                };
                sheet.push(place, &borrowed(value), format, &mut budget)?;
            }
            shown.try_for_each(|(place, it)| it.put(place, sheet, &mut budget))?;
            for (top, last) in notes.merged {
                sheet.merge_down(top, last, &mut budget)?;
            }
            sheet.holds.extend(
                notes.holds.into_iter().flat_map(|(rows, it)| rows.map(move |row| (row, it))),
            );
        }
        sheets.push((about.name, sheet));
    }
    Ok(sheets)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(it) => DataRef::Int(*it),
        Data::Float(it) => DataRef::Float(*it),
        Data::String(it) | Data::DurationIso(it) => DataRef::SharedString(it),
        Data::Bool(it) => DataRef::Bool(*it),
        Data::DateTime(it) => DataRef::DateTime(*it),
        Data::DateTimeIso(it) => DataRef::DateTimeIso(it.clone()),
        Data::Error(it) => DataRef::Error(it.clone()),
        Data::Empty => DataRef::Empty,
    }
}
