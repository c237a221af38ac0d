//! Samples, and the ratio of their means beside its target.

/// The samples of one figure.
#[derive(Default)]
pub(crate) struct Tally(Vec<f64>);

impl Tally {
    pub(crate) fn push(&mut self, sample: f64) {
        self.0.push(sample);
    }

    fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    /// The standard error of the mean, as a share of it.
    fn relative_error(&self) -> f64 {
        let (mean, count) = (self.mean(), self.0.len() as f64);
        let squares: f64 = self.0.iter().map(|sample| (sample - mean).powi(2)).sum();
        (squares / (count - 1.0) / count).sqrt() / mean
    }
}

/// Samples each figure once in every round, after a round that warms the caches and is not counted.
pub(crate) fn in_turns<const N: usize>(
    rounds: usize,
    figures: [&dyn Fn() -> f64; N],
) -> [Tally; N] {
    let mut tallies = figures.map(|figure| {
        figure();
        Tally::default()
    });
    for round in 0..rounds {
        // Each takes its turn at going first.
        for index in (0..N).map(|place| (place + round) % N) {
            tallies[index].push(figures[index]());
        }
    }
    tallies
}

#[derive(Clone, Copy)]
pub(crate) enum Unit {
    /// Samples are seconds.
    Time,
    /// Samples are bytes.
    Memory,
}

/// What a ratio should be.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    AtMost(f64),
    AtLeast(f64),
    Below(f64),
    /// At most this far from 1.
    Within(f64),
    /// It describes the machine, and has no target.
    Control,
}

/// Prints one row of the table: both means, and their ratio with its standard error.
pub(crate) fn report(name: &str, unit: Unit, this: &Tally, beside: &Tally, target: Target) {
    let ratio = this.mean() / beside.mean();
    let error = ratio * this.relative_error().hypot(beside.relative_error());
    let [this, beside] = [this, beside].map(|tally| match unit {
        Unit::Time => format!("{:.1} ms", tally.mean() * 1e3),
        Unit::Memory => format!("{:.1} MB", tally.mean() / 1e6),
    });
    let (target, met) = match target {
        Target::AtMost(limit) => (format!("at most {limit}"), ratio <= limit),
        Target::AtLeast(limit) => (format!("at least {limit}"), ratio >= limit),
        Target::Below(limit) => (format!("below {limit}"), ratio < limit),
        Target::Within(gap) => (format!("1 ± {gap}"), (ratio - 1.0).abs() <= gap),
        Target::Control => ("none".into(), true),
    };
    let verdict = if met { "" } else { ", missed" };
    println!("| {name} | {this} | {beside} | {ratio:.2} ± {error:.2} | {target}{verdict} |");
}
