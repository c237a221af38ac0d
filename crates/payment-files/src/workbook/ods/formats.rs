//! An .ods workbook spells out a number format in elements. Here each becomes a code like
//! `0.00" €"`, so that both kinds of workbook are judged alike.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::error::Cause;
use crate::workbook::code::Code;
use crate::workbook::shown::PRECISION;
use crate::workbook::tree::Element;

/// A format's own section, and the formats that take its place, each under a condition like `>=0`.
struct Format {
    section: String,
    others: Vec<(String, String)>,
    is_for_text: bool,
    /// All of that as one code, once a style has asked for it.
    code: OnceCell<Rc<Code>>,
}

/// A workbook's number formats, by their names.
#[derive(Default)]
pub(super) struct Formats(HashMap<String, Format>);

impl Formats {
    /// Adds an element like `number:currency-style`.
    pub(super) fn add(&mut self, style: &Element) {
        let other = |map: &Element| {
            let condition = map.get("condition")?.replace("value()", "").replace("!=", "<>");
            Some((condition.replace(' ', ""), map.get("apply-style-name")?.into()))
        };
        let others = style.children().filter(|it| it.name() == "map").filter_map(other).take(3);
        let mut section: String = style.children().map(part).collect();
        section.extend((style.name() == "percentage-style").then_some('%'));
        let format = Format {
            section,
            others: others.collect(),
            is_for_text: style.name() == "text-style",
            code: OnceCell::new(),
        };
        self.0.insert(style.get("name").unwrap_or_default().into(), format);
    }

    pub(super) fn code(&self, name: &str) -> Result<Option<Rc<Code>>, Cause> {
        let Some(own) = self.0.get(name) else { return Ok(None) };
        if let Some(code) = own.code.get() {
            return Ok(Some(code.clone()));
        }
        let other = |(condition, name): &(String, String)| {
            Some(format!("[{condition}]{}", self.0.get(name)?.section))
        };
        let mut sections: Vec<_> = own.others.iter().filter_map(other).collect();
        // The section for text is the fourth. The bracket keeps an empty one from being `General`.
        if own.is_for_text {
            sections.resize(3, "General".into());
        }
        sections.push(format!("[]{}", own.section));
        let code = Code::parse(&sections.join(";"), false)?;
        Ok(Some(own.code.get_or_init(|| Rc::new(code)).clone()))
    }
}

fn part(element: &Element) -> String {
    let count = |attribute| element.number(attribute).map(|it: usize| it.min(2 * PRECISION));
    match (element.name(), count("decimal-places")) {
        ("number", places) => {
            let factor = element.number::<f64>("display-factor").filter(|it| *it != 1.0);
            let digits = places.map_or("General".into(), |places| {
                let fewest = count("min-decimal-places").unwrap_or(places).min(places);
                let whole = "0".repeat(count("min-integer-digits").unwrap_or(1));
                format!("#{whole}.{}{}", "0".repeat(fewest), "#".repeat(places - fewest))
            });
            digits + factor.map_or("", |_| ",")
        }
        ("scientific-number", places) => {
            format!("0.{}E+0", "0".repeat(places.unwrap_or(PRECISION)))
        }
        ("fraction", _) => "# ?/?".into(),
        ("text" | "currency-symbol", _) => format!("\"{}\"", element.text().replace('"', "")),
        ("text-content" | "boolean", _) => "@".into(),
        ("text-properties", _) => {
            element.get("color").map(|it| format!("[{}]", it.replace(']', ""))).unwrap_or_default()
        }
        ("day" | "month" | "year" | "day-of-week" | "hours" | "minutes" | "seconds", _) => {
            "d".into()
        }
        _ => String::new(),
    }
}
