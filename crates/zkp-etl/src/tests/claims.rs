//! The shifted range proof.

use std::format;

use super::*;

const WIDEST: i128 = 1 << 96;
const HEAVIEST: i32 = (1 << 24) - 1;

/// Committed lanes, each with its weights.
struct Books {
    keys: AccountKeys,
    packing: Packing,
    lanes: Vec<(Commitment, [i32; AMOUNTS])>,
    openings: Vec<Opening>,
}

impl Books {
    fn new(auditors: usize, packing: Packing, lanes: &[(Value, [i32; AMOUNTS])]) -> Self {
        let keys = account(auditors);
        let committed = lanes.iter().enumerate().map(|(i, (value, weights))| {
            let (commitment, opening) = commit(&format!("{i}"), &keys, value);
            ((commitment, *weights), opening)
        });
        let (lanes, openings) = committed.unzip();
        Self { keys, packing, lanes, openings }
    }

    /// 3·100 − 2·40 = 220, over two lanes.
    fn small() -> Self {
        let lane = |amount, k| (Value::single(amount), weights(1, k));
        Self::new(0, Packing::Single, &[lane(100, 3), lane(40, -2)])
    }

    fn with_band<T>(&self, low: i128, high: i128, work: impl FnOnce(Band<'_>) -> T) -> T {
        let lanes =
            self.lanes.iter().map(|(commitment, weights)| WeightedLane { commitment, weights });
        work(Band {
            keys: &self.keys,
            packing: self.packing,
            lanes: &lanes.collect::<Vec<_>>(),
            low,
            high,
        })
    }

    fn prove(&self, low: i128, high: i128, entropy: &Entropy) -> Result<ClaimProof, Error> {
        let openings: Vec<_> = self.openings.iter().collect();
        self.with_band(low, high, |band| ClaimProof::prove(&context(), band, &openings, entropy))
    }

    fn verify(&self, low: i128, high: i128, proof: &ClaimProof) -> Result<(), Error> {
        self.with_band(low, high, |band| proof.verify(&context(), band))
    }

    fn verdict(&self, low: i128, high: i128, entropy: &Entropy) -> Result<(), Error> {
        self.verify(low, high, &self.prove(low, high, entropy)?)
    }
}

/// This weight in the first `count` places.
fn weights(count: usize, k: i32) -> [i32; AMOUNTS] {
    core::array::from_fn(|i| if i < count { k } else { 0 })
}

#[test]
fn a_claim_holds_exactly_to_its_edges() {
    let books = Books::small();
    for (low, high) in [(220, 220), (220, WIDEST), (-WIDEST, 220), (-WIDEST, WIDEST)] {
        assert_eq!(books.verdict(low, high, &honest()), Ok(()));
    }
    for (low, high) in [(221, WIDEST), (-WIDEST, 219), (221, 219)] {
        assert!(is_refusal(books.prove(low, high, &honest())));
        assert_eq!(books.verdict(low, high, &dishonest()), FALSE_MOD_Q);
    }
}

#[test]
fn lying_about_a_committed_amount_fails() {
    let mut books = Books::small();
    books.openings[0].value = Value::single(101);
    assert_eq!(books.verdict(223, 223, &dishonest()), FALSE_MOD_Q);
}

#[test]
fn a_negative_gap_in_place_of_a_bit_fails() {
    let books = Books::small();
    let verdict = books.with_band(221, 221, |band| {
        let (relation, consistent, gaps) = band.relation().unwrap();
        let bits = [Short::from_fn(|i| i64::from(i == 97) - i64::from(i == 0))];
        let mut witness = Witness::new().short(&gaps, &bits);
        for (com, opening) in consistent.iter().zip(&books.openings) {
            witness = witness.short(&com.randomness, &opening.randomness);
        }
        relation.verify(&context(), &relation.prove(&context(), &witness, &dishonest())?)
    });
    assert_eq!(verdict, Err(Engine::FoldNotZero));
}

#[test]
fn every_lane_of_a_claim_is_proved_consistent() {
    for (lane, row) in [(0, 0), (1, 0), (1, RANK + 1)] {
        let mut books = Books::small();
        books.lanes[lane].0 = nudged(&books.lanes[lane].0, row);
        assert_eq!(books.verdict(220, 220, &dishonest()), FALSE);
    }
}

#[test]
fn changing_any_one_public_input_fails() {
    let mut books = Books::small();
    let proof = books.prove(200, 300, &honest()).unwrap();
    assert_eq!(books.with_band(200, 300, |band| proof.verify(&elsewhere(), band)), FALSE);
    assert_eq!([books.verify(201, 300, &proof), books.verify(200, 299, &proof)], [FALSE, FALSE]);
    books.lanes[1].1[0] = -1;
    assert_eq!(books.verify(200, 300, &proof), FALSE);
}

#[test]
fn the_largest_claim_on_16_lanes_with_4_auditors_verifies() {
    let lane = (Value::from_amounts(&[u64::MAX.into(); AMOUNTS]), weights(16, HEAVIEST));
    let books = Books::new(MAX_AUDITORS, Packing::Full, &std::vec![lane; 16]);
    let sum = 256 * i128::from(HEAVIEST) * i128::from(u64::MAX);
    assert_eq!(books.verdict(-WIDEST, sum, &honest()), Ok(()));
}

#[test]
fn the_verifier_keeps_every_limit() {
    let anything = &ClaimProof::from_bytes(Vec::new());
    let verdict = |lanes: usize, weighted: usize, k: i32, low: i128, high: i128| {
        let books =
            Books::new(0, Packing::Full, &std::vec![(Value::zero(), weights(weighted, k)); lanes]);
        books.verify(low, high, anything)
    };
    for (lanes, weighted) in [(0, 1), (17, 1), (2, 129)] {
        assert!(is_miscount(verdict(lanes, weighted, 1, 0, 0)));
    }
    for (k, low, high) in [
        (1 << 24, 0, 0),
        (i32::MIN, 0, 0),
        (1, -WIDEST - 1, 0),
        (1, 0, WIDEST + 1),
        (1, i128::MIN, 0),
    ] {
        assert_eq!(verdict(1, 1, k, low, high), Err(Error::ClaimTooWide));
    }
}
