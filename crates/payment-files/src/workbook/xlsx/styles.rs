//! The styles of an .xlsx workbook, as looks.

use std::collections::HashMap;
use std::rc::Rc;

use crate::error::Cause;
use crate::workbook::code::Code;
use crate::workbook::colour::Colour;
use crate::workbook::look::{LEAST_POINTS, Look};
use crate::workbook::tree::Element;

/// The colours of a theme in the order in which styles number them, with those of a workbook that
/// has no theme.
const THEME: [(&str, u32); 12] = [
    ("lt1", 0xffffff),
    ("dk1", 0x000000),
    ("lt2", 0xe7e6e6),
    ("dk2", 0x44546a),
    ("accent1", 0x4472c4),
    ("accent2", 0xed7d31),
    ("accent3", 0xa5a5a5),
    ("accent4", 0xffc000),
    ("accent5", 0x5b9bd5),
    ("accent6", 0x70ad47),
    ("hlink", 0x0563c1),
    ("folHlink", 0x954f72),
];

/// Number formats below this id need not be in the file (ECMA-376, part 1, 18.8.30).
const FIRST_OWN_FORMAT: u32 = 164;

/// What such a format does to a number.
fn built_in_format(id: u32) -> &'static str {
    match id {
        1 | 3 | 5 | 6 | 37 | 38 | 41 | 42 => "0",
        2 | 4 | 7 | 8 | 39 | 40 | 43 | 44 => "0.00",
        9 | 10 => "0%",
        11 => "0.00E+00",
        48 => "0.0E+0",
        12 | 13 => "# ?/?",
        14..=22 | 27..=36 | 45 | 47 | 50..=58 => "yyyy-mm-dd",
        46 => "[h]:mm:ss",
        _ => "General",
    }
}

/// A style that a cell may name.
#[derive(Default)]
pub(super) struct Style {
    pub(super) look: Rc<Look>,
    /// What it says is to come from the named style that it is based on. Spreadsheets differ on
    /// whether it does.
    pub(super) inherited: Option<Look>,
}

#[derive(Default)]
pub(super) struct Styles {
    theme: Vec<Colour>,
    /// The workbook's own numbered colours, if it has any.
    palette: Vec<Option<Colour>>,
    cells: Vec<Style>,
    plain: Style,
    /// The looks that rules and tables lay over cells.
    pub(super) overlays: Vec<Look>,
    /// For each table style of the workbook's own, the overlays of a table's body.
    pub(super) tables: HashMap<String, Vec<usize>>,
}

impl Styles {
    pub(super) fn read(styles: Option<String>, theme: Option<String>) -> Result<Self, Cause> {
        let theme = theme.as_deref().map(Element::root).transpose()?;
        let scheme = theme.as_ref().and_then(|it| it.child("themeElements")?.child("clrScheme"));
        let colour = |(name, usual)| {
            let own = scheme.and_then(|it| it.child(name)?.children().next());
            let own = own.and_then(|it| Colour::parse(&it.get("lastClr").or(it.get("val"))?));
            own.unwrap_or(Colour::of(usual))
        };
        let mut own = Self { theme: THEME.map(colour).into(), ..Self::default() };
        let Some(sheet) = styles.as_deref().map(Element::root).transpose()? else { return Ok(own) };

        let palette = sheet.child("colors").into_iter().flat_map(|it| it.items("indexedColors"));
        own.palette = palette.map(|it| Colour::parse(&it.get("rgb")?)).collect();
        own.cells = own.cell_styles(&sheet)?;
        own.overlays = sheet.items("dxfs").map(|it| own.overlay(it)).collect::<Result<_, _>>()?;
        for style in sheet.items("tableStyles") {
            let is_of_the_body = |it: &&Element| {
                let part = it.get("type").unwrap_or_default().to_lowercase();
                !part.contains("header") && !part.contains("total")
            };
            let overlays =
                style.children().filter(is_of_the_body).filter_map(|it| it.number("dxfId"));
            own.tables.insert(style.get("name").unwrap_or_default().into(), overlays.collect());
        }
        Ok(own)
    }

    /// The style of this number.
    pub(super) fn cell(&self, index: usize) -> &Style {
        self.cells.get(index).unwrap_or(&self.plain)
    }

