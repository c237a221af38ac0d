//! A statement under construction: its variables and its equations.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use crate::form::StatementId;
use crate::security::MAX_SHORT;
use crate::{DEGREE, Expression, Form, Number, Outline, Quadratic, Unsound, Var};

/// What is to be proved. Prover and verifier build the same one, from public values alone.
///
/// ```
/// use pqtadl_zkp_core::{Quadratic, Statement};
///
/// // I know an m with m² = m.
/// let mut statement = Statement::new("idempotent");
/// let m = statement.message();
/// statement.require_zero(Quadratic::product(m, m) - m);
/// assert!(statement.build()?.parameters().proof_len() < 60_000);
/// # Ok::<(), pqtadl_zkp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Statement<'a> {
    pub(crate) name: String,
    pub(crate) id: StatementId,
    /// One for each variable, in order.
    pub(crate) sources: Vec<Source<'a>>,
    /// Together these list the short variables, in order.
    pub(crate) shorts: Vec<Bounded>,
    pub(crate) projections: Vec<Bounded>,
    /// Linear ring equations.
    pub(crate) linear: Vec<Form<'a>>,
    /// Ring equations of degree two.
    pub(crate) products: Vec<Quadratic<'a>>,
    /// Equations over Z_q: the constant coefficient is 0.
    pub(crate) scalars: Vec<Quadratic<'a>>,
    /// Every coefficient but the constant one is 0.
    pub(crate) integers: Vec<Var>,
    /// What equations on single coefficients speak of.
    pub(crate) expressions: Vec<Quadratic<'a>>,
    /// For each expression that is a projected variable and no more, its place among those. A fold
    /// gives the two one weight.
    pub(crate) shared: Vec<Option<usize>>,
    /// They follow the projected variables.
    pub(crate) projected_expressions: Vec<Bounded<Expression>>,
    /// Equations over Z_q: the number is 0.
    pub(crate) numbers: Vec<Number>,
    /// Every coefficient outside the range is 0.
    pub(crate) supports: Vec<(Expression, Range<usize>)>,
    /// Whether the response is sent in a Golomb–Rice code.
    pub(crate) compressed: bool,
    /// Whether a norm or bit equation must hold over the integers.
    pub(crate) exact: bool,
    /// The first fault found while building.
    pub(crate) fault: Option<Unsound>,
}

/// Where a variable's value comes from.
#[derive(Clone, Debug)]
pub(crate) enum Source<'a> {
    /// A short polynomial that the witness gives.
    Short,
    /// The short polynomial that brings the norm of its own entry of `shorts` up to the bound.
    Slack { of: usize },
    /// The short polynomial of one bit of each coefficient of a variable.
    Bit { of: Var, bit: u32 },
    /// Any ring element, which the witness gives.
    Message,
    /// A form in earlier variables.
    Defined(Form<'a>),
    /// The conjugate of an earlier variable.
    Conjugate(Var),
}

/// Some variables, and a public bound on the square of their norm.
#[derive(Clone, Debug)]
pub(crate) struct Bounded<T = Var> {
    pub(crate) vars: Vec<T>,
    pub(crate) norm_squared: u128,
}

