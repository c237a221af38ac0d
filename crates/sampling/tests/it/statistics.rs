//! Pearson's test, and the exact distributions that samples are held against.

use std::f64::consts::TAU;

/// A sound sampler strays this many deviations for one seed in three million.
const THRESHOLD: f64 = 5.0;

/// Neighbouring cells are pooled until they expect this many samples.
const LEAST_EXPECTED: f64 = 50.0;

/// Pearson's statistic in standard normal deviations, by Wilson and Hilferty's cube root.
fn deviations(exact: &[f64], cells: impl IntoIterator<Item = usize>) -> f64 {
    assert!((exact.iter().sum::<f64>() - 1.0).abs() < 1e-6, "this is no distribution");
    let mut counts = vec![0.0; exact.len()];
    cells.into_iter().for_each(|cell| counts[cell] += 1.0);
    let total: f64 = counts.iter().sum();

    let (mut pools, mut open) = (vec![], (0.0, 0.0));
    for (count, probability) in counts.iter().zip(exact) {
        open = (open.0 + count, open.1 + probability * total);
        if open.1 >= LEAST_EXPECTED {
            pools.push(std::mem::take(&mut open));
        }
    }
    assert!(pools.len() > 1, "there are too few samples");
    let last = pools.last_mut().unwrap();
    *last = (last.0 + open.0, last.1 + open.1);

    let pearson: f64 = pools.iter().map(|(seen, due)| (seen - due).powi(2) / due).sum();
    let freedom = (pools.len() - 1) as f64;
    let variance = 2.0 / (9.0 * freedom);
    ((pearson / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// Asserts that the `sound` samples fall in cells with the `exact` probabilities, and that the
/// `biased` ones do not.
#[track_caller]
pub(crate) fn tell_apart(
    what: &str,
    exact: &[f64],
    sound: impl IntoIterator<Item = usize>,
    biased: impl IntoIterator<Item = usize>,
) {
    let (sound, biased) = (deviations(exact, sound), deviations(exact, biased));
    println!("{what}: {sound:.1} deviations, and {biased:.1} when biased");
    assert!(sound < THRESHOLD, "{what}: the sampler is off by {sound:.1} deviations");
    assert!(biased > THRESHOLD, "{what}: the test is too weak to notice the bias");
}

/// A biased sampler: one in every `period` samples is changed.
pub(crate) fn spoiled(
    cells: impl Iterator<Item = usize>,
    period: usize,
    change: impl Fn(usize) -> usize,
) -> impl Iterator<Item = usize> {
    cells.enumerate().map(move |(i, cell)| if i % period == 0 { change(cell) } else { cell })
}

pub(crate) fn flat(cells: usize) -> Vec<f64> {
    vec![1.0 / cells as f64; cells]
}

/// Two independent samples a and b, in cell `a·single.len() + b`.
pub(crate) fn pairs(single: &[f64]) -> Vec<f64> {
    single.iter().flat_map(|a| single.iter().map(move |b| a * b)).collect()
}

/// The number of heads in this many tosses.
pub(crate) fn binomial(tosses: usize) -> Vec<f64> {
    let mut probabilities = vec![0.5f64.powi(tosses as i32)];
    for heads in 0..tosses {
        probabilities.push(probabilities[heads] * (tosses - heads) as f64 / (heads + 1) as f64);
    }
    probabilities
}

/// The discrete Gaussian from −12σ to 12σ, in cells that are σ/8 wide, or single integers.
pub(crate) struct Bell {
    log_sigma: u32,
    log_width: u32,
}

impl Bell {
    pub(crate) fn new(log_sigma: u32) -> Self {
        Self { log_sigma, log_width: log_sigma.saturating_sub(3) }
    }

    pub(crate) fn cell(&self, x: i64) -> usize {
        ((x + (12 << self.log_sigma)) >> self.log_width) as usize
    }

    /// A cell of up to 256 integers is summed. A wider one is sampled at 256 midpoints, which is
    /// right to a millionth wherever samples fall.
    pub(crate) fn exact(&self) -> Vec<f64> {
        let (sigma, width) = ((1u64 << self.log_sigma) as f64, (1u64 << self.log_width) as f64);
        let density = |x: f64| (-0.5 * (x / sigma).powi(2)).exp() / (sigma * TAU.sqrt());
        let step = (width / 256.0).max(1.0);
        let mass = |cell: usize| -> f64 {
            let first = cell as f64 * width - 12.0 * sigma + (step - 1.0) / 2.0;
            (0..(width / step) as usize).map(|i| step * density(first + i as f64 * step)).sum()
        };
        (0..self.cell(12 << self.log_sigma)).map(mass).collect()
    }
}
