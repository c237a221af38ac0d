//! One sheet of an .ods workbook. A row, a column or a cell may stand for thousands alike.

use std::ops::Range;
use std::rc::Rc;

use super::saved::Saved;
use super::styles::{Family, Style, Styles};
use crate::error::Cause;
use crate::limits::{MAX_COLUMNS, MAX_LINES};
use crate::workbook::area::Area;
use crate::workbook::budget::Budget;
use crate::workbook::colour::Colour;
use crate::workbook::drawing;
use crate::workbook::look::Look;
use crate::workbook::sheet::{Sheet, Value};
use crate::workbook::tree::{Element, Node};
use crate::xml::Xml;

/// The style of a cell for which neither it, nor its row, nor its column names one.
const DEFAULT_STYLE: &str = "Default";

struct Reader<'a> {
    sheet: Sheet,
    styles: &'a mut Styles,
    budget: &'a mut Budget,
    /// Whether each column is hidden, and the style of its cells.
    columns: Vec<(bool, Option<Rc<Style>>)>,
    next_row: u32,
    merged: Vec<Area>,
    /// Whether a shape on the sheet speaks against paying.
    is_stamped: bool,
}

/// A cell's text as it was shown, and the looks of those parts of it that have their own.
#[derive(Default)]
struct Shown {
    text: String,
    runs: Vec<Look>,
}

fn repeats(element: &Element, attribute: &str) -> Result<u32, Cause> {
    let count = element.get(attribute).map_or(Some(1), |it| it.parse().ok());
    count.filter(|it| *it > 0).ok_or_else(|| Cause::damaged("a count of repeats is no count"))
}

/// Reads the table that has just opened into `sheet`.
pub(super) fn read(
    xml: &mut Xml,
    sheet: Sheet,
    styles: &mut Styles,
    budget: &mut Budget,
) -> Result<Sheet, Cause> {
    let (columns, merged) = (Vec::new(), Vec::new());
    let mut reader =
        Reader { sheet, styles, budget, columns, next_row: 0, merged, is_stamped: false };
    reader.group(xml, false)?;
    let Reader { mut sheet, columns, merged, budget, is_stamped, .. } = reader;
    if is_stamped {
        sheet.heed_stamp();
    }
    sheet.hide_columns(|at| columns.get(at).is_some_and(|(is_hidden, _)| *is_hidden));
    merged.into_iter().try_for_each(|area| sheet.merge(area, budget))?;
    Ok(sheet)
}

