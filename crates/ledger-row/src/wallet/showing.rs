//! Showing one thing: a transaction to its party, a payment to anyone, or a claim to its checker.

use alloc::vec::Vec;

use pqtadl_ledger::{
    AccountId, Attestation, Change, ClaimError, EntryId, Error, Fingerprint, Holder, Item, Name,
    Preview, Question, Warning, exhaustive::Purpose, kit::List,
};
use pqtadl_zkp_row::ClaimProof;
use rand_core::CryptoRng;

use super::reader::{Reader, gain_vartime};
use crate::{
    format::{
        kind_of,
        leg::{ReceiptFile, Shown, showing_order},
        transaction::{RowTerms, Transaction},
    },
    refusal::Refusal,
    subject::ClaimSubject,
};

/// Whether a leg is more than a step of its payer's serial.
fn is_payment(shown: &Shown, rows: &[RowTerms<'_>]) -> bool {
    shown.leg.payer != shown.leg.payee || rows[shown.place()].supply.is_some()
}

/// What `legs` give to `account` and take from it.
pub(super) fn summary_vartime(
    account: AccountId,
    rows: &[RowTerms<'_>],
    legs: &[Shown],
    height: Option<u64>,
) -> Preview {
    let mut preview = Preview::default();
    for shown in legs.iter().filter(|shown| is_payment(shown, rows)) {
        let transfer = shown.transfer(rows, height, &mut preview.warnings);
        let change = preview.changes.entry(transfer.leg.asset).or_insert(Change(0));
        change.0 += gain_vartime(account, transfer.leg, transfer.supply.0);
        preview.transfers.push(transfer);
    }
    preview.transfers.sort_by_key(|transfer| showing_order(&transfer.leg));
    preview.changes.retain(|_, change| change.0 != 0);
    preview
}

/// Hands `show` the rows of the ledger's entry at `height`, and the account's legs in them. An entry
/// that is no transaction, or came before the account, has none.
fn with_legs<T>(
    reader: &Reader<'_>,
    height: u64,
    show: impl FnOnce(&[RowTerms<'_>], Vec<Shown>) -> T,
) -> Result<T, Error> {
    let entry = reader.ledger.entry_at(height)?;
    let term = match kind_of(&entry) {
        Ok(Purpose::Transaction) => reader.lineage.during(height),
        Ok(Purpose::Close | Purpose::Carry) | Err(_) => None,
    };
    let Some(term) = term else { return Ok(show(&[], Vec::new())) };
    let (transaction, key) = (Transaction::of(&entry)?, reader.key_for(term));
    let legs =
        reader.legs_vartime(height, &transaction, key.ok_or_else(|| reader.not_a_reader())?)?;
    let (rows, assets) = (&transaction.terms.rows, reader.ledger.head_at(height)?.assets);
    let legs = legs.into_iter().map(|read| read.shown);
    Ok(show(rows, legs.filter(|shown| shown.moved(rows).asset.0 < assets).collect()))
}

pub(super) fn changes(reader: &Reader<'_>, height: u64) -> Result<Preview, Error> {
    with_legs(reader, height, |rows, legs| {
        summary_vartime(reader.account.id, rows, &legs, Some(height))
    })
}

/// The payments of one landed transaction in which the key's account pays or is paid.
struct OwnPayments {
    account: Name,
    height: u64,
    /// A receipt for those whose seals open.
    receipt: ReceiptFile,
    /// The places of the others.
    unsealed: Vec<usize>,
}

impl OwnPayments {
    /// A retired key can still show what it paid and was paid.
    fn of(holder: Holder<'_>, id: EntryId) -> Result<Self, Error> {
        let account = holder.ledger.account_owned_by(Fingerprint::of(holder.key.public()))?;
        let reader = Reader::of(holder, account.ok_or(Error::NotAMember)?.id)?;
        let height = holder.ledger.height_of(id)?.ok_or(Refusal::NotInLedger)?;
        let (legs, unsealed): (Vec<_>, Vec<_>) = with_legs(&reader, height, |rows, legs| {
            let payments = legs.into_iter().filter(|shown| is_payment(shown, rows));
            payments.partition(|shown| shown.is_sealed_in(rows))
        })?;
        let receipt = ReceiptFile { ledger: reader.head.ledger, transaction: id, legs: List(legs) };
        let unsealed = unsealed.iter().map(Shown::place).collect();
        Ok(Self { account: reader.account.name, height, receipt, unsealed })
    }
}

pub(super) fn receipt(holder: Holder<'_>, id: EntryId) -> Result<(Vec<u8>, Vec<Warning>), Error> {
    let OwnPayments { account, receipt, unsealed, .. } = OwnPayments::of(holder, id)?;
    if receipt.legs.is_empty() {
        return Err(match unsealed.first() {
            Some(place) => Refusal::NoReceipt(*place).into(),
            None => Refusal::NoLeg(account).into(),
        });
    }
    Ok((receipt.to_bytes(), unsealed.into_iter().map(|row| Warning::NoReceipt { row }).collect()))
}

/// Each leg has a key of its own, so a receipt for some tells nothing of the rest.
pub(super) fn receipt_of_items(
    holder: Holder<'_>,
    id: EntryId,
    items: &[Item],
) -> Result<Vec<u8>, Error> {
    let OwnPayments { height, mut receipt, unsealed, .. } = OwnPayments::of(holder, id)?;
    if items.is_empty() {
        return Err(Error::Empty("the receipt would show no item"));
    }
    let item_of = |place| Item::new(height, place);
    for item in items {
        if unsealed.iter().any(|place| item_of(*place) == *item) {
            return Err(Refusal::NoReceipt(item.row).into());
        }
        if !receipt.legs.iter().any(|shown| item_of(shown.place()) == *item) {
            return Err(Refusal::NoSuchItem(*item).into());
        }
    }
    receipt.legs.0.retain(|shown| items.contains(&item_of(shown.place())));
    Ok(receipt.to_bytes())
}

/// The proof is by the key that owned the account at the claim's height.
pub(super) fn claim(
    owner: &Reader<'_>,
    question: &Question,
    rng: &mut dyn CryptoRng,
) -> Result<Attestation, Error> {
    if question.account.id != owner.account.id {
        return Err(Error::NotAReader(question.account.name.clone()));
    }
    let subject = ClaimSubject::of(owner.ledger, question)?;
    let term = owner.lineage.during(question.height + 1);
    let key = term.and_then(|term| owner.owner_key(term)).ok_or_else(|| owner.not_a_reader())?;
    let (context, entropy) = (question.transcript(), key.entropy(rng));
    match subject.with(|band| ClaimProof::prove(&context, band, key, &entropy)) {
        Ok(proof) => Ok(question.answered_by(proof.as_bytes())),
        Err(pqtadl_zkp_row::Error::FalseClaim) => Err(ClaimError::False(question.height).into()),
        Err(other) => Err(Refusal::Prover(other).into()),
    }
}
