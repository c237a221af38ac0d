//! Polynomials over the integers, at the bounds of their words.

use pqtadl_ring::{Poly, Ring, Scalar, Short, Vector};

use crate::oracle::Oracle;
use crate::support::{on_every_backend, random, values};

pub(super) fn any_word_lifts_and_returns<R: Ring>() {
    let (oracle, q) = (Oracle(R::MODULUS), R::MODULUS as i128);
    let near = [0, 1 << 15, 1 << 31, 1 << 32, 1 << 52, 1 << 63, q / 2, q, 2 * q];
    let near = near.into_iter().flat_map(|x| [x - 1, x, x + 1, -x - 1, -x, -x + 1]);
    let words = near.filter_map(|x| i64::try_from(x).ok());
    let words: Vec<_> = words.chain(random(6, 256, 1 << 64).iter().map(|&x| x as i64)).collect();
    for words in words.chunks(R::DEGREE) {
        let short = Short::<R>::from_fn(|i| words[i % words.len()]);
        let expected: Vec<_> =
            short.coefficients().iter().map(|&c| oracle.lift(c.into())).collect();
        on_every_backend(&|backend| {
            assert!(values(&short.to_poly()) == expected, "on {backend}");
            assert_eq!(short.to_slots(), short.to_poly().into_slots());
        });
        let (centred, fits) = Short::from_poly(&short.to_poly());
        assert!(bool::from(fits) && centred.to_poly() == short.to_poly());
        assert!(centred.coefficients().iter().all(|&c| i128::from(c).abs() <= q / 2));
    }
    for past_a_word in [1i128 << 63, -(1 << 63) - 1, 1 << 64] {
        let (_, fits) = Short::<R>::from_poly(&Poly::constant(Scalar::from(past_a_word)));
        assert_eq!(bool::from(fits), R::BITS <= 64);
    }
}

pub(super) fn norms_are_exact_or_saturate<R: Ring>() {
    let n = R::DEGREE as u128;
    let last = |c: i64| Short::<R>::from_fn(|i| if i == R::DEGREE - 1 { c } else { 0 });
    for bits in 1..64 {
        let half = 1 << (bits - 1);
        let tried = [i64::MIN, -half - 1, -half, half - 1, half, i64::MAX];
        let verdicts = tried.map(|c| bool::from(last(c).fits(bits)));
        assert_eq!(verdicts, [false, false, true, true, false, false], "{bits} bits");
    }

    let (widest, ramp) = (Short::<R>::from_fn(|_| -1 << 55), Short::<R>::from_fn(|i| i as i64));
    assert_eq!(widest.norm_squared(), n << 110);
    assert_eq!(ramp.norm_squared(), (n - 1) * n * (2 * n - 1) / 6);
    assert_eq!(widest.inner_product(&ramp), -((((n - 1) * n / 2) << 55) as i128));
    assert_eq!((&ramp - &widest) + &widest, ramp);
    // A norm that wrapped would let a long vector pass for a short one.
    for too_wide in [1 << 55, (-1 << 55) - 1, i64::MIN, i64::MAX] {
        assert_eq!(last(too_wide).norm_squared(), u128::MAX);
        assert_eq!(Short::<R>::from_fn(|_| too_wide).norm_squared(), u128::MAX);
        assert_eq!(Short::total_norm_squared(&[last(1), last(too_wide), last(1)]), u128::MAX);
    }
    let to_overflow = (1 << 18) / R::DEGREE;
    let parts = Vector::from(vec![widest; to_overflow]);
    assert_eq!(Short::total_norm_squared(&parts[1..]), (n << 110).wrapping_neg());
    assert_eq!(parts.norm_squared(), u128::MAX);
}

/// Each factor is split at bit 28, and 256 products are summed in a word. So these are the edges
/// of 56 bits and of both halves, in every place at once.
pub(super) fn inner_products_are_exact_within_56_bits<R: Ring>() {
    let (top, half) = (1i64 << 55, 1 << 27);
    let edges = [1, half, half + 1, 2 * half, top - half, top - half + 1, top];
    let equal = edges.into_iter().flat_map(|c| [c - 1, -c]).map(|c| Short::<R>::from_fn(|_| c));
    let mixed = [10, 11].map(|seed| random(seed, R::DEGREE, 1 << 56));
    let mixed = mixed.map(|raised| Short::from_fn(|i| raised[i] as i64 - top));
    let shorts: Vec<_> = equal.chain(mixed).collect();
    for (a, b) in shorts.iter().flat_map(|a| shorts.iter().map(move |b| (a, b))) {
        let terms = a.coefficients().iter().zip(b.coefficients());
        let expected: i128 = terms.map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
        on_every_backend(&|backend| assert_eq!(a.inner_product(b), expected, "on {backend}"));
    }
}

pub(super) fn negation_and_conjugation_agree_with_those_mod_q<R: Ring>() {
    let raised = random(12, R::DEGREE, 1 << 62);
    let short = Short::<R>::from_fn(|i| raised[i] as i64 - (1 << 61));
    assert_eq!(short.conjugate().to_poly(), short.to_poly().conjugate());
    assert_eq!((-&short).to_poly(), -short.to_poly());
    let vector = Vector::from(vec![short.conjugate(), short]);
    assert_eq!(*(-&vector + &vector), [Short::zero(), Short::zero()]);
}

fn times_monomials(w: &[i64], exponents: &[usize]) -> Vec<i64> {
    let (n, mut product) = (w.len(), vec![0; w.len()]);
    for &exponent in exponents {
        for (i, &c) in w.iter().enumerate() {
            let power = (i + exponent % (2 * n)) % (2 * n);
            product[power % n] += if power < n { c } else { -c };
        }
    }
    product
}

/// The product runs in 16, 32 or 64 bits as the bound allows, so each bound is met exactly.
pub(super) fn monomial_products_are_exact_up_to_their_bound<R: Ring>() {
    let n = R::DEGREE;
    let exponents = [0, 1, n / 2, n - 1, n, n + 3, 2 * n - 1, 2 * n, 5 * n + 2, usize::MAX, 1];
    for bound in [0x7fff, 0x8000, 0x7fff_ffff, 0x8000_0000, i64::MAX] {
        let most = bound / exponents.len() as i64;
        let draws = random(7, n, 2 * most as u128 + 1);
        let dense = Short::<R>::from_fn(|i| draws[i] as i64 - most);
        // Times 1 + X, this has coefficients of ±bound.
        let peaks = [bound - 5, 5, 0, 5 - bound, -5];
        let peaked = Short::<R>::from_fn(|i| peaks.get(i).copied().unwrap_or(0));
        for (w, exponents) in [(&dense, &exponents[..]), (&peaked, &[0, 1]), (&dense, &[])] {
            let expected = times_monomials(w.coefficients(), exponents);
            on_every_backend(&|backend| {
                let product = w.mul_monomials_vartime(exponents, bound as u64);
                assert!(product.coefficients() == expected, "bound {bound:#x} on {backend}");
            });
        }
    }
}
