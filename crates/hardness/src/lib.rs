#![doc = include_str!("../README.md")]
#![no_std]

mod cost;
mod lwe;
mod reduction;
mod ring;
mod sis;

pub use cost::Cost;
pub use lwe::{Lwe, Noise};
pub use ring::Ring;
pub use sis::{Norm, Sis};
