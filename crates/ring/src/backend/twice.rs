//! Two registers as one vector.

use super::simd::{Doubles, Simd};
use crate::block::LANES;

/// Each operation is issued for both registers in turn. A CPU looks only some dozens of instructions
/// ahead, so this fills the waits of one long chain of operations with another.
#[derive(Clone, Copy)]
pub(crate) struct Twice<S>(pub(crate) S, pub(crate) S);

macro_rules! on_both {
    ($($method:ident($($operand:ident),*);)*) => {$(
        #[inline(always)]
        fn $method(self, $($operand: Self),*) -> Self {
            Self(self.0.$method($($operand.0),*), self.1.$method($($operand.1),*))
        }
    )*};
}

impl<S: Simd> Simd for Twice<S> {
    type Factor = [S::Factor; 2];

    const LANES: usize = 2 * S::LANES;
    const BIAS: [u64; 2] = S::BIAS;

    on_both! {
        add(other);
        sub(other);
        and(other);
        carry();
        if_negative(negative, otherwise);
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(S::splat(word), S::splat(word))
    }

    #[inline(always)]
    fn load(words: &[u64; LANES], part: usize) -> Self {
        Self(S::load(words, 2 * part), S::load(words, 2 * part + 1))
    }

    #[inline(always)]
    fn store(self, words: &mut [u64; LANES], part: usize) {
        self.0.store(words, 2 * part);
        self.1.store(words, 2 * part + 1);
    }

    #[inline(always)]
    fn factor(self) -> Self::Factor {
        [self.0.factor(), self.1.factor()]
    }

    #[inline(always)]
    fn biased_mul_add([low, high]: [Self; 2], a: Self::Factor, b: Self::Factor) -> [Self; 2] {
        let first = S::biased_mul_add([low.0, high.0], a[0], b[0]);
        let second = S::biased_mul_add([low.1, high.1], a[1], b[1]);
        [Self(first[0], second[0]), Self(first[1], second[1])]
    }
}

impl<S: Doubles> Doubles for Twice<S> {
    on_both! {
        float_add(other);
        float_sub(other);
        fused(factor, addend);
        fused_from(factor, minuend);
        below_zero();
        or(other);
        xor(other);
    }
}
