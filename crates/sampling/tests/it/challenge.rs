//! Challenges: their form, their distribution and their products.

use std::collections::BTreeMap;

use pqtadl_ring::{LedgerRing, MlDsaRing, Ring, Short};
use pqtadl_sampling::{Challenge, ChallengeSpace, Error};

use crate::Tiny;
use crate::statistics::{binomial, flat, spoiled, tell_apart};

/// The challenges of seeds that differ only in a counter.
fn challenges<R: Ring>(weight: usize, count: u32) -> impl Iterator<Item = Challenge<R>> {
    let space = ChallengeSpace::new(weight).unwrap();
    (0..count).map(move |counter| {
        let mut seed = [0; 32];
        seed[28..].copy_from_slice(&counter.to_le_bytes());
        space.expand(&seed)
    })
}

/// Coefficients 1 to n/2 − 1, which fix the rest.
fn free<R: Ring>(challenge: Challenge<R>) -> Vec<i8> {
    challenge.short().coefficients()[1..R::DEGREE / 2].iter().map(|&c| c as i8).collect()
}

#[test]
fn a_challenge_has_its_weight_and_is_its_own_conjugate() {
    fn check<R: Ring>(weight: usize) {
        let n = R::DEGREE;
        assert_eq!(ChallengeSpace::<R>::new(weight).unwrap().l1_norm(), 2 * weight);
        for challenge in challenges::<R>(weight, 200) {
            let c = challenge.short().coefficients();
            assert_eq!(c.iter().map(|c| c.abs()).sum::<i64>(), 2 * weight as i64);
            assert!(c[0] == 0 && (1..n).all(|i| c[i].abs() <= 1 && c[n - i] == -c[i]));
            assert_eq!(&challenge.short().to_slots(), challenge.slots());
            assert_eq!(&challenge.slots().conjugate(), challenge.slots());
        }
    }
    [1, 48, 64, 127].into_iter().for_each(check::<LedgerRing>);
    (1..=7).for_each(check::<Tiny>);
    check::<MlDsaRing>(30);
}

#[test]
fn every_challenge_of_a_small_space_is_as_likely() {
    const SIZE: usize = 35 << 3;
    let mut numbers = BTreeMap::new();
    let number = |challenge| {
        let next = numbers.len();
        *numbers.entry(free(challenge)).or_insert(next)
    };
    let cells: Vec<_> = challenges::<Tiny>(3, 1 << 18).map(number).collect();
    assert_eq!(numbers.len(), SIZE);
    let favoured = spoiled(cells.iter().copied(), 16, |cell| cell & !1);
    tell_apart("three of seven", &flat(SIZE), cells.iter().copied(), favoured);
}

#[test]
fn the_ledgers_places_and_signs_are_uniform() {
    let all: Vec<_> = challenges::<LedgerRing>(48, 1 << 15).map(free).collect();

    // A challenge repeats no place, which only makes these counts more even than Pearson expects.
    let terms = all.iter().flat_map(|c| c.iter().enumerate().filter(|&(_, &sign)| sign != 0));
    let cells = terms.map(|(place, &sign)| 2 * place + usize::from(sign < 0));
    let last_is_rare = spoiled(cells.clone(), 5, |cell| if cell >= 252 { cell - 2 } else { cell });
    tell_apart("places and signs", &flat(254), cells, last_is_rare);

    // Signs that were drawn together would spread this count.
    let negatives = all.iter().map(|c| c.iter().filter(|&&sign| sign < 0).count());
    let spread = spoiled(negatives.clone(), 16, |count| (2 * count).clamp(24, 72) - 24);
    tell_apart("the number of minus signs", &binomial(48), negatives, spread);

    // Places that were drawn together would spread this one, which is hypergeometric.
    let (low, high, whole) = (binomial(64), binomial(63), binomial(127)[48]);
    let exact: Vec<_> = (0..=48).map(|k| low[k] * high[48 - k] / whole).collect();
    let in_low = all.iter().map(|c| c[..64].iter().filter(|&&sign| sign != 0).count());
    let crowded = spoiled(in_low.clone(), 4, |count| count + 1);
    tell_apart("the terms in the first 64 places", &exact, in_low, crowded);
}

#[test]
fn every_bit_of_the_seed_counts() {
    let space = ChallengeSpace::<LedgerRing>::new(48).unwrap();
    let base = free(space.expand(&[0; 32]));
    assert_eq!(base, free(space.expand(&[0; 32])));
    for bit in 0..256 {
        let mut seed = [0; 32];
        seed[bit / 8] = 1 << (bit % 8);
        assert_ne!(free(space.expand(&seed)), base, "bit {bit}");
    }
}

/// w = bound·c lines up with c, so the product reaches 96·bound: each side of 2^15 and of 2^31.
#[test]
fn products_are_exact_up_to_their_bound() {
    for c in challenges::<LedgerRing>(48, 4) {
        for bound in [1, 341, 342, 22_369_621, 22_369_622, 1 << 56] {
            let lined_up = Short::from_fn(|i| bound * c.short().coefficients()[i]);
            let w = [lined_up, Short::from_fn(|i| bound - i as i64 % (2 * bound))];
            let product = c.mul_vartime(&w, bound as u64);
            assert_eq!(product[0].coefficients()[0], 96 * bound);
            assert_eq!(*product.to_slots(), w.each_ref().map(|w| c.slots() * &w.to_slots()));
            assert_eq!(c.mul_vartime(&w, u64::MAX), product);
        }
    }
}

#[test]
fn a_weight_out_of_range_is_an_error() {
    for weight in [0, 128, usize::MAX] {
        let refusal = ChallengeSpace::<LedgerRing>::new(weight).unwrap_err();
        assert_eq!(refusal, Error::Weight { weight, most: 127 });
    }
}
