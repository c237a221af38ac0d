//! Why a payment file is refused.

use std::fmt;

use crate::choices::{DecimalMark, Field};
use crate::day::Date;
use crate::decimal::DecimalError;
use crate::excerpt::Excerpt;
use crate::limits::{MAX_BYTES, MAX_LINES};
use crate::moment::Moment;
use crate::name::NameError;
use crate::objection::{Misfit, Objection, Unexpected};
use crate::reason::Reason;

/// Why a payment file is refused. Each message names the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is larger than [`MAX_BYTES`].
    #[error("the payment file is larger than {} MiB; split it into smaller files", MAX_BYTES >> 20)]
    TooLarge,
    /// The file is of another kind.
    #[error("the payment file is {format}; save it as CSV in UTF-8, .xlsx or .ods")]
    NotCsv {
        /// What it is.
        format: &'static str,
    },
    /// The file holds nothing, or no line below its header.
    #[error("the payment file has no payments; put them under a header like from,to,asset,amount")]
    Empty,
    /// No line looks like a header.
    #[error(
        "the payment file has no header that is understood; add the line from,to,asset,amount \
         above its payments, name its columns like --column to=HEADING --column amount=#2, \
         or draft a layout with `pqtadl layout`"
    )]
    NoHeader,
    /// Something is wrong on one line.
    #[error("line {line}: {cause}")]
    Line {
        /// The line, counted from 1, on which the line starts.
        line: u64,
        /// What is wrong.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// Something is wrong with the file as a whole, or with the options given for it.
    #[error(transparent)]
    Whole(Box<dyn std::error::Error + Send + Sync>),
    /// The table of parties is at fault, and not the payment file.
    #[error("in the table given with --parties, {0}")]
    Parties(Box<Error>),
    /// The layout is at fault, and not the payment file.
    #[error("in the layout, {0}")]
    Layout(Box<Error>),
}

impl Error {
    /// The line at fault, if one is.
    pub fn line(&self) -> Option<u64> {
        match self {
            Self::Line { line, .. } => Some(*line),
            _ => None,
        }
    }
}

