//! The final blocks. An applied block's entries are in the ledger, so only the rest is kept here,
//! and the block is put together again for a peer who asks. Its hash shows that it is whole.
//!
//! Most calls wait for the disk.

mod index;
mod pending;
mod recovery;
mod stores;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use bytes::Bytes;
use commonware_codec::{Decode, Encode};
use commonware_consensus::{simplex::types::Finalization, types::Height};
use commonware_cryptography::{Digested, Digestible, blake3::Digest, certificate::Verifier};
use index::{Header, Index, IndexError};
use pending::Pending;
pub(crate) use recovery::Closing;

use crate::{
    block::Block,
    entries::Entries,
    error::{Cause, Error},
    health::{Alarm, lock},
    identity::Committee,
};

/// A quorum's signatures, which say that a block is final.
pub(crate) type FinalCertificate = Finalization<Committee, Digest>;

/// How many blocks after the last applied one wait in memory.
const SOON: u64 = 2;

/// Why an applied block cannot be put together.
#[derive(Debug, thiserror::Error)]
enum Lack {
    #[error("the proofs of its entries were dropped")]
    Pruned,
    #[error(transparent)]
    Index(#[from] IndexError),
    #[error("the ledger's entries do not make that block")]
    Mismatch,
    #[error(transparent)]
    Ledger(Cause),
}

/// The last block that a peer asked for in vain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unserved {
    pub(crate) height: Height,
    /// Whether the proofs of its entries were dropped. If not, the block is damaged.
    pub(crate) pruned: bool,
}

#[derive(Clone, Copy, Default)]
struct Tip {
    height: u64,
    /// The ledger's height after this block.
    last: u64,
    /// The last applied block that has a certificate of its own.
    certified: Option<u64>,
}

#[derive(Clone)]
pub(crate) struct Chain(Arc<Shared>);

struct Shared {
    path: PathBuf,
    network: Digest,
    ledger: Arc<dyn Entries>,
    /// Held whenever a block or a certificate may move from pending to the index.
    index: Mutex<Index>,
    tip: Mutex<Tip>,
    blocks: Pending<Block>,
    certificates: Pending<FinalCertificate>,
    unserved: Mutex<Option<Unserved>>,
    damage: Alarm,
}

fn assemble(header: &Header, ledger: &dyn Entries) -> Result<Block, Lack> {
    let entry = |back| {
        let height = header.last.checked_sub(u64::from(back)).ok_or(Lack::Mismatch)?;
        ledger.whole(height).map_err(Lack::Ledger)?.ok_or(Lack::Pruned)
    };
    let entries = (0..header.count).rev().map(entry).collect::<Result<_, _>>()?;
    let block = Block {
        parent: header.parent,
        height: Height::new(header.height),
        state: header.state,
        entries,
    };
    if block.digest() == header.digest { Ok(block) } else { Err(Lack::Mismatch) }
}

fn certificate_in(header: &Header) -> Option<FinalCertificate> {
    FinalCertificate::decode_cfg(
        header.certificate.clone(),
        &Committee::certificate_codec_config_unbounded(),
    )
    .ok()
}

fn unusable(path: &Path) -> impl Fn(IndexError) -> Error {
    move |problem| Error::Chain { path: path.into(), problem: problem.into() }
}

impl Chain {
    fn tip(&self) -> Tip {
        *lock(&self.0.tip)
    }

    /// The last block that the index has.
    pub(crate) fn recorded(&self) -> Height {
        Height::new(self.tip().height)
    }

    /// Whether the block at `height` is applied, or waits here for its turn.
    pub(crate) fn has_block(&self, height: Height) -> bool {
        self.0.blocks.has(height.get()) || height <= self.recorded()
    }

    /// Refuses a final block whose parent is not the block that this node applied before it.
    pub(crate) fn check_parent_of(&self, block: &Block) -> Result<(), Error> {
        let height = block.height.get().saturating_sub(1);
        // A header that cannot be read shows nothing.
        match lock(&self.0.index).get(height) {
            Ok(ours) if ours.digest != block.parent => Err(Error::Fork(format!(
                "final block {} follows {:.16}, but this node's final block {height} is {:.16}",
                block.height,
                block.parent.to_string(),
                ours.digest.to_string(),
            ))),
            _ => Ok(()),
        }
    }

    /// Refuses a verified certificate from a view that this node has passed, unless its block is
    /// one that this node applied.
    pub(crate) fn check_not_forked_by(&self, theirs: &FinalCertificate) -> Result<(), Error> {
        let index = lock(&self.0.index);
        let header = self.tip().certified.and_then(|height| index.get(height).ok());
        let ours = header.as_ref().and_then(certificate_in);
        let (round, digest) = (theirs.round(), theirs.proposal.payload);
        if ours.is_some_and(|ours| round <= ours.round())
            && matches!(index.height_of(&digest), Ok(None))
        {
            return Err(Error::Fork(format!(
                "block {:.16} became final in view {} of epoch {}, but this node's final blocks pass that view without it",
                digest.to_string(),
                round.view(),
                round.epoch(),
            )));
        }
        Ok(())
    }

