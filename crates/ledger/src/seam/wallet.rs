//! The half of a scheme that uses a key.

use alloc::vec::Vec;
use core::{ops::ControlFlow, panic::RefUnwindSafe};

use pqtadl_zkp_etl::SecretKey;
use rand_core::CryptoRng;

use super::{
    Balances, Bookmarks, Decoys, Draft, Feature, Item, Leg, Movement, Overrides, Payments, Preview,
    Request, StatementNotes, Warning,
};
use crate::{
    Account, AccountId, Archive, Attestation, Entry, EntryId, Error, Fingerprint, ProvenKey,
    Question, Reviewed, View,
};

/// A key, and the ledger that its holder trusts. The ledger must hold still during each call.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    /// The holder's own ledger.
    pub ledger: &'a dyn Archive,
    /// The key, with the earlier keys of its account.
    pub key: &'a SecretKey,
}

impl Holder<'_> {
    /// The account that the key owns now.
    pub fn account(&self) -> Result<Account, Error> {
        let fingerprint = Fingerprint::of(self.key.public());
        let account = self.ledger.account_owned_by(fingerprint)?.ok_or(Error::NotAMember)?;
        if account.owner != fingerprint {
            return Err(Error::RetiredKey(account.name));
        }
        Ok(account)
    }
}

/// Who owns and reads an account from now on. What is `None` stays as it is.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Succession<'a> {
    /// The new key. It needs [`Feature::KeyRotation`].
    pub owner: Option<&'a ProvenKey>,
    /// The new auditors, perhaps none.
    pub auditors: Option<&'a [ProvenKey]>,
}

/// All that a key can do on a ledger of one scheme. It keeps no state and submits nothing.
///
/// ```
#[doc = crate::example::two_banks!()]
/// let wallet = ledger.head()?.scheme.wallet();
/// let leg = Leg { from: alder.account(), to: birch.account(), asset: usd, amount: Amount(25) };
/// let holder = Holder { ledger: &ledger, key: &alder_key };
/// let draft = wallet.draft(holder, &Request::new([leg]), &mut Payments::default(), rng)?;
/// ledger.submit(&draft.entry)?;
///
/// let holder = Holder { ledger: &ledger, key: &birch_key };
/// assert_eq!(wallet.balances(holder, birch.account())?.amounts[&usd], Amount(25));
/// # Ok::<(), Error>(())
/// ```
pub trait SchemeWallet: Sync + RefUnwindSafe {
    /// Whether the scheme has this feature.
    fn offers(&self, feature: Feature) -> bool;

    /// Brings `paid` up to the ledger's height. Without [`Feature::PaymentIds`] it stays empty.
    ///
    /// It refuses if it cannot be sure to have found every payment.
    fn catch_up(
        &self,
        _holder: Holder<'_>,
        _paid: &mut Payments,
        _overrides: Overrides,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// The entries that must land before the account pays or approves. Usually there are none.
    fn upkeep(&self, _holder: Holder<'_>, _rng: &mut dyn CryptoRng) -> Result<Vec<Entry>, Error> {
        Ok(Vec::new())
    }

    /// How many of `groups`, from the first, go in one transaction of one payer. No group is cut:
    /// if the first does not fit, the error says why. It proves nothing, and leaves funds aside.
    fn fit(&self, view: &dyn View, groups: &[&[Leg]], decoys: &Decoys) -> Result<usize, Error>;

    /// Makes a transaction, and gives this account's approval of it.
    ///
    /// It catches `paid` up first, and refuses an id that is there. Of all the transactions ever
    /// drafted for one id in one asset, by any holder of the key, at most one can land.
    fn draft(
        &self,
        holder: Holder<'_>,
        request: &Request,
        paid: &mut Payments,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error>;

    /// What a proposal would give to `account` and take from it. It warns of references that stand
    /// in `paid`.
    fn preview(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        proposal: &Reviewed,
        paid: &Payments,
    ) -> Result<Preview, Error>;

    /// Adds the key's approval: a payer's to a transaction, or the operator's to a succession.
    /// It consents to what [`preview`](Self::preview) shows.
    fn approve(
        &self,
        holder: Holder<'_>,
        proposal: &Reviewed,
        paid: &mut Payments,
        overrides: Overrides,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error>;

    /// Part number `part` of a checkpoint, or `None` past the last. Once the
    /// [upkeep](Self::upkeep) and all parts have landed, the account's approvals of transactions are
    /// withdrawn. Its signed [succession](Self::succession) may [stay open](Warning::CloseNeverLapses).
    fn checkpoint(
        &self,
        holder: Holder<'_>,
        part: u32,
        rng: &mut dyn CryptoRng,
    ) -> Result<Option<Entry>, Error>;

    /// The entry that changes the account's key or auditors. It waits for the operator.
    fn succession(
        &self,
        holder: Holder<'_>,
        succession: Succession<'_>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Entry, Error>;

    /// What `account` holds, for its owner or one of its auditors.
    fn balances(&self, holder: Holder<'_>, account: AccountId) -> Result<Balances, Error>;

    /// What the ledger's own entry at `height` gave to `account` and took from it.
    fn changes(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        height: u64,
    ) -> Result<Preview, Error>;

    /// Goes through the record, and hands `each` a height that it has reached, with the lines of
    /// `account`'s statement there. It stops early if `each` says so.
    fn statement(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>, Error>;

    /// The [statement](Self::statement) from height `since` on. A scheme that can skips the entries
    /// before that, by the account's columns or by `bookmarks`, which it brings up to date.
    fn statement_since(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        since: u64,
        _bookmarks: &mut Bookmarks,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<StatementNotes, Error> {
        let mut notes = StatementNotes::default();
        notes.warnings = self.statement(holder, account, &mut |height, mut lines| {
            let earlier = lines.extract_if(.., |it| it.line.height < since);
            notes.opening.extend(earlier.map(|it| (it.line.asset, it.line.balance)));
            each(height, lines)
        })?;
        Ok(notes)
    }

    /// The [balances](Self::balances). A reader that has to sum entries for them goes on from
    /// `bookmarks`, and brings those up to date.
    fn balances_resuming(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        _bookmarks: &mut Bookmarks,
    ) -> Result<Balances, Error> {
        self.balances(holder, account)
    }

    /// Answers a [`Question`] about the key's own account. It refuses a false claim.
    fn prove_claim(
        &self,
        holder: Holder<'_>,
        question: &Question,
        rng: &mut dyn CryptoRng,
    ) -> Result<Attestation, Error>;

    /// The bytes of a receipt for each leg of transaction `id` in which the key's account pays or
    /// is paid. Anyone can [check](crate::check_receipt) it.
    fn receipt(&self, _holder: Holder<'_>, _id: EntryId) -> Result<(Vec<u8>, Vec<Warning>), Error> {
        Err(Error::unsupported(Feature::Receipts))
    }

    /// The bytes of a receipt for these `items` of transaction `id`, which shows nothing of its other
    /// legs. It refuses an item in which the key's account neither pays nor is paid.
    fn receipt_of_items(
        &self,
        _holder: Holder<'_>,
        _id: EntryId,
        _items: &[Item],
    ) -> Result<Vec<u8>, Error> {
        Err(Error::unsupported(Feature::Receipts))
    }
}
