//! Landing one transaction, and saying truly how that ended.
//!
//! Every transaction is made on a snapshot in which its payments are unpaid, so the
//! [safeguard](super::safeguard::Safeguard) lets at most one of them land. One that may still land is
//! sent again as it is, and no refusal of a second copy shows that the first is dead.
//!
//! An error is [`Error::Unanswered`] exactly if a transaction for one of its payments, from this run
//! or an earlier one with this journal, has not been shown to be dead.

use pqtadl_ledger::{Draft, Entry, EntryId, ErrorKind, Receipt, Standing, View, check, standing};
use pqtadl_store::Snapshot;

use super::journal::{Lock, Outcome};
use super::owner::Owner;
use super::payment::Payment;
use super::safeguard::Safeguard;
use super::screening::Screening;
use crate::{Error, Progress, Rejection};

/// The transaction that completed some payments.
pub(super) struct Settled {
    pub(super) receipt: Receipt,
    pub(super) bytes: u64,
    /// How many of the groups, from the first, are now paid.
    pub(super) groups: usize,
    /// The places, among those groups' payments, of the ones that this run paid.
    pub(super) paid: Vec<usize>,
    pub(super) warnings: Vec<pqtadl_ledger::Warning>,
}

/// A transaction that has left the wallet, and may still land.
struct Sent {
    draft: Draft,
    groups: usize,
    places: Vec<usize>,
}

impl Sent {
    fn landed_at(self, height: u64) -> Settled {
        let Self { draft: Draft { entry, warnings, .. }, groups, places } = self;
        let (receipt, bytes) = (Receipt { id: entry.id(), height }, entry.as_bytes().len() as u64);
        Settled { receipt, bytes, groups, paid: places, warnings }
    }
}

/// Lands one transaction for the unpaid payments of `groups`, which must fit one.
///
/// After each race that it loses it takes half as many groups, since they are quicker to prove.
pub(super) fn settle(
    owner: &Owner<'_>,
    lock: &Lock,
    screening: &mut Screening<'_>,
    groups: &[Vec<&Payment>],
) -> Result<Settled, Error> {
    let payments = groups.concat();
    let mut run = Run { owner, screening, groups, payments: &payments, sent: None, began: None };
    let outcome = owner.client.until_fresh(|attempt| {
        lock.show_progress();
        run.attempt(attempt)
    });
    let settled = outcome.or_else(|error| run.conclude(error))?;
    screening.safeguard.finish(&groups[..settled.groups].concat());
    Ok(settled)
}

struct Run<'r, 'p> {
    owner: &'r Owner<'r>,
    screening: &'r mut Screening<'p>,
    /// The groups that are still in hand.
    groups: &'r [Vec<&'r Payment>],
    /// The payments of all the groups, one after another.
    payments: &'r [&'r Payment],
    sent: Option<Sent>,
    /// The height at the first attempt.
    began: Option<u64>,
}

