//! What the caller knows about a file.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use crate::choices::{DateOrder, DecimalMark, Field};
use crate::date::{self, Calendar};
use crate::day::Date;
use crate::error::Cause;
use crate::expect::Expected;
use crate::heading::Meaning;
use crate::layout::Layout;
use crate::moment::Moment;
use crate::name::Name;
use crate::objection::Misfit;
use crate::parties::Parties;
use crate::words;

/// What the caller knows about a file that the file may not show.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) columns: BTreeMap<Field, String>,
    pub(crate) ignored: Vec<String>,
    pub(crate) asset: Option<Name>,
    pub(crate) payer: Option<Name>,
    pub(crate) only_due: bool,
    pub(crate) fill_down: bool,
    pub(crate) no_totals: bool,
    pub(crate) debits_negative: bool,
    pub(crate) payable: Vec<String>,
    pub(crate) parties: Parties,
    pub(crate) sheet: Option<String>,
    /// Empty if the caller gave none.
    pub(crate) accounts: HashSet<Name>,
    pub(crate) assets: HashSet<Name>,
    /// Set by the reader of a workbook: see [`Calendar::epoch`].
    pub(crate) epoch: i64,
    pub(crate) layout: Option<Layout>,
    pub(crate) expected: Vec<Expected>,
    /// Whether a table is wanted however little of it is understood.
    pub(crate) is_drafting: bool,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) today: Option<Date>,
}

impl Options {
    /// Sets the decimal mark. With `None`, the file's own amounts must show it.
    pub fn with_decimal_mark(self, decimal_mark: Option<DecimalMark>) -> Self {
        Self { decimal_mark, ..self }
    }

    /// Says which column holds a field: its heading, a position like `#3`, or `""` for none.
    pub fn with_column(mut self, field: Field, heading: &str) -> Self {
        self.columns.insert(field, heading.trim().into());
        self
    }

    /// Says that a column has no bearing on any payment.
    pub fn with_ignored(mut self, heading: &str) -> Self {
        self.ignored.push(heading.trim().into());
        self
    }

    /// Gives the asset of lines that name none. A line that names another is refused.
    pub fn with_asset(self, asset: Option<Name>) -> Self {
        Self { asset, ..self }
    }

    /// Gives the payer of a file that has no column for one. An empty cell in such a column still
    /// means an issuance.
    pub fn with_payer(self, payer: Option<Name>) -> Self {
        Self { payer, ..self }
    }

    /// Leaves out the lines that are not to be paid, where otherwise the first refuses the file.
    pub fn with_only_due(self, only_due: bool) -> Self {
        Self { only_due, ..self }
    }

    /// Takes an empty payer for the one above it.
    pub fn with_fill_down(self, fill_down: bool) -> Self {
        Self { fill_down, ..self }
    }

    /// Reads a line that looks like a total as any other.
    pub fn with_no_totals(self, no_totals: bool) -> Self {
        Self { no_totals, ..self }
    }

    /// Takes negative amounts for the payments, and positive ones for money coming in.
    pub fn with_debits_negative(self, debits_negative: bool) -> Self {
        Self { debits_negative, ..self }
    }

    /// Adds a status that means "to be paid". It may be the empty one.
    pub fn with_payable_status(mut self, status: &str) -> Self {
        self.payable.push(status.trim().into());
        self
    }

    /// Gives the accounts that IBANs, BICs, LEIs and other names stand for.
    pub fn with_parties(self, parties: Parties) -> Self {
        Self { parties, ..self }
    }

    /// Names a workbook's sheet. With `None`, exactly one visible sheet must hold payments.
    pub fn with_sheet(self, sheet: Option<String>) -> Self {
        Self { sheet, ..self }
    }

    /// Says how to read `03/11/2025`. With `None`, the file's other dates may show it.
    pub fn with_date_order(self, date_order: Option<DateOrder>) -> Self {
        Self { date_order, ..self }
    }

    /// Sets the last day that is due. With `None`, it is today in UTC.
    pub fn with_today(self, today: Option<Date>) -> Self {
        Self { today, ..self }
    }

    /// Gives the accounts and assets that can be paid. They tell an account called Total from a
    /// total, an asset in a heading from a word, and which of a party's names is its account.
    pub fn with_known(
        self,
        accounts: impl IntoIterator<Item = Name>,
        assets: impl IntoIterator<Item = Name>,
    ) -> Self {
        Self {
            accounts: accounts.into_iter().collect(),
            assets: assets.into_iter().collect(),
            ..self
        }
    }

