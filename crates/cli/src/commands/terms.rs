//! What an owner does to its own account: `checkpoint` and `key rotate`.

use std::path::Path;

use pqtadl_client::key_file;
use pqtadl_client::report::{KeyFiles, Landed, Proposal, Rotation};
use pqtadl_ledger::Feature;

use super::{landed, members, proposals};
use crate::arguments::{Checkpoint, Rotate};
use crate::failure::Result;
use crate::output;
use crate::session::{self, Session};

pub(super) fn checkpoint(session: &Session, arguments: &Checkpoint) -> Result {
    let (client, key) = session.client_and_key()?;
    let changes_auditors = arguments.no_auditors || !arguments.auditors.is_empty();
    let Some(out) = arguments.out.as_deref().or(changes_auditors.then(|| Path::new("auditors.tx")))
    else {
        return checkpointed(session, &Landed::checkpoint(&client, &key)?);
    };
    let (file, auditors) =
        (session::entry_destination(out)?, session::public_keys(&arguments.auditors)?);
    let entry = client.draft_checkpoint(&key, changes_auditors.then_some(&auditors))?;
    file.finish_with(entry.as_bytes())?;
    let report = Proposal::of(&client, entry)?;
    report.warnings.iter().for_each(output::warn);
    proposals::written(session, &report, &report, (out, "Wrote"))
}

fn checkpointed(session: &Session, report: &Landed) -> Result {
    let done = match report.parts.len() {
        1 => "Made a checkpoint".into(),
        count => format!("Made a checkpoint in {count} parts, of which this is the last"),
    };
    landed(session.output, report, &done)
}

pub(super) fn rotate(session: &Session, Rotate { new, out }: &Rotate) -> Result {
    let (client, old) = session.client_and_key()?;
    client.expect(Feature::KeyRotation)?;
    let (file, passphrase) = (session::entry_destination(out)?, members::prepare_key(new)?);
    let rotation = client.rotate_key(&old, &new.path, passphrase.as_ref())?;
    file.finish_with(rotation.entry.as_bytes())?;
    let report = Rotation::of(&client, rotation)?;
    let KeyFiles { secret, fingerprint, .. } = &report.files;

    output::note(format_args!("The new key is {secret}, with this fingerprint:"));
    output::note(format_args!("  {fingerprint}"));
    output::note(
        "Back it up now. It holds the earlier keys too, and pays once the change is submitted.",
    );
    if passphrase.is_none() && key_file::is_protected(session.key_file()?) {
        output::warn(format_args!(
            "{secret} holds the old key too, with no passphrase; for one, delete it and {}, and run \
             this again with --passphrase before the operator has seen the change",
            out.display()
        ));
    }
    report.proposal.warnings.iter().for_each(output::warn);
    proposals::written(session, &report.proposal, &report, (out, "Wrote"))
}
