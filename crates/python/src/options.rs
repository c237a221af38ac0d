//! What Python passes as JSON, and what the client makes of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pqtadl_client::ledger::{Name, Overrides, SecretKey};
use pqtadl_client::payment_file::{Options, Parties, PaymentFile, open_layout};
use pqtadl_client::{Client, Details, Order, Payer};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::call::{Outcome, bad_input};

/// Reads arguments that Python has put into JSON.
pub(crate) fn parse<T: DeserializeOwned>(json: &str) -> Outcome<T> {
    serde_json::from_str(json).map_err(bad_input)
}

/// One payment, issuance or redemption.
#[derive(Deserialize)]
pub(crate) struct Payment {
    kind: Kind,
    amount: String,
    asset: String,
    id: Option<String>,
    reference: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Pay(String),
    Issue(String),
    Redeem,
}

impl Payment {
    pub(crate) fn order(&self, client: &Client, key: &SecretKey) -> Outcome<(Order, Details)> {
        let money = client.money(&self.amount, &self.asset)?;
        if money.may_mean_thousands {
            let amount = &self.amount;
            return Err(bad_input(format!(
                "\"{amount}\" may mean {money} or a thousand times that; give a Decimal"
            )));
        }
        let order = match &self.kind {
            Kind::Pay(to) => client.transfer(key, &money, &client.account_named(to)?)?,
            Kind::Issue(to) => money.issue_to(&client.account_named(to)?),
            Kind::Redeem => money.redeem(),
        };
        Ok((order, Details::new(self.id.as_deref(), self.reference.as_deref())?))
    }
}

/// How a transaction is made.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Making {
    among: Option<Vec<String>>,
    pay_anyway: bool,
    skip_paid_ids: bool,
    /// In seconds.
    wait: Option<f64>,
    without_earlier_keys: bool,
    allow_fewer_decoys: bool,
}

impl Making {
    pub(crate) fn overrides(&self) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.missing_keys = self.without_earlier_keys;
        overrides.fewer_decoys = self.allow_fewer_decoys;
        overrides
    }

    pub(crate) fn instruct<'a>(&self, client: &Client, payer: Payer<'a>) -> Outcome<Payer<'a>> {
        if self.among.as_ref().is_some_and(Vec::is_empty) {
            return Err(pqtadl_client::Error::NoDecoys.into());
        }
        let payer = payer.with_decoys(client.decoys(self.among.as_deref().unwrap_or_default())?);
        let wait = self.wait.map_or(Ok(Payer::PATIENCE), Duration::try_from_secs_f64);
        let wait = wait.map_err(|_| bad_input("`wait` must be a number of seconds, 0 or more"))?;
        let payer = payer.with_skip_paid_ids(self.skip_paid_ids).with_patience(wait);
        Ok(payer.with_overrides(self.overrides()).with_pay_anyway(self.pay_anyway))
    }
}

/// How a payment file is read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reading {
    layout: Option<PathBuf>,
    expect: Vec<String>,
    columns: BTreeMap<String, String>,
    ignore_columns: Vec<String>,
    asset: Option<String>,
    only_due: bool,
    due_by: Option<String>,
    pay_statuses: Vec<String>,
    fill_down: bool,
    no_totals: bool,
    debits_negative: bool,
    parties: Option<PathBuf>,
    sheet: Option<String>,
    decimal_mark: Option<String>,
    date_order: Option<String>,
}

impl Reading {
    pub(crate) fn open(self, path: &Path, client: &Client, payer: &Name) -> Outcome<PaymentFile> {
        let options = self.options()?.on_ledger(&client.snapshot()?)?;
        Ok(PaymentFile::open(path, &options.with_payer(Some(payer.clone())))?)
    }

    pub(crate) fn options(self) -> Outcome<Options> {
        let mut options = Options::default()
            .with_layout(self.layout.as_deref().map(open_layout).transpose()?)
            .with_asset(self.asset.as_deref().map(Name::new).transpose()?)
            .with_only_due(self.only_due)
            .with_today(self.due_by.as_deref().map(str::parse).transpose().map_err(bad_input)?)
            .with_fill_down(self.fill_down)
            .with_no_totals(self.no_totals)
            .with_debits_negative(self.debits_negative)
            .with_parties(
                self.parties.as_deref().map(Parties::open).transpose()?.unwrap_or_default(),
            )
            .with_sheet(self.sheet)
            .with_decimal_mark(
                self.decimal_mark.as_deref().map(str::parse).transpose().map_err(bad_input)?,
            )
            .with_date_order(
                self.date_order.as_deref().map(str::parse).transpose().map_err(bad_input)?,
            );
        for total in &self.expect {
            options = options.with_expected(total.parse().map_err(bad_input)?);
        }
        for (field, heading) in &self.columns {
            options = options.with_column(field.parse().map_err(bad_input)?, heading);
        }
        let options = self.ignore_columns.iter().fold(options, |all, it| all.with_ignored(it));
        Ok(self.pay_statuses.iter().fold(options, |all, it| all.with_payable_status(it)))
    }
}
