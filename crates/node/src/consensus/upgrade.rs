//! Takes over a `consensus/` folder in the archive layout, which keeps every block whole.
//!
//! Each step can be repeated, so a node that is killed on the way carries on when it is started.

use std::{fs, num::NonZeroU64, path::Path};

use commonware_consensus::types::{Epoch, Height, Round, View};
use commonware_cryptography::{Digested, Digestible, certificate::Verifier};
use commonware_runtime::Supervisor;
use commonware_storage::archive::{Archive, Identifier, MultiArchive};
use commonware_utils::NZU64;
use tracing::{info, warn};

use super::{
    delivery::Delivery,
    parts::Parts,
    scrub::{cache_partitions, open_archive},
};
use crate::{
    block::Block,
    chain::FinalCertificate,
    error::Error,
    files,
    identity::Committee,
    runtime::{Clocked, Runtime, unblock},
};

const BLOCKS_PER_FILE: NonZeroU64 = NZU64!(1 << 16);
const VIEWS_PER_FILE: NonZeroU64 = NZU64!(16);
/// What the names of that layout's partitions start with.
const PREFIXES: [&str; 3] = ["blocks-", "finalizations-", "marshal-"];
/// Where those partitions go before they are removed. They stay there if they could not all be read.
const SET_ASIDE: &str = "version-0.1.0";

fn partitions(name: &str) -> [String; 3] {
    ["metadata", "keys", "values"].map(|kind| format!("{name}-{kind}"))
}

pub(super) fn is_due(folder: &Path) -> bool {
    folder.join("blocks-keys").exists()
}

/// What the old folder had beyond the final blocks.
pub(super) struct Leftovers {
    /// The blocks of the views that are not final. A quorum may have notarized one.
    pub(super) candidates: Vec<(Round, Digested<Block>)>,
    /// Whether every final block could be read.
    pub(super) whole: bool,
}

/// Records every block of the archive, and applies those that the ledger lacks.
pub(super) async fn take_over<E: Runtime>(
    context: &Clocked<E>,
    parts: &Parts,
    mut delivery: Delivery,
) -> Result<(Delivery, Leftovers), Error> {
    info!("upgrading consensus/ from the archive layout, which reads every block once");
    let any = Committee::certificate_codec_config_unbounded();
    let (blocks, certificates) = (partitions("blocks"), partitions("finalizations"));
    let blocks = open_archive::<E, Block>(context.child("blocks"), blocks, BLOCKS_PER_FILE, ());
    let certificates = open_archive::<E, FinalCertificate>(
        context.child("proofs"),
        certificates,
        BLOCKS_PER_FILE,
        any,
    );
    let (Ok(blocks), Ok(certificates)) = (blocks.await, certificates.await) else {
        return Ok((delivery, Leftovers { candidates: Vec::new(), whole: false }));
    };

    let mut parent = None;
    for height in parts.chain.recorded().get() + 1.. {
        let Ok(Some(block)) = blocks.get(Identifier::Index(height)).await else { break };
        let block = unblock(move || block.seal()).await;
        if parent.replace(block.digest()).is_some_and(|parent| parent != block.inner().parent) {
            break;
        }
        if let Ok(Some(certificate)) = certificates.get(Identifier::Index(height)).await
            && certificate.proposal.payload == block.digest()
        {
            parts.chain.put_certificate(Height::new(height), certificate)?;
        }
        delivery = delivery.take(block).await?;
    }
    let whole =
        blocks.last_index().max(certificates.last_index()) <= Some(parts.chain.recorded().get());

    let mut candidates = Vec::new();
    for name in ["verified", "notarized"] {
        let names = cache_partitions("marshal", Epoch::zero(), name);
        let cache = open_archive::<E, Block>(context.child(name), names, VIEWS_PER_FILE, ());
        let Ok(cache) = cache.await else { continue };
        for view in Vec::from_iter(cache.ranges()).into_iter().flat_map(|(from, to)| from..=to) {
            let blocks = cache.get_all(view).await.ok().flatten().unwrap_or_default();
            let open = blocks.into_iter().filter(|block| block.height > parts.chain.recorded());
            let round = Round::new(Epoch::zero(), View::new(view));
            candidates.extend(open.map(|block| (round, block.seal())));
        }
    }
    Ok((delivery, Leftovers { candidates, whole }))
}

/// Removes the old partitions, or if they were not `whole`, only sets them aside.
pub(super) fn finish(folder: &Path, whole: bool) -> Result<(), Error> {
    let aside = folder.join(SET_ASIDE);
    let is_old = |name: &String| PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    let names = fs::read_dir(folder).map_err(Error::at(folder))?.flatten();
    let mut names: Vec<_> =
        names.filter_map(|item| item.file_name().into_string().ok()).filter(is_old).collect();
    // While this one is there, the upgrade is due.
    names.sort_by_key(|name| name == "blocks-keys");
    fs::create_dir_all(&aside).map_err(Error::at(&aside))?;
    for name in names {
        files::remove_folder(&aside.join(&name))?;
        fs::rename(folder.join(&name), aside.join(&name)).map_err(Error::at(&aside))?;
    }
    if whole {
        return files::remove_folder(&aside);
    }
    warn!(
        "some blocks of the old archive are damaged or missing, and are fetched from the peers; remove consensus/{SET_ASIDE} once this node has caught up"
    );
    Ok(())
}
