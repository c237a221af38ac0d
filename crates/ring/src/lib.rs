#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

mod backend;
mod block;
mod element;
mod encoding;
mod kernel;
mod lanes;
mod matrix;
mod monomials;
mod number;
mod poly;
mod ring;
mod scalar;
pub mod secret;
mod short;
mod slots;
mod spare;
mod storage;
mod tables;
mod vector;

pub use backend::{Backend, BackendError, vectorized};
pub use element::{Element, Form};
pub use encoding::DecodeError;
pub use matrix::Matrix;
pub use poly::{CoefficientForm, Poly};
pub use ring::{LedgerRing, MlDsaRing, MlKemRing, Ring};
pub use scalar::Scalar;
pub use short::Short;
pub use slots::{SlotForm, Slots};
pub use vector::Vector;
// Their types and traits are part of this crate's interface.
#[doc(no_inline)]
pub use {subtle, zeroize};

/// What [`define_ring!`] expands to. Not part of the API.
#[doc(hidden)]
pub mod __derive {
    pub use crate::block::{BlockFor, Size};
    pub use crate::kernel::Kernels;
    pub use crate::tables::{Multiplier, Shape};
}
