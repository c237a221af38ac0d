//! The hashes of seeded keys, commitments and proofs, which every back end must give.

use pqtadl_zkp_etl::*;
use rand_core::SeedableRng;

fn hashes() -> Result<String, Error> {
    let rng = &mut rand_chacha::ChaCha20Rng::seed_from_u64(1);
    let [key, auditor] = &[(); 2].map(|()| SecretKey::generate(rng));
    let keys = &AccountKeys::new(key.public().clone(), vec![auditor.public().clone()])?;
    let (at, entropy) = (&Transcript::new("frozen"), &key.entropy(rng));
    let commit = |name, amount| {
        Commitment::new(&Transcript::new(name), keys, &Value::single(amount), entropy)
    };
    let [(column, r), (com, s), (recom, t), (twin, u)] =
        &[commit("column", 100), commit("com", -30), commit("com'", 70), commit("twin", 70)];
    let (single, full, supply) = (Packing::Single, Packing::Full, &Value::single(70));
    let debit = Cell { owner: key.public(), column, commitment: com, recommitment: recom };
    let credit = Cell { commitment: twin, ..debit };
    let lanes = &[WeightedLane { commitment: recom, weights: &[3; AMOUNTS] }];
    let band = Band { keys, packing: single, lanes, low: 200, high: 300 };

    let mut lines = String::new();
    let mut add = |name: &str, bytes: &[u8]| lines += &format!("{}  {name}\n", blake3::hash(bytes));
    add("public key", &key.public().to_bytes());
    add("commitment", &com.to_bytes());
    // Each proof is made, hashed and verified.
    macro_rules! proofs {
        ($($name:literal: $proof:expr => $statement:tt;)*) => {$(
            let proof = $proof?;
            add($name, proof.as_bytes());
            proof.verify $statement?;
        )*};
    }
    proofs! {
        "PoKW": KeyProof::prove(key, entropy) => (key.public());
        "PoC": ConsistencyProof::prove(at, keys, single, com, s, entropy) => (at, keys, single, com);
        "compact PoC": ConsistencyProof::prove(at, keys, full, com, s, entropy) => (at, keys, full, com);
        "PoA": AssetProof::prove(at, keys, single, recom, t, entropy) => (at, keys, single, recom);
        "PoA'": AssetProof::prove(at, keys, full, recom, t, entropy) => (at, keys, full, recom);
        "PoB": BalanceProof::prove(at, &[column, com], supply, &[r, s], entropy) => (at, &[column, com], supply);
        "PoE": EquivalenceProof::prove(at, key, recom, twin, entropy) => (at, key.public(), recom, twin);
        "PoE2": SameValueProof::prove(at, [recom, twin], [t, u], entropy) => (at, [recom, twin]);
        "OR by the key": AuthorityProof::prove(at, debit, &Grounds::owner(key), entropy) => (at, debit);
        "OR by the openings": AuthorityProof::prove(at, credit, &Grounds::openings(u, t), entropy) => (at, credit);
        "claim": ClaimProof::prove(at, band, &[t], entropy) => (at, band);
        "signature": Signature::sign(at, key, entropy) => (at, key.public());
    }
    Ok(lines)
}

#[test]
fn every_back_end_gives_the_frozen_bytes() {
    for backend in Backend::ALL {
        match backend.select() {
            Err(absent @ BackendError::Unsupported(_)) => report(format!("skipped: {absent}")),
            selected => {
                selected.unwrap();
                let found = hashes().unwrap();
                assert!(found == include_str!("frozen.txt"), "{backend} gave:\n{found}");
                report(format!("frozen proofs match on {backend}"));
            }
        }
    }
}

/// Writes past the test harness's capture, so that a skipped back end is seen.
fn report(line: String) {
    std::io::Write::write_all(&mut std::io::stderr(), (line + "\n").as_bytes()).unwrap();
}
