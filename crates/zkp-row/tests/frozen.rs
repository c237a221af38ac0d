//! The hashes of seeded ciphertexts and proofs, which every back end must give.

#[path = "frozen/edition2.rs"]
mod edition2;

use std::io::Write;

use pqtadl_zkp_etl::{Backend, BackendError};
use pqtadl_zkp_row::*;
use rand_core::SeedableRng;

fn hashes() -> Result<String, Error> {
    let mut lines = String::new();
    let mut add = |name: &str, bytes: &[u8]| lines += &format!("{}  {name}\n", blake3::hash(bytes));
    let rng = &mut rand_chacha::ChaCha20Rng::seed_from_u64(1);
    let keys = &[(); 3].map(|()| SecretKey::generate(rng));
    let (at, entropy) = (&Transcript::new("frozen"), &Entropy::new(rng));
    let accounts =
        &[0, 1].map(|i| Account { number: 8 + i as u32, term: i as u64, key: keys[i].public() });
    let auditors = &[Auditor { key: keys[2].public(), audits: &[0, 1] }];
    let mut columns = [(Head::zero(), Cell::zero()), (Head::zero(), Cell::zero())];

    let issue = Some(Supply { issuer: 0, asset: 5, change: 100 });
    for (name, payer, amount, supply) in [("issuance", 0, 100, issue), ("payment", 1, 30, None)] {
        let (number, key) = (|at: usize| accounts[at].number, &keys[payer]);
        let leg = Leg {
            payer: number(payer),
            payee: number(1 - payer),
            asset: 5,
            amount,
            key: LegKey::generate(rng),
        };
        let seal = &Seal::of(&leg);
        let setting = &Setting { ledger: [7; 32], lane: 2, accounts, auditors, seal, supply };
        let view = &columns.each_ref().map(|(head, cell)| Column { head, cell });
        let (ciphertext, nullifier, opening) =
            &encrypt(at, setting, view[payer], &leg, key, entropy)?;
        let proof =
            RowProof::prove(at, setting, view, ciphertext, nullifier, opening, key, entropy)?;
        proof.verify(at, setting, view, ciphertext, nullifier)?;
        add(&format!("{name}: seal"), &seal.to_bytes());
        add(&format!("{name}: ciphertext"), &ciphertext.to_wire());
        add(&format!("{name}: nullifier"), &nullifier.to_bytes());
        add(&format!("{name}: proof"), proof.as_bytes());
        for ((head, cell), added) in columns.iter_mut().zip(&ciphertext.cells) {
            *head += &ciphertext.head;
            *cell += added;
        }
    }

    let (column, key) = (Column { head: &columns[1].0, cell: &columns[1].1 }, &keys[1]);
    let auditors = &[keys[0].public().clone()];
    let carry = Carry { old_key: key.public(), frozen: column, owner: keys[2].public(), auditors };
    let (ciphertext, proof) = CarryProof::prove(at, carry, key, entropy)?;
    proof.verify(at, carry, &ciphertext)?;
    add("carry: ciphertext", &ciphertext.to_wire());
    add("carry: proof", proof.as_bytes());

    let weights = &std::array::from_fn(|asset| if asset == 5 { 3 } else { -i32::from(asset == 0) });
    let band =
        Band { key: key.public(), lanes: &[WeightedLane { column, weights }], low: 200, high: 300 };
    let proof = ClaimProof::prove(at, band, key, entropy)?;
    proof.verify(at, band)?;
    add("claim", proof.as_bytes());
    add("capsule", &Capsule::seal(key.public(), &[8; 32], &[9; 32]).to_bytes());
    Ok(lines)
}

#[test]
fn every_back_end_gives_the_frozen_bytes() {
    for backend in Backend::ALL {
        match backend.select() {
            // This passes the test harness's capture, so that a skipped back end is seen.
            Err(absent @ BackendError::Unsupported(_)) => {
                writeln!(std::io::stderr(), "skipped: {absent}").unwrap();
            }
            selected => {
                selected.unwrap();
                let found = hashes().unwrap();
                assert!(found == include_str!("frozen.txt"), "{backend} gave:\n{found}");
                let found = edition2::hashes().unwrap();
                assert!(found == include_str!("frozen/edition2.txt"), "{backend} gave:\n{found}");
            }
        }
    }
}
