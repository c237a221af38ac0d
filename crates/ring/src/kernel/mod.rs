//! The loops that do the work, each written once for every ring and back end.

mod ntt;
mod pointwise;
mod product;
#[cfg(test)]
mod tests;

pub(crate) use ntt::Transform;
pub(crate) use pointwise::Pointwise;
pub(crate) use product::Term;

use crate::Ring;
use crate::backend::Unit;
use crate::block::{Block, LANES};
use crate::tables::Multiplier;

/// The arithmetic of ring `R` under back end `S`.
type LanesOf<S, R> = <<R as Ring>::Block as Block>::Lanes<S, R>;

/// The blocks of one element.
type Blocks<R> = [<R as Ring>::Block];

/// A ring's tables and entry points. Calling through these pointers compiles the kernels once, in
/// the crate that defines the ring, and not again in each that uses it.
pub struct Kernels<R: Ring> {
    forward: &'static [Multiplier],
    inverse: &'static [Multiplier],
    pub(crate) transform: fn(Unit, Transform, &mut Blocks<R>),
    pub(crate) pointwise: fn(Unit, Pointwise, &mut Blocks<R>, &Blocks<R>),
    pub(crate) dot: fn(Unit, &mut Blocks<R>, &[Term<'_, R>]),
}

impl<R: Ring> Kernels<R> {
    /// Takes the tables that the ring's shape derived.
    pub const fn new(forward: &'static [Multiplier], inverse: &'static [Multiplier]) -> Self {
        Self {
            forward,
            inverse,
            transform: ntt::run::<R>,
            pointwise: pointwise::run::<R>,
            dot: product::run::<R>,
        }
    }
}

/// Pairs of blocks in one element.
const fn pairs<R: Ring>() -> usize {
    R::DEGREE / (2 * LANES)
}

/// The entries of a table for one of the three layers that work within a pair of blocks.
#[inline(always)]
fn inner_layer<R: Ring>(table: &[Multiplier], layer: usize) -> &[Multiplier] {
    &table[(2 + layer) * pairs::<R>()..][..pairs::<R>()]
}

/// For slots of degree two: each one's root from the forward table, or its inverse from the other.
#[inline(always)]
fn slot_roots<R: Ring>(table: &[Multiplier]) -> &[Multiplier] {
    inner_layer::<R>(table, 2)
}

/// What every kernel asserts of its result.
fn is_canonical<R: Ring>(blocks: &Blocks<R>) -> bool {
    let below_q = |block: &R::Block| (0..LANES).all(|lane| block.get(lane) < R::MODULUS);
    blocks.iter().all(below_q)
}
