//! The initiator's work: it writes the terms of all the rows, and fills its own.

use alloc::{collections::BTreeSet, vec, vec::Vec};

use pqtadl_ledger::{
    Decoys, Draft, Entry, Error, Lane, Overrides, PacketDraft, PacketKind, Payments, Request,
    kit::{self, Bytes, List, expiry_at, supply_change},
};
use pqtadl_zkp_row::{Entropy, LegKey, Seal};
use rand_core::{CryptoRng, Rng};
use zeroize::Zeroizing;

use super::{
    authorship::{envelope_seed, leg_key},
    decoys::{Room, groups_vartime},
    envelope::{annex, contents_vartime},
    fill::{expect_funds_vartime, fill, merge},
    paid::{catch_up_vartime, expect_unpaid_vartime},
    plan::{Planned, settle_vartime, shuffle_vartime},
    reader::Reader,
    tag::Tags,
    upkeep::expect_carried,
};
use crate::{
    format::{
        annex::nonce_of,
        leg::Shown,
        memo::Memo,
        transaction::{RowTerms, TransactionTerms},
    },
    layout::{asset_at, lane_of},
    transcript,
};

/// The lanes in one part of a checkpoint. That many rows fit whatever their auditors.
const CHECKPOINT_LANES: u32 = 128;

/// How a transaction is to be written.
struct DraftOptions<'a> {
    decoys: &'a Decoys,
    expiry: u64,
    as_proposal: bool,
}

pub(super) fn draft(
    owner: &Reader<'_>,
    request: &Request,
    paid: &mut Payments,
    rng: &mut dyn CryptoRng,
) -> Result<Draft, Error> {
    let (id, height) = (owner.account.id, owner.head.height);
    let rows = request.instructions.iter().map(|it| Planned::new_vartime(id, it));
    let rows: Vec<_> = rows.collect::<Result<_, _>>()?;
    catch_up_vartime(owner, paid, request.overrides)?;
    expect_unpaid_vartime(paid, &Vec::from_iter(rows.iter().filter_map(|row| row.asked)))?;
    expect_carried(owner)?;
    for row in &rows {
        // Netting must not hide a party or an asset that does not exist.
        groups_vartime(owner.head, row.leg, &request.decoys)?;
        row.supply.map_or(Ok(()), |supply| supply_change(owner.ledger, id, supply))?;
    }
    let expiry = match request.expires_in {
        Some(0) => return Err(Error::Empty("a proposal that lasts for no entry could never land")),
        Some(entries) => height.saturating_add(entries),
        None => expiry_at(height),
    };
    let options =
        DraftOptions { decoys: &request.decoys, expiry, as_proposal: request.as_proposal };
    Ok(Draft::new(transact(owner, settle_vartime(id, rows)?, options, paid, rng)?, Vec::new()))
}

/// One part of a checkpoint: the account pays itself 0 in each lane. That uses the nullifiers of all
/// its approvals.
pub(super) fn withdrawal(
    owner: &Reader<'_>,
    part: u32,
    rng: &mut dyn CryptoRng,
) -> Result<Option<Entry>, Error> {
    if owner.head.lanes() == 0 {
        return Err(Error::Empty("the ledger has no assets yet"));
    }
    let first = part.saturating_mul(CHECKPOINT_LANES);
    let lanes = first..first.saturating_add(CHECKPOINT_LANES).min(owner.head.lanes());
    let rows =
        Vec::from_iter(lanes.map(|it| Planned::idle(owner.account.id, asset_at(Lane(it), 0))));
    let expiry = expiry_at(owner.head.height);
    let options = DraftOptions { decoys: &Decoys::Groups, expiry, as_proposal: false };
    if rows.is_empty() {
        return Ok(None);
    }
    // No id is at stake, so earlier keys may be missing. The serials must be checked all the same.
    let (paid, mut overrides) = (&mut Payments::default(), Overrides::default());
    overrides.missing_keys = true;
    catch_up_vartime(owner, paid, overrides)?;
    transact(owner, rows, options, paid, rng).map(Some)
}

