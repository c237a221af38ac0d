//! `demo`: a day on a trial ledger, and who sees what of it.

use pqtadl_client::ErrorKind;
use pqtadl_client::payment_file::{Options, PaymentFile, Row};
use pqtadl_client::report::{Amounts, FileTotals, LeftOut, Status};
use pqtadl_client::store::Snapshot;
use pqtadl_client::trial::{Group, Outcome, Overdraft, Trial};
use pqtadl_ledger::{Change, Receipt, find_account, find_asset, get_account, get_asset, outline};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::arguments::Demo;
use crate::failure::{Failure, Result};
use crate::output::Align::{Left, Right};
use crate::output::{self, Output, Table, progress, text};
use crate::views::{self, amounts, public};

/// Four banks, two payments and a swap.
const BUILT_IN_DAY: &[u8] = include_bytes!("day.csv");

/// Past this many groups, only the refused ones are listed.
const LISTED_GROUPS: usize = 20;
/// Past this many assets, balances are listed and not set out in columns.
const ASSET_COLUMNS: usize = 6;

pub(super) fn run(output: Output, arguments: &Demo) -> Result {
    let file = match &arguments.file {
        Some(path) => arguments.reading.open(path)?,
        None => PaymentFile::parse(BUILT_IN_DAY, &Options::default())?,
    };
    if arguments.dry_run || file.rows().is_empty() {
        return views::file::rows(output, &file);
    }
    let scratch;
    let folder = match &arguments.dir {
        Some(folder) => folder,
        None => {
            scratch =
                tempfile::Builder::new().prefix("pqtadl-demo-").tempdir().map_err(|cause| {
                    Failure::new(
                        ErrorKind::Storage,
                        format!("cannot make a folder ({cause}); name one with --dir"),
                    )
                })?;
            scratch.path()
        }
    };
    let trial = Trial::run(folder, arguments.scheme.into(), &file, progress::report)?;
    for Group { rows, outcome, .. } in &trial.groups {
        let issuances = rows.iter().filter(|row| row.from.is_none()).count();
        if matches!(outcome, Outcome::Settled(receipts) if receipts.len() > issuances + 1) {
            output::warn(format_args!(
                "the rows that share line {}'s reference could not be one transaction, and were paid in several",
                rows[0].line
            ));
        }
    }
    let head = trial.client.verify()?;
    let day = Day { now: trial.client.snapshot()?, trial: &trial };

    let members = [text::count(head.accounts, "account"), text::count(head.assets, "asset")];
    let title =
        format!("A trial ledger of {}, in the {} scheme.", text::list(members), head.scheme);
    let (balances, balances_json) = day.balances()?;
    let (overdraft, overdraft_json) = day.overdraft()?.unzip();
    // What matters most comes last, where a short terminal still shows it.
    let left_out = LeftOut::list(&file);
    let own_file = arguments.file.as_ref().map(|_| views::file::closing(&file));
    let outcomes =
        [day.outcomes()?, views::file::left_out(&left_out), own_file.unwrap_or_default()];
    let mut sections = vec![vec![title], outcomes.concat(), balances];
    sections.extend([day.views(false)?, day.views(true)?, overdraft].into_iter().flatten());

    let entries = text::count(head.height, "entry");
    let mut closing = vec![format!("Verified {entries} from genesis, with every proof.")];
    let refused = day.refused();
    let mut json = output::with(Status::from(head), "balances", balances_json);
    (json["refused"], json["overdraft"]) = (json!(refused), json!(overdraft_json));
    json["left_out"] = json!(left_out);
    for (key, value) in output::json(FileTotals::of(&file)).as_object().into_iter().flatten() {
        json[key] = value.clone();
    }
    if let Some(first) = refused.first() {
        json["code"] = json!(first.code);
    }
    if arguments.dir.is_some() {
        let path = |member: &pqtadl_client::trial::Member| json!(member.key_file.to_string_lossy());
        let keys = trial.members.iter().map(|member| (member.name.to_string(), path(member)));
        json["keys"] = keys.collect::<Map<_, _>>().into();
        let [ledger, key] =
            [&trial.ledger, &trial.members[0].key_file].map(|it| text::shell_word(it));
        closing.push(format!("Go on with `pqtadl history --ledger {ledger} --key {key}`."));
    }
    sections.push(closing);
    output.result(json, sections.join(&String::new()))?;

    let Some(Refused { line, .. }) = refused.first() else { return Ok(()) };
    let rows = text::count(refused.len(), "row");
    Err(Failure::Reported(format!(
        "{rows} could not be paid, the first on line {line}; the result gives the reasons"
    )))
}

