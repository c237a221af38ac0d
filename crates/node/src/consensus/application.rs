//! What simplex asks of the ledger: to propose a block, and to judge one.
//!
//! A block with entries is only ever judged on a parent that is final and applied, so there is no
//! speculative state. A parent can be notarized and still miss its own finalization; then only a
//! child can make it final, and the leader proposes an empty one. The last block of an epoch may
//! have no child in that epoch, so it is proposed again.

use std::{future::pending, sync::Arc, time::Duration};

use commonware_codec::EncodeSize;
use commonware_consensus::{
    Application, Automaton, CertifiableAutomaton,
    marshal::{ancestry::Ancestry, core::CommitmentFallback},
    simplex::types::Context,
    types::Round,
};
use commonware_cryptography::{Digested, Digestible, blake3::Digest};
use commonware_runtime::Spawner;
use commonware_utils::channel::oneshot;
use futures::StreamExt;
use pqtadl_ledger::ErrorKind;
use tracing::{error, warn};

use super::{
    epochs::Electorate,
    parts::{Marshal, Parts},
};
use crate::{
    block::Block,
    identity::{Committee, PublicKey},
    replica::{Progress, Refusal},
    runtime::unblock,
};

/// Marshal holds the last two final blocks whole. If they have more bytes than this when the network
/// has been idle for [`IDLE`], leaders push them out with two empty ones.
const LINGERING: usize = 16 << 20;
const IDLE: Duration = Duration::from_secs(1);

type ViewContext = Context<Digest, PublicKey>;

/// Proposes and judges the blocks of one epoch.
#[derive(Clone)]
pub(super) struct BlockRules {
    pub(super) parts: Parts,
    pub(super) electorate: Electorate,
}

impl BlockRules {
    /// Whether `block` ends this epoch if it becomes final.
    async fn closes(&self, block: &Digested<Block>) -> bool {
        let (block, ledger) = (block.inner_shared(), self.parts.ledger.clone());
        block.height > self.electorate.base
            && unblock(move || block.entries.iter().any(|entry| ledger.is_notice(entry))).await
    }
}

impl<E: Send + 'static> Application<E> for BlockRules {
    type SigningScheme = Committee;
    type Context = ViewContext;
    type Block = Block;
    type Input = ();

    /// Stays pending while there is nothing to propose, which keeps the view open.
    async fn propose(
        &mut self,
        _: (E, ViewContext),
        mut ancestry: impl Ancestry<Block>,
        (): (),
    ) -> Option<Digested<Block>> {
        let Parts { replica, epochs, time, leader_timeout, .. } = &self.parts;
        let parent = ancestry.next().await?;
        let height = parent.inner().height;
        let block = Block::empty(parent.digest(), height.next());
        let mut grace = *leader_timeout / 4;
        if parent.inner().entries.is_empty() {
            // Where finalizing is merely slow, one empty block must not beget the next for ever.
            replica.until(&|now| now.finalized >= height || now.waiting > 0).await;
            grace *= 3;
        }
        if time.within(grace, replica.until(&|now| now.finalized >= height)).await.is_none() {
            return Some(if self.closes(&parent).await { parent } else { block.seal() });
        }
        if !epochs.goes_on_after(height, self.electorate.epoch).await {
            return pending().await;
        }
        let lingers = async {
            time.sleep(IDLE).await;
            let before = ancestry.next().await.map_or(0, |block| block.inner().encode_size());
            let limit = if parent.inner().entries.is_empty() { LINGERING / 4 } else { LINGERING };
            before + parent.inner().encode_size() > limit
        };
        let has_work = |now: Progress| now.applied == height && now.waiting > 0;
        tokio::select! {
            biased;
            () = replica.until(&has_work) => {}
            true = lingers => return Some(block.seal()),
        }
        let filled = replica.fill(block).await;
        let block = filled.inspect_err(|error| error!(%error, "cannot propose")).ok()?;
        if block.entries.is_empty() {
            return None;
        }
        Some(unblock(move || block.seal()).await)
    }

    /// Stays pending, which is to abstain, where this node cannot tell.
    async fn verify(
        &mut self,
        (_, context): (E, ViewContext),
        mut ancestry: impl Ancestry<Block>,
    ) -> bool {
        let Parts { replica, epochs, metrics, .. } = &self.parts;
        let (Some(block), Some(parent)) = (ancestry.next().await, ancestry.next().await) else {
            return pending().await;
        };
        if block.inner().entries.is_empty() {
            return !self.closes(&parent).await;
        }
        if !epochs.goes_on_after(parent.inner().height, self.electorate.epoch).await {
            return false;
        }
        match replica.judge(block.inner_shared()).await {
            Some(Ok(())) => true,
            None => pending().await,
            Some(Err(Refusal::Ledger(error))) if error.kind() == ErrorKind::Unavailable => {
                error!(%error, "cannot judge a block");
                pending().await
            }
            Some(Err(reason)) => {
                metrics.blocks_refused.inc();
                let block = block.inner().height.get();
                warn!(leader = %context.leader, block, %reason, "refused a block");
                false
            }
        }
    }
}

/// Judges a block that is proposed a second time. Marshal's own check needs the height at which the
/// epoch ends, which is not known until that block is final.
pub(super) struct Reproposals<E, A> {
    pub(super) context: Arc<E>,
    pub(super) inner: A,
    pub(super) rules: BlockRules,
    pub(super) marshal: Marshal,
}

impl<E, A: Clone> Clone for Reproposals<E, A> {
    fn clone(&self) -> Self {
        let Self { context, inner, rules, marshal } = self;
        let (context, inner) = (context.clone(), inner.clone());
        Self { context, inner, rules: rules.clone(), marshal: marshal.clone() }
    }
}

impl<E: Spawner, A: Automaton<Context = ViewContext, Digest = Digest>> Automaton
    for Reproposals<E, A>
{
    type Context = ViewContext;
    type Digest = Digest;

    async fn propose(&mut self, context: ViewContext) -> oneshot::Receiver<Digest> {
        self.inner.propose(context).await
    }

    async fn verify(&mut self, context: ViewContext, digest: Digest) -> oneshot::Receiver<bool> {
        let (view, parent) = context.parent;
        if digest != parent {
            return self.inner.verify(context, digest).await;
        }
        let (rules, marshal) = (self.rules.clone(), self.marshal.clone());
        let judge = async move {
            let round = Round::new(context.round.epoch(), view);
            let fallback = CommitmentFallback::FetchByRound { round };
            let block = marshal.subscribe_by_commitment(digest, fallback).await.ok()?;
            Some(rules.closes(&block).await && marshal.verified(context.round, block).await)
        };
        let (mut verdict, receiver) = oneshot::channel();
        self.context.child("again").spawn(|_| async move {
            tokio::select! {
                biased;
                () = verdict.closed() => {}
                Some(holds) = judge => { let _ = verdict.send(holds); }
            }
        });
        receiver
    }
}

impl<E, A> CertifiableAutomaton for Reproposals<E, A>
where
    E: Spawner,
    A: CertifiableAutomaton<Context = ViewContext, Digest = Digest>,
{
    async fn certify(&mut self, round: Round, digest: Digest) -> oneshot::Receiver<bool> {
        self.inner.certify(round, digest).await
    }
}
