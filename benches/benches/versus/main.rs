//! Our times divided by the peers', on one thread and in one run; and how batches of rows scale.
//!
//! It measures each vector back end that the CPU has, or only the one that `PQTADL_BACKEND` names.
//! With `--chart FILE` it also draws the first one's ratios.

mod chart;
#[path = "../others/mod.rs"]
mod others;
mod scaling;
mod timing;

use std::{env, fs, io};

use pqtadl_benches::batch::Banks;
use pqtadl_benches::{
    Workload, cell, keep, row, seeded, select_backend, use_one_thread, workloads,
};
use pqtadl_ring::{Backend, LedgerRing};
use pqtadl_zkp_etl::Packing;
use timing::{Row, compare, fraction, time};

/// The argument after a flag.
fn option(flag: &str) -> Option<String> {
    env::args().skip_while(|argument| argument != flag).nth(1)
}

/// Prints the active back end's table.
fn beside_peers(banks: &'static Banks) -> Vec<Row> {
    let backend = Backend::active();
    println!("| {backend} back end | time | peer | its time | ratio | target |");
    println!("|---|---|---|---|---|---|");
    let target = |ifma: f64, avx2: f64| Some(if backend == Backend::Ifma { ifma } else { avx2 });
    let mut rows = Vec::new();
    let mut line = |mut ours: Workload, theirs: &mut Workload, target: Option<f64>| {
        let row = compare(&mut ours, theirs);
        let (Row { name, peer, .. }, ratio) = (&row, row.ours / row.theirs);
        let verdict = |most| fraction(most) + if ratio <= most { "" } else { ", missed" };
        let (ours, theirs, verdict) = (time(row.ours), time(row.theirs), target.map(verdict));
        let (ratio, verdict) = (fraction(ratio), verdict.unwrap_or_default());
        println!("| {name} | {ours} | {peer} | {theirs} | {ratio} | {verdict} |");
        rows.push(row);
    };

    let ([one_prove, one_verify], [many_prove, many_verify]) =
        (&mut others::bulletproof(1), &mut others::bulletproof(256));
    let lane = keep(row::Lane::new(16, &mut seeded()));
    let [prove, verify] = lane.workloads();
    line(prove, one_prove, target(1.0, 2.0));
    line(verify, one_verify, target(2.5, 4.0));
    let [prove, verify] = lane.bulk_workloads();
    line(prove, one_prove, target(3.0, 5.0));
    line(verify, one_verify, target(7.0, 11.0));
    // These are each set against a plain row.
    let [row_prove, row_verify] = &mut lane.workloads();
    for ([prove, verify], most) in [
        (lane.hold_workloads(), 1.05),
        (lane.ending_workloads(), 1.0),
        (lane.barred_workloads(), 1.1),
    ] {
        line(prove, row_prove, Some(most));
        line(verify, row_verify, Some(most));
    }
    let [make, verify] = banks.workloads(1);
    line(make, one_prove, None);
    line(verify, one_verify, None);
    let [prove, verify] = cell::workloads(Packing::Single);
    line(prove, one_prove, target(0.7, 1.5));
    line(verify, one_verify, target(2.5, 4.0));
    let [prove, verify] = cell::workloads(Packing::Full);
    line(prove, many_prove, target(1.0 / 200.0, 1.0 / 100.0));
    line(verify, many_verify, target(1.0 / 25.0, 1.0 / 15.0));
    let product = workloads::ring_product::<LedgerRing>("a ring product");
    line(product, &mut others::negacyclic_product(), target(1.0 / 8.0, 1.0 / 4.0));
    // A fifth of LaZer's 7 and 24 Bulletproofs.
    let [prove, verify] = workloads::ml_kem_key();
    line(prove, one_prove, Some(7.0 / 5.0));
    line(verify, one_verify, Some(24.0 / 5.0));
    println!();
    rows
}

fn main() -> io::Result<()> {
    use_one_thread();
    let first = select_backend();
    let banks = keep(Banks::new(16));
    if let Some(side) = option(scaling::CHILD) {
        return scaling::child(banks, &side);
    }

    let rows = beside_peers(banks);
    if let Some(path) = option("--chart") {
        fs::write(path, chart::draw(first, &rows))?;
    }
    if env::var_os("PQTADL_BACKEND").is_none() {
        if first == Backend::Ifma {
            Backend::Avx2.select().map_err(io::Error::other)?;
            beside_peers(banks);
            first.select().map_err(io::Error::other)?;
        } else {
            println!("This CPU has no AVX-512 IFMA, so that back end was not measured.\n");
        }
    }
    scaling::threads(banks);
    scaling::memory()
}
