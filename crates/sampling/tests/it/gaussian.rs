//! The discrete Gaussian. Samples can show a bias of a hundredth, not one of 2^−70: that bound
//! rests on the unit test that weighs every outcome of a trial.

use pqtadl_ring::{LedgerRing, Ring};
use pqtadl_sampling::{Error, Gaussian};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::Tiny;
use crate::generators::{Bytes, coefficients, seeded};
use crate::statistics::{Bell, flat, pairs, spoiled, tell_apart};

fn samples<R: Ring>(log_sigma: u32, count: usize) -> Vec<i64> {
    let mut rng = seeded(&format!("σ = 2^{log_sigma}"));
    coefficients(&Gaussian::new(log_sigma).unwrap().sample::<R>(count / R::DEGREE, &mut rng))
}

/// The biased sampler drops x with probability x²/100σ², which makes σ a hundredth smaller.
#[test]
fn the_shape_is_right_at_every_width() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for log_sigma in 1..=Gaussian::MAX_LOG_SIGMA {
        let (bell, samples) = (Bell::new(log_sigma), samples::<LedgerRing>(log_sigma, 1 << 20));
        let scale = 2f64.powi(32 - 2 * log_sigma as i32) / 100.0;
        let narrower = |&&x: &&i64| f64::from(rng.next_u32()) >= (x as f64).powi(2) * scale;
        tell_apart(
            &format!("σ = 2^{log_sigma}"),
            &bell.exact(),
            samples.iter().map(|&x| bell.cell(x)),
            samples.iter().filter(narrower).map(|&x| bell.cell(x)),
        );
    }
}

/// All within 4σ is one cell here. The biased sampler stops at 4.5σ, and so loses 7 in a million.
#[test]
fn the_tails_have_their_weight() {
    for log_sigma in [1, 19, 45] {
        let (bell, gaussian) = (Bell::new(log_sigma), Gaussian::new(log_sigma).unwrap());
        // By magnitude, in halves of σ past 4σ.
        let band = |x: i64| ((2 * x.abs()) >> log_sigma).clamp(7, 9) as usize - 7;
        let mut exact = [0.0; 3];
        let cells = bell.exact();
        for (cell, probability) in cells.iter().enumerate() {
            let width = (24 << log_sigma) / cells.len() as i64;
            exact[band(cell as i64 * width + width / 2 - (12 << log_sigma))] += probability;
        }

        let (mut rng, mut bands) = (seeded("tails"), Vec::<u8>::new());
        for _ in 0..256 {
            let samples = coefficients(&gaussian.sample::<LedgerRing>(256, &mut rng));
            bands.extend(samples.into_iter().map(|x| band(x) as u8));
        }
        let bands = bands.iter().map(|&band| usize::from(band));
        let cut = bands.clone().filter(|&band| band < 2);
        tell_apart(&format!("the tails at σ = 2^{log_sigma}"), &exact, bands, cut);
    }
}

/// No fair generator reaches 8σ in a test, so this one gives mostly zeros.
#[test]
fn both_tails_pass_the_box_and_end_at_ten_sigma() {
    let mut fair = ChaCha8Rng::seed_from_u64(2);
    let mut skewed = Bytes(|| match fair.next_u32().to_le_bytes() {
        [..32, byte, ..] => byte,
        _ => 0,
    });
    for log_sigma in 1..=Gaussian::MAX_LOG_SIGMA {
        let y = Gaussian::new(log_sigma).unwrap().sample::<LedgerRing>(16, &mut skewed);
        let samples = coefficients(&y);
        for extreme in [-samples.iter().min().unwrap(), *samples.iter().max().unwrap()] {
            assert!(9 << log_sigma < extreme && extreme <= 10 << log_sigma, "σ = 2^{log_sigma}");
        }
    }
}

/// Four bits that lie wholly below σ are uniform to 2^−27. Rounding a float would fail this.
#[test]
fn the_low_bits_are_even() {
    for log_sigma in [4, 12, 19, 33, 45] {
        let samples = samples::<LedgerRing>(log_sigma, 1 << 18);
        for shift in (0..log_sigma - 4).step_by(4).chain([log_sigma - 4]) {
            let digits = samples.iter().map(|x| (x >> shift & 15) as usize);
            let stuck = spoiled(digits.clone(), 32, |digit| digit & 14);
            tell_apart(&format!("bits {shift} on, at σ = 2^{log_sigma}"), &flat(16), digits, stuck);
        }
    }
}

/// Trials run in batches, and what one polynomial leaves over goes to the next.
#[test]
fn no_sample_is_used_twice_or_follows_its_neighbour() {
    for mut samples in [samples::<Tiny>(45, 1 << 16), samples::<LedgerRing>(45, 1 << 16)] {
        samples.sort_unstable();
        assert!(samples.windows(2).all(|pair| pair[0] != pair[1]));
    }

    let (bell, samples) = (Bell::new(1), samples::<Tiny>(1, 1 << 21));
    let single = bell.exact();
    let cells =
        samples.chunks(2).map(|pair| bell.cell(pair[0]) * single.len() + bell.cell(pair[1]));
    let repeated = spoiled(cells.clone(), 100, |cell| cell / single.len() * (single.len() + 1));
    tell_apart("neighbours", &pairs(&single), cells, repeated);
}

#[test]
fn a_width_out_of_range_is_an_error() {
    for log_sigma in [0, 46, 64, u32::MAX] {
        assert_eq!(Gaussian::new(log_sigma), Err(Error::Width { log_sigma }));
    }
    assert!(samples::<Tiny>(45, 0).is_empty());
}
