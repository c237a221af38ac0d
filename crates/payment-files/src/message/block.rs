//! The values within one part of a message, each under its path.

use std::ops::Range;

use crate::error::{Cause, Error};
use crate::xml::{Step, Tag, Xml};

/// The most values in a header or a payment.
const MAX_VALUES: usize = 10_000;
/// The most values that name the parties and banks of a whole batch, and the longest of them. The
/// schemas allow a name 140 characters.
const MAX_SHARED_VALUES: usize = 200;
const MAX_SHARED_VALUE_BYTES: usize = 1024;
/// The longest path of element names.
const MAX_PATH_BYTES: usize = 512;

/// The name of the element that holds one payment.
pub(super) const TRANSFER: &str = "CdtTrfTxInf";

/// A group header, a batch without its payments, or a payment.
#[derive(Default)]
pub(super) struct Block {
    /// The line on which it starts.
    pub(super) line: u64,
    text: String,
    /// Each value's path, like `Cdtr/Nm` or `Amt/InstdAmt@Ccy`, and the value, as places in `text`.
    values: Vec<(Range<usize>, Range<usize>, u64)>,
}

impl Block {
    pub(super) fn at(line: u64) -> Self {
        Self { line, ..Self::default() }
    }

    /// Reads the rest of the element that has just opened.
    pub(super) fn read(xml: &mut Xml) -> Result<Self, Error> {
        let mut block = Self::at(xml.line());
        block.fill(xml, String::new()).map_err(|cause| xml.refuse(cause))?;
        Ok(block)
    }

    /// Adds the element that `tag` has just opened.
    pub(super) fn add(&mut self, xml: &mut Xml, tag: &Tag) -> Result<(), Error> {
        self.fill(xml, tag.name().into()).map_err(|cause| xml.refuse(cause))
    }

    fn fill(&mut self, xml: &mut Xml, mut path: String) -> Result<(), Cause> {
        let (depth, mut value) = (xml.depth(), String::new());
        while xml.depth() >= depth {
            match xml.step()?.ok_or_else(|| Cause::damaged("it ends too soon"))? {
                Step::Open(tag) if tag.name() == TRANSFER => {
                    return Err(Cause::Element { element: TRANSFER, problem: "is out of place" });
                }
                Step::Open(_) if !value.trim().is_empty() => {
                    return Err(Cause::damaged("an element stands within a value"));
                }
                Step::Open(tag) => {
                    path.extend([if path.is_empty() { "" } else { "/" }, tag.name()]);
                    value.clear();
                    if let Some(currency) = tag.attribute("Ccy") {
                        self.push(&format!("{path}@Ccy"), &currency, xml.line())?;
                    }
                }
                Step::Text(text) => value += &text,
                Step::Close => {
                    self.push(&path, &value, xml.line())?;
                    value.clear();
                    path.truncate(path.rfind('/').unwrap_or(0));
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, path: &str, value: &str, line: u64) -> Result<(), Cause> {
        if path.len() > MAX_PATH_BYTES {
            return Err(Cause::Limit {
                limit: MAX_PATH_BYTES as u64,
                what: "bytes in a path of elements",
            });
        }
        if self.values.len() == MAX_VALUES {
            return Err(Cause::Limit {
                limit: MAX_VALUES as u64,
                what: "values in one payment or header",
            });
        }
        if !value.trim().is_empty() {
            let [path, value] = [path, value.trim()].map(|text| {
                self.text += text;
                self.text.len() - text.len()..self.text.len()
            });
            self.values.push((path, value, line));
        }
        Ok(())
    }

    /// Each value with its path and its line, in order.
    pub(super) fn values(&self) -> impl Iterator<Item = (&str, &str, u64)> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        self.values.iter().map(move |(path, value, line)| (text(path), text(value), *line))
    }

    /// The values at a path.
    pub(super) fn all<'b>(&'b self, path: &'b str) -> impl Iterator<Item = &'b str> {
        let is_it =
            move |it: &Range<usize>| it.len() == path.len() && self.text[it.clone()] == *path;
        self.values
            .iter()
            .filter(move |(it, ..)| is_it(it))
            .map(|(_, it, _)| &self.text[it.clone()])
    }

    /// The values within one element, each with its path below that.
    pub(super) fn within<'b>(
        &'b self,
        element: &'b str,
    ) -> impl Iterator<Item = (&'b str, &'b str)> {
        // Most paths are told apart by one byte, and each payment is asked for many elements.
        let has_step = move |path: &Range<usize>| {
            path.len() > element.len() && self.text.as_bytes()[path.start + element.len()] == b'/'
        };
        self.values.iter().filter(move |(path, ..)| has_step(path)).filter_map(
            move |(path, value, _)| {
                Some((
                    &self.text[path.clone()].strip_prefix(element)?[1..],
                    &self.text[value.clone()],
                ))
            },
        )
    }

    /// A copy of these elements that is small enough to be read again for each payment.
    pub(super) fn only(&self, elements: &[&str]) -> Result<Self, Cause> {
        let mut copy = Self::at(self.line);
        let is_wanted =
            |path: &str| path.split_once('/').is_some_and(|(it, _)| elements.contains(&it));
        for (path, value, line) in self.values().filter(|(path, ..)| is_wanted(path)) {
            copy.push(path, value, line)?;
            if copy.values.len() > MAX_SHARED_VALUES || value.len() > MAX_SHARED_VALUE_BYTES {
                return Err(Cause::damaged(
                    "the payments' debtor or bank is described at too great a length",
                ));
            }
        }
        Ok(copy)
    }

    /// The value at one of these paths, of which there may not be two.
    pub(super) fn one(&self, paths: &[&'static str]) -> Result<Option<&str>, Cause> {
        let mut found = paths.iter().flat_map(|path| self.all(path));
        match (found.next(), found.next()) {
            (first, None) => Ok(first),
            _ => Err(Cause::Element { element: paths[0], problem: "is given twice" }),
        }
    }
}
