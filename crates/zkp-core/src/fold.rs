//! Step 3: folding every equation over Z_q into one ring element's constant coefficient.

use alloc::vec;
use alloc::vec::Vec;

use pqtadl_ring::Ring;
use pqtadl_ring::secret::sign_mask;
use pqtadl_sampling::Projection;
use rand_core::Rng;

use crate::form::Sign;
use crate::gadgets::low_word;
use crate::point::Point;
use crate::security::{FOLD_WEIGHT_BITS, FOLDS};
use crate::{DEGREE, LedgerRing, Poly, Scalar, Short, Slots, Statement};

/// One fold's weights, each ready to multiply. With γ the weights of the projection's rows:
///
/// h = g + conj(γ)·(y₃ − z₃) + Σ conj(γᵀR)ᵢ·(projected)ᵢ + Σ γ′·(scalar) + Σ conj(γ″)·(integer),
///
/// where γ″ has no constant coefficient. If every equation holds, then h has none either.
///
/// An expression adds conj(W)·(its value). Coefficient j of W is the sum of the weights that
/// coefficient j of the expression has: in γᵀR if it is projected, and in each equation that names it.
pub(crate) struct Fold {
    /// Which mask g is this fold's.
    index: usize,
    mask_weight: Slots,
    /// conj(γ)·z₃, less the weighted constants of the equations between numbers.
    subtracted: Slots,
    projected_weights: Vec<Slots>,
    integer_weights: Vec<Slots>,
    /// One for each of [`Statement::folded`].
    pub(crate) weights: Vec<Slots>,
}

/// A weight is combined with R in two halves, so that sums fit in 64 bits.
const HALF: u32 = FOLD_WEIGHT_BITS / 2;

fn draw_weights(count: usize, rng: &mut impl Rng) -> Vec<u128> {
    let mut bytes = vec![[0; FOLD_WEIGHT_BITS as usize / 8]; count];
    rng.fill_bytes(bytes.as_flattened_mut());
    let weight =
        |[low @ .., high]: [u8; 9]| u128::from(high) << 64 | u128::from(u64::from_le_bytes(low));
    bytes.into_iter().map(weight).collect()
}

/// A public integer of magnitude below q.
#[inline(always)]
fn scalar(value: i128) -> Scalar {
    // The sign is random, so a branch on it would be dear. This mask cannot become one.
    let negative = i128::from(sign_mask(low_word((value >> 64).cast_unsigned()).cast_signed()));
    let lifted = value + (negative & LedgerRing::MODULUS.cast_signed());
    Scalar::new(lifted.cast_unsigned()).expect("weights and their sums are below 2^81")
}

/// conj(weights): multiplying by it puts the inner product in the constant coefficient.
#[inline(always)]
fn conjugated(weight: impl Fn(usize) -> i128) -> Poly {
    let mut poly = Poly::from_fn(|i| scalar(-weight((DEGREE - i) % DEGREE)));
    poly.set(0, scalar(weight(0)));
    poly
}

/// [`conjugated`], for one fold's weights of some columns of R. Each weight is two sums of halves.
fn conjugated_sums(sums: &[[i64; 4]; DEGREE], fold: usize) -> Poly {
    let negated = |[low, high]: [i64; 2]| [low.wrapping_neg(), high.wrapping_neg()];
    let halves = |i: usize| negated(sums[(DEGREE - i) % DEGREE].as_chunks().0[fold]);
    let mut poly = Poly::from_halves::<HALF>(halves);
    poly.set(0, -poly.get(0));
    poly
}

