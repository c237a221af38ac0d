//! What an ISO 20022 message says of a payment beside who pays whom how much.

/// The most characters of a message's reference that are meant to reach the payee: one `Ustrd`.
pub const MAX_REFERENCE_CHARS: usize = 140;

/// A payment's ids and its two ends, as its message gives them. A placeholder is none.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Particulars {
    /// `EndToEndId`, which the debtor chose. Two customers of one bank may choose the same.
    pub end_to_end_id: Option<String>,
    /// `UETR`, in lower case.
    pub uetr: Option<String>,
    /// `Dbtr` and `DbtrAcct`, whichever account pays.
    pub debtor: Party,
    /// `Cdtr` and `CdtrAcct`, whichever account is paid.
    pub creditor: Party,
}

/// A debtor or a creditor.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Party {
    /// Its name or, if it has none, a code such as its BIC.
    pub name: Option<String>,
    /// Its account's IBAN, other id or proxy.
    pub account: Option<String>,
}
