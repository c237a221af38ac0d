//! `balance`: what an account holds, and who can see that.

use pqtadl_client::report::{Balance, Reader};

use crate::arguments::Audited;
use crate::failure::Result;
use crate::output::Align::{Left, Right};
use crate::output::{self, Table, text};
use crate::session::Session;

pub(super) fn run(session: &Session, audited: &Audited) -> Result {
    let (client, key) = session.client_and_key()?;
    let report = Balance::from(client.holdings(&key, audited.name()?.as_ref())?);
    let Balance { account, height, balances, auditors, warnings, .. } = &report;
    warnings.iter().for_each(output::warn);

    let mut table = Table::new([("asset", Left), ("balance", Right)]);
    balances.iter().for_each(|(asset, held)| table.push([asset.to_string(), held.to_string()]));
    let mut lines = [vec![format!("{account} at height {height}")], table.lines()].concat();
    if !auditors.is_empty() {
        let readers = text::list(auditors.iter().map(reader));
        lines.push(format!("This account can also be read by {readers}."));
    }
    session.output.result(&report, lines)
}

fn reader(Reader { key, operator, account, .. }: &Reader) -> String {
    let key = text::short(key);
    match (operator, account) {
        (true, _) => format!("the operator (key {key})"),
        (_, Some(account)) => format!("{account} (key {key})"),
        _ => format!("the auditor with key {key}"),
    }
}