impl<'a> Statement<'a> {
    /// An empty statement. The name goes into the transcript.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            id: StatementId::fresh(),
            sources: Vec::new(),
            shorts: Vec::new(),
            projections: Vec::new(),
            linear: Vec::new(),
            products: Vec::new(),
            scalars: Vec::new(),
            integers: Vec::new(),
            expressions: Vec::new(),
            shared: Vec::new(),
            projected_expressions: Vec::new(),
            numbers: Vec::new(),
            supports: Vec::new(),
            compressed: false,
            exact: false,
            fault: None,
        }
    }

    /// A secret vector of `len` short polynomials, which an honest prover keeps within the bound.
    ///
    /// The bound sizes the mask, and **is not itself proved**: the verifier learns only that some
    /// multiple of the vector, by a difference of challenges, is within the binding norm. For more,
    /// use [`bounded`](Self::bounded) or [`project`](Self::project).
    pub fn short(&mut self, len: usize, norm_squared: u128) -> Vec<Var> {
        let len = self.limited(len);
        self.declare_short((0..len).map(|_| Source::Short), norm_squared)
    }

    /// A secret ring element of any size. It adds 3,200 bytes to the proof, and one short part.
    pub fn message(&mut self) -> Var {
        self.declare(Source::Message)
    }

    /// A name for a form, so that it is evaluated once and can be multiplied. It costs no bytes.
    pub fn define(&mut self, form: impl Into<Form<'a>>) -> Var {
        let form = form.into();
        self.check_declared(form.vars());
        self.declare(Source::Defined(form))
    }

    /// A name for the image of a variable under X → X⁻¹. It costs no bytes. Every challenge is its
    /// own conjugate, so the conjugate of a response is a response for the conjugate.
    pub fn conjugate(&mut self, var: Var) -> Var {
        self.check_declared([var].into_iter());
        self.declare(Source::Conjugate(var))
    }

    /// A name for a form or a quadratic, so that it can be projected and its coefficients can stand
    /// in equations. It costs no bytes, and one product for each fold however many equations use it.
    /// A variable that is projected already costs nothing.
    pub fn expression(&mut self, value: impl Into<Quadratic<'a>>) -> Expression {
        let value = value.into();
        self.check_declared(value.vars());
        let place = |var| self.projected_vars().position(|projected| projected == var);
        self.shared.push(value.as_var().and_then(place));
        self.expressions.push(value);
        Expression(self.expressions.len() - 1, self.id)
    }

    /// Requires that a form, or a quadratic, is 0 in the ring.
    pub fn require_zero(&mut self, equation: impl Into<Quadratic<'a>>) {
        let equation = equation.into();
        self.check_declared(equation.vars());
        if equation.products.is_empty() {
            self.linear.push(equation.linear);
        } else {
            self.products.push(equation);
        }
    }

    /// Requires that the constant coefficient of a form, or a quadratic, is 0. With
    /// [`Form::inner`] and [`Quadratic::inner`] this states an equation over Z_q.
    pub fn require_constant_term_zero(&mut self, equation: impl Into<Quadratic<'a>>) {
        let equation = equation.into();
        self.check_declared(equation.vars());
        self.scalars.push(equation);
    }

    /// Requires that every coefficient of a variable but the constant one is 0.
    pub fn require_integer(&mut self, var: Var) {
        self.check_declared([var].into_iter());
        self.integers.push(var);
    }

    /// Requires that two numbers are equal mod q.
    pub fn require_equal(&mut self, left: impl Into<Number>, right: impl Into<Number>) {
        let difference = left.into() - right;
        self.check_named(difference.summands.iter().map(|digits| digits.of));
        self.numbers.push(difference);
    }

    /// Requires that every coefficient of an expression is 0, but those in this range.
    ///
    /// # Panics
    /// If the range passes the ring's degree.
    pub fn require_zero_outside(&mut self, expression: Expression, range: Range<usize>) {
        assert!(range.end <= DEGREE, "the range passes the last coefficient");
        self.check_named([expression].into_iter());
        self.supports.push((expression, range));
    }

    /// Proves that some variables are small, given a bound that an honest prover keeps.
    ///
    /// All of a statement's projections are joined, and what is proved of them together is
    /// [`Parameters::proved_norm`](crate::Parameters::proved_norm): 2^12.1 to 2^13.2 times their bound.
    pub fn project(&mut self, vars: &[Var], norm_squared: u128) {
        self.check_declared(vars.iter().copied());
        self.projections.push(Bounded { vars: vars.to_vec(), norm_squared });
    }

    /// [`project`](Self::project), for expressions.
    pub fn project_expressions(&mut self, expressions: &[Expression], norm_squared: u128) {
        self.check_named(expressions.iter().copied());
        self.projected_expressions.push(Bounded { vars: expressions.to_vec(), norm_squared });
    }

    /// Has the response sent in a Golomb–Rice code, which saves about 58 bytes in each part. A proof
    /// still has one encoding and an exact length.
    pub fn compress_response(&mut self) {
        self.compressed = true;
    }

    /// The counts and bounds so far.
    pub fn outline(&self) -> Outline {
        let projected_expressions = self.projected_expressions.iter().flat_map(|group| &group.vars);
        Outline {
            short_len: self.short_vars().count(),
            short_bound: total(&self.shorts),
            messages: self.message_vars().count(),
            projected_len: self.projected_vars().count() + projected_expressions.count(),
            projected_bound: total(&self.projections)
                .saturating_add(total(&self.projected_expressions)),
            quadratic: self.is_quadratic(),
            compressed: self.compressed,
        }
    }

    pub(crate) fn declare_short(
        &mut self,
        sources: impl Iterator<Item = Source<'a>>,
        norm_squared: u128,
    ) -> Vec<Var> {
        let vars: Vec<_> = sources.map(|source| self.declare(source)).collect();
        self.shorts.push(Bounded { vars: vars.clone(), norm_squared });
        vars
    }

    fn declare(&mut self, source: Source<'a>) -> Var {
        self.sources.push(source);
        Var(self.sources.len() - 1, self.id)
    }

    pub(crate) fn check_declared(&mut self, mut vars: impl Iterator<Item = Var>) {
        if vars.any(|var| !self.has(var)) {
            self.fault.get_or_insert(Unsound::ForeignVariable);
        }
    }

    fn check_named(&mut self, mut expressions: impl Iterator<Item = Expression>) {
        if expressions.any(|Expression(at, id)| id != self.id || at >= self.expressions.len()) {
            self.fault.get_or_insert(Unsound::ForeignVariable);
        }
    }

    pub(crate) fn has(&self, Var(index, id): Var) -> bool {
        id == self.id && index < self.sources.len()
    }

    /// A requested length, cut to the limit so that nothing vast is allocated before the refusal.
    pub(crate) fn limited(&mut self, len: usize) -> usize {
        if len > MAX_SHORT {
            let what = "short polynomials";
            self.fault.get_or_insert(Unsound::TooLarge { what, most: MAX_SHORT, found: len });
        }
        len.min(MAX_SHORT)
    }

    /// The short variables: the Ajtai part.
    pub(crate) fn short_vars(&self) -> impl Iterator<Item = Var> {
        self.shorts.iter().flat_map(|group| &group.vars).copied()
    }

    pub(crate) fn projected_vars(&self) -> impl Iterator<Item = Var> {
        self.projections.iter().flat_map(|group| &group.vars).copied()
    }

    /// The messages: the statement's own rows of the BDLOP part.
    pub(crate) fn message_vars(&self) -> impl Iterator<Item = Var> {
        let vars = self.sources.iter().enumerate();
        vars.filter(|(_, source)| matches!(source, Source::Message)).map(|(at, _)| Var(at, self.id))
    }

    /// The quadratics that a fold gives a weight each: the scalars, and then the expressions.
    pub(crate) fn folded(&self) -> impl Iterator<Item = &Quadratic<'a>> {
        self.scalars.iter().chain(self.unshared(&self.expressions))
    }

    /// Of one item for each expression, those of the expressions with a weight of their own.
    pub(crate) fn unshared<I: IntoIterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        items
            .into_iter()
            .zip(&self.shared)
            .filter(|(_, shared)| shared.is_none())
            .map(|(item, _)| item)
    }

    pub(crate) fn is_quadratic(&self) -> bool {
        !self.products.is_empty() || self.folded().any(|eq| !eq.products.is_empty())
    }

    /// Whether the last three moves alone can prove this.
    pub(crate) fn is_only_linear(&self) -> bool {
        let others = self.projections.len() + self.products.len() + self.folded().count();
        others + self.integers.len() + self.numbers.len() + self.message_vars().count() == 0
    }

    /// Whether each short variable reaches some linear equation, if only through definitions.
    pub(crate) fn equations_use_every_short(&self) -> bool {
        let mut used = alloc::vec![false; self.sources.len()];
        self.linear.iter().flat_map(Form::vars).for_each(|var| used[var.0] = true);
        for (at, source) in self.sources.iter().enumerate().rev() {
            match source {
                Source::Defined(form) if used[at] => form.vars().for_each(|var| used[var.0] = true),
                Source::Conjugate(var) if used[at] => used[var.0] = true,
                _ => {}
            }
        }
        self.short_vars().all(|var| used[var.0])
    }
}

fn total<T>(groups: &[Bounded<T>]) -> u128 {
    groups.iter().fold(0, |sum, group| sum.saturating_add(group.norm_squared))
}
