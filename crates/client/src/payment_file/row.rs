//! A file's line in the ledger's terms.

use std::sync::Arc;

use pqtadl_ledger::{Date, Decimal, Leg, Name, Reference, View, find_account, find_asset};
use pqtadl_payment_files::{self as reader, MAX_REFERENCE_CHARS, Particulars, Reason, fold};

use super::error::{Cause, Error};
use super::values::{self, Names};

/// One line of a file: a payment, or an issuance. Lines that spell a name alike share it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The line on which it starts, counted from 1. In a sheet, the number at its left.
    pub line: u64,
    /// The payer, or `None` for an issuance.
    pub from: Option<Arc<Name>>,
    /// The payee.
    pub to: Arc<Name>,
    /// What is paid.
    pub asset: Arc<Name>,
    /// How much, in the asset's display units.
    pub amount: Decimal,
    /// What it is for, trimmed and in NFC. A placeholder like `NOTPROVIDED` is none.
    pub reference: Option<String>,
    /// Its UETR or else its end-to-end id, which no other line of its payer has.
    pub id: Option<String>,
    /// The day on which it fell due, if the file gives one that reads only one way.
    pub date: Option<Date>,
    /// Its invoice's number, if the file has that beside the reference.
    pub invoice: Option<String>,
    readings: Option<[Date; 2]>,
    plain_reference: Option<Box<str>>,
    displaced_id: Option<String>,
    date_by_usual_count: Option<Date>,
    particulars: Option<Arc<Particulars>>,
}

impl Row {
    pub(super) fn of(payment: reader::Payment, names: &mut Names) -> Result<Self, Error> {
        let amount = values::amount(payment.amount);
        Ok(Self {
            line: payment.line,
            from: payment.from.map(|it| names.get(&it)),
            to: names.get(&payment.to),
            asset: names.get(&payment.asset),
            amount: amount.map_err(|error| Cause::Ledger(error.into()).at(payment.line))?,
            reference: payment.reference,
            id: payment.id,
            date: payment.date.map(values::date),
            invoice: payment.invoice,
            readings: payment.readings.map(|it| [it.earliest, it.latest].map(values::date)),
            plain_reference: payment.plain_reference,
            displaced_id: payment.displaced_id,
            date_by_usual_count: payment
                .readings
                .and_then(|it| it.by_usual_count)
                .map(values::date),
            particulars: payment.particulars,
        })
    }

    /// Whether it is neither an issuance nor a payment to oneself.
    pub fn pays_another(&self) -> bool {
        self.from.as_ref().is_some_and(|from| *from != self.to)
    }

    /// Its amount, with as many decimals as the file gave it.
    pub fn written_amount(&self) -> String {
        values::amount_as_written(self.amount).to_string()
    }

    /// The earliest and the latest day that its date may mean: `03/11/2025` has two.
    pub fn date_readings(&self) -> Option<[Date; 2]> {
        self.readings
    }

    /// The form in which references are compared: without regard to case.
    pub(crate) fn folded_reference(&self) -> Option<String> {
        self.reference.as_deref().map(fold)
    }

    /// The folded reference by which a journal of the first release knows this line.
    pub fn released_reference(&self) -> Option<String> {
        self.plain_reference.as_deref().map(fold)
    }

    /// The id under which the second release paid this line: its end-to-end id, even beside a UETR.
    pub fn released_id(&self) -> Option<&str> {
        self.displaced_id.as_deref().or(self.id.as_deref())
    }

    /// The date that the second release read, which took any bare number to count from 1900.
    pub fn released_date(&self) -> Option<Date> {
        self.date_by_usual_count.or(self.date)
    }

    /// Its ids, its debtor and its creditor, if it comes from an ISO 20022 message.
    pub fn particulars(&self) -> Option<&Particulars> {
        self.particulars.as_deref()
    }

    /// The reference as the payee reads it, where a scheme carries one: on a single line. A table's
    /// is refused if it is too long. A message's cannot be edited, so it is cut, with a warning.
    pub fn travelling_reference(&self) -> Result<Option<Reference>, Error> {
        let cut = |text: &str| match text.char_indices().nth(MAX_REFERENCE_CHARS) {
            Some((end, _)) if self.particulars.is_some() => {
                Reference::new(text).or_else(|_| Reference::new(&text[..end]))
            }
            _ => Reference::new(text),
        };
        (self.reference.as_deref().map(cut).transpose())
            .map_err(|problem| Cause::Reference(problem).at(self.line))
    }

    /// The payment on a ledger.
    pub(crate) fn leg(&self, view: &dyn View) -> Result<Leg, Error> {
        let from = self.from.as_ref().ok_or_else(|| Cause::Issuance.at(self.line))?;
        let account = |name: &Name| match find_account(view, name) {
            Ok(account) => Ok(account.id),
            Err(error) if error.kind() == pqtadl_ledger::ErrorKind::Invalid => {
                Err(Cause::Stranger(error))
            }
            Err(error) => Err(error.into()),
        };
        let resolve = || -> Result<Leg, Cause> {
            let (from, to) = (account(from)?, account(&self.to)?);
            let asset = find_asset(view, &self.asset)?;
            let amount =
                self.amount.to_amount(asset.decimals).map_err(pqtadl_ledger::Error::from)?;
            Ok(Leg { from, to, asset: asset.id, amount })
        };
        resolve().map_err(|cause| cause.at(self.line))
    }
}

/// A line that is not to be paid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LeftOut {
    /// The line on which it starts.
    pub line: u64,
    /// Why it is not to be paid.
    pub reason: Reason,
    /// The payment that it would be, if it is a well-formed one.
    pub row: Option<Box<Row>>,
}

impl LeftOut {
    pub(super) fn of(left_out: reader::LeftOut, names: &mut Names) -> Self {
        let row = left_out.payment.and_then(|it| Row::of(*it, names).ok());
        Self { line: left_out.line, reason: left_out.reason, row: row.map(Box::new) }
    }
}

/// What a file's lines come to in one asset.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Total {
    /// The asset, as the file first spells it.
    pub asset: Arc<Name>,
    /// How many lines.
    pub rows: u64,
    /// Their exact sum, with the most decimals that any of them was written with.
    pub amount: String,
}

impl Total {
    /// What these lines come to in each asset, in the order in which they name them.
    pub fn of<'r>(rows: impl IntoIterator<Item = &'r Row>) -> Vec<Self> {
        let amounts = rows.into_iter().map(|it| (&it.asset, values::amount_as_written(it.amount)));
        let totals = reader::Total::of(amounts).into_iter();
        totals
            .map(|it| Self {
                asset: it.asset.clone(),
                rows: it.payments,
                amount: it.amount.to_string(),
            })
            .collect()
    }
}
