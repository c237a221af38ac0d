//! The memory of one ring element: on the heap, aligned to a cache line, and wiped on drop.

use alloc::boxed::Box;
use core::ops::{Deref, DerefMut, Range};

use crate::block::{Block, LANES};
use crate::spare::Spare;
use crate::{Ring, secret};

const CACHE_LINE: usize = 64;

type Word<R> = <<R as Ring>::Block as Block>::Word;

/// Dereferences to the element's blocks.
///
/// It takes a cache line more than it needs and aligns itself within that, because the system's
/// allocator is several times slower at aligned requests, and a proof makes thousands.
pub(crate) struct Storage<R: Ring>(Box<[Word<R>]>);

impl<R: Ring> Storage<R> {
    const WORDS: usize = R::DEGREE / LANES * size_of::<R::Block>() / size_of::<Word<R>>();

    pub(crate) fn zero() -> Self {
        Self(Spare::zeros(Self::WORDS + CACHE_LINE / size_of::<Word<R>>()))
    }

    #[inline(always)]
    fn aligned(&self) -> Range<usize> {
        let start = self.0.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<Word<R>>();
        start..start + Self::WORDS
    }

    pub(crate) fn wipe(&mut self) {
        secret::wipe(self, Block::ZERO);
    }
}

impl<R: Ring> Deref for Storage<R> {
    type Target = [R::Block];

    #[inline(always)]
    fn deref(&self) -> &[R::Block] {
        Block::view(&self.0[self.aligned()])
    }
}

impl<R: Ring> DerefMut for Storage<R> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [R::Block] {
        let aligned = self.aligned();
        Block::view_mut(&mut self.0[aligned])
    }
}

impl<R: Ring> Clone for Storage<R> {
    fn clone(&self) -> Self {
        let mut copy = Self::zero();
        copy.copy_from_slice(self);
        copy
    }
}

impl<R: Ring> Drop for Storage<R> {
    fn drop(&mut self) {
        self.wipe();
        Spare::give_back(core::mem::take(&mut self.0));
    }
}
