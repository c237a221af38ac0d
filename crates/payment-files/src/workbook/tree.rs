//! A small part of a document held whole: a row, a style sheet or a rule. Elements and attributes
//! are known by their names alone, under any prefix.

use std::borrow::Cow;
use std::str::FromStr;

use crate::error::Cause;
use crate::xml::{Step, Tag, Xml};

/// The most elements and texts that are held at once. Excel's 65,490 styles take about half.
const MAX_NODES: u64 = 500_000;

pub(super) struct Element<'a> {
    pub(super) tag: Tag<'a>,
    pub(super) nodes: Vec<Node<'a>>,
}

pub(super) enum Node<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
}

impl<'a> Element<'a> {
    /// Reads a whole document.
    pub(super) fn root(text: &'a str) -> Result<Self, Cause> {
        let mut xml = Xml::new(text);
        let tag = xml.next_below(0)?.ok_or_else(|| Cause::damaged("a part is empty"))?;
        Self::read(&mut xml, tag)
    }

    /// Reads the rest of the element that `tag` has just opened.
    pub(super) fn read(xml: &mut Xml<'a>, tag: Tag<'a>) -> Result<Self, Cause> {
        Self::read_counting(xml, tag, &mut 0)
    }

    /// `xml` bounds the depth, and so this recursion.
    fn read_counting(xml: &mut Xml<'a>, tag: Tag<'a>, count: &mut u64) -> Result<Self, Cause> {
        let mut nodes = Vec::new();
        loop {
            nodes.push(match xml.step()? {
                Some(Step::Open(tag)) => Node::Element(Self::read_counting(xml, tag, count)?),
                Some(Step::Text(text)) => Node::Text(text),
                Some(Step::Close) | None => return Ok(Self { tag, nodes }),
            });
            *count += 1;
            if *count > MAX_NODES {
                let what = "elements in one row or list of styles";
                return Err(Cause::Limit { limit: MAX_NODES, what });
            }
        }
    }

    pub(super) fn name(&self) -> &str {
        self.tag.name()
    }

    pub(super) fn get(&self, attribute: &str) -> Option<Cow<'_, str>> {
        self.tag.attribute(attribute)
    }

    pub(super) fn number<T: FromStr>(&self, attribute: &str) -> Option<T> {
        self.get(attribute)?.trim().parse().ok()
    }

    pub(super) fn is(&self, attribute: &str, value: &str) -> bool {
        self.get(attribute).is_some_and(|it| it == value)
    }

    /// An attribute that is true or false, if it is there.
    pub(super) fn flag(&self, attribute: &str) -> Option<bool> {
        self.get(attribute).map(|it| !matches!(it.trim(), "0" | "false" | "off" | ""))
    }

    pub(super) fn children(&self) -> impl Iterator<Item = &Self> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|it| it.name() == name)
    }

    /// The children of its child `list`.
    pub(super) fn items(&self, list: &str) -> impl Iterator<Item = &Self> {
        self.child(list).into_iter().flat_map(Self::children)
    }

    /// The text that stands directly in it.
    pub(super) fn text(&self) -> Cow<'_, str> {
        match &self.nodes[..] {
            [Node::Text(text)] => Cow::Borrowed(text),
            nodes => (nodes.iter())
                .map(|node| if let Node::Text(text) = node { &**text } else { "" })
                .collect(),
        }
    }
}
