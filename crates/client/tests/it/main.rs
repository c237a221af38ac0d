//! The client, tested from outside, with real proofs.

mod banks;
mod batches;
mod once;
mod payments;
mod unreliable;
mod workflows;
