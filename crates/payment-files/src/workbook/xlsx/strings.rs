//! The texts of an .xlsx workbook. Each part of one may have a font of its own.

use std::collections::HashMap;

use super::styles::Styles;
use crate::error::Cause;
use crate::workbook::budget::Budget;
use crate::workbook::look::Look;
use crate::workbook::tree::Element;
use crate::xml::Xml;

/// The texts that cells refer to by number.
#[derive(Default)]
pub(super) struct Strings {
    text: String,
    /// Where each ends in `text`.
    ends: Vec<usize>,
    runs: HashMap<usize, Vec<Look>>,
}

impl Strings {
    pub(super) fn read(part: Option<String>, styles: &Styles) -> Result<Self, Cause> {
        let (mut strings, mut budget) = (Self::default(), Budget::default());
        let mut xml = Xml::new(part.as_deref().unwrap_or_default());
        while let Some(tag) = xml.next_below(0)? {
            if tag.name() == "si" {
                let (text, runs) = rich(&Element::read(&mut xml, tag)?, styles);
                budget.spend(1 + runs.len() as u64, text.len() as u64)?;
                strings.runs.extend((!runs.is_empty()).then_some((strings.ends.len(), runs)));
                strings.text += &text;
                strings.ends.push(strings.text.len());
            }
        }
        Ok(strings)
    }

    /// A text, and the looks of its runs.
    pub(super) fn get(&self, index: usize) -> Option<(&str, &[Look])> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some((&self.text[start..end], self.runs.get(&index).map_or(&[], Vec::as_slice)))
    }
}

/// The text of an `si` or an `is`, without its phonetic guide, and the looks of its runs.
pub(super) fn rich(item: &Element, styles: &Styles) -> (String, Vec<Look>) {
    let (mut text, mut runs) = (String::new(), Vec::new());
    for run in item.children() {
        let own = match run.name() {
            "t" => Some(run),
            "r" => run.child("t"),
            _ => None,
        };
        let Some(own) = own else { continue };
        let written = own.text();
        let kept = match own.is("space", "preserve") {
            true => &written,
            false => written.trim_matches([' ', '\t', '\r', '\n']),
        };
        text += &unescaped(kept);
        runs.extend(run.child("rPr").filter(|_| !kept.trim().is_empty()).map(|it| styles.font(it)));
    }
    (text, runs)
}

/// With XML's own line ends, and a character in place of each `_x000D_`.
pub(super) fn unescaped(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    if !text.contains("_x") {
        return text;
    }
    let (mut units, mut rest) = (Vec::new(), text.as_str());
    while let Some((before, after)) = rest.split_once("_x") {
        let escape = after.split_at_checked(4).and_then(|(digits, after)| {
            let unit = u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            Some((unit, after.strip_prefix('_')?))
        });
        units.extend(before.encode_utf16());
        match escape {
            Some((unit, _)) => units.push(unit),
            None => units.extend("_x".encode_utf16()),
        }
        rest = escape.map_or(after, |(_, after)| after);
    }
    String::from_utf16_lossy(&units) + rest
}
