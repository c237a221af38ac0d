//! The client, tested from outside, with real proofs.

mod banks;
mod batches;
mod kinds;
mod once;
mod outcomes;
mod payments;
mod unreliable;
mod workflows;
