//! Paying once: the ledger itself tells a payer what it has paid.
//!
//! Each of an account's spends steps its column's serial, and nothing else does. So the wallet has
//! read all its own rows exactly when their steps add up to the serials that its columns hold. That
//! spares it other people's rows, and shows a ledger that lacks one of its own.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{
    AccountId, Action, Amount, Error, Lane, Leg, Overrides, Payment, Payments, Transfer,
    exhaustive::Purpose, kit,
};
use pqtadl_zkp_row::Role;
use serde::{Deserialize, Serialize};
use subtle::{Choice, ConstantTimeEq};
use zeroize::{Zeroize, Zeroizing};

use super::{
    reader::{Reader, Serial},
    tag::{Asked, Tags},
};
use crate::{
    format::{
        kind_of,
        leg::Shown,
        transaction::{Anchor, Transaction, TransactionTerms},
    },
    refusal::Refusal,
};

/// The serial of each column, by term and lane.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Serials(BTreeMap<(u64, Lane), Serial>);

impl Serials {
    /// Whether they agree with `columns` on each that it has.
    fn have_reached(&self, columns: &Self) -> bool {
        let same = |(id, serial): (_, &Serial)| self.0.get(id).unwrap_or(&[0; 3]).ct_eq(serial);
        columns.0.iter().map(same).fold(Choice::from(1), |all, same| all & same).into()
    }
}

impl Drop for Serials {
    fn drop(&mut self) {
        self.0.values_mut().for_each(Zeroize::zeroize);
    }
}

/// How far a cache of payments has been read.
#[derive(Serialize, Deserialize)]
struct Bookmark {
    account: AccountId,
    read: Anchor,
    /// The account's term then. All earlier ones have been read, or skipped.
    term: u64,
    /// Those that were skipped, for want of their keys.
    skipped: Vec<u64>,
    serials: Serials,
}

impl Bookmark {
    /// Whether reading can go on from here. On a fork, or with more keys, it starts again.
    fn fits(&self, reader: &Reader<'_>, skipped: &[u64]) -> Result<bool, Error> {
        let Anchor { height, state } = self.read;
        Ok(self.account == reader.account.id
            && self.skipped == skipped
            && (1..=reader.head.height).contains(&height)
            && reader.ledger.head_at(height)?.state == state)
    }
}

/// The serial to which the rows that `paid` has read lead the column of `term` in `lane`.
pub(super) fn serial_reached(paid: &Payments, term: u64, lane: Lane) -> Zeroizing<Serial> {
    let bookmark = kit::decode::<Bookmark>(paid.bookmark()).ok();
    Zeroizing::new(
        bookmark.and_then(|it| it.serials.0.get(&(term, lane)).copied()).unwrap_or_default(),
    )
}

/// Brings `paid` up to the reader's head. On an error it is left as it was.
pub(super) fn catch_up_vartime(
    reader: &Reader<'_>,
    paid: &mut Payments,
    overrides: Overrides,
) -> Result<(), Error> {
    // Even a term with no row may have written the tag of a row that was filled in a later one.
    let unread = reader.lineage.key_terms().filter(|term| reader.owner_key(term).is_none());
    let skipped = Vec::from_iter(unread.map(|term| term.member.term));
    if !skipped.is_empty() && !overrides.missing_keys {
        return Err(Error::EarlierKeyMissing(reader.account.name.clone()));
    }
    let bookmark = match kit::decode::<Bookmark>(paid.bookmark()) {
        Ok(bookmark) if bookmark.fits(reader, &skipped)? => Some(bookmark),
        _ => None,
    };
    let (first, first_term) = bookmark.as_ref().map_or((1, 0), |it| (it.read.height + 1, it.term));
    if first > reader.head.height {
        return Ok(());
    }

    let ended = reader.lineage.key_terms().filter(|term| term.member.term >= first_term);
    let frozen = ended.flat_map(|term| term.frozen.iter().map(move |column| (term, column.lane)));
    let mut columns = Serials::default();
    for (term, lane) in frozen.chain(reader.present_columns()) {
        if let Some(words) = reader.column(term, lane)? {
            columns.0.insert((term.member.term, lane), *words.serial());
        }
    }
    let mut serials = bookmark.as_ref().map(|it| it.serials.clone()).unwrap_or_default();
    let found = read_until(reader, first, &mut serials, &columns)?;

    if bookmark.is_none() {
        *paid = Payments::default();
    }
    found.into_iter().for_each(|payment| paid.push(payment));
    let (account, term) = (reader.account.id, reader.lineage.present.member.term);
    let read = Anchor { height: reader.head.height, state: reader.head.state };
    paid.set_bookmark(kit::encode(&Bookmark { account, read, term, skipped, serials }));
    Ok(())
}

