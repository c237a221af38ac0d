//! One suite of laws, run on every ring. A law that reaches a kernel runs on every back end.

mod arithmetic;
mod bytes;
mod short;

use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, define_ring};

define_ring! {
    struct Degree1024 { modulus: 1_069_041_947_296_804_094_810_040_343_553, degree: 1024 }
}
// The limits of what `define_ring!` takes, and the last primes before a wider word is needed.
define_ring! { struct Smallest { modulus: 17, degree: 16 } }
define_ring! { struct Largest { modulus: (1 << 100) - 368_639, degree: 4096 } }
define_ring! { struct Bits16 { modulus: (1 << 16) - 447, degree: 32 } }
define_ring! { struct Bits64 { modulus: (1 << 64) - 95, degree: 32 } }

macro_rules! laws {
    ($($name:ident: $ring:ident,)*) => {$(
        mod $name {
            laws!(@on $ring:
                arithmetic::scalars_are_a_field,
                arithmetic::integers_reduce,
                arithmetic::sums_and_multiples_go_value_by_value,
                arithmetic::products_are_the_schoolbook_ones,
                arithmetic::long_sums_of_products_do_not_overflow,
                arithmetic::matrices_multiply_from_both_sides,
                arithmetic::slots_are_residues,
                arithmetic::the_transforms_undo_each_other,
                arithmetic::equal_slots_are_a_constant,
                arithmetic::conjugation_inverts_x,
                arithmetic::selection_and_equality_reach_every_value,
                short::any_word_lifts_and_returns,
                short::norms_are_exact_or_saturate,
                short::inner_products_are_exact_within_56_bits,
                short::negation_and_conjugation_agree_with_those_mod_q,
                short::monomial_products_are_exact_up_to_their_bound,
                bytes::elements_have_one_encoding,
                bytes::a_value_of_q_or_more_is_refused_anywhere,
                bytes::other_lengths_are_refused,
                bytes::shorts_have_one_encoding_at_every_width,
            );
        }
    )*};
    (@on $ring:ident: $($module:ident::$law:ident,)*) => {$(
        #[test]
        fn $law() {
            super::$module::$law::<super::$ring>();
        }
    )*};
}

laws! {
    ledger: LedgerRing,
    ml_kem: MlKemRing,
    ml_dsa: MlDsaRing,
    degree_1024: Degree1024,
    smallest: Smallest,
    largest: Largest,
    bits_16: Bits16,
    bits_64: Bits64,
}
