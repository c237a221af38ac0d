//! `audit prove` and `audit check`.

use std::path::Path;

use pqtadl_ledger::Attestation;
use pqtadl_ledger::limits::MAX_ATTESTATION_BYTES;
use serde_json::json;

use crate::arguments::{Check, Prove};
use crate::failure::Result;
use crate::output::text;
use crate::session::{self, Session};

fn attestation(path: &Path) -> Result<Attestation> {
    session::read(path, MAX_ATTESTATION_BYTES, Attestation::from_bytes)
}

pub(super) fn prove(session: &Session, Prove { claim, nonce, out, height }: &Prove) -> Result {
    let (client, key) = session.client_and_key()?;
    let file = session::destination(out, || attestation(out).is_ok())?;
    let (claim, height) = (claim.trim(), height.unwrap_or(client.snapshot()?.head().height));
    let proof = client.prove_claim(&key, claim, nonce, Some(height))?;
    file.finish_with(proof.as_bytes())?;

    let bytes = proof.as_bytes().len() as u64;
    let size = text::size(bytes);
    session.output.result(
        json!({ "claim": claim, "height": height, "file": out.to_string_lossy(), "bytes": bytes }),
        [format!("Wrote {} ({size}), which proves {claim} at height {height}.", out.display())],
    )
}

pub(super) fn check(session: &Session, arguments: &Check) -> Result {
    let Check { file, nonce, since, account, claim } = arguments;
    let (client, account) = (session.client()?, account.as_deref().map(session::name).transpose()?);
    let finding = client.check_claim(&attestation(file)?, nonce, since.unwrap_or(0))?;
    client.expect_finding(&finding, account.as_ref(), claim.as_deref())?;

    let (account, claim) = (&finding.account.name, finding.claim.text());
    let (height, now) = (finding.height, finding.current_height);
    session.output.result(
        json!({ "account": account, "claim": claim, "height": height, "height_now": now }),
        [
            "The proof is valid.".into(),
            format!("account  {account}"),
            format!("claim    {claim}"),
            format!("held at  height {height}; the ledger is now at {now}"),
        ],
    )
}
