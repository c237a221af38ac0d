//! Heeds what stands above a table's header, or as a remark among its lines.

use unicode_normalization::UnicodeNormalization;

use crate::choices::Field;
use crate::error::{Cause, Error};
use crate::excerpt::Excerpt;
use crate::grid::Record;
use crate::options::Options;
use crate::reason::Hold;
use crate::remark;
use crate::words::{self, Sense};

/// How many of a title's cells, and of a cell's words, are looked at.
const CELLS: usize = 512;

/// Whether the layout, if there is one, lists a text as one that changes nothing.
pub(crate) fn is_listed(text: &str, options: &Options) -> bool {
    options.layout.iter().flat_map(|it| &it.titles).any(|it| text.nfc().eq(it.chars()))
}

/// Refuses a title that says of all lines what would keep one from being paid: `Status: cancelled`,
/// `Execution date: 2099-01-15`, `Amounts in thousands`, `Cancelled payments`. If the table has no
/// column for the payer or the asset, a title may not name another than the one that is taken.
pub(crate) fn check(
    title: &Record,
    lacks: impl Fn(Field) -> bool,
    options: &Options,
) -> Result<(), Error> {
    let parts = title.filled().take(CELLS).flat_map(|(_, text)| text.splitn(2, ':'));
    let parts: Vec<&str> = parts.map(str::trim).filter(|it| !it.is_empty()).collect();
    let heed = |text: &str| match is_listed(text, options) {
        true => Ok(()),
        false => Err(Cause::Title { text: Excerpt::of(text, 200) }.at(title.line)),
    };
    if let Some(text) = parts.iter().find(|it| !options.settles(Field::Amount) && is_scale(it)) {
        heed(text)?;
    }
    // With more beside it, as in `Cancelled: 0`, it is a count.
    if let [text] = parts[..]
        && !options.settles(Field::Status)
        && remark::heads_held_lines(text)
    {
        heed(text)?;
    }
    if let Some(asset) = options.asset.as_ref().filter(|_| lacks(Field::Asset))
        && !options.settles(Field::Asset)
        && let Some(text) =
            parts.iter().find(|it| unit_in(it).is_some_and(|it| !words::fits(it, asset.as_str())))
    {
        heed(text)?;
    }
    for pair in parts.windows(2) {
        let (label, text, calendar) = (options.meaning(pair[0]), pair[1], options.calendar());
        let field = match label.sense {
            Sense::Date if label.rank == 0 => {
                calendar.read(text).filter(|it| it.earliest > calendar.today).map(|_| Field::Date)
            }
            Sense::Status => words::word(text).and_then(Hold::of).map(|_| Field::Status),
            Sense::From if lacks(Field::From) => {
                options.names_another_than_the_payer(text).then_some(Field::From)
            }
            Sense::Currency if lacks(Field::Asset) && words::currencies(text).is_some() => {
                let differs =
                    options.asset.as_ref().is_some_and(|it| !words::fits(text, it.as_str()));
                differs.then_some(Field::Asset)
            }
            _ => None,
        };
        if field.is_some_and(|field| !options.settles(field)) {
            heed(&pair.join(": "))?;
        }
    }
    Ok(())
}

/// The currency of a text like `Amounts in EUR`.
fn unit_in(text: &str) -> Option<&str> {
    let words = || text.split(|c: char| c.is_whitespace() || "(),".contains(c)).take(CELLS);
    let pairs = words().zip(words().skip(1)).filter(|(it, _)| matches!(*it, "in" | "en"));
    pairs.map(|(_, unit)| unit).find(|unit| words::currencies(unit).is_some())
}

/// Whether a text has words like `in thousands` or `en milliers`.
fn is_scale(text: &str) -> bool {
    let keys: Vec<String> = text.split_whitespace().take(CELLS).map(words::key).collect();
    let keys: Vec<_> = keys.iter().filter(|key| words::currencies(key).is_none()).collect();
    keys.windows(2).any(|pair| {
        matches!(pair[0].as_str(), "in" | "en") && pair[1].len() > 2 && words::is_scale(pair[1])
    })
}
