//! The one encoding of a whole statement, which the transcript holds.
//!
//! Every list starts with its length and every choice with a tag, all as 64-bit words, so no two
//! statements share an encoding.

use alloc::vec::Vec;
use core::ops::Range;

use crate::form::{Origin, Summand};
use crate::number::Digits;
use crate::statement::{Bounded, Source};
use crate::transcript::length;
use crate::{Constant, Expression, Form, Number, Quadratic, Statement, Var};

pub(crate) trait Describe {
    fn describe(&self, out: &mut Vec<u8>);
}

macro_rules! describe {
    ($out:ident: $($part:expr),*) => {{ $($part.describe($out);)* }};
}

impl Describe for usize {
    fn describe(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&length(*self));
    }
}

impl Describe for u128 {
    fn describe(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_le_bytes());
    }
}

impl Describe for Var {
    fn describe(&self, out: &mut Vec<u8>) {
        self.0.describe(out);
    }
}

impl<T: Describe> Describe for Vec<T> {
    fn describe(&self, out: &mut Vec<u8>) {
        self.len().describe(out);
        self.iter().for_each(|item| item.describe(out));
    }
}

impl Describe for Constant<'_> {
    fn describe(&self, out: &mut Vec<u8>) {
        match self.origin {
            Origin::Element => {
                0usize.describe(out);
                self.value.encode(out);
            }
            Origin::Scalar(scalar) => describe!(out: 1usize, scalar.value()),
            Origin::Entry(line) => describe!(out: 2usize, line),
        }
    }
}

impl Describe for Form<'_> {
    fn describe(&self, out: &mut Vec<u8>) {
        self.summands.len().describe(out);
        for (sign, summand) in &self.summands {
            (*sign as usize).describe(out);
            match summand {
                Summand::Constant(constant) => describe!(out: 0usize, constant),
                Summand::Var(var) => describe!(out: 1usize, var),
                Summand::Product(constant, var) => describe!(out: 2usize, constant, var),
                Summand::Line(line, vars) => describe!(out: 3usize, line, vars),
            }
        }
    }
}

impl Describe for Quadratic<'_> {
    fn describe(&self, out: &mut Vec<u8>) {
        describe!(out: self.linear, self.products.len());
        for product in &self.products {
            describe!(out: usize::from(product.conjugate_left), product.left, product.right);
        }
    }
}

impl Describe for Source<'_> {
    /// How the prover finds a short value is no part of what is proved.
    fn describe(&self, out: &mut Vec<u8>) {
        match self {
            Source::Short | Source::Slack { .. } | Source::Bit { .. } => 0usize.describe(out),
            Source::Message => 1usize.describe(out),
            Source::Defined(form) => describe!(out: 2usize, form),
            Source::Conjugate(var) => describe!(out: 3usize, var),
        }
    }
}

impl Describe for Expression {
    fn describe(&self, out: &mut Vec<u8>) {
        self.0.describe(out);
    }
}

impl Describe for (Expression, Range<usize>) {
    fn describe(&self, out: &mut Vec<u8>) {
        describe!(out: self.0, self.1.start, self.1.end);
    }
}

impl Describe for Digits {
    fn describe(&self, out: &mut Vec<u8>) {
        describe!(out: (self.of, self.places.clone()), self.weight.value());
    }
}

impl Describe for Number {
    fn describe(&self, out: &mut Vec<u8>) {
        describe!(out: self.summands, self.constant.value());
    }
}

impl<T: Describe> Describe for Bounded<T> {
    fn describe(&self, out: &mut Vec<u8>) {
        describe!(out: self.vars, self.norm_squared);
    }
}

impl Describe for Statement<'_> {
    fn describe(&self, out: &mut Vec<u8>) {
        // Naming every field makes a new one a compile error here.
        let Self {
            name,
            id: _,
            sources,
            shorts,
            projections,
            linear,
            products,
            scalars,
            integers,
            expressions,
            shared: _,
            projected_expressions,
            numbers,
            supports,
            compressed,
            exact: _,
            fault: _,
        } = self;
        name.len().describe(out);
        out.extend_from_slice(name.as_bytes());
        describe!(out: sources, shorts, projections, linear, products, scalars, integers);
        // What stands above shows its own end, so these can be left out when they say nothing.
        if *compressed || expressions.len() + projected_expressions.len() + numbers.len() > 0 {
            describe!(out: expressions, projected_expressions, numbers, supports);
            usize::from(*compressed).describe(out);
        }
    }
}
