//! `history`: an account's statement.

use pqtadl_client::Client;
use pqtadl_client::report::{self, Line};
use pqtadl_client::statement::Camt053;
use pqtadl_ledger::{Account, Feature, SecretKey, Warning};

use crate::arguments::History;
use crate::failure::Result;
use crate::output::Align::{Left, Right};
use crate::output::{self, Listing, Output, Table, text};
use crate::session::{self, Session};

pub(super) fn run(session: &Session, History { audited, csv, camt053, since }: &History) -> Result {
    let (client, key) = session.client_and_key()?;
    let (account, since) = (session::account_read_by(&client, &key, audited)?, since.unwrap_or(0));
    if *camt053 {
        let message = Camt053::read(&client, &key, account.id, since)?;
        message.notes().iter().for_each(|note| output::note(format_args!("note: {note}")));
        return output::stream(&message.to_string());
    }
    let warnings = match csv {
        true => client.statement_csv(&key, account.id, since, output::stream)?,
        false => list(session.output, (&client, &key), &account, since)?,
    };
    warnings.iter().for_each(output::warn);
    Ok(())
}

fn list(
    output: Output,
    (client, key): (&Client, &SecretKey),
    account: &Account,
    since: u64,
) -> Result<Vec<Warning>> {
    let headings = [
        ("height", Right),
        ("id", Left),
        ("asset", Left),
        ("change", Right),
        ("balance", Right),
        ("date", Left),
        ("counterparty", Left),
        ("reference", Left),
    ];
    // The reference comes last, so that no text in it can pass for another column.
    let shown = if client.snapshot()?.head().scheme.offers(Feature::References) { 8 } else { 5 };
    let (statement, mut warnings) = (client.statement_since(key, account.id, since)?, Vec::new());
    let head = output::with(report::History::of(account, &statement), "history", [(); 0]);
    Listing::print(output, head, Table::new(headings.into_iter().take(shown)), |listing| {
        let notes = statement.read(|line| {
            let line = Line::from(line);
            listing.push(&line, &cells(&line)[..shown])
        })?;
        warnings = notes.warnings;
        Ok(())
    })?;
    Ok(warnings)
}

fn cells(line: &Line) -> [String; 8] {
    fn or_empty(cell: Option<impl ToString>) -> String {
        cell.map(|it| it.to_string()).unwrap_or_default()
    }
    [
        line.height.to_string(),
        text::short(line.id),
        line.asset.to_string(),
        if line.brought_forward { "brought forward".into() } else { line.change.to_string() },
        line.balance.to_string(),
        or_empty(line.date),
        or_empty(line.counterparty.as_ref()),
        or_empty(line.reference.as_ref()),
    ]
}
