//! The prover's secret values, completed and checked against their bounds.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use pqtadl_ring::Vector;
use pqtadl_ring::secret::{at_most, reveal, wipe};
use subtle::{Choice, ConstantTimeEq};

use crate::gadgets::{bit_plane, low_word, slack};
use crate::point::{Point, Scale};
use crate::statement::Source;
use crate::{DEGREE, Entropy, Error, Poly, Scalar, Short, Slots, Statement, Var};

/// Values for a statement's short vectors and messages. The prover derives the rest.
#[derive(Clone, Default)]
pub struct Witness<'w> {
    shorts: Vec<(Var, &'w Short)>,
    messages: Vec<(Var, &'w Slots)>,
    misfit: bool,
    absent: bool,
}

impl<'w> Witness<'w> {
    /// A witness with no values yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// All zeros: what to pass for the branch of an [`Or`](crate::Or) that one knows nothing of.
    pub fn absent() -> Self {
        Self { absent: true, ..Self::default() }
    }

    /// Gives a short vector its values.
    #[must_use]
    pub fn short(mut self, vars: &[Var], values: &'w [Short]) -> Self {
        self.misfit |= vars.len() != values.len();
        self.shorts.extend(vars.iter().copied().zip(values));
        self
    }

    /// Gives a message its value.
    #[must_use]
    pub fn message(mut self, var: Var, value: &'w Slots) -> Self {
        self.messages.push((var, value));
        self
    }

    /// The values, by variable. A variable that the statement lacks, or a repeat, is an error.
    fn table<T>(
        &self,
        given: &[(Var, &'w T)],
        statement: &Statement<'_>,
    ) -> Result<Vec<Option<&'w T>>, Error> {
        let mut table = vec![None; statement.sources.len()];
        for &(var, value) in given {
            if !statement.has(var) || table[var.0].replace(value).is_some() {
                return Err(Error::WitnessShape);
            }
        }
        if self.misfit { Err(Error::WitnessShape) } else { Ok(table) }
    }
}

impl fmt::Debug for Witness<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Witness(..)")
    }
}

/// How one branch is to be proved.
#[derive(Clone, Copy)]
pub(crate) struct BranchRole {
    /// Set for the branch that holds, and clear for one that is simulated. Secret.
    pub(crate) real: Choice,
    pub(crate) honest: bool,
}

impl BranchRole {
    /// A bound that holds for an honest prover's checked witness, and none for any other.
    pub(crate) fn bound(self, honest: u64) -> u64 {
        if self.honest { honest } else { u64::MAX }
    }

    /// Refuses to go on if this branch is real and the condition fails.
    pub(crate) fn require(self, holds: Choice, what: &'static str) -> Result<(), Error> {
        match reveal(holds | !self.real, "a prover that refuses says so") || !self.honest {
            true => Ok(()),
            false => Err(Error::Unsatisfied(what)),
        }
    }
}

/// A witness with every derived value filled in. For a simulated branch, it is all zeros.
pub(crate) struct Assignment {
    /// The short variables' values, in order.
    pub(crate) shorts: Vec<Short>,
    pub(crate) point: Point,
    /// The expressions' values.
    pub(crate) expressions: Vec<Slots>,
    /// The coefficients of all that is projected.
    pub(crate) projected: Vec<i64>,
}

impl Assignment {
    pub(crate) fn new(
        statement: &Statement<'_>,
        witness: &Witness<'_>,
        role: BranchRole,
    ) -> Result<Self, Error> {
        let (shorts, expressions, projected) = (Vec::new(), Vec::new(), Vec::new());
        let mut assignment =
            Self { shorts, point: Point::empty(Scale::One), expressions, projected };
        let places = assignment.derive(statement, witness, role)?;
        assignment.check_norms(statement, role)?;
        assignment.gather_projected(statement, &places, role)?;
        Ok(assignment)
    }

    /// Gives each variable its value. Returns, for each, its place among the short ones.
    fn derive(
        &mut self,
        statement: &Statement<'_>,
        witness: &Witness<'_>,
        role: BranchRole,
    ) -> Result<Vec<Option<usize>>, Error> {
        let mut shorts = witness.table(&witness.shorts, statement)?;
        let mut messages = witness.table(&witness.messages, statement)?;
        let missing = || witness.absent.then_some(()).ok_or(Error::WitnessShape);
        let (mut places, mut decomposed) = (vec![None; statement.sources.len()], Poly::zero());
        for (at, source) in statement.sources.iter().enumerate() {
            let mut short = match source {
                Source::Defined(form) => {
                    self.point.push(self.point.form(form));
                    continue;
                }
                Source::Conjugate(var) => {
                    self.point.push(self.point.get(*var).conjugate());
                    continue;
                }
                Source::Message => {
                    let given = messages[at].take().cloned();
                    let mut value = given.map_or_else(|| missing().map(|()| Slots::zero()), Ok)?;
                    value.keep_if(role.real);
                    self.point.push(value);
                    continue;
                }
                Source::Short => {
                    let given = shorts[at].take().cloned();
                    given.map_or_else(|| missing().map(|()| Short::zero()), Ok)?
                }
                Source::Slack { of } => self.slack(&statement.shorts[*of]),
                Source::Bit { of, bit } => {
                    if *bit == 0 {
                        decomposed = self.point.get(*of).clone().into_poly();
                    }
                    if !matches!(statement.sources.get(at + 1), Some(Source::Bit { .. })) {
                        let excess = decomposed.values().fold(0, |all, c| all | c.value() >> bit);
                        role.require((excess >> 1).ct_eq(&0), "a range")?;
                    }
                    bit_plane(&decomposed, *bit)
                }
            };
            short.keep_if(role.real);
            places[at] = Some(self.shorts.len());
            self.point.push(short.to_slots());
            self.shorts.push(short);
        }
        if shorts.iter().any(Option::is_some) || messages.iter().any(Option::is_some) {
            return Err(Error::WitnessShape);
        }
        self.point.conjugate(statement);
        self.expressions = statement.expressions.iter().map(|e| self.point.quadratic(e)).collect();
        Ok(places)
    }

