//! Opens the chain: finds where it and the ledger agree, and drops what is damaged or beyond that.
//! Peers then send those blocks again.

use std::{
    fs,
    path::Path,
    sync::{Arc, Mutex},
};

use commonware_consensus::types::Height;
use commonware_cryptography::{Digestible, blake3::Digest, certificate::Verifier};

use super::{
    Chain, FinalCertificate, Index, IndexError, Lack, Pending, Shared, Tip, assemble,
    certificate_in, unusable,
};
use crate::{
    block::Block,
    entries::Entries,
    error::Error,
    files,
    health::{Health, lock},
    identity::Committee,
};

const FOLDER: &str = "chain";
/// Where an index that cannot be read is moved.
const SET_ASIDE: &str = "chain.damaged";

/// A block with a notice. It is the last of its epoch.
#[derive(Clone, Copy)]
pub(crate) struct Closing {
    pub(crate) height: Height,
    pub(crate) digest: Digest,
    /// The ledger's height after it.
    pub(crate) last: u64,
}

#[derive(Default)]
pub(crate) struct Recovered {
    pub(crate) closings: Vec<Closing>,
    /// What was wrong, as sentences.
    pub(crate) repairs: Vec<String>,
    tip: Tip,
    /// The certificate of the block after the tip, if the node has to fetch that block to start.
    awaited: Option<FinalCertificate>,
}

/// Reads the blocks from the last with a certificate on, and the header of each notice's block. On a
/// failure it gives the block that it was reading.
///
/// Marshal resumes by delivering those blocks again. If the proofs of one have been dropped, as
/// when the chain of a pruned node is cut back, the tip goes before them so that peers send them.
fn survey(index: &Index, ledger: &dyn Entries, notices: &[u64]) -> Result<Recovered, (u64, Lack)> {
    let whole_index = |error: IndexError| (0, Lack::from(error));
    let mut found = Recovered::default();
    for &notice in notices {
        let Some(height) = index.reaching(notice).map_err(whole_index)? else { break };
        let header = index.get(height).map_err(|error| (height, error.into()))?;
        // A notice of the founding ledger is in no block.
        let holds =
            header.last.checked_sub(notice).is_some_and(|back| back < u64::from(header.count));
        let height = Height::new(height);
        if holds && found.closings.last().is_none_or(|closing| closing.height < height) {
            found.closings.push(Closing { height, digest: header.digest, last: header.last });
        }
    }
    let (top, mut pruned) = (index.top().map_err(whole_index)?, false);
    for height in (1..=top).rev() {
        let header = index.get(height).map_err(|error| (height, error.into()))?;
        match assemble(&header, ledger) {
            Ok(_) => {}
            Err(Lack::Pruned) => pruned = true,
            Err(lack) => return Err((height, lack)),
        }
        if pruned {
            let last = header.last.saturating_sub(header.count.into());
            found.tip = Tip { height: height - 1, last, certified: None };
        } else if height == top {
            found.tip = Tip { height, last: header.last, certified: None };
        }
        if let Some(certificate) = certificate_in(&header) {
            let epoch = found.closings.iter().filter(|it| it.height.get() < height).count();
            if certificate.round().epoch().get() != epoch as u64 {
                return Err((0, Lack::Mismatch));
            }
            match pruned {
                true => found.awaited = Some(certificate),
                false => found.tip.certified = Some(height),
            }
            break;
        }
    }
    Ok(found)
}

fn recover(
    path: &Path,
    ledger: &dyn Entries,
    notices: &[u64],
    repairs: &mut Vec<String>,
) -> Result<(Index, Recovered), Lack> {
    let index = Index::open(path)?;
    if let Some(beyond) = index.reaching(ledger.height().map_err(Lack::Ledger)? + 1)? {
        index.drop_from(beyond)?;
        repairs.push(format!("the ledger lacks block {beyond} and those after it"));
    }
    loop {
        match survey(&index, ledger, notices) {
            Ok(found) => return Ok((index, found)),
            Err((height @ 1.., Lack::Index(IndexError::Header(_)))) => {
                index.drop_from(height)?;
                if index.top()? >= height {
                    return Err(IndexError::Header(height).into());
                }
                repairs.push(format!("the record of block {height} in consensus/chain is damaged"));
            }
            Err((_, lack)) => return Err(lack),
        }
    }
}

