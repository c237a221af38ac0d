//! The commitments against their definitions, in several rings and sizes.

mod abdlop;
mod extractable;
mod public;

use pqtadl_ring::{Matrix, Ring, Slots, Vector};
use pqtadl_sampling::{Stream, uniform};

// Its prime has an odd number of bits, so Δ is well below √q.
pqtadl_ring::define_ring! { struct Bits65 { modulus: (1 << 65) - 4863, degree: 32 } }

fn seeded(purpose: &str) -> Stream {
    Stream::new(&[0; 32], purpose.as_bytes())
}

fn uniform_vector<R: Ring>(len: usize, rng: &mut Stream) -> Vector<Slots<R>> {
    (0..len).map(|_| uniform(rng)).collect()
}

/// The first rows and columns of a public matrix, as a plain one.
fn corner<R: Ring>(
    matrix: &pqtadl_commit::PublicMatrix<R>,
    rows: usize,
    columns: usize,
) -> Matrix<R> {
    Matrix::from_fn(rows, columns, |row, column| matrix.entry(row, column).clone())
}

/// The number that would have fitted, and the number given.
#[track_caller]
fn misfit<T: std::fmt::Debug>(result: Result<T, pqtadl_commit::Error>) -> (usize, usize) {
    match result {
        Err(pqtadl_commit::Error::Dimension { expected, found, .. }) => (expected, found),
        other => panic!("{other:?} is no error of dimension"),
    }
}
