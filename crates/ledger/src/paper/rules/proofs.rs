//! Verifies every proof that an admitted entry holds (the paper's VerifyTx), and works out the
//! columns that it leaves.

use alloc::{vec, vec::Vec};

use pqtadl_zkp_etl::{
    AMOUNTS, AccountKeys, AssetProof, AuthorityProof, BalanceProof, Cell, Commitment,
    ConsistencyProof, EquivalenceProof, PublicKey, Signature, Value,
};

use super::admission::Basis;
use crate::{
    Column, ColumnId, Decoded, Entry, Error, FormatError, Lane, ProofKind, Scheme, SupplyChange,
    View,
    codec::expect_count,
    context::Context,
    membership::rules::{verify_keys, verify_operator},
    model::directory::get_key,
    paper::{
        column::get_sum,
        content::grid,
        keys::{KeyLoader, account_keys},
        wire::{CellProofs, CheckpointBody, CheckpointProofs, TransactionBody, TransactionProofs},
    },
    parallel,
};

/// The keys and columns that an entry brings, worked out while its proofs are verified.
#[derive(Debug, Clone, Default)]
pub(super) struct Written {
    pub(super) keys: Vec<PublicKey>,
    pub(super) columns: Vec<(ColumnId, Column)>,
}

/// Verifies all that is present. Whether an approval is missing is the caller's question.
pub(super) fn verify(view: &dyn View, entry: &Entry, basis: &Basis) -> Result<Written, Error> {
    let verifier = Verifier { view, entry, basis, context: Context::new(entry.id()) };
    match entry.decoded() {
        Decoded::Transaction(body, proofs) => verifier.transaction(&body, &proofs),
        Decoded::Checkpoint(body, proofs) => verifier.checkpoint(&body, &proofs),
        Decoded::Genesis(_)
        | Decoded::Account(..)
        | Decoded::Asset(..)
        | Decoded::Notice(..)
        | Decoded::Packet(..) => Err(Error::OtherScheme),
    }
}

/// The public change of supply in `lane`, to which its cells must sum.
pub(crate) fn supply_in(scheme: Scheme, lane: Lane, changes: &[SupplyChange]) -> Value {
    let mut amounts = [0; AMOUNTS];
    for supply in changes.iter().filter(|supply| scheme.lane_of(supply.asset) == lane) {
        amounts[scheme.position_of(supply.asset)] = supply.change.0;
    }
    Value::from_amounts(&amounts)
}

struct Verifier<'a> {
    view: &'a dyn View,
    entry: &'a Entry,
    basis: &'a Basis,
    context: Context,
}

