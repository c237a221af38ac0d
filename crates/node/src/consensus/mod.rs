//! Agreement, by commonware: simplex orders the blocks, and marshal stores, fetches and delivers them.

mod application;
mod block;
mod clock;
#[cfg(test)]
mod dishonest;
mod engine;
mod gossip;
mod intake;

use commonware_consensus::marshal::{core::Mailbox, standard::Standard};

pub(crate) use application::Honest;
pub(crate) use block::Block;
pub(crate) use engine::{Network, Watchdog, start};
pub(crate) use gossip::Gossip;

type Marshal = Mailbox<crate::identity::Committee, Standard<Block>>;
