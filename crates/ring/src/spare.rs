//! Wiped buffers, kept for the next element.
//!
//! A proof makes and drops thousands of elements. A buffer that was just wiped is already zero and
//! in the cache, so using it again saves both the allocation and its clearing.

use alloc::boxed::Box;
use alloc::vec;

/// A word whose buffers may be kept.
pub trait Spare: Copy + Default {
    /// A buffer of zeros.
    #[inline]
    fn zeros(len: usize) -> Box<[Self]> {
        vec![Self::default(); len].into()
    }

    /// Takes a buffer that holds only zeros.
    #[inline]
    #[allow(clippy::boxed_local)] // Where it is kept, it is kept as the box.
    fn give_back(_wiped: Box<[Self]>) {}
}

impl Spare for u16 {}

impl Spare for u32 {}

#[cfg(not(feature = "std"))]
impl Spare for u64 {}

#[cfg(feature = "std")]
mod per_thread {
    use alloc::vec::Vec;
    use core::cell::RefCell;

    use super::*;

    /// The most bytes that a thread keeps. They cover the largest of a cell's proofs.
    const MOST_BYTES: usize = 4 << 20;

    std::thread_local! {
        /// All of one length.
        static KEPT: RefCell<Vec<Box<[u64]>>> = const { RefCell::new(Vec::new()) };
    }

    impl Spare for u64 {
        fn zeros(len: usize) -> Box<[u64]> {
            let kept = KEPT.try_with(|kept| kept.borrow_mut().pop_if(|last| last.len() == len));
            kept.ok().flatten().unwrap_or_else(|| vec![0; len].into())
        }

        fn give_back(wiped: Box<[u64]>) {
            // While the thread is ending there is no list, and the buffer is freed.
            _ = KEPT.try_with(|kept| {
                let kept = &mut *kept.borrow_mut();
                if kept.last().is_some_and(|last| last.len() != wiped.len()) {
                    kept.clear();
                }
                if (kept.len() + 1) * size_of_val(&*wiped) <= MOST_BYTES {
                    kept.push(wiped);
                }
            });
        }
    }

    #[test]
    fn buffers_come_back_by_length_and_up_to_the_cap() {
        let kept = || KEPT.with_borrow(Vec::len);
        (0..3).for_each(|_| u64::give_back(vec![0; MOST_BYTES / 16].into()));
        assert_eq!((u64::zeros(5).len(), kept()), (5, 2));
        assert_eq!((u64::zeros(MOST_BYTES / 16).len(), kept()), (MOST_BYTES / 16, 1));
        u64::give_back(vec![0; 5].into());
        assert_eq!((u64::zeros(5).len(), kept()), (5, 0));
    }
}
