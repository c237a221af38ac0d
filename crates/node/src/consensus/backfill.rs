//! Decides which of marshal's requests for missing blocks go out, and when.
//!
//! Marshal closes a gap from both ends at once: upwards by height, and downwards by each block's
//! parent. Left alone it fetches many blocks both ways, and stores the whole gap however slowly the
//! ledger takes it. Here blocks are fetched upwards, a few ahead of the last applied one. A peer
//! can answer by height only for a block with a certificate of its own, so after a failure the node
//! looks for the next height that has one, and only then walks down from there.

use std::{
    collections::{BTreeMap, BTreeSet},
    num::NonZeroUsize,
    sync::{Arc, Mutex},
};

use commonware_actor::Feedback;
use commonware_codec::DecodeExt;
use commonware_consensus::{
    marshal::{
        resolver::{
            handler::{Annotation, Finalized, Key, Request},
            p2p::Mailbox,
        },
        store::Blocks,
    },
    types::Height,
};
use commonware_cryptography::blake3::Digest;
use commonware_resolver::{Fetch, Resolver, TargetedResolver};
use commonware_runtime::IoBuf;
use commonware_utils::{NZUsize, vec::NonEmptyVec};

use crate::{chain::Chain, health::lock, identity::PublicKey};

/// How many of the lowest missing blocks marshal asks for at once.
pub(super) const AT_ONCE: NonZeroUsize = NZUsize!(4);
/// How many blocks past the last applied one are asked for.
pub(super) const AHEAD: u64 = 8;

type BlockFetch = Fetch<Key<Digest>, Annotation>;

/// Marshal's resolver, behind a queue. Clones share both.
#[derive(Clone)]
pub(super) struct Backfill {
    resolver: Mailbox<Digest, PublicKey>,
    chain: Chain,
    queue: Arc<Mutex<Queue>>,
}

#[derive(Default)]
struct Queue {
    /// The requests that wait, by the height of their block.
    held: BTreeMap<(Height, Key<Digest>), BlockFetch>,
    /// The lowest missing block.
    lowest: Height,
    /// A request by height has failed for every block from `lowest` to just below this one.
    untried: Height,
    /// The heights above `untried` for which a request has failed too.
    failed: BTreeSet<Height>,
    /// The height that the search for a certificate is asking for.
    probe: Option<Height>,
}

impl Queue {
    /// The first height past those that marshal asks for by itself.
    fn reach(&self) -> Height {
        Height::new(self.lowest.get() + AT_ONCE.get() as u64)
    }

    /// Notes the lowest missing block. Once a block has come, the peers that failed may only have
    /// been busy, so the search for a certificate starts again.
    fn advance(&mut self, lowest: Height) {
        if lowest != self.lowest {
            self.lowest = lowest;
            self.untried = self.untried.clamp(lowest, self.reach());
        }
        self.failed = self.failed.split_off(&self.untried);
        while self.failed.remove(&self.untried) {
            self.untried = self.untried.next();
        }
    }
}

impl Backfill {
    pub(super) fn new(resolver: Mailbox<Digest, PublicKey>, chain: Chain) -> Self {
        Self { resolver, chain, queue: Arc::default() }
    }

    /// Sends the requests whose turn has come. Returns the block just above the lowest gap.
    fn release(&self, queue: &mut Queue) -> Option<Height> {
        let applied = self.chain.recorded();
        let (whole_to, gap_end) = self.chain.next_gap(applied);
        queue.advance(whole_to.unwrap_or(applied).next());
        queue.held.retain(|(height, _), _| !self.chain.has_block(*height));
        let untried = queue.untried;
        let due = queue.held.extract_if(.., |(height, key), _| match key {
            Key::Finalized { .. } => height.get() <= applied.get() + AHEAD,
            _ => gap_end.is_none() || *height < untried,
        });
        let due = Vec::from_iter(due.map(|(_, fetch)| fetch));
        if !due.is_empty() {
            self.resolver.clone().fetch_all(due);
        }
        gap_end
    }

    /// Takes the news that a peer did not answer the request with this encoded key.
    pub(super) fn failed(&self, key: IoBuf) {
        let Ok(key @ Key::<Digest>::Finalized { height }) = Key::decode(key) else { return };
        let (mut queue, mut resolver) = (lock(&self.queue), self.resolver.clone());
        queue.failed.insert(height);
        queue.probe.take_if(|probe| *probe == height);
        let gap_end = self.release(&mut queue);
        // Past marshal's own requests, each height is tried once, and one at a time.
        if height >= queue.reach() {
            resolver.retain(move |asked, _| *asked != key);
        }
        let next = queue.untried;
        let is_in_gap = next >= queue.reach() && gap_end.is_some_and(|end| next < end);
        if is_in_gap && queue.probe.replace(next) != Some(next) {
            resolver.fetch(Request::finalized(next));
        }
    }
}

impl Resolver for Backfill {
    type Key = Key<Digest>;
    type Subscriber = Annotation;

    fn fetch<F: Into<BlockFetch> + Send>(&mut self, fetch: F) -> Feedback {
        self.fetch_all(vec![fetch])
    }

    fn fetch_all<F: Into<BlockFetch> + Send>(&mut self, fetches: Vec<F>) -> Feedback {
        let mut queue = lock(&self.queue);
        for fetch in fetches.into_iter().map(F::into) {
            if let Annotation::Finalized(Finalized::ByHeight { height }) = fetch.subscriber {
                queue.held.insert((height, fetch.key), fetch);
            } else {
                // Simplex or a new certificate is waiting for this block.
                self.resolver.fetch(fetch);
            }
        }
        self.release(&mut queue);
        Feedback::Ok
    }

    /// Marshal calls this after each block that is applied, which makes room for another request.
    fn retain(
        &mut self,
        is_wanted: impl Fn(&Key<Digest>, &Annotation) -> bool + Send + 'static,
    ) -> Feedback {
        let mut queue = lock(&self.queue);
        queue.held.retain(|_, fetch| is_wanted(&fetch.key, &fetch.subscriber));
        self.release(&mut queue);
        self.resolver.retain(is_wanted)
    }
}

/// Marshal names a request's peers only on a hint, and the node gives none.
impl TargetedResolver for Backfill {
    type PublicKey = PublicKey;

    fn fetch_targeted(
        &mut self,
        fetch: impl Into<BlockFetch> + Send,
        peers: NonEmptyVec<PublicKey>,
    ) -> Feedback {
        self.resolver.fetch_targeted(fetch, peers)
    }

    fn fetch_all_targeted<F: Into<BlockFetch> + Send>(
        &mut self,
        fetches: Vec<(F, NonEmptyVec<PublicKey>)>,
    ) -> Feedback {
        self.resolver.fetch_all_targeted(fetches)
    }
}
