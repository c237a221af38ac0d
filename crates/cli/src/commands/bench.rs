//! `bench`: what one cell costs.

use std::time::{Duration, Instant};

use pqtadl_zkp_etl::{
    AMOUNTS, AccountKeys, AssetProof, AuthorityProof, Backend, Cell, Commitment, ConsistencyProof,
    Error, Grounds, Packing, SecretKey, Transcript, Value,
};
use rand_core::{CryptoRng, UnwrapErr};
use serde_json::json;

use crate::arguments::Bench;
use crate::failure::Result;
use crate::output::Align::{Left, Right};
use crate::output::{Output, Table, progress, text};

pub(super) fn run(output: Output, arguments: &Bench) -> Result {
    let samples = arguments.samples.get();
    let backend = Backend::active().name();
    let mut json = json!({ "backend": backend, "samples": samples });
    let mut table =
        Table::new([("scheme", Left), ("prove", Right), ("verify", Right), ("bytes", Right)]);

    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for (key, name, packing) in [
        ("per_asset", "per-asset (1 asset)", Packing::Single),
        ("compact", "compact (256 assets)", Packing::Full),
    ] {
        let Cost { prove, verify, bytes } = one_thread.install(|| measure(packing, samples))?;
        let [prove, verify] = [prove, verify].map(|sum| sum.as_secs_f64() * 1e3 / samples as f64);
        json[key] = json!({ "prove_ms": prove, "verify_ms": verify, "bytes": bytes });
        let [prove, verify] = [prove, verify].map(|mean| format!("{mean:.2} ms"));
        table.push([name.into(), prove, verify, bytes.to_string()]);
    }
    let title = format!(
        "One cell on one thread, {backend} back end: means of {}, restarts included.",
        text::count(samples, "sample")
    );
    output.result(json, [title].into_iter().chain(table.lines()))
}

/// The time that all samples took, and the size of one.
#[derive(Default)]
struct Cost {
    prove: Duration,
    verify: Duration,
    bytes: usize,
}

fn measure(packing: Packing, samples: usize) -> std::result::Result<Cost, Error> {
    let rng = &mut UnwrapErr(getrandom::SysRng);
    let payer = Payer::new(packing, rng)?;
    // The first cell expands the public matrices, and is not counted.
    payer.verify(payer.prove(rng)?)?;

    let mut cost = Cost::default();
    for done in 0..samples {
        progress::count("Cells", done as u64, samples as u64);
        let start = Instant::now();
        let parts = payer.prove(rng)?;
        cost.prove += start.elapsed();
        cost.bytes = parts.iter().map(Vec::len).sum();

        let start = Instant::now();
        payer.verify(parts)?;
        cost.verify += start.elapsed();
    }
    Ok(cost)
}

/// A cell as it is sent: com, com′, PoC, the asset proof and the authority proof.
type Parts = [Vec<u8>; 5];

/// An account that spends from a funded column.
struct Payer {
    packing: Packing,
    key: SecretKey,
    keys: AccountKeys,
    column: Commitment,
    change: Value,
    new_balance: Value,
}

impl Payer {
    fn new(packing: Packing, rng: &mut impl CryptoRng) -> std::result::Result<Self, Error> {
        let value = |amount| match packing {
            Packing::Single => Value::single(amount),
            _ => Value::from_amounts(&[amount; AMOUNTS]),
        };
        let (balance, change) = (value(100_000_000), value(-250_075));
        let key = SecretKey::generate(rng);
        let keys = AccountKeys::new(key.public().clone(), Vec::new())?;
        let (column, _) = Commitment::new(&context("column"), &keys, &balance, &key.entropy(rng));
        Ok(Self { packing, key, keys, column, new_balance: &balance + &change, change })
    }

    fn prove(&self, rng: &mut impl CryptoRng) -> std::result::Result<Parts, Error> {
        let Self { packing, key, keys, .. } = self;
        let (entropy, proofs) = (&key.entropy(rng), &context("proofs"));
        let (com, opening) = Commitment::new(&context("com"), keys, &self.change, entropy);
        let (recom, reopening) =
            Commitment::new(&context("com′"), keys, &self.new_balance, entropy);
        let grounds = Grounds::either(self.change.any_negative(), key, &opening, &reopening);

        let consistency = ConsistencyProof::prove(proofs, keys, *packing, &com, &opening, entropy)?;
        let asset = AssetProof::prove(proofs, keys, *packing, &recom, &reopening, entropy)?;
        let authority = AuthorityProof::prove(proofs, self.cell(&com, &recom), &grounds, entropy)?;
        Ok([
            com.to_bytes(),
            recom.to_bytes(),
            consistency.as_bytes().to_vec(),
            asset.as_bytes().to_vec(),
            authority.as_bytes().to_vec(),
        ])
    }

    fn verify(&self, parts: Parts) -> std::result::Result<(), Error> {
        let [com, recom, consistency, asset, authority] = parts;
        let (com, recom) = (Commitment::from_bytes(&com)?, Commitment::from_bytes(&recom)?);
        let proofs = &context("proofs");
        ConsistencyProof::from_bytes(consistency).verify(proofs, &self.keys, self.packing, &com)?;
        AssetProof::from_bytes(asset).verify(proofs, &self.keys, self.packing, &recom)?;
        AuthorityProof::from_bytes(authority).verify(proofs, self.cell(&com, &recom))
    }

    fn cell<'a>(&'a self, commitment: &'a Commitment, recommitment: &'a Commitment) -> Cell<'a> {
        Cell { owner: self.keys.owner(), column: &self.column, commitment, recommitment }
    }
}

fn context(part: &str) -> Transcript {
    let mut context = Transcript::new("pqtadl bench");
    context.absorb("part", part.as_bytes());
    context
}
