//! Evaluating forms and quadratics.
//!
//! A form k + Σ aᵢwᵢ is evaluated homogeneously, as k·c + Σ aᵢzᵢ. At the witness c is 1, at a
//! mask it is 0, and at a response z = y + c·w it is the challenge. So the value at z is the value
//! at y plus c times the value at w.

use alloc::vec::Vec;

use pqtadl_ring::Vector;

use crate::form::{Sign, Summand};
use crate::statement::Source;
use crate::{Form, Quadratic, Slots, Statement, Var};

/// What constants are multiplied by.
pub(crate) enum Scale {
    Zero,
    One,
    Challenge { c: Slots, negated: Slots },
}

impl Scale {
    pub(crate) fn challenge(c: Slots) -> Self {
        Self::Challenge { negated: -&c, c }
    }
}

/// A value for every variable of a statement.
pub(crate) struct Point {
    scale: Scale,
    values: Vec<Slots>,
    /// For the variables that are the left factor of an inner product.
    conjugates: Vec<Option<Slots>>,
    /// The commitment's randomness.
    pub(crate) randomness: Vector<Slots>,
    /// y₃, and then g for each fold.
    pub(crate) masks: Vec<Slots>,
}

impl Point {
    /// A point to which the variables' values are then pushed in order.
    pub(crate) fn empty(scale: Scale) -> Self {
        let (values, conjugates) = (Vec::new(), Vec::new());
        Self { scale, values, conjugates, randomness: Vector::zero(0), masks: Vec::new() }
    }

    pub(crate) fn push(&mut self, value: Slots) {
        self.values.push(value);
    }

    /// Gives every variable its value: short ones and messages take the next of theirs.
    pub(crate) fn assign(
        &mut self,
        statement: &Statement<'_>,
        shorts: &mut impl Iterator<Item = Slots>,
        messages: &mut impl Iterator<Item = Slots>,
    ) {
        for source in &statement.sources {
            let value = match source {
                Source::Short | Source::Slack { .. } | Source::Bit { .. } => shorts.next(),
                Source::Message => messages.next(),
                Source::Defined(form) => Some(self.form(form)),
                Source::Conjugate(var) => Some(self.get(*var).conjugate()),
            };
            self.push(value.expect("the parameters count the statement's own variables"));
        }
        self.conjugate(statement);
    }

    /// Readies the point for [`factors`](Self::factors), once every value is in.
    pub(crate) fn conjugate(&mut self, statement: &Statement<'_>) {
        self.conjugates.resize(self.values.len(), None);
        let products = statement.folded().chain(&statement.products);
        for product in products.flat_map(|equation| &equation.products) {
            if product.conjugate_left {
                let value = &self.values[product.left.0];
                self.conjugates[product.left.0].get_or_insert_with(|| value.conjugate());
            }
        }
    }

    pub(crate) fn get(&self, var: Var) -> &Slots {
        &self.values[var.0]
    }

    pub(crate) fn sum(&self) -> Sum<'_> {
        let (added, subtracted, constants) = Default::default();
        Sum { scale: &self.scale, total: Slots::zero(), added, subtracted, constants }
    }

    pub(crate) fn form(&self, form: &Form<'_>) -> Slots {
        let mut sum = self.sum();
        for (sign, summand) in &form.summands {
            match summand {
                Summand::Constant(constant) => sum.constant(*sign, &constant.value),
                Summand::Var(var) => sum.element(*sign, self.get(*var)),
                Summand::Product(constant, var) => {
                    sum.products(*sign, [(&*constant.value, self.get(*var))]);
                }
                Summand::Line(line, vars) => {
                    sum.products(*sign, line.entries().zip(vars.iter().map(|&var| self.get(var))));
                }
            }
        }
        sum.finish()
    }

    /// A whole quadratic, at the witness.
    pub(crate) fn quadratic(&self, quadratic: &Quadratic<'_>) -> Slots {
        let mut value = self.form(&quadratic.linear);
        if !quadratic.products.is_empty() {
            value.add_dot(self.factors(quadratic, self));
        }
        value
    }

    /// The products of a quadratic, with left factors from this point and right ones from another.
    pub(crate) fn factors<'p>(
        &'p self,
        quadratic: &'p Quadratic<'_>,
        right: &'p Self,
    ) -> impl Iterator<Item = (&'p Slots, &'p Slots)> {
        quadratic.products.iter().map(|product| {
            let left = match &self.conjugates[product.left.0] {
                Some(conjugate) if product.conjugate_left => conjugate,
                _ => self.get(product.left),
            };
            (left, right.get(product.right))
        })
    }
}

/// Gathers the summands of a sum, so that all its products share one reduction.
pub(crate) struct Sum<'a> {
    scale: &'a Scale,
    total: Slots,
    added: Vec<(&'a Slots, &'a Slots)>,
    subtracted: Vec<(&'a Slots, &'a Slots)>,
    /// Those that a challenge multiplies.
    constants: Vec<(Sign, &'a Slots)>,
}

impl<'a> Sum<'a> {
    /// A public constant, times the point's scale.
    pub(crate) fn constant(&mut self, sign: Sign, constant: &'a Slots) {
        match self.scale {
            Scale::Zero => {}
            Scale::One => self.element(sign, constant),
            Scale::Challenge { .. } => self.constants.push((sign, constant)),
        }
    }

    pub(crate) fn element(&mut self, sign: Sign, element: &Slots) {
        match sign {
            Sign::Plus => self.total += element,
            Sign::Minus => self.total -= element,
        }
    }

    pub(crate) fn products(
        &mut self,
        sign: Sign,
        products: impl IntoIterator<Item = (&'a Slots, &'a Slots)>,
    ) {
        match sign {
            Sign::Plus => self.added.extend(products),
            Sign::Minus => self.subtracted.extend(products),
        }
    }

    pub(crate) fn finish(mut self) -> Slots {
        // A constant can join either list, by the sign of its challenge, so it starts neither.
        if let Scale::Challenge { c, negated } = self.scale {
            let (side, list) = match self.subtracted.is_empty() {
                true => (Sign::Plus, &mut self.added),
                false => (Sign::Minus, &mut self.subtracted),
            };
            let scaled = |&(sign, constant)| (constant, if sign == side { c } else { negated });
            list.extend(self.constants.iter().map(scaled));
        }
        if !self.subtracted.is_empty() {
            self.total -= &Slots::dot(self.subtracted);
        }
        if !self.added.is_empty() {
            self.total.add_dot(self.added);
        }
        self.total
    }
}