impl Reader<'_> {
    /// Reads the table, or a group of rows or columns in it, which may be collapsed.
    fn group(&mut self, xml: &mut Xml, is_collapsed: bool) -> Result<(), Cause> {
        let depth = xml.depth();
        while let Some(tag) = xml.next_below(depth)? {
            match tag.name() {
                "table-column" => self.column(&Element::read(xml, tag)?, is_collapsed)?,
                "table-row" => self.row(&Element::read(xml, tag)?, is_collapsed)?,
                "table-row-group" | "table-column-group" => {
                    let is_shut = tag.attribute("display").is_some_and(|it| it == "false");
                    self.group(xml, is_collapsed || is_shut)?;
                }
                "conditional-format" => self.conditional_format(&Element::read(xml, tag)?)?,
                // A drawing may hold a table of its own.
                "shapes" => {
                    self.is_stamped |= drawing::speaks_against_paying(&Element::read(xml, tag)?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn style(
        &mut self,
        family: Family,
        element: &Element,
        attribute: &str,
    ) -> Result<Option<Rc<Style>>, Cause> {
        element.get(attribute).map(|name| self.styles.get(family, &name)).transpose()
    }

    fn is_hidden(&mut self, family: Family, element: &Element) -> Result<bool, Cause> {
        Ok(element.get("visibility").is_some_and(|it| it != "visible")
            || self.style(family, element, "style-name")?.is_some_and(|it| it.is_hidden))
    }

    fn column(&mut self, column: &Element, is_collapsed: bool) -> Result<(), Cause> {
        let is_hidden = is_collapsed || self.is_hidden(Family::Column, column)?;
        let style = self.style(Family::Cell, column, "default-cell-style-name")?;
        let end =
            self.columns.len().saturating_add(repeats(column, "number-columns-repeated")? as usize);
        self.columns.resize(end.min(MAX_COLUMNS), (is_hidden, style));
        Ok(())
    }

    fn row(&mut self, row: &Element, is_collapsed: bool) -> Result<(), Cause> {
        // Besides its paragraphs and its comment, a cell holds the shapes that are anchored to it.
        let contents = row.children().flat_map(Element::children);
        let mut shapes = contents.filter(|it| !matches!(it.name(), "p" | "h" | "annotation"));
        self.is_stamped |= shapes.any(drawing::speaks_against_paying);
        let rows =
            self.next_row..self.next_row.saturating_add(repeats(row, "number-rows-repeated")?);
        self.next_row = rows.end;
        let (mut filled, mut next_column) = (Vec::new(), 0u32);
        for cell in row.children().filter(|it| it.name().ends_with("table-cell")) {
            let count = repeats(cell, "number-columns-repeated")?;
            let columns = next_column..next_column.saturating_add(count);
            next_column = columns.end;
            self.note_spans(cell, &rows, columns.start)?;
            let (shown, saved) = (self.shown(cell)?, Saved::of(cell));
            if !matches!(saved.value(&shown.text)?, Value::Text(text) if text.trim().is_empty()) {
                Budget::default().spend(count.into(), 0)?;
                filled.push((columns, self.style(Family::Cell, cell, "style-name")?, shown, saved));
            }
        }
        if filled.is_empty() {
            return Ok(());
        }
        if rows.end as usize > MAX_LINES {
            return Err(Cause::TooManyLines);
        }
        let is_hidden = is_collapsed || self.is_hidden(Family::Row, row)?;
        let of_row = self.style(Family::Cell, row, "default-cell-style-name")?;
        let plain = self.styles.get(Family::Cell, DEFAULT_STYLE)?;
        let mut comments = String::new();
        for comment in row.children().filter_map(|cell| cell.child("annotation")) {
            comments.extend([&self.shown(comment)?.text, "\n"]);
        }
        for row in rows {
            self.budget.visit(comments.len())?;
            self.sheet.heed_comment(row, &comments);
            for (columns, own, shown, saved) in &filled {
                let value = saved.value(&shown.text)?;
                for column in columns.clone() {
                    let of_column =
                        self.columns.get(column as usize).and_then(|(_, it)| it.as_ref());
                    let style =
                        own.as_ref().or(of_row.as_ref()).or(of_column).unwrap_or(&plain).clone();
                    self.budget.visit(1 + shown.text.len() + saved.len())?;
                    self.sheet.push(
                        (row, column),
                        value,
                        (&style.look, &shown.runs),
                        self.budget,
                    )?;
                    for name in &*style.conditional {
                        let look = &self.styles.get(Family::Cell, name)?.look;
                        self.budget.visit(name.len())?;
                        self.sheet.suppose(Area::cell((row, column)), look, self.budget)?;
                    }
                }
            }
            if is_hidden {
                self.sheet.hide_row(row);
            }
        }
        Ok(())
    }

    /// Notes the area that a cell covers, in each of the rows that it stands in.
    fn note_spans(&mut self, cell: &Element, rows: &Range<u32>, column: u32) -> Result<(), Cause> {
        let down = repeats(cell, "number-rows-spanned")? - 1;
        let across = repeats(cell, "number-columns-spanned")? - 1;
        if down > 0 || across > 0 {
            self.budget.spend(rows.len() as u64, 0)?;
            let last = |row: u32| (row.saturating_add(down), column.saturating_add(across));
            self.merged
                .extend(rows.clone().map(|row| Area { first: (row, column), last: last(row) }));
        }
        Ok(())
    }

    /// A cell's paragraphs, without any comment or drawing.
    fn shown(&mut self, cell: &Element) -> Result<Shown, Cause> {
        let mut shown = Shown::default();
        for (paragraph, place) in
            cell.children().filter(|it| matches!(it.name(), "p" | "h")).zip(0..)
        {
            shown.text.extend((place > 0).then_some('\n'));
            self.span(paragraph, Family::Paragraph, None, &mut shown)?;
        }
        Ok(shown)
    }

    fn span(
        &mut self,
        span: &Element,
        family: Family,
        outer: Option<&Look>,
        shown: &mut Shown,
    ) -> Result<(), Cause> {
        let own = self.style(family, span, "style-name")?;
        let own = own.map(|it| it.look.over(outer.unwrap_or(&Look::default())));
        let look = own.as_ref().or(outer);
        for node in &span.nodes {
            match node {
                Node::Text(text) => {
                    shown.text += &text.replace("\r\n", "\n");
                    shown.runs.extend(look.filter(|_| !text.trim().is_empty()).cloned());
                }
                Node::Element(inner) => match inner.name() {
                    "s" => {
                        let count = repeats(inner, "c")?;
                        self.budget.spend(0, count.into())?;
                        shown.text.extend((0..count).map(|_| ' '));
                    }
                    "tab" => shown.text.push('\t'),
                    "line-break" => shown.text.push('\n'),
                    "annotation" => {}
                    _ => self.span(inner, Family::Text, look, shown)?,
                },
            }
        }
        Ok(())
    }

    /// Heeds LibreOffice's own conditional formats, which follow the rows.
    fn conditional_format(&mut self, format: &Element) -> Result<(), Cause> {
        let mut looks = Vec::new();
        for rule in format.children() {
            for attribute in ["apply-style-name", "style"] {
                looks.extend(
                    self.style(Family::Cell, rule, attribute)?.map(|it| (*it.look).clone()),
                );
            }
            let fills = rule.children().filter(|it| it.name() == "color-scale-entry");
            let fills = fills.map(|it| Colour::parse(&it.get("color")?));
            looks.extend(fills.map(|fill| Look { fill, ..Look::default() }));
            if rule.flag("show-value") == Some(false) {
                looks.push(Look { blank: Some(true), ..Look::default() });
            }
        }
        // From `'May 1'.A2:'May 1'.C9 'May 1'.E2` only the cells are left.
        let target = format.get("target-range-address").unwrap_or_default();
        let unquoted: String = target.split('\'').step_by(2).collect();
        let corners = unquoted.split_inclusive([':', ' ']);
        let cells: String = corners.filter_map(|it| it.rsplit('.').next()).collect();
        for area in Area::list(cells.split_whitespace()) {
            looks.iter().try_for_each(|look| self.sheet.suppose(area, look, self.budget))?;
        }
        Ok(())
    }
}
