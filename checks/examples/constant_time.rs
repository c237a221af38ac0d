//! Runs all that handles secrets, with the secrets marked undefined for valgrind's memcheck.
//!
//! Memcheck then reports any branch or address that depends on one. A value becomes defined again
//! only where the code calls `declassify` or `reveal`. `scripts/check-constant-time` runs this.
//!
//! With `--plant STAGE` it branches on that stage's secret result, which must be reported. That
//! shows that the marks reach all the way through.

use std::convert::Infallible;
use std::hint::black_box;

use crabgrind::memcheck::{self, MemState};
use pqtadl_benches::cell::{Account, context};
use pqtadl_benches::workloads::funded;
use pqtadl_benches::{seeded, select_backend};
use pqtadl_ledger::{AccountId, Amount, AssetId, Decoys, PER_ASSET};
use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Ring, Slots, Vector};
use pqtadl_sampling::{ChallengeSpace, Gaussian, bin1, chi, uniform};
use pqtadl_zkp_etl::*;
use pqtadl_zkp_row::{self as row, edition2};
use rand_core::{Rng, TryCryptoRng, TryRng, utils};

fn secret<T: Copy>(mut value: T) -> T {
    mark_secret(std::slice::from_mut(&mut value));
    value
}

fn mark_secret<T: Copy>(values: &mut [T]) {
    _ = memcheck::mark_mem(values.as_mut_ptr().cast(), size_of_val(values), MemState::Undefined);
}

/// Has memcheck report any bit of this that was never declassified.
fn publish(bytes: &[u8]) {
    _ = memcheck::is_defined(bytes.as_ptr().cast_mut().cast(), bytes.len());
}

/// A generator whose every byte is secret.
struct SecretRng(pqtadl_benches::Rng);

impl TryRng for SecretRng {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill_bytes(bytes);
        mark_secret(bytes);
        Ok(())
    }
}

impl TryCryptoRng for SecretRng {}

/// This amount of every asset that the packing has. Which are zero is secret too.
fn secret_value(packing: Packing, amount: i128) -> Value {
    let used = |i| i == 0 || packing == Packing::Full;
    Value::from_amounts(&secret(std::array::from_fn(|i| if used(i) { amount } else { 0 })))
}

/// Every sampler, and the ring's arithmetic on what they give.
fn samplers<R: Ring>(rng: &mut SecretRng) -> i128 {
    let widths = [1, 19, Gaussian::MAX_LOG_SIGMA].map(|width| Gaussian::new(width).unwrap());
    let masks = widths.into_iter().flat_map(|gaussian| gaussian.sample::<R>(2, rng));
    let shorts: Vector<_> =
        masks.collect::<Vec<_>>().into_iter().chain(chi(2, rng)).chain(bin1(2, rng)).collect();
    let challenge = ChallengeSpace::<R>::new(48).unwrap().expand(&secret([7; 32]));
    let (slots, mask): (_, Slots<R>) = (shorts.to_slots(), uniform(rng));
    let product = Slots::dot(slots.iter().zip([&mask, challenge.slots()].into_iter().cycle()));
    let product = product.conjugate().into_poly();
    black_box((shorts.norm_squared(), product.get(1).invert()));
    product.get(0).centred()
}

/// Key generation, and what is proved with a key alone.
fn keys(rng: &mut SecretRng) -> i128 {
    let key = SecretKey::generate(rng);
    publish(&key.public().to_bytes());
    publish(KeyProof::prove(&key, &key.entropy(rng)).unwrap().as_bytes());
    publish(Signature::sign(&context(""), &key, &key.entropy(rng)).unwrap().as_bytes());
    // Only the key is secret here.
    let keys = AccountKeys::new(key.public().clone(), Vec::new()).unwrap();
    let (public, _) =
        Commitment::new(&context(""), &keys, &Value::zero(), &Entropy::new(&mut seeded()));
    key.extract(&public, Reader::Owner).unwrap().amounts()[0]
}