/// A line that could not be paid.
#[derive(Serialize)]
struct Refused {
    line: u64,
    reason: String,
    code: ErrorKind,
}

/// A trial that has been run, and its ledger at the end.
struct Day<'a> {
    trial: &'a Trial<'a>,
    now: Snapshot<'a>,
}

impl Day<'_> {
    /// Each row, and what became of it.
    fn outcomes(&self) -> Result<Vec<String>> {
        let mut table = Table::new([("line", Right), ("row", Left), ("outcome", Left)]);
        // A reason is long, and gets lines of its own below its rows.
        let (mut reasons, mut unlisted) = (vec![Vec::new()], 0);
        for (index, Group { rows, outcome, .. }) in self.trial.groups.iter().enumerate() {
            let (verdict, reason) = match outcome {
                Outcome::Refused(reason) => ("REFUSED".into(), text::wrapped("      ", reason)),
                Outcome::Settled(receipts) if index < LISTED_GROUPS => match receipts.last() {
                    Some(last) => (format!("settled at height {}", last.height), Vec::new()),
                    None => ("nothing to issue".into(), Vec::new()),
                },
                _ => {
                    unlisted += rows.len();
                    continue;
                }
            };
            for (position, row) in rows.iter().enumerate() {
                let verdict = match position {
                    0 => verdict.clone(),
                    _ => format!("  together with line {}", rows[0].line),
                };
                table.push([row.line.to_string(), self.sentence(row)?, verdict]);
                reasons.push(if position + 1 == rows.len() { reason.clone() } else { Vec::new() });
            }
        }
        let lines = table.lines().into_iter().zip(reasons);
        let rest = (unlisted > 0).then(|| format!("      and {unlisted} more, all settled"));
        Ok(lines.flat_map(|(line, reason)| [line].into_iter().chain(reason)).chain(rest).collect())
    }

    fn sentence(&self, row: &Row) -> Result<String> {
        let (to, asset) =
            (find_account(&self.now, &row.to)?.name, find_asset(&self.now, &row.asset)?);
        let amount = row.amount.to_amount(asset.decimals).map(|it| it.display(asset.decimals));
        let money = format!("{} {}", amount.unwrap_or(row.amount.to_string()), asset.name);
        Ok(match &row.from {
            Some(from) => format!("{} pays {to} {money}", find_account(&self.now, from)?.name),
            None => format!("{money} is issued to {to}"),
        })
    }

    fn refused(&self) -> Vec<Refused> {
        let mut refused = Vec::new();
        for Group { rows, outcome, .. } in &self.trial.groups {
            if let Outcome::Refused(reason) = outcome {
                refused.extend(rows.iter().map(|row| Refused {
                    line: row.line,
                    reason: reason.to_string(),
                    code: ErrorKind::of(reason),
                }));
            }
        }
        refused.sort_by_key(|it| it.line);
        refused
    }

    /// The first settled payment of one row, or of `several`, as the public and each owner see it.
    fn views(&self, several: bool) -> Result<Option<Vec<String>>> {
        let found = self.trial.groups.iter().find_map(|Group { rows, outcome, .. }| {
            let Outcome::Settled(receipts) = outcome else { return None };
            (rows.iter().all(|row| row.pays_another())
                && (rows.len() > 1) == several
                && receipts.len() == 1)
                .then(|| (rows, receipts[0]))
        });
        let Some((rows, Receipt { height, .. })) = found else { return Ok(None) };
        let entry = self.now.entry(height)?;

        let headings = ["account", "the public sees", "its own key shows that it"];
        let mut table = Table::new(headings.map(|heading| (heading, Left)));
        let (listed, commitments) = (outline(&self.now, &entry)?, entry.commitments());
        for account in listed.accounts {
            let member = &self.trial.members[account.0 as usize];
            let changes = self.trial.client.changes(&member.key, account, &entry)?;
            let cells = commitments.iter().filter(|(column, _)| column.account == account);
            let seen = match listed.rows.iter().filter(|it| it.accounts.contains(&account)).count()
            {
                0 => cells.map(|(_, cell)| public::glimpse(cell)).collect::<Vec<_>>().join(" "),
                rows => format!("listed in {}", text::count(rows, "row")),
            };
            let own = amounts::exchange(&Amounts::of(&self.now, changes)?);
            table.push([member.name.to_string(), seen, own]);
        }
        let (line, size) = (rows[0].line, text::size(entry.as_bytes().len() as u64));
        let title = match rows.iter().any(|row| row.from != rows[0].from) {
            true => {
                format!("The swap from line {line} ({size}) is one transaction, all or nothing:")
            }
            false => format!(
                "The payment on line {line} ({size}) hides who paid whom, what and how much:"
            ),
        };
        Ok(Some([title].into_iter().chain(table.lines()).collect()))
    }

    /// An overdraft that the demo tries by itself, so that it can be seen with a file that has none.
    fn overdraft(&self) -> Result<Option<(Vec<String>, Value)>> {
        let Some(Overdraft { leg, refusal, .. }) = self.trial.try_overdraft()? else {
            return Ok(None);
        };
        let (payer, asset) =
            (get_account(&self.now, leg.from)?.name, get_asset(&self.now, leg.asset)?);
        let (amount, asset) = (leg.amount.display(asset.decimals), asset.name);
        let mut lines =
            vec![format!("An overdraft is REFUSED. {payer} tries to pay {amount} {asset}:")];
        lines.extend(text::wrapped("  ", &refusal));
        let json = json!({
            "account": payer, "asset": asset, "amount": amount, "reason": refusal.to_string(),
        });
        Ok(Some((lines, json)))
    }

    fn balances(&self) -> Result<(Vec<String>, Value)> {
        let mut held = Vec::new();
        for member in &self.trial.members {
            let balances = self.trial.client.balances(&member.key, member.account)?;
            let balances = balances.into_iter().map(|(asset, held)| (asset, Change(held.0.into())));
            held.push((member.name.to_string(), Amounts::of(&self.now, balances)?));
        }
        let json = held.iter().map(|(name, amounts)| (name.clone(), output::json(amounts)));
        let json = json.collect::<Map<_, _>>().into();

        let assets = held[0].1.iter().map(|(asset, _)| (asset.as_str(), Right));
        let in_columns = assets.len() <= ASSET_COLUMNS;
        let mut table = match in_columns {
            true => Table::new([("account", Left)].into_iter().chain(assets)),
            false => Table::new([("account", Left), ("asset", Left), ("balance", Right)]),
        };
        for (name, amounts) in &held {
            if in_columns {
                let amounts = amounts.iter().map(|(_, amount)| amount.to_string());
                table.push([name.clone()].into_iter().chain(amounts).collect::<Vec<_>>());
                continue;
            }
            for (asset, amount) in amounts.iter().filter(|(_, amount)| amount.units != 0) {
                table.push([name.clone(), asset.to_string(), amount.to_string()]);
            }
        }
        let title = "Closing balances, each decrypted with its owner's key:".to_string();
        Ok(([title].into_iter().chain(table.lines()).collect(), json))
    }
}
