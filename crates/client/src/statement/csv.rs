//! A statement for a spreadsheet.

use pqtadl_ledger::{AccountId, Feature, SecretKey, StatementLine, Warning, list_assets};

use super::line::Line;
use crate::{Client, Error};

impl Client {
    /// Hands `write` a statement from height `since` on as CSV, piece by piece. Its columns are
    /// `height,id,asset,change,balance` and, in a scheme that tells, `counterparty,reference,date`.
    pub fn statement_csv<E: From<Error>>(
        &self,
        key: &SecretKey,
        account: AccountId,
        since: u64,
        mut write: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        let statement = self.statement_since(key, account, since)?;
        let now = &statement.now;
        let tells = now.head().scheme.offers(Feature::References);
        let more = if tells { ",counterparty,reference,date" } else { "" };
        // Excel reads UTF-8 only after a byte-order mark, which trips simpler readers. So it is
        // written only if needed, and text waits for as long as a reference may yet need it.
        let assets = list_assets(now).map_err(Error::from)?;
        let mut marked = assets.iter().any(|asset| !asset.name.as_str().is_ascii());
        let mark = if marked { "\u{feff}" } else { "" };
        let mut waiting = format!("{mark}height,id,asset,change,balance{more}\n");
        let notes = statement.read(|line| {
            let row = row(&line, tells);
            if !marked && !row.is_ascii() {
                waiting.insert(0, '\u{feff}');
                marked = true;
            }
            waiting += &row;
            if marked || !tells { write(&std::mem::take(&mut waiting)) } else { Ok(()) }
        })?;
        write(&waiting).map(|()| notes.warnings)
    }
}

fn row(line: &Line, tells: bool) -> String {
    let (StatementLine { height, id, .. }, asset) = (line.booking, cell(line.asset.name.as_str()));
    let mut row = format!("{height},{id},{asset},{},{}", line.change(), line.balance());
    if tells {
        let counterparty = cell(line.counterparty.as_ref().map_or("", |it| it.as_str()));
        let reference = cell(line.reference.as_ref().map_or("", |it| it.as_str()));
        let date = line.date.map(|it| it.to_string()).unwrap_or_default();
        row += &format!(",{counterparty},{reference},{date}");
    }
    row + "\n"
}

/// A cell for a name or a reference, neither of which can hold a control character. An apostrophe
/// goes before what a spreadsheet would run as a formula, or turn into a number or a date.
fn cell(text: &str) -> String {
    let is_formula = |text: &str| {
        let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let numeric = text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || " .,/:-+%eE".contains(c));
    // A spreadsheet that expects semicolons splits the row at those, even within quotes.
    let parts = text.split(';').enumerate().map(|(place, part)| {
        if is_formula(part) || (numeric && place == 0) { format!("'{part}") } else { part.into() }
    });
    let text = parts.collect::<Vec<_>>().join(";");
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_never_a_formula_or_a_number() {
        for (text, written) in [
            ("USD", "USD"),
            ("E", "E"),
            ("=1+1", "'=1+1"),
            ("@SUM(A1)", "'@SUM(A1)"),
            ("-x", "'-x"),
            ("010", "'010"),
            ("1e5", "'1e5"),
            ("a;b", "\"a;b\""),
            ("a;=b", "\"a;'=b\""),
            ("+\"a\",b", "\"'+\"\"a\"\",b\""),
        ] {
            assert_eq!(cell(text), written);
        }
    }
}
