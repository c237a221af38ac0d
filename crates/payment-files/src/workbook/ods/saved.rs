//! The value that an .ods cell holds, beside the text that it shows.

use crate::error::{Cause, Flaw};
use crate::workbook::sheet::Value;
use crate::workbook::tree::Element;

/// What a cell's attributes say that it holds.
#[derive(Default)]
pub(super) struct Saved {
    /// Its type, like `float` or `string`, and the value that goes with that.
    kind: String,
    value: Option<String>,
    is_formula: bool,
    is_error: bool,
}

impl Saved {
    pub(super) fn of(cell: &Element) -> Self {
        let mut saved = Self::default();
        for (name, value) in cell.tag.attributes() {
            match name.rsplit(':').next() {
                Some("formula") => saved.is_formula = true,
                Some("value-type") if value == "error" => saved.is_error = true,
                Some("value-type") if saved.kind.is_empty() => saved.kind = value.into(),
                _ => {}
            }
        }
        saved.value = match saved.kind.as_str() {
            kind @ ("string" | "date" | "time" | "boolean") => cell.get(&format!("{kind}-value")),
            _ => cell.get("value"),
        }
        .map(Into::into);
        saved
    }

    /// The bytes of its value.
    pub(super) fn len(&self) -> usize {
        self.value.as_ref().map_or(0, String::len)
    }

    /// The value of a cell that shows `shown`.
    pub(super) fn value<'a>(&'a self, shown: &'a str) -> Result<Value<'a>, Cause> {
        let shown = shown.trim();
        Ok(match (self.kind.as_str(), self.value.as_deref()) {
            _ if self.is_error => {
                Value::Flawed(Flaw::Error, if shown.is_empty() { "#" } else { shown })
            }
            (kind, None) if self.is_formula && kind != "string" => Value::UNCOMPUTED,
            (_, None | Some("")) => Value::Text(shown),
            ("string", Some(text))
                if !shown.is_empty() && text.split_whitespace().ne(shown.split_whitespace()) =>
            {
                Value::Flawed(Flaw::Unseen, text)
            }
            ("string" | "time", Some(text)) => Value::Text(text),
            ("boolean", Some(text)) => {
                Value::Text(if text.eq_ignore_ascii_case("true") { "true" } else { "false" })
            }
            ("date", Some(day)) => Value::Date(day),
            (_, Some(number)) => {
                let number =
                    number.trim().parse().map_err(|_| Cause::damaged("a number is none"))?;
                Value::Number(number, Some(shown).filter(|it| !it.is_empty()))
            }
        })
    }
}