    /// The last block whose certificate is here.
    pub(crate) fn certified(&self) -> Option<Height> {
        self.0
            .certificates
            .heights(0, |it| it.next_back())
            .max(self.tip().certified)
            .map(Height::new)
    }

    /// What a peer has asked for in vain since the last call.
    pub(crate) fn take_unserved(&self) -> Option<Unserved> {
        lock(&self.0.unserved).take()
    }

    /// Notes a block that has been applied, and that took the ledger to the height `last` if it has
    /// entries. Returns once that is on the disk.
    pub(crate) fn record(&self, block: &Digested<Block>, last: Option<u64>) -> Result<(), Error> {
        let Shared { index, blocks, certificates, path, .. } = &*self.0;
        let (index, tip) = (lock(index), self.tip());
        let Block { parent, height, state, ref entries } = *block.inner();
        let height = height.get();
        if height <= tip.height {
            return Ok(());
        }
        let (last, certificate) = (last.unwrap_or(tip.last), certificates.get(height)?);
        let certified = certificate.as_ref().map(|_| height).or(tip.certified);
        let certificate = certificate.map_or_else(Bytes::new, |certificate| certificate.encode());
        let (digest, count) = (block.digest(), entries.len() as u16);
        let header = Header { height, digest, parent, state, last, count, certificate };
        index.put(&header).map_err(unusable(path))?;
        *lock(&self.0.tip) = Tip { height, last, certified };
        blocks.remove(height);
        certificates.remove(height);
        Ok(())
    }

    fn put_block(&self, digest: Digest, block: Block) -> Result<(), Error> {
        let (_index, height) = (lock(&self.0.index), block.height.get());
        let tip = self.tip().height;
        if height <= tip {
            return Ok(());
        }
        self.0.blocks.put(height, digest, block, height <= tip + SOON)
    }

    pub(crate) fn put_certificate(
        &self,
        height: Height,
        certificate: FinalCertificate,
    ) -> Result<(), Error> {
        let (index, height) = (lock(&self.0.index), height.get());
        let tip = self.tip();
        if height > tip.height {
            let soon = height <= tip.height + SOON;
            return self.0.certificates.put(
                height,
                certificate.proposal.payload,
                certificate,
                soon,
            );
        }
        if let Ok(header) = index.get(height)
            && header.certificate.is_empty()
            && header.digest == certificate.proposal.payload
        {
            index
                .put(&Header { certificate: certificate.encode(), ..header })
                .map_err(unusable(&self.0.path))?;
            lock(&self.0.tip).certified = tip.certified.max(Some(height));
        }
        Ok(())
    }

    fn height_of(&self, digest: &Digest) -> Option<u64> {
        let index = lock(&self.0.index);
        let Shared { blocks, certificates, network, .. } = &*self.0;
        let indexed =
            || index.height_of(digest).inspect_err(|it| self.report("a block", it)).ok()?;
        let founding = || (Block::founding(*network).digest() == *digest).then_some(0);
        blocks
            .height_of(digest)
            .or_else(|| certificates.height_of(digest))
            .or_else(indexed)
            .or_else(founding)
    }

    /// The block at `height`, if it is here and whole.
    fn block(&self, height: u64) -> Result<Option<Block>, Error> {
        let index = lock(&self.0.index);
        if height == 0 {
            return Ok(Some(Block::founding(self.0.network)));
        } else if height > self.tip().height {
            return self.0.blocks.get(height);
        }
        let header = index.get(height);
        drop(index);
        let block =
            header.map_err(Lack::from).and_then(|header| assemble(&header, &*self.0.ledger));
        Ok(block.inspect_err(|lack| self.refuse(height, lack)).ok())
    }

    pub(crate) fn certificate(&self, height: u64) -> Result<Option<FinalCertificate>, Error> {
        let index = lock(&self.0.index);
        if height == 0 || height > self.tip().height {
            return self.0.certificates.get(height);
        }
        let header = index.get(height).map_err(|error| self.refuse(height, &error.into()));
        Ok(header.ok().as_ref().and_then(certificate_in))
    }

    fn refuse(&self, height: u64, lack: &Lack) {
        // A node that is stopping no longer waits for a locked ledger.
        if let Lack::Ledger(cause) = lack
            && let Some(pqtadl_store::Error::Busy(_)) = cause.downcast_ref()
        {
            return;
        }
        let pruned = matches!(lack, Lack::Pruned);
        if !pruned {
            self.report(&format!("block {height}"), lack);
        }
        *lock(&self.0.unserved) = Some(Unserved { height: Height::new(height), pruned });
    }

    fn report(&self, what: &str, why: &dyn std::fmt::Display) {
        self.0.damage.raise(format_args!(
            "this node cannot read {what}: {why}; it goes on, but stop it and run `pqtadl-node check --repair` on its folder"
        ));
    }
}

/// Makes these blocks look as if only a later block's certificate had made them final.
#[cfg(test)]
pub(crate) fn forget_certificates(consensus: &Path, heights: impl Iterator<Item = u64>) {
    let index = Index::open(&consensus.join("chain/chain.sqlite")).unwrap();
    for height in heights {
        index.put(&Header { certificate: Bytes::new(), ..index.get(height).unwrap() }).unwrap();
    }
}
