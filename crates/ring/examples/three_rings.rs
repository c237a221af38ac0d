//! Multiplies in three rings with one function: ML-KEM's, the ledger's, and one defined here.

use pqtadl_ring::{Backend, LedgerRing, MlKemRing, Ring, Short, define_ring};

define_ring! {
    /// A 100-bit prime with degree 1,024. Its roots and tables are derived as this compiles.
    struct Wide { modulus: 1_069_041_947_296_804_094_810_040_343_553, degree: 1024 }
}

/// (1 − X)·(1 + X + … + X^(n−1)) = 1 − X^n, which is 2, since X^n = −1.
fn multiply<R: Ring>() {
    let a = Short::<R>::from_fn(|i| [1, -1].get(i).copied().unwrap_or(0));
    let b = Short::<R>::from_fn(|_| 1);

    let product = (&a.to_slots() * &b.to_slots()).into_poly();

    assert_eq!(product.get(0).value(), 2);
    assert!(product.values().skip(1).all(|coefficient| coefficient.value() == 0));
    println!("q = {}, n = {}, {} slots: the product is 2", R::MODULUS, R::DEGREE, R::SLOTS);
}

fn main() {
    println!("on the {} back end", Backend::active());
    multiply::<MlKemRing>();
    multiply::<LedgerRing>();
    multiply::<Wide>();
}
