//! The ring that an instance is stated over.

use libm::log;

/// `Z_q[X]/(X^n + 1)`, or any other ring of that degree: the attacks make no use of its structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ring {
    /// q.
    pub modulus: u128,
    /// n. Plain LWE and SIS have degree 1.
    pub degree: u32,
}

impl Ring {
    /// The coefficients in so many ring elements.
    pub(crate) fn coefficients(self, elements: u32) -> f64 {
        f64::from(self.degree) * f64::from(elements)
    }

    /// ln q.
    pub(crate) fn log_modulus(self) -> f64 {
        log(self.modulus as f64)
    }
}