impl Chain {
    /// Opens the chain in `consensus`. `notices` are the heights of the ledger's notices.
    pub(crate) fn open(
        consensus: &Path,
        network: Digest,
        ledger: Arc<dyn Entries>,
        notices: &[u64],
        health: &Health,
    ) -> Result<(Self, Recovered), Error> {
        let (folder, mut repairs) = (consensus.join(FOLDER), Vec::new());
        let path = folder.join("chain.sqlite");
        fs::create_dir_all(&folder).map_err(Error::at(&folder))?;
        let mut recovered = recover(&path, &*ledger, notices, &mut repairs);
        if let Err(lack) = &recovered
            && (matches!(lack, Lack::Mismatch) || matches!(lack, Lack::Index(it) if it.is_damage()))
        {
            repairs
                .push(format!("consensus/chain is damaged, and is moved to {SET_ASIDE}: {lack}"));
            set_aside(consensus)?;
            recovered = recover(&path, &*ledger, notices, &mut repairs);
        }
        let (index, mut recovered) = recovered.map_err(|lack| match lack {
            Lack::Ledger(problem) => Error::Ledger(problem),
            lack => Error::Chain { path: path.clone(), problem: lack.into() },
        })?;

        let any_certificate = Committee::certificate_codec_config_unbounded();
        let shared = Shared {
            blocks: Pending::new(consensus.join("pending-blocks"), ())?,
            certificates: Pending::new(consensus.join("pending-certificates"), any_certificate)?,
            index: Mutex::new(index),
            tip: Mutex::new(recovered.tip),
            unserved: Mutex::default(),
            damage: health.warning("block_damaged"),
            path,
            network,
            ledger,
        };
        let chain = Self(Arc::new(shared));
        if let Some(certificate) = recovered.awaited.take() {
            chain.put_certificate(chain.recorded().next(), certificate)?;
        }
        Ok((chain, Recovered { repairs, ..recovered }))
    }

    /// Reads every block, and has `holds` judge each certificate. Returns how many blocks lack their
    /// proofs, or the first block that is damaged and how.
    pub(crate) fn check(
        &self,
        holds: impl Fn(Height, &FinalCertificate) -> bool,
    ) -> Result<Result<u64, (u64, String)>, Error> {
        let index = lock(&self.0.index);
        if !index.is_sound() {
            return Ok(Err((0, "SQLite finds its pages or indexes damaged".into())));
        }
        let (mut parent, mut pruned) = (Block::founding(self.0.network).digest(), 0);
        for height in 1..=self.tip().height {
            let header = match index.get(height) {
                Ok(header) => header,
                Err(error) => return Ok(Err((height, error.to_string()))),
            };
            let proves = |it: FinalCertificate| {
                it.proposal.payload == header.digest && holds(Height::new(height), &it)
            };
            if header.parent != parent
                || !(header.certificate.is_empty() || certificate_in(&header).is_some_and(proves))
            {
                return Ok(Err((height, format!("block {height} is not one that was agreed"))));
            }
            match assemble(&header, &*self.0.ledger) {
                Ok(_) => {}
                Err(Lack::Pruned) => pruned += 1,
                Err(Lack::Ledger(problem)) => return Err(Error::Ledger(problem)),
                Err(lack) => return Ok(Err((height, format!("block {height}: {lack}")))),
            }
            parent = header.digest;
        }
        Ok(Ok(pruned))
    }

    /// Drops the blocks from `height` on, so that the node fetches them again. Zero drops the index.
    pub(crate) fn cut(self, consensus: &Path, height: u64) -> Result<(), Error> {
        if height > 0 {
            return lock(&self.0.index).drop_from(height).map_err(unusable(&self.0.path));
        }
        drop(self);
        set_aside(consensus)
    }
}

fn set_aside(consensus: &Path) -> Result<(), Error> {
    let (folder, aside) = (consensus.join(FOLDER), consensus.join(SET_ASIDE));
    files::remove_folder(&aside)?;
    fs::rename(&folder, aside).and_then(|()| fs::create_dir(&folder)).map_err(Error::at(&folder))
}
