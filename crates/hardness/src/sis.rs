//! Module-SIS, in the Euclidean norm and in the largest coefficient.

use core::f64::consts::SQRT_2;

use libm::{erf, exp, log, log2, sqrt};

use crate::reduction::Kernel;
use crate::{Cost, Ring};

/// How short a solution must be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Norm {
    /// The Euclidean length of all its coefficients is at most this.
    Euclidean(f64),
    /// No coefficient's magnitude is more than this.
    Largest(f64),
}

/// Module-SIS: to find a short w ≠ 0 with A·w = 0, for a uniform A.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sis {
    /// The ring.
    pub ring: Ring,
    /// The height of A, in ring elements.
    pub height: u32,
    /// Its width. `u32::MAX` lets the attacker pick the width that suits it best.
    pub width: u32,
    /// The bound on w.
    pub norm: Norm,
}

impl Sis {
    /// The cost of finding a solution by reducing the lattice of all solutions.
    ///
    /// In the Euclidean norm, the first vector of the basis must be short enough. For a bound B on
    /// each coefficient, a vector of length ℓ in d dimensions is taken to be Gaussian, and so passes
    /// with the chance erf(B·√d / (ℓ·√2))^d.
    pub fn cost(&self) -> Cost {
        let (Norm::Euclidean(bound) | Norm::Largest(bound)) = self.norm;
        let kernel = Kernel {
            equations: self.ring.coefficients(self.height),
            unknowns: self.ring.coefficients(self.width),
            log_modulus: self.ring.log_modulus(),
        };
        match self.norm {
            // (q, 0, …, 0) is a solution.
            _ if log(bound) >= kernel.log_modulus => Cost::of_one_run(|_| true),
            Norm::Euclidean(_) => {
                Cost::of_one_run(|beta| kernel.shortest(beta).log_length <= log(bound))
            }
            Norm::Largest(_) => Cost::of_many_vectors(|beta| {
                let solution = kernel.shortest(beta);
                let deviation = exp(solution.log_length) / sqrt(solution.dimension);
                -solution.dimension * log2(erf(bound / deviation / SQRT_2))
            }),
        }
    }
}
