//! The lines of a statement, with names in place of numbers.

use std::ops::ControlFlow;

use pqtadl_ledger::{
    AccountId, Asset, Date, Item, Movement, Name, Reference, SecretKey, StatementLine,
    StatementNotes, View, Warning, get_account, get_asset,
};
use pqtadl_store::Snapshot;

use crate::client::wallet;
use crate::reading::expect_every_column;
use crate::{Client, Error, Progress};

/// One change of one balance. Only a scheme with references tells the last three fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Line {
    /// The entry, the change and the balance after it.
    pub booking: StatementLine,
    /// What changed.
    pub asset: Asset,
    /// The other party.
    pub counterparty: Option<Name>,
    /// The payer's own text, which nobody has checked.
    pub reference: Option<Reference>,
    /// The date that the payer gave, which nobody has checked either.
    pub date: Option<Date>,
    /// The payment's name, by which a receipt can show it alone.
    pub item: Option<Item>,
}

impl Line {
    fn of(view: &dyn View, movement: Movement) -> Result<Self, Error> {
        let Movement { line: booking, counterparty, reference, date, item, .. } = movement;
        let counterparty = counterparty.map(|id| get_account(view, id)).transpose()?;
        let (asset, counterparty) =
            (get_asset(view, booking.asset)?, counterparty.map(|it| it.name));
        Ok(Self { booking, asset, counterparty, reference, date, item })
    }

    /// The change, with all of the asset's decimals.
    pub fn change(&self) -> String {
        self.booking.change.display(self.asset.decimals)
    }

    /// The balance after it, likewise.
    pub fn balance(&self) -> String {
        self.booking.balance.display(self.asset.decimals)
    }
}

/// An account's statement between two heights, which is yet to be read.
#[derive(Debug)]
pub struct Statement<'a> {
    client: &'a Client,
    pub(super) now: Snapshot<'a>,
    key: &'a SecretKey,
    account: AccountId,
    since: u64,
}

impl Statement<'_> {
    /// The height up to which it goes. The next statement starts one past it.
    pub fn height(&self) -> u64 {
        self.now.head().height
    }

    /// Hands `each` its lines, in order, holding one entry at a time.
    pub fn read<E: From<Error>>(
        &self,
        mut each: impl FnMut(Line) -> Result<(), E>,
    ) -> Result<StatementNotes, E> {
        let Self { client, ref now, key, account, since } = *self;
        let ((wallet, holder), mut outcome) = (wallet(now, key), Ok(()));
        expect_every_column(now, account)?;
        let notes = client.resume(now, (key, account), |bookmarks| {
            wallet.statement_since(holder, account, since, bookmarks, &mut |done, lines| {
                outcome = lines.into_iter().try_for_each(|it| each(Line::of(now, it)?));
                client.report(Progress::Entries { done, total: self.height() });
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })
        });
        outcome?;
        Ok(notes.map_err(Error::from)?)
    }
}

impl Client {
    /// Hands `each` the lines of an account's statement, in order, holding one entry at a time. It
    /// gives what the reader should know, such as that some could not be read.
    pub fn statement<E: From<Error>>(
        &self,
        key: &SecretKey,
        account: AccountId,
        each: impl FnMut(Line) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E> {
        Ok(self.statement_since(key, account, 0)?.read(each)?.warnings)
    }

    /// An account's statement from height `since` to the present one. It skips the entries before
    /// that, for which an auditor in the row scheme needs a [cache](Self::with_cache).
    ///
    /// A start past the next height is refused: the caller has seen a later ledger than this one,
    /// or has mistyped, and an empty statement would say that nothing has happened.
    pub fn statement_since<'a>(
        &'a self,
        key: &'a SecretKey,
        account: AccountId,
        since: u64,
    ) -> Result<Statement<'a>, Error> {
        let now = self.snapshot()?;
        let height = now.head().height;
        if since > height + 1 {
            return Err(pqtadl_store::Error::NoSuchHeight { asked: since, height }.into());
        }
        Ok(Statement { client: self, now, key, account, since })
    }
}
