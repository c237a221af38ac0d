//! Text in shapes that lie over a sheet, such as a stamp that says `CANCELLED`.

use super::tree::{Element, Node};
use crate::remark;

/// Whether any paragraph within a drawing speaks against paying. The depth of the XML bounds the
/// recursion.
pub(super) fn speaks_against_paying(drawing: &Element) -> bool {
    match drawing.name() {
        "p" => remark::speaks_against_paying(text_within(drawing).trim()),
        _ => drawing.children().any(speaks_against_paying),
    }
}

fn text_within(element: &Element) -> String {
    let text = |node: &Node| match node {
        Node::Text(text) => text.to_string(),
        Node::Element(gap) if matches!(gap.name(), "s" | "tab" | "br" | "line-break") => " ".into(),
        Node::Element(inner) => text_within(inner),
    };
    element.nodes.iter().map(text).collect()
}
