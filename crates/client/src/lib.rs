#![doc = include_str!("../README.md")]

pub mod files;
pub mod key_file;
pub mod payment_file;

/// The operating system's generator. It fails only where the system has none.
fn system_rng() -> impl rand_core::CryptoRng {
    rand_core::UnwrapErr(getrandom::SysRng)
}
