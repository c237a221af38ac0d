//! A payment file as it was understood, and what a run of it paid.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};

use super::record::Place;
use super::sentences;
use crate::BatchReport;
use crate::payment_file::{Draft, Field, PaymentFile, Row, Total};

/// What a run of a batch did. Its counts are of lines.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Batch {
    /// Paid by this run.
    pub paid: u64,
    /// Paid by another run.
    pub skipped: u64,
    /// Still to be paid. Only a dry run leaves any.
    pub left: u64,
    /// The transactions that this run landed.
    pub transactions: Vec<Transaction>,
    /// What the payer should know: first of the file, and then of the run.
    pub warnings: Vec<String>,
    /// How the file was read.
    #[serde(flatten)]
    pub file: FileSummary,
}

/// One transaction of a batch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transaction {
    /// The first line that it paid.
    pub line: u64,
    /// Where it landed.
    #[serde(flatten)]
    pub place: Place,
}

impl Batch {
    /// The report of a `run` that [paid](crate::Payer::pay_batch) or checked `file`.
    pub fn of(file: &PaymentFile, run: &BatchReport) -> Self {
        let transactions =
            run.receipts.iter().map(|&(line, it)| Transaction { line, place: it.into() });
        Self {
            paid: run.paid,
            skipped: run.skipped,
            left: run.left,
            transactions: transactions.collect(),
            warnings: [sentences(file.warnings()), sentences(&run.warnings)].concat(),
            file: FileSummary::of(file, &run.skipped_lines),
        }
    }
}

/// How a payment file was read. Its lines may be very many, and come from [`FileLine::list`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FileSummary {
    /// The heading of the main column of each field.
    #[serde(serialize_with = "super::as_object")]
    pub columns: Vec<(Field, Option<String>)>,
    /// The other columns that were read.
    pub further_columns: Vec<FurtherColumn>,
    /// The headings of the columns that were not read.
    pub ignored: Vec<String>,
    /// Those of them that are not known to be harmless.
    pub unexplained: Vec<String>,
    /// The sum of each asset.
    #[serde(serialize_with = "by_asset")]
    pub totals: Vec<Total>,
    /// The same, without the lines that another run has paid.
    #[serde(serialize_with = "by_asset")]
    pub totals_to_pay: Vec<Total>,
    /// The lines that are not to be paid.
    pub left_out: Vec<LeftOut>,
}

/// A column that was read beside its field's main one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FurtherColumn {
    /// The field's name.
    pub field: &'static str,
    /// The column's heading.
    pub heading: String,
}

impl FileSummary {
    /// The summary of a file, of which the lines in `paid_before` need no paying.
    pub fn of(file: &PaymentFile, paid_before: &BTreeSet<u64>) -> Self {
        let columns = file.columns();
        let main = Field::ALL.iter().map(|&field| (field, columns.heading(field).map(Into::into)));
        let further = columns.taken().filter(|(field, it)| columns.heading(*field) != Some(it));
        let further =
            further.map(|(field, it)| FurtherColumn { field: field.name(), heading: it.into() });
        let unpaid = file.rows().iter().filter(|row| !paid_before.contains(&row.line));
        Self {
            columns: main.collect(),
            further_columns: further.collect(),
            ignored: columns.ignored().into(),
            unexplained: columns.unexplained().into(),
            totals: file.totals(),
            totals_to_pay: Total::of(unpaid),
            left_out: LeftOut::list(file),
        }
    }
}

/// What every run says of its payment file, so that nothing is passed over in silence.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FileTotals {
    /// The sum of each asset.
    #[serde(serialize_with = "by_asset")]
    pub totals: Vec<Total>,
    /// The headings of the columns that were not read.
    pub ignored: Vec<String>,
    /// Those of them that are not known to be harmless.
    pub unexplained: Vec<String>,
}

impl FileTotals {
    /// Of the lines that are to be paid, whether or not another run has paid them.
    pub fn of(file: &PaymentFile) -> Self {
        let (ignored, unexplained) = (file.columns().ignored(), file.columns().unexplained());
        Self { totals: file.totals(), ignored: ignored.into(), unexplained: unexplained.into() }
    }
}

/// A layout that was drafted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LayoutDraft {
    /// Its TOML.
    pub text: String,
    /// The keys and the columns that a person must decide before it can be used.
    pub undecided: Vec<String>,
    /// The columns that it ignores, though they are not known to be harmless.
    pub unexplained: Vec<String>,
}

impl From<Draft> for LayoutDraft {
    fn from(Draft { text, undecided, unexplained, .. }: Draft) -> Self {
        Self { text, undecided, unexplained }
    }
}

fn by_asset<S: Serializer>(totals: &[Total], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(totals.iter().map(|total| (total.asset.as_str(), &total.amount)))
}

/// A line of a payment file that is not to be paid.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Its number.
    pub line: u64,
    /// What it is, in words that follow "it is".
    pub reason: String,
}

impl LeftOut {
    /// Every such line of a file.
    pub fn list(file: &PaymentFile) -> Vec<Self> {
        let lines = file.left_out().iter();
        lines.map(|it| Self { line: it.line, reason: it.reason.to_string() }).collect()
    }
}

/// One payment of a file, as it was understood.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FileLine<'f> {
    /// Its number.
    pub line: u64,
    /// The payer. An issuance has none.
    pub from: Option<&'f str>,
    /// The payee.
    pub to: &'f str,
    /// What is paid.
    pub asset: &'f str,
    /// How much, with as many decimals as the file gave.
    pub amount: String,
    /// Its reference.
    #[serde(rename = "ref")]
    pub reference: Option<&'f str>,
    /// Its id.
    pub id: Option<&'f str>,
    /// Its date, or both that it may be, with ` or ` between them.
    pub date: Option<String>,
    /// Its invoice.
    pub invoice: Option<&'f str>,
    /// Whether another run has paid it.
    pub paid_before: bool,
}

impl<'f> FileLine<'f> {
    /// Every payment of a file, of which those in `paid_before` need no paying.
    pub fn list(file: &'f PaymentFile, paid_before: &BTreeSet<u64>) -> impl Iterator<Item = Self> {
        file.rows().iter().map(|row| Self::of(row, paid_before.contains(&row.line)))
    }

    fn of(row: &'f Row, paid_before: bool) -> Self {
        let date = row.date_readings().map(|[earliest, latest]| match earliest == latest {
            true => earliest.to_string(),
            false => format!("{earliest} or {latest}"),
        });
        Self {
            line: row.line,
            from: row.from.as_ref().map(|name| name.as_str()),
            to: row.to.as_str(),
            asset: row.asset.as_str(),
            amount: row.written_amount(),
            reference: row.reference.as_deref(),
            id: row.id.as_deref(),
            date,
            invoice: row.invoice.as_deref(),
            paid_before,
        }
    }

    /// The same line, with no zeros at the end of its amount's decimals.
    #[must_use]
    pub fn with_short_amount(mut self) -> Self {
        if self.amount.contains('.') {
            self.amount = self.amount.trim_end_matches('0').trim_end_matches('.').into();
        }
        self
    }
}
