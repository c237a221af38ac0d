//! The rules for a genesis, and for the accounts, assets and notices that the operator signs.

use alloc::{vec, vec::Vec};

use pqtadl_zkp_etl::{PublicKey, Signature};

use super::{
    content::MembershipEntry,
    notices::{notice_records, notices},
};
use crate::{
    Account, AccountId, Amount, Asset, AssetId, Decoded, Digest, Effects, Entry, Error,
    Fingerprint, Footprint, Head, ProofKind, Proven, Resource, Scheme, View,
    codec::Bytes,
    context::Context,
    model::{
        directory::{get_account, get_key},
        key::KeyPart,
    },
    parallel,
};

/// Checks a genesis, and gives the first state of its ledger. `scheme` must be the one it names.
pub fn verify_genesis(scheme: Scheme, entry: &Entry) -> Result<Effects, Error> {
    let Decoded::Genesis(body) = entry.decoded() else { return Err(Error::MisplacedGenesis) };
    if body.scheme.as_str() != scheme.name() {
        return Err(Error::UnknownScheme(body.scheme));
    }
    let key = body.operator.verify()?;
    let before = Head {
        ledger: entry.id(),
        scheme,
        operator: Fingerprint::of(&key),
        height: 0,
        accounts: 0,
        assets: 0,
        state: Digest([0; 32]),
    };
    Ok(Effects::new(before, entry.id(), vec![key], Vec::new()))
}

/// Checks every rule but the proofs, and gives the head that the entry would follow.
pub(crate) fn check(view: &dyn View, entry: MembershipEntry<'_>) -> Result<Head, Error> {
    let head = view.head()?;
    match entry {
        MembershipEntry::Account(new) => {
            expect_next(new.counter, head.membership())?;
            if let Some(other) = view.account_named(&new.name)? {
                return Err(Error::AccountExists(other.name));
            }
            if let Some(other) = view.account_owned_by(new.owner)? {
                return Err(Error::OwnerExists(other.name));
            }
            expect_distinct_keys(new.owner, &new.auditors)?;
        }
        MembershipEntry::Asset(new) => {
            expect_next(new.counter, head.membership())?;
            if let Some(other) = view.asset_named(&new.name)? {
                return Err(Error::AssetExists(other.name));
            }
            get_account(view, new.issuer).map(drop)?;
        }
        MembershipEntry::Notice(notice) => expect_next(notice.number, notices(view)?)?,
        MembershipEntry::Genesis => return Err(Error::MisplacedGenesis),
    }
    Ok(head)
}

fn membership_entry(entry: &Entry) -> Result<MembershipEntry<'_>, Error> {
    MembershipEntry::of(entry).ok_or(Error::OtherScheme)
}

fn expect_next(made_for: u64, next: u64) -> Result<(), Error> {
    if made_for != next {
        return Err(Error::Superseded);
    }
    Ok(())
}

pub(crate) fn has_lapsed(view: &dyn View, entry: MembershipEntry<'_>) -> Result<bool, Error> {
    Ok(match entry {
        MembershipEntry::Account(new) => view.head()?.membership() > new.counter,
        MembershipEntry::Asset(new) => view.head()?.membership() > new.counter,
        MembershipEntry::Notice(notice) => notices(view)? > notice.number,
        MembershipEntry::Genesis => false,
    })
}

/// Refuses an auditor's key that is given twice, or is the owner's.
pub fn expect_distinct_keys(owner: Fingerprint, auditors: &[Fingerprint]) -> Result<(), Error> {
    if auditors.iter().enumerate().any(|(i, key)| *key == owner || auditors[..i].contains(key)) {
        return Err(Error::RepeatedKey);
    }
    Ok(())
}

pub(crate) fn verify_operator(
    view: &dyn View,
    entry: &Entry,
    signature: Bytes<'_>,
) -> Result<(), Error> {
    verify_signature(&get_key(view, view.head()?.operator)?, entry, signature.0)
}

/// Checks a signature that `key` made as the operator.
pub(super) fn verify_signature(
    key: &PublicKey,
    entry: &Entry,
    signature: &[u8],
) -> Result<(), Error> {
    Signature::from_bytes(signature.into())
        .verify(&Context::new(entry.id()).operator(), key)
        .map_err(ProofKind::Operator.failed())
}

pub(crate) fn verify_keys(keys: &[KeyPart<'_>]) -> Result<Vec<PublicKey>, Error> {
    parallel::try_map(keys.len(), |index| keys[index].verify())
}

/// An entry that the operator has signed. The ledger's id fixes the operator, so the signature
/// holds in any state.
#[derive(Debug)]
pub(crate) struct SignedByOperator {
    keys: Vec<PublicKey>,
    /// The number that a new account would take.
    account: AccountId,
}

impl SignedByOperator {
    pub(crate) fn verify(view: &dyn View, entry: &Entry) -> Result<Self, Error> {
        let account = AccountId(check(view, membership_entry(entry)?)?.accounts);
        let (signature, keys) = match entry.decoded() {
            Decoded::Account(body, it) => (it, [&[body.owner], &*body.auditors].concat()),
            Decoded::Asset(_, signature) | Decoded::Notice(_, signature) => (signature, vec![]),
            Decoded::Genesis(_) => return Err(Error::MisplacedGenesis),
            Decoded::Transaction(..) | Decoded::Checkpoint(..) | Decoded::Packet(..) => {
                return Err(Error::OtherScheme);
            }
        };
        verify_operator(view, entry, signature)?;
        Ok(Self { keys: verify_keys(&keys)?, account })
    }
}

impl Proven for SignedByOperator {
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        check(view, membership_entry(entry)?).map(drop)
    }

    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error> {
        let content = membership_entry(entry)?;
        let head = check(view, content)?;
        let mut effects = Effects::new(head, entry.id(), self.keys.clone(), Vec::new());
        match content {
            MembershipEntry::Account(new) => {
                let id = AccountId(head.accounts);
                let (name, auditors) = (new.name.clone(), new.auditors.clone());
                let account = Account { id, name, owner: new.owner, auditors };
                effects.head.accounts += 1;
                head.scheme.rules().enrol(view, &account, &mut effects)?;
                effects.accounts.push(account);
            }
            MembershipEntry::Asset(new) => {
                let (id, name, supply) = (AssetId(head.assets), new.name.clone(), Amount(0));
                let (decimals, issuer) = (new.decimals, new.issuer);
                effects.assets.push(Asset { id, name, decimals, issuer, supply });
                effects.head.assets += 1;
            }
            MembershipEntry::Notice(it) => {
                effects.records = notice_records(it.number, effects.head.height)
            }
            MembershipEntry::Genesis => return Err(Error::MisplacedGenesis),
        }
        Ok(effects)
    }

    fn footprint(&self, entry: &Entry) -> Footprint {
        let joins = matches!(MembershipEntry::of(entry), Some(MembershipEntry::Account(_)));
        let account = joins.then_some(Resource::Account(self.account));
        Footprint::new([], entry.resources().into_iter().chain(account))
    }
}
