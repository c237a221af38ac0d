//! For whom a wallet encrypts its balances again.
//!
//! A payer's com′ and a checkpoint hold what the wallet has decrypted from its column, and its auditors
//! can read them. A crafted column decrypts to a part of the key. So a node that could also name the
//! auditors would read the key, and the wallet takes them from an entry that the operator signed.

use pqtadl_zkp_etl::SecretKey;

use super::Wallet;
use crate::{
    Account, Archive, Content, Decoded, Digest, Entry, Error, Fingerprint, codec, context,
    get_account,
    membership::evidence::{admits, operator_signed},
};

impl<'k> Wallet<'k> {
    /// The wallet of the account that `key` owns. It encrypts its balances only for auditors whose
    /// appointment `ledger` can show.
    pub(super) fn open_with_proven_auditors(
        ledger: &dyn Archive,
        key: &'k SecretKey,
    ) -> Result<Self, Error> {
        let wallet = Self::open(ledger, key)?;
        let owner = Fingerprint::of(key.public());
        let account = Account { id: wallet.account, owner, ..get_account(ledger, wallet.account)? };
        if !account.auditors.is_empty() && !is_appointed(ledger, &account)? {
            return Err(Error::UnprovenAuditors(account.name));
        }
        Ok(Self { readers: Some(readers_of(&account)), ..wallet })
    }

    /// Refuses a record of the account that names other readers than those that were proven. A node
    /// need not give the same answer twice.
    pub(super) fn expect_proven_readers(&self, account: &Account) -> Result<(), Error> {
        if self.readers.is_some_and(|proven| proven != readers_of(account)) {
            return Err(Error::UnprovenAuditors(account.name.clone()));
        }
        Ok(())
    }
}

fn readers_of(account: &Account) -> Digest {
    context::plain(&codec::encode(&(account.owner, &account.auditors)))
}

/// Whether the entry that gave `account` its auditors bears the operator's signature.
fn is_appointed(ledger: &dyn Archive, account: &Account) -> Result<bool, Error> {
    // The account had other auditors, or had not joined, at `before`. It has these at `since`.
    let (mut before, mut since) = (0, ledger.head()?.height);
    while since > before + 1 {
        let middle = before + (since - before) / 2;
        match ledger.account_at(account.id, middle)? {
            Some(then) if then.auditors == account.auditors => since = middle,
            _ => before = middle,
        }
    }
    let entry = ledger.entry_with_proofs(since)?;
    Ok(admits(ledger, &entry, account.owner, &account.auditors)?
        || changes_auditors(ledger, &entry, account)?)
}

/// Whether `entry` is a checkpoint that gives `account` its auditors, and that the operator signed.
fn changes_auditors(ledger: &dyn Archive, entry: &Entry, account: &Account) -> Result<bool, Error> {
    let (Content::Checkpoint(change), Decoded::Checkpoint(_, proofs)) =
        (entry.content(), entry.decoded())
    else {
        return Ok(false);
    };
    let names_them =
        change.account == account.id && change.auditors.as_ref() == Some(&account.auditors);
    let Some(signature) = proofs.signature else { return Ok(false) };
    Ok(names_them && operator_signed(ledger, entry, signature.0)?)
}
