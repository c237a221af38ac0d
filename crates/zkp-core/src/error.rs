//! Why a statement, a witness or a proof is refused.

use pqtadl_ring::DecodeError;

/// Why there is no proof, or why one fails. No variant holds anything secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The statement cannot be proved soundly.
    #[error(transparent)]
    Unsound(#[from] Unsound),
    /// The witness lacks a value, has one twice, or has one for something that is not its to give.
    #[error("the witness does not give exactly one value for each variable of the statement")]
    WitnessShape,
    /// The witness does not satisfy the statement.
    #[error("the witness breaks {0}")]
    Unsatisfied(&'static str),
    /// Rejection sampling reached its cap, which an honest run does less than once in 2^128.
    #[error("rejection sampling failed {} times running", crate::security::MAX_ATTEMPTS)]
    TooManyRestarts,
    /// The proof's bytes encode no proof of this statement.
    #[error("the proof is malformed: {0}")]
    Malformed(#[from] DecodeError),
    /// The projection z₃ is too long.
    #[error("the proof's projection is longer than its bound")]
    ProjectionTooLong,
    /// A fold h has a constant coefficient other than 0.
    #[error("the proof shows that an equation over the integers mod q is false")]
    FoldNotZero,
    /// The response z is too long.
    #[error("the proof's response is longer than its bound")]
    ResponseTooLong,
    /// The first move that the response implies does not hash to the challenge.
    #[error("the proof is not for this statement and context")]
    WrongChallenge,
}

/// Why a statement is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsound {
    /// Two openings could differ by a vector so long that Module-SIS no longer excludes them.
    #[error("the witness is too long to bind: its binding norm passes 2^{log_limit}")]
    Binding {
        /// log₂ of the limit.
        log_limit: u32,
    },
    /// The projected bound b has 41·b·(coefficients) > q, outside the projection lemma.
    #[error("the projected vector is too long for the projection to bound it mod q")]
    Projection,
    /// A norm, bit or range equation could hold mod q and not over the integers.
    #[error("a norm, bit or range equation could wrap mod q")]
    Wraps,
    /// The mask would be wider than the sampler serves.
    #[error("a bound is too wide to mask: {0}")]
    TooWide(#[from] pqtadl_sampling::Error),
    /// The statement passes one of the engine's limits.
    #[error("the statement has {found} {what}, and the most is {most}")]
    TooLarge {
        /// What there are too many of.
        what: &'static str,
        /// The limit.
        most: usize,
        /// How many there are.
        found: usize,
    },
    /// A form uses a variable that this statement had not declared by then.
    #[error("a form uses a variable of another statement")]
    ForeignVariable,
    /// A relaxed statement has more than short vectors and linear equations.
    #[error("a relaxed statement is made of short vectors and linear equations only")]
    NotRelaxed,
    /// A relaxed statement has too few equations for its [`Binding`](crate::Binding), or a short
    /// variable that is in none.
    #[error("a relaxed statement needs at least {rows} linear equations, which use every variable")]
    Unbound {
        /// The equations that the binding assumes.
        rows: usize,
    },
    /// A range's lower end is above its upper end.
    #[error("a range is empty")]
    EmptyRange,
    /// A branch of an OR has a quadratic, which cannot be simulated.
    #[error("a branch of an OR cannot have products, exact norms, bits or ranges")]
    QuadraticBranch,
}
