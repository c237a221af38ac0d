//! Where a scheme meets the ledger.
//!
//! Accounts, assets and notices are the same on every ledger. A [`Scheme`](crate::Scheme) brings
//! the rest, in two halves: [`Rules`] for whoever keeps the record, and a [`SchemeWallet`] for
//! whoever holds a key. A store, a client or a node calls those, and never asks which scheme it
//! serves.
//!
//! A new scheme implements both, writes its entries as [`Packet`](crate::Packet)s, keeps its state
//! in [records](crate::RecordName), and may use the [`kit`](crate::kit).

mod item;
mod outline;
mod payments;
pub(crate) mod report;
mod request;
mod resuming;
mod rules;
pub(crate) mod scheme;
mod wallet;

pub use item::{Item, ParseItemError};
pub use outline::{Outline, RowOutline};
pub use payments::{Payment, Payments};
pub use report::{Balances, Draft, Movement, Preview, Receipted, Transfer, Warning};
pub use request::{
    Action, Decoys, Feature, Instruction, Leg, Overrides, PaymentId, PaymentNote, Request,
};
pub use resuming::{Bookmarks, StatementNotes};
pub use rules::{Demand, Footprint, Proven, Rules};
pub use wallet::{Holder, SchemeWallet, Succession};
