//! What needs no key: `log`, `status`, `verify`, `export` and `import`.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::Path;

use pqtadl_client::report::{LogEntry, Status};
use pqtadl_client::store::{self, ExportReader};
use pqtadl_client::{Client, Error, files};
use pqtadl_ledger::Head;
use serde_json::json;

use crate::arguments::{Export, Import};
use crate::failure::{Failure, Result};
use crate::output::Align::{Left, Right};
use crate::output::{self, Listing, Table, progress, text};
use crate::session::{self, Session};
use crate::views::public;

pub(super) fn status(session: &Session) -> Result {
    let head = session.client()?.snapshot()?.head();
    let members = [text::count(head.accounts, "account"), text::count(head.assets, "asset")];
    session.output.result(
        Status::from(head),
        [
            format!("ledger  {}", head.ledger),
            format!("scheme  {}, with {}", head.scheme, text::list(members)),
            format!("height  {}", head.height),
            format!("state   {}", head.state),
        ],
    )
}

pub(super) fn log(session: &Session) -> Result {
    let client = session.client()?;
    let now = client.snapshot()?;
    let headings = [("height", Right), ("id", Left), ("size", Right), ("kind", Left), ("", Left)];
    Listing::print(session.output, json!({ "entries": [] }), Table::new(headings), |listing| {
        LogEntry::list(&now, 1).try_for_each(|entry| {
            let entry = entry?;
            let LogEntry { height, id, bytes, ref facts, .. } = entry;
            let (kind, words) = (facts.kind.clone(), public::facts(facts));
            listing
                .push(&entry, [height.to_string(), text::short(id), text::size(bytes), kind, words])
        })
    })
}

/// Prints what was done with the whole record, and the state in which it ends.
fn whole_record(session: &Session, verb: &str, how: &str, head: &Head) -> Result {
    let done = format!("{verb} {} {how}.", text::count(head.height, "entry"));
    session.output.result(Status::from(*head), [done, format!("The state is {}.", head.state)])
}

pub(super) fn verify(session: &Session) -> Result {
    whole_record(session, "Verified", "from genesis", &session.client()?.verify()?)
}

pub(super) fn export(session: &Session, Export { file }: &Export) -> Result {
    let client = session.client()?;
    if file == Path::new("-") {
        return export_to_pipe(session, &client);
    }
    let is_export = || File::open(file).is_ok_and(|old| ExportReader::new(old).is_ok());
    let mut draft = session::destination(file, is_export)?;
    let head = client.export(&mut draft)?;
    draft.finish()?;
    whole_record(session, "Exported", &format!("to {}", file.display()), &head)
}

fn export_to_pipe(session: &Session, client: &Client) -> Result {
    if session.output.json || io::stdout().is_terminal() {
        let message = "`export -` writes binary data; pipe it somewhere, without --json";
        return Err(Failure::usage(message));
    }
    match client.export(io::stdout().lock()) {
        Err(Error::Store(store::Error::Output(error)))
            if error.kind() == io::ErrorKind::BrokenPipe =>
        {
            Err(Failure::ClosedPipe)
        }
        // Printing nothing clears the progress bar.
        exported => exported.map_err(Failure::from).and_then(|_| output::stream("")),
    }
}

pub(super) fn import(session: &Session, Import { file }: &Import) -> Result {
    let client = if file == Path::new("-") {
        if io::stdin().is_terminal() {
            let message = "`import -` reads binary data; pipe an export into it, or name a file";
            return Err(Failure::usage(message));
        }
        Client::import(&session.location(), io::stdin().lock(), progress::report)?
    } else {
        let unreadable = |source| files::Error::Read { path: file.clone(), source };
        Client::import(
            &session.location(),
            File::open(file).map_err(unreadable)?,
            progress::report,
        )?
    };
    let how = format!("into {}", session.ledger.display());
    whole_record(session, "Verified", &how, &client.snapshot()?.head())
}
