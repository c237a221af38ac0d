//! The journal's list of the transactions that have left the wallet.

use pqtadl_ledger::EntryId;
use rusqlite::{OptionalExtension, params};

use super::{Damage, Journal, Note};
use crate::Error;
use crate::paying::payment::{Identity, Payment, PaymentName, RandomId};

/// A transaction that was made for a payment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::paying) struct Attempt {
    pub(in crate::paying) id: EntryId,
    /// The height of the snapshot on which it was proved.
    pub(in crate::paying) height: u64,
    pub(in crate::paying) outcome: Outcome,
}

/// What the run that made an attempt wrote down of its fate. Only the ledger says that it landed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::paying) enum Outcome {
    /// Nothing. The run may be under way, or may have been killed.
    Unrecorded,
    /// The run ended without a verdict.
    Unanswered,
    /// The transaction was turned away for good, or the ledger showed that it can never land.
    Dead,
}

impl Outcome {
    /// No one bit turns one of these numbers into another.
    const UNANSWERED: u32 = 0x5555;
    const DEAD: u32 = 0x3333;

    fn from_column(number: u32) -> Self {
        match number {
            0 => Self::Unrecorded,
            Self::DEAD => Self::Dead,
            _ => Self::Unanswered,
        }
    }
}

/// With the secret key, the request and the height, this makes a transaction again, byte for byte,
/// so that its megabytes need not be kept.
#[derive(Clone, Copy)]
pub(in crate::paying) struct ProverSeed(pub(in crate::paying) [u8; 32]);

/// A name under which an attempt can be looked up, and what is kept there beside it.
pub(in crate::paying) enum Listing {
    Plain(PaymentName),
    WithSeed(PaymentName, ProverSeed),
    WithRandomId(PaymentName, RandomId),
}

/// What is written down of a transaction before it leaves the wallet.
pub(in crate::paying) struct Record {
    pub(in crate::paying) id: EntryId,
    height: u64,
    pub(in crate::paying) listings: Vec<Listing>,
    /// The payments whose ids from now on stand for no other content.
    bound: Vec<Identity>,
    /// What the transaction pays, where the ledger will not tell.
    pub(in crate::paying) note: Option<Note>,
}

impl Record {
    /// The record of a transaction for these payments, which so far only binds their ids.
    pub(in crate::paying) fn new(id: EntryId, height: u64, payments: &[&Payment]) -> Self {
        let bound = payments.iter().filter(|it| it.has_id).map(|it| it.identity).collect();
        Self { id, height, listings: Vec::new(), bound, note: None }
    }
}

impl Journal {
    /// Writes down a transaction. It is on the disk when this returns.
    pub(in crate::paying) fn record(&self, record: &Record) -> Result<(), Error> {
        let Record { id, height, listings, bound, note } = record;
        if listings.is_empty() && bound.is_empty() && note.is_none() {
            return Ok(());
        }
        self.write(|connection| {
            let mut insert =
                connection.prepare_cached("INSERT INTO attempts VALUES (?, ?, ?, ?, 0)")?;
            for listing in listings {
                let (name, kept) = match *listing {
                    Listing::Plain(name) => (name, [0; 32]),
                    Listing::WithSeed(name, seed) => (name, seed.0),
                    Listing::WithRandomId(name, random_id) => (name, random_id.0),
                };
                insert.execute(params![name.0, id.0, height, kept])?;
            }
            bound.iter().try_for_each(|payment| self.bind_content(payment))?;
            note.iter().try_for_each(|note| self.append(note))
        })
    }

    /// The attempts under `name`, oldest first, as the index finds them.
    pub(in crate::paying) fn attempts(&self, name: PaymentName) -> Result<Vec<Attempt>, Error> {
        self.select_attempts(name, "")
    }

    /// The same, once the table itself has been found to agree with the index.
    pub(in crate::paying) fn checked_attempts(
        &self,
        name: PaymentName,
    ) -> Result<Vec<Attempt>, Error> {
        let attempts = self.attempts(name)?;
        if attempts != self.select_attempts(name, "NOT INDEXED")? {
            return self.run(|_| Err(Damage("its index and its table disagree").into()));
        }
        Ok(attempts)
    }