/// The account's payments from height `first` on, until `serials` have reached those of `columns`.
fn read_until(
    reader: &Reader<'_>,
    first: u64,
    serials: &mut Serials,
    columns: &Serials,
) -> Result<Vec<Payment>, Error> {
    let (mut entries, mut found) = (reader.entries(first), Vec::new());
    while !serials.have_reached(columns) {
        let (height, entry, term) = entries.next().ok_or_else(|| reader.history_missing())??;
        match kind_of(&entry)? {
            Purpose::Transaction => {}
            Purpose::Close | Purpose::Carry => continue,
        }
        let Some(key) = reader.owner_key(term) else { continue };
        let transaction = Transaction::of(&entry)?;
        let (terms, tags) = (&transaction.terms, Tags::new(reader.head.ledger, &transaction.terms));
        let legs = reader.legs_vartime(height, &transaction, (key, Role::Owner))?;
        for read in legs.iter().filter(|read| read.shown.leg.payer == reader.account.id.0) {
            let column = (term.member.term, terms.rows[read.shown.place()].lane);
            let serial = serials.0.entry(column).or_default();
            serial.iter_mut().zip(*read.serial).for_each(|(sum, step)| *sum += step);

            let transfer = read.shown.transfer(&terms.rows, Some(height), &mut Vec::new());
            let asked = tags.read_vartime(reader.keys(), terms, &read.shown);
            let Some(action) = asked.map(|it| it.action).or(action_of(&transfer)) else { continue };
            let mut payment = Payment::new(entry.id(), height, action);
            (payment.reference, payment.date) = (transfer.reference, transfer.date);
            if let Some(Asked { id, note, .. }) = asked {
                (payment.id, payment.note) = (Some(id), note);
            }
            found.push(payment);
        }
    }
    Ok(found)
}

/// What a row without an id did, unless it only stepped a serial.
fn action_of(transfer: &Transfer) -> Option<Action> {
    let (leg @ Leg { from, to, asset, .. }, d) = (transfer.leg, transfer.supply.0);
    let amount = Amount(u64::try_from(d.unsigned_abs()).ok()?);
    match d.signum() {
        1 => Some(Action::Issue { to, asset, amount }),
        -1 => Some(Action::Redeem { asset, amount }),
        _ => (from != to || transfer.reference.is_some()).then_some(Action::Transfer(leg)),
    }
}

/// What the tags of the approver's `own` rows in a proposal ask for.
///
/// Once a row has landed, its tag is believed under any key that the account has had. So a tag under
/// a retired key is refused here, or whoever stole that key could mark any id as paid.
pub(super) fn asked_of_approver_vartime(
    approver: &Reader<'_>,
    terms: &TransactionTerms<'_>,
    own: &[Shown],
) -> Result<Vec<Asked>, Error> {
    let (tags, mut asked) = (Tags::new(approver.head.ledger, terms), Vec::new());
    for row in own {
        let present = tags.read_vartime([approver.key].into_iter(), terms, row);
        if present != tags.read_vartime(approver.keys(), terms, row) {
            return Err(Refusal::RetiredTag.into());
        }
        asked.extend(present);
    }
    Ok(asked)
}

/// Refuses an id that stands twice, or that `paid` has. A changed payment is the graver refusal.
pub(super) fn expect_unpaid_vartime(paid: &Payments, asked: &[Asked]) -> Result<(), Error> {
    let mut ids = Zeroizing::new(Vec::from_iter(asked.iter().map(|it| it.id.0)));
    ids.sort_unstable();
    if !ids.is_sorted_by(|a, b| a < b) {
        return Err(Refusal::RepeatedId.into());
    }
    let mut repeats = asked.iter().filter_map(|it| Some((it.action, paid.get(it.id)?)));
    if let Some((_, payment)) = repeats.clone().find(|(action, it)| *action != it.action) {
        return Err(Error::IdReused(Box::new(payment.clone())));
    }
    repeats.next().map_or(Ok(()), |(_, it)| Err(Error::AlreadyPaid(Box::new(it.clone()))))
}
