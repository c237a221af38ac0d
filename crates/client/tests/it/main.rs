//! The client, tested from outside, with real proofs.

mod banks;
mod batches;
mod ids;
mod kinds;
mod once;
mod outcomes;
mod payments;
mod release_2;
mod turns;
mod unreliable;
mod workflows;
