//! The border between secret and public, and helpers that keep secrets out of branches.

use core::hint::black_box;

use subtle::Choice;

/// Marks the place where a secret becomes public, and says why that is safe.
///
/// It does nothing, unless a checking tool observes it through the `ct-check` feature.
#[inline(always)]
pub fn declassify<T: Copy>(mut value: T, reason: &'static str) -> T {
    declassify_slice(core::slice::from_mut(&mut value), reason);
    value
}

/// [`declassify`] for a whole buffer.
#[inline(always)]
pub fn declassify_slice<T: Copy>(_values: &mut [T], _reason: &'static str) {
    #[cfg(feature = "ct-check")]
    if let Some(observer) = OBSERVER.get() {
        observer(_values.as_mut_ptr().cast(), size_of_val(_values));
    }
}

/// [`declassify`] for a verdict that is about to decide a branch.
#[inline(always)]
pub fn reveal(choice: Choice, reason: &'static str) -> bool {
    declassify(choice.unwrap_u8(), reason) == 1
}

/// Whether a ≤ b, without a branch.
#[inline]
pub fn at_most(a: u128, b: u128) -> Choice {
    Choice::from(u8::from(!b.overflowing_sub(a).1))
}

/// All ones if the value is negative, else zero. The barrier hides from the compiler that there
/// are only two cases, so that it cannot turn the mask's use into a branch.
#[inline(always)]
pub fn sign_mask(value: i64) -> i64 {
    black_box(value >> 63)
}

/// All ones if the choice is set, else zero.
#[inline(always)]
pub fn mask(choice: Choice) -> u64 {
    u64::from(choice.unwrap_u8()).wrapping_neg()
}

/// Overwrites a buffer at the speed of `memset`, with a store that the compiler must keep.
#[inline]
pub fn wipe<T: Copy>(values: &mut [T], zero: T) {
    values.fill(zero);
    zeroize::optimization_barrier(values);
}

#[cfg(feature = "ct-check")]
static OBSERVER: once_cell::race::OnceBox<fn(*mut u8, usize)> = once_cell::race::OnceBox::new();

/// Has `observer` called with the address and length of whatever is declassified from now on.
/// Only the first call in a process counts.
#[cfg(feature = "ct-check")]
pub fn observe(observer: fn(*mut u8, usize)) {
    OBSERVER.get_or_init(|| alloc::boxed::Box::new(observer));
}
