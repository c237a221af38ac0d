//! An account's statement: each change, with the balance after it.

use alloc::{collections::BTreeMap, vec::Vec};

use crate::{
    Amount, AssetId, Change, ColumnId, Content, Entry, Error, History, StatementLine, Viewer,
    get_account,
};

/// Turns a ledger's entries into an account's statement, one entry at a time.
///
/// Feed it every entry that writes one of the account's columns, in order. It ignores others.
///
/// ```
#[doc = crate::example::two_banks!()]
/// let (mut statement, mut lines) = (birch.viewer().statement(), Vec::new());
/// for entry in ledger.entries() {
///     lines.extend(statement.read(&ledger, entry)?);
/// }
/// statement.finish(&ledger)?;
/// assert_eq!((lines[0].asset, lines[0].change, lines.len()), (bond, Change(50), 1));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Statement<'k> {
    viewer: Viewer<'k>,
    balances: BTreeMap<AssetId, Amount>,
    has_read: bool,
}

impl<'k> Statement<'k> {
    pub(super) fn new(viewer: Viewer<'k>) -> Self {
        Self { viewer, balances: BTreeMap::new(), has_read: false }
    }

    /// A statement that goes on from balances which the viewer has read in its columns.
    pub(super) fn resumed(viewer: Viewer<'k>, balances: BTreeMap<AssetId, Amount>) -> Self {
        Self { viewer, balances, has_read: true }
    }

    /// The lines that the next `entry` adds. Outside an auditor's term there are none.
    pub fn read(
        &mut self,
        history: &dyn History,
        entry: &Entry,
    ) -> Result<Vec<StatementLine>, Error> {
        let (viewer, content) = (self.viewer, entry.content());
        if !content.columns().iter().any(|(column, _)| column.account == viewer.account) {
            return Ok(Vec::new());
        }
        let (height, account) = viewer.accepted(history, entry)?;
        let Some(reader) = account.and_then(|account| viewer.reader(&account)) else {
            return Ok(Vec::new());
        };
        self.has_read = true;
        let brought_forward = matches!(content, Content::Checkpoint(_));
        if brought_forward {
            let before = history.account_at(viewer.account, height - 1)?;
            if before.and_then(|account| viewer.reader(&account)).is_some() {
                return Ok(Vec::new());
            }
            // A term begins, with a checkpoint of every lane.
            self.balances.clear();
        }
        let head = history.head()?;
        let lines = viewer.amounts_in(&head, entry, reader)?.into_iter().map(|(asset, amount)| {
            let column = ColumnId { account: viewer.account, lane: head.scheme.lane_of(asset) };
            let held = self.balances.entry(asset).or_default();
            *held = held.checked_add(amount).ok_or(Error::ImpossibleValue(column))?;
            let change = if brought_forward { Change(0) } else { amount };
            Ok(StatementLine {
                height,
                id: entry.id(),
                asset,
                change,
                balance: *held,
                brought_forward,
            })
        });
        lines.collect()
    }

    /// Ends the statement. It refuses a key that could read none of the entries and cannot read
    /// the account now, whose empty statement would mislead.
    pub fn finish(self, history: &dyn History) -> Result<(), Error> {
        history.head()?.scheme.expect_commitments()?;
        let account = get_account(history, self.viewer.account)?;
        if !self.has_read && self.viewer.reader(&account).is_none() {
            return Err(Error::NotAReader(account.name));
        }
        Ok(())
    }
}
