//! Inputs, and the loop over back ends.

use std::io::Write;
use std::sync::{Mutex, Once, PoisonError};

use pqtadl_ring::{Backend, BackendError, Element, Form, Ring, Scalar};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

/// Runs `check` on each back end that this CPU has. The choice is the whole process's, so tests
/// take turns.
pub(crate) fn on_every_backend(check: &dyn Fn(Backend)) {
    static TURN: Mutex<()> = Mutex::new(());
    static REPORT: Once = Once::new();

    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let (mut ran, mut absent) = (vec![], vec![]);
    for &backend in Backend::ALL {
        if backend.select() == Err(BackendError::Unsupported(backend)) {
            absent.push(backend.name());
            continue;
        }
        assert_eq!(Backend::active(), backend, "a back end failed its known-answer check");
        check(backend);
        ran.push(backend.name());
    }
    assert!(ran.contains(&"portable"));
    // A direct write goes past the test harness's capture.
    let line = format!("back ends run: {ran:?}; not on this CPU: {absent:?}\n");
    REPORT.call_once(|| std::io::stderr().write_all(line.as_bytes()).unwrap());
}

/// Values at the edges of the field, and of words and limbs of any likely width.
pub(crate) fn edges(q: u128) -> Vec<u128> {
    let mut edges = vec![0, 1, 2, q / 2, q / 2 + 1, q - 2, q - 1];
    for bits in [15, 16, 31, 32, 50, 51, 52, 63, 64] {
        let top = q >> bits << bits;
        edges.extend([(1 << bits) - 1, 1 << bits, top, top.wrapping_sub(1)]);
    }
    edges.retain(|&edge| edge < q);
    edges
}

pub(crate) fn random(seed: u64, len: usize, below: u128) -> Vec<u128> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..len)
        .map(|_| (u128::from(rng.next_u64()) << 64 | u128::from(rng.next_u64())) % below)
        .collect()
}

/// The values of five elements: all q − 1, the same in every other place, all with their low half
/// of bits set, edges at random, and uniform.
pub(crate) fn inputs(q: u128, degree: usize) -> [Vec<u128>; 5] {
    let (edges, half) = (edges(q), q.ilog2() / 2 + 3);
    [
        vec![q - 1; degree],
        (0..degree).map(|i| (q - 1) * (i as u128 % 2)).collect(),
        vec![((q >> half << half) + q - 1) % q; degree],
        random(1, degree, edges.len() as u128).iter().map(|&i| edges[i as usize]).collect(),
        random(2, degree, q),
    ]
}

pub(crate) fn scalar<R: Ring>(value: u128) -> Scalar<R> {
    Scalar::new(value).unwrap()
}

pub(crate) fn element<R: Ring, F: Form>(values: &[u128]) -> Element<R, F> {
    Element::from_fn(|i| scalar(values[i]))
}

pub(crate) fn values<R: Ring, F: Form>(element: &Element<R, F>) -> Vec<u128> {
    element.values().map(Scalar::value).collect()
}
