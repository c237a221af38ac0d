//! t = A·s + e mod 3329, with (s, e) short.
//!
//! Over the integers that is A·s + e − t = 3329·d. In our ring, d is a form in s and e, so it need
//! not be committed. Projecting it shows that it is small, and so that nothing wrapped mod q.

use pqtadl_ring::{Matrix, MlKemRing, Vector};
use pqtadl_zkp_core::*;
use shake::{ExtendableOutput, Shake128, Update, XofReader};

type KemSlots = pqtadl_ring::Slots<MlKemRing>;

const RANK: usize = 4;
const VECTOR_BYTES: usize = RANK * 384;
/// (s, e) has 2,048 coefficients of variance 1. This allows 1.2 times the usual norm.
const NORM_SQUARED: u128 = 2950;
/// A coefficient of A·s + e − t is at most (1664·√1024 + 1)·√2950 + 1664, which is below 870·3329.
const QUOTIENT_NORM_SQUARED: u128 = (RANK * DEGREE) as u128 * 870 * 870;

/// The encapsulation key and the expanded decapsulation key of FIPS 203, from the `ml-kem` crate.
#[allow(deprecated)] // Only the expanded form shows s.
pub(crate) fn key_pair(seed: [u8; 64]) -> (Vec<u8>, Vec<u8>) {
    use ml_kem::{DecapsulationKey1024, ExpandedKeyEncoding, KeyExport};
    let key = DecapsulationKey1024::from_seed(seed.into());
    (key.encapsulation_key().to_bytes().to_vec(), key.to_expanded_bytes().to_vec())
}

/// A and t. A key holds t in slot form, and the seed from which SampleNTT expands A.
fn parse(public: &[u8]) -> Result<(Matrix<MlKemRing>, Vector<KemSlots>), Error> {
    pqtadl_ring::DecodeError::check_length(public, VECTOR_BYTES + 32)?;
    let (t, seed) = public.split_at(VECTOR_BYTES);
    let a = Matrix::from_fn(RANK, RANK, |i, j| {
        let mut xof = Shake128::default().chain(seed).chain([j as u8, i as u8]).finalize_xof();
        let candidates = std::iter::repeat_with(|| {
            let mut bytes = [0; 16];
            xof.read(&mut bytes[..3]);
            [u128::from_le_bytes(bytes) & 0xfff, u128::from_le_bytes(bytes) >> 12]
        });
        let mut values = candidates.flatten().filter_map(pqtadl_ring::Scalar::new);
        KemSlots::from_fn(|_| values.next().expect("the stream has no end"))
    });
    Ok((a, Vector::decode(RANK, t)?))
}

/// The same centred coefficients, as a polynomial of our degree over the integers.
fn lift(element: &KemSlots) -> Short {
    let poly = element.clone().into_poly();
    Short::from_fn(|i| poly.get(i).centred() as i64)
}

fn relation(a: &Matrix<MlKemRing>, t: &[KemSlots]) -> Result<(Relation<'static>, Vec<Var>), Error> {
    let mut statement = Statement::new("ML-KEM-1024 key");
    let secret = statement.bounded(2 * RANK, NORM_SQUARED);
    let ((s, e), inverse) = (secret.split_at(RANK), Scalar::from(3329i64).invert());
    let quotient = |i: usize| {
        let product: Form = a.row(i).iter().zip(s).map(|(a, &s)| s * lift(a).to_slots()).sum();
        let multiple = statement.define(product + e[i] - lift(&t[i]).to_slots());
        statement.define(multiple * inverse)
    };
    let quotients: Vec<_> = (0..RANK).map(quotient).collect();
    statement.project(&quotients, QUOTIENT_NORM_SQUARED);
    Ok((statement.build()?, secret))
}

pub(crate) fn prove(public: &[u8], secret: &[u8], entropy: &Entropy) -> Result<Proof, Error> {
    let (a, t) = parse(public)?;
    let s = Vector::decode(RANK, secret.get(..VECTOR_BYTES).unwrap_or(secret))?;
    let e = &t - &a.mul_vector(&s);
    let values: Vec<_> = s.iter().chain(&e).map(lift).collect();
    let (relation, vars) = relation(&a, &t)?;
    relation.prove(&Transcript::new("example"), &Witness::new().short(&vars, &values), entropy)
}

pub(crate) fn verify(public: &[u8], proof: &Proof) -> Result<(), Error> {
    let (a, t) = parse(public)?;
    relation(&a, &t)?.0.verify(&Transcript::new("example"), proof)
}
