//! PoA, the proof of asset for one amount: its bits sit in the slots of one ring element.
//!
//! In the paper: section 4.3.2, with Figure 7, "Protocol π^A", and Figure 8, its "verify routine".

use alloc::boxed::Box;

use once_cell::race::OnceBox;
use pqtadl_ring::Ring;
use pqtadl_zkp_core::{LedgerRing, Quadratic, Scalar, Slots, Statement, Var};

use crate::Value;
use crate::suite::AMOUNT_BITS;

/// States that the integer v is below 2^64. Returns the message b that holds its bits.
///
/// Each slot is a field, so b² = b makes every slot 0 or 1. Then Σ 2^i·slot_i(b) = v, over i < 64.
pub(super) fn require_amount(statement: &mut Statement<'_>, v: Var) -> Var {
    let b = statement.message();
    statement.require_zero(Quadratic::product(b, b) - b);
    statement.require_constant_term_zero(b * weights() - v);
    b
}

/// The b for a value's first amount.
pub(crate) fn bits_in_slots(value: &Value) -> Slots {
    let amount = value.0.get(0).value();
    in_slots(|i| Scalar::from((amount >> i & 1) as i64))
}

/// The element with `value(i)` modulo X² − ζ^(2i+1) for i < 64, and 0 in the other slots.
fn in_slots(value: impl Fn(usize) -> Scalar) -> Slots {
    Slots::from_slot_constants(|slot| match Slots::root_exponent(slot) / 2 {
        i if i < AMOUNT_BITS as usize => value(i),
        _ => Scalar::ZERO,
    })
}

/// An element's constant coefficient is the mean of its slots' constants. So that of this times b
/// is Σ 2^i·slot_i(b).
fn weights() -> &'static Slots {
    static WEIGHTS: OnceBox<Slots> = OnceBox::new();
    WEIGHTS.get_or_init(|| Box::new(in_slots(|i| Scalar::from((LedgerRing::SLOTS as i128) << i))))
}
