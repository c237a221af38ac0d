//! Work that adds nothing to the ledger: balances, statements, claims, verifying and exporting.

use std::collections::BTreeMap;
use std::io::Write;

use pqtadl_ledger::{
    Account, AccountId, Amount, AssetId, Attestation, Change, Claim, Entry, Finding, Fingerprint,
    Head, Name, SecretKey, StatementLine, View, Viewer, Wallet, find_account, list_accounts,
    review,
};

use crate::{Client, Error, Progress, system_rng};

impl Client {
    /// The account that a reader means: the named one, for an auditor, or else the key's own.
    pub fn account_for(&self, key: &SecretKey, name: Option<&Name>) -> Result<Account, Error> {
        let now = self.snapshot()?;
        if let Some(name) = name {
            return Ok(find_account(&now, name)?);
        }
        let fingerprint = Fingerprint::of(key.public());
        if let Some(own) = now.account_owned_by(fingerprint)? {
            return Ok(own);
        }
        let accounts = list_accounts(&now)?.into_iter();
        let audited = accounts.filter(|it| it.auditors.contains(&fingerprint)).map(|it| it.name);
        Err(match audited.collect::<Vec<_>>() {
            audited if audited.is_empty() => pqtadl_ledger::Error::NotAMember.into(),
            audited => Error::OnlyAuditor { audited },
        })
    }

    /// The balances of an account, for its owner or an auditor. It reads no history.
    pub fn balances(
        &self,
        key: &SecretKey,
        account: AccountId,
    ) -> Result<BTreeMap<AssetId, Amount>, Error> {
        Ok(Viewer::new(key, account).balances(&self.snapshot()?)?)
    }

    /// What an entry gives to an account and takes from it. One that is not in the ledger is
    /// verified before the key touches it.
    pub fn changes(
        &self,
        key: &SecretKey,
        account: AccountId,
        entry: &Entry,
    ) -> Result<BTreeMap<AssetId, Change>, Error> {
        let (now, viewer) = (self.snapshot()?, Viewer::new(key, account));
        Ok(match now.height_of(entry.id())? {
            Some(_) => viewer.changes(&now, entry)?,
            None => viewer.preview(&now, &review(&now, entry)?)?,
        })
    }

    /// Hands `each` the lines of an account's statement, in order, holding one entry at a time.
    pub fn history<E: From<Error>>(
        &self,
        key: &SecretKey,
        account: AccountId,
        mut each: impl FnMut(StatementLine) -> Result<(), E>,
    ) -> Result<(), E> {
        let (now, mut statement) = (self.snapshot()?, Viewer::new(key, account).statement());
        for summary in now.log(1) {
            let summary = summary.map_err(Error::from)?;
            if !summary.lanes.is_empty() && summary.accounts.contains(&account) {
                let entry = now.entry(summary.height).map_err(Error::from)?;
                let lines = statement.read(&now, &entry).map_err(Error::from)?;
                lines.into_iter().try_for_each(&mut each)?;
            }
            self.report(Progress::Entries { done: summary.height, total: now.head().height });
        }
        Ok(statement.finish(&now).map_err(Error::from)?)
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
        Ok(Wallet::open(&now, key)?.prove_claim(&now, &claim, nonce, height, &mut system_rng())?)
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
