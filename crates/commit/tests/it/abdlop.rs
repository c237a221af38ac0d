//! Ajtai, BDLOP and ABDLOP.

use std::panic::catch_unwind;

use pqtadl_commit::{Abdlop, Ajtai, Bdlop};
use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Ring, Slots, Vector};
use pqtadl_sampling::chi;

use crate::{Bits65, corner, misfit, seeded, uniform_vector};

#[test]
fn ajtai_is_a_times_w_and_adds() {
    fn check<R: Ring>(rows: usize, most: usize) {
        let (key, mut rng) = (Ajtai::<R>::new("test", rows, most), seeded("ajtai"));
        for len in [0, 1, most] {
            let (a, b) = (chi(len, &mut rng), chi(len, &mut rng));
            let commitment = key.commit(&a.to_slots()).unwrap();
            assert_eq!(commitment, corner(key.matrix(), rows, len).mul_vector(&a.to_slots()));
            let sum = commitment + &key.commit(&b.to_slots()).unwrap();
            assert_eq!(key.commit(&(a + &b).to_slots()), Ok(sum));
        }
        assert_eq!(misfit(key.commit(&Vector::zero(most + 1))), (most, most + 1));
    }
    check::<LedgerRing>(3, 130);
    check::<MlKemRing>(2, 9);
    check::<MlDsaRing>(8, 15);
    check::<Bits65>(1, 1);
}

#[test]
fn abdlop_and_bdlop_are_their_definitions_and_add() {
    fn check<R: Ring>(rows: usize, hiding: usize, short: usize, messages: usize) {
        let (key, mut rng) =
            (Abdlop::<R>::new("test", rows, hiding, short, messages), seeded("ab"));
        let len = rows + hiding + messages;
        assert_eq!(key.randomness_len(messages), len);
        let mut opening = || {
            let (w, r) = (chi(short, &mut rng).to_slots(), chi(len, &mut rng).to_slots());
            (w, uniform_vector::<R>(messages, &mut rng), r)
        };
        let ((w, m, r), (w2, m2, r2)) = (opening(), opening());

        let commitment = key.commit(&w, &m, &r).unwrap();
        let a = corner(key.binding_matrix(), rows, short + len);
        assert_eq!(commitment.binding, a.mul_vector(&[&w[..], &r].concat()));
        assert_eq!(
            commitment.messages,
            corner(key.message_matrix(), messages, len).mul_vector(&r) + &m
        );
        for (index, message) in m.iter().enumerate() {
            assert_eq!(key.commit_message(index, message, &r).unwrap(), commitment.messages[index]);
        }

        let other = key.commit(&w2, &m2, &r2).unwrap();
        let sum = key.commit(&(w + &w2), &(&m + &m2), &(&r + &r2)).unwrap();
        assert_eq!(sum.binding, commitment.binding + &other.binding);
        assert_eq!(sum.messages, commitment.messages + &other.messages);

        let bdlop = Bdlop::<R>::new("test", rows, hiding, messages);
        assert_eq!(bdlop.randomness_len(messages), len);
        assert_eq!(bdlop.commit(&m, &r).unwrap(), key.commit([], &m, &r).unwrap());
    }
    check::<LedgerRing>(3, 16, 40, 5);
    check::<MlKemRing>(2, 3, 0, 1);
    check::<MlDsaRing>(4, 4, 7, 0);
    check::<Bits65>(1, 1, 1, 9);
}

#[test]
fn a_message_committed_later_is_as_if_it_came_first() {
    let (key, mut rng) = (Abdlop::<MlDsaRing>::new("test", 2, 4, 1, 3), seeded("later"));
    let (m, r) = (uniform_vector(3, &mut rng), chi(key.randomness_len(3), &mut rng).to_slots());
    let (early, whole) = (key.commit([], &m[..2], &r).unwrap(), key.commit([], &m, &r).unwrap());
    let late = key.commit_message(2, &m[2], &r).unwrap();
    assert_eq!(early.binding, whole.binding);
    assert_eq!([&early.messages[..], &[late]].concat(), *whole.messages);
}

#[test]
fn wrong_shapes_are_errors() {
    let key = Abdlop::<MlKemRing>::new("test", 2, 4, 5, 3);
    let commit = |short, messages, randomness| {
        let [w, m, r] = [short, messages, randomness].map(Vector::<Slots<_>>::zero);
        key.commit(&w, &m, &r)
    };
    assert!(commit(5, 3, 9).is_ok() && commit(0, 1, 7).is_ok());
    assert_eq!(misfit(commit(5, 4, 9)), (3, 4));
    assert_eq!(misfit(commit(5, 3, 8)), (9, 8));
    assert_eq!(misfit(commit(5, 3, 10)), (9, 10));
    // A short r leaves columns over, which a long w may not take.
    assert_eq!([commit(6, 3, 9), commit(6, 1, 7)].map(misfit), [(5, 6); 2]);
    assert_eq!(misfit(key.commit_message(usize::MAX, &Slots::zero(), &[])), (3, usize::MAX));
    assert_eq!(misfit(key.commit_message(1, &Slots::zero(), &Vector::zero(7))), (8, 7));
}

/// With no r, A·w is no hiding commitment to w.
#[test]
fn the_randomness_is_checked_even_with_no_messages() {
    let (key, bdlop) = (Abdlop::<MlKemRing>::new("test", 2, 4, 5, 3), Bdlop::new("test", 2, 4, 3));
    for (len, nearest) in [(0, 6), (5, 6), (6, 6), (9, 9), (10, 9)] {
        let (w, r) = (Vector::zero(1), Vector::zero(len));
        for result in [key.commit(&w, [], &r), bdlop.commit(&[], &r)] {
            if len == nearest {
                assert!(result.unwrap().messages.is_empty());
            } else {
                assert_eq!(misfit(result), (nearest, len));
            }
        }
    }
}

#[test]
fn keys_that_would_not_bind_hide_or_fit_are_refused() {
    let refusals: [(fn(), &str); 7] = [
        (|| drop(Ajtai::<MlKemRing>::new("test", 0, 4)), "binds nothing"),
        (|| drop(Bdlop::<MlKemRing>::new("test", 0, 4, 1)), "binds nothing"),
        (|| drop(Bdlop::<MlKemRing>::new("test", 2, 0, 1)), "hides nothing"),
        (|| drop(Abdlop::<MlKemRing>::new("test", 2, 0, 5, 1)), "hides nothing"),
        (|| drop(Abdlop::<MlKemRing>::new("test", 2, 4, usize::MAX, 1)), "too wide"),
        (|| drop(Bdlop::<MlKemRing>::new("test", 2, usize::MAX, 1)), "too many entries"),
        (|| drop(Ajtai::<MlKemRing>::new("test", 2, usize::MAX / 2 + 2)), "too many entries"),
    ];
    for (construct, reason) in refusals {
        let panic = catch_unwind(construct).unwrap_err();
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref().copied()).unwrap();
        assert!(message.contains(reason), "{message}");
    }
}
