//! The client, tested from outside, with real proofs.

mod banks;
mod batches;
mod kinds;
mod once;
mod payments;
mod unreliable;
mod workflows;
