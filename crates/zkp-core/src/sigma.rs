//! The first of the last three moves, as a function of a mask or of a response.
//!
//! The prover evaluates it at its mask y. The verifier evaluates it at z = y + c·w, and gets the
//! same exactly if w zeroes every linear equation and the quadratic.

use alloc::vec::Vec;

use pqtadl_ring::Vector;

use crate::form::Sign;
use crate::head::{ProofHead, commitment_key};
use crate::point::{Point, Scale};
use crate::security::FOLDS;
use crate::{Quadratic, Short, Slots, Statement};

/// A statement, reduced to linear equations and at most one quadratic.
pub(crate) struct Sigma<'a> {
    pub(crate) statement: &'a Statement<'a>,
    pub(crate) head: Option<ProofHead>,
}

impl Sigma<'_> {
    /// The point of a mask or a response. A message is the form t − Bᵀr, in the randomness r.
    pub(crate) fn point(&self, vector: &[Short], scale: Scale) -> Point {
        let (shorts, randomness) = vector.split_at(self.statement.short_vars().count());
        let mut point = Point::empty(scale);
        point.randomness = randomness.iter().map(Short::to_slots).collect();
        let committed = self.head.iter().flat_map(|head| &head.commitment.messages).enumerate();
        let messages: Vec<_> = committed.map(|(index, t)| opened(&point, index, t)).collect();
        let mut messages = messages.into_iter();
        point.assign(self.statement, &mut shorts.iter().map(Short::to_slots), &mut messages);
        point.masks = messages.collect();
        point
    }

    /// Appends the values of the linear equations: the statement's, then the Ajtai part's, then
    /// any linear folds.
    pub(crate) fn linear_values(&self, point: &Point, out: &mut Vec<u8>) {
        self.statement.linear.iter().for_each(|equation| point.form(equation).encode(out));
        let Some(head) = &self.head else { return };
        for (row, t) in head.commitment.binding.iter().enumerate() {
            let shorts = self.statement.short_vars().map(|var| point.get(var));
            let committed: Vec<_> = shorts.chain(&point.randomness).collect();
            let key = commitment_key().binding_matrix().row(row).first(committed.len());
            let mut sum = point.sum();
            sum.products(Sign::Plus, key.entries().zip(committed));
            sum.constant(Sign::Minus, t);
            sum.finish().encode(out);
        }
        if self.quadratic().is_none() {
            linear_folds(self.statement, head, point).encode(out);
        }
    }

    pub(crate) fn quadratic(&self) -> Option<Combined<'_>> {
        let head = self.head.as_ref().filter(|head| !head.weights.is_empty())?;
        Some(Combined { statement: self.statement, head })
    }
}

/// Message `index` of the BDLOP part, whose commitment is t.
fn opened(point: &Point, index: usize, t: &Slots) -> Slots {
    let key = commitment_key().message_matrix().row(index).first(point.randomness.len());
    let mut sum = point.sum();
    sum.constant(Sign::Plus, t);
    sum.products(Sign::Minus, key.entries().zip(&point.randomness));
    sum.finish()
}

/// Each fold less its claimed value, leaving out products.
fn linear_folds(statement: &Statement<'_>, head: &ProofHead, point: &Point) -> Vector<Slots> {
    let scalars: Vec<_> = statement.folded().map(|eq| point.form(&eq.linear)).collect();
    let less_claim = |(fold, h): (&crate::fold::Fold, _)| {
        let mut sum = point.sum();
        sum.element(Sign::Plus, &fold.at(statement, point, &scalars));
        sum.constant(Sign::Minus, h);
        sum.finish()
    };
    head.folds.iter().zip(&head.folded).map(less_claim).collect()
}

/// Step 4: the one quadratic Q = L + B, a weighted sum of the folds and the ring equations.
///
/// At z = y + c·w, c·L(z) + B(z, z) = c²·Q(w) + c·(the cross term) + B(y, y). The prover commits to
/// the cross term before it sees c, so the identity fails unless Q(w) = 0.
pub(crate) struct Combined<'a> {
    statement: &'a Statement<'a>,
    head: &'a ProofHead,
}

impl Combined<'_> {
    fn linear(&self, point: &Point) -> Slots {
        let products = self.statement.products.iter().map(|eq| point.form(&eq.linear));
        let folds = linear_folds(self.statement, self.head, point);
        let values: Vec<_> = folds.into_iter().chain(products).collect();
        Slots::dot(self.head.weights.iter().zip(&values))
    }

    /// Σ B(a, b) over the pairs of points.
    fn bilinear(&self, pairs: &[(&Point, &Point)]) -> Slots {
        let value = |equation: &Quadratic<'_>| {
            Slots::dot(pairs.iter().flat_map(|(a, b)| a.factors(equation, b)))
        };
        let folded = self.statement.folded().enumerate().filter(|(_, eq)| !eq.products.is_empty());
        let folded: Vec<_> = folded.map(|(at, equation)| (at, value(equation))).collect();
        let folds =
            self.head.folds.iter().map(|fold| {
                Slots::dot(folded.iter().map(|(at, value)| (&fold.weights[*at], value)))
            });
        let values: Vec<_> = folds.chain(self.statement.products.iter().map(value)).collect();
        debug_assert_eq!(values.len(), FOLDS + self.statement.products.len());
        Slots::dot(self.head.weights.iter().zip(&values))
    }

    /// The cross term is committed to in the BDLOP part, after every other message.
    fn cross_index(&self) -> usize {
        self.head.commitment.messages.len()
    }

    /// The prover's commitment to the cross term L(y) + B(y, w) + B(w, y).
    pub(crate) fn commit_cross_term(&self, y: &Point, w: &Point) -> Slots {
        let cross = self.linear(y) + &self.bilinear(&[(y, w), (w, y)]);
        let t = commitment_key().commit_message(self.cross_index(), &cross, &w.randomness);
        t.expect("the randomness has a part for the cross term")
    }

    /// Appends the cross term's commitment t, and c·L + B less the cross term as t opens it.
    /// At a mask there is no c.
    pub(crate) fn masked(&self, point: &Point, c: Option<&Slots>, t: &Slots, out: &mut Vec<u8>) {
        let mut value = self.bilinear(&[(point, point)]) - &opened(point, self.cross_index(), t);
        if let Some(c) = c {
            value.add_dot([(c, &self.linear(point))]);
        }
        t.encode(out);
        value.encode(out);
    }
}
