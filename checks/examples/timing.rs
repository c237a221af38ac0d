//! A statistical timing test, for the IFMA back end that valgrind cannot run.
//!
//! Each operation is timed on two classes of secret, in random order, and the times are compared by
//! Welch's t, as in "Dude, is my code constant time?" (Reparaz, Balasch and Verbauwhede, 2017).
//! Run it on an idle machine: `cargo run --release -p pqtadl-checks --example timing [SECONDS EACH]`.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use pqtadl_benches::cell::{Account, context, value};
use pqtadl_benches::{Rng, seeded, select_backend};
use pqtadl_ring::{LedgerRing, Poly, Slots};
use pqtadl_sampling::{Projection, chi, uniform};
use pqtadl_zkp_etl::*;
use rand_core::Rng as _;

/// Past this, the two classes take different times.
const THRESHOLD: f64 = 4.5;

/// Times `run` on inputs of class 0 or 1. Says whether the verdict is the one that is expected.
fn compare<I, O>(
    (name, leaks): (&str, bool),
    duration: Duration,
    mut input: impl FnMut(u8, &mut Rng) -> I,
    mut run: impl FnMut(&I) -> O,
) -> bool {
    let (rng, start, mut samples) = (&mut seeded(), Instant::now(), Vec::new());
    while start.elapsed() < duration {
        // A batch is made first, so that making an input is never next to timing it.
        let classes = [(); 16].map(|()| rng.next_u32() as u8 & 1);
        for (class, input) in classes.map(|class| (class, input(class, rng))) {
            let before = Instant::now();
            black_box(run(black_box(&input)));
            samples.push((class, before.elapsed().as_secs_f64()));
        }
    }
    // The slowest samples are mostly interruptions. They are cut at one level for both classes.
    samples.sort_by(|a, b| a.1.total_cmp(&b.1));
    samples.truncate(samples.len() * 9 / 10);
    let [(mean, error), (other_mean, other_error)] = [0, 1].map(|class| {
        let times: Vec<_> = samples.iter().filter(|s| s.0 == class).map(|s| s.1).collect();
        let (count, mean) = (times.len() as f64, times.iter().sum::<f64>() / times.len() as f64);
        (mean, times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / count / (count - 1.0))
    });
    let deviation = (error + other_error).sqrt();
    let (t, least_seen) = ((mean - other_mean) / deviation, 100.0 * THRESHOLD * deviation / mean);
    println!("| {name} | {} | {t:.1} | {least_seen:.2}% |", samples.len());
    (t.abs() > THRESHOLD) == leaks
}

fn main() -> ExitCode {
    let seconds = std::env::args().nth(1).map_or(20, |s| s.parse().expect("a number of seconds"));
    let each = Duration::from_secs(seconds);
    println!("| {} back end | samples | t | it would see |\n|---|---|---|---|", select_backend());

    // Both classes are made by the same steps, and class 0 is then masked to zero.
    let element = |class: u8, rng: &mut Rng| {
        let mut element: Poly<LedgerRing> = uniform(rng);
        element.keep_if(class.into());
        element
    };
    let short = |class: u8, rng: &mut Rng| {
        let mut parts = chi::<LedgerRing>(1, rng);
        parts[0].keep_if(class.into());
        parts
    };
    let public: Slots<LedgerRing> = uniform(&mut seeded());
    let product = |a: &Poly<_>| (&a.clone().into_slots() * &public).into_poly();
    let projection = Projection::sample(256, &mut seeded());
    let mut passed = vec![
        compare(("a ring product, zero or uniform", false), each, element, product),
        compare(("a projection, zero or χ", false), each, short, |w| {
            projection.apply(w[0].coefficients(), 256)
        }),
        compare(("control: a product that skips one pass for zero", true), each, element, |a| {
            (product(a), (a.get(0).value() != 0).then(|| a + a))
        }),
    ];

    for (packing, name) in
        [(Packing::Single, "a per-asset cell"), (Packing::Full, "a compact cell")]
    {
        let account = Account::new(packing, 0, &mut seeded());
        let change = |class: u8, rng: &mut Rng| {
            (value(packing, -250 * i128::from(class)), account.key.entropy(rng))
        };
        if packing == Packing::Full {
            let committed = |class, rng: &mut Rng| {
                let (value, entropy) = change(class, rng);
                Commitment::new(&context(""), &account.keys, &value, &entropy).0
            };
            passed.push(compare(("Extract, zero or a debit", false), each, committed, |com| {
                account.key.extract(com, Reader::Owner)
            }));
        }
        let name = format!("{name}, a decoy's or a payer's");
        passed.push(compare((&name, false), 3 * each, change, |(change, entropy)| {
            account.prove(change, entropy)
        }));
    }
    if passed.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
