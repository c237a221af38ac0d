//! Uniform elements, χ and Bin₁.

use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Poly, Ring, Short, Slots, Vector};
use pqtadl_sampling::{bin1, chi, uniform};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::Tiny;
use crate::generators::{Bytes, coefficients, seeded};
use crate::statistics::{flat, pairs, spoiled, tell_apart};

fn uniform_values<R: Ring>(count: usize) -> Vec<u128> {
    let (mut rng, mut values) = (seeded("uniform"), vec![]);
    while values.len() < count {
        let element: Slots<R> = uniform(&mut rng);
        values.extend(element.values().map(|value| value.value()));
    }
    values
}

/// The biased sampler reduces a word mod q, where it should have passed over it.
#[test]
fn every_residue_of_a_small_prime_is_as_likely() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let sound = uniform_values::<MlKemRing>(1 << 21).into_iter().map(|value| value as usize);
    let reduced = (0..1 << 21).map(|_| usize::from(rng.next_u32() as u16 % 3329));
    tell_apart("mod 3329", &flat(3329), sound, reduced);

    // Here nearly half of the candidates are passed over, so the buffer is often refilled.
    let values = uniform_values::<Tiny>(1 << 21);
    let sound = values.chunks(2).map(|pair| (17 * pair[0] + pair[1]) as usize);
    let reduced = (0..1 << 20).map(|_| rng.next_u32().to_le_bytes().map(|byte| byte as usize % 17));
    tell_apart("pairs mod 17", &flat(17 * 17), sound, reduced.map(|[a, b, ..]| 17 * a + b));
}

#[test]
fn every_bit_of_a_large_prime_is_even() {
    fn check<R: Ring>() {
        let (q, values) = (R::MODULUS, uniform_values::<R>(1 << 18));
        for shift in (0..R::BITS - 4).step_by(4).chain([R::BITS - 4]) {
            // How many values below q have this digit here.
            let (run, period) = (1u128 << shift, 16u128 << shift);
            let count =
                |digit| q / period * run + (q % period).saturating_sub(digit * run).min(run);
            let exact: Vec<_> = (0..16).map(|digit| count(digit) as f64 / q as f64).collect();
            let digits = values.iter().map(|value| (value >> shift & 15) as usize);
            let stuck = spoiled(digits.clone(), 32, |digit| digit & 7);
            tell_apart(&format!("bits {shift} on, mod {q}"), &exact, digits, stuck);
        }
    }
    check::<LedgerRing>();
    check::<MlDsaRing>();
}

#[test]
fn a_candidate_of_q_or_more_is_passed_over() {
    let q = LedgerRing::MODULUS;
    // The bits above the hundredth are not part of a candidate.
    let candidates = [q, q - 1, (1 << 100) - 1, 15 << 100 | 5, q + 1];
    let mut bytes = candidates.iter().flat_map(|c| c.to_le_bytes().into_iter().take(13)).cycle();
    let element: Poly<LedgerRing> = uniform(&mut Bytes(|| bytes.next().unwrap()));
    assert!(element.values().map(|value| value.value()).eq([q - 1, 5].repeat(128)));
}

type Sampler = fn(usize, &mut dyn Rng) -> Vector<Short<LedgerRing>>;

/// Each sampler, with the sixteenths in which it gives −1, 0 and 1.
const TERNARY: [(&str, Sampler, [usize; 3]); 2] =
    [("χ", |len, rng| chi(len, rng), [5, 6, 5]), ("Bin₁", |len, rng| bin1(len, rng), [4, 8, 4])];

fn pair_cell(a: i64, b: i64) -> usize {
    assert!(a.abs() <= 1 && b.abs() <= 1);
    (3 * a + b + 4) as usize
}

/// Two coefficients take one byte, so all 256 bytes give their joint distribution exactly.
#[test]
fn ternary_samplers_have_exactly_their_probabilities() {
    for (name, sampler, weights) in TERNARY {
        let (mut every_byte, mut counts) = (0..=255, [0; 9]);
        let samples = coefficients(&sampler(2, &mut Bytes(|| every_byte.next().unwrap())));
        samples.chunks(2).for_each(|pair| counts[pair_cell(pair[0], pair[1])] += 1);
        assert_eq!(counts, weights.map(|a| weights.map(|b| a * b)).as_flattened(), "{name}");
        assert!(sampler(0, &mut seeded(name)).is_empty());
    }
}

#[test]
fn ternary_coefficients_are_independent_near_and_far() {
    for (name, sampler, weights) in TERNARY {
        let exact = pairs(&weights.map(|weight| weight as f64 / 16.0));
        let samples = coefficients(&sampler(1 << 13, &mut seeded(name)));
        for gap in [1, 2, 128, 256] {
            let halves = samples.chunks(2 * gap).map(|chunk| chunk.split_at(gap));
            let cells = halves.flat_map(|(a, b)| a.iter().zip(b).map(|(&a, &b)| pair_cell(a, b)));
            let repeated = spoiled(cells.clone(), 100, |cell| cell / 3 * 4);
            tell_apart(&format!("{name}, {gap} apart"), &exact, cells, repeated);
        }
    }
}

/// The number of bytes for this many would wrap round to that for one.
#[test]
#[should_panic(expected = "capacity overflow")]
fn a_length_that_overflows_is_not_cut_to_fit() {
    chi::<LedgerRing>(usize::MAX / 128 + 2, &mut seeded("overflow"));
}
