//! Every proof, from honest provers and from ones that run the real algorithm on a falsehood.

mod authority;
mod balance;
mod claims;
mod consistency;
mod descriptions;
mod keys;
mod parameters;
mod ranges;

use std::sync::LazyLock;
use std::vec::Vec;

use pqtadl_ring::{Ring, Vector};
use pqtadl_sampling::Stream;
use pqtadl_zkp_core::{Error as Engine, LedgerRing, Scalar, Short, Slots, Witness};

use crate::suite::{KEY_LEN, RANK, WIDTH};
use crate::*;

/// A linear equation does not hold, or the proof is for something else.
const FALSE: Result<(), Error> = Err(Error::Proof(Engine::WrongChallenge));
/// An equation over Z_q does not hold.
const FALSE_MOD_Q: Result<(), Error> = Err(Error::Proof(Engine::FoldNotZero));

/// Key 0 is the owner's, 1 to 4 are auditors', and 5 is a stranger's.
fn key(index: usize) -> &'static SecretKey {
    static KEYS: LazyLock<[SecretKey; 6]> =
        LazyLock::new(|| core::array::from_fn(|i| SecretKey::from_seed(&[i as u8; 32])));
    &KEYS[index]
}

fn account(auditors: usize) -> AccountKeys {
    let auditors = (1..=auditors).map(|i| key(i).public().clone()).collect();
    AccountKeys::new(key(0).public().clone(), auditors).unwrap()
}

fn honest() -> Entropy {
    Entropy::new(&mut Stream::new(&[0; 32], b""))
}

fn dishonest() -> Entropy {
    honest().dishonest()
}

fn context() -> Transcript {
    Transcript::new("test")
}

fn elsewhere() -> Transcript {
    Transcript::new("elsewhere")
}

/// A commitment whose randomness depends on its name.
fn commit(name: &str, keys: &AccountKeys, value: &Value) -> (Commitment, Opening) {
    Commitment::new(&Transcript::new(name), keys, value, &honest())
}

fn amount_at(place: usize, amount: i128) -> Value {
    Value::from_amounts(&core::array::from_fn(|i| if i == place { amount } else { 0 }))
}

/// The same ring elements, with one of them changed.
fn with_element(bytes: &[u8], index: usize, change: impl FnOnce(&mut Slots)) -> Vec<u8> {
    let mut elements = Vector::<Slots>::decode(bytes.len() / LedgerRing::BYTES, bytes).unwrap();
    change(&mut elements[index]);
    let mut bytes = Vec::new();
    elements.encode(&mut bytes);
    bytes
}

/// A commitment with 1 added to one row.
fn nudged(commitment: &Commitment, row: usize) -> Commitment {
    let nudge = |row: &mut Slots| *row += &Slots::constant(Scalar::ONE);
    Commitment::from_bytes(&with_element(&commitment.to_bytes(), row, nudge)).unwrap()
}

/// `len` polynomials of all ones: the longest vector that χ can give.
fn ones(len: usize) -> Vector<Short> {
    (0..len).map(|_| Short::from_fn(|_| 1)).collect()
}

/// The public key of any (s₁, e₁, s₂, e₂).
fn public_key(parts: &Vector<Short>) -> PublicKey {
    let (parameters, parts, mut bytes) = (suite::parameters(), parts.to_slots(), Vec::new());
    for (s, e) in parameters.split_key(&parts) {
        (0..WIDTH).for_each(|i| (parameters.a().column(i).dot(s) + &e[i]).encode(&mut bytes));
    }
    PublicKey::from_bytes(&bytes).unwrap()
}

fn is_refusal<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::Proof(Engine::Unsatisfied(_))))
}

fn is_miscount<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::Count { .. }))
}
