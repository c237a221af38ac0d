//! A statement under construction: its variables and its equations.

use alloc::string::String;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::security::MAX_SHORT;
use crate::{Form, Quadratic, Unsound, Var};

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
    pub(crate) tag: Tag,
    /// One for each variable, in order.
    pub(crate) sources: Vec<Source<'a>>,
    /// Together these list the short variables, in order.
    pub(crate) shorts: Vec<Bounded>,
    pub(crate) projections: Vec<Bounded>,
    /// Linear ring equations.
    pub(crate) rows: Vec<Form<'a>>,
    /// Ring equations of degree two.
    pub(crate) products: Vec<Quadratic<'a>>,
    /// Equations over Z_q: the constant coefficient is 0.
    pub(crate) scalars: Vec<Quadratic<'a>>,
    /// Every coefficient but the constant one is 0.
    pub(crate) integers: Vec<Var>,
    /// Whether a norm or bit equation must hold over the integers.
    pub(crate) exact: bool,
    /// The first fault found while building.
    pub(crate) fault: Option<Unsound>,
}

/// Tells one statement's variables from another's. It is no part of what is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tag(usize);

impl Tag {
    fn fresh() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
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
}

/// Some variables, and a public bound on the square of their norm.
#[derive(Clone, Debug)]
pub(crate) struct Bounded {
    pub(crate) vars: Vec<Var>,
    pub(crate) norm_squared: u128,
}

impl<'a> Statement<'a> {
    /// An empty statement. The name goes into the transcript.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            tag: Tag::fresh(),
            sources: Vec::new(),
            shorts: Vec::new(),
            projections: Vec::new(),
            rows: Vec::new(),
            products: Vec::new(),
            scalars: Vec::new(),
            integers: Vec::new(),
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

    /// Requires that a form, or a quadratic, is 0 in the ring.
    pub fn require_zero(&mut self, equation: impl Into<Quadratic<'a>>) {
        let equation = equation.into();
        self.check_declared(equation.vars());
        if equation.products.is_empty() {
            self.rows.push(equation.linear);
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

    /// Proves that some variables are small, given a bound that an honest prover keeps.
    ///
    /// All of a statement's projections are joined, and what is proved of them together is
    /// [`Parameters::proved_norm`](crate::Parameters::proved_norm): 2^12.1 to 2^13.2 times their bound.
    pub fn project(&mut self, vars: &[Var], norm_squared: u128) {
        self.check_declared(vars.iter().copied());
        self.projections.push(Bounded { vars: vars.to_vec(), norm_squared });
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
        Var(self.sources.len() - 1, self.tag)
    }

    pub(crate) fn check_declared(&mut self, mut vars: impl Iterator<Item = Var>) {
        if vars.any(|var| !self.has(var)) {
            self.fault.get_or_insert(Unsound::ForeignVariable);
        }
    }

    pub(crate) fn has(&self, Var(index, tag): Var) -> bool {
        tag == self.tag && index < self.sources.len()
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
        vars.filter(|(_, source)| matches!(source, Source::Message))
            .map(|(at, _)| Var(at, self.tag))
    }

    pub(crate) fn is_quadratic(&self) -> bool {
        !self.products.is_empty() || self.scalars.iter().any(|eq| !eq.products.is_empty())
    }

    /// Whether the last three moves alone can prove this.
    pub(crate) fn has_only_rows(&self) -> bool {
        let others = self.projections.len() + self.products.len() + self.scalars.len();
        others + self.integers.len() + self.message_vars().count() == 0
    }

    /// Whether each short variable reaches some row, if only through definitions.
    pub(crate) fn rows_use_every_short(&self) -> bool {
        let mut used = alloc::vec![false; self.sources.len()];
        self.rows.iter().flat_map(Form::vars).for_each(|var| used[var.0] = true);
        for (at, source) in self.sources.iter().enumerate().rev() {
            if let (Source::Defined(form), true) = (source, used[at]) {
                form.vars().for_each(|var| used[var.0] = true);
            }
        }
        self.short_vars().all(|var| used[var.0])
    }
}
