//! Rejection sampling: neither the responses nor their rate may show the shift.

use pqtadl_ring::Short;
use pqtadl_sampling::{Error, Masking, RejectionTest};
use subtle::Choice;

use crate::Tiny;
use crate::generators::{Bytes, seeded};
use crate::statistics::{Bell, spoiled, tell_apart};

/// The largest bound T that this σ serves and 4 divides. It is the hardest to hide.
fn largest_bound(log_sigma: u32) -> i64 {
    (1 << log_sigma) / 24 / 4 * 4
}

fn masking(bound: i64) -> Masking {
    Masking::for_bound((bound as u128).pow(2)).unwrap()
}

/// A vector of this norm, which 4 divides.
fn shift(norm: i64) -> [Short<Tiny>; 1] {
    [Short::from_fn(|i| if i % 3 == 0 { -norm / 4 } else { norm / 4 })]
}

/// The responses z = y + v of many tries, each with its verdict. `test` may cover more besides.
fn tries(
    masking: Masking,
    v: &[Short<Tiny>; 1],
    test: impl Fn() -> RejectionTest,
) -> Vec<(Short<Tiny>, bool)> {
    let mut rng = seeded(&format!("{masking:?} {}", v[0].norm_squared()));
    let masks = masking.gaussian().sample(200_000, &mut rng);
    let attempt = |y: Short<Tiny>| {
        let z = y + &v[0];
        let kept = test().with(masking, std::slice::from_ref(&z), v).keep(&mut rng);
        (z, kept)
    };
    masks.into_iter().map(attempt).collect()
}

/// Holds the verdicts against 1/M, with M from its definition. The biased test keeps a fiftieth fewer.
fn rate_is_for(bound: i64, tries: &[(Short<Tiny>, bool)]) {
    let alpha = 2f64.powi(masking(bound).gaussian().log_sigma() as i32) / bound as f64;
    let rate = (-13.4 / alpha - 0.5 / (alpha * alpha)).exp();
    assert!((masking(bound).repetitions() * rate - 1.0).abs() < 1e-6);
    let verdicts = tries.iter().map(|&(_, kept)| usize::from(kept));
    let stricter = spoiled(verdicts.clone(), 50, |_| 0);
    tell_apart(&format!("the rate at T = {bound}"), &[1.0 - rate, rate], verdicts, stricter);
}

#[test]
fn one_try_in_m_is_kept_whatever_the_shift() {
    // The second is just too large for σ = 2^19, so its M is near the least.
    for bound in [largest_bound(12), largest_bound(19) + 4, largest_bound(45)] {
        for norm in [0, bound / 8 * 4, bound] {
            rate_is_for(bound, &tries(masking(bound), &shift(norm), RejectionTest::new));
        }
    }
}

#[test]
fn a_test_of_two_responses_has_the_larger_m_whichever_is_shifted() {
    let (tight, loose, zero) = (largest_bound(30), largest_bound(19) + 4, shift(0));
    for (real, simulated) in [(tight, loose), (loose, tight)] {
        let other = || RejectionTest::new().with(masking(simulated), &zero, &zero);
        rate_is_for(tight, &tries(masking(real), &shift(real), other));
    }
}

/// Along the shift, kept responses are the centred Gaussian. The biased prover keeps them all.
#[test]
fn kept_responses_are_uncorrelated_with_the_shift() {
    for log_sigma in [19, 27, 28, 45] {
        let (bound, bell) = (largest_bound(log_sigma), Bell::new(log_sigma));
        let v = shift(bound);
        let tries = tries(masking(bound), &v, RejectionTest::new);
        let along = |(z, _): &(Short<Tiny>, bool)| (z.inner_product(&v[0]) / bound as i128) as i64;
        let all: Vec<_> = tries.iter().map(along).collect();
        let kept: Vec<_> = tries.iter().filter(|(_, kept)| *kept).map(along).collect();
        // As many of each, so that the test is as strong on the kept ones as it is shown to be.
        let samples = [&kept[..], &all[..kept.len()]];

        let [sound, biased] = samples.map(|samples| samples.iter().map(|&x| bell.cell(x)));
        tell_apart(&format!("along the shift at σ = 2^{log_sigma}"), &bell.exact(), sound, biased);
        let standard_error = 2f64.powi(log_sigma as i32) * (kept.len() as f64).sqrt();
        let [sound, biased] =
            samples.map(|samples| samples.iter().map(|&x| x as f64).sum::<f64>() / standard_error);
        assert!(sound.abs() < 5.0 && biased > 9.0, "means of {sound} and {biased} standard errors");
    }
}

/// The coin is fixed at its most willing, so only the box and the conditions can refuse.
#[test]
fn a_response_outside_its_box_is_never_kept() {
    let kept = |test: RejectionTest| test.keep(&mut Bytes(|| 0));
    for log_sigma in [7, 19, 45] {
        let (masking, edge) = (masking(largest_bound(log_sigma)), 8 << log_sigma);
        assert_eq!(masking.response_bits(), log_sigma + 4);
        let covering = |last: i64| {
            let z = [Short::<Tiny>::zero(), Short::from_fn(|i| if i == 15 { last } else { 0 })];
            RejectionTest::new().with(masking, &z, &[Short::zero(), Short::zero()])
        };
        let tried = [i64::MIN, -edge - 1, -edge, edge - 1, edge, i64::MAX];
        assert_eq!(tried.map(covering).map(kept), [false, false, true, true, false, false]);
        assert!(!kept(covering(edge).with(masking, &shift(0), &shift(0))));
        assert_eq!([0, 1].map(|bit| kept(covering(0).only_if(Choice::from(bit)))), [false, true]);
        assert!(!kept(covering(edge).only_if(Choice::from(1))));

        for (z, v) in [(i64::MIN, i64::MAX), (i64::MAX, i64::MIN), (i64::MIN, i64::MIN)] {
            let [z, v] = [z, v].map(|c| [Short::<Tiny>::from_fn(|_| c)]);
            assert!(!kept(RejectionTest::new().with(masking, &z, &v)));
        }
    }
}

#[test]
fn sigma_is_the_least_power_of_two_that_serves_and_extreme_bounds_are_errors() {
    let log_sigma = |bound_squared| Ok(Masking::for_bound(bound_squared)?.gaussian().log_sigma());
    assert_eq!([0, 1].map(log_sigma), [Ok(5); 2]);
    for expected in 5..=45 {
        let largest = (1 << (2 * expected)) / (24 * 24);
        let next =
            if expected < 45 { Ok(expected + 1) } else { Err(Error::Width { log_sigma: 46 }) };
        assert_eq!([largest, largest + 1].map(log_sigma), [Ok(expected), next]);
    }
    for extreme in [1 << 100, u128::MAX / 576, u128::MAX / 576 + 1, u128::MAX] {
        assert!(matches!(log_sigma(extreme), Err(Error::Width { .. })));
    }
}
