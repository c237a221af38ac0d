//! The three rings that ship, against the constants and definitions of their specifications.

use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Poly, Ring, Short, Slots, Vector};

use crate::oracle::{Oracle, bit_reversed};
use crate::support::{element, on_every_backend, random, values};

/// Compares the transform with the residues modulo X^degree − ζ^exponent(i), in the order of i.
fn transform_is<R: Ring>(q: u128, zeta: u128, degree: usize, exponent: fn(usize) -> usize) {
    assert_eq!((R::MODULUS, R::DEGREE, R::ZETA, R::SLOTS), (q, 256, zeta, 256 / degree));
    let (oracle, f) = (Oracle(q), random(8, 256, q));
    let residue = |i| oracle.residue(&f, degree, oracle.pow(zeta, exponent(i)));
    let expected: Vec<_> = (0..R::SLOTS).flat_map(residue).collect();
    on_every_backend(&|backend| {
        assert!(values(&Poly::<R>::into_slots(element(&f))) == expected, "on {backend}");
    });
}

#[test]
fn ml_kem_has_the_slots_of_fips_203() {
    transform_is::<MlKemRing>(3329, 17, 2, |i| 2 * bit_reversed(i, 7) + 1);
}

/// FIPS 204 evaluates at ζ^BitRev₈(128 + i), and then at its negative, for each i.
#[test]
fn ml_dsa_has_the_slots_of_fips_204() {
    let exponent = |i| bit_reversed(128 + i / 2, 8) + 256 * (i % 2);
    transform_is::<MlDsaRing>(8_380_417, 1753, 1, exponent);
}

/// The protocol numbers its slots by their roots: its slot j is modulo X² − ζ^(2j + 1).
#[test]
fn the_ledger_has_the_slots_of_its_protocol_in_bit_reversed_order() {
    let (q, zeta) = ((1 << 100) - 18687, 16_862_031_778_007_251_257_283_870_635);
    transform_is::<LedgerRing>(q, zeta, 2, |i| 2 * bit_reversed(i, 7) + 1);
    assert_eq!(LedgerRing::BYTES, 3200);
}

/// A secret key starts with ŝ. It is short only if its bytes and its slots are both read rightly.
#[test]
#[allow(deprecated)] // Only the expanded form of a key shows ŝ.
fn a_real_ml_kem_key_reads_as_a_short_vector() {
    use ml_kem::{DecapsulationKey768, ExpandedKeyEncoding};

    let key = DecapsulationKey768::from_seed([7; 64].into()).to_expanded_bytes();
    let bytes = &key[..3 * MlKemRing::BYTES];
    on_every_backend(&|backend| {
        let slots = Vector::<Slots<MlKemRing>>::decode(3, bytes).unwrap();
        let s: Vector<_> = slots.into_iter().map(|s| Short::from_poly(&s.into_poly()).0).collect();
        let largest = s.iter().flat_map(Short::coefficients).map(|c| c.abs()).max();
        assert_eq!(largest, Some(2), "on {backend}");

        let mut again = vec![];
        s.to_slots().encode(&mut again);
        assert!(again == bytes, "on {backend}");
    });
}
