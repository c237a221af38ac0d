//! `show`: an entry as the public and as one account see it, or a public key's fingerprint.

use std::path::Path;

use pqtadl_client::key_file::{self, Identity};
use pqtadl_client::report::{Amounts, KeyIdentity, Shown};
use pqtadl_client::{Client, Status};
use pqtadl_ledger::{Archive, Entry};

use super::proposals;
use crate::arguments::Show;
use crate::failure::Result;
use crate::output::{self, progress};
use crate::session::{self, Session};
use crate::views::{legs, public};

pub(super) fn run(session: &Session, Show { subject, audited }: &Show) -> Result {
    if let Some(identity) = key_file::identify(subject)? {
        return fingerprint(session, identity);
    }
    let client = session.client()?;
    let (entry, name) = (find(&client, subject)?, audited.name()?);
    // Only a transaction holds anything for a key to read.
    let wants_key = session.has_key() || name.is_some();
    let reads = wants_key && entry.content().kind() == "transaction";
    let key = reads.then(|| session.key()).transpose()?;

    progress::spin("Verifying");
    let shown = Shown::of(&client, &entry, key.as_ref().map(|key| (key, name.as_ref())))?;
    let now = client.snapshot()?;
    let mut lines =
        public::describe(&now, (&shown.entry, shown.bytes), &shown.facts, shown.expiry)?;
    lines.push(match &shown.standing.status {
        Status::Accepted(height) => format!("It is in the ledger at height {height}."),
        Status::Stale(why) => format!("It was not verified, since {why}."),
        _ => format!("It {}.", proposals::next_step(&shown.waiting_for, subject)),
    });
    if let cells @ [_, ..] = public::cells(&now, &shown.entry)?.as_slice() {
        lines.extend([String::new(), "The public sees only these commitments:".into()]);
        lines.extend_from_slice(cells);
    }
    if !shown.rows.is_empty() {
        lines.extend([String::new(), "The public sees only these rows:".into()]);
        lines.extend(public::rows(&now, &shown.rows)?);
    }
    shown.warnings.iter().for_each(output::warn);
    match &shown.effect {
        Some(effect) => lines.extend([String::new()].into_iter().chain(legs::effect(effect))),
        None if wants_key => {
            return session
                .output
                .result(output::with(&shown, "changes", Amounts::default()), lines);
        }
        None => {}
    }
    session.output.result(&shown, lines)
}

/// The entry in a file or, if there is no such file, the one with that height or id.
fn find(client: &Client, subject: &Path) -> Result<Entry> {
    let digits = subject.to_str().filter(|it| it.bytes().all(|digit| digit.is_ascii_hexdigit()));
    let Some(digits) = digits.filter(|_| !subject.exists()) else { return session::entry(subject) };
    let height = client.find(digits)?.height;
    Ok(client.snapshot()?.entry_at(height).map_err(pqtadl_client::Error::from)?)
}

fn fingerprint(session: &Session, identity: Identity) -> Result {
    let whose = match identity {
        Identity::Node(_) => "A node's public key",
        _ => "A public key, whose proof is valid,",
    };
    session.output.result(
        KeyIdentity::from(&identity),
        [format!("{whose} with this fingerprint:"), format!("  {identity}")],
    )
}
