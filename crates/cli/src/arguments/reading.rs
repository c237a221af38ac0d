//! How to read a payment file. The doc comments here are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use pqtadl_client::payment_file::{
    self, DateOrder, DecimalMark, Expected, Field, Options, Parties, PaymentFile,
};
use pqtadl_ledger::{Date, Name, View};

use crate::failure::{Failure, Result};
use crate::output;

const HEADING: &str = "Reading the file";

#[derive(Args)]
pub(crate) struct Reading {
    /// Read the table by this layout alone, and guess nothing. `pqtadl layout` drafts one
    #[arg(long, value_name = "LAYOUT", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    layout: Option<PathBuf>,
    /// Your own total for an asset, like "480.00 USD". Any other totals refuse the file
    #[arg(long = "expect", value_name = "TOTAL", help_heading = HEADING)]
    expected: Vec<Expected>,
    /// Which column is from, to, asset, amount, ref, id, date, status or direction. An empty
    /// HEADING means none
    #[arg(long = "column", value_name = "FIELD=HEADING", value_parser = column, help_heading = HEADING)]
    columns: Vec<(Field, String)>,
    /// A column, or a message's element, that has no bearing on any payment
    #[arg(long = "ignore-column", value_name = "HEADING", help_heading = HEADING)]
    ignored: Vec<String>,
    /// The asset of a file that has no such column
    #[arg(long = "asset", value_name = "NAME", value_parser = Name::new, help_heading = HEADING)]
    file_asset: Option<Name>,
    /// Leave out, and list, lines that are cancelled, settled, incoming or not yet due
    #[arg(long, help_heading = HEADING)]
    only_due: bool,
    /// The last day that counts as due, like 2026-12-31 (default: today, in UTC)
    #[arg(long, value_name = "DATE", help_heading = HEADING)]
    due_by: Option<Date>,
    /// Another status, or a message's code, that means "to be paid"
    #[arg(long = "pay-status", value_name = "WORD", help_heading = HEADING)]
    payable: Vec<String>,
    /// An empty payer means the one above
    #[arg(long, help_heading = HEADING)]
    fill_down: bool,
    /// A line for a payee called Total is no total
    #[arg(long, help_heading = HEADING)]
    no_totals: bool,
    /// What is to be paid has a minus sign, and the rest is incoming
    #[arg(long, help_heading = HEADING)]
    debits_negative: bool,
    /// A CSV table from IBANs, BICs, LEIs or other names to accounts
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    parties: Option<PathBuf>,
    /// The sheet of a workbook, where several could hold the payments
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// The file's decimal mark, `point` or `comma`, where its amounts leave that open
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal_mark: Option<DecimalMark>,
    /// `dmy` or `mdy`, where the file's dates leave that open
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    date_order: Option<DateOrder>,
}

#[derive(Args)]
#[command(mut_arg("layout", |it| it.hide(true)), mut_arg("expected", |it| it.hide(true)))]
pub(crate) struct Layout {
    /// A table of the kind that the layout is for
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// Where to write the draft, unless that file exists (default: print it)
    #[arg(long, value_name = "LAYOUT", value_hint = ValueHint::FilePath)]
    pub(crate) out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) reading: Reading,
}

fn column(typed: &str) -> std::result::Result<(Field, String), String> {
    let (field, heading) = typed.split_once('=').ok_or("write it like amount=Betrag")?;
    Ok((field.parse::<Field>().map_err(|it| it.to_string())?, heading.into()))
}

impl Reading {
    /// Reads a file without a ledger, and prints its warnings.
    pub(crate) fn open(&self, path: &Path) -> Result<PaymentFile> {
        read(path, &self.options()?)
    }

    /// The same, knowing a ledger's names, and who pays if the file does not say.
    pub(crate) fn open_on(
        &self,
        path: &Path,
        view: &dyn View,
        payer: Option<&Name>,
    ) -> Result<PaymentFile> {
        read(path, &self.options()?.on_ledger(view)?.with_payer(payer.cloned()))
    }

    pub(crate) fn options(&self) -> Result<Options> {
        let mut options = Options::default()
            .with_asset(self.file_asset.clone())
            .with_only_due(self.only_due)
            .with_today(self.due_by)
            .with_fill_down(self.fill_down)
            .with_no_totals(self.no_totals)
            .with_debits_negative(self.debits_negative)
            .with_parties(
                self.parties.as_deref().map(Parties::open).transpose()?.unwrap_or_default(),
            )
            .with_layout(self.layout.as_deref().map(payment_file::open_layout).transpose()?)
            .with_sheet(self.sheet.clone())
            .with_decimal_mark(self.decimal_mark)
            .with_date_order(self.date_order);
        for (place, (field, heading)) in self.columns.iter().enumerate() {
            if self.columns[..place].iter().any(|(other, it)| other == field && it != heading) {
                return Err(Failure::usage(format!(
                    "--column names two columns for `{field}`; keep one"
                )));
            }
            options = options.with_column(*field, heading);
        }
        let options = self.expected.iter().cloned().fold(options, Options::with_expected);
        let options = self.ignored.iter().fold(options, |all, it| all.with_ignored(it));
        Ok(self.payable.iter().fold(options, |all, it| all.with_payable_status(it)))
    }
}

fn read(path: &Path, options: &Options) -> Result<PaymentFile> {
    let file = PaymentFile::open(path, options)?;
    file.warnings().iter().for_each(output::warn);
    Ok(file)
}
