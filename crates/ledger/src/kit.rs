//! Tools for whoever writes a [scheme](crate::seam). Nobody else needs them.

pub use crate::{
    codec::{Bytes, Decoder, Format, List, decode, encode, expect_ascending, expect_count},
    limits::expiry_at,
    membership::{evidence::admits, rules::expect_distinct_keys},
    model::{
        directory::{get_key, listing},
        key::KeyPart,
        state::expect_ledger,
        supply::{supply_after, supply_change},
    },
    parallel::{pipeline, try_map},
};