/// An account whose key and balance are secret, with an auditor.
fn account(packing: Packing, rng: &mut SecretRng) -> (Account, Opening) {
    let [key, auditor] = [(); 2].map(|()| SecretKey::generate(rng));
    let keys = AccountKeys::new(key.public().clone(), vec![auditor.public().clone()]).unwrap();
    let value = secret_value(packing, 1_000);
    let (column, opening) = Commitment::new(&context("column"), &keys, &value, &key.entropy(rng));
    publish(&column.to_bytes());
    black_box(auditor.extract(&column, Reader::Auditor(0)).unwrap());
    let balance = key.extract(&column, Reader::Owner).unwrap();
    (Account { packing, key, keys, column, balance }, opening)
}

/// A payer's cell and a decoy's, which take the two branches of the OR. Then PoB, PoE and a claim.
fn proofs(packing: Packing, rng: &mut SecretRng) -> i128 {
    let (account, opening) = account(packing, rng);
    let Account { key, keys, column, balance, .. } = &account;
    for change in [-250, 0] {
        let sent = account.prove(&secret_value(packing, change), &key.entropy(rng));
        sent.iter().for_each(|part| publish(part));
        account.verify(sent).unwrap();
    }

    let (at, entropy) = (&context("others"), &key.entropy(rng));
    let (fresh, reopening) = Commitment::new(at, keys, balance, entropy);
    publish(EquivalenceProof::prove(at, key, column, &fresh, entropy).unwrap().as_bytes());
    let supply = pqtadl_benches::cell::value(packing, 2_000);
    let proof =
        BalanceProof::prove(at, &[column, &fresh], &supply, &[&opening, &reopening], entropy);
    publish(proof.unwrap().as_bytes());
    let lanes = &[WeightedLane { commitment: &fresh, weights: &[3; AMOUNTS] }];
    let band = Band { keys, packing, lanes, low: 3_000, high: 1 << 40 };
    publish(ClaimProof::prove(at, band, &[&reopening], entropy).unwrap().as_bytes());
    reopening.value().amounts()[0]
}

/// A wallet's payment, with its key and its randomness secret. So is the
/// balance that it decrypts. The amount and the payee are not: planning is `vartime`.
fn wallet(rng: &mut SecretRng) -> i128 {
    let (ledger, wallet) = funded(PER_ASSET, &["Alder", "Birch"], rng).unwrap();
    let payment = wallet.pay(&ledger, AccountId(1), AssetId(0), Amount(25), &Decoys::Groups, rng);
    publish(payment.unwrap().entry.as_bytes());
    black_box(wallet.viewer().balances(&ledger).unwrap());
    0
}

