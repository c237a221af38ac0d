//! The refusals that come of judging ignored columns, of a layout, and of expected totals.

use crate::excerpt::Excerpt;

/// What a column that no field was taken from says against a payment.
///
/// None offers to ignore the column: where the objection is right, that would pay the wrong money.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Objection {
    #[error(
        "the column {heading} has the sum {text}, which differs from the amount {amount}, so it is \
         open what is owed{}",
        if *is_owed { format!("; if it is that sum, pass --column amount={heading}") } else { String::new() }
    )]
    Sum { heading: Excerpt, text: Excerpt, amount: Excerpt, is_owed: bool },
    #[error(
        "the column {heading} has {text}, which may change what is owed; \
         export a column of the sums that are left to pay"
    )]
    Deduction { heading: Excerpt, text: Excerpt },
    #[error(
        "the column {heading} names the currency {text} where the line's asset is {asset}, \
         and no currency is ever exchanged; give the amount in the currency that is to be paid"
    )]
    Currency { heading: Excerpt, text: Excerpt, asset: Excerpt },
    #[error(
        "the columns {first} and {second} name two currencies for one amount, \
         and no currency is ever exchanged; give the amount in the currency that is to be paid"
    )]
    Currencies { first: Excerpt, second: Excerpt },
    #[error("the column {heading} has {text}, which is not known to mean a transfer to the payee")]
    Way { heading: Excerpt, text: Excerpt },
    #[error(
        "the column {heading} names the account {text} while the payee {payee} is none, \
         so the wrong column may have been taken for the payee"
    )]
    Payee { heading: Excerpt, text: Excerpt, payee: Excerpt },
    #[error(
        "line {other_line} has the same payee and amount{}, and differs elsewhere, \
         so the two may be items of one debt that is owed once",
        invoice.as_ref().map(|it| format!(" for the invoice {it}")).unwrap_or_default()
    )]
    Repeated { other_line: u64, invoice: Option<Excerpt> },
}

/// How a table is not what its layout says.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Misfit {
    #[error(
        "the file does not have the layout's header; check that both are the right ones, \
         or draft a layout for this file with `pqtadl layout`"
    )]
    NoHeader,
    #[error(
        "the file does not start with a payment of {columns} cells, as its layout says; \
         check that both are the right ones"
    )]
    NoFirstPayment { columns: usize },
    #[error(
        "column {position} is headed {found} where the layout has {expected}; \
         export the file as before, or correct the layout"
    )]
    Heading { position: usize, found: Excerpt, expected: Excerpt },
    #[error(
        "column {position} holds {text}, and the layout has no such column; \
         export the file as before, or add the column to the layout"
    )]
    ExtraColumn { position: usize, text: Excerpt },
    #[error("the layout has {expected} columns and this line {found}; correct the line")]
    Width { expected: usize, found: usize },
    #[error(
        "the column {heading} has {text}, which the layout does not list; \
         correct the line, or add the value to that column's `pay` or `leave-out`"
    )]
    Value { heading: Excerpt, text: Excerpt },
    #[error(
        "the column {heading} has {text}, which the layout says must be the line's {field}; \
         correct the line or the layout"
    )]
    Differs { heading: Excerpt, text: Excerpt, field: &'static str },
    #[error(
        "{text} under {heading} is no date in the layout's `date-order`; \
         correct the line or the layout"
    )]
    Date { heading: Excerpt, text: Excerpt },
    #[error(
        "the amount {text} has a point or a comma, and the layout's `decimal-mark` is \"none\"; \
         correct the line or the layout"
    )]
    Mark { text: Excerpt },
    #[error(
        "the amount {text} has decimals, and the layout's `unit` is \"minor\"; \
         correct the line or the layout"
    )]
    MinorFraction { text: Excerpt },
    #[error(
        "{asset} is no currency whose minor unit is known; \
         give the layout's `unit` as a number, like \"0.01\""
    )]
    NoMinorUnit { asset: Excerpt },
    #[error(
        "the line has no invoice number, which its layout needs to pay each invoice once; fill it in"
    )]
    NoInvoice,
    #[error(
        "line {other_line} is of the same invoice, with another amount, asset, id, date or status; \
         correct the file or, if each line has its own share, set the layout's `line` to \"invoice-share\""
    )]
    Invoice { other_line: u64 },
    #[error(
        "{0}; set the layout's `line` to \"invoice-total\" to pay that amount once, \
         or to \"invoice-share\" if each line is owed"
    )]
    Repeated(String),
    #[error(
        "the text {text} bears on every line; if the layout reads them rightly, \
         add it to the layout's `titles`"
    )]
    Title { text: Excerpt },
    #[error(
        "the layout has no `from` column, and nothing else says who pays; give a column that role"
    )]
    NoPayer,
    #[error("the file is an XML message, and a layout is for a table; pay it with no layout")]
    Message,
    #[error(
        "{flag} does not go with --layout, which alone says how the file is read; say it in the layout"
    )]
    Flag { flag: &'static str },
}

/// How a file's totals are not the sender's.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unexpected {
    #[error(
        "the payments come to {found}, where --expect says {expected}; check the file and its \
         unit, and say how it is to be read in a layout, which `pqtadl layout` drafts"
    )]
    Totals { found: String, expected: String },
    #[error("--expect gives two totals for {0}; give one for each asset")]
    Twice(Excerpt),
}
