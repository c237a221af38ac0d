//! What the caller knows about a file, in the ledger's terms.

use std::collections::HashMap;
use std::path::Path;

use pqtadl_ledger::{Date, Name, View, list_accounts, list_assets};
use pqtadl_payment_files::{self as reader, DateOrder, DecimalMark, Expected, Field, Layout};

use super::error::{self, Error};
use super::values;

/// What the caller knows about a file that the file may not show.
#[derive(Debug, Clone, Default)]
pub struct Options(pub(super) reader::Options);

impl Options {
    /// Sets the decimal mark. With `None`, the file's own amounts must show it.
    pub fn with_decimal_mark(self, decimal_mark: Option<DecimalMark>) -> Self {
        Self(self.0.with_decimal_mark(decimal_mark))
    }

    /// Says which column holds a field: its heading, a position like `#3`, or `""` for none.
    pub fn with_column(self, field: Field, heading: &str) -> Self {
        Self(self.0.with_column(field, heading))
    }

    /// Says that a column has no bearing on any payment.
    pub fn with_ignored(self, heading: &str) -> Self {
        Self(self.0.with_ignored(heading))
    }

    /// Gives the asset of lines that name none. A line that names another is refused.
    pub fn with_asset(self, asset: Option<Name>) -> Self {
        Self(self.0.with_asset(asset.map(values::name_to_read)))
    }

    /// Gives the payer of a file that has no column for one. An empty cell in such a column still
    /// means an issuance.
    pub fn with_payer(self, payer: Option<Name>) -> Self {
        Self(self.0.with_payer(payer.map(values::name_to_read)))
    }

    /// Leaves out the lines that are not to be paid, where otherwise the first refuses the file.
    pub fn with_only_due(self, only_due: bool) -> Self {
        Self(self.0.with_only_due(only_due))
    }

    /// Takes an empty payer for the one above it.
    pub fn with_fill_down(self, fill_down: bool) -> Self {
        Self(self.0.with_fill_down(fill_down))
    }

    /// Reads a line that looks like a total as any other.
    pub fn with_no_totals(self, no_totals: bool) -> Self {
        Self(self.0.with_no_totals(no_totals))
    }

    /// Takes negative amounts for the payments, and positive ones for money coming in.
    pub fn with_debits_negative(self, debits_negative: bool) -> Self {
        Self(self.0.with_debits_negative(debits_negative))
    }

    /// Adds a status that means "to be paid". It may be the empty one.
    pub fn with_payable_status(self, status: &str) -> Self {
        Self(self.0.with_payable_status(status))
    }

    /// Gives the accounts that IBANs, BICs, LEIs and other names stand for.
    pub fn with_parties(self, parties: Parties) -> Self {
        Self(self.0.with_parties(parties.read))
    }

    /// Names a workbook's sheet. With `None`, exactly one visible sheet must hold payments.
    pub fn with_sheet(self, sheet: Option<String>) -> Self {
        Self(self.0.with_sheet(sheet))
    }

    /// Says how to read `03/11/2025`. With `None`, the file's other dates may show it.
    pub fn with_date_order(self, date_order: Option<DateOrder>) -> Self {
        Self(self.0.with_date_order(date_order))
    }

    /// Sets the last day that is due. With `None`, it is today in UTC.
    pub fn with_today(self, today: Option<Date>) -> Self {
        Self(self.0.with_today(today.map(values::date_to_read)))
    }

    /// Reads a table by a layout alone. The options that say how a table is read are then refused.
    pub fn with_layout(self, layout: Option<Layout>) -> Self {
        Self(self.0.with_layout(layout))
    }

    /// Adds the sender's own total for an asset. With any, the lines must have just those totals.
    pub fn with_expected(self, total: Expected) -> Self {
        Self(self.0.with_expected(total))
    }

    /// Gives the names that a ledger has. They tell an account called Total from a total, an asset
    /// in a heading from a word, and which of a party's names is its account.
    pub fn with_ledger(
        self,
        accounts: impl IntoIterator<Item = Name>,
        assets: impl IntoIterator<Item = Name>,
    ) -> Self {
        let accounts = accounts.into_iter().map(values::name_to_read);
        Self(self.0.with_known(accounts, assets.into_iter().map(values::name_to_read)))
    }

    /// Gives the names of a ledger's accounts and assets, as [`with_ledger`](Self::with_ledger) does.
    pub fn on_ledger(self, view: &dyn View) -> Result<Self, pqtadl_ledger::Error> {
        let accounts = list_accounts(view)?.into_iter().map(|it| it.name);
        Ok(self.with_ledger(accounts, list_assets(view)?.into_iter().map(|it| it.name)))
    }
}

/// Which account each IBAN, BIC, LEI or other name stands for. [`reader::Parties`] has the format.
#[derive(Debug, Clone, Default)]
pub struct Parties {
    read: reader::Parties,
    /// The ledger's form of each account, by its spelling.
    accounts: HashMap<Box<str>, Name>,
}

impl Parties {
    /// Reads the table from a file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::parse(&error::read(path)?)
    }

    /// Reads the table. An IBAN, an LEI or a pair's name that it gives to two accounts is refused.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let read = reader::Parties::parse(bytes)?;
        let accounts = read.accounts().map(|it| (it.as_str().into(), values::name(it))).collect();
        Ok(Self { read, accounts })
    }

    /// The account that a name stands for. Case and spaces do not count, nor a BIC's last `XXX`.
    pub fn account(&self, name: &str) -> Option<&Name> {
        self.accounts.get(self.read.account(name)?.as_str())
    }
}
