//! A finished statement, with its parameters and its description.

use alloc::vec::Vec;

use crate::describe::Describe;
use crate::{Binding, Error, Parameters, Statement, Transcript, Unsound};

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
        let parameters = self.fault.map_or_else(|| self.outline().committed(self.exact), Err)?;
        Ok(Relation::new(self, parameters))
    }

    /// Builds a statement of short vectors and linear equations alone, proved by the last
    /// three moves with no commitment. The proof is smaller and quicker.
    ///
    /// It shows a short z̄ and a difference of challenges c̄ such that z̄/c̄ satisfies the equations.
    /// The caller vouches that they bind it as `binding` says: that so many of the equations have
    /// independent uniform constants for every variable. Only their number is checked.
    pub fn build_relaxed(self, binding: Binding) -> Result<Relation<'a>, Error> {
        let parameters = self.fault.map_or_else(|| self.relaxed(binding), Err)?;
        Ok(Relation::new(self, parameters))
    }

    fn relaxed(&self, binding: Binding) -> Result<Parameters, Unsound> {
        if !self.is_only_linear() {
            return Err(Unsound::NotRelaxed);
        }
        if self.linear.len() < binding.rows() || !self.equations_use_every_short() {
            return Err(Unsound::Unbound { rows: binding.rows() });
        }
        Parameters::new(&self.outline(), None, binding)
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

    /// The length and the BLAKE3 hash of the statement's description, which is what a transcript
    /// absorbs of it. Two implementations that agree on these state the same relation.
    pub fn description(&self) -> (usize, [u8; 32]) {
        self.description
    }

    /// The widths, bounds and size.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }
}
