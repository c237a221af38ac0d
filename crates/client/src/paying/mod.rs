//! Paying, issuing and redeeming, each at most once. `docs/paying-once.md` has a section for each part.
//!
//! | module | its job |
//! |---|---|
//! | `payment`, `names`, `labels` | What a payment is known by |
//! | `journal`, `owner` | The wallet's files, its key and its owner's choices |
//! | `safeguard` | The trait that says what has been paid |
//! | `by_ledger`, `by_journal` | Its two implementations, of which `payer` chooses one |
//! | `screening`, `lines`, `other_reading` | Which payments are repeats, and which are in doubt |
//! | `settle` | Landing one transaction, and telling a refusal from an unknown outcome |
//! | `single`, `plan`, `batch`, `drafts` | What callers use |

mod batch;
mod by_journal;
mod by_ledger;
mod drafts;
mod journal;
mod labels;
mod lines;
mod names;
mod other_reading;
mod owner;
mod payer;
mod payment;
mod plan;
mod safeguard;
mod screening;
mod settle;
mod single;

pub use self::journal::journal_beside;
pub use self::payer::Payer;
pub use self::plan::BatchReport;
pub use self::single::Paid;
