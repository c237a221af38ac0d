//! The language of statements: variables, public constants, forms and quadratics.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use core::iter::Sum;
use core::ops::{Add, Mul, Neg, Sub};
use core::sync::atomic::{AtomicUsize, Ordering};

use pqtadl_commit::Line;

use crate::{LedgerRing, Poly, PublicMatrix, Scalar, Slots};

/// Tells one statement's variables from another's. It is no part of what is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatementId(usize);

impl StatementId {
    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A secret ring element of one [`Statement`](crate::Statement).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var(pub(crate) usize, pub(crate) StatementId);

/// A public ring element. It converts from [`Slots`], a reference to them, or a [`Scalar`].
#[derive(Clone, Debug)]
pub struct Constant<'a> {
    pub(crate) value: Cow<'a, Slots>,
    pub(crate) origin: Origin<'a>,
}

/// What a transcript holds of a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin<'a> {
    /// All of it.
    Element,
    Scalar(Scalar),
    /// The last entry of this line.
    Entry(Line<'a, LedgerRing>),
}

impl<'a> Constant<'a> {
    /// An entry of a public matrix. The transcript holds it by the matrix's digest, at no cost.
    ///
    /// # Panics
    /// If the entry lies outside the matrix.
    pub fn entry(matrix: &'a PublicMatrix, row: usize, column: usize) -> Self {
        let origin = Origin::Entry(matrix.row(row).first(column + 1));
        Self { value: Cow::Borrowed(matrix.entry(row, column)), origin }
    }
}

impl<'a> From<&'a Slots> for Constant<'a> {
    fn from(value: &'a Slots) -> Self {
        Self { value: Cow::Borrowed(value), origin: Origin::Element }
    }
}

impl From<Slots> for Constant<'_> {
    fn from(value: Slots) -> Self {
        Self { value: Cow::Owned(value), origin: Origin::Element }
    }
}

impl From<Scalar> for Constant<'_> {
    fn from(value: Scalar) -> Self {
        Self { value: Cow::Owned(Slots::constant(value)), origin: Origin::Scalar(value) }
    }
}

/// k + Σ aᵢ·wᵢ, for public k and aᵢ. Build one with `+`, `-` and `variable * constant`.
///
/// ```
/// use pqtadl_zkp_core::{Form, PublicMatrix, Scalar, Statement};
///
/// let a = PublicMatrix::expand("example", 1, 4);
/// let mut statement = Statement::new("example");
/// let w = statement.short(5, 5 * 256);
/// let form = Form::line(a.row(0), &w[..4]) + w[4] * Scalar::from(3i64) - Scalar::ONE;
/// statement.require_zero(form);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Form<'a> {
    pub(crate) summands: Vec<(Sign, Summand<'a>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Debug)]
pub(crate) enum Summand<'a> {
    Constant(Constant<'a>),
    Var(Var),
    Product(Constant<'a>, Var),
    Line(Line<'a, LedgerRing>, Vec<Var>),
}

impl<'a> Form<'a> {
    fn of(summand: Summand<'a>) -> Self {
        Self { summands: vec![(Sign::Plus, summand)] }
    }

    /// The inner product of a row or column of a public matrix with some variables.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn line(line: Line<'a, LedgerRing>, vars: &[Var]) -> Self {
        assert_eq!(line.entries().len(), vars.len(), "the variables do not fit the line");
        Self::of(Summand::Line(line, vars.to_vec()))
    }

    /// Σ aᵢ·wᵢ.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn dot(constants: &'a [Slots], vars: &[Var]) -> Self {
        assert_eq!(constants.len(), vars.len(), "the variables do not fit the constants");
        constants.iter().zip(vars).map(|(a, &w)| w * a).sum()
    }

    /// conj(weights)·w, whose constant coefficient is the weighted sum of w's coefficients.
    pub fn inner(weights: &Poly, var: Var) -> Self {
        var * weights.conjugate().into_slots()
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        let of_summand = self.summands.iter().flat_map(|(_, summand)| match summand {
            Summand::Constant(_) => &[],
            Summand::Var(var) | Summand::Product(_, var) => core::slice::from_ref(var),
            Summand::Line(_, vars) => &vars[..],
        });
        of_summand.copied()
    }
}

impl From<Var> for Form<'_> {
    fn from(var: Var) -> Self {
        Self::of(Summand::Var(var))
    }
}

