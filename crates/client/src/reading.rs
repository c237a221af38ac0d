//! Work that adds nothing to the ledger: balances, statements, claims, verifying and exporting.

use std::collections::BTreeMap;
use std::io::Write;

use pqtadl_ledger::{
    Account, AccountId, Amount, Asset, AssetId, Attestation, Balances, Claim, Finding, Fingerprint,
    Head, Lane, Name, Question, SecretKey, StatementLine, View, Warning, find_account, get_asset,
    list_accounts,
};

use pqtadl_store::Snapshot;

use crate::client::wallet;
use crate::{Client, Error, Progress, system_rng};

/// What an account holds, and who else can see it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Holdings {
    /// The account.
    pub account: Account,
    /// The height at which it was read.
    pub height: u64,
    /// The balance of every asset, zeros too.
    pub amounts: Vec<(Asset, Amount)>,
    /// The keys that read it, beside its owner's.
    pub auditors: Vec<Auditor>,
    /// What the reader should know.
    pub warnings: Vec<Warning>,
}

/// A key that reads an account, and what else the ledger knows it as.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Auditor {
    /// Its fingerprint.
    pub key: Fingerprint,
    /// Whether it is the operator's.
    pub is_operator: bool,
    /// The account that it owns, or once owned.
    pub owns: Option<Name>,
}

impl Client {
    /// The account that a reader means: the named one, for an auditor, or else the key's own.
    pub fn account_for(&self, key: &SecretKey, name: Option<&Name>) -> Result<Account, Error> {
        Self::account_on(&self.snapshot()?, key, name)
    }

    fn account_on(
        now: &Snapshot<'_>,
        key: &SecretKey,
        name: Option<&Name>,
    ) -> Result<Account, Error> {
        if let Some(name) = name {
            return Ok(find_account(now, name)?);
        }
        let fingerprint = Fingerprint::of(key.public());
        if let Some(own) = now.account_owned_by(fingerprint)? {
            return Ok(own);
        }
        let accounts = list_accounts(now)?.into_iter();
        let audited = accounts.filter(|it| it.auditors.contains(&fingerprint)).map(|it| it.name);
        Err(match audited.collect::<Vec<_>>() {
            audited if audited.is_empty() => pqtadl_ledger::Error::NotAMember.into(),
            audited => Error::OnlyAuditor { audited },
        })
    }

    /// The balances of an account, for its owner or an auditor. Only an auditor in the row scheme
    /// reads history for them, which a [cache](Self::with_cache) cuts to what is new.
    pub fn balances(
        &self,
        key: &SecretKey,
        account: AccountId,
    ) -> Result<BTreeMap<AssetId, Amount>, Error> {
        Ok(self.balances_on(&self.snapshot()?, key, account)?.amounts)
    }

    fn balances_on(
        &self,
        now: &Snapshot<'_>,
        key: &SecretKey,
        account: AccountId,
    ) -> Result<Balances, Error> {
        let (wallet, holder) = wallet(now, key);
        expect_every_column(now, account)?;
        Ok(self
            .resume(now, (key, account), |kept| wallet.balances_resuming(holder, account, kept))?)
    }

    /// The same for the account that a reader [means](Self::account_for), with all that goes with them.
    pub fn holdings(&self, key: &SecretKey, name: Option<&Name>) -> Result<Holdings, Error> {
        let now = self.snapshot()?;
        let account = Self::account_on(&now, key, name)?;
        let balances = self.balances_on(&now, key, account.id)?;
        let amounts = balances.amounts.iter().map(|(id, held)| Ok((get_asset(&now, *id)?, *held)));
        let auditors = account.auditors.iter().map(|&key| {
            let owns = now.account_owned_by(key)?.map(|it| it.name);
            Ok(Auditor { key, is_operator: key == now.head().operator, owns })
        });
        Ok(Holdings {
            height: now.head().height,
            amounts: amounts.collect::<Result<_, Error>>()?,
            auditors: auditors.collect::<Result<_, Error>>()?,
            warnings: balances.warnings,
            account,
        })
    }

    /// Hands `each` the lines of an account's statement, in order, holding one entry at a time.
    pub fn history<E: From<Error>>(
        &self,
        key: &SecretKey,
        account: AccountId,
        mut each: impl FnMut(StatementLine) -> Result<(), E>,
    ) -> Result<(), E> {
        self.statement(key, account, |line| each(line.booking)).map(drop)
    }

    /// Proves a claim, such as `USD >= 1000`, about the key's account, for the checker who chose
    /// `nonce`. It speaks of the balances at `height`, or now.
    pub fn prove_claim(
        &self,
        key: &SecretKey,
        claim: &str,
        nonce: &str,
        height: Option<u64>,
    ) -> Result<Attestation, Error> {
        self.report(Progress::Proving { attempt: 1 });
        let now = self.snapshot()?;
        let (claim, height) = (Claim::parse(&now, claim)?, height.unwrap_or(now.head().height));
        let (wallet, holder) = wallet(&now, key);
        let question = Question::new(&now, holder.account()?.id, claim, nonce, height)?;
        Ok(wallet.prove_claim(holder, &question, &mut system_rng())?)
    }

    /// Checks a claim against this ledger's own columns, and refuses one from before height `since`.
    pub fn check_claim(
        &self,
        attestation: &Attestation,
        nonce: &str,
        since: u64,
    ) -> Result<Finding, Error> {
        Ok(attestation.check(&self.snapshot()?, nonce, since)?)
    }

    /// Refuses a finding that does not answer the question. A valid proof may be of any true claim,
    /// by anyone who has learnt the nonce.
    ///
    /// `claim` is compared by meaning, so `USD >= 1000` accepts `1000.00 <= usd`, but it does not
    /// accept a stronger claim such as `USD >= 2000`.
    pub fn expect_finding(
        &self,
        finding: &Finding,
        account: Option<&Name>,
        claim: Option<&str>,
    ) -> Result<(), Error> {
        let now = self.snapshot()?;
        if let Some(asked) = account.map(|name| find_account(&now, name)).transpose()?
            && asked.id != finding.account.id
        {
            let proved = finding.account.name.clone();
            return Err(Error::AnotherClaimant { asked: asked.name, proved });
        }
        if let Some(asked) = claim.map(|text| Claim::parse(&now, text)).transpose()?
            && !asked.means_the_same(&finding.claim)
        {
            let [asked, proved] = [&asked, &finding.claim].map(|claim| claim.text().into());
            return Err(Error::AnotherClaim { asked, proved });
        }
        Ok(())
    }

    /// Verifies every entry from the genesis, and the stored state against them.
    pub fn verify(&self) -> Result<Head, Error> {
        Ok(self
            .connection
            .verify(&mut |done, total| self.report(Progress::Entries { done, total }))?)
    }

    /// Writes the whole record as one stream, and gives the head that it ends at.
    pub fn export(&self, stream: impl Write) -> Result<Head, Error> {
        let now = self.snapshot()?;
        now.export(stream, |done, total| self.report(Progress::Entries { done, total }))?;
        Ok(now.head())
    }
}

/// Tells a snapshot that all of an account's columns will be read, so that few requests fetch them.
pub(crate) fn expect_every_column(now: &Snapshot<'_>, account: AccountId) -> Result<(), Error> {
    Ok(now.prefetch(&[account], &Vec::from_iter((0..now.head().lanes()).map(Lane)))?)
}
