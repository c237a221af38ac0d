//! One sheet of an .xlsx workbook: its cells, and all that lies over them.

use std::rc::Rc;

use super::strings::{self, Strings};
use super::styles::Styles;
use crate::error::{Cause, Flaw};
use crate::limits::MAX_COLUMNS;
use crate::workbook::area::{self, Area, Place};
use crate::workbook::budget::Budget;
use crate::workbook::look::{LEAST_POINTS, Look};
use crate::workbook::sheet::{Sheet, Value};
use crate::workbook::tree::Element;
use crate::xml::Xml;

/// A column that is narrower than this many digits shows nothing.
const LEAST_WIDTH: f64 = 1.0;

/// What the sheets of one workbook share.
pub(super) struct Worksheet<'a> {
    pub(super) styles: &'a Styles,
    pub(super) strings: &'a Strings,
    pub(super) epoch: i64,
    /// Whether a formula's result of 0 only stands in for one.
    pub(super) is_stale: bool,
}

/// What a sheet says of its rows and columns before it gives their cells.
#[derive(Default)]
struct Frame {
    /// For each column up to the last that is described: whether it is hidden, if it says, and its
    /// style.
    columns: Vec<(Option<bool>, Option<usize>)>,
    /// Whether a row or a column with no size of its own is hidden.
    flat_rows: bool,
    flat_columns: bool,
}

impl Frame {
    fn add_column(&mut self, column: &Element, budget: &mut Budget) -> Result<(), Cause> {
        let [first, last] = ["min", "max"].map(|it| column.number::<usize>(it));
        let (first, last) = (first.unwrap_or(1), last.or(first).unwrap_or(0).min(MAX_COLUMNS));
        let is_narrow = column.number("width").map(|it: f64| it < LEAST_WIDTH);
        let is_hidden = column.flag("hidden").filter(|it| *it).or(is_narrow);
        budget.visit(last.saturating_sub(first.min(self.columns.len())))?;
        self.columns.resize(last.max(self.columns.len()), (None, None));
        for (hidden, style) in self.columns.iter_mut().take(last).skip(first.saturating_sub(1)) {
            (*hidden, *style) = (is_hidden.max(*hidden), column.number("style"));
        }
        Ok(())
    }
}

