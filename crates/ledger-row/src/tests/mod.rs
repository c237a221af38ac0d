//! The scheme on ledgers in memory, at the real parameters.

mod admission;
mod authors;
mod binding;
mod bytes;
mod closes;
mod doctored;
mod forge;
mod history;
mod initiators;
mod limits;
mod lying;
mod memos;
mod notices;
mod order;
mod payments;
mod resuming;
mod showing;
mod swaps;
mod terms;
mod theft;
mod world;
