//! What the public sees of an entry, in words.

use pqtadl_client::report::{Facts, PublicRow};
use pqtadl_ledger::{AssetId, Entry, Fingerprint, Lane, Name, View, get_account, get_asset};

use super::amounts;
use crate::failure::Result;
use crate::output::Align::{Left, Right};
use crate::output::{Table, text};

/// Bytes of a commitment that stand for it on a screen.
const GLIMPSE: usize = 6;

/// An entry's facts in one line.
pub(crate) fn facts(facts: &Facts) -> String {
    let (name, listed) = (facts.name.as_ref().map_or("", Name::as_str), listed(&facts.accounts));
    let mut words = vec![match facts.kind.as_str() {
        "genesis" => format!("{name} scheme"),
        "asset" => format!("{name}, issued by {listed}"),
        "transaction" => format!("among {listed}"),
        "checkpoint" | "close" | "carry" => format!("of {listed}"),
        _ => name.into(),
    }];
    words.extend(amounts::worded(&facts.supply_changes, "issues", "redeems"));
    words.extend(facts.auditors.as_deref().map(auditors));
    words.extend(facts.key.map(|key| format!("new key {}", text::short(key))));
    words.join("; ")
}

/// `no auditor`, or the auditors' fingerprints in short.
pub(crate) fn auditors(keys: &[Fingerprint]) -> String {
    let listed = text::list(keys.iter().map(text::short));
    match keys.len() {
        0 => "no auditor".into(),
        1 => format!("auditor {listed}"),
        _ => format!("auditors {listed}"),
    }
}

fn listed(accounts: &[Name]) -> String {
    match accounts.len() {
        ..=6 => text::list(accounts),
        many => format!("{many} accounts"),
    }
}

/// The public view of an entry of this many `bytes`.
pub(crate) fn describe(
    view: &dyn View,
    (entry, bytes): (&Entry, u64),
    public: &Facts,
    expiry: Option<u64>,
) -> Result<Vec<String>> {
    let (id, colon) = (entry.id(), if public.name.is_some() { ":" } else { "" });
    let what = format!("{}{colon} {}", text::capitalised(&public.kind), facts(public));
    let mut lines =
        vec![format!("Entry {id}, {}.", text::size(bytes)), format!("{}.", what.trim_end())];
    if let Some(expiry) = expiry
        && view.height_of(id)?.is_none()
    {
        let height = view.head()?.height;
        lines.push(format!("It expires after height {expiry}; the ledger is at {height}."));
    }
    Ok(lines)
}

/// A table of an entry's rows.
pub(crate) fn rows(view: &dyn View, rows: &[PublicRow]) -> Result<Vec<String>> {
    let mut table =
        Table::new([("row", Right), ("assets", Left), ("among", Left), ("made at", Left)]);
    for (place, row) in rows.iter().enumerate() {
        let made_at = match row.anchor {
            None => "not approved yet".into(),
            Some(height) if row.follows => format!("height {height}, after the row above"),
            Some(height) => format!("height {height}"),
        };
        table.push([place.to_string(), lane_name(view, row.lane)?, listed(&row.accounts), made_at]);
    }
    Ok(table.lines())
}

/// The first bytes of a commitment, in hexadecimal.
pub(crate) fn glimpse(commitment: &[u8]) -> String {
    commitment.iter().take(GLIMPSE).map(|byte| format!("{byte:02x}")).collect::<String>() + "…"
}

/// A table of an entry's commitments: a row for each account, and a column for each lane.
pub(crate) fn cells(view: &dyn View, entry: &Entry) -> Result<Vec<String>> {
    let commitments = entry.commitments();
    let rows = || commitments.chunk_by(|(a, _), (b, _)| a.account == b.account);
    let Some(first) = rows().next() else { return Ok(Vec::new()) };
    let mut headings = vec![("account".into(), Left)];
    for (column, _) in first {
        headings.push((lane_name(view, column.lane)?, Left));
    }
    let mut table = Table::new(headings);
    for row in rows() {
        let mut cells = vec![get_account(view, row[0].0.account)?.name.to_string()];
        cells.extend(row.iter().map(|(_, commitment)| glimpse(commitment)));
        table.push(cells);
    }
    Ok(table.lines())
}

/// The assets that a lane holds.
fn lane_name(view: &dyn View, lane: Lane) -> Result<String> {
    let name = |id: &AssetId| Ok(get_asset(view, *id)?.name.to_string());
    let assets: Vec<AssetId> = view.head()?.assets_in(lane).collect();
    Ok(match assets.as_slice() {
        [first, _, _, _, .., last] => format!("{} to {}", name(first)?, name(last)?),
        few => few.iter().map(name).collect::<Result<Vec<_>>>()?.join(", "),
    })
}
