//! Which message a document is.

use crate::error::Cause;

/// The orders to pay.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// pain.001: a customer's order to its bank.
    Initiation,
    /// pacs.008: a customer's payment between two banks.
    Customer,
    /// pacs.009: a bank's own payment.
    Institution,
}

/// Other messages: the element below `Document`, the message's number, and what it is.
const OTHERS: [(&str, &str, &str); 12] = [
    ("CstmrDrctDbtInitn", "pain.008", "a direct debit"),
    ("FIToFICstmrDrctDbt", "pacs.003", "a direct debit"),
    ("FIDrctDbt", "pacs.010", "a direct debit"),
    ("CstmrPmtStsRpt", "pain.002", "a status report"),
    ("FIToFIPmtStsRpt", "pacs.002", "a status report"),
    ("CstmrPmtRvsl", "pain.007", "a reversal"),
    ("PmtRtr", "pacs.004", "a return"),
    ("CdtrPmtActvtnReq", "pain.013", "a request to pay"),
    ("BkToCstmrAcctRpt", "camt.052", "an account report"),
    ("BkToCstmrStmt", "camt.053", "a statement"),
    ("BkToCstmrDbtCdtNtfctn", "camt.054", "a notification"),
    ("FIToFIPmtCxlReq", "camt.056", "a request to cancel"),
];

impl Kind {
    /// From the element below `Document`, and that document's namespace if it has one.
    pub(super) fn of(element: &str, namespace: &str) -> Result<Self, Cause> {
        let identifier = identifier(namespace);
        let known = match element {
            "CstmrCdtTrfInitn" => Some((Self::Initiation, "pain.001", 3..=99)),
            "FIToFICstmrCdtTrf" => Some((Self::Customer, "pacs.008", 1..=99)),
            "FICdtTrf" | "FinInstnCdtTrf" => Some((Self::Institution, "pacs.009", 1..=99)),
            _ => None,
        };
        if let Some((kind, number, versions)) = known
            && identifier.is_none_or(|it| {
                it.starts_with(number)
                    && it[13..].parse().is_ok_and(|it: u8| versions.contains(&it))
            })
        {
            return Ok(kind);
        }
        let other = OTHERS.iter().find(|(name, number, _)| match identifier {
            Some(identifier) => identifier.starts_with(number),
            None => *name == element,
        });
        Err(Cause::OtherMessage(match (other, identifier) {
            (Some((_, number, what)), _) => format!("{what} ({})", identifier.unwrap_or(number)),
            (None, Some(identifier)) => format!("a {identifier} message"),
            (None, None) => "XML of an unknown kind".into(),
        }))
    }
}

/// What looks like `pain.001.001.09` in a namespace. National ones have more around it.
fn identifier(namespace: &str) -> Option<&str> {
    let fits = |(byte, pattern): (&u8, &u8)| match pattern {
        b'a' => byte.is_ascii_lowercase(),
        b'0' => byte.is_ascii_digit(),
        _ => byte == pattern,
    };
    let mut windows = namespace.as_bytes().windows(15);
    let start = windows.position(|it| it.iter().zip(b"aaaa.000.000.00").all(fits))?;
    namespace.get(start..start + 15)
}
