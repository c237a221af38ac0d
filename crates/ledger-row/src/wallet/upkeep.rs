//! Ending a term, and carrying its money into the next.

use alloc::vec::Vec;

use pqtadl_ledger::{
    Draft, Entry, Error, Fingerprint, Holder, PacketDraft, PacketKind, ProvenKey, Reviewed,
    Succession, check, kit, limits::MAX_AUDITORS, outline,
};
use pqtadl_zkp_etl::Signature;
use pqtadl_zkp_row::CarryProof;
use rand_core::CryptoRng;

use super::{
    auditors::{expect_appointed, sign_close},
    reader::Reader,
    sound::FrozenSums,
};
use crate::{
    format::upkeep::{Carry, Close},
    refusal::Refusal,
    subject::CarrySubject,
    transcript,
};

/// A carry for each frozen column whose key is at hand, funded or not: carrying only the funded
/// ones would show which they are.
pub(super) fn carries(owner: &Reader<'_>, rng: &mut dyn CryptoRng) -> Result<Vec<Entry>, Error> {
    let (account, lineage, mut entries) = (owner.account.id, &owner.lineage, Vec::new());
    if !is_carry_due(owner) {
        return Ok(entries);
    }
    expect_appointed(owner)?;
    let sums = FrozenSums::read(owner)?;
    for (ended, lane) in lineage.uncarried() {
        let Some(key) = owner.owner_key(ended) else { continue };
        let (from, into) = (ended.member.term, lineage.present.member.term);
        let terms = kit::encode(&Carry { account, lane, from, into });
        let packet = PacketDraft::new(owner.head.ledger, PacketKind::Carry, &terms);
        let subject = CarrySubject::of(
            owner.ledger,
            owner.head.height,
            (account, &lineage.present.member),
            (ended, lane),
        )?;
        sums.expect_held(owner, (ended, lane), subject.statement().frozen, key)?;
        let (context, entropy) = (transcript::carry(packet.id()), key.entropy(rng));
        let (ciphertext, proof) = CarryProof::prove(&context, subject.statement(), key, &entropy)
            .map_err(Refusal::Prover)?;
        entries.push(packet.finish(&[Some((&ciphertext.to_wire(), proof.as_bytes()))], &[])?);
    }
    Ok(entries)
}

fn is_carry_due(owner: &Reader<'_>) -> bool {
    owner.lineage.uncarried().any(|(term, _)| owner.owner_key(term).is_some())
}

/// Refuses while a carry is due.
pub(super) fn expect_carried(owner: &Reader<'_>) -> Result<(), Error> {
    if is_carry_due(owner) {
        return Err(Error::UpkeepDue(owner.account.name.clone()));
    }
    Ok(())
}

/// A close that the owner has signed.
pub(super) fn close(owner: &Reader<'_>, succession: Succession<'_>) -> Result<Entry, Error> {
    match (succession.owner, succession.auditors) {
        (None, None) => return Err(Error::Empty("neither the key nor the auditors would change")),
        (_, Some(keys)) if keys.len() > MAX_AUDITORS => {
            return Err(Error::TooManyAuditors(keys.len()));
        }
        _ => {}
    }
    let close = Close {
        account: owner.account.id,
        term: owner.lineage.present.member.term,
        owner: succession.owner.map(ProvenKey::part),
        auditors: succession.auditors.map(|keys| keys.iter().map(ProvenKey::part).collect()),
    };
    let packet = PacketDraft::new(owner.head.ledger, PacketKind::Close, &kit::encode(&close));
    let signature = sign_close(owner.key, packet.id())?;
    let entry = packet.finish(&[Some((&[], signature.as_bytes())), None], &[])?;
    match check(owner.ledger, &entry) {
        Ok(()) | Err(Error::AwaitingOperator) => Ok(entry),
        Err(refusal) => Err(refusal),
    }
}

/// A close, with the operator's signature too.
pub(super) fn countersign(
    Holder { ledger, key }: Holder<'_>,
    proposal: &Reviewed,
    rng: &mut dyn CryptoRng,
) -> Result<Draft, Error> {
    proposal.recheck(ledger)?;
    let (head, entry) = (ledger.head()?, proposal.entry());
    let (close, signatures) = Close::of(entry)?;
    if head.operator != Fingerprint::of(key.public()) {
        return Err(Error::NotTheOperator);
    }
    if signatures.operator.is_some() {
        return Err(Error::NothingToApprove);
    }
    let signature = Signature::sign(&transcript::operator(entry.id()), key, &key.entropy(rng));
    let signature = signature.map_err(Error::Prover)?;
    let parts = [signatures.owner, signature.as_bytes()].map(|proof| Some((&[][..], proof)));
    let packet = PacketDraft::new(head.ledger, PacketKind::Close, &kit::encode(&close));
    Ok(Draft::new(packet.finish(&parts, &[])?, outline(ledger, entry)?.warnings))
}
