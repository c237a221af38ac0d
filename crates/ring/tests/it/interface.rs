//! What does not depend on the ring: printing, names, misuse and the constant-time helpers.

use std::panic::catch_unwind;

use pqtadl_ring::subtle::Choice;
use pqtadl_ring::{Backend, BackendError, MlKemRing, Vector, secret};

type Scalar = pqtadl_ring::Scalar<MlKemRing>;
type Short = pqtadl_ring::Short<MlKemRing>;
type Slots = pqtadl_ring::Slots<MlKemRing>;
type Matrix = pqtadl_ring::Matrix<MlKemRing>;

#[test]
fn debug_prints_the_same_whatever_the_value() {
    let printed = |value: i64| {
        let short = Short::from_fn(|_| value);
        let matrix = Matrix::from_fn(1, 1, |_, _| short.to_slots());
        let all = (Scalar::from(value), short.to_poly(), matrix, Vector::from(vec![short]));
        format!("{all:?} {all:#?} {all:x?}")
    };
    assert_eq!(printed(0), printed(-1234));
}

#[test]
fn each_way_to_write_an_operation_agrees() {
    let [a, b] = [3, -5].map(|step| Short::from_fn(|i| step * i as i64 + 1).to_slots());
    let mut product = a.clone();
    product *= &b;
    assert_eq!([product, a.clone() * &b], [&a * &b, &a * &b]);
    assert_eq!(-a.clone() + &a, Slots::zero());
    assert_eq!([&a, &b].into_iter().sum::<Slots>(), &a + &b);
    assert_eq!([a.clone(), b.clone()].into_iter().sum::<Slots>(), a + &b);
}

#[test]
fn back_ends_go_by_their_names() {
    for backend in Backend::ALL {
        assert_eq!(backend.to_string().parse(), Ok(*backend));
        assert_eq!(backend.name().to_uppercase().parse(), Ok(*backend));
    }
    assert_eq!("sve".parse::<Backend>(), Err(BackendError::UnknownName));
}

/// A size that does not fit is a fault in the caller's code. None may be cut to fit in silence.
#[test]
fn sizes_that_do_not_fit_panic() {
    fn matrix() -> Matrix {
        Matrix::from_entries(2, 3, Vector::zero(6))
    }
    let misuses: [fn(); 10] = [
        || _ = Slots::zero().get(256),
        || Slots::zero().set(256, Scalar::ONE),
        || _ = Vector::<Slots>::zero(2) + &Vector::zero(3),
        || _ = Vector::<Slots>::zero(3) - &Vector::zero(2),
        || _ = Matrix::from_entries(2, 3, Vector::zero(5)),
        || _ = matrix().row(2),
        || _ = matrix().mul_vector(&Vector::zero(2)),
        || _ = matrix().transpose_mul_vector(&Vector::zero(3)),
        || _ = Short::zero().fits(64),
        || Short::zero().encode(57, &mut vec![]),
    ];
    assert_eq!(matrix().mul_vector(&Vector::zero(3)), Vector::zero(2));
    for (i, misuse) in misuses.into_iter().enumerate() {
        assert!(catch_unwind(misuse).is_err(), "misuse {i} passed");
    }
}

#[test]
fn the_branch_free_helpers_agree_with_branches() {
    let edges = [0, 1, u64::MAX.into(), 1 << 64, 1 << 127, u128::MAX - 1, u128::MAX];
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        assert_eq!(secret::reveal(secret::at_most(a, b), "a test"), a <= b);
    }
    assert_eq!([i64::MIN, -1, 0, i64::MAX].map(secret::sign_mask), [-1, -1, 0, 0]);
    assert_eq!([0, 1].map(|bit| secret::mask(Choice::from(bit))), [0, u64::MAX]);
    for bit in [0, 1] {
        let mut short = Short::from_fn(|_| -7);
        short.keep_if(Choice::from(bit));
        assert_eq!(short.coefficients(), [-7 * i64::from(bit); 256]);
    }
}