fn transact(
    owner: &Reader<'_>,
    mut planned: Vec<Planned>,
    DraftOptions { decoys, expiry, as_proposal }: DraftOptions<'_>,
    paid: &Payments,
    rng: &mut dyn CryptoRng,
) -> Result<Entry, Error> {
    let id = owner.account.id;
    let entropy = &entropy_for(owner, &planned, (expiry, decoys, as_proposal), rng);
    let rng = &mut entropy.stream(&transcript::draft(owner.head.state), "terms");
    let others_pay = planned.iter().any(|row| row.leg.from != id);
    if others_pay {
        shuffle_vartime(&mut planned, rng);
    }
    let has_envelopes = as_proposal || others_pay;
    let parties = BTreeSet::from_iter(planned.iter().flat_map(|row| [row.leg.from, row.leg.to]));
    let mut room =
        Room::new(owner.ledger, owner.head, if has_envelopes { parties.len() } else { 0 });
    let groups = planned.iter().map(|row| room.take(row.leg, decoys));
    let groups: Vec<_> = groups.collect::<Result<_, _>>()?;
    room.check()?;

    let mut nonce = [0; 32];
    rng.fill_bytes(&mut nonce);
    let legs = Vec::from_iter(planned.iter().enumerate().map(|(place, row)| {
        // A proposal's nonce is made from its legs, so their keys cannot be made from it.
        let key =
            if has_envelopes { LegKey::generate(rng) } else { leg_key(owner.key, nonce, place) };
        Shown::of(place, row.leg, key)
    }));
    let seals = kit::try_map(legs.len(), |place| Ok(Seal::of(&legs[place].leg).to_bytes()))?;
    let rows = planned.iter().zip(groups).zip(&seals).map(|((row, groups), seal)| RowTerms {
        lane: lane_of(row.leg.asset),
        groups: List(groups),
        seal: Bytes(seal),
        supply: row.supply,
        memo: Bytes(&[]),
    });
    let mut terms = TransactionTerms { expiry, nonce, rows: rows.collect() };
    let contents = if has_envelopes { contents_vartime(&legs) } else { Vec::new() };
    if has_envelopes {
        terms.nonce = nonce_of(contents.iter().map(|(label, _)| label));
    }

    let tags = Tags::new(owner.head.ledger, &terms);
    let memos = Vec::from_iter(planned.iter().enumerate().map(|(place, row)| {
        let tag = tags.write(owner.key, place, row.asked);
        Memo::write(&legs[place].leg.key, &seals[place], &tag, &row.note)
    }));
    terms.rows.0.iter_mut().zip(&memos).for_each(|(row, memo)| row.memo = Bytes(memo));
    let packet = PacketDraft::new(owner.head.ledger, PacketKind::Transaction, &kit::encode(&terms));

    let own = Vec::from_iter(legs.iter().filter(|it| it.leg.payer == id.0).cloned());
    expect_funds_vartime(owner, &terms.rows, &own)?;
    let filled = fill(owner, packet.id(), &terms.rows, &own, paid, entropy)?;
    let seed_for = |party| envelope_seed(owner.key, packet.id(), party);
    let annex = annex(owner.ledger, packet.id(), &contents, seed_for)?;
    packet.finish(&merge(vec![None; legs.len()], &filled), &annex)
}

/// The entropy of a draft. It hashes all that the terms depend on, so a failed generator never
/// repeats a key for other terms.
fn entropy_for(
    owner: &Reader<'_>,
    planned: &[Planned],
    (expiry, decoys, as_proposal): (u64, &Decoys, bool),
    rng: &mut dyn CryptoRng,
) -> Entropy {
    let mut entropy = owner.key.entropy(rng);
    let others = if let Decoys::Among(others) = decoys { &others[..] } else { &[] };
    entropy.mix("manner", &kit::encode(&(expiry, others, as_proposal)));
    for Planned { leg, supply, asked, note } in planned {
        entropy.mix("row", &Zeroizing::new(kit::encode(&(leg, supply, asked, note))));
    }
    entropy
}