impl Worksheet<'_> {
    pub(super) fn read(&self, text: &str, budget: &mut Budget) -> Result<Sheet, Cause> {
        let (mut xml, mut sheet, mut frame) =
            (Xml::new(text), Sheet::new(self.epoch), Frame::default());
        let (mut rules, mut merged) = (Vec::new(), Vec::new());
        while let Some(tag) = xml.next_below(0)? {
            match tag.name() {
                "sheetFormatPr" => {
                    let sizes = Element::read(&mut xml, tag)?;
                    let is_below =
                        |size, least| sizes.number(size).is_some_and(|it: f64| it < least);
                    // Writers that do not care put a height of 0, which counts only if they insist.
                    frame.flat_rows = is_below("defaultRowHeight", LEAST_POINTS)
                        && sizes.flag("customHeight") == Some(true);
                    frame.flat_columns = is_below("defaultColWidth", LEAST_WIDTH);
                }
                "cols" => (Element::read(&mut xml, tag)?.children())
                    .try_for_each(|it| frame.add_column(it, budget))?,
                "sheetData" => self.rows(&mut xml, &frame, &mut sheet, budget)?,
                "mergeCell" => {
                    budget.spend(1, 0)?;
                    merged.extend(tag.attribute("ref").and_then(|it| Area::parse(&it)));
                }
                // Also the one in an extension list.
                "conditionalFormatting" => {
                    let format = Element::read(&mut xml, tag)?;
                    let areas = format.get("sqref").or(format.child("sqref").map(Element::text));
                    let (areas, looks) = (
                        Area::list(areas.unwrap_or_default().split_whitespace()),
                        self.rules(&format)?,
                    );
                    budget.spend((areas.len() + looks.len()) as u64, 0)?;
                    rules.push((areas, looks));
                }
                _ => {}
            }
        }
        let own = |column: usize| frame.columns.get(column).and_then(|(hidden, _)| *hidden);
        sheet.hide_columns(|column| own(column).unwrap_or(frame.flat_columns));
        for (areas, looks) in &rules {
            for area in areas {
                looks.iter().try_for_each(|look| sheet.suppose(*area, look, budget))?;
            }
        }
        merged.into_iter().try_for_each(|area| sheet.merge(area, budget))?;
        Ok(sheet)
    }

    fn rows(
        &self,
        xml: &mut Xml,
        frame: &Frame,
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let (depth, mut next_row) = (xml.depth(), 0u32);
        let out_of_place = || Cause::damaged("a cell is out of place");
        while let Some(tag) = xml.next_below(depth)? {
            if tag.name() != "row" {
                continue;
            }
            let row = Element::read(xml, tag)?;
            let mut next = (row.number("r").map_or(next_row, |it: u32| it.saturating_sub(1)), 0);
            let is_flat = row.number("ht").map_or(frame.flat_rows, |it: f64| it < LEAST_POINTS);
            let is_hidden = is_flat || row.flag("hidden") == Some(true);
            let rows_style = row.number("s").filter(|it| *it > 0);
            for cell in row.children().filter(|it| it.name() == "c") {
                let place = cell.get("r").map_or(Some(next), |it| area::place(&it));
                let place = place.ok_or_else(out_of_place)?;
                let columns_style = frame.columns.get(place.1 as usize).and_then(|(_, it)| *it);
                self.cell((cell, place), [rows_style, columns_style], sheet, budget)?;
                if is_hidden {
                    sheet.hide_row(place.0);
                }
                next = (place.0, place.1.saturating_add(1));
            }
            next_row = next.0.saturating_add(1);
        }
        Ok(())
    }

    /// `around` are the styles of its row and its column. Spreadsheets differ on whether those show
    /// in a cell that names none, so both ways must give the same.
    fn cell(
        &self,
        (cell, place): (&Element, Place),
        around: [Option<usize>; 2],
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let (kind, saved) = (cell.get("t"), cell.child("v").map(Element::text));
        let is_computed = match (kind.as_deref(), saved.as_deref()) {
            (Some("str"), Some(_)) => true,
            (_, Some("0")) => !self.is_stale,
            (_, saved) => saved.is_some_and(|it| !it.is_empty()) || cell.child("is").is_some(),
        };
        let saved = saved.unwrap_or_default();
        let own_text;
        let (value, runs) = match (kind.as_deref(), cell.child("is")) {
            _ if !is_computed && cell.child("f").is_some() => (Value::UNCOMPUTED, &[][..]),
            (_, Some(inline)) => {
                own_text = strings::rich(inline, self.styles);
                (Value::Text(&own_text.0), &own_text.1[..])
            }
            _ if saved.trim().is_empty() => return Ok(()),
            (Some("s"), _) => {
                let shared = saved.trim().parse().ok().and_then(|it| self.strings.get(it));
                let (text, runs) =
                    shared.ok_or_else(|| Cause::damaged("a cell's text is missing"))?;
                (Value::Text(text), runs)
            }
            (Some("str" | "inlineStr"), _) => {
                own_text = (strings::unescaped(&saved), Vec::new());
                (Value::Text(&own_text.0), &[][..])
            }
            (kind, _) => (plain_value(kind, saved.trim())?, &[][..]),
        };

        let own = cell.number("s");
        let style = self.styles.cell(own.unwrap_or(0));
        let around = around.into_iter().flatten().filter(|_| own.is_none());
        let around = around.map(|it| &*self.styles.cell(it).look);
        let look = match around.clone().any(Look::strikes) {
            true => &Rc::new(Look { struck: Some(true), ..(*style.look).clone() }),
            false => &style.look,
        };
        sheet.push(place, value, (look, runs), budget)?;
        around
            .chain(&style.inherited)
            .try_for_each(|it| sheet.suppose(Area::cell(place), it, budget))
    }

    /// Every look that the rules of a conditional format may give a cell.
    fn rules(&self, format: &Element) -> Result<Vec<Look>, Cause> {
        let mut looks = Vec::new();
        for rule in format.children().filter(|it| it.name() == "cfRule") {
            looks.extend(self.overlay(rule, "dxfId").cloned());
            looks.extend(rule.child("dxf").map(|it| self.styles.overlay(it)).transpose()?);
            let fills = rule.items("colorScale").filter(|it| it.name() == "color");
            looks.extend(fills.map(|it| Look { fill: self.styles.colour(it), ..Look::default() }));
            // A bar or an icon may stand in place of the value.
            if rule.children().any(|it| it.flag("showValue") == Some(false)) {
                looks.push(Look { blank: Some(true), ..Look::default() });
            }
        }
        Ok(looks)
    }

    fn overlay(&self, element: &Element, attribute: &str) -> Option<&Look> {
        self.styles.overlays.get(element.number::<usize>(attribute)?)
    }

    /// Heeds what a table lays over its body, and over each of its columns.
    pub(super) fn heed_table(
        &self,
        text: &str,
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let table = Element::root(text)?;
        let mut body = table.get("ref").and_then(|it| Area::parse(&it)).unwrap_or(Area::ALL);
        body.first.0 = body.first.0.saturating_add(table.number("headerRowCount").unwrap_or(1));
        let name = table.child("tableStyleInfo").and_then(|it| it.get("name"));
        let of_style = name.and_then(|it| self.styles.tables.get(&*it)).into_iter().flatten();
        let of_style = of_style.filter_map(|it| self.styles.overlays.get(*it));
        for look in of_style.chain(self.overlay(&table, "dataDxfId")) {
            sheet.suppose(body, look, budget)?;
        }
        for (at, column) in (body.first.1..=body.last.1).zip(table.items("tableColumns")) {
            let area = Area { first: (body.first.0, at), last: (body.last.0, at) };
            self.overlay(column, "dataDxfId")
                .map_or(Ok(()), |it| sheet.suppose(area, it, budget))?;
        }
        Ok(())
    }

    /// Heeds the comments on a sheet. Excel also saves each threaded one among them.
    pub(super) fn heed_comments(
        &self,
        text: &str,
        sheet: &mut Sheet,
        budget: &mut Budget,
    ) -> Result<(), Cause> {
        let mut xml = Xml::new(text);
        while let Some(tag) = xml.next_below(0)? {
            if tag.name() == "comment" {
                budget.spend(1, 0)?;
                let comment = Element::read(&mut xml, tag)?;
                let place = comment.get("ref").and_then(|it| area::place(&it));
                if let Some(((row, _), text)) = place.zip(comment.child("text")) {
                    // Joined as they are, the author's run and the next could make one line.
                    let runs = text.children().map(|it| it.child("t").unwrap_or(it).text());
                    sheet.heed_comment(row, &runs.collect::<Vec<_>>().join("\n"));
                    sheet.heed_comment(row, &strings::rich(text, self.styles).0);
                }
            }
        }
        Ok(())
    }
}

/// The value of a cell that holds no text.
fn plain_value<'a>(kind: Option<&str>, saved: &'a str) -> Result<Value<'a>, Cause> {
    Ok(match (kind, saved.parse()) {
        (Some("b"), _) => {
            Value::Text(if matches!(saved, "0" | "false") { "false" } else { "true" })
        }
        (Some("d"), _) => Value::Date(saved),
        (Some("e"), _) => Value::Flawed(Flaw::Error, saved),
        (Some("n") | None, Ok(number)) => Value::Number(number, None),
        (None, Err(_)) => Value::Text(saved),
        _ => return Err(Cause::damaged("a cell's value is not of its type")),
    })
}
