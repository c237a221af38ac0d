//! What is left of a workbook's limits. A few bytes of it may stand for millions of cells.

use crate::error::Cause;
use crate::limits::{MAX_BYTES, MAX_CELLS};

/// The most times that cells are looked at for the rules and merged ranges that reach them.
const MAX_VISITS: u64 = 100_000_000;

#[derive(Default)]
pub(super) struct Budget {
    cells: u64,
    bytes: u64,
    visits: u64,
}

fn add(spent: &mut u64, more: u64, limit: u64, what: &'static str) -> Result<(), Cause> {
    *spent = spent.saturating_add(more);
    if *spent > limit { Err(Cause::Limit { limit, what }) } else { Ok(()) }
}

impl Budget {
    pub(super) fn spend(&mut self, cells: u64, bytes: u64) -> Result<(), Cause> {
        add(&mut self.cells, cells, MAX_CELLS, "cells")?;
        add(&mut self.bytes, bytes, MAX_BYTES, "bytes of text in its cells")
    }

    pub(super) fn visit(&mut self, cells: usize) -> Result<(), Cause> {
        add(&mut self.visits, cells as u64, MAX_VISITS, "cells under its rules and merged ranges")
    }
}
