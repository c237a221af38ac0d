//! OpenDocument spreadsheets.

mod formats;
mod saved;
mod styles;
mod table;

use self::styles::{Family, Styles};
use super::budget::Budget;
use super::package::Package;
use super::sheet::Sheet;
use super::tree::Element;
use crate::error::Cause;
use crate::limits::MAX_PARTS;
use crate::moment;
use crate::xml::Xml;

/// The name of every sheet, each with its cells if `is_wanted`, given its name and whether it is
/// visible.
pub(super) fn read(
    mut package: Package,
    is_wanted: impl Fn(&str, bool) -> bool,
) -> Result<Vec<(String, Option<Sheet>)>, Cause> {
    if package.optional("META-INF/manifest.xml")?.is_some_and(|it| it.contains("encryption-data")) {
        return Err(Cause::damaged("it is protected by a password"));
    }
    let mut styles = Styles::default();
    if let Some(text) = package.optional("styles.xml")? {
        // Its other styles are those of printed pages.
        Element::root(&text)?.items("styles").try_for_each(|it| styles.add(it))?;
    }
    let text = package.part("content.xml")?;
    let (mut xml, mut budget, mut epoch) = (Xml::new(&text), Budget::default(), 0);
    let mut sheets = Vec::<(String, _)>::new();
    while let Some(tag) = xml.next_below(0)? {
        match tag.name() {
            name if name == "style" || name.ends_with("-style") => {
                styles.add(&Element::read(&mut xml, tag)?)?;
            }
            "null-date" => {
                let day = tag.attribute("date-value");
                let day = day.and_then(|it| Some(moment::split_day(&it)?.0));
                epoch = day.map_or(0, moment::serial_of);
            }
            "table" => {
                // A table with no name is the cache of a link to another file.
                let Some(name) = tag.attribute("name") else { continue };
                if sheets.iter().any(|(other, _)| *other == name) {
                    return Err(Cause::damaged("two sheets have one name"));
                }
                if sheets.len() == MAX_PARTS {
                    return Err(Cause::Limit { limit: MAX_PARTS as u64, what: "sheets" });
                }
                let style = tag.attribute("style-name").unwrap_or_default();
                let is_hidden = styles.get(Family::Table, &style)?.is_hidden;
                let sheet = is_wanted(&name, !is_hidden)
                    .then(|| table::read(&mut xml, Sheet::new(epoch), &mut styles, &mut budget));
                sheets.push((name.into(), sheet.transpose()?));
            }
            _ => {}
        }
    }
    Ok(sheets)
}
