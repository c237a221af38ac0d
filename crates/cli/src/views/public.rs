//! What the public sees of an entry, in words and in JSON.

use pqtadl_client::store::Summary;
use pqtadl_ledger::{
    AccountId, AssetId, Content, Entry, Fingerprint, Lane, Name, SupplyChange, View, get_account,
    get_asset,
};
use serde_json::{Value, json};

use super::Amounts;
use crate::failure::Result;
use crate::output::Align::Left;
use crate::output::{Table, text};

/// Bytes of a commitment that stand for it on a screen.
const GLIMPSE: usize = 6;

/// The public facts of an entry, whether it is in the ledger or in a file.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) kind: String,
    name: Option<Name>,
    accounts: Vec<AccountId>,
    lanes: Vec<Lane>,
    supply: Vec<SupplyChange>,
    auditors: Option<Vec<Fingerprint>>,
}

impl From<Summary> for Facts {
    fn from(Summary { kind, name, accounts, lanes, supply, auditors, .. }: Summary) -> Self {
        Self { kind: kind.to_string(), name, accounts, lanes, supply, auditors }
    }
}

impl From<&Content> for Facts {
    fn from(content: &Content) -> Self {
        let plain = Self { kind: content.kind().into(), ..Self::default() };
        match content.clone() {
            Content::Genesis(it) => Self { name: Some(it.scheme), ..plain },
            Content::Account(it) => {
                Self { name: Some(it.name), auditors: Some(it.auditors), ..plain }
            }
            Content::Asset(it) => Self { name: Some(it.name), accounts: vec![it.issuer], ..plain },
            Content::Transaction(it) => {
                Self { accounts: it.accounts, lanes: it.lanes, supply: it.supply, ..plain }
            }
            Content::Checkpoint(it) => {
                Self { accounts: vec![it.account], lanes: it.lanes, auditors: it.auditors, ..plain }
            }
            _ => plain,
        }
    }
}

impl Facts {
    /// The facts in one line, and for scripts.
    pub(crate) fn describe(&self, view: &dyn View) -> Result<(String, Value)> {
        let accounts = names(view, &self.accounts)?;
        let supply = Amounts::changes(view, self.supply.iter().map(|it| (it.asset, it.change)))?;
        let name = self.name.as_ref().map_or("", Name::as_str);
        let listed = match accounts.len() {
            ..=6 => text::list(&accounts),
            many => format!("{many} accounts"),
        };
        let mut words = vec![match self.kind.as_str() {
            "genesis" => format!("{name} scheme"),
            "asset" => format!("{name}, issued by {listed}"),
            "transaction" => format!("among {listed}"),
            "checkpoint" => format!("of {listed}"),
            _ => name.into(),
        }];
        words.extend(supply.worded("issues", "redeems"));
        words.extend(self.auditors.as_deref().map(auditors));
        let json = json!({
            "kind": self.kind,
            "name": self.name,
            "accounts": accounts,
            "lanes": self.lanes,
            "supply_changes": supply.json(),
            "auditors": self.auditors,
        });
        Ok((words.join("; "), json))
    }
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

fn names(view: &dyn View, accounts: &[AccountId]) -> Result<Vec<Name>> {
    accounts.iter().map(|id| Ok(get_account(view, *id)?.name)).collect()
}

/// Whose approval an entry lacks.
pub(crate) fn waiting_for(view: &dyn View, entry: &Entry) -> Result<Vec<String>> {
    Ok(match entry.content() {
        Content::Transaction(it) => {
            names(view, &it.waiting_for)?.iter().map(Name::to_string).collect()
        }
        _ if entry.is_complete() => Vec::new(),
        _ => vec!["the operator".into()],
    })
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
