//! The name of one payment within a ledger.

use alloc::string::ToString;
use core::{fmt, str::FromStr};

use serde::{Serialize, Serializer};

/// One payment that has landed. It is written like `h12r3`: row 3, from 0, of the entry at height 12.
///
/// ```
/// use pqtadl_ledger::Item;
///
/// assert_eq!("h12r3".parse(), Ok(Item::new(12, 3)));
/// assert_eq!(Item::new(12, 3).to_string(), "h12r3");
/// for other in ["", "12", "h12", "h12r", "h012r3", "h+12r3", "h12r3 "] {
///     assert!(other.parse::<Item>().is_err());
/// }
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Item {
    /// The height of its transaction.
    pub height: u64,
    /// The place of its row there.
    pub row: usize,
}

impl Item {
    /// The payment of this row, in the transaction at this height.
    pub fn new(height: u64, row: usize) -> Self {
        Self { height, row }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "h{}r{}", self.height, self.row)
    }
}

/// Text that is not the name of an [`Item`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("an item is written like h12r3; copy it from the account's statement")]
#[non_exhaustive]
pub struct ParseItemError;

impl FromStr for Item {
    type Err = ParseItemError;

    fn from_str(text: &str) -> Result<Self, ParseItemError> {
        let numbers = text.strip_prefix('h').and_then(|rest| rest.split_once('r'));
        let item = numbers.and_then(|(h, r)| Some(Self::new(h.parse().ok()?, r.parse().ok()?)));
        // Each item has one spelling.
        item.filter(|item| item.to_string() == text).ok_or(ParseItemError)
    }
}

impl Serialize for Item {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}
