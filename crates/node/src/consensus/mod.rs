//! Agreement, by commonware: simplex orders the blocks, and marshal fetches and delivers them.

mod application;
mod backfill;
mod check;
mod clock;
mod delivery;
#[cfg(test)]
mod dishonest;
mod engine;
mod epochs;
mod gossip;
mod lookout;
mod parts;
mod roster;
mod scrub;
#[cfg(test)]
mod simulation;
mod state_machine;
mod upgrade;
mod voting;

pub(crate) use check::check;
pub(crate) use engine::{Setup, start};
pub(crate) use gossip::Gossip;
pub(crate) use lookout::CANNOT_CATCH_UP;
pub(crate) use voting::watchdog;
