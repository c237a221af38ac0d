//! Every kernel on every back end, against schoolbook arithmetic in crypto-bigint.

use std::io::Write;
use std::vec::Vec;
use std::{format, vec};

use crypto_bigint::{NonZero, U128};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use crate::backend::Unit;
use crate::element::{Element, Form};
use crate::ring::{Pointwise, Transform};
use crate::{Backend, LedgerRing, MlDsaRing, MlKemRing, Poly, Ring, Scalar, Slots, define_ring};

define_ring! { struct Wide1024 { modulus: 1_069_041_947_296_804_094_810_040_343_553, degree: 1024 } }
// The furthest from 2^100 that arithmetic in doubles serves, with slots of degree one.
define_ring! { struct FarthestDoubles { modulus: (1 << 100) - 1_048_575, degree: 32 } }
define_ring! { struct Goldilocks { modulus: (1 << 64) - (1 << 32) + 1, degree: 64 } }
define_ring! { struct NarrowestWide { modulus: 2_147_483_713, degree: 64 } }
define_ring! { struct WidestNarrow { modulus: 2_147_483_489, degree: 32 } }
define_ring! { struct Tiny { modulus: 17, degree: 16 } }

/// The back ends that can run here. The line goes past the test harness's capture.
fn units(ring: &str) -> Vec<(&'static str, Unit)> {
    let units = Backend::ALL.iter().filter_map(|b| Some((b.name(), b.unit()?)));
    #[cfg(target_arch = "x86_64")]
    let units = units.chain([("ifma over a model of its instructions", Unit::IfmaModel)]);
    let units: Vec<_> = units.collect();
    let names: Vec<_> = units.iter().map(|(name, _)| *name).collect();
    let line = format!("back ends run on {ring}: {}\n", names.join(", "));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    units
}

struct Oracle(u128);

type Operation = fn(&Oracle, u128, u128) -> u128;

impl Oracle {
    fn mul(&self, a: u128, b: u128) -> u128 {
        let q = NonZero::new(U128::from_u128(self.0)).unwrap();
        U128::from_u128(a).mul_mod(&U128::from_u128(b), &q).into()
    }

    fn add(&self, a: u128, b: u128) -> u128 {
        (a + b) % self.0
    }

    fn sub(&self, a: u128, b: u128) -> u128 {
        (a + self.0 - b) % self.0
    }

    fn roots<R: Ring>(&self) -> Vec<u128> {
        let exponent = |slot: usize| 2 * (slot.reverse_bits() >> (64 - R::SLOTS.ilog2())) + 1;
        let powers = core::iter::successors(Some(1), |power| Some(self.mul(*power, R::ZETA)));
        let powers: Vec<_> = powers.take(2 * R::SLOTS).collect();
        (0..R::SLOTS).map(|slot| powers[exponent(slot)]).collect()
    }

    /// The residues modulo each X^d − root, by Horner's rule.
    fn slots(&self, coefficients: &[u128], roots: &[u128]) -> Vec<u128> {
        let degree = coefficients.len() / roots.len();
        let residue = |root: u128, offset: usize| {
            let terms = coefficients[offset..].iter().step_by(degree).rev();
            terms.fold(0, |sum, &c| self.add(self.mul(sum, root), c))
        };
        roots.iter().flat_map(|&root| (0..degree).map(move |at| residue(root, at))).collect()
    }

    fn slot_product(&self, a: &[u128], b: &[u128], roots: &[u128]) -> Vec<u128> {
        if a.len() == roots.len() {
            return a.iter().zip(b).map(|(&a, &b)| self.mul(a, b)).collect();
        }
        let slot = |(i, &root): (usize, &u128)| {
            let (a0, a1, b0, b1) = (a[2 * i], a[2 * i + 1], b[2 * i], b[2 * i + 1]);
            let constant = self.add(self.mul(a0, b0), self.mul(root, self.mul(a1, b1)));
            [constant, self.add(self.mul(a0, b1), self.mul(a1, b0))]
        };
        roots.iter().enumerate().flat_map(slot).collect()
    }
}

