//! The estimates against the figures that the designers of ML-KEM and ML-DSA published in the third
//! round of NIST's process, and at the edges of the model.

use pqtadl_hardness::{Cost, Lwe, Noise, Norm, Ring, Sis};

const KEM: Ring = Ring { modulus: 3329, degree: 256 };
const DSA: Ring = Ring { modulus: 8_380_417, degree: 256 };

/// The published figures are a block size, and the classical and quantum costs rounded down.
#[track_caller]
fn assert_within_one_percent(cost: Cost, published: [u32; 3]) {
    let ours = [cost.block_size.into(), cost.classical().floor(), cost.quantum().floor()];
    for (ours, theirs) in ours.into_iter().zip(published.map(f64::from)) {
        assert!((ours / theirs - 1.0).abs() <= 0.01, "{cost:?}: {ours} against {theirs}");
    }
}

#[test]
fn ml_kem() {
    for (rank, eta, primal, dual) in [
        (2, 3, [406, 118, 107], [403, 117, 106]),
        (3, 2, [626, 183, 166], [620, 181, 164]),
        (4, 2, [878, 256, 232], [868, 253, 230]),
    ] {
        let lwe = Lwe { ring: KEM, rank, samples: rank + 1, noise: Noise::binomial(eta) };
        assert_within_one_percent(lwe.primal(), primal);
        assert_within_one_percent(lwe.dual(), dual);
        assert_eq!(lwe.cost(), lwe.dual());
    }
}

#[test]
fn ml_dsa_keys() {
    for (k, l, eta, primal) in
        [(4, 4, 2, [423, 123, 112]), (6, 5, 4, [624, 182, 165]), (8, 7, 2, [863, 252, 229])]
    {
        let lwe = Lwe { ring: DSA, rank: l, samples: k, noise: Noise::uniform(eta) };
        assert_within_one_percent(lwe.primal(), primal);
    }
}

#[test]
fn ml_dsa_forgeries() {
    for (k, l, eta, gamma1, gamma2, tau, new_message, new_signature) in [
        (4, 4, 2, 1 << 17, 95_232, 39, [423, 123, 112], [417, 121, 110]),
        (6, 5, 4, 1 << 19, 261_888, 49, [638, 186, 169], [602, 176, 159]),
        (8, 7, 2, 1 << 19, 261_888, 60, [909, 265, 241], [868, 253, 230]),
    ] {
        let cost = |width, bound: u32| {
            Sis { ring: DSA, height: k, width, norm: Norm::Largest(bound.into()) }.cost()
        };
        let response: u32 = gamma1 - tau * eta;
        let (weak, strong) =
            (response.max(2 * gamma2 + 1 + (tau << 12)), (2 * response).max(4 * gamma2 + 2));
        assert_within_one_percent(cost(k + l + 1, weak), new_message);
        assert_within_one_percent(cost(k + l, strong), new_signature);
    }
}

#[test]
fn the_euclidean_norm_meets_the_closed_form_for_any_width() {
    // At the best width, log₂ of the length is 2·√(equations·log₂ q·log₂ δ). δ is 1.003404 at 500.
    let log_length = 2.0 * (1024.0 * 64.0 * 1.003404f64.log2()).sqrt();
    let ring = Ring { modulus: 1 << 64, degree: 64 };
    let cost =
        |width| Sis { ring, height: 16, width, norm: Norm::Euclidean(log_length.exp2()) }.cost();
    assert!(cost(u32::MAX).block_size.abs_diff(500) <= 1, "{:?}", cost(u32::MAX));
    assert!(cost(32).block_size > 600);
}

#[test]
fn an_easy_instance_gets_the_least_block_size_and_one_with_no_solution_the_most() {
    let sis = |norm| Sis { ring: KEM, height: 4, width: 8, norm }.cost().block_size;
    assert_eq!([Norm::Euclidean(3329.0), Norm::Largest(3329.0)].map(sis), [50, 50]);
    assert_eq!([Norm::Euclidean(1.0), Norm::Largest(0.0)].map(sis), [10_000, 10_000]);

    let lwe = |rank, samples, deviation| {
        Lwe { ring: KEM, rank, samples, noise: Noise::with_deviation(deviation) }.cost()
    };
    assert_eq!([lwe(2, 2, 0.0), lwe(0, 2, 1.0)].map(|cost| cost.block_size), [50, 50]);
    assert!(lwe(2, 0, 1.0).classical() > 1000.0, "no samples say nothing of the secret");
}
