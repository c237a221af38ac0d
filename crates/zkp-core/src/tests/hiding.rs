//! Zero knowledge, by seeded statistics. A score is in standard deviations from what is expected.

use std::format;

use pqtadl_sampling::Projection;

use super::*;
use crate::security::CHALLENGES;

/// The score of ⟨z, v⟩ over many responses z and their shifts v, if z is independent of v.
fn correlation(sigma: u32, pairs: impl Iterator<Item = (Short, Short)>) -> f64 {
    let (products, norms) = pairs.fold((0.0, 0.0), |(products, norms), (z, v)| {
        (products + z.inner_product(&v) as f64, norms + v.norm_squared() as f64)
    });
    products / norms.sqrt() / f64::from(1 << sigma)
}

/// A witness within its bound leaks too faintly for any test to see, even with no rejection. So
/// these provers swell it, after its check, until the shift is σ/8. A careless prover is the control.
#[test]
fn the_response_is_uncorrelated_with_the_witness() {
    let mut statement = Statement::new("test");
    let w = statement.short(1, 3_300_000);
    (0..3).for_each(|row| statement.require_zero(w[0] * matrix().entry(row, 0)));
    let (relation, zero) = (statement.build_relaxed(Binding::ThreeRows).unwrap(), [short(&[])]);
    let swollen = [Short::from_fn(|i| if i.count_ones() % 2 == 0 { 3400 } else { -3400 })];
    let score = |conduct: fn(Entropy) -> Entropy| {
        let pair = |seed| {
            let mut prover =
                prover(&relation, &Witness::new().short(&w, &zero), &conduct(entropy(seed)));
            prover.branches[0].witness.shorts[0] = swollen[0].clone();
            let proof = prover.last_moves().unwrap();
            let (seed, z) = proof.as_bytes().split_first_chunk().unwrap();
            let shift = CHALLENGES.expand(seed).mul_vartime(&swollen, 3400);
            (Short::decode(26, z).unwrap(), shift[0].clone())
        };
        correlation(22, (0..6000).map(pair))
    };
    let (honest, careless) = (score(|entropy| entropy), score(Entropy::dishonest));
    assert!(honest.abs() < 3.5 && careless > 6.5, "{honest} and {careless}");
}

#[test]
fn the_projection_is_uncorrelated_with_the_witness() {
    let mut statement = Statement::new("test");
    let m = statement.message();
    statement.project(&[m], 22_000);
    let (relation, zero, swollen) = (statement.build().unwrap(), Slots::zero(), [45; DEGREE]);
    let relations = slice::from_ref(&relation);
    let score = |honest: bool| {
        let pair = |seed| {
            let mut prover = prover(&relation, &Witness::new().message(m, &zero), &entropy(seed));
            let branch = &mut prover.branches[0];
            branch.witness.projected.copy_from_slice(&swollen);
            (branch.role.honest, branch.role.real) = (honest, 0.into());
            let proof = prover.heads().unwrap().proof;
            let (commitment, z3) = proof.split_at(COMMITMENT + ELEMENT);
            let mut transcript = protocol::start(&context(), relations);
            transcript.absorb("commitment", commitment);
            let shift =
                Projection::sample(DEGREE, &mut transcript.stream("R")).apply(&swollen, 1 << 14);
            (response(z3, 20, 1)[0].clone(), short(&shift))
        };
        correlation(16, (0..5000).map(pair))
    };
    let (honest, careless) = (score(true), score(false));
    assert!(honest.abs() < 3.5 && careless > 6.0, "{honest} and {careless}");
}

/// The score of the number of tries that are kept, if each is with probability 1/M.
fn restart_score(mut prover: Prover<'_>, repetitions: f64) -> f64 {
    let (tries, chance) = (1500, 1.0 / repetitions);
    let kept = (0..tries).filter_map(|_| prover.attempt()).count() as f64;
    (kept - f64::from(tries) * chance) / (f64::from(tries) * chance * (1.0 - chance)).sqrt()
}

#[test]
fn restarts_come_at_the_rate_1_over_m_whatever_the_witness() {
    let longest: Vector<Short> = (0..4).map(|_| short(&[1; 256])).collect();
    for secret in [secret(1), longest, (0..4).map(|_| Short::zero()).collect()] {
        let (relation, w) = preimage(Shape::Relaxed, &secret);
        let prover = prover(&relation, &Witness::new().short(&w, &secret), &entropy(0));
        let score = restart_score(prover, relation.parameters().response().repetitions());
        assert!(score.abs() < 3.5, "{score}");
    }
}

