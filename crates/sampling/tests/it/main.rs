//! Each sampler against its exact distribution, through the public interface.
//!
//! Every statistical test is seeded, and is run a second time on a slightly biased sampler, which
//! it must reject.

mod challenge;
mod gaussian;
mod generators;
#[cfg(target_os = "linux")]
mod memory;
mod projection;
mod rejection;
mod simple;
mod statistics;

pqtadl_ring::define_ring! { struct Tiny { modulus: 17, degree: 16 } }
