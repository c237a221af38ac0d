//! Walks through XML. It expands no entity, and refuses a document type and deep nesting.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Cause, Error};
use crate::limits::MAX_DEPTH;

/// Whether a text is markup, and no table whose title happens to start with `<`.
pub(crate) fn is_xml(text: &str) -> bool {
    let text = text.trim_start();
    let has_end = || text.contains("</") || text.contains("xmlns");
    text.starts_with("<?xml") || text.starts_with("<!") || (text.starts_with('<') && has_end())
}

/// One step through a document. An empty element opens and closes.
pub(crate) enum Step<'a> {
    Open(Tag<'a>),
    Text(Cow<'a, str>),
    Close,
}

/// An element's start.
pub(crate) struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Its name, without any prefix.
    pub(crate) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub(crate) fn prefix(&self) -> Option<&str> {
        self.0.name().prefix().map(|it| it.into_inner())
    }

    /// Each attribute's whole name, and its value.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes.map_while(Result::ok).filter_map(|it| {
            Some((it.key.into_inner(), it.normalized_value(XmlVersion::Implicit1_0).ok()?))
        })
    }

    /// The value of the attribute with this name, under any prefix.
    pub(crate) fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        let found = attributes.map_while(Result::ok).find(|it| {
            let prefix = it.key.into_inner().strip_suffix(name);
            prefix.is_some_and(|it| it.is_empty() || (it.ends_with(':') && it != "xmlns:"))
        });
        found?.normalized_value(XmlVersion::Implicit1_0).ok()
    }
}

/// A document that is being walked through.
pub(crate) struct Xml<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    /// A position, and its line.
    counted: (usize, u64),
}

impl<'a> Xml<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self { text, reader, depth: 0, counted: (0, 1) }
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// The line on which the last step ended.
    pub(crate) fn line(&mut self) -> u64 {
        let (from, line) = self.counted;
        let to = usize::try_from(self.reader.buffer_position()).unwrap_or(usize::MAX);
        let passed = self.text.as_bytes().get(from..to).unwrap_or_default();
        let ends = passed.iter().filter(|byte| **byte == b'\n').count() as u64;
        self.counted = (from + passed.len(), line + ends);
        self.counted.1
    }

    /// A refusal at that line.
    pub(crate) fn refuse(&mut self, cause: Cause) -> Error {
        cause.at(self.line())
    }

    /// The next element that opens, however deep, before the one at `depth` closes.
    pub(crate) fn next_below(&mut self, depth: usize) -> Result<Option<Tag<'a>>, Cause> {
        while self.depth >= depth {
            match self.step()? {
                Some(Step::Open(tag)) => return Ok(Some(tag)),
                Some(_) => {}
                None => break,
            }
        }
        Ok(None)
    }

    /// The next step, or `None` at the end of a whole document.
    pub(crate) fn step(&mut self) -> Result<Option<Step<'a>>, Cause> {
        loop {
            return Ok(Some(match self.reader.read_event().map_err(Cause::damaged)? {
                Event::Start(_) if self.depth == MAX_DEPTH => {
                    return Err(Cause::Limit {
                        limit: MAX_DEPTH as u64,
                        what: "levels of elements",
                    });
                }
                Event::Start(start) => {
                    self.depth += 1;
                    Step::Open(Tag(start))
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Step::Close
                }
                Event::Text(text) => Step::Text(text.into_inner()),
                Event::CData(text) => Step::Text(text.into_inner()),
                Event::GeneralRef(name) => match name.resolve_char_ref().map_err(Cause::damaged)? {
                    Some(character) => Step::Text(character.to_string().into()),
                    None => Step::Text(resolve_xml_entity(&name).ok_or(Cause::Entity)?.into()),
                },
                Event::DocType(_) => return Err(Cause::Entity),
                Event::Eof if self.depth > 0 => return Err(Cause::damaged("it ends too soon")),
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }
}