    fn select_attempts(&self, name: PaymentName, how: &str) -> Result<Vec<Attempt>, Error> {
        let sql = format!(
            "SELECT id, height, unanswered FROM attempts {how} WHERE payment = ? ORDER BY rowid"
        );
        self.run(|connection| {
            let mut select = connection.prepare_cached(&sql)?;
            let attempts = select.query_map([name.0], |columns| {
                let (id, height, outcome) = columns.try_into()?;
                Ok(Attempt { id: EntryId(id), height, outcome: Outcome::from_column(outcome) })
            })?;
            Ok(attempts.collect::<Result<_, _>>()?)
        })
    }

    /// Every name with each transaction listed under it, once the whole file has been found sound.
    pub(in crate::paying) fn all_attempts(&self) -> Result<Vec<(PaymentName, EntryId)>, Error> {
        self.run(|connection| {
            let verdict: String =
                connection.query_one("PRAGMA integrity_check(1)", [], |it| it.get(0))?;
            if verdict != "ok" {
                return Err(Damage("it fails SQLite's check of its integrity").into());
            }
            let mut select = connection.prepare("SELECT payment, id FROM attempts NOT INDEXED")?;
            let attempts =
                select.query_map([], |it| Ok((PaymentName(it.get(0)?), EntryId(it.get(1)?))))?;
            Ok(attempts.collect::<Result<_, _>>()?)
        })
    }

    /// The seed of the last attempt under a name that is listed [with seeds](Listing::WithSeed).
    pub(in crate::paying) fn last_seed(
        &self,
        name: PaymentName,
    ) -> Result<Option<ProverSeed>, Error> {
        Ok(self.last_kept(name)?.map(ProverSeed))
    }

    /// The random id of an order that is listed [with one](Listing::WithRandomId).
    pub(in crate::paying) fn random_id(
        &self,
        order: PaymentName,
    ) -> Result<Option<RandomId>, Error> {
        Ok(self.last_kept(order)?.map(RandomId))
    }

    fn last_kept(&self, name: PaymentName) -> Result<Option<[u8; 32]>, Error> {
        let sql = "SELECT seed FROM attempts WHERE payment = ? ORDER BY rowid DESC LIMIT 1";
        self.run(|connection| Ok(connection.query_one(sql, [name.0], |it| it.get(0)).optional()?))
    }

    /// Notes that a run of this order has ended without a verdict.
    pub(in crate::paying) fn mark_unanswered(&self, order: PaymentName) -> Result<(), Error> {
        let sql = "UPDATE attempts SET unanswered = ? WHERE payment = ? AND unanswered = 0";
        self.run(|it| Ok(it.execute(sql, params![Outcome::UNANSWERED, order.0]).map(drop)?))
    }

    /// Notes that every run which has recorded no outcome has ended without one.
    pub(in crate::paying) fn mark_all_unanswered(&self) -> Result<(), Error> {
        let sql = "UPDATE attempts SET unanswered = ? WHERE unanswered = 0";
        self.run(|connection| Ok(connection.execute(sql, [Outcome::UNANSWERED]).map(drop)?))
    }

    /// Notes that a transaction, which is listed under these names, will never land.
    pub(in crate::paying) fn mark_dead(
        &self,
        id: EntryId,
        names: impl IntoIterator<Item = PaymentName>,
    ) -> Result<(), Error> {
        let sql = "UPDATE attempts SET unanswered = ? WHERE payment = ? AND id = ?";
        self.write(|connection| {
            let mut update = connection.prepare_cached(sql)?;
            let mut mark = |name: PaymentName| update.execute(params![Outcome::DEAD, name.0, id.0]);
            Ok(names.into_iter().try_for_each(|name| mark(name).map(drop))?)
        })
    }

    /// Deletes the attempts under these names.
    pub(in crate::paying) fn forget(
        &self,
        names: impl IntoIterator<Item = PaymentName>,
    ) -> Result<(), Error> {
        self.write(|connection| {
            let mut delete = connection.prepare_cached("DELETE FROM attempts WHERE payment = ?")?;
            Ok(names.into_iter().try_for_each(|name| delete.execute([name.0]).map(drop))?)
        })
    }
}
