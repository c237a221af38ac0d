//! Work on many cells, on all threads if the `threads` feature is on.

use alloc::vec::Vec;

use crate::Error;

/// `work` of 0, 1, .. `count` − 1. The error is that of the first failure in that order, so a
/// verdict never depends on how threads were scheduled.
pub(crate) fn try_map<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T, Error> + Send + Sync,
) -> Result<Vec<T>, Error> {
    #[cfg(feature = "threads")]
    {
        use rayon::prelude::*;
        // Restarts make cells uneven, so each is a task of its own.
        let results: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(work).collect();
        results.into_iter().collect()
    }
    #[cfg(not(feature = "threads"))]
    (0..count).map(work).collect()
}

/// Both results. A thread that has run out of cells takes over part of another's, so that neither
/// waits through a whole cell at the end.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "threads")]
    return rayon::join(first, second);
    #[cfg(not(feature = "threads"))]
    (first(), second())
}
