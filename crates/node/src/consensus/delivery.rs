//! Applies the final blocks in order, and acknowledges each once it is on the disk.

use std::sync::Arc;

use commonware_actor::Feedback;
use commonware_consensus::{Reporter, marshal::Update};
use commonware_cryptography::{Digested, Digestible};
use commonware_utils::{Acknowledgement, acknowledgement::Exact};
use tokio::sync::mpsc;
use tracing::info;

use super::{parts::Parts, state_machine::StateMachine};
use crate::{block::Block, chain::Closing, error::Error, runtime::unblock, voters::Register};

type Delivered = (Digested<Block>, Exact);

/// Takes final blocks from marshal, which sends the next only when the last is acknowledged.
#[derive(Clone)]
pub(super) struct BlockReporter {
    replica: Arc<dyn StateMachine>,
    blocks: mpsc::UnboundedSender<Delivered>,
}

impl Reporter for BlockReporter {
    type Activity = Update<Block>;

    fn report(&mut self, update: Update<Block>) -> Feedback {
        match update {
            Update::Tip(_, height, _) => self.replica.note_final(height),
            Update::Block(block, acknowledgement) => {
                if self.blocks.send((block, acknowledgement)).is_err() {
                    return Feedback::Closed;
                }
            }
        }
        Feedback::Ok
    }
}

pub(super) struct Delivery {
    parts: Parts,
    register: Register,
    blocks: mpsc::UnboundedReceiver<Delivered>,
}

impl Delivery {
    pub(super) fn new(parts: Parts, register: Register) -> (Self, BlockReporter) {
        let (sender, blocks) = mpsc::unbounded_channel();
        let reporter = BlockReporter { replica: parts.replica.clone(), blocks: sender };
        (Self { parts, register, blocks }, reporter)
    }

    /// Ends only on a failure.
    pub(super) async fn run(mut self) -> Result<(), Error> {
        while let Some((block, acknowledgement)) = self.blocks.recv().await {
            self = self.take(block).await?;
            acknowledgement.acknowledge();
        }
        Err(Error::EngineStopped)
    }

    /// Applies and records the next block. Taking one again changes nothing.
    pub(super) async fn take(mut self, block: Digested<Block>) -> Result<Self, Error> {
        let (Parts { ledger, chain, .. }, next) = (self.parts.clone(), block.inner_shared());
        let before = unblock(move || {
            chain.check_parent_of(&next)?;
            ledger.height().map_err(Error::Ledger)
        })
        .await?;
        self.parts.replica.apply(block.inner_shared()).await?;
        unblock(move || self.record(&block, before).map(|()| self)).await
    }

    fn record(&mut self, block: &Digested<Block>, before: u64) -> Result<(), Error> {
        let Parts { ledger, chain, epochs, .. } = &self.parts;
        let Block { height, ref entries, .. } = *block.inner();
        let count = entries.len() as u64;
        let last = match entries.last() {
            None => None,
            Some(_) if ledger.height().map_err(Error::Ledger)? > before => Some(before + count),
            // A ledger that was restored has the block already.
            Some(entry) => ledger.place(entry).map_err(Error::Ledger)?,
        };
        self.register.catch_up(&**ledger)?;
        let Some(last) = last.filter(|last| self.register.has_notice(*last, count)) else {
            epochs.settle(height);
            return chain.record(block, last);
        };
        // No vote of the next epoch may be older on the disk than the block that begins it.
        chain.record(block, Some(last))?;
        let ended = epochs.present().epoch;
        epochs.close(&Closing { height, digest: block.digest(), last }, &self.register);
        epochs.settle(height);
        let electorate = epochs.present();
        if electorate.epoch != ended {
            let (epoch, voters, votes) =
                (electorate.epoch.get(), electorate.voters.len(), electorate.committee.is_seated());
            info!(block = height.get(), epoch, voters, votes, "a new epoch begins");
        }
        Ok(())
    }
}
