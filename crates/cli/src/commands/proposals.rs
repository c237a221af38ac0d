//! Entries that travel as files: `propose`, `approve` and `submit`.

use std::path::Path;
use std::time::Duration;

use pqtadl_client::files::{self, Existing};
use pqtadl_client::payment_file::PaymentFile;
use pqtadl_client::report::{Amounts, Facts, Landed, LeftOut, Proposal};
use pqtadl_client::{Client, Error, ErrorKind, Payer};
use pqtadl_ledger::{Entry, Outline, SecretKey, outline};
use serde::Serialize;

use super::landed;
use crate::arguments::{Approve, Making, Propose, Submit};
use crate::failure::{Failure, Result};
use crate::output::{self, progress, text};
use crate::session::{self, Session};
use crate::views::{self, amounts, legs, public};

/// A payer with the flags that were given.
pub(super) fn instructed<'a>(
    payer: Payer<'a>,
    client: &Client,
    making: &Making,
) -> Result<Payer<'a>> {
    let payer = payer.with_decoys(client.decoys(&making.among)?);
    let payer = payer
        .with_skip_paid_ids(making.skip_paid_ids)
        .with_patience(Duration::from_secs(making.wait));
    Ok(payer.with_overrides(making.keys.overrides()).with_pay_anyway(making.pay_anyway))
}

pub(super) fn propose(session: &Session, arguments: &Propose) -> Result {
    let Propose { legs, out, expires, batch_id, making, yes, reading } = arguments;
    let (client, key) = session.client_and_key()?;
    let own = client.account_for(&key, None)?.name;
    let file = reading.open_on(legs, &client.snapshot()?, Some(&own))?;
    views::file::left_out(&LeftOut::list(&file)).iter().for_each(output::note);
    if views::file::needs_consent(&file, *yes) {
        views::file::ask_consent(&file)?;
    }
    let (batch_id, expires) = (batch_id.as_deref().unwrap_or_default(), expires.map(u64::from));
    let make = |payer: &Payer<'_>| payer.propose(&file, batch_id, expires);
    draft(session, (&client, &key), making, out, make, Some(&file))?;
    views::file::closing(&file).iter().for_each(output::note);
    Ok(())
}

