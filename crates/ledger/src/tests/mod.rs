//! The crate's tests. They are inside it because dishonest provers need its private parts.

mod auditors;
mod checkpoints;
mod claim_text;
mod claims;
mod decoys;
mod dishonest;
mod formats;
mod freshness;
mod limits;
mod lying;
mod membership;
mod payments;
mod proposals;
mod shape;
mod text;
mod world;

/// Asserts that a result is an error which matches a pattern.
macro_rules! assert_refused {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        match $result {
            Err($pattern) $(if $guard)? => {}
            Err(other) => panic!("expected {}, but got {other:?}", stringify!($pattern)),
            Ok(_) => panic!("expected {}, but it was accepted", stringify!($pattern)),
        }
    };
}
use assert_refused;

/// The same cases on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

mod prelude {
    pub(super) use std::{format, string::ToString, vec, vec::Vec};

    pub(super) use super::{assert_refused, world::*};
    pub(super) use crate::*;
}