    fn cell_styles(&self, sheet: &Element) -> Result<Vec<Style>, Cause> {
        let mut codes = HashMap::new();
        for id in 0..FIRST_OWN_FORMAT {
            codes.insert(id, Rc::new(Code::parse(built_in_format(id), true)?));
        }
        for format in sheet.items("numFmts") {
            codes.extend(format.number("numFmtId").zip(code(format)?));
        }
        let black = Look { ink: Some(Colour::BLACK), ..Look::default() };
        let fonts: Vec<_> = sheet.items("fonts").map(|it| self.font(it).over(&black)).collect();
        let fills: Vec<_> = sheet.items("fills").map(|it| self.fill(it, "fgColor")).collect();
        let borders: Vec<_> = sheet.items("borders").map(is_crossed).collect();
        let look = |style: &Element| {
            let index = |attribute| style.number::<usize>(attribute).unwrap_or(0);
            Look {
                crossed: borders.get(index("borderId")).copied(),
                fill: fills.get(index("fillId")).copied().flatten().or(Some(Colour::WHITE)),
                code: codes.get(&style.number("numFmtId").unwrap_or(0)).cloned(),
                ..fonts.get(index("fontId")).unwrap_or(&black).clone()
            }
        };
        let named: Vec<_> = sheet.items("cellStyleXfs").map(look).collect();
        let style = |style: &Element| {
            let mut look = look(style);
            // Style 0 is the plain one, from which nothing is worth inheriting.
            let parent =
                style.number("xfId").filter(|it| *it > 0).and_then(|it: usize| named.get(it));
            if parent.is_some_and(|it| it.struck == Some(true))
                && style.flag("applyFont") != Some(true)
            {
                look.struck = Some(true);
            }
            let from = |flag| parent.filter(|_| style.flag(flag) == Some(false));
            let inherited = parent.map(|_| Look {
                fill: from("applyFill").and_then(|it| it.fill),
                code: from("applyNumberFormat").and_then(|it| it.code.clone()),
                crossed: None,
                ..from("applyFont").cloned().unwrap_or_default()
            });
            Style { look: Rc::new(look), inherited }
        };
        Ok(sheet.items("cellXfs").map(style).collect())
    }

    /// The look of a `dxf`, which says only what it changes.
    pub(super) fn overlay(&self, overlay: &Element) -> Result<Look, Cause> {
        Ok(Look {
            crossed: overlay.child("border").map(is_crossed),
            fill: overlay.child("fill").and_then(|it| self.fill(it, "bgColor")),
            code: overlay.child("numFmt").map(code).transpose()?.flatten(),
            ..overlay.child("font").map(|it| self.font(it)).unwrap_or_default()
        })
    }

    /// The look of a font, or of a run of text.
    pub(super) fn font(&self, font: &Element) -> Look {
        let size = font.child("sz").and_then(|it| it.number::<f64>("val"));
        Look {
            struck: font.child("strike").map(|it| it.flag("val").unwrap_or(true)),
            blank: size.map(|it| it < LEAST_POINTS),
            shifted: font.child("vertAlign").map(|it| !it.is("val", "baseline")),
            ink: font.child("color").map(|it| self.colour(it).unwrap_or(Colour::BLACK)),
            ..Look::default()
        }
    }

    /// A plain fill's colour is in `fgColor` for a cell, and in `bgColor` for an overlay.
    fn fill(&self, fill: &Element, element: &str) -> Option<Colour> {
        let Some(pattern) = fill.child("patternFill") else {
            return fill.child("gradientFill").map(|_| Colour::Contrasting);
        };
        match pattern.get("patternType").as_deref() {
            None if element == "fgColor" => None,
            None | Some("solid") => self.colour(pattern.child(element)?),
            Some("none") => Some(Colour::WHITE),
            Some(_) => Some(Colour::Contrasting),
        }
    }

    pub(super) fn colour(&self, colour: &Element) -> Option<Colour> {
        let themed = || self.theme.get(colour.number::<usize>("theme")?).copied();
        let indexed = || {
            let index: usize = colour.number("indexed")?;
            self.palette.get(index).copied().flatten().or(Colour::indexed(index))
        };
        let plain = themed().or_else(|| Colour::parse(&colour.get("rgb")?)).or_else(indexed)?;
        Some(plain.tinted(colour.number("tint").unwrap_or(0.0)))
    }
}

fn code(format: &Element) -> Result<Option<Rc<Code>>, Cause> {
    let is_built_in = format.number("numFmtId").is_some_and(|it: u32| it < FIRST_OWN_FORMAT);
    format.get("formatCode").map(|it| Code::parse(&it, is_built_in).map(Rc::new)).transpose()
}

fn is_crossed(border: &Element) -> bool {
    let line = border.child("diagonal").and_then(|it| it.get("style"));
    line.is_some_and(|it| it != "none")
        && ["diagonalUp", "diagonalDown"].iter().any(|it| border.flag(it) == Some(true))
}
