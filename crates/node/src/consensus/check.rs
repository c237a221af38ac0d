//! Checks the `consensus/` folder of a node that is stopped.

use std::{fs, io, path::Path, sync::Arc};

use commonware_consensus::types::Epocher;
use commonware_cryptography::Signer;
use commonware_runtime::{Runner, tokio as runtime};

use super::{engine::scrub_all, epochs::Epochs, upgrade};
use crate::{
    chain::{Chain, FinalCertificate},
    entries::Entries,
    error::Error,
    folder::Folder,
    health::Health,
    identity::VoteRecord,
    network::Network,
    runtime::{Clocked, Time},
    voters::Register,
};

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir(to)?;
    fs::read_dir(from)?.try_for_each(|item| {
        let name = item?.file_name();
        copy(&from.join(&name), &to.join(name))
    })
}

/// Reads every block, certificate and vote, and says what it found. Unless it may `repair`, it
/// works on a copy, and damage is an error.
pub(crate) fn check(
    folder: &Folder,
    network: &Network,
    ledger: Arc<dyn Entries>,
    repair: bool,
) -> Result<Vec<String>, Error> {
    let mark = folder.claim_consensus(network, repair)?;
    if upgrade::is_due(&folder.consensus()) {
        return Err(Error::NotUpgraded(folder.consensus()));
    }
    let scratch = tempfile::Builder::new().prefix(".pqtadl-").tempdir_in(&folder.0);
    let scratch = scratch.map_err(Error::at(&folder.0))?;
    let subject = Folder(if repair { folder.0.clone() } else { scratch.path().into() });
    if !repair {
        let pairs = [(folder.consensus(), subject.consensus()), (folder.votes(), subject.votes())];
        for (from, to) in pairs.iter().filter(|(from, _)| from.exists()) {
            copy(from, to).map_err(Error::at(from))?;
        }
    }

    let (consensus, health) = (subject.consensus(), Health::default());
    let register = Register::read(network.id, network.founders.clone(), &*ledger)?;
    let (chain, found) = Chain::open(&consensus, network.id, ledger, &register.heights(), &health)?;
    let epochs = Epochs::new(network, Arc::new(|_, _| false), &register, &found.closings);
    let record =
        VoteRecord::open(&subject.votes(), &network.id, &network.key.public_key(), &health)?;
    let anchor =
        chain.certified().map(|height| chain.certificate(height.get())).transpose()?.flatten();
    let mut faults = found.repairs;
    faults.extend(mark.map(String::from));
    let runner = runtime::Runner::new(runtime::Config::new().with_storage_directory(&consensus));
    faults.extend(runner.start(async |context| {
        let context = Clocked::new(context, Time::steady());
        scrub_all(&context, &consensus, &epochs, anchor.as_ref(), &record).await
    })?);

    let holds = |height, certificate: &FinalCertificate| {
        epochs.containing(height).is_some_and(|it| it.epoch() == certificate.round().epoch())
            && epochs.holds(certificate)
    };
    let blocks = chain.recorded();
    match chain.check(holds)? {
        Ok(pruned) if faults.is_empty() => {
            let mut lines = vec![format!("{blocks} blocks and their certificates are whole.")];
            lines.extend((pruned > 0).then(|| {
                format!("The entries of {pruned} of them were pruned, and could not be compared.")
            }));
            return Ok(lines);
        }
        Ok(_) => {}
        Err((height, fault)) => {
            faults.push(format!("consensus/chain is damaged: {fault}"));
            chain.cut(&consensus, height)?;
        }
    }
    if !repair {
        return Err(Error::Damaged(faults.join("; ")));
    }
    let found = faults.into_iter().map(|fault| format!("Found: {fault}."));
    Ok(found
        .chain(["Start the node, and it fetches what it lacks from its peers.".into()])
        .collect())
}
