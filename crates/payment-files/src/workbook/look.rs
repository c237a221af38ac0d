//! What styles do to a cell, in either kind of workbook.

use std::rc::Rc;

use super::code::Code;
use super::colour::Colour;

/// Text or a row of fewer points than this cannot be read.
pub(super) const LEAST_POINTS: f64 = 3.0;

/// What one style, or several together, say of a cell. `None` leaves it to the style beneath.
#[derive(Debug, Clone, Default)]
pub(super) struct Look {
    /// Whether a line runs through the text.
    pub(super) struck: Option<bool>,
    /// Whether a diagonal runs through the cell.
    pub(super) crossed: Option<bool>,
    /// Whether the text is switched off, or too small to read.
    pub(super) blank: Option<bool>,
    /// Whether the text stands above or below its line, as a footnote's mark does.
    pub(super) shifted: Option<bool>,
    pub(super) ink: Option<Colour>,
    pub(super) fill: Option<Colour>,
    /// The number format.
    pub(super) code: Option<Rc<Code>>,
}

impl Look {
    /// This look laid over another.
    pub(super) fn over(&self, beneath: &Self) -> Self {
        Self {
            struck: self.struck.or(beneath.struck),
            crossed: self.crossed.or(beneath.crossed),
            blank: self.blank.or(beneath.blank),
            shifted: self.shifted.or(beneath.shifted),
            ink: self.ink.or(beneath.ink),
            fill: self.fill.or(beneath.fill),
            code: self.code.as_ref().or(beneath.code.as_ref()).cloned(),
        }
    }

    pub(super) fn strikes(&self) -> bool {
        self.struck == Some(true) || self.crossed == Some(true)
    }

    /// Whether a reader of the sheet would not see a cell's number or, with `None`, its text.
    pub(super) fn hides(&self, number: Option<f64>) -> bool {
        let section = self.code.as_ref().and_then(|code| code.section(number));
        let ink = section.and_then(|it| it.ink).or(self.ink).unwrap_or(Colour::Contrasting);
        // Sheets often leave a zero blank, and it means the same.
        number != Some(0.0)
            && (self.blank == Some(true)
                || ink.looks_like(self.fill.unwrap_or(Colour::WHITE))
                || section.is_some_and(|it| !it.shows(number)))
    }
}