/// An issuance and a payment among three with an auditor, in which the whole leg is secret. Then
/// every reader reads its cell, and the payee's column is carried and has a claim proved on it.
fn rows(rng: &mut SecretRng) -> i128 {
    let keys = &[(); 3].map(|()| SecretKey::generate(rng));
    let accounts =
        &[0, 1, 2].map(|i| row::Account { number: i as u32, term: 0, key: keys[i].public() });
    let auditors = &[row::Auditor { key: keys[0].public(), audits: &[1, 2] }];
    let (at, entropy) = (&context("row"), &Entropy::new(rng));
    let (mut head, mut cells) = (row::Head::zero(), [(); 3].map(|()| row::Cell::zero()));
    let issue = row::Supply { issuer: 0, asset: 5, change: 1_000 };
    for (payer, amount, supply) in [(0, 1_000, Some(issue)), (1, 251, None)] {
        let (key, own) = (&keys[payer as usize], &cells[payer as usize]);
        let (payer, payee, asset, amount) = secret((payer, payer + 1, 5, amount));
        let leg = row::Leg { payer, payee, asset, amount, key: row::LegKey::generate(rng) };
        let seal = &row::Seal::of(&leg);
        let setting = &row::Setting { ledger: [0; 32], lane: 0, accounts, auditors, seal, supply };
        let view = &cells.each_ref().map(|cell| row::Column { head: &head, cell });
        let own = row::Column { head: &head, cell: own };
        let (sent, nullifier, opening) =
            &row::encrypt(at, setting, own, &leg, key, entropy).unwrap();
        let proof = row::RowProof::prove(at, setting, view, sent, nullifier, opening, key, entropy);
        publish(&[&seal.to_bytes()[..], &sent.to_wire(), &nullifier.to_bytes()].concat());
        publish(proof.unwrap().as_bytes());

        let owners = keys.iter().map(|key| (key, row::Role::Owner));
        for ((key, role), cell) in owners.chain([(&keys[0], row::Role::Auditor)]).zip(&sent.cells) {
            black_box(row::open(key, role, &sent.head, cell));
        }
        head += &sent.head;
        cells.iter_mut().zip(&sent.cells).for_each(|(sum, cell)| *sum += cell);
    }

    let (key, column) = (&keys[2], row::Column { head: &head, cell: &cells[2] });
    publish(&row::Nullifier::next(&[0; 32], 0, accounts[2], column, key).to_bytes());
    let (old_key, owner) = (key.public(), keys[1].public());
    let carry = row::Carry { old_key, frozen: column, owner, auditors: &[] };
    let (sent, proof) = row::CarryProof::prove(at, carry, key, entropy).unwrap();
    publish(&[&sent.to_wire(), proof.as_bytes()].concat());
    let lanes = &[row::WeightedLane { column, weights: &std::array::from_fn(|i| (i == 5).into()) }];
    let band = row::Band { key: old_key, lanes, low: 200, high: 1 << 40 };
    publish(row::ClaimProof::prove(at, band, key, entropy).unwrap().as_bytes());
    row::open(key, row::Role::Owner, &head, &cells[2]).balances()[5]
}

