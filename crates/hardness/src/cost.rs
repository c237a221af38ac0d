//! What an attack costs in the core-SVP model, and the search for its best block size.

use libm::{log2, sqrt};

/// What an attack costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// β, the dimension in which the reduction finds shortest vectors.
    pub block_size: u32,
    /// log₂ of how often the reduction is run. It is 0 unless the attack needs many tries.
    pub log_runs: f64,
}

impl Cost {
    /// Below this block size the model of reduction does not hold, and any instance is easy.
    pub const LEAST_BLOCK_SIZE: u32 = 50;
    /// The largest block size that is tried. An instance that needs more is given this one.
    pub const MOST_BLOCK_SIZE: u32 = 10_000;

    /// log₂ of the classical cost: 0.292·β for each run, since a sieve takes √(3/2)^β steps.
    pub fn classical(self) -> f64 {
        log2(sqrt(3.0 / 2.0)) * f64::from(self.block_size) + self.log_runs
    }

    /// log₂ of the same attack's quantum cost: 0.265·β for each run, from √(13/9)^β.
    pub fn quantum(self) -> f64 {
        log2(sqrt(13.0 / 9.0)) * f64::from(self.block_size) + self.log_runs
    }

    /// The cheaper of two attacks, classically.
    pub(crate) fn min(self, other: Self) -> Self {
        if other.classical() < self.classical() { other } else { self }
    }

    /// The cost of an attack that needs one run, at the least block size that succeeds.
    pub(crate) fn of_one_run(succeeds: impl Fn(f64) -> bool) -> Self {
        let found = block_sizes().find(|&block_size| succeeds(block_size.into()));
        Self { block_size: found.unwrap_or(Self::MOST_BLOCK_SIZE), log_runs: 0.0 }
    }

    /// The least cost of an attack that needs 2^`log_vectors(β)` short vectors. One run of a sieve
    /// is taken to give √(4/3)^β of them, each as short as the shortest.
    pub(crate) fn of_many_vectors(log_vectors: impl Fn(f64) -> f64) -> Self {
        let at = |block_size: u32| {
            let beta = f64::from(block_size);
            let log_runs = (log_vectors(beta) - log2(sqrt(4.0 / 3.0)) * beta).max(0.0);
            Self { block_size, log_runs }
        };
        let limit = Self { block_size: Self::MOST_BLOCK_SIZE, log_runs: 0.0 };
        block_sizes().map(at).fold(limit, Self::min)
    }
}

fn block_sizes() -> impl Iterator<Item = u32> {
    Cost::LEAST_BLOCK_SIZE..Cost::MOST_BLOCK_SIZE
}
