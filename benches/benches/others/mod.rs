//! The peers: Bulletproofs, and tfhe-ntt's negacyclic product.

use bulletproofs::{BulletproofGens, PedersenGens, RangeProof};
use curve25519_dalek::Scalar;
use merlin::Transcript;
use pqtadl_benches::{Rng, Workload, seeded};
use rand_core::Rng as _;

/// Proving and verifying `count` aggregated 64-bit ranges, to bytes and from bytes.
pub(crate) fn bulletproof(count: usize) -> [Workload; 2] {
    let generators = &*Box::leak(Box::new(BulletproofGens::new(64, count)));
    let bases = PedersenGens::default();
    let prove = move |rng: &mut Rng| {
        let values: Vec<_> = (0..count).map(|_| rng.next_u64()).collect();
        let blinding = |_| {
            let mut bytes = [0; 32];
            rng.fill_bytes(&mut bytes);
            Scalar::from_bytes_mod_order(bytes)
        };
        let blindings: Vec<_> = (0..count).map(blinding).collect();
        let context = &mut Transcript::new(b"benchmark");
        let (proof, commitments) =
            RangeProof::prove_multiple(generators, &bases, context, &values, &blindings, 64)
                .unwrap();
        (proof.to_bytes(), commitments)
    };
    let (bytes, commitments) = prove(&mut seeded());
    let verify = move |_: &mut Rng| {
        let (proof, context) = (RangeProof::from_bytes(&bytes), &mut Transcript::new(b"benchmark"));
        proof.unwrap().verify_multiple(generators, &bases, context, &commitments, 64).unwrap();
    };
    [
        Workload::new(format!("prove {count} Bulletproof"), prove),
        Workload::new(format!("verify {count} Bulletproof"), verify),
    ]
}

/// A product of two polynomials of degree 256, mod 2^128.
pub(crate) fn negacyclic_product() -> Workload {
    let plan = tfhe_ntt::native128::Plan32::try_new(256).unwrap();
    let mut rng = seeded();
    let mut wide = |_| u128::from(rng.next_u64()) << 64 | u128::from(rng.next_u64());
    let [a, b, mut product] = [(); 3].map(|()| (0..256).map(&mut wide).collect::<Vec<_>>());
    Workload::new("tfhe-ntt product", move |_| {
        plan.negacyclic_polymul(&mut product, &a, &b);
        product[0]
    })
}
