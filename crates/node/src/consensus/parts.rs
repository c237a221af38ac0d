//! What the engine's tasks share.

use std::{num::NonZeroUsize, sync::Arc, time::Duration};

use commonware_consensus::marshal::{core::Mailbox, standard::Standard};
use commonware_runtime::buffer::paged::CacheRef;
use commonware_utils::{NZU16, NZUsize};

use super::{epochs::Epochs, state_machine::StateMachine};
use crate::{
    block::Block,
    chain::Chain,
    entries::Entries,
    health::Health,
    identity::{Committee, PublicKey},
    link::Links,
    metrics::Metrics,
    runtime::Time,
};

pub(super) type Marshal = Mailbox<Committee, Standard<Block>>;

pub(super) const MAILBOX: NonZeroUsize = NZUsize!(256);
pub(super) const BUFFER: NonZeroUsize = NZUsize!(256 << 10);
pub(super) const FETCH_RETRY: Duration = Duration::from_millis(200);

pub(super) fn page_cache() -> CacheRef {
    CacheRef::new(NZU16!(4096), NZUsize!(256))
}

#[derive(Clone)]
pub(super) struct Parts {
    pub(super) me: PublicKey,
    pub(super) leader_timeout: Duration,
    pub(super) replica: Arc<dyn StateMachine>,
    pub(super) ledger: Arc<dyn Entries>,
    pub(super) chain: Chain,
    pub(super) epochs: Epochs,
    pub(super) links: Links,
    pub(super) time: Time,
    pub(super) health: Health,
    pub(super) metrics: Metrics,
}
