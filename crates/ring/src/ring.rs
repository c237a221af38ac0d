//! A ring as a type, and the three that ship.

use core::fmt::Debug;

use crate::block::Block;
use crate::kernel::Kernels;
use crate::tables::Shape;

/// The ring `Z_q[X]/(X^n + 1)`. Define one with [`define_ring!`](crate::define_ring).
pub trait Ring: Copy + Debug + Eq + Send + Sync + 'static {
    /// The prime q.
    const MODULUS: u128 = Self::SHAPE.modulus;
    /// The degree n.
    const DEGREE: usize = Self::SHAPE.degree;
    /// The bit length of q.
    const BITS: usize = Self::SHAPE.bits();
    /// How many factors `X^n + 1` splits into: n if q is 1 mod 2n, else n/2.
    const SLOTS: usize = Self::SHAPE.slots;
    /// ζ, the smallest primitive root of unity of order 2·[`SLOTS`](Self::SLOTS).
    const ZETA: u128 = Self::SHAPE.zeta;
    /// The length of an element's one encoding.
    const BYTES: usize = Self::DEGREE * Self::BITS / 8;

    #[doc(hidden)]
    const SHAPE: Shape;
    #[doc(hidden)]
    type Block: Block;
    #[doc(hidden)]
    fn kernels() -> &'static Kernels<Self>;
}

/// Defines a [`Ring`] from a prime and a degree. Roots and tables are derived at compile time.
///
/// The degree is a power of two from 16 to 4,096, and the prime is below 2^100 and 1 modulo the
/// degree. A coefficient is stored in 2 bytes if q < 2^16, in 4 if q < 2^31, and else in 16.
///
/// ```
/// use pqtadl_ring::{Ring, define_ring};
///
/// define_ring! {
///     /// Falcon-512's ring.
///     pub struct Falcon { modulus: 12289, degree: 512 }
/// }
/// assert_eq!((Falcon::SLOTS, Falcon::ZETA), (512, 49));
/// ```
///
/// A wrong choice does not compile, and the error gives the reason (here, "the modulus must be
/// prime"):
///
/// ```compile_fail,E0080
/// pqtadl_ring::define_ring! { struct Wrong { modulus: 4097, degree: 256 } }
/// ```
#[macro_export]
macro_rules! define_ring {
    ($(#[$doc:meta])* $vis:vis struct $name:ident { modulus: $q:expr, degree: $n:expr $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $vis struct $name;

        #[allow(long_running_const_eval)]
        const _: () = {
            use $crate::__derive::{BlockFor, Kernels, Multiplier, Shape, Size};

            const SHAPE: Shape = Shape::new($q, $n);
            static FORWARD: [Multiplier; SHAPE.table_len()] = SHAPE.forward_table();
            static INVERSE: [Multiplier; SHAPE.table_len()] = SHAPE.inverse_table();
            static KERNELS: Kernels<$name> = Kernels::new(&FORWARD, &INVERSE);

            impl $crate::Ring for $name {
                const SHAPE: Shape = SHAPE;
                type Block = <Size<{ SHAPE.coefficient_size() }> as BlockFor>::Block;

                fn kernels() -> &'static Kernels<Self> {
                    &KERNELS
                }
            }
        };
    };
}

define_ring! {
    /// The ledger's ring: q = 2^100 − 18687 and n = 256, with 128 slots of degree two, in
    /// [bit-reversed order](crate::Slots).
    pub struct LedgerRing { modulus: (1 << 100) - 18687, degree: 256 }
}

define_ring! {
    /// The ring of ML-KEM: q = 3329 and n = 256, with slots in the order of FIPS 203.
    pub struct MlKemRing { modulus: 3329, degree: 256 }
}

define_ring! {
    /// The ring of ML-DSA: q = 8380417 and n = 256, with slots in the order of FIPS 204.
    pub struct MlDsaRing { modulus: 8_380_417, degree: 256 }
}