/// What is wrong with a payment file, mostly on one line.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    /// Some bytes are not in the encoding of those before or after them.
    #[error("the text is not {encoding}, though other parts seem to be; save the file as UTF-8")]
    Encoding { encoding: &'static str },
    /// A name makes no sense in Windows-1252, and the file is not UTF-8 or UTF-16.
    #[error("{text} seems to be in an encoding other than Windows-1252; save the file as UTF-8")]
    CodePage { text: Excerpt },
    /// A quote does not close where its cell ends.
    #[error("a quote (\") does not close at the end of its cell; close it or remove it")]
    Quote,
    /// A line is wider than any spreadsheet.
    #[error("the line has more than {limit} cells; check that this is a payment file")]
    TooManyColumns { limit: usize },
    /// The file has too many lines.
    #[error("the file has more than {MAX_LINES} lines; split it into smaller files")]
    TooManyLines,
    /// Another limit is passed.
    #[error("the file has more than {limit} {what}; save the payments alone in a smaller file")]
    Limit { limit: u64, what: &'static str },
    /// The header lacks a column.
    #[error(
        "the header has no `{column}` column; name it with --column {column}=HEADING{}",
        if *column == Field::Asset { ", or give the file's asset with --asset NAME" } else { "" }
    )]
    MissingColumn { column: Field },
    /// A heading that the caller gave is not in the header, or is there twice.
    #[error(
        "the header has {count} columns headed {heading}; give --column or --ignore-column one \
         of its headings, or a position like #3"
    )]
    NoSuchHeading { heading: Excerpt, count: usize },
    /// One column is named for two fields.
    #[error("the column {heading} cannot be two fields; correct --column")]
    ColumnShared { heading: Excerpt },
    /// Two columns claim the same field.
    #[error(
        "the columns {first} and {second} could both be the `{column}`; \
         choose with --column {column}={first} or --column {column}={second}"
    )]
    ColumnTwice { column: Field, first: Excerpt, second: Excerpt },
    /// A trade has a quantity of one asset and a sum of another.
    #[error(
        "it is open whether {amount} is an amount of {asset}, since a trade has both a quantity and a cash \
         sum; choose with --column amount=HEADING and --column asset=HEADING"
    )]
    Trade { amount: Excerpt, asset: Excerpt },
    /// A title says of all lines what would keep one from being paid.
    #[error("the text {text} bears on every line; correct the file")]
    Title { text: Excerpt },
    /// The amounts are in thousands or in cents.
    #[error(
        "the column {heading} counts multiples or fractions of its asset; write the amounts in \
         full under a plain heading, or take another column with --column amount=HEADING"
    )]
    Scaled { heading: Excerpt },
    /// A column that no field was taken from seems to bear on a payment.
    #[error(
        "the column {heading} is not understood, and its {text} may bear on whether or what to pay{}",
        field.map(|it| format!("; if it is the `{it}`, pass --column {it}={heading}")).unwrap_or_default()
    )]
    NotUnderstood { heading: Excerpt, text: Excerpt, field: Option<Field> },
    /// A line is not to be paid, and the caller did not ask to leave such lines out.
    #[error("the line is {reason}; {}", reason.remedy())]
    Held { reason: Reason },
    /// A line's asset is stated twice, and differently.
    #[error("{place} says {unit}, but the asset is {asset}; {remedy}")]
    Units { place: &'static str, unit: Excerpt, asset: Excerpt, remedy: String },
    /// Two headings give the amounts two units.
    #[error(
        "{text} is not the unit that stands above it; give each line its asset in a column, \
         and name that with --column asset=HEADING"
    )]
    TwoUnits { text: Excerpt },
    /// A sign like `$` is all that names the asset.
    #[error("{unit} may be one of several assets; say which with --asset NAME")]
    OpenUnit { unit: Excerpt },
    /// A cell holds no date.
    #[error("{text} is not a date, so the line may not be due; write it like 2025-11-03")]
    NotADate { text: Excerpt },
    /// A date is due when read one way, and not the other.
    #[error(
        "the date {text} may be {earliest}, which is due, or {latest}, which is not; \
         pass --date-order dmy or --date-order mdy, or write it like {latest}"
    )]
    OpenDate { text: Excerpt, earliest: Date, latest: Date },
    /// A spreadsheet has shortened a long reference or id.
    #[error(
        "the {column} {text} is a long number that a spreadsheet has rounded, so the line may have \
         been paid under its true one; export the file again, or pass --column {column}={heading} \
         to take it as it is"
    )]
    Mangled { column: Field, text: Excerpt, heading: Excerpt },
    /// Two lines of one payer have one id.
    #[error(
        "the id {id} is also that of line {other_line}; give each payment its own, \
         or pass --column id= if they are not end-to-end ids"
    )]
    IdTwice { id: Excerpt, other_line: u64 },
    /// What a line says of one party leads to two accounts.
    #[error(
        "the `{column}` party could be {first} or {second}; correct the line or the table given \
         with --parties, or choose a column with --column {column}=HEADING"
    )]
    TwoAccounts { column: Field, first: Excerpt, second: Excerpt },
    /// A line of the table of parties does not pair names with an account.
    #[error("{0}")]
    PartiesLine(&'static str),
    /// A sheet's cell cannot be relied on.
    #[error("the cell {text} {flaw}")]
    Flawed { text: Excerpt, flaw: Flaw },
    /// The caller must name a sheet, or another one.
    #[error("{problem}; choose among {sheets} with --sheet NAME")]
    Sheet { problem: &'static str, sheets: String },
    /// An option does not apply to this kind of file.
    #[error("{flag} does not apply to {kind}; leave it out")]
    Inapplicable { flag: String, kind: &'static str },
    /// A workbook or a message is not well formed.
    #[error("the file is damaged ({0}); export it again")]
    Damaged(Excerpt),
    /// XML declares a document type, and so perhaps entities.
    #[error("the XML has a DOCTYPE or an entity, and none is ever expanded; take it out")]
    Entity,
    /// An XML message is no order to pay.
    #[error(
        "the file is {0}, and no order to pay; \
         give a pain.001 (version 03 or later), pacs.008 or pacs.009 message"
    )]
    OtherMessage(String),
    /// A message lacks an element, has it twice or has it in the wrong place.
    #[error("{element} {problem}; have the message made again")]
    Element { element: &'static str, problem: &'static str },
    /// A message asks for something other than a transfer, and no option pays it.
    #[error("{what} {why}")]
    Barred { what: String, why: &'static str },
    /// A message has a code that is not on the list of those that are paid.
    #[error(
        "{element} is {code}, which is not known to mean \"pay this now, by a transfer\"; \
         if it does, pass --pay-status {code}"
    )]
    UnknownCode { element: &'static str, code: Excerpt },
    /// A message has an element that is not on the list, or an instruction in free text.
    #[error(
        "the element {element} says {text}, which may bear on how, when or whether to pay; \
         if it does not, pass --ignore-column {element}"
    )]
    UnknownElement { element: Excerpt, text: Excerpt },
    /// Another account stands between the payer and the payee.
    #[error(
        "the message goes through {bank} ({link}), so taking {account} for the `{field}` would skip \
         a bank; pass --column {field}={link}"
    )]
    SkippedBank { field: Field, link: &'static str, bank: Excerpt, account: Excerpt },
    /// The bank that is to be paid next is no account.
    #[error(
        "the message goes through {bank} ({link}), which is no account; \
         map that bank to its account with --parties FILE, or pay it another way"
    )]
    StrangeBank { link: &'static str, bank: Excerpt },
    /// The time by which a payment had to be made is over.
    #[error("the order lapsed at {end} ({element}); if it is unpaid, ask its sender for a new one")]
    Lapsed { element: &'static str, end: Moment },
    /// A party's name is longer than any account's, and nothing maps it to one.
    #[error(
        "the `{column}` party {text} has too long a name to be an account; \
         map its name or its IBAN to one with --parties FILE"
    )]
    LongName { column: Field, text: Excerpt },
    /// A message's count or sum is not that of its payments.
    #[error(
        "{element} says {stated}, but the payments come to {found}, so the message was cut or \
         changed; have it made again"
    )]
    Control { element: &'static str, stated: Excerpt, found: String },
    /// A payment stands where only titles may.
    #[error("this payment stands above the header; move the header to the top")]
    AboveHeader,
    /// A line does not line up with the header.
    #[error(
        "the header has {expected} cells and this line {found}; \
         complete or delete the line, and quote any cell that holds a separator"
    )]
    Width { expected: usize, found: usize },
    /// A cell that a payment needs is empty.
    #[error("the `{column}` cell is empty; fill it in, or delete the line if it is no payment")]
    EmptyCell { column: Field },
    /// An amount's comma may have been taken for a separator.
    #[error("{text} may be one amount or two cells; put the amount in quotes")]
    SplitAmount { text: Excerpt },
    /// Nothing in the file says whether a mark is decimal or stands between thousands.
    #[error(
        "the amount {text} is ambiguous, since its mark may be decimal or stand for thousands; \
         pass --decimal-mark point or --decimal-mark comma"
    )]
    Ambiguous { text: Excerpt },
    /// The file's amounts disagree about the decimal mark.
    #[error(
        "the amount {text} does not fit the decimal {expected} that line {other_line} shows; \
         write every amount with the same --decimal-mark"
    )]
    MixedMarks { text: Excerpt, expected: DecimalMark, other_line: u64 },
    /// An amount disagrees with the decimal mark that was given.
    #[error("the amount {text} does not fit --decimal-mark {expected}; correct one or the other")]
    OtherMark { text: Excerpt, expected: DecimalMark },
    /// An amount is negative.
    #[error(
        "the amount {text} is negative; {}",
        match is_mixed {
            true => "set it off against what the payee is owed or, to pay the other way, swap `from` and `to`",
            false => "pass --debits-negative if this file writes what is to be paid with a minus",
        }
    )]
    Negative { text: Excerpt, is_mixed: bool },
    /// An amount has an exponent, so a spreadsheet has probably rounded it.
    #[error("the amount {text} has an exponent and may have been rounded; write all its digits")]
    Exponent { text: Excerpt },
    /// An amount is no number.
    #[error("{text} is not an amount; write digits like 1234.50, or pass --column amount=HEADING")]
    NotAnAmount { text: Excerpt },
    /// A cell holds no name.
    #[error("in the `{column}` cell, {problem}")]
    Name { column: Field, problem: NameError },
    /// An ignored column speaks against a payment.
    #[error(transparent)]
    Objection(#[from] Objection),
    /// The table is not what its layout says.
    #[error(transparent)]
    Misfit(#[from] Misfit),
    /// The totals are not the sender's.
    #[error(transparent)]
    Unexpected(#[from] Unexpected),
    /// A number is no amount.
    #[error(transparent)]
    Amount(#[from] DecimalError),
}

impl Cause {
    pub(crate) fn at(self, line: u64) -> Error {
        Error::Line { line, cause: Box::new(self) }
    }

    pub(crate) fn anywhere(self) -> Error {
        Error::Whole(Box::new(self))
    }

    /// What a library said of a file that it could not read.
    pub(crate) fn damaged(problem: impl fmt::Display) -> Self {
        Self::Damaged(Excerpt::of(&problem.to_string(), 120))
    }
}

/// Why a sheet's cell cannot be relied on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("holds an error; correct its formula")]
    Error,
    #[error("is a formula whose result was not saved; open the workbook and save it again")]
    Uncomputed,
    #[error("shows another number than it holds; round it with ROUND(), or type it in")]
    Rounded,
    #[error("has more digits than a spreadsheet keeps; type it again, as text")]
    Long,
    #[error("is in a hidden column; show the column, and check it")]
    HiddenColumn,
    #[error("lies under a merged cell; unmerge the cells, and check them")]
    Covered,
    #[error("does not show what it holds, for its colour, size or format; clear its formatting")]
    Unseen,
    #[error(
        "may be struck out or hidden by a conditional format or a style around it, and no \
         condition is worked out; delete the lines that are not to be paid, and then that formatting"
    )]
    Conditional,
    #[error("has a raised or lowered part, which may be a footnote's mark; type the number alone")]
    Shifted,
    #[error("is a heading that is struck out; delete its column, or undo that")]
    StruckHeading,
}
