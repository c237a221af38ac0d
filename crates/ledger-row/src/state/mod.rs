//! The scheme's state, which a ledger keeps as records with all their past versions.
//!
//! | record | holds |
//! |---|---|
//! | `members/G` | the term, key and auditors of each member of group G |
//! | `terms/A` | every term of account A, and which of their columns wait for a carry |
//! | `tally/G/L` | the count of each column of group G in lane L, and where its latest rows lie |
//! | `sums/G/L` | the sum of the heads, and of each member's cells, before those rows |
//! | `offset/A/L` | what the group's sum of heads has that A's lacks, if they differ |
//! | `frozen/A/T/L` | A's column in lane L as its term T left it |
//! | `nullifier/N` | the height at which N was used |

pub(crate) mod columns;
pub(crate) mod lineage;
pub(crate) mod members;
pub(crate) mod records;
