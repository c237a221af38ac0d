//! The check that a back end passes before its first use.

use super::Unit;
use crate::block::Block;
use crate::kernel::{Pointwise, Transform};
use crate::{LedgerRing, Poly, Ring, Scalar};

/// Squares c·(1 + X + … + X^255), whose coefficient k is known to be c²·(2k + 2 − 256), and then
/// subtracts that answer. This runs both transforms, the product and a pointwise kernel.
pub(super) fn holds(unit: Unit) -> bool {
    type R = LedgerRing;
    let kernels = R::kernels();
    let c = -Scalar::<R>::from(0x5a5a_5a5a_5a5a_5a5a_5a5a_5a5a_i128);
    let step = c * c + c * c;
    let mut coefficient = -step * Scalar::from(R::DEGREE as i64 / 2);
    let answer = Poly::from_fn(|_| {
        coefficient += step;
        coefficient
    });

    let (mut input, mut square) = (Poly::from_fn(|_| c), Poly::<R>::zero());
    (kernels.transform)(unit, Transform::ToSlots, &mut input.blocks);
    (kernels.dot)(unit, &mut square.blocks, &[(&input.blocks, &input.blocks)]);
    (kernels.transform)(unit, Transform::ToCoefficients, &mut square.blocks);
    (kernels.pointwise)(unit, Pointwise::Sub, &mut square.blocks, &answer.blocks);
    square.blocks.iter().all(|block| (0..8).all(|lane| block.get(lane) == 0))
}