impl Run<'_, '_> {
    /// Sends one transaction. If the error says that it is stale, another attempt follows.
    fn attempt(&mut self, number: u32) -> Result<Settled, Error> {
        let (client, was_sent) = (self.owner.client, self.sent.is_some());
        let now = client.snapshot()?;
        self.began.get_or_insert(now.head().height);
        if let Some(settled) = self.look_up_sent(&now)? {
            return Ok(settled);
        }
        if was_sent && self.sent.is_none() {
            self.groups = &self.groups[..self.groups.len().div_ceil(2)];
        }

        self.owner.expect_no_interrupt()?;
        self.screening.safeguard.refresh(&now)?;
        let (mut places, mut repeat) = (Vec::new(), None);
        for (place, payment) in self.groups.iter().flatten().enumerate() {
            match self.screening.repeat_of(payment)? {
                Some(receipt) => repeat = Some(receipt),
                None => places.push(place),
            }
        }
        let groups = self.groups.len();
        if let Some(receipt) = repeat.filter(|_| places.is_empty()) {
            // The payment is made, so a failure here must not read as a refusal.
            let summary =
                now.summary(receipt.height).map_err(|it| unanswered(receipt.id, it.into()))?;
            return Ok(Settled {
                receipt,
                bytes: summary.bytes,
                groups,
                paid: places,
                warnings: Vec::new(),
            });
        }
        let unpaid = Vec::from_iter(places.iter().map(|place| self.payments[*place]));
        self.screening.expect_no_doubt(&unpaid)?;
        self.land_upkeep(&now)?;

        let request = self.owner.request(unpaid.iter().map(|payment| payment.instruction()));
        if self.sent.as_ref().is_none_or(|sent| sent.places != places) {
            let earlier = self.screening.safeguard.remake(&now, &request, &unpaid)?;
            self.sent = earlier.map(|draft| Sent { draft, groups, places: places.clone() });
            if let Some(settled) = self.look_up_sent(&now)? {
                return Ok(settled);
            }
        }
        match self.sent.take() {
            Some(sent) => self.submit(sent, false),
            None => {
                client.report(Progress::Proving { attempt: number });
                let draft = self.screening.safeguard.make(&now, &request, &unpaid)?;
                self.submit(Sent { draft, groups, places }, true)
            }
        }
    }

    fn submit(&mut self, sent: Sent, is_first_copy: bool) -> Result<Settled, Error> {
        let client = self.owner.client;
        let error = match self
            .owner
            .expect_no_interrupt()
            .and_then(|()| client.submit(&sent.draft.entry))
        {
            Ok(receipt) => return Ok(sent.landed_at(receipt.height)),
            Err(error) => error,
        };
        let has_lapsed = || {
            let standing = client.snapshot().and_then(|now| fate(&now, &sent.draft.entry));
            matches!(standing, Ok(Standing::Lapsed))
        };
        let error = match error {
            Error::Rejected(Rejection::Refused(_)) | Error::Interrupted if is_first_copy => {
                self.mark_dead(&sent);
                return Err(error);
            }
            Error::Unanswered { cause, .. } if has_lapsed() => {
                Error::Rejected(Rejection::Stale(cause))
            }
            error => error,
        };
        self.sent = Some(sent);
        Err(error)
    }

    /// Lands the entries that must come before any payment. They leave `now` behind.
    fn land_upkeep(&self, now: &Snapshot<'_>) -> Result<(), Error> {
        let mut receipts = Vec::new();
        match self.owner.client.land_upkeep(now, self.owner.key, &mut receipts) {
            Ok(()) if receipts.is_empty() => Ok(()),
            Ok(()) => {
                Err(Error::Rejected(Rejection::Stale("the account has made its carries".into())))
            }
            // Whatever becomes of that entry, it pays nobody.
            Err(Error::Unanswered { cause, .. }) => {
                let text = format!(
                    "nothing was paid, since the entry that carries the account's balances to its \
                     new key or auditors got no answer ({cause}); run the same command again"
                );
                Err(Error::Rejected(Rejection::Refused(text.into())))
            }
            Err(error) => Err(error),
        }
    }

    /// Gives the transaction in flight if it has landed, and lets go of it if it never can.
    fn look_up_sent(&mut self, now: &Snapshot<'_>) -> Result<Option<Settled>, Error> {
        let Some(sent) = &self.sent else { return Ok(None) };
        match fate(now, &sent.draft.entry)? {
            Standing::Accepted(height) => {
                return Ok(self.sent.take().map(|it| it.landed_at(height)));
            }
            Standing::Live => {}
            Standing::Lapsed => {
                self.mark_dead(sent);
                self.sent = None;
            }
        }
        Ok(None)
    }

