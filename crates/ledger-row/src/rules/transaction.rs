//! A transaction's proofs, and what it changes.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
    vec::Vec,
};

use pqtadl_ledger::{
    Demand, Digest, Effects, Entry, Error, Footprint, FormatError, Head, Outline, ProofKind,
    Proven, Resource, RowOutline, View,
};
use pqtadl_zkp_row::{Ciphertext, RowProof};

use super::{
    admission::{Admitted, Footing, admit, awaited, survey},
    shared::PacketRules,
};
use crate::{
    chain::{self, Link},
    format::transaction::Transaction,
    refusal::unverified,
    state::{columns, lineage, members::Rosters, records::Records},
    transcript,
};

pub(super) struct Transactions;

impl PacketRules for Transactions {
    fn check(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, &Transaction::of(entry)?, Demand::Complete).map(drop)
    }

    fn verify(
        &self,
        view: &dyn View,
        entry: &Entry,
        demand: Demand,
    ) -> Result<Arc<dyn Proven>, Error> {
        let transaction = Transaction::of(entry)?;
        verify_proofs(view, &transaction, &admit(view, &transaction, demand)?)?;
        Ok(Arc::new(ProvenRows { demand, footprint: footprint(&transaction) }))
    }

    /// While one chain is fresh, the payers of the others could fill theirs again.
    fn has_lapsed(&self, view: &dyn View, entry: &Entry) -> Result<bool, Error> {
        // Whatever the fills of this copy are.
        if view.height_of(entry.id())?.is_some() {
            return Ok(true);
        }
        let (head, transaction) = (view.head()?, Transaction::of(entry)?);
        if head.height >= transaction.terms.expiry {
            return Ok(true);
        }
        let footings = survey(view, head, &transaction)?;
        let rows = Vec::from_iter(transaction.filled());
        let is_stale = |(place, ..): &(usize, _, _)| matches!(footings[*place], Footing::Stale(_));
        let mut chains = rows.chunk_by(|_, (.., next)| next.follows);
        Ok(!rows.is_empty() && chains.all(|chain| chain.iter().any(is_stale)))
    }

    fn outline(&self, view: &dyn View, entry: &Entry) -> Result<Outline, Error> {
        let (head, transaction) = (view.head()?, Transaction::of(entry)?);
        let mut outline = outline(view, head, &transaction)?;
        if !transaction.annex.is_empty() && view.height_of(entry.id())?.is_none() {
            outline.waiting_for = awaited(&transaction, &survey(view, head, &transaction)?)?;
        }
        Ok(outline)
    }
}

/// Checks the proof of each row whose anchor the ledger has. A chain has one anchor, so it is
/// checked whole or not at all.
fn verify_proofs(
    view: &dyn View,
    transaction: &Transaction<'_>,
    admitted: &Admitted,
) -> Result<(), Error> {
    let anchored =
        transaction.filled().filter(|(place, ..)| admitted.footings[*place].is_anchored());
    let links = Vec::from_iter(anchored.map(|(place, terms, fill)| Link {
        place,
        terms,
        anchor: fill.anchor.height,
        follows: fill.follows,
    }));
    let mut transcripts = transcript::Rows::new(transaction.id);
    let step = |link: Link<'_>, stage: &chain::Stage| {
        let (fill, part) = transaction.fills[link.place].ok_or(FormatError::Truncated)?;
        let ciphertext = Ciphertext::from_wire(stage.readers(), fill.ciphertext.0);
        let transcript = transcripts.next(link.place, part.content, link.follows);
        Ok((
            ciphertext.map_err(FormatError::malformed)?,
            (transcript, fill.nullifier(), part.proof),
        ))
    };
    chain::walk(view, admitted.head, &links, step, |link, stage, ciphertext, state| {
        let ((transcript, nullifier, _), proof) = (&state, RowProof::from_bytes(state.2.into()));
        stage
            .with(|setting, columns| {
                proof.verify(transcript, setting, columns, ciphertext, nullifier)
            })
            .map_err(unverified(ProofKind::Row(link.place)))
    })
    .map(drop)
}

fn outline(view: &dyn View, head: Head, transaction: &Transaction<'_>) -> Result<Outline, Error> {
    let (mut outline, mut heads) = (Outline::default(), Rosters::new(view, head));
    let (mut accounts, mut lanes) = (BTreeSet::new(), BTreeSet::new());
    for (terms, fill) in transaction.terms.rows.iter().zip(&transaction.fills) {
        let anchor = fill.map(|(fill, _)| fill.anchor.height);
        let joined = heads.head_at(anchor.unwrap_or(head.height).clamp(1, head.height))?.accounts;
        let listed = terms.groups.iter().flat_map(|group| group.accounts(joined));
        let mut row = RowOutline::new(terms.lane, listed.collect());
        (row.anchor, row.follows) = (anchor, fill.is_some_and(|(fill, _)| fill.follows));
        accounts.extend(&row.accounts);
        lanes.insert(terms.lane);
        outline.supply.extend(terms.supply);
        outline.rows.push(row);
    }
    (outline.accounts, outline.lanes) = (Vec::from_iter(accounts), Vec::from_iter(lanes));
    outline.expiry = Some(transaction.terms.expiry);
    Ok(outline)
}

/// A row needs every place of its groups to stay as it is, the empty ones too.
fn footprint(transaction: &Transaction<'_>) -> Footprint {
    let rows = &transaction.terms.rows;
    let groups = BTreeSet::from_iter(rows.iter().flat_map(|row| row.groups.iter()));
    let places = groups.into_iter().flat_map(|group| group.accounts(u32::MAX));
    let spends = transaction.filled().map(|(.., it)| Digest(blake3::hash(&it.nullifier).into()));
    let supplies = rows.iter().filter_map(|row| row.supply).map(|it| Resource::Supply(it.asset));
    Footprint::new(places.map(Resource::Account), spends.map(Resource::Spend).chain(supplies))
}

/// A transaction whose proofs hold. Each depends on its anchor alone, which admission finds on the
/// record again.
#[derive(Debug)]
struct ProvenRows {
    demand: Demand,
    footprint: Footprint,
}

impl Proven for ProvenRows {
    fn recheck(&self, view: &dyn View, entry: &Entry) -> Result<(), Error> {
        admit(view, &Transaction::of(entry)?, self.demand).map(drop)
    }

    fn effects(&self, view: &dyn View, entry: &Entry) -> Result<Effects, Error> {
        let transaction = Transaction::of(entry)?;
        let Admitted { head, assets, .. } = admit(view, &transaction, Demand::Complete)?;
        let mut records = Records::before(view, head.height, entry);
        let mut lanes = BTreeMap::<_, Vec<_>>::new();
        for (row, (fill, part)) in
            transaction.terms.rows.iter().zip(transaction.fills.iter().flatten())
        {
            records.spend(&fill.nullifier());
            lanes.entry(row.lane).or_default().push((&*row.groups, *part));
        }
        let mut full = BTreeSet::new();
        for (lane, rows) in lanes {
            full.extend(columns::append(&mut records, lane, head.accounts, &rows)?);
        }
        for account in full {
            lineage::close(&mut records, account, head.lanes(), None)?;
        }
        let mut effects = Effects::of_packet(head, entry, outline(view, head, &transaction)?)?;
        (effects.assets, effects.records) = (assets, records.into_written());
        Ok(effects)
    }

    fn footprint(&self, _: &Entry) -> Footprint {
        self.footprint.clone()
    }
}