    /// Reads a table by a layout alone. The options that say how a table is read are then refused.
    pub fn with_layout(self, layout: Option<Layout>) -> Self {
        Self { layout, ..self }
    }

    /// Adds the sender's own total for an asset. With any, the payments must have just those totals.
    pub fn with_expected(mut self, total: Expected) -> Self {
        self.expected.push(total);
        self
    }

    /// With what the layout says, if there is one, in place of the options that say the same.
    pub(crate) fn under_its_layout(&self) -> Result<Cow<'_, Self>, Misfit> {
        let Some(layout) = &self.layout else { return Ok(Cow::Borrowed(self)) };
        let flags = [
            ("--column", !self.columns.is_empty()),
            ("--ignore-column", !self.ignored.is_empty()),
            ("--asset", self.asset.is_some()),
            ("--pay-status", !self.payable.is_empty()),
            ("--fill-down", self.fill_down),
            ("--no-totals", self.no_totals),
            ("--debits-negative", self.debits_negative),
            ("--decimal-mark", self.decimal_mark.is_some()),
            ("--date-order", self.date_order.is_some()),
        ];
        if let Some((flag, _)) = flags.into_iter().find(|(_, is_given)| *is_given) {
            return Err(Misfit::Flag { flag });
        }
        Ok(Cow::Owned(Self {
            asset: layout.asset.clone(),
            only_due: self.only_due || layout.only_due,
            fill_down: layout.fill_down,
            no_totals: layout.no_totals,
            debits_negative: layout.debits_negative,
            decimal_mark: layout.decimal_mark,
            date_order: layout.date_order,
            sheet: self.sheet.clone().or_else(|| layout.sheet.clone()),
            ..self.clone()
        }))
    }

    /// Less the options that say how a table is read, and less its layout.
    pub(crate) fn without_reading_flags(&self) -> Self {
        let Self { payer, only_due, parties, sheet, accounts, assets, today, .. } = self.clone();
        Self { payer, only_due, parties, sheet, accounts, assets, today, ..Self::default() }
    }

    pub(crate) fn calendar(&self) -> Calendar {
        let (today, now) =
            (self.today.unwrap_or_else(date::today), self.today.is_none().then(Moment::now));
        Calendar { today, now, order: self.date_order, epoch: self.epoch }
    }

    /// Whether the caller named a column for a field, or said that it has none.
    pub(crate) fn settles(&self, field: Field) -> bool {
        self.columns.contains_key(&field)
    }

    /// What a heading means, given the known assets.
    pub(crate) fn meaning(&self, heading: &str) -> Meaning {
        Meaning::of(heading, |text| self.known_asset(text).is_some())
    }

    /// The account that `text` names, in the table of parties or among the known ones.
    pub(crate) fn party(&self, text: &str) -> Option<&Name> {
        self.parties.account(text).or_else(|| find(&self.accounts, text))
    }

    pub(crate) fn names_another_than_the_payer(&self, text: &str) -> bool {
        self.party(text).is_some_and(|it| Some(it) != self.payer.as_ref())
    }

    /// The asset that a unit like `€` stands for. Of the many that `$` may, only one may be known.
    pub(crate) fn asset_meant_by<'a>(&'a self, unit: &'a str) -> Result<&'a str, Cause> {
        let Some(codes) = words::currencies(unit).filter(|_| self.known_asset(unit).is_none())
        else {
            return Ok(unit);
        };
        let given = self.asset.as_ref().map(Name::as_str).filter(|it| words::fits(unit, it));
        let known: Vec<_> = codes.iter().filter(|code| self.known_asset(code).is_some()).collect();
        match (given, codes, &known[..]) {
            (Some(given), ..) => Ok(given),
            (_, [code], _) | (_, _, &[code]) => Ok(code),
            _ => Err(Cause::OpenUnit { unit: unit.into() }),
        }
    }

    /// The asset, of the known ones or the one given, that `text` names.
    pub(crate) fn known_asset(&self, text: &str) -> Option<&Name> {
        let given = self.asset.as_ref().filter(|it| Name::new(text).is_ok_and(|name| name == **it));
        given.or_else(|| find(&self.assets, text))
    }
}

fn find<'n>(names: &'n HashSet<Name>, text: &str) -> Option<&'n Name> {
    if names.is_empty() { None } else { names.get(&Name::new(text).ok()?) }
}
