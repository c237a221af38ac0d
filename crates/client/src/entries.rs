//! Entries that travel as files: making one, looking into it, and approving it.

use std::collections::BTreeMap;
use std::path::Path;

use pqtadl_ledger::{
    Account, AccountId, Archive, AssetId, Change, Decoys, Draft, Entry, ErrorKind, Name, Outline,
    Overrides, Payments, Preview, Request, Reviewed, SecretKey, View, Warning, get_account,
    outline, review,
};
use pqtadl_store::{Snapshot, Summary};

use crate::client::wallet;
use crate::{Client, Error, Order, Payer, Progress, system_rng};

/// Where an entry stands.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It is in the ledger, at this height.
    Accepted(u64),
    /// It is verified, and can be submitted.
    Ready,
    /// It is verified, and lacks approvals.
    Waiting,
    /// It could not be verified, for this reason.
    Stale(String),
}

/// What the public sees of an entry, and what one account does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Inspection {
    /// The entry: the ledger's own copy, if it has one, which may come without its proofs.
    pub entry: Entry,
    /// Its length with them.
    pub bytes: u64,
    /// Its public facts.
    pub outline: Outline,
    /// Where it stands.
    pub status: Status,
    /// The account that was read, and what the entry does to it.
    pub reading: Option<(Account, Preview)>,
}

/// An approval that has not left this process, and what it consents to.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Approval {
    /// The proposal, with the approval in it.
    pub entry: Entry,
    /// For a payer: its account, and what that gives and gets.
    pub reading: Option<(Account, Preview)>,
    /// What the approver should know, the preview's warnings included.
    pub warnings: Vec<Warning>,
}

impl Client {
    /// A transaction that is not submitted. If others pay in it too, it is a proposal, and waits for
    /// each to [`approve`](Self::approve). [`Payer::draft`] also takes an id and a reference.
    pub fn draft(&self, key: &SecretKey, order: &Order, decoys: &Decoys) -> Result<Draft, Error> {
        self.keep_up(key)?;
        self.report(Progress::Proving { attempt: 1 });
        let (now, mut request) = (self.snapshot()?, Request::new(order.actions()));
        request.decoys = decoys.clone();
        let (wallet, holder) = wallet(&now, key);
        Ok(wallet.draft(holder, &request, &mut Payments::default(), &mut system_rng())?)
    }

    /// Verifies all that a proposal holds. No key has touched it yet.
    pub fn review(&self, proposal: &Entry) -> Result<Reviewed, Error> {
        Ok(review(&self.snapshot()?, proposal)?)
    }

    /// Adds the key's approval: a payer's to a transaction, or the operator's to a change of
    /// auditors or of key.
    pub fn approve(&self, key: &SecretKey, proposal: &Reviewed) -> Result<Entry, Error> {
        if is_transaction(proposal.entry()) {
            self.keep_up(key)?;
        }
        self.report(Progress::Proving { attempt: 1 });
        let (now, paid) = (self.snapshot()?, &mut Payments::default());
        let (wallet, holder) = wallet(&now, key);
        Ok(wallet.approve(holder, proposal, paid, Overrides::default(), &mut system_rng())?.entry)
    }

    /// Verifies a proposal, approves it, and says what that consents to. A payer's `journal` learns
    /// of it if it can be written.
    pub fn approval(
        &self,
        key: &SecretKey,
        journal: &Path,
        proposal: &Entry,
        overrides: Overrides,
    ) -> Result<Approval, Error> {
        let reviewed = self.review(proposal)?;
        if !is_transaction(proposal) {
            let entry = self.approve(key, &reviewed)?;
            let warnings = outline(&self.snapshot()?, &entry)?.warnings;
            return Ok(Approval { entry, reading: None, warnings });
        }
        let payer = Payer::for_drafts(self, key, journal)?.with_overrides(overrides);
        let (Draft { entry, warnings: mut more, .. }, preview) = payer.approve(&reviewed)?;
        more.retain(|it| !preview.warnings.contains(it));
        let warnings = [&preview.warnings[..], &more].concat();
        Ok(Approval { entry, reading: Some((self.account_for(key, None)?, preview)), warnings })
    }

