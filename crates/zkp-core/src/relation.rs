//! A finished statement, with its prover and verifier; and the OR of two.

use alloc::vec::Vec;
use core::slice;

use subtle::Choice;

use crate::describe::Describe;
use crate::witness::{Assignment, Role};
use crate::{
    Binding, Entropy, Error, Parameters, Proof, Statement, Transcript, Unsound, Witness, protocol,
    prover, verifier,
};

/// A statement whose parameters are derived and found sound.
///
/// ```
/// use pqtadl_zkp_core::{Entropy, Short, Statement, Transcript, Witness};
/// # let entropy = Entropy::new(&mut pqtadl_sampling::Stream::new(&[0; 32], b""));
///
/// let mut statement = Statement::new("a vector of norm at most 16");
/// let u = statement.bounded(1, 256);
/// let relation = statement.build()?;
///
/// let context = Transcript::new("example");
/// let (ones, twos) = ([Short::from_fn(|_| 1)], [Short::from_fn(|_| 2)]);
/// let proof = relation.prove(&context, &Witness::new().short(&u, &ones), &entropy)?;
/// relation.verify(&context, &proof)?;
/// assert!(relation.prove(&context, &Witness::new().short(&u, &twos), &entropy).is_err());
/// # Ok::<(), pqtadl_zkp_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Relation<'a> {
    pub(crate) statement: Statement<'a>,
    parameters: Parameters,
    /// The length and hash of the statement's encoding.
    description: (usize, [u8; 32]),
}

impl<'a> Statement<'a> {
    /// Derives the parameters, or says why the statement cannot be proved soundly.
    pub fn build(self) -> Result<Relation<'a>, Error> {
        let parameters = self.fault.map_or_else(|| Parameters::committed(&self), Err)?;
        Ok(Relation::new(self, parameters))
    }

    /// The same for a statement of short vectors and linear equations alone, proved by the last
    /// three moves with no commitment. The proof is smaller and quicker.
    ///
    /// It shows a short z̄ and a difference of challenges c̄ such that z̄/c̄ satisfies the equations.
    /// The caller vouches that they bind it as `binding` says: that so many of the equations have
    /// independent uniform constants for every variable. Only their number is checked.
    pub fn build_relaxed(self, binding: Binding) -> Result<Relation<'a>, Error> {
        let parameters = self.fault.map_or_else(|| Parameters::relaxed(&self, binding), Err)?;
        Ok(Relation::new(self, parameters))
    }
}

impl<'a> Relation<'a> {
    fn new(statement: Statement<'a>, parameters: Parameters) -> Self {
        let mut bytes = Vec::from([u8::from(parameters.head.is_some())]);
        statement.describe(&mut bytes);
        Self { statement, parameters, description: (bytes.len(), blake3::hash(&bytes).into()) }
    }

    pub(crate) fn absorb_into(&self, transcript: &mut Transcript) {
        transcript.absorb_hashed("statement", self.description.0, &self.description.1);
    }

    /// The widths, bounds and size.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// Proves the statement, in this context only.
    ///
    /// It refuses a witness that breaks a bound, a range or an equation over Z_q. To save a pass
    /// over the matrices it does not evaluate the ring equations: a witness that breaks one of those
    /// gives a proof that fails. [`check`](Self::check) evaluates everything.
    pub fn prove(
        &self,
        context: &Transcript,
        witness: &Witness<'_>,
        entropy: &Entropy,
    ) -> Result<Proof, Error> {
        prover::prove(context, slice::from_ref(self), &[(witness, Choice::from(1))], entropy)
    }

    /// Checks a proof. Any bytes at all give a verdict, never a panic.
    pub fn verify(&self, context: &Transcript, proof: &Proof) -> Result<(), Error> {
        verifier::verify(context, slice::from_ref(self), proof)
    }

    /// Says whether a witness satisfies the statement, and if not, what kind of thing it breaks.
    pub fn check(&self, witness: &Witness<'_>) -> Result<(), Error> {
        let role = Role { real: Choice::from(1), honest: true };
        Assignment::new(&self.statement, witness, role)?.check_equations(&self.statement, role)
    }
}

/// One of two relations holds. Neither the proof nor the time taken shows which.
///
/// ```
/// use pqtadl_sampling::{Stream, chi};
/// use pqtadl_zkp_core::*;
/// # let mut rng = Stream::new(&[0; 32], b"");
///
/// // I know the secret behind one of two keys.
/// let a = PublicMatrix::expand("example", 3, 24);
/// let secrets = [chi(24, &mut rng), chi(24, &mut rng)];
/// let knows = |secret: &pqtadl_ring::Vector<Short>| {
///     let mut statement = Statement::new("key");
///     let s = statement.short(24, 24 * 256);
///     for row in 0..3 {
///         statement.require_zero(Form::line(a.row(row), &s) - a.row(row).dot(&secret.to_slots()));
///     }
///     statement.build_relaxed(Binding::ThreeRows).map(|relation| (relation, s))
/// };
/// let ((first, _), (second, s)) = (knows(&secrets[0])?, knows(&secrets[1])?);
/// let either = Or::new(first, second)?;
///
/// let (context, entropy) = (Transcript::new("example"), Entropy::new(&mut rng));
/// let witnesses = [&Witness::absent(), &Witness::new().short(&s, &secrets[1])];
/// either.verify(&context, &either.prove(&context, witnesses, 1.into(), &entropy)?)?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Or<'a>(pub(crate) [Relation<'a>; 2]);

impl<'a> Or<'a> {
    /// Refuses a branch that has a quadratic.
    pub fn new(first: Relation<'a>, second: Relation<'a>) -> Result<Self, Error> {
        match first.statement.is_quadratic() || second.statement.is_quadratic() {
            true => Err(Unsound::QuadraticBranch.into()),
            false => Ok(Self([first, second])),
        }
    }

    /// The exact length of a proof, in bytes.
    pub fn proof_len(&self) -> usize {
        protocol::proof_len(&self.0)
    }

    /// Proves the second branch if `second_holds` is set, and else the first.
    ///
    /// The other is simulated, and its witness is masked to zero. Where the choice must be hidden
    /// from one who times this call, give values for both, and not [`Witness::absent`].
    pub fn prove(
        &self,
        context: &Transcript,
        [first, second]: [&Witness<'_>; 2],
        second_holds: Choice,
        entropy: &Entropy,
    ) -> Result<Proof, Error> {
        prover::prove(context, &self.0, &[(first, !second_holds), (second, second_holds)], entropy)
    }

    /// Checks a proof. Any bytes at all give a verdict, never a panic.
    pub fn verify(&self, context: &Transcript, proof: &Proof) -> Result<(), Error> {
        verifier::verify(context, &self.0, proof)
    }
}