/// Writes a transaction to a file, and says what it means for its maker. `source` is the payment file
/// that it is made from.
pub(super) fn draft(
    session: &Session,
    (client, key): (&Client, &SecretKey),
    making: &Making,
    out: &Path,
    make: impl FnOnce(&Payer<'_>) -> std::result::Result<pqtadl_ledger::Draft, Error>,
    source: Option<&PaymentFile>,
) -> Result {
    let file = session::entry_destination(out)?;
    let payer = instructed(Payer::for_drafts(client, key, &session.journal()?)?, client, making)?;
    let draft = make(&payer)?;
    file.finish_with(draft.entry.as_bytes())?;
    draft.warnings.iter().for_each(output::warn);
    if !draft.entry.is_complete() {
        let (own, changes) =
            (payer.account(), client.changes(key, payer.account().id, &draft.entry)?);
        let changes = amounts::exchange(&Amounts::of(&client.snapshot()?, changes)?);
        output::note(format_args!("{} {changes}; making the file approves that.", own.name));
        output::note("Until it is approved, the file shows who pays, so keep it to the parties.");
    }
    let report = Proposal::drafted(client, draft, source)?;
    written(session, &report, &report, (out, "Wrote"))
}

/// Prints that a `proposal` was written, and what is to be done with it next. Scripts get the
/// `report`, which is the proposal or holds it.
pub(super) fn written(
    session: &Session,
    proposal: &Proposal,
    report: impl Serialize,
    (path, verb): (&Path, &str),
) -> Result {
    let (id, size) = (text::short(proposal.id), text::size(proposal.bytes));
    let done = format!("{verb} {} (entry {id}, {size}).", path.display());
    let next = format!("It {}.", next_step(&proposal.waiting_for, path));
    session.output.result(output::with(report, "file", path.to_string_lossy()), [done, next])
}

pub(super) fn next_step(waiting_for: &[String], path: &Path) -> String {
    let file = text::shell_word(path);
    match waiting_for {
        [] => format!("is ready for `pqtadl submit {file}`"),
        _ => format!("waits for {} to run `pqtadl approve {file}`", text::list(waiting_for)),
    }
}

pub(super) fn approve(session: &Session, arguments: &Approve) -> Result {
    let Approve { file, yes, allow_fewer_decoys, keys } = arguments;
    let (client, key) = session.client_and_key()?;
    let (proposal, mut overrides) = (session::entry(file)?, keys.overrides());
    overrides.fewer_decoys = *allow_fewer_decoys;
    progress::spin("Verifying");
    // Made before the question, so that nobody is asked about what cannot be approved. Without a
    // yes it never leaves this process.
    let approval = match client.approval(&key, &session.journal()?, &proposal, overrides) {
        Err(Error::Rules(pqtadl_ledger::Error::NothingToApprove)) => {
            let next = next_step(&client.waiting_for(&proposal)?, file);
            return Err(Failure::new(
                ErrorKind::WrongKey,
                format!("this needs no approval from this key; it {next}"),
            ));
        }
        approval => Proposal::approved(&client, approval?)?,
    };
    explain(&client, &proposal, &approval)?;

    let unchanged =
        |kind, why| Err(Failure::new(kind, format!("nothing was approved, since {why}")));
    match if *yes { Some(true) } else { output::confirm("Approve?") } {
        Some(true) => {}
        Some(false) => return unchanged(ErrorKind::Declined, "you did not say yes"),
        None => {
            return unchanged(
                ErrorKind::Declined,
                "no answer came; answer y, or pass --yes in a script",
            );
        }
    }
    if session::entry(file)?.as_bytes() != proposal.as_bytes() {
        return unchanged(
            ErrorKind::Stale,
            "the file has changed meanwhile; run this command again",
        );
    }
    files::write(file, approval.entry.as_bytes(), Existing::Replace)?;
    written(session, &approval, &approval, (file, "Approved"))
}

/// Tells an approver what it consents to.
fn explain(client: &Client, proposal: &Entry, approval: &Proposal) -> Result {
    let now = client.snapshot()?;
    let outline = outline(&now, proposal)?;
    let bytes = proposal.as_bytes().len() as u64;
    let facts = Facts::of(&now, proposal, &outline)?;
    let mut lines = public::describe(&now, (proposal, bytes), &facts, outline.expiry)?;
    if let Some(effect) = &approval.effect {
        let words = legs::effect(effect);
        lines.push(String::new());
        lines.extend(words.iter().map(|line| format!("    {line}")).chain([String::new()]));
        let scope: &[&str] = match outline.rows[..] {
            [] => &[
                "Your approval covers this net change, not who receives it.",
                "Until the file is submitted, `pqtadl checkpoint` withdraws it.",
            ],
            _ => &[
                "Your approval lasts until the file expires, or you next pay in these assets' lanes,",
                "or an account in your rows joins or changes its key or auditors.",
                "Until the file is submitted, `pqtadl checkpoint` withdraws it.",
            ],
        };
        lines.extend(scope.iter().map(|line| line.to_string()));
    }
    let Outline { owner, auditors, .. } = outline;
    if let Some(key) = owner {
        lines.push(format!("    new key {key}"));
        lines.push("Only that key spends from this account after it.".into());
    }
    if let Some(auditors) = auditors {
        lines.extend(auditors.iter().map(|key| format!("    auditor {key}")));
        lines.push("No other auditor reads this account after it.".into());
    }
    lines.iter().for_each(output::note);
    approval.warnings.iter().for_each(output::warn);
    Ok(())
}

pub(super) fn submit(session: &Session, Submit { file }: &Submit) -> Result {
    let (client, entry) = (session.client()?, session::entry(file)?);
    let report = Landed::submit(&client, &entry)?;
    if !report.already && entry.content().kind() == "close" {
        output::note(
            "Its balances pass to the new key or auditors when its owner next pays, or runs \
             `pqtadl checkpoint`.",
        );
    }
    let done = if report.already { "It was in the ledger already" } else { "Accepted" };
    landed(session.output, &report, done)
}
