//! What agreement asks of the replica. A simulation puts a ledger of its own in its place.

use std::sync::Arc;

use bytes::Bytes;
use commonware_consensus::types::Height;
use futures::future::BoxFuture;
use pqtadl_ledger::Entry;

use crate::{
    block::Block,
    error::Error,
    replica::{Origin, Progress, Refusal, Replica},
    runtime::unblock,
};

pub(crate) type Condition<'a> = &'a (dyn Fn(Progress) -> bool + Sync);

/// The state that the nodes replicate. [`Replica`] documents each method.
pub(crate) trait StateMachine: Send + Sync {
    fn progress(&self) -> Progress;
    fn until<'a>(&'a self, reached: Condition<'a>) -> BoxFuture<'a, ()>;
    fn note_final(&self, block: Height);
    /// Takes in an entry from a peer.
    fn admit(&self, entry: Bytes) -> BoxFuture<'_, Result<(), Refusal>>;
    fn oldest(&self) -> BoxFuture<'_, Option<Bytes>>;
    fn fill(&self, block: Block) -> BoxFuture<'_, Result<Block, Refusal>>;
    fn judge(&self, block: Arc<Block>) -> BoxFuture<'_, Option<Result<(), Refusal>>>;
    fn apply(&self, block: Arc<Block>) -> BoxFuture<'_, Result<(), Error>>;
}

impl StateMachine for Replica {
    fn progress(&self) -> Progress {
        Self::progress(self)
    }

    fn until<'a>(&'a self, reached: Condition<'a>) -> BoxFuture<'a, ()> {
        Box::pin(Self::until(self, move |now| reached(*now)))
    }

    fn note_final(&self, block: Height) {
        Self::note_final(self, block);
    }

    fn admit(&self, entry: Bytes) -> BoxFuture<'_, Result<(), Refusal>> {
        Box::pin(async move {
            let entry = unblock(move || Entry::from_bytes(entry.into())).await?;
            Self::admit(self, entry, Origin::Peer).await.map(drop)
        })
    }

    fn oldest(&self) -> BoxFuture<'_, Option<Bytes>> {
        Box::pin(Self::oldest(self))
    }

    fn fill(&self, block: Block) -> BoxFuture<'_, Result<Block, Refusal>> {
        Box::pin(Self::fill(self, block))
    }

    fn judge(&self, block: Arc<Block>) -> BoxFuture<'_, Option<Result<(), Refusal>>> {
        Box::pin(Self::judge(self, block))
    }

    fn apply(&self, block: Arc<Block>) -> BoxFuture<'_, Result<(), Error>> {
        Box::pin(Self::apply(self, block))
    }
}
