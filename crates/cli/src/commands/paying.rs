//! `issue`, `redeem` and `pay`.

use std::path::Path;

use pqtadl_client::report::{Batch, Landed};
use pqtadl_client::{Client, Details, ErrorKind, Money, Order, Payer};
use pqtadl_ledger::SecretKey;

use super::{landed, proposals};
use crate::arguments::{Issue, Labels, Making, Pay, Redeem};
use crate::failure::{Failure, Result};
use crate::output::{self, text};
use crate::session::Session;
use crate::views;

pub(super) fn issue(session: &Session, arguments: &Issue) -> Result {
    let Issue { money: typed, to, labels, making } = arguments;
    let (client, key) = session.client_and_key()?;
    let (money, to) = (money(&client, &typed.amount, &typed.asset)?, client.account_named(to)?);
    let done = format!("Issued {money} to {}", to.name);
    carry_out(session, (&client, &key), &money.issue_to(&to), (labels, making), &done)
}

pub(super) fn redeem(
    session: &Session,
    Redeem { money: typed, labels, making }: &Redeem,
) -> Result {
    let (client, key) = session.client_and_key()?;
    let money = money(&client, &typed.amount, &typed.asset)?;
    let done = format!("Redeemed {money}");
    carry_out(session, (&client, &key), &money.redeem(), (labels, making), &done)
}

pub(super) fn pay(session: &Session, arguments: &Pay) -> Result {
    let (amount, asset, to) = match arguments {
        Pay { batch: Some(file), .. } => return pay_batch(session, file, arguments),
        Pay { amount: Some(amount), asset: Some(asset), to: Some(to), .. } => (amount, asset, to),
        _ => unreachable!("the parser asks for a batch or for all three"),
    };
    let (Pay { labels, making, out, .. }, (client, key)) = (arguments, session.client_and_key()?);
    let (money, to) = (money(&client, amount, asset)?, client.account_named(to)?);
    let order = client.transfer(&key, &money, &to)?;
    if let Some(out) = out {
        let details = details(labels)?;
        let make = |payer: &Payer<'_>| payer.draft(&order, &details);
        return proposals::draft(session, (&client, &key), making, out, make, None);
    }
    let done = format!("Paid {money} to {}", to.name);
    carry_out(session, (&client, &key), &order, (labels, making), &done)
}

/// The money that was typed. Where that may mean two sums, whoever is there is asked.
fn money(client: &Client, amount: &str, asset: &str) -> Result<Money> {
    let money = client.money(amount, asset)?;
    if money.may_mean_thousands {
        let thousands = amount.trim().replace('.', "");
        output::warn(format_args!(
            "{amount} has more decimals than {} and is read as {money}, not as {thousands}",
            money.asset.name
        ));
        if output::is_attended() && output::confirm(&format!("Go on with {money}?")) != Some(true) {
            let advice =
                format!("nothing was done; if you mean {thousands}, type it with no point");
            return Err(Failure::new(ErrorKind::Declined, advice));
        }
    }
    Ok(money)
}

fn details(Labels { id, reference }: &Labels) -> Result<Details> {
    Ok(Details::new(id.as_deref(), reference.as_deref())?)
}

fn payer<'a>(
    session: &Session,
    (client, key): (&'a Client, &'a SecretKey),
    making: &Making,
) -> Result<Payer<'a>> {
    proposals::instructed(Payer::open(client, key, &session.journal()?)?, client, making)
}

fn carry_out(
    session: &Session,
    owner: (&Client, &SecretKey),
    order: &Order,
    (labels, making): (&Labels, &Making),
    done: &str,
) -> Result {
    let paid = payer(session, owner, making)?.pay_with(order, &details(labels)?)?;
    let done =
        if paid.already { format!("{done} already, and nothing more now") } else { done.into() };
    landed(session.output, &Landed::from(paid), &done)
}

fn pay_batch(session: &Session, path: &Path, arguments: &Pay) -> Result {
    let (client, key) = session.client_and_key()?;
    let own = client.account_for(&key, None)?.name;
    let file = arguments.reading.open_on(path, &client.snapshot()?, Some(&own))?;
    let payer = payer(session, (&client, &key), &arguments.making)?;
    let batch_id = arguments.batch_id.as_deref().unwrap_or_default();

    // Nobody is asked about a file that would be refused, or that is paid already.
    if !arguments.dry_run
        && views::file::needs_consent(&file, arguments.yes)
        && payer.check_batch(&file, batch_id)?.left > 0
    {
        views::file::ask_consent(&file)?;
    }
    let run = match arguments.dry_run {
        true => payer.check_batch(&file, batch_id)?,
        false => payer.pay_batch(&file, batch_id)?,
    };
    // The file's own warnings were printed before anything was paid.
    run.warnings.iter().for_each(output::warn);
    let report = Batch::of(&file, &run);
    let Batch { paid, skipped, left, .. } = report;
    let first = match arguments.dry_run {
        true => format!("The file is good, with {} to pay", text::count(left, "row")),
        false => format!("Paid {}", text::count(paid, "row")),
    };
    let mut lines = vec![match skipped {
        0 => format!("{first}."),
        _ => format!("{first}; skipped {skipped} that had been paid before."),
    }];
    if file.rows().iter().any(|row| row.id.is_none() && run.skipped_lines.contains(&row.line)) {
        lines.push("To pay the same rows again on purpose, give a new --batch-id.".into());
    }
    if arguments.dry_run {
        return views::file::dry_run(session.output, &file, &report, &run.skipped_lines, lines);
    }
    output::lag::forget();
    let left_out = views::file::left_out(&report.file.left_out);
    session.output.result(&report, [left_out, lines, views::file::closing(&file)].concat())
}