    /// What an entry gives to an account and takes from it. One that is not in the ledger is
    /// verified before the key touches it.
    pub fn changes(
        &self,
        key: &SecretKey,
        account: AccountId,
        entry: &Entry,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        Ok(read(&self.snapshot()?, key, account, entry)?.changes)
    }

    /// The public facts of the entry that `digits` name: a height of up to seven digits, or else an
    /// id or its start.
    pub fn find(&self, digits: &str) -> Result<Summary, Error> {
        /// Ids are printed with more digits than this.
        const ID_DIGITS: usize = 8;
        let now = self.snapshot()?;
        Ok(match digits.parse() {
            Ok(height) if digits.len() < ID_DIGITS => now.summary(height)?,
            _ => now.find(digits)?,
        })
    }

    /// Looks into an entry, and verifies one that is not in the ledger. With a `reader`, which is a
    /// key and the account that it [means](Self::account_for), it also reads a transaction, and
    /// refuses a stale one.
    pub fn inspect(
        &self,
        entry: &Entry,
        reader: Option<(&SecretKey, Option<&Name>)>,
    ) -> Result<Inspection, Error> {
        let reader = reader.filter(|_| is_transaction(entry));
        let account = |(key, name)| Ok::<_, Error>((key, self.account_for(key, name)?));
        let (reader, now) = (reader.map(account).transpose()?, self.snapshot()?);
        let height = now.height_of(entry.id())?;
        let (mut reading, mut stale) = (None, None);
        match reader {
            Some((key, account)) => {
                let preview = read(&now, key, account.id, entry)?;
                reading = Some((account, preview));
            }
            None if height.is_some() => {}
            None => match review(&now, entry) {
                Err(why) if why.kind() == ErrorKind::Stale => stale = Some(why.to_string()),
                verdict => drop(verdict?),
            },
        }
        let (entry, bytes) = match height {
            Some(height) => (now.entry_at(height)?, now.summary(height)?.bytes),
            None => (entry.clone(), entry.as_bytes().len() as u64),
        };
        let mut outline = outline(&now, &entry)?;
        let status = match (height, stale) {
            (Some(height), _) => {
                (outline.waiting_for, outline.waiting_for_operator) = Default::default();
                outline.warnings.clear();
                Status::Accepted(height)
            }
            (_, Some(why)) => Status::Stale(why),
            _ if outline.waiting_for.is_empty() && !outline.waiting_for_operator => Status::Ready,
            _ => Status::Waiting,
        };
        Ok(Inspection { entry, bytes, outline, status, reading })
    }

    /// Whose approval an entry lacks: accounts by name, or `the operator`.
    pub fn waiting_for(&self, entry: &Entry) -> Result<Vec<String>, Error> {
        let now = self.snapshot()?;
        if now.height_of(entry.id())?.is_some() {
            return Ok(Vec::new());
        }
        let outline = outline(&now, entry)?;
        let payers =
            outline.waiting_for.iter().map(|id| Ok(get_account(&now, *id)?.name.to_string()));
        payers.chain(outline.waiting_for_operator.then(|| Ok("the operator".into()))).collect()
    }
}

fn is_transaction(entry: &Entry) -> bool {
    entry.content().kind() == "transaction"
}

/// A key reads the ledger's own copy if there is one, and otherwise only what has been verified.
fn read(
    now: &Snapshot<'_>,
    key: &SecretKey,
    account: AccountId,
    entry: &Entry,
) -> Result<Preview, Error> {
    let (wallet, holder) = wallet(now, key);
    Ok(match now.height_of(entry.id())? {
        Some(height) => wallet.changes(holder, account, height)?,
        None => wallet.preview(holder, account, &review(now, entry)?, &Payments::default())?,
    })
}
