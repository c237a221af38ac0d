//! `prune`: drops the proofs of old entries.

use pqtadl_client::store::{Source, Store};
use pqtadl_client::{ErrorKind, Location, report};

use crate::arguments::Prune;
use crate::failure::{Failure, Result};
use crate::output::progress;
use crate::session::Session;

pub(super) fn run(session: &Session, Prune { keep, through }: &Prune) -> Result {
    let Location::Folder(folder) = session.location() else {
        let message = "a node is pruned on its own machine; run `pqtadl-node prune` there";
        return Err(Failure::new(ErrorKind::BadInput, message));
    };
    let store = Store::open(&folder)?;
    let height = store.height()?;
    let last = through.or(keep.map(|keep| height.saturating_sub(keep))).unwrap_or(0);
    // Proofs are dropped for good, so a mistyped height must not come to mean all of them.
    if last > height {
        return Err(pqtadl_client::store::Error::NoSuchHeight { asked: last, height }.into());
    }
    let pruned = store.prune(last, |done, total| progress::count("Entries", done, total))?;
    session.output.result(report::Pruned::from(&pruned), [pruned.to_string()])
}
