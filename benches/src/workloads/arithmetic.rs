//! The three crates below the proofs.

use pqtadl_commit::{Abdlop, Parameters, Reader};
use pqtadl_ring::{LedgerRing, Matrix, MlDsaRing, MlKemRing, Poly, Ring, Slots, Vector};
use pqtadl_sampling::{ChallengeSpace, Gaussian, Masking, Projection, RejectionTest, Stream};
use pqtadl_sampling::{chi, uniform};
use rand_core::SeedableRng;

use crate::{Rng, Workload, keep, seeded};

type R = LedgerRing;

/// A whole product in some ring, from coefficients to coefficients.
pub fn ring_product<R: Ring>(name: &str) -> Workload {
    let [a, b]: [Poly<R>; 2] = [(); 2].map(|()| uniform(&mut seeded()));
    Workload::new(name, move |_| (&a.clone().into_slots() * &b.clone().into_slots()).into_poly())
}

/// `pqtadl-ring`.
pub fn ring() -> Vec<Workload> {
    let rng = &mut seeded();
    let (poly, slots): (Poly<R>, &Slots<R>) = (uniform(rng), keep(uniform(rng)));
    let matrix = Matrix::<R>::from_fn(16, 35, |_, _| uniform(rng));
    let vector: Vector<Slots<R>> = (0..35).map(|_| uniform(rng)).collect();
    let encode = |_: &mut Rng| {
        let mut bytes = Vec::new();
        slots.encode(&mut bytes);
        bytes
    };
    let bytes = encode(rng);
    vec![
        Workload::new("transform", move |_| poly.clone().into_slots()),
        Workload::new("inverse transform", |_| slots.clone().into_poly()),
        ring_product::<R>("product"),
        ring_product::<MlKemRing>("product in ML-KEM's ring"),
        ring_product::<MlDsaRing>("product in ML-DSA's ring"),
        Workload::new("16 by 35 matrix product", move |_| matrix.mul_vector(&vector)),
        Workload::new("encode", encode),
        Workload::new("decode", move |_| Slots::<R>::decode(&bytes).unwrap()),
    ]
}

/// `pqtadl-sampling`, at the sizes of one PoC.
pub fn sampling() -> Vec<Workload> {
    let stream = |rng: &mut Rng| Stream::from_rng(rng);
    let rng = &mut seeded();
    let (gaussian, challenges) =
        (Gaussian::new(19).unwrap(), ChallengeSpace::<R>::new(48).unwrap());
    let (witness, challenge) = (chi::<R>(59, rng), challenges.expand(&[1; 32]));
    let (masking, shift) =
        (Masking::for_bound(139_198_464).unwrap(), challenge.mul_vartime(&witness, 1));
    let response = gaussian.sample(59, rng) + &shift;
    let flat: Vec<_> = witness[..36].iter().flat_map(|w| w.coefficients()).copied().collect();
    let projection = keep(Projection::sample(flat.len(), rng));
    let weights = std::array::from_fn(|row| [row as i64; 4]);
    vec![
        Workload::new("one uniform element", move |rng| -> Slots<R> { uniform(&mut stream(rng)) }),
        Workload::new("35 from chi", move |rng| chi::<R>(35, &mut stream(rng))),
        Workload::new("59 Gaussian", move |rng| gaussian.sample::<R>(59, &mut stream(rng))),
        Workload::new("challenge", move |_| challenges.expand(&[1; 32])),
        Workload::new("challenge times 59", move |_| challenge.mul_vartime(&witness, 1)),
        Workload::new("rejection test on 59", move |rng| {
            RejectionTest::new().with(masking, &response, &shift).keep(rng)
        }),
        Workload::new("draw R for 36", move |rng| Projection::sample(36 * 256, &mut stream(rng))),
        Workload::new("project 36", move |_| projection.apply(&flat, 36 * 256)),
        Workload::new("combine R's rows for 36", move |_| projection.combine_rows(&weights)),
    ]
}

/// `pqtadl-commit`, at the ledger's dimensions.
pub fn commit() -> Vec<Workload> {
    let rng = &mut seeded();
    let parameters = keep(Parameters::<R>::new("benchmark", 16, 35));
    let ((secret, public), value) = (parameters.keygen(rng), uniform(rng));
    let (commitment, _) = parameters.commit(&public, &[], &value, rng).unwrap();
    let abdlop = Abdlop::<R>::new("benchmark", 3, 16, 36, 4);
    let messages: [Slots<R>; 4] = [(); 4].map(|()| uniform(rng));
    let [short, randomness] = [36, abdlop.randomness_len(4)].map(|len| chi(len, rng).to_slots());
    vec![
        Workload::new("keygen", |rng| parameters.keygen(rng)),
        Workload::new("commit", move |rng| parameters.commit(&public, &[], &value, rng).unwrap()),
        Workload::new("extract", move |_| {
            parameters.extract(&secret, &commitment, Reader::Owner).unwrap()
        }),
        Workload::new("ABDLOP", move |_| abdlop.commit(&short, &messages, &randomness).unwrap()),
    ]
}
