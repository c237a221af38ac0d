//! Sums of products in slot form, with one reduction for the whole sum.

use super::{Blocks, LanesOf, is_canonical, pairs, slot_roots};
use crate::Ring;
use crate::backend::{Job, Simd, Unit};
use crate::lanes::{Lanes, MAX_TERMS};
use crate::tables::Multiplier;

/// The two factors of one product.
pub(crate) type Term<'a, R> = (&'a Blocks<R>, &'a Blocks<R>);

/// Adds the sum of the products to `total`.
pub(super) fn run<R: Ring>(unit: Unit, total: &mut Blocks<R>, terms: &[Term<'_, R>]) {
    for terms in terms.chunks(MAX_TERMS) {
        unit.run(Work::<R> { total, terms });
    }
    debug_assert!(is_canonical::<R>(total));
}

struct Work<'a, R: Ring> {
    total: &'a mut Blocks<R>,
    terms: &'a [Term<'a, R>],
}

impl<R: Ring> Job for Work<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self) {
        let totals = &mut self.total.as_chunks_mut().0[..pairs::<R>()];
        let roots = slot_roots::<R>(R::kernels().forward);
        for (at, (total, roots)) in totals.iter_mut().zip(roots).enumerate() {
            for part in 0..LanesOf::<S, R>::PARTS {
                add_products::<R, LanesOf<S, R>>(total, self.terms, roots, at, part);
            }
        }
    }
}

/// One part of pair `at`, through all the terms.
///
/// Modulo X² − r, (a₀ + a₁X)(b₀ + b₁X) = a₀b₀ + r·a₁b₁ + (a₀b₁ + a₁b₀)X, and the last sum is
/// (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁ (Karatsuba). Slots of degree one need only a₀b₀ and a₁b₁.
#[inline(always)]
fn add_products<R: Ring, L: Lanes<Block = R::Block>>(
    total: &mut [R::Block; 2],
    terms: &[Term<'_, R>],
    roots: &Multiplier,
    at: usize,
    part: usize,
) {
    let quadratic = R::SLOTS < R::DEGREE;
    let [mut evens, mut odds, mut both] = [L::zero_sum(); 3];
    for (a, b) in terms {
        let (a, b) = (&a[..2 * pairs::<R>()], &b[..2 * pairs::<R>()]);
        // Neither side need fit in the nearer caches, and the hardware follows only a few streams.
        if part == 0 && at + 1 < pairs::<R>() {
            L::prefetch(&a[2 * at + 2]);
            L::prefetch(&a[2 * at + 3]);
            L::prefetch(&b[2 * at + 2]);
            L::prefetch(&b[2 * at + 3]);
        }
        let (a0, a1) = (L::load(&a[2 * at], part), L::load(&a[2 * at + 1], part));
        let (b0, b1) = (L::load(&b[2 * at], part), L::load(&b[2 * at + 1], part));
        evens = L::accumulate(evens, a0.canonical_factor(), b0.canonical_factor());
        odds = L::accumulate(odds, a1.canonical_factor(), b1.canonical_factor());
        if quadratic {
            both = L::accumulate(both, a0.add(a1).factor(), b0.add(b1).factor());
        }
    }
    let [even, odd] = total;
    let even_total = L::load(even, part).add(L::reduce(evens));
    if quadratic {
        even_total.add(L::reduce(odds).times(roots, part)).canonical(16).store(even, part);
        odds = L::sub_sums(L::sub_sums(both, evens), odds);
    } else {
        even_total.canonical(8).store(even, part);
    }
    L::load(odd, part).add(L::reduce(odds)).canonical(8).store(odd, part);
}
