//! The styles of an .ods workbook, each with all that it inherits.

use std::collections::HashMap;
use std::rc::Rc;

use super::formats::Formats;
use crate::error::Cause;
use crate::limits::MAX_DEPTH;
use crate::workbook::colour::Colour;
use crate::workbook::look::{LEAST_POINTS, Look};
use crate::workbook::tree::Element;

/// The most styles, and conditions in them, that a workbook may have.
const MAX_STYLES: u64 = 300_000;
const MAX_NAME_BYTES: usize = 1024;
/// A column of fewer points than this has no room for a digit.
const LEAST_WIDTH: f64 = 5.0;

/// What a style is for. Each family has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Family {
    Table,
    Column,
    Row,
    Cell,
    Paragraph,
    Text,
}

const FAMILIES: [(&str, Family); 6] = [
    ("table", Family::Table),
    ("table-column", Family::Column),
    ("table-row", Family::Row),
    ("table-cell", Family::Cell),
    ("paragraph", Family::Paragraph),
    ("text", Family::Text),
];

/// A style as the file gives it.
struct Declared {
    parent: Option<String>,
    look: Look,
    format: Option<String>,
    is_hidden: Option<bool>,
    /// The names of the styles that take its place under some condition.
    conditional: Rc<[String]>,
}

/// A style with all that it inherits.
#[derive(Default)]
pub(super) struct Style {
    pub(super) look: Rc<Look>,
    /// Of a table, a row or a column.
    pub(super) is_hidden: bool,
    pub(super) conditional: Rc<[String]>,
}

#[derive(Default)]
pub(super) struct Styles {
    declared: HashMap<(Family, String), Rc<Declared>>,
    /// The style beneath all those of cells.
    base: Look,
    formats: Formats,
    resolved: HashMap<(Family, String), Rc<Style>>,
    count: u64,
}

impl Styles {
    /// Adds a style or a number format.
    pub(super) fn add(&mut self, style: &Element) -> Result<(), Cause> {
        let maps = style.children().filter(|it| it.name() == "map");
        let conditional: Rc<[_]> =
            maps.filter_map(|it| Some(it.get("apply-style-name")?.into())).collect();
        self.count(1 + conditional.len())?;
        if style.tag.attributes().any(|(_, value)| value.len() > MAX_NAME_BYTES) {
            return Err(Cause::Limit {
                limit: MAX_NAME_BYTES as u64,
                what: "bytes in a style's name",
            });
        }
        match style.name() {
            "default-style" if style.is("family", "table-cell") => self.base = look(style),
            "default-style" => {}
            "style" => {
                let declared = Rc::new(Declared {
                    parent: style.get("parent-style-name").map(Into::into),
                    look: look(style),
                    format: style.get("data-style-name").map(Into::into),
                    is_hidden: is_hidden(style),
                    conditional,
                });
                let family = style.get("family");
                // A conditional format names a style as the user sees it.
                let names = ["name", "display-name"].map(|it| style.get(it));
                for (_, own) in
                    FAMILIES.iter().filter(|(it, _)| family.as_ref().is_none_or(|own| own == it))
                {
                    for name in names.iter().flatten() {
                        self.declared.insert((*own, name.to_string()), declared.clone());
                    }
                }
            }
            _ => self.formats.add(style),
        }
        Ok(())
    }

    fn count(&mut self, more: usize) -> Result<(), Cause> {
        self.count += more as u64;
        match self.count > MAX_STYLES {
            true => Err(Cause::Limit { limit: MAX_STYLES, what: "styles" }),
            false => Ok(()),
        }
    }

    /// The style of this name. One that is not declared changes nothing.
    pub(super) fn get(&mut self, family: Family, name: &str) -> Result<Rc<Style>, Cause> {
        let key = (family, name.to_owned());
        if let Some(style) = self.resolved.get(&key) {
            return Ok(style.clone());
        }
        let parent = |it: &&Rc<Declared>| self.declared.get(&(family, it.parent.clone()?));
        let line: Vec<_> =
            std::iter::successors(self.declared.get(&key), parent).take(MAX_DEPTH + 1).collect();
        if line.len() > MAX_DEPTH {
            return Err(Cause::damaged("a style is based on itself, or on too many others"));
        }
        let mut look = line.iter().fold(Look::default(), |look, it| look.over(&it.look));
        if let Some(format) = line.iter().find_map(|it| it.format.as_ref()) {
            look.code = self.formats.code(format)?;
        }
        let conditional = line.iter().map(|it| &it.conditional).find(|it| !it.is_empty());
        let style = Rc::new(Style {
            look: Rc::new(if family == Family::Cell { look.over(&self.base) } else { look }),
            is_hidden: line.iter().find_map(|it| it.is_hidden).unwrap_or(false),
            conditional: conditional.cloned().unwrap_or_default(),
        });
        // Eight steps of inheritance take about as long as the rest.
        self.count(1 + line.len() / 8)?;
        self.resolved.insert(key, style.clone());
        Ok(style)
    }
}

/// A length like `0.45cm`, in points.
fn points(length: &str) -> Option<f64> {
    let units =
        [("pt", 1.0), ("in", 72.0), ("cm", 28.35), ("mm", 2.835), ("pc", 12.0), ("px", 0.75)];
    let in_unit =
        |(unit, size)| Some(length.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size);
    units.into_iter().find_map(in_unit).or(length.parse().ok())
}

fn is_hidden(style: &Element) -> Option<bool> {
    let is_below =
        |properties: &Element, size, least| Some(points(&properties.get(size)?)? < least);
    style.children().find_map(|it| match it.name() {
        "table-properties" => it.flag("display").map(|shown| !shown),
        "table-column-properties" => is_below(it, "column-width", LEAST_WIDTH),
        "table-row-properties" if it.flag("use-optimal-row-height") == Some(true) => Some(false),
        "table-row-properties" => is_below(it, "row-height", LEAST_POINTS),
        _ => None,
    })
}

fn look(style: &Element) -> Look {
    let (text, cell) = (style.child("text-properties"), style.child("table-cell-properties"));
    let of_text = |attribute| text.and_then(|it| it.get(attribute));
    let of_cell = |attribute| cell.and_then(|it| it.get(attribute));
    let lines = ["text-line-through-style", "text-line-through-type"].map(of_text);
    let diagonals = ["diagonal-bl-tr", "diagonal-tl-br"].map(of_cell);
    let reasons = [
        of_text("display").map(|it| it != "true"),
        of_text("font-size").and_then(|it| points(&it)).map(|it| it < LEAST_POINTS),
        of_cell("cell-protect").map(|it| it == "hidden-and-protected"),
    ];
    let behind_text = of_text("background-color").and_then(|it| Colour::parse(&it));
    let behind_cell =
        of_cell("background-color").map(|it| Colour::parse(&it).unwrap_or(Colour::WHITE));
    Look {
        struck: lines.iter().flatten().map(|it| it != "none").max(),
        crossed: diagonals.iter().flatten().map(|it| it != "none").max(),
        blank: reasons.into_iter().flatten().max(),
        shifted: of_text("text-position").map(|it| !it.starts_with("0%")),
        ink: match of_text("use-window-font-color").as_deref() {
            Some("true") => Some(Colour::Contrasting),
            _ => of_text("color").and_then(|it| Colour::parse(&it)),
        },
        fill: behind_text.or(behind_cell),
        code: None,
    }
}
