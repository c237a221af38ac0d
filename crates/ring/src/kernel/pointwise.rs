//! Maps that treat each coefficient alone, and so serve both forms.

use super::{Blocks, LanesOf, is_canonical};
use crate::Ring;
use crate::backend::{Job, Simd, Unit};
use crate::lanes::Lanes;

/// What to do to each coefficient x, given the matching y.
#[derive(Clone, Copy)]
pub(crate) enum Pointwise {
    Add,
    Sub,
    Mul,
}

/// The operands repeat if they are fewer than the targets.
pub(super) fn run<R: Ring>(
    unit: Unit,
    operation: Pointwise,
    targets: &mut Blocks<R>,
    operands: &Blocks<R>,
) {
    unit.run(Work::<R> { operation, targets, operands });
    debug_assert!(is_canonical::<R>(targets));
}

struct Work<'a, R: Ring> {
    operation: Pointwise,
    targets: &'a mut Blocks<R>,
    operands: &'a Blocks<R>,
}

impl<R: Ring> Job for Work<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self) {
        for (xs, ys) in self.targets.iter_mut().zip(self.operands.iter().cycle()) {
            apply::<LanesOf<S, R>>(self.operation, xs, ys);
        }
    }
}

#[inline(always)]
fn apply<L: Lanes>(operation: Pointwise, xs: &mut L::Block, ys: &L::Block) {
    for part in 0..L::PARTS {
        let (x, y) = (L::load(xs, part), L::load(ys, part));
        let result = match operation {
            Pointwise::Add => x.add(y).canonical(2),
            Pointwise::Sub => x.sub(y, 1).canonical(2),
            Pointwise::Mul => {
                let product = L::accumulate(L::zero_sum(), x.factor(), y.factor());
                L::reduce(product).canonical(8)
            }
        };
        result.store(xs, part);
    }
}
