//! The operator's side: it founds a ledger, and signs who and what is in it.

use pqtadl_zkp_etl::{SecretKey, Signature};
use rand_core::CryptoRng;

use super::{
    notices::notices,
    wire::{AccountBody, AssetBody, GenesisBody, NoticeBody},
};
use crate::{
    AccountId, Body, Decimals, Entry, EntryId, Error, Fingerprint, Head, Name, ProvenKey, Scheme,
    Unproved, View, check,
    codec::{Bytes, List},
    context::Context,
    limits::MAX_AUDITORS,
    model::key::KeyPart,
};

/// Makes the entries that need the operator's key. It cannot move a balance. It reads
/// only the accounts that it audits, but it names each account's first auditors, and may name itself.
///
/// ```
#[doc = crate::example::two_banks!()]
/// // A new bank hands over its public key, with the proof that it is well formed.
/// let cedar = ProvenKey::new(&SecretKey::generate(rng), rng)?;
///
/// let operator = Operator::new(&operator_key);
/// ledger.submit(&operator.add_account(&ledger, "Cedar".parse()?, &cedar, &[], rng)?)?;
/// let issuer = find_account(&ledger, &"cedar".parse()?)?.id;
/// ledger.submit(&operator.add_asset(&ledger, "EUR".parse()?, Decimals::new(2)?, issuer, rng)?)?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Operator<'k> {
    key: &'k SecretKey,
}

impl<'k> Operator<'k> {
    /// The operator that holds `key`.
    pub fn new(key: &'k SecretKey) -> Self {
        Self { key }
    }

    /// The genesis of a new ledger. Its random nonce gives the ledger an id of its own.
    pub fn genesis(
        &self,
        scheme: Scheme,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let mut nonce = [0; 32];
        rng.fill_bytes(&mut nonce);
        let key = ProvenKey::new(self.key, rng)?;
        let body = GenesisBody { nonce, scheme: Name::new(scheme.name())?, operator: key.part() };
        Unproved::new(&Body::Genesis(body)).with(&())
    }

    /// The entry that admits an account.
    pub fn add_account(
        &self,
        view: &dyn View,
        name: Name,
        owner: &ProvenKey,
        auditors: &[ProvenKey],
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let head = self.head(view)?;
        let (ledger, counter) = (head.ledger, head.membership());
        let (owner, auditors) = (owner.part(), auditor_parts(auditors)?);
        let body = Body::Account(AccountBody { ledger, counter, name, owner, auditors });
        self.admit(view, Unproved::new(&body), rng)
    }

    /// The entry that registers an asset, with a supply of zero.
    pub fn add_asset(
        &self,
        view: &dyn View,
        name: Name,
        decimals: Decimals,
        issuer: AccountId,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let head = self.head(view)?;
        let (ledger, counter) = (head.ledger, head.membership());
        let body = Body::Asset(AssetBody { ledger, counter, name, decimals, issuer });
        self.admit(view, Unproved::new(&body), rng)
    }

    /// The entry that records `bytes` as the next [`Notice`](crate::Notice).
    pub fn notice(
        &self,
        view: &dyn View,
        bytes: &[u8],
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let (ledger, number) = (self.head(view)?.ledger, notices(view)?);
        let body = Body::Notice(NoticeBody { ledger, number, bytes: Bytes(bytes) });
        self.admit(view, Unproved::new(&body), rng)
    }

    /// The head of a ledger that this key operates.
    pub(crate) fn head(&self, view: &dyn View) -> Result<Head, Error> {
        let head = view.head()?;
        if head.operator != Fingerprint::of(self.key.public()) {
            return Err(Error::NotTheOperator);
        }
        Ok(head)
    }

    fn admit(
        &self,
        view: &dyn View,
        unproved: Unproved,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let signature = self.sign(unproved.id, rng)?;
        let entry = unproved.with(&Bytes(signature.as_bytes()))?;
        check(view, &entry)?;
        Ok(entry)
    }

    pub(crate) fn sign(
        &self,
        id: EntryId,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Signature, Error> {
        Signature::sign(&Context::new(id).operator(), self.key, &self.key.entropy(rng))
            .map_err(Error::Prover)
    }
}

pub(crate) fn auditor_parts(keys: &[ProvenKey]) -> Result<List<KeyPart<'_>, MAX_AUDITORS>, Error> {
    if keys.len() > MAX_AUDITORS {
        return Err(Error::TooManyAuditors(keys.len()));
    }
    Ok(keys.iter().map(ProvenKey::part).collect())
}
