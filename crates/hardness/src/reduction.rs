//! What lattice reduction achieves with a block size. Lengths are natural logarithms.

use core::f64::consts::{E, PI};

use libm::{log, round, sqrt};

use crate::Cost;

/// ln δ, for the root Hermite factor δ = ((πβ)^(1/β)·β/(2πe))^(1/(2β − 2)).
///
/// In a reduced basis of d vectors and volume V, the Gram–Schmidt lengths are taken to fall by δ² at
/// each step, from δ^(d − 1)·V^(1/d).
pub(crate) fn log_delta(beta: f64) -> f64 {
    (log(PI * beta) / beta + log(beta / (2.0 * PI * E))) / (2.0 * beta - 2.0)
}

/// The solutions of some linear equations mod q, which form a lattice of volume q^equations.
#[derive(Clone, Copy)]
pub(crate) struct Kernel {
    pub(crate) equations: f64,
    pub(crate) unknowns: f64,
    pub(crate) log_modulus: f64,
}

/// The shortest solution that a reduction finds.
pub(crate) struct Solution {
    /// The unknowns that it uses. The others are 0.
    pub(crate) dimension: f64,
    pub(crate) log_length: f64,
}

impl Kernel {
    /// With d unknowns the length is δ^(d − 1)·q^(equations/d), which is least at
    /// d = √(equations·ln q / ln δ). A block larger than the whole lattice gains nothing more.
    pub(crate) fn shortest(self, beta: f64) -> Solution {
        let beta = beta.min(self.unknowns).max(Cost::LEAST_BLOCK_SIZE.into());
        let (log_volume, log_delta) = (self.equations * self.log_modulus, log_delta(beta));
        let dimension = round(sqrt(log_volume / log_delta)).max(self.equations).min(self.unknowns);
        Solution { dimension, log_length: (dimension - 1.0) * log_delta + log_volume / dimension }
    }
}
