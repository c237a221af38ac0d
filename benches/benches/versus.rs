//! Our times divided by the peers', on one thread and in one run.
//!
//! Ours and the peer's take turns, so that a noisy machine slows both alike. With `--chart FILE`
//! it also draws the ratios.

mod chart;
mod others;

use std::time::{Duration, Instant};

use pqtadl_benches::{Rng, Workload, cell, seeded, select_backend, workloads};
use pqtadl_ring::{Backend, LedgerRing};
use pqtadl_zkp_etl::Packing;

/// Each comparison runs for at least this long, and this many turns.
const TIME: Duration = Duration::from_secs(4);
const TURNS: usize = 3;
const TURN: Duration = Duration::from_millis(100);

/// One line of the result. Times are means, in seconds.
struct Row {
    name: String,
    peer: String,
    ours: f64,
    theirs: f64,
    limit: f64,
}

#[derive(Default)]
struct Tally {
    time: Duration,
    runs: u32,
}

impl Tally {
    /// Runs a workload for about this long. The clock is read once for a batch of quick ones.
    fn take_turn(&mut self, workload: &mut Workload, rng: &mut Rng, length: Duration) -> Duration {
        let (start, mut batch) = (Instant::now(), 1);
        while start.elapsed() < length {
            (0..batch).for_each(|_| workload.run(rng));
            self.runs += batch;
            batch *= if start.elapsed() < length / 100 { 2 } else { 1 };
        }
        let elapsed = start.elapsed();
        self.time += elapsed;
        elapsed
    }

    fn mean(&self) -> f64 {
        self.time.as_secs_f64() / f64::from(self.runs)
    }
}

fn compare(mut ours: Workload, theirs: &mut Workload, limit: f64) -> Row {
    let (rng, start, mut turns) = (&mut seeded(), Instant::now(), 0);
    let (mut our_tally, mut their_tally) = (Tally::default(), Tally::default());
    ours.run(rng);
    while turns < TURNS || start.elapsed() < TIME {
        let length = their_tally.take_turn(theirs, rng, TURN);
        our_tally.take_turn(&mut ours, rng, length.min(10 * TURN));
        turns += 1;
    }
    let (name, peer) = (ours.name, theirs.name.clone());
    Row { name, peer, ours: our_tally.mean(), theirs: their_tally.mean(), limit }
}

/// A ratio as a decimal, or as 1/n if it is small.
fn fraction(ratio: f64) -> String {
    match 1.0 / ratio {
        inverse if inverse < 3.0 => format!("{ratio:.2}"),
        inverse if inverse < 20.0 => format!("1/{inverse:.1}"),
        inverse => format!("1/{inverse:.0}"),
    }
}

fn time(seconds: f64) -> String {
    match seconds {
        ..1e-4 => format!("{:.2} µs", seconds * 1e6),
        ..0.1 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{:.0} ms", seconds * 1e3),
    }
}

fn main() -> std::io::Result<()> {
    let backend = select_backend();
    let limit = |ifma: f64, avx2: f64| if backend == Backend::Ifma { ifma } else { avx2 };
    let ([one_prove, one_verify], [many_prove, many_verify]) =
        (&mut others::bulletproof(1), &mut others::bulletproof(256));
    let [prove, verify] = cell::workloads(Packing::Single);
    let [compact_prove, compact_verify] = cell::workloads(Packing::Full);
    let [kem_prove, kem_verify] = workloads::ml_kem_key();
    let product = workloads::ring_product::<LedgerRing>("a ring product");
    let rows = [
        compare(prove, one_prove, limit(1.0, 1.5)),
        compare(verify, one_verify, limit(3.0, 4.0)),
        compare(compact_prove, many_prove, limit(1.0 / 200.0, 1.0 / 100.0)),
        compare(compact_verify, many_verify, limit(1.0 / 25.0, 1.0 / 15.0)),
        compare(product, &mut others::negacyclic_product(), limit(1.0 / 8.0, 1.0 / 4.0)),
        // A fifth of LaZer's 7 and 24 Bulletproofs.
        compare(kem_prove, one_prove, 7.0 / 5.0),
        compare(kem_verify, one_verify, 24.0 / 5.0),
    ];

    println!(
        "| {backend} back end | time | peer | its time | ratio | target |\n|---|---|---|---|---|---|"
    );
    for Row { name, peer, ours, theirs, limit } in &rows {
        let verdict = if ours / theirs <= *limit { "" } else { ", missed" };
        let (ratio, limit) = (fraction(ours / theirs), fraction(*limit));
        println!(
            "| {name} | {} | {peer} | {} | {ratio} | {limit}{verdict} |",
            time(*ours),
            time(*theirs)
        );
    }
    match std::env::args().skip_while(|argument| argument != "--chart").nth(1) {
        Some(path) => std::fs::write(path, chart::draw(backend, &rows)),
        None => Ok(()),
    }
}
