//! The paper's scheme, in both packings: per-asset and compact.
//!
//! It joins the ledger at the [`seam`](crate::seam) like any other scheme, as `rules::PaperRules` and
//! `wallet::scheme::PaperWallet`. It lives in this crate because [`Scheme::new`](crate::Scheme::new)
//! promises it, and because its two kinds of entry have tags of their own, where other schemes use
//! packets.

pub(crate) mod column;
pub(crate) mod content;
pub(crate) mod keys;
pub(crate) mod rules;
pub(crate) mod subject;
pub(crate) mod wallet;
pub(crate) mod wire;