    /// The slack of a group whose other values have just been derived. It is 0 if they are too long.
    fn slack(&self, group: &crate::statement::Bounded) -> Short {
        let others = &self.shorts[self.shorts.len() + 1 - group.vars.len()..];
        let norm = Short::total_norm_squared(others);
        let mut x = slack(low_word(group.norm_squared.wrapping_sub(norm)));
        x.keep_if(at_most(norm, group.norm_squared));
        x
    }

    fn check_norms(&self, statement: &Statement<'_>, role: BranchRole) -> Result<(), Error> {
        let mut rest = &self.shorts[..];
        statement.shorts.iter().try_for_each(|group| {
            let values = rest.split_off(..group.vars.len()).unwrap_or_default();
            let within = at_most(Short::total_norm_squared(values), group.norm_squared);
            role.require(within, "the bound on a short vector")
        })
    }

    fn gather_projected(
        &mut self,
        statement: &Statement<'_>,
        places: &[Option<usize>],
        role: BranchRole,
    ) -> Result<(), Error> {
        // Reserved at once, so that growing leaves no copy behind.
        self.projected.reserve_exact(statement.outline().projected_len * DEGREE);
        let centred = |value: &Slots| Short::from_poly(&value.clone().into_poly());
        let mut gather = |values: &mut dyn Iterator<Item = (Short, Choice)>, norm_squared| {
            let mut fits = Choice::from(1);
            let masked = |(mut value, fit): (Short, Choice)| {
                value.keep_if(role.real);
                fits &= fit;
                value
            };
            let values: Vector<Short> = values.map(masked).collect();
            values.iter().for_each(|value| self.projected.extend_from_slice(value.coefficients()));
            let within = fits & at_most(values.norm_squared(), norm_squared);
            role.require(within, "the bound on a projected vector")
        };
        for group in &statement.projections {
            let value = |var: &Var| match places[var.0] {
                Some(place) => (self.shorts[place].clone(), Choice::from(1)),
                None => centred(self.point.get(*var)),
            };
            gather(&mut group.vars.iter().map(value), group.norm_squared)?;
        }
        statement.projected_expressions.iter().try_for_each(|group| {
            let values = &mut group.vars.iter().map(|of| centred(&self.expressions[of.0]));
            gather(values, group.norm_squared)
        })
    }

    /// Hashes every value in. Short ones were checked against bounds below 2^31.
    pub(crate) fn mix_into(&self, statement: &Statement<'_>, entropy: &mut Entropy) {
        let mut words = vec![[0; 4]; self.shorts.len() * DEGREE];
        for (words, short) in words.chunks_exact_mut(DEGREE).zip(&self.shorts) {
            let coefficients = words.iter_mut().zip(short.coefficients());
            coefficients
                .for_each(|(word, &c)| *word = core::array::from_fn(|i| c.to_le_bytes()[i]));
        }
        entropy.mix("short vectors", words.as_flattened());
        wipe(&mut words, [0; 4]);
        for var in statement.message_vars() {
            let mut bytes = Vec::new();
            self.point.get(var).encode(&mut bytes);
            entropy.mix("message", &bytes);
            wipe(&mut bytes, 0);
        }
    }

    /// Evaluates every equation, which proving does not need to.
    pub(crate) fn check_equations(
        &self,
        statement: &Statement<'_>,
        role: BranchRole,
    ) -> Result<(), Error> {
        let (point, zero) = (&self.point, Slots::zero());
        let value = |equation| point.quadratic(equation);
        for equation in &statement.linear {
            role.require(point.form(equation).ct_eq(&zero), "a linear equation")?;
        }
        for equation in &statement.products {
            role.require(value(equation).ct_eq(&zero), "a quadratic equation")?;
        }
        for equation in &statement.scalars {
            let constant_term = value(equation).into_poly().get(0);
            role.require(constant_term.ct_eq(&Scalar::ZERO), "an equation mod q")?;
        }
        let expressions: Vec<_> = self.expressions.iter().cloned().map(Slots::into_poly).collect();
        let outside = statement.supports.iter().flat_map(|(of, range)| {
            (0..DEGREE).filter(|at| !range.contains(at)).map(|at| expressions[of.0].get(at))
        });
        for zero in statement.numbers.iter().map(|number| number.at(&expressions)).chain(outside) {
            role.require(zero.ct_eq(&Scalar::ZERO), "an equation mod q")?;
        }
        statement.integers.iter().try_for_each(|&var| {
            let integer = Slots::constant(point.get(var).get(0));
            role.require(point.get(var).ct_eq(&integer), "an equation mod q")
        })
    }
}

impl Drop for Assignment {
    fn drop(&mut self) {
        wipe(&mut self.projected, 0);
    }
}
