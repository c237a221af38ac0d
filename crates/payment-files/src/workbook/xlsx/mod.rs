//! Office Open XML workbooks: which part holds what.

mod strings;
mod styles;
mod worksheet;

use std::collections::HashMap;

use self::strings::Strings;
use self::styles::Styles;
use self::worksheet::Worksheet;
use super::budget::Budget;
use super::drawing;
use super::package::Package;
use super::sheet::Sheet;
use super::tree::Element;
use crate::error::Cause;
use crate::limits::MAX_PARTS;

/// The days from 1899-12-30 to 1904-01-01, from which some workbooks count.
const EPOCH_OF_1904: i64 = 1_462;

/// The parts to which one part refers.
struct Links {
    folder: String,
    /// By its id, each link's kind, like `worksheet`, and its target.
    links: HashMap<String, (String, String)>,
}

impl Links {
    fn of(package: &mut Package, part: &str) -> Result<Self, Cause> {
        let (folder, file) = part.split_at(part.rfind('/').map_or(0, |at| at + 1));
        let mut links = HashMap::new();
        if let Some(text) = package.optional(&format!("{folder}_rels/{file}.rels"))? {
            for link in Element::root(&text)?.children() {
                let [id, kind, target] =
                    ["Id", "Type", "Target"].map(|it| link.get(it).unwrap_or_default());
                let kind = kind.rsplit('/').next().unwrap_or_default();
                links.insert(id.into(), (kind.into(), target.into()));
            }
        }
        Ok(Self { folder: folder.into(), links })
    }

    /// The name of the part that a target leads to.
    fn resolve(&self, target: &str) -> String {
        let is_whole = target.starts_with('/') || target.starts_with(&self.folder);
        let folder = if is_whole { "" } else { &self.folder };
        let mut path = Vec::new();
        for step in folder.split('/').chain(target.split(['/', '\\'])) {
            match step {
                "" | "." => {}
                ".." => drop(path.pop()),
                _ => path.push(step),
            }
        }
        path.join("/")
    }

    /// The parts of one kind, in the order of their names.
    fn all(&self, kind: &str) -> Vec<String> {
        let links = self.links.values().filter(|(it, _)| it == kind);
        let mut parts: Vec<_> = links.map(|(_, target)| self.resolve(target)).collect();
        parts.sort();
        parts
    }

    /// The part of one kind or, if there is no link to one, its usual name.
    fn one(&self, kind: &str, usual: &str) -> String {
        self.all(kind).into_iter().next().unwrap_or_else(|| self.resolve(usual))
    }
}

/// The name of every sheet, each with its cells if `is_wanted`, given its name and whether it is
/// visible.
pub(super) fn read(
    mut package: Package,
    is_wanted: impl Fn(&str, bool) -> bool,
) -> Result<Vec<(String, Option<Sheet>)>, Cause> {
    let main = Links::of(&mut package, "")?.one("officeDocument", "xl/workbook.xml");
    let (links, text) = (Links::of(&mut package, &main)?, package.part(&main)?);
    let book = Element::root(&text)?;
    let is_set = |element, flag| book.child(element).and_then(|it| it.flag(flag)) == Some(true);
    let epoch = if is_set("workbookPr", "date1904") { EPOCH_OF_1904 } else { 0 };
    // A program that computes nothing asks for this, and writes 0 for each result.
    let is_stale = is_set("calcPr", "fullCalcOnLoad");

    let mut part = |kind, usual| package.optional(&links.one(kind, usual));
    let styles = Styles::read(part("styles", "styles.xml")?, part("theme", "theme/theme1.xml")?)?;
    let strings = Strings::read(part("sharedStrings", "sharedStrings.xml")?, &styles)?;
    let worksheet = Worksheet { styles: &styles, strings: &strings, epoch, is_stale };

    let (mut sheets, mut budget) = (Vec::new(), Budget::default());
    for about in book.items("sheets") {
        let link = about.get("id").and_then(|id| links.links.get(&*id));
        let (kind, target) = link.ok_or_else(|| Cause::damaged("a sheet has no part"))?;
        if kind != "worksheet" {
            continue;
        }
        if sheets.len() == MAX_PARTS {
            return Err(Cause::Limit { limit: MAX_PARTS as u64, what: "sheets" });
        }
        let name = about.get("name").unwrap_or_default();
        let mut sheet = None;
        if is_wanted(&name, about.get("state").is_none_or(|it| it == "visible")) {
            let part = links.resolve(target);
            let mut cells = worksheet.read(&package.part(&part)?, &mut budget)?;
            let its_links = Links::of(&mut package, &part)?;
            for table in its_links.all("table") {
                worksheet.heed_table(&package.part(&table)?, &mut cells, &mut budget)?;
            }
            for comments in its_links.all("comments") {
                worksheet.heed_comments(&package.part(&comments)?, &mut cells, &mut budget)?;
            }
            for shapes in its_links.all("drawing") {
                let shapes = package.part(&shapes)?;
                budget.visit(shapes.len())?;
                if drawing::speaks_against_paying(&Element::root(&shapes)?) {
                    cells.heed_stamp();
                    break;
                }
            }
            sheet = Some(cells);
        }
        sheets.push((name.into(), sheet));
    }
    Ok(sheets)
}