impl Fold {
    /// Both folds. For each in turn it draws 256 weights for z₃, 255 for each integer, one for each
    /// scalar, one for each number, and one for each coefficient outside a range.
    pub(crate) fn draw(
        statement: &Statement<'_>,
        projection: &Projection,
        z3: &Short,
        rng: &mut impl Rng,
    ) -> [Self; FOLDS] {
        let of_integers = (DEGREE - 1) * statement.integers.len();
        let outside: usize = statement.supports.iter().map(|(_, range)| DEGREE - range.len()).sum();
        let others = statement.scalars.len() + statement.numbers.len() + outside;
        let count = Projection::ROWS + of_integers + others;
        let weights: [_; FOLDS] = core::array::from_fn(|_| draw_weights(count, rng));
        let halves = |row: usize| {
            let half = |i: usize| {
                weights[i / 2][row] >> (HALF * u32::from(i % 2 == 1)) & ((1 << HALF) - 1)
            };
            core::array::from_fn(|i| low_word(half(i)).cast_signed())
        };
        let combined = projection.combine_rows(&core::array::from_fn(halves));
        let (vars, expressions) =
            combined.as_chunks().0.split_at(statement.projected_vars().count());
        let z3 = z3.to_slots();

        core::array::from_fn(|index| {
            let (gamma, rest) = weights[index].split_at(Projection::ROWS);
            let (integers, rest) = rest.split_at(of_integers);
            let (scalars, rest) = rest.split_at(statement.scalars.len());
            let of_columns = |sums: &[[i64; 4]; DEGREE]| conjugated_sums(sums, index);
            let of_integer = |w: &[u128]| conjugated(|i| if i == 0 { 0 } else { w[i - 1] as i128 });
            let mask_weight = conjugated(|i| gamma[i] as i128).into_slots();

            let mut gathered = Gathered::new(statement, rest);
            let named = statement.projected_expressions.iter().flat_map(|group| &group.vars);
            for (of, sums) in named.zip(expressions) {
                let sum = gathered.of(of.0);
                *sum = Some(plus(of_columns(sums), sum.take()));
            }
            // Each weight is transformed as soon as it is made, while it is in the cache.
            let of_var = |(sums, more)| plus(of_columns(sums), more).into_slots();
            let scalars = scalars.iter().map(|&w| Slots::constant(scalar(w as i128)));
            let expressions = statement.unshared(gathered.expressions);
            let expressions = expressions.map(|sum| sum.map_or_else(Slots::zero, Poly::into_slots));
            Self {
                index,
                subtracted: &mask_weight * &z3 - &Slots::constant(gathered.constant),
                mask_weight,
                projected_weights: vars.iter().zip(gathered.vars).map(of_var).collect(),
                integer_weights: integers
                    .chunks_exact(DEGREE - 1)
                    .map(of_integer)
                    .map(Poly::into_slots)
                    .collect(),
                weights: scalars.chain(expressions).collect(),
            }
        })
    }

    /// The fold at a point, given the values there of [`Statement::folded`].
    pub(crate) fn at(&self, statement: &Statement<'_>, point: &Point, scalars: &[Slots]) -> Slots {
        let projected = statement.projected_vars().map(|var| point.get(var));
        let integers = statement.integers.iter().map(|&var| point.get(var));
        let mut sum = point.sum();
        sum.element(Sign::Plus, &point.masks[1 + self.index]);
        sum.products(Sign::Plus, [(&self.mask_weight, &point.masks[0])]);
        sum.constant(Sign::Minus, &self.subtracted);
        sum.products(Sign::Plus, self.projected_weights.iter().zip(projected));
        sum.products(Sign::Plus, self.integer_weights.iter().zip(integers));
        sum.products(Sign::Plus, self.weights.iter().zip(scalars));
        sum.finish()
    }
}

fn plus(weight: Poly, more: Option<Poly>) -> Poly {
    more.iter().fold(weight, |sum, more| sum + more)
}

/// One fold's conj(W), for each projected variable and each expression that has any.
struct Gathered<'s> {
    shared: &'s [Option<usize>],
    vars: Vec<Option<Poly>>,
    expressions: Vec<Option<Poly>>,
    /// The weighted sum of the numbers' constants.
    constant: Scalar,
}

impl<'s> Gathered<'s> {
    /// What the numbers and the ranges contribute, under these weights.
    fn new(statement: &'s Statement<'_>, drawn: &[u128]) -> Self {
        let vars = vec![None; statement.projected_vars().count()];
        let expressions = vec![None; statement.expressions.len()];
        let mut all = Self { shared: &statement.shared, vars, expressions, constant: Scalar::ZERO };
        let mut drawn = drawn.iter().map(|&w| scalar(w.cast_signed()));
        for (number, weight) in statement.numbers.iter().zip(&mut drawn) {
            number.for_each_coefficient(weight, |of, place, weight| all.add(of, place, weight));
            all.constant += weight * number.constant;
        }
        for (of, range) in &statement.supports {
            let outside = (0..DEGREE).filter(|place| !range.contains(place));
            outside.zip(&mut drawn).for_each(|(place, weight)| all.add(of.0, place, weight));
        }
        all
    }

    fn of(&mut self, expression: usize) -> &mut Option<Poly> {
        match self.shared[expression] {
            Some(var) => &mut self.vars[var],
            None => &mut self.expressions[expression],
        }
    }

    /// Adds conj(weight·X^place), which is −weight·X^(256 − place) past the constant.
    #[inline]
    fn add(&mut self, expression: usize, place: usize, weight: Scalar) {
        let (sum, at) =
            (self.of(expression).get_or_insert_with(Poly::zero), (DEGREE - place) % DEGREE);
        sum.set(at, if place == 0 { sum.get(at) + weight } else { sum.get(at) - weight });
    }
}
