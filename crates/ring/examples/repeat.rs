//! Repeats one kernel on one back end, for a tool that counts instructions.
//!
//! `repeat BACKEND KERNEL TIMES`, where the kernel is `transform`, `inverse` or `products`. Two runs
//! with different counts differ by that many runs of the kernel alone.

use std::error::Error;
use std::hint::black_box;

use pqtadl_ring::{Backend, LedgerRing, Matrix, Poly, Scalar, Slots, Vector};

/// The terms in `products`: as many as in one element of a ciphertext's head.
const TERMS: usize = 35;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [backend, kernel, times] = &arguments[..] else {
        return Err("usage: repeat BACKEND transform|inverse|products TIMES".into());
    };
    backend.parse::<Backend>()?.select()?;
    // The kernels are constant-time, so the values do not matter.
    let poly = Poly::<LedgerRing>::constant(Scalar::ONE);
    let slots = poly.clone().into_slots();
    let matrix = Matrix::from_fn(1, TERMS, |_, _| slots.clone());
    let vector: Vector<Slots<LedgerRing>> = (0..TERMS).map(|_| slots.clone()).collect();
    let run: &dyn Fn() = match kernel.as_str() {
        "transform" => &|| drop(black_box(poly.clone().into_slots())),
        "inverse" => &|| drop(black_box(slots.clone().into_poly())),
        "products" => &|| drop(black_box(matrix.mul_vector(&vector))),
        _ => return Err("the kernels are transform, inverse and products".into()),
    };
    (0..times.parse::<u32>()?).for_each(|_| run());
    Ok(())
}