impl Verifier<'_> {
    fn transaction(
        &self,
        body: &TransactionBody<'_>,
        proofs: &TransactionProofs<'_>,
    ) -> Result<Written, Error> {
        let Self { view, basis, context, .. } = self;
        let (header, width) = (&body.header, body.header.lanes.len());
        let cells: Vec<ColumnId> = grid(&header.accounts, &header.lanes).collect();

        expect_count("signatures", &proofs.signatures, basis.issuers.len())?;
        for ((issuer, key), signature) in basis.issuers.iter().zip(&*proofs.signatures) {
            Signature::from_bytes(signature.0.into())
                .verify(&context.issuer(*issuer), &get_key(*view, *key)?)
                .map_err(ProofKind::Issuer(*issuer).failed())?;
        }

        let commitments =
            parallel::try_map(cells.len(), |cell| Ok(body.commitments[cell].commitment()?))?;
        parallel::try_map(width, |index| {
            let lane = header.lanes[index];
            let summands: Vec<_> = commitments.iter().skip(index).step_by(width).collect();
            BalanceProof::from_bytes(proofs.balances[index].0.into())
                .verify(
                    &context.lane(lane),
                    &summands,
                    &supply_in(basis.scheme, lane, &header.supply),
                )
                .map_err(ProofKind::Balance(lane).failed())
        })?;

        let mut loader = KeyLoader::default();
        let mut columns = Vec::with_capacity(cells.len());
        for accounts in basis.accounts.chunks(KeyLoader::BATCH) {
            let (first, count) = (columns.len(), accounts.len() * width);
            let keys = loader.load(*view, accounts)?;
            let sums = (0..count).map(|i| {
                get_sum(*view, &accounts[i / width], cells[first + i], basis.columns[first + i])
            });
            let sums: Vec<_> = sums.collect::<Result<_, _>>()?;
            columns.extend(parallel::try_map(count, |i| {
                let (id, head) = (cells[first + i], basis.columns[first + i]);
                let (commitment, proofs) = (&commitments[first + i], proofs.cells[first + i]);
                verify_cell(
                    context,
                    basis.scheme,
                    id,
                    &keys[i / width],
                    &sums[i],
                    commitment,
                    proofs,
                )?;
                let sum = sums[i].checked_add(commitment).map_err(FormatError::malformed)?;
                Ok((id, Column::new(id, head.version + 1, head.count + 1, sum)))
            })?);
        }
        Ok(Written { keys: Vec::new(), columns })
    }

    fn checkpoint(
        &self,
        body: &CheckpointBody<'_>,
        proofs: &CheckpointProofs<'_>,
    ) -> Result<Written, Error> {
        let Self { view, entry, basis, context } = self;
        let account = &basis.accounts[0];
        if let Some(signature) = proofs.signature {
            verify_operator(*view, entry, signature)?;
        }
        // Each com′ is made to the auditors in force afterwards.
        let (keys, new_keys) = match &body.auditors {
            Some(auditors) => {
                let auditors = verify_keys(auditors)?;
                (account_keys(get_key(*view, account.owner)?, auditors.clone())?, auditors)
            }
            None => (KeyLoader::default().load(*view, &basis.accounts)?.remove(0), Vec::new()),
        };
        let ids: Vec<ColumnId> = grid(&[account.id], &body.lanes).collect();
        let mut sums = vec![];
        for (id, head) in ids.iter().zip(&basis.columns) {
            sums.push(get_sum(*view, account, *id, *head)?);
        }
        let columns = parallel::try_map(ids.len(), |i| {
            let (id, transcript) = (ids[i], context.cell(ids[i]));
            let recommitment = body.recommitments[i].commitment()?;
            ConsistencyProof::from_bytes(proofs.lanes[i].consistency.0.into())
                .verify(&transcript, &keys, basis.scheme.packing(), &recommitment)
                .map_err(ProofKind::Consistency(id).failed())?;
            EquivalenceProof::from_bytes(proofs.lanes[i].equivalence.0.into())
                .verify(&transcript, keys.owner(), &sums[i], &recommitment)
                .map_err(ProofKind::Equivalence(id).failed())?;
            Ok((id, Column::new(id, basis.columns[i].version + 1, 1, recommitment)))
        })?;
        Ok(Written { keys: new_keys, columns })
    }
}

fn verify_cell(
    context: &Context,
    scheme: Scheme,
    id: ColumnId,
    keys: &AccountKeys,
    column: &Commitment,
    commitment: &Commitment,
    proofs: CellProofs<'_>,
) -> Result<(), Error> {
    let transcript = context.cell(id);
    ConsistencyProof::from_bytes(proofs.consistency.0.into())
        .verify(&transcript, keys, scheme.packing(), commitment)
        .map_err(ProofKind::Consistency(id).failed())?;
    let Some(authority) = proofs.authority else { return Ok(()) };
    let recommitment = &authority.recommitment.commitment()?;
    AssetProof::from_bytes(authority.asset.0.into())
        .verify(&transcript, keys, scheme.packing(), recommitment)
        .map_err(ProofKind::Asset(id).failed())?;
    AuthorityProof::from_bytes(authority.proof.0.into())
        .verify(&transcript, Cell { owner: keys.owner(), column, commitment, recommitment })
        .map_err(ProofKind::Authority(id).failed())
}
