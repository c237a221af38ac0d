//! A party's side of a proposal: what it would give and get, and its approval.

use alloc::{collections::BTreeSet, vec::Vec};

use pqtadl_ledger::{
    Decoys, Draft, Error, Overrides, PacketDraft, PacketKind, Payments, Preview, Reviewed, Warning,
    get_account,
    kit::{self, expiry_at},
    limits::EXPIRY_STEP,
};
use rand_core::CryptoRng;

use super::{
    authorship,
    decoys::groups_vartime,
    envelope::open_vartime,
    fill::{expect_funds_vartime, fill, merge},
    paid::{asked_of_approver_vartime, catch_up_vartime, expect_unpaid_vartime},
    reader::Reader,
    showing::summary_vartime,
    upkeep::expect_carried,
};
use crate::{
    format::{leg::Shown, transaction::Transaction},
    refusal::Refusal,
    rules::admission::{Footing, awaited, expect_known, survey},
};

/// A proposal, as one party's envelope shows it.
struct Opened<'a> {
    transaction: Transaction<'a>,
    footings: Vec<Footing>,
    legs: Vec<Shown>,
}

impl<'a> Opened<'a> {
    /// `recall` gives the party's legs in a file that has no envelope for it.
    fn new(
        party: &Reader<'_>,
        proposal: &'a Reviewed,
        recall: impl FnOnce(&Transaction<'a>) -> Option<Vec<Shown>>,
    ) -> Result<Self, Error> {
        proposal.recheck(party.ledger)?;
        let transaction = Transaction::of(proposal.entry())?;
        let key = party.owner_key(&party.lineage.present).ok_or(Refusal::NoEnvelope)?;
        let legs = open_vartime(party.head, &transaction, party.account.id, key)?;
        let legs = legs.or_else(|| recall(&transaction)).ok_or(Refusal::NoEnvelope)?;
        Ok(Self { footings: survey(party.ledger, party.head, &transaction)?, transaction, legs })
    }

    fn preview_vartime(&self, party: &Reader<'_>, paid: &Payments) -> Result<Preview, Error> {
        let (terms, id) = (&self.transaction.terms, party.account.id);
        let mut preview = summary_vartime(id, &terms.rows, &self.legs, None);
        for reference in BTreeSet::from_iter(preview.transfers.iter().flat_map(|it| &it.reference))
        {
            let before = paid.list().iter().rfind(|it| it.reference.as_ref() == Some(reference));
            let warn = |height| Warning::SettledBefore { reference: reference.clone(), height };
            preview.warnings.extend(before.map(|payment| warn(payment.height)));
        }
        // The one step of slack is for an initiator whose ledger is ahead of this one.
        if terms.expiry > expiry_at(party.head.height) + EXPIRY_STEP {
            preview.warnings.push(Warning::LongExpiry(terms.expiry));
        }
        let only_stale = self.footings.iter().map(|footing| match footing {
            Footing::Stale(_) => footing.clone(),
            Footing::Unfilled | Footing::Fresh | Footing::Ahead(_) => Footing::Fresh,
        });
        for payer in awaited(&self.transaction, &Vec::from_iter(only_stale))? {
            if payer != id {
                preview
                    .warnings
                    .push(Warning::StaleApproval(get_account(party.ledger, payer)?.name));
            }
        }
        Ok(preview)
    }
}

pub(super) fn preview(
    party: &Reader<'_>,
    proposal: &Reviewed,
    paid: &Payments,
) -> Result<Preview, Error> {
    Opened::new(party, proposal, |file| authorship::recall_vartime(party, file))?
        .preview_vartime(party, paid)
}

/// Fills the owner's rows, or fills them again if one is stale, and touches no other.
pub(super) fn approve(
    owner: &Reader<'_>,
    proposal: &Reviewed,
    paid: &mut Payments,
    overrides: Overrides,
    rng: &mut dyn CryptoRng,
) -> Result<Draft, Error> {
    let opened = Opened::new(owner, proposal, |_| None)?;
    let Opened { transaction, footings, legs } = &opened;
    let terms = &transaction.terms;
    // An issuer's fill is all the consent that a change of supply needs.
    if terms.rows.iter().any(|row| row.supply.is_some()) {
        return Err(Refusal::SupplyInProposal.into());
    }
    let own = Vec::from_iter(legs.iter().filter(|it| it.leg.payer == owner.account.id.0).cloned());
    let own_footings = || own.iter().map(|shown| &footings[shown.place()]);
    if own_footings().all(|footing| *footing == Footing::Fresh) {
        return Err(Error::NothingToApprove);
    }
    for shown in &own {
        let usual = groups_vartime(owner.head, shown.moved(&terms.rows), &Decoys::Groups)?;
        let row = &terms.rows[shown.place()];
        // A row whose old fill has an unknown anchor has not been held against this ledger yet.
        expect_known(owner.ledger, owner.head, shown.place(), row)?;
        if !overrides.fewer_decoys && !usual.iter().all(|group| row.groups.contains(group)) {
            return Err(Error::FewerDecoys);
        }
    }

    // The file may be the account's own, and its ids may have been paid since in another way.
    catch_up_vartime(owner, paid, overrides)?;
    expect_unpaid_vartime(paid, &asked_of_approver_vartime(owner, terms, &own)?)?;
    expect_carried(owner)?;
    expect_funds_vartime(owner, &terms.rows, &own)?;

    let mut warnings = opened.preview_vartime(owner, paid)?.warnings;
    if own_footings().any(|footing| *footing != Footing::Unfilled) {
        warnings.push(Warning::ApprovedAgain);
    }
    let filled = fill(owner, transaction.id, &terms.rows, &own, paid, &owner.key.entropy(rng))?;
    let parts = transaction.fills.iter().map(|it| it.map(|(_, part)| (part.content, part.proof)));
    let packet = PacketDraft::new(owner.head.ledger, PacketKind::Transaction, &kit::encode(terms));
    Ok(Draft::new(packet.finish(&merge(parts.collect(), &filled), transaction.annex)?, warnings))
}
