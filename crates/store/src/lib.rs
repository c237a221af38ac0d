#![doc = include_str!("../README.md")]

mod ahead;
mod checked;
mod database;
mod error;
mod export;
mod founding;
mod key;
mod lookup;
mod parts;
mod prune;
mod record;
mod remembered;
mod served;
mod snapshot;
mod source;
mod store;
mod stored;
mod trial;
mod verify;
mod view;

pub use error::{Error, Part, StreamFault};
pub use export::ExportReader;
pub use key::{Key, ParseKeyError};
pub use prune::Pruned;
pub use record::{Kind, PacketSummary, Summary};
pub use served::NodeStatus;
pub use snapshot::Snapshot;
pub use source::{Excerpt, KeyCache, Source};
pub use store::Store;