    /// If the journal cannot be written, a later error is at worst called unknown without need.
    fn mark_dead(&self, sent: &Sent) {
        let payments = sent.places.iter().map(|place| self.payments[*place]);
        let names = payments.flat_map(|payment| self.screening.safeguard.listed_under(payment));
        let _ = self.owner.journal.mark_dead(sent.draft.entry.id(), names);
    }

    /// Takes a last look at the ledger, which may turn `error` into a success or an unknown outcome.
    fn conclude(&mut self, error: Error) -> Result<Settled, Error> {
        if self.sent.is_some()
            && let Ok(now) = self.owner.client.snapshot()
            && let Ok(Some(settled)) = self.look_up_sent(&now)
        {
            return Ok(settled);
        }
        if let Some(sent) = &self.sent {
            return Err(unanswered(sent.draft.entry.id(), error));
        }
        let error = match error {
            Error::Contended { attempts } => {
                self.rival().map_or(error, |height| Error::Rival { attempts, height })
            }
            error => error,
        };
        Err(or_unknown(self.owner, &mut *self.screening.safeguard, self.payments, error))
    }

    /// The height of the last payment that the account has made by another journal during this run.
    fn rival(&mut self) -> Option<u64> {
        let now = self.owner.client.snapshot().ok()?;
        self.screening.safeguard.rival_above(&now, self.began?).ok()?
    }
}

/// Where one of the wallet's own transactions stands.
///
/// [`standing`] calls a transaction live while any of its lanes is fresh, since the payers of the
/// others could fill theirs again. Here the only payer is this wallet, which never does.
///
/// Only the scheme's own refusal counts. A node that is behind the transaction calls it stale too, by
/// another error, which shows nothing.
fn fate(now: &Snapshot<'_>, entry: &Entry) -> Result<Standing, Error> {
    use pqtadl_ledger::Error::Scheme;
    Ok(match standing(now, entry)? {
        Standing::Live
            if matches!(check(now, entry), Err(Scheme { kind: ErrorKind::Stale, .. })) =>
        {
            Standing::Lapsed
        }
        standing => standing,
    })
}

/// `error`, or an unknown outcome if the journal lists an attempt at one of `payments` that may
/// still land. A damaged journal can say neither.
pub(super) fn or_unknown(
    owner: &Owner<'_>,
    safeguard: &mut dyn Safeguard,
    payments: &[&Payment],
    error: Error,
) -> Error {
    if matches!(error, Error::Unanswered { .. } | Error::DamagedJournal { .. }) {
        return error;
    }
    let mut now = None;
    for payment in payments {
        // The attempts under this id are then another payment's.
        if payment.has_id && owner.journal.is_bound_otherwise(&payment.identity).unwrap_or(false) {
            continue;
        }
        let names = safeguard.listed_under(payment).into_iter();
        let attempts = names.flat_map(|name| owner.journal.attempts(name).unwrap_or_default());
        for attempt in attempts.filter(|attempt| attempt.outcome != Outcome::Dead) {
            let now = now.get_or_insert_with(|| owner.client.snapshot()).as_ref().ok();
            let is_over = now.is_some_and(|now| match now.height_of(attempt.id) {
                // A single payment that has landed unnoticed must not read as refused.
                Ok(Some(_)) => payment.line.is_some() || safeguard.find(payment.name()).is_some(),
                Ok(None) => safeguard.is_superseded(now, &attempt, payment).unwrap_or(false),
                Err(_) => false,
            });
            if !is_over {
                return unanswered(attempt.id, error);
            }
        }
    }
    error
}

/// The unknown outcome of transaction `id`, after `error`.
pub(super) fn unanswered(id: EntryId, error: Error) -> Error {
    let cause = match error {
        Error::Unanswered { .. } => return error,
        Error::Rejected(Rejection::Refused(cause)) => cause,
        Error::Contended { .. } => {
            "it is called stale, which the ledger's state does not bear out".into()
        }
        error => error.into(),
    };
    Error::Unanswered { id, cause }
}
