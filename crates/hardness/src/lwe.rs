//! Module-LWE: the primal and the dual attack.

use core::f64::consts::{LOG2_E, PI};

use libm::{exp, log, round, sqrt};

use crate::reduction::{Kernel, log_delta};
use crate::{Cost, Ring};

/// The distribution of each coefficient of the secret and of the error. Only its width counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    deviation: f64,
}

impl Noise {
    /// Any distribution around 0 with this standard deviation, such as a Gaussian of that width.
    pub fn with_deviation(deviation: f64) -> Self {
        Self { deviation }
    }

    /// The difference of two sums of η random bits, as in ML-KEM.
    pub fn binomial(eta: u32) -> Self {
        Self::with_deviation(sqrt(f64::from(eta) / 2.0))
    }

    /// Uniform on the integers from −η to η, as in ML-DSA.
    pub fn uniform(eta: u32) -> Self {
        Self::with_deviation(sqrt(f64::from(eta) * (f64::from(eta) + 1.0) / 3.0))
    }

    /// The standard deviation σ.
    pub fn deviation(self) -> f64 {
        self.deviation
    }
}

/// Module-LWE: to tell A·s + e from uniform, for a uniform A and short s and e.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lwe {
    /// The ring.
    pub ring: Ring,
    /// The ring elements in s.
    pub rank: u32,
    /// The ring elements in e.
    pub samples: u32,
    /// The distribution of s and e.
    pub noise: Noise,
}

impl Lwe {
    /// The cheaper of the two attacks.
    pub fn cost(&self) -> Cost {
        self.primal().min(self.dual())
    }

    /// The primal attack finds (s, e, 1) as an unusually short vector.
    ///
    /// With n coefficients in s and m samples, it lies in a lattice of dimension d = n + m + 1 and
    /// volume q^m. Reduction finds it once its part in the last β directions, of length σ·√β, is no
    /// longer than the basis is there: δ^(2β − d)·q^(m/d). That is largest at d = √((n + 1)·ln q / ln δ).
    pub fn primal(&self) -> Cost {
        let (secret, samples) = self.coefficients();
        let log_modulus = self.ring.log_modulus();
        Cost::of_one_run(|beta| {
            let best = round(sqrt((secret + 1.0) * log_modulus / log_delta(beta)));
            let used = (best - secret - 1.0).max(0.0).min(samples);
            let dimension = secret + used + 1.0;
            let basis = (2.0 * beta - dimension) * log_delta(beta) + used / dimension * log_modulus;
            beta <= dimension && log(self.noise.deviation * sqrt(beta)) <= basis
        })
    }

    /// The dual attack finds short (x, y) with Aᵀx = y, so that ⟨x, A·s + e⟩ is small.
    ///
    /// One such vector of length ℓ tells the samples from uniform with the advantage
    /// ε = exp(−2π²·(ℓσ/q)²), so the attack needs 1/ε² of them.
    pub fn dual(&self) -> Cost {
        let (secret, samples) = self.coefficients();
        let log_modulus = self.ring.log_modulus();
        let kernel = Kernel { equations: secret, unknowns: secret + samples, log_modulus };
        Cost::of_many_vectors(|beta| {
            let spread = self.noise.deviation * exp(kernel.shortest(beta).log_length - log_modulus);
            4.0 * PI * PI * spread * spread * LOG2_E
        })
    }

    /// Those of s, and those of e.
    fn coefficients(&self) -> (f64, f64) {
        (self.ring.coefficients(self.rank), self.ring.coefficients(self.samples))
    }
}
