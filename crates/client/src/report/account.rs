//! What is read, or proved, of one account.

use pqtadl_ledger::{self as ledger, Date, EntryId, Fingerprint, Item, Name, Reference};
use serde::Serialize;

use super::money::{Amounts, Figure};
use super::sentences;
use crate::{Auditor, Holdings, statement};

/// What an account holds, and who else can see that.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Balance {
    /// The account.
    pub account: Name,
    /// The height at which it was read.
    pub height: u64,
    /// The balance of every asset, zeros too.
    pub balances: Amounts,
    /// The keys that read it, beside its owner's.
    pub auditors: Vec<Reader>,
    /// What the reader should know.
    pub warnings: Vec<String>,
}

/// An auditor's key, and what else the ledger knows it as.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reader {
    /// Its fingerprint.
    pub key: Fingerprint,
    /// Whether it is the operator's.
    pub operator: bool,
    /// The account that it owns, or once owned.
    pub account: Option<Name>,
}

impl From<Holdings> for Balance {
    fn from(Holdings { account, height, amounts, auditors, warnings }: Holdings) -> Self {
        let balances =
            amounts.iter().map(|(it, held)| (it.name.clone(), Figure::amount(*held, it)));
        let reader = |Auditor { key, is_operator, owns }| Reader {
            key,
            operator: is_operator,
            account: owns,
        };
        Self {
            account: account.name,
            height,
            balances: Amounts(balances.collect()),
            auditors: auditors.into_iter().map(reader).collect(),
            warnings: sentences(warnings),
        }
    }
}

/// Whose statement it is, and how far it goes. Its [lines](Line) may be very many, and come apart.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The account.
    pub account: Name,
    /// The height up to which it was read. The next statement starts one past it.
    pub height: u64,
}

impl History {
    /// The heading of a `statement` of `account`.
    pub fn of(account: &ledger::Account, statement: &statement::Statement<'_>) -> Self {
        Self { account: account.name.clone(), height: statement.height() }
    }
}

/// One line of a statement. Only a scheme with references tells the last four fields.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// The entry's height.
    pub height: u64,
    /// The entry's id.
    pub id: EntryId,
    /// The asset whose balance changed.
    pub asset: Name,
    /// By how much.
    pub change: Figure,
    /// The balance after it.
    pub balance: Figure,
    /// Whether the line only states a balance whose making the key cannot read.
    pub brought_forward: bool,
    /// The other party.
    pub counterparty: Option<Name>,
    /// The payer's own text, which nobody has checked.
    pub reference: Option<Reference>,
    /// The date that the payer gave, which nobody has checked either.
    #[serde(serialize_with = "super::as_text")]
    pub date: Option<Date>,
    /// The payment's name, by which a receipt can show it alone.
    pub item: Option<Item>,
}

impl From<statement::Line> for Line {
    fn from(line: statement::Line) -> Self {
        let statement::Line { booking, asset, counterparty, reference, date, item } = line;
        Self {
            height: booking.height,
            id: booking.id,
            change: Figure::change(booking.change, &asset),
            balance: Figure::amount(booking.balance, &asset),
            asset: asset.name,
            brought_forward: booking.brought_forward,
            counterparty,
            reference,
            date,
            item,
        }
    }
}

/// A claim that held for an account at a height.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The account.
    pub account: Name,
    /// The claim, as its prover wrote it.
    pub claim: String,
    /// The height at which it held.
    pub height: u64,
    /// The ledger's height when it was checked.
    pub height_now: u64,
}

impl From<ledger::Finding> for Finding {
    fn from(found: ledger::Finding) -> Self {
        let (account, claim) = (found.account.name, found.claim.text().into());
        Self { account, claim, height: found.height, height_now: found.current_height }
    }
}
