//! The proofs. Each relation is stated once, for prover and verifier alike, and so is each step
//! that several relations share.

pub(crate) mod bulk_relation;
pub(crate) mod carry;
pub(crate) mod claim;
pub(crate) mod leg;
pub(crate) mod parties;
pub(crate) mod pieces;
pub(crate) mod pool;
pub(crate) mod row;
pub(crate) mod row_relation;
pub(crate) mod spending;
