//! For whom a wallet encrypts its balances again.
//!
//! A payer's com′ and a checkpoint hold what the wallet has decrypted from its column, and its auditors
//! can read them. A crafted column decrypts to a part of the key. So a node that could also name the
//! auditors would read the key, and the wallet takes them from an entry that the operator signed.
//! The account's number is only the node's word, so that entry must also name or prove the wallet's key.

use pqtadl_zkp_etl::{EquivalenceProof, PublicKey, SecretKey};

use super::Wallet;
use crate::{
    Account, Archive, ColumnId, Content, Decoded, Digest, Entry, Error, Fingerprint, codec,
    context::{self, Context},
    get_account,
    membership::evidence::{admits, operator_signed},
    paper::column::intact_column,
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
        if !account.auditors.is_empty() && !is_appointed(ledger, &account, key.public())? {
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

/// Whether the entry that gave `account` its auditors is the `owner`'s, and bears the operator's signature.
fn is_appointed(ledger: &dyn Archive, account: &Account, owner: &PublicKey) -> Result<bool, Error> {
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
        || (changes_auditors(ledger, &entry, account)?
            && is_proved_by(ledger, &entry, since, owner)?))
}

/// Whether `owner` proved the first lane of `entry`, which is a checkpoint at `height`. Whatever column
/// the node shows, that proof takes the secret key, and is bound to the entry's id.
fn is_proved_by(
    ledger: &dyn Archive,
    entry: &Entry,
    height: u64,
    owner: &PublicKey,
) -> Result<bool, Error> {
    let Decoded::Checkpoint(body, proofs) = entry.decoded() else { return Ok(false) };
    let mut lanes = body.lanes.iter().zip(body.recommitments.iter()).zip(proofs.lanes.iter());
    let Some(((&lane, recommitment), proofs)) = lanes.next() else { return Ok(false) };
    let id = ColumnId { account: body.account, lane };
    let before = intact_column(ledger.column_at(id, height.saturating_sub(1))?, id, 0)?.sum;
    let (context, after) = (Context::new(entry.id()).cell(id), recommitment.commitment()?);
    let proof = EquivalenceProof::from_bytes(proofs.equivalence.0.into());
    Ok(proof.verify(&context, owner, &before, &after).is_ok())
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