impl<'a, C: Into<Constant<'a>>> From<C> for Form<'a> {
    fn from(constant: C) -> Self {
        Self::of(Summand::Constant(constant.into()))
    }
}

macro_rules! var_times {
    ($($constant:ty => $lifetime:lifetime),*) => {$(
        #[allow(clippy::extra_unused_lifetimes)]
        impl<'a> Mul<$constant> for Var {
            type Output = Form<$lifetime>;

            fn mul(self, constant: $constant) -> Self::Output {
                Form::of(Summand::Product(constant.into(), self))
            }
        }
    )*};
}

var_times!(Constant<'a> => 'a, &'a Slots => 'a, Slots => 'static, Scalar => 'static);

impl<'a, F: Into<Form<'a>>> Add<F> for Form<'a> {
    type Output = Self;

    fn add(mut self, other: F) -> Self {
        self.summands.extend(other.into().summands);
        self
    }
}

impl<'a, F: Into<Form<'a>>> Sub<F> for Form<'a> {
    type Output = Self;

    fn sub(self, other: F) -> Self {
        self + -other.into()
    }
}

impl Neg for Form<'_> {
    type Output = Self;

    fn neg(mut self) -> Self {
        for (sign, _) in &mut self.summands {
            *sign = if *sign == Sign::Plus { Sign::Minus } else { Sign::Plus };
        }
        self
    }
}

impl<'a, F: Into<Form<'a>>> Sum<F> for Form<'a> {
    fn sum<I: Iterator<Item = F>>(forms: I) -> Self {
        forms.fold(Self::default(), Add::add)
    }
}

/// A form plus a sum of products of two variables. Build one with `+` and `-`.
///
/// To weight a product, [`define`](crate::Statement::define) a variable as a multiple of a factor.
#[derive(Clone, Debug, Default)]
pub struct Quadratic<'a> {
    pub(crate) linear: Form<'a>,
    pub(crate) products: Vec<Product>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Product {
    pub(crate) conjugate_left: bool,
    pub(crate) left: Var,
    pub(crate) right: Var,
}

impl Quadratic<'_> {
    /// a·b.
    pub fn product(left: Var, right: Var) -> Self {
        let products = vec![Product { conjugate_left: false, left, right }];
        Self { linear: Form::default(), products }
    }

    /// Σ conj(aᵢ)·bᵢ, whose constant coefficient is the inner product ⟨a, b⟩.
    ///
    /// # Panics
    /// If the lengths differ.
    pub fn inner(left: &[Var], right: &[Var]) -> Self {
        assert_eq!(left.len(), right.len(), "the vectors' lengths differ");
        let product = |(&left, &right)| Product { conjugate_left: true, left, right };
        Self { linear: Form::default(), products: left.iter().zip(right).map(product).collect() }
    }

    /// The variable, if this is one and no more.
    pub(crate) fn as_var(&self) -> Option<Var> {
        match (&self.linear.summands[..], &self.products[..]) {
            ([(Sign::Plus, Summand::Var(var))], []) => Some(*var),
            _ => None,
        }
    }

    pub(crate) fn vars(&self) -> impl Iterator<Item = Var> {
        self.linear.vars().chain(self.products.iter().flat_map(|p| [p.left, p.right]))
    }
}

impl<'a, F: Into<Form<'a>>> From<F> for Quadratic<'a> {
    fn from(linear: F) -> Self {
        Self { linear: linear.into(), products: Vec::new() }
    }
}

impl<'a, Q: Into<Quadratic<'a>>> Add<Q> for Quadratic<'a> {
    type Output = Self;

    fn add(mut self, other: Q) -> Self {
        let other = other.into();
        self.products.extend(other.products);
        Self { linear: self.linear + other.linear, products: self.products }
    }
}

impl<'a, F: Into<Form<'a>>> Sub<F> for Quadratic<'a> {
    type Output = Self;

    fn sub(self, other: F) -> Self {
        self + -other.into()
    }
}
