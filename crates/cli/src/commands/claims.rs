//! `audit prove` and `audit check`.

use std::path::Path;

use pqtadl_client::report::{ClaimProof, Finding};
use pqtadl_ledger::Attestation;
use pqtadl_ledger::limits::MAX_ATTESTATION_BYTES;

use crate::arguments::{Check, Prove};
use crate::failure::Result;
use crate::output::{self, text};
use crate::session::{self, Session};

fn attestation(path: &Path) -> Result<Attestation> {
    session::read(path, MAX_ATTESTATION_BYTES, Attestation::from_bytes)
}

pub(super) fn prove(session: &Session, Prove { claim, nonce, out, height }: &Prove) -> Result {
    let (client, key) = session.client_and_key()?;
    let file = session::destination(out, || attestation(out).is_ok())?;
    let report = ClaimProof::make(&client, &key, claim, nonce, *height)?;
    file.finish_with(report.proof.as_bytes())?;

    let (ClaimProof { claim, height, .. }, size) = (&report, text::size(report.bytes));
    session.output.result(
        output::with(&report, "file", out.to_string_lossy()),
        [format!("Wrote {} ({size}), which proves {claim} at height {height}.", out.display())],
    )
}

pub(super) fn check(session: &Session, arguments: &Check) -> Result {
    let Check { file, nonce, since, account, claim } = arguments;
    let (client, account) = (session.client()?, account.as_deref().map(session::name).transpose()?);
    let finding = client.check_claim(&attestation(file)?, nonce, since.unwrap_or(0))?;
    client.expect_finding(&finding, account.as_ref(), claim.as_deref())?;

    let report = Finding::from(finding);
    let Finding { account, claim, height, height_now: now, .. } = &report;
    session.output.result(
        &report,
        [
            "The proof is valid.".into(),
            format!("account  {account}"),
            format!("claim    {claim}"),
            format!("held at  height {height}; the ledger is now at {now}"),
        ],
    )
}
