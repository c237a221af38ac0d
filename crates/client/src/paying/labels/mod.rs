//! Telling a new payment from a paid one that a spreadsheet or an editor has changed.
//!
//! Each payment keeps [`Labels`]: hashes of its id, reference, invoice number and date, in forms that
//! saving a file again does not change. Two payments with one content are *alike* unless some label
//! that can be compared tells them apart. Being alike leads to a refusal, and never to a payment or
//! to a skipped line. Like the reading of a file, none of this is constant-time.

mod form;
mod index;
mod stored;
#[cfg(test)]
mod tests;
mod wording;

pub(super) use self::index::Index;
pub(super) use self::stored::{Labels, Origin};
pub(super) use self::wording::{Source, Wording};
