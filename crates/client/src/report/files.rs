//! What leaves a wallet as a file: keys, proposals, receipts and proofs of claims.

use pqtadl_ledger::{
    Attestation, Draft, Entry, EntryId, Fingerprint, Receipted, SecretKey, outline,
};
use serde::Serialize;

use super::batch::{FileTotals, LeftOut};
use super::entry::{Effect, Leg};
use super::record::Place;
use super::sentences;
use crate::key_file::{Identity, KeyPair};
use crate::payment_file::PaymentFile;
use crate::{Approval, Client, Error, ReceiptFile};

/// The two files of a new key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KeyFiles {
    /// The path of the secret one.
    #[serde(rename = "key")]
    pub secret: String,
    /// The path of the public one.
    #[serde(rename = "pub")]
    pub public: String,
    /// The key's fingerprint.
    pub fingerprint: Fingerprint,
}

impl From<&KeyPair> for KeyFiles {
    fn from(pair: &KeyPair) -> Self {
        let [secret, public] =
            [&pair.secret_path, &pair.public_path].map(|path| path.to_string_lossy().into_owned());
        Self { secret, public, fingerprint: pair.fingerprint }
    }
}

/// What a public key's file holds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KeyIdentity {
    /// `key` for a member's, or `node key`.
    pub kind: &'static str,
    /// The digits to compare with the key's owner.
    pub fingerprint: String,
}

impl From<&Identity> for KeyIdentity {
    fn from(identity: &Identity) -> Self {
        let kind = if matches!(identity, Identity::Node(_)) { "node key" } else { "key" };
        Self { kind, fingerprint: identity.to_string() }
    }
}

/// An entry that is not submitted.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Proposal {
    /// Its id.
    pub id: EntryId,
    /// Its length.
    pub bytes: u64,
    /// Whose approval it lacks: accounts by name, or `the operator`.
    pub waiting_for: Vec<String>,
    /// The last height at which it can land.
    pub expiry: Option<u64>,
    /// The lines that are not in it, if it was made from a payment file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left_out: Option<Vec<LeftOut>>,
    /// The totals and the ignored columns of that file.
    #[serde(flatten)]
    pub source: Option<FileTotals>,
    /// What a payer has just approved.
    #[serde(flatten)]
    pub effect: Option<Effect>,
    /// What its maker or its approver should know.
    pub warnings: Vec<String>,
    /// The entry itself.
    #[serde(skip)]
    pub entry: Entry,
}

impl Proposal {
    /// The report of an entry that is no transaction, such as a change of auditors.
    pub fn of(client: &Client, entry: Entry) -> Result<Self, Error> {
        let outline = outline(&client.snapshot()?, &entry)?;
        Ok(Self {
            id: entry.id(),
            bytes: entry.as_bytes().len() as u64,
            waiting_for: client.waiting_for(&entry)?,
            expiry: outline.expiry,
            left_out: None,
            source: None,
            effect: None,
            warnings: sentences(outline.warnings),
            entry,
        })
    }

    /// The report of a transaction, and of the payment `file` that it was made from, if any.
    pub fn drafted(
        client: &Client,
        draft: Draft,
        file: Option<&PaymentFile>,
    ) -> Result<Self, Error> {
        let mut warnings = sentences(file.iter().flat_map(|file| file.warnings()));
        warnings.extend(sentences(draft.warnings));
        let (left_out, source) = (file.map(LeftOut::list), file.map(FileTotals::of));
        Ok(Self { left_out, source, warnings, ..Self::of(client, draft.entry)? })
    }

    /// The report of an approval.
    pub fn approved(client: &Client, approval: Approval) -> Result<Self, Error> {
        let Approval { entry, reading, warnings } = approval;
        let effect = reading.map(|it| Effect::of(&client.snapshot()?, &it)).transpose()?;
        Ok(Self { effect, warnings: sentences(warnings), ..Self::of(client, entry)? })
    }
}

/// A new key, and the entry that gives it the account.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Rotation {
    /// The entry, which waits for the operator.
    #[serde(flatten)]
    pub proposal: Proposal,
    /// The new key's files.
    #[serde(flatten)]
    pub files: KeyFiles,
}

impl Rotation {
    /// The report of a [change of key](Client::rotate_key).
    pub fn of(client: &Client, rotation: crate::Rotation) -> Result<Self, Error> {
        let files = KeyFiles::from(&rotation.files);
        Ok(Self { proposal: Proposal::of(client, rotation.entry)?, files })
    }
}

/// What a receipt shows to whoever gets it. Its transaction may have other legs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Receipt {
    /// The transaction.
    #[serde(flatten)]
    pub place: Place,
    /// The payments that it proves.
    pub legs: Vec<Leg>,
    /// The receipt's length, if it has just been made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<usize>,
    /// What its reader should know.
    pub warnings: Vec<String>,
}

impl Receipt {
    /// The report of a receipt that has been [checked](Client::check_receipt).
    pub fn checked(client: &Client, shown: &Receipted) -> Result<Self, Error> {
        let legs = Leg::list(&client.snapshot()?, &shown.transfers)?;
        let warnings = sentences(&shown.warnings);
        Ok(Self { place: shown.entry.into(), legs, bytes: None, warnings })
    }

    /// The report of a receipt that has been [made](Client::make_receipt).
    pub fn made(client: &Client, file: &ReceiptFile) -> Result<Self, Error> {
        Ok(Self { bytes: Some(file.bytes.len()), ..Self::checked(client, &file.shows)? })
    }
}

/// The proof of a claim.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ClaimProof {
    /// The claim.
    pub claim: String,
    /// The height at which it holds.
    pub height: u64,
    /// The proof's length.
    pub bytes: u64,
    /// The proof itself.
    #[serde(skip)]
    pub proof: Attestation,
}

impl ClaimProof {
    /// [Proves](Client::prove_claim) a claim.
    pub fn make(
        client: &Client,
        key: &SecretKey,
        claim: &str,
        nonce: &str,
        height: Option<u64>,
    ) -> Result<Self, Error> {
        let (claim, height) = (claim.trim(), height.unwrap_or(client.snapshot()?.head().height));
        let proof = client.prove_claim(key, claim, nonce, Some(height))?;
        Ok(Self { claim: claim.into(), height, bytes: proof.as_bytes().len() as u64, proof })
    }
}