#[test]
fn an_or_restarts_at_the_larger_rate_whichever_branch_is_real() {
    let ((or, vars), secrets) = (either(), [secret(1), secret(2)]);
    let [first, second] = [0, 1].map(|i| Witness::new().short(&vars[i], &secrets[i]));
    let [m1, m2] = or.0.each_ref().map(|branch| branch.parameters().response().repetitions());
    assert!((1.0 / m1 - 1.0 / m2).abs() > 0.05, "the rates must differ for this test to tell");
    for real in [0u8, 1] {
        let witnesses = [(&first, (1 - real).into()), (&second, real.into())];
        let prover = Prover::new(&context(), &or.0, &witnesses, &entropy(0)).unwrap();
        let score = restart_score(prover.heads().unwrap(), m1.max(m2));
        assert!(score.abs() < 3.5, "{score}");
    }
}

#[test]
fn real_and_simulated_branches_are_alike_in_length_and_distribution() {
    let ((or, vars), secrets) = (either(), [secret(1), secret(2)]);
    let witnesses = [0, 1].map(|i| Witness::new().short(&vars[i], &secrets[i]));
    let (seeds, [first, second]) = (seed_offsets(&or), or.0.each_ref().map(Relation::parameters));
    let z3_bits = first.projection().unwrap().response_bits();
    let folds = COMMITMENT + Short::encoded_len(z3_bits);

    // A histogram of each field: of the low halves of its bytes, or of its coefficients in σ/2s.
    let histograms = |choice: u8| {
        let mut counts = [[0f64; 16]; 7];
        for seed in 0..200 {
            let proof = or.prove(&context(), witnesses.each_ref(), choice.into(), &entropy(seed));
            let proof = proof.unwrap();
            let bytes = proof.as_bytes();
            assert_eq!(bytes.len(), or.proof_len());
            let uniform =
                [0..COMMITMENT, folds..seeds[0], seeds[0]..seeds[0] + 32, seeds[1]..seeds[1] + 32];
            for (counts, range) in counts.iter_mut().zip(uniform) {
                bytes[range].iter().for_each(|byte| counts[usize::from(byte % 16)] += 1.0);
            }
            let of = |seed: usize, p: &Parameters| {
                (seed + 32, p.response().response_bits(), p.witness_len())
            };
            let gaussian = [(COMMITMENT, z3_bits, 1), of(seeds[0], first), of(seeds[1], second)];
            for (counts, (start, bits, len)) in counts[4..].iter_mut().zip(gaussian) {
                for &c in response(&bytes[start..], bits, len).iter().flat_map(Short::coefficients)
                {
                    counts[((c >> (bits - 5)).clamp(-8, 7) + 8) as usize] += 1.0;
                }
            }
        }
        counts
    };
    for (field, (a, b)) in histograms(0).iter().zip(&histograms(1)).enumerate() {
        let chi_squared: f64 =
            a.iter().zip(b).map(|(a, b)| (a - b).powi(2) / (a + b).max(1.0)).sum();
        // With 15 degrees of freedom, 45 is passed once in 13,000.
        assert!(chi_squared < 45.0, "field {field}: {chi_squared}");
    }
}

#[test]
fn a_stuck_generator_never_repeats_a_mask() {
    let mut statement = Statement::new("test");
    let (w, m) = (statement.short(1, 1), statement.message());
    let relation = statement.build().unwrap();
    // The commitment to y₃, which depends on nothing but the randomness.
    let mask = |context: &Transcript, a: i64, b: i64| {
        let (a, b) = ([short(&[a])], slots(&[b]));
        let proof =
            relation.prove(context, &Witness::new().short(&w, &a).message(m, &b), &entropy(0));
        proof.unwrap().as_bytes()[(BINDING_ROWS + 1) * ELEMENT..][..ELEMENT].to_vec()
    };
    assert!(mask(&context(), 0, 0) == mask(&context(), 0, 0));
    for other in
        [mask(&Transcript::new("other"), 0, 0), mask(&context(), 1, 0), mask(&context(), 0, 1)]
    {
        assert!(other != mask(&context(), 0, 0));
    }
}

#[test]
fn debug_shows_no_secret() {
    let ((_, w), secret) = (preimage(Shape::Linear, &secret(1)), secret(1));
    let shown =
        format!("{:?} {:?} {:?}", entropy(0), Witness::new().short(&w, &secret), Witness::absent());
    assert_eq!(shown, "Entropy(..) Witness(..) Witness(..)");
}