/// Zero, all q − 1, limbs at their edges, and uniform values.
fn inputs<R: Ring>() -> Vec<Vec<u128>> {
    let q = R::MODULUS;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let edges = [0, 1, q - 1, q / 2, q / 2 + 1, (1 << 51), (1 << 52) - 1, 1 << 52];
    let edges = [&edges[..], &[(q >> 52 << 52).wrapping_sub(1), (q >> 52 << 52)]].concat();
    // Where a limb of radix 2^50 is largest, or changes its sign.
    let halves =
        [(1 << 49) - 1, 1 << 49, (1 << 99) + (1 << 49), (1 << 99) - (1 << 49), q - (q >> 51)];
    let edges = [&edges[..], &halves].concat();
    let mut wide = || u128::from(rng.next_u64()) << 64 | u128::from(rng.next_u64());
    vec![
        vec![0; R::DEGREE],
        vec![q - 1; R::DEGREE],
        vec![edges[8] % q; R::DEGREE],
        (0..R::DEGREE).map(|_| edges[wide() as usize % edges.len()] % q).collect(),
        (0..R::DEGREE).map(|_| wide() % q).collect(),
    ]
}

fn element<R: Ring, F: Form>(values: &[u128]) -> Element<R, F> {
    Element::from_fn(|i| Scalar::new(values[i]).unwrap())
}

fn values<R: Ring, F: Form>(element: &Element<R, F>) -> Vec<u128> {
    element.values().map(Scalar::value).collect()
}

fn check_transforms<R: Ring>(units: &[(&str, Unit)], oracle: &Oracle) {
    let (kernels, roots) = (R::kernels(), oracle.roots::<R>());
    for input in inputs::<R>() {
        let slots = oracle.slots(&input, &roots);
        let conjugate = oracle.slots(&values(&Poly::<R>::conjugate(&element(&input))), &roots);
        for &(name, unit) in units {
            let mut x: Slots<R> = Slots::zero();
            x.blocks.copy_from_slice(&(element(&input) as Poly<R>).blocks);
            (kernels.transform)(unit, Transform::ToSlots, &mut x.blocks);
            assert_eq!(values(&x), slots, "forward on {name}");
            (kernels.transform)(unit, Transform::Conjugate, &mut x.blocks);
            assert_eq!(values(&x), conjugate, "conjugate on {name}");

            // The extreme values as slots: the forward transform, now checked, must restore them.
            let mut x: Slots<R> = element(&input);
            (kernels.transform)(unit, Transform::ToCoefficients, &mut x.blocks);
            (kernels.transform)(unit, Transform::ToSlots, &mut x.blocks);
            assert_eq!(values(&x), input, "inverse on {name}");
        }
    }
}

fn check_products<R: Ring>(units: &[(&str, Unit)], oracle: &Oracle) {
    let (kernels, roots, inputs) = (R::kernels(), oracle.roots::<R>(), inputs::<R>());
    for (a, b) in inputs.iter().flat_map(|a| inputs.iter().map(move |b| (a, b))) {
        let (x, y): (Slots<R>, Slots<R>) = (element(a), element(b));
        let product = oracle.slot_product(a, b, &roots);
        for &(name, unit) in units {
            // One term, the most that one reduction takes, and more.
            for count in [1, 120, 241] {
                let mut total = x.clone();
                (kernels.dot)(unit, &mut total.blocks, &vec![(&*x.blocks, &*y.blocks); count]);
                let sum = |(&a, &p)| oracle.add(a, oracle.mul(p, count as u128));
                let expected: Vec<_> = a.iter().zip(&product).map(sum).collect();
                assert_eq!(values(&total), expected, "{count} products on {name}");
            }
            let operations: [(_, Operation); 3] = [
                (Pointwise::Add, Oracle::add),
                (Pointwise::Sub, Oracle::sub),
                (Pointwise::Mul, Oracle::mul),
            ];
            for (operation, reference) in operations {
                let mut result = x.clone();
                (kernels.pointwise)(unit, operation, &mut result.blocks, &y.blocks);
                let expected: Vec<_> =
                    a.iter().zip(b).map(|(&a, &b)| reference(oracle, a, b)).collect();
                assert_eq!(values(&result), expected, "pointwise on {name}");
            }
        }
    }
}

macro_rules! against_the_oracle {
    ($($test:ident: $ring:ty,)*) => {$(
        #[test]
        fn $test() {
            let (units, oracle) = (units(stringify!($ring)), Oracle(<$ring>::MODULUS));
            check_transforms::<$ring>(&units, &oracle);
            check_products::<$ring>(&units, &oracle);
        }
    )*};
}

against_the_oracle! {
    ledger: LedgerRing,
    ml_kem: MlKemRing,
    ml_dsa: MlDsaRing,
    degree_1024: Wide1024,
    farthest_doubles: FarthestDoubles,
    goldilocks: Goldilocks,
    narrowest_wide: NarrowestWide,
    widest_narrow: WidestNarrow,
    tiny: Tiny,
}