/// Among four with an auditor and bars: an issuance, a hold, its three endings and a bulk row. All
/// of each leg is secret, and in the bulk row so is which accounts are paid.
fn rows_of_edition_2(rng: &mut SecretRng) -> i128 {
    use edition2::*;

    let keys = &[(); 4].map(|()| SecretKey::generate(rng));
    let accounts =
        &[0, 1, 2, 3].map(|i| row::Account { number: i as u32, term: 0, key: keys[i].public() });
    let auditors = &[row::Auditor { key: keys[0].public(), audits: &[0, 2] }];
    let listing = Listing { ledger: [0; 32], lane: 0, accounts, auditors };
    let bars = &[Bar::NONE, Bar { paying: Places::ALL, ..Bar::NONE }, Bar::NONE, Bar::ALL];
    let (at, entropy, key) = (&context("row"), &Entropy::new(rng), &keys[0]);
    let (mut head, mut cells) = (row::Head::zero(), [(); 4].map(|()| row::Cell::zero()));
    let [issued, held] = &[(0, 1_000), (1, 250)].map(|(payee, amount)| {
        let (payer, payee, asset, amount) = secret((0, payee, 5, amount));
        row::Leg { payer, payee, asset, amount, key: row::LegKey::generate(rng) }
    });

    let issue = SingleKind::Pay(Some(row::Supply { issuer: 0, asset: 5, change: 1_000 }));
    for (leg, kind) in [(issued, issue), (held, SingleKind::Hold)] {
        let single = &SingleRow { listing, bars, seal: &row::Seal::of(leg), kind };
        let view = &cells.each_ref().map(|cell| row::Column { head: &head, cell });
        let (sent, spent, opening) = &single.encrypt(at, view[0], leg, key, entropy).unwrap();
        let proof = SingleProof::prove(at, single, view, sent, spent, opening, key, entropy);
        publish(&[&sent.to_wire()[..], &spent.to_bytes(), proof.unwrap().as_bytes()].concat());
        head += &sent.head;
        cells.iter_mut().zip(&sent.cells).for_each(|(sum, cell)| *sum += cell);
    }

    let endings = [EndingKind::Accept(bars), EndingKind::Decline, EndingKind::Withdraw];
    for (kind, key) in endings.into_iter().zip([&keys[1], &keys[1], key]) {
        let ending = &Ending { listing, seal: &row::Seal::of(held), kind };
        let (sent, opening) = &ending.encrypt(at, held, key, entropy).unwrap();
        let proof = EndingProof::prove(at, ending, sent, opening, key, entropy);
        publish(&[&sent.to_wire(), proof.unwrap().as_bytes()].concat());
    }

    let amounts: Vec<_> = (0..).zip(secret([0, 300, 449, 0])).collect();
    let payout = Payout::new(&MasterKey::generate(rng), 0, secret(0), secret(5), &amounts).unwrap();
    let bulk = &BulkRow { listing, bars, seals: payout.seals() };
    let view = &cells.each_ref().map(|cell| row::Column { head: &head, cell });
    let (sent, spent, opening) = &bulk.encrypt(at, view[0], &payout, key, entropy).unwrap();
    let proof = BulkProof::prove(at, bulk, view, sent, spent, opening, key, entropy);
    bulk.seals.iter().for_each(|seal| publish(&seal.to_bytes()));
    publish(&[&sent.to_wire()[..], &spent.to_bytes(), proof.unwrap().as_bytes()].concat());

    let audited = row::open(key, row::Role::Auditor, &sent.head, &sent.cells[4]);
    black_box(BulkRecord::of_auditor_vartime(&audited, &[0, 1, 2, 3], &[0, 2]).unwrap());
    row::open(&keys[2], row::Role::Owner, &sent.head, &sent.cells[2]).balances()[5]
}

/// An envelope's capsule is sealed and opened, and so is a crafted one, whose verdict stays secret.
fn capsules(rng: &mut SecretRng) -> i128 {
    let key = SecretKey::generate(rng);
    let mut bytes = row::Capsule::seal(key.public(), &[0; 32], &secret([7; 32])).to_bytes();
    publish(&bytes);
    black_box(row::Capsule::from_bytes(&bytes).unwrap().open(&key, &[0; 32]));
    bytes[0] ^= 1;
    row::Capsule::from_bytes(&bytes).unwrap().open(&key, &[0; 32]).1.unwrap_u8().into()
}

type Stage = fn(&mut SecretRng) -> i128;

const STAGES: [(&str, Stage); 10] = [
    ("samplers", samplers::<LedgerRing>),
    ("ml-kem-ring", samplers::<MlKemRing>),
    ("ml-dsa-ring", samplers::<MlDsaRing>),
    ("keys", keys),
    ("per-asset", |rng| proofs(Packing::Single, rng)),
    ("compact", |rng| proofs(Packing::Full, rng)),
    ("wallet", wallet),
    ("rows", rows),
    ("edition-2", rows_of_edition_2),
    ("capsules", capsules),
];

fn main() {
    assert!(crabgrind::run_mode() != crabgrind::RunMode::Native, "run this under valgrind");
    pqtadl_ring::secret::observe(|address, len| {
        _ = memcheck::mark_mem(address.cast(), len, MemState::Defined);
    });
    let (backend, planted) =
        (select_backend(), std::env::args().skip_while(|a| a != "--plant").nth(1));
    for (name, stage) in STAGES {
        if planted.as_ref().is_some_and(|planted| planted != name) {
            continue;
        }
        let result = black_box(stage(&mut SecretRng(seeded())));
        if planted.is_some() && result & 1 == 1 {
            println!("{}", result / black_box(3)); // A planted division, for the scan to find.
        }
        println!("{backend}: {name}");
    }
}
