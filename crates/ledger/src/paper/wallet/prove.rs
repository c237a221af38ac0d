//! The initiator's proofs (the paper's CreateTx).
//!
//! Every cell goes through the same code, whether it is the payer's, the payee's or a decoy's.

use alloc::vec::Vec;

use pqtadl_zkp_etl::{
    AccountKeys, AssetProof, AuthorityProof, BalanceProof, Cell, Commitment, ConsistencyProof,
    Entropy, Grounds, Opening, Packing, SecretKey, Signature, Transcript, Value,
};
use subtle::Choice;
use zeroize::Zeroizing;

use super::plan::Plan;
use crate::{
    AccountId, Body, Entry, Error, Unproved, View,
    codec::Bytes,
    context::Context,
    paper::{
        column::get_sum,
        keys::KeyLoader,
        rules::supply_in,
        wire::{AuthorityPart, CellProofs, TransactionBody, TransactionProofs},
    },
    parallel,
};

/// How the initiator gives one cell its authority.
pub(crate) struct Authorisation {
    /// As the cell's owner, or else by its openings of com and com′.
    pub(crate) as_owner: Choice,
    /// What com′ holds: the new balance for the owner, and else the cell's value.
    pub(crate) recommitted: Value,
}

/// Commits to `plan`'s values and proves them. A cell with no authorisation is left to its owner.
/// `key` signs as `issuer`, if there is one.
pub(crate) fn transaction(
    view: &dyn View,
    plan: &Plan,
    authorisations: &[Option<Authorisation>],
    key: &SecretKey,
    issuer: Option<AccountId>,
    entropy: Entropy,
) -> Result<Entry, Error> {
    let Plan { head, header, cells, values, .. } = plan;
    let (width, packing) = (header.lanes.len(), head.scheme.packing());
    let entropy = &mix(entropy, values);
    let mut loader = KeyLoader::default();

    let draft = Context::draft(header);
    let mut committed: Vec<(Commitment, Opening)> = Vec::with_capacity(cells.len());
    for accounts in plan.accounts.chunks(KeyLoader::BATCH) {
        let (first, keys) = (committed.len(), loader.load(view, accounts)?);
        committed.extend(parallel::try_map(accounts.len() * width, |i| {
            let transcript = draft.cell(cells[first + i]);
            Ok(Commitment::new(&transcript, &keys[i / width], &values[first + i], entropy))
        })?);
    }
    let unproved = {
        let encoded = parallel::try_map(cells.len(), |cell| Ok(committed[cell].0.to_bytes()))?;
        let commitments = encoded.iter().map(|bytes| Bytes(bytes)).collect();
        Unproved::new(&Body::Transaction(TransactionBody { header: header.clone(), commitments }))
    };
    let context = Context::new(unproved.id);

    let balances = parallel::try_map(width, |index| {
        let lane = header.lanes[index];
        let (summands, openings): (Vec<_>, Vec<_>) = committed
            .iter()
            .skip(index)
            .step_by(width)
            .map(|(com, opening)| (com, opening))
            .unzip();
        let supply = supply_in(head.scheme, lane, &header.supply);
        BalanceProof::prove(&context.lane(lane), &summands, &supply, &openings, entropy)
            .map_err(Error::Prover)
    })?;
    let signature = issuer.map(|issuer| Signature::sign(&context.issuer(issuer), key, entropy));
    let signature = signature.transpose().map_err(Error::Prover)?;

    let mut proved = Vec::with_capacity(cells.len());
    for accounts in plan.accounts.chunks(KeyLoader::BATCH) {
        let (first, count) = (proved.len(), accounts.len() * width);
        let keys = loader.load(view, accounts)?;
        let sums = (0..count).map(|i| {
            get_sum(view, &accounts[i / width], cells[first + i], plan.columns[first + i])
        });
        let sums: Vec<_> = sums.collect::<Result<_, _>>()?;
        proved.extend(parallel::try_map(count, |i| {
            let (commitment, opening) = &committed[first + i];
            let transcript = &context.cell(cells[first + i]);
            let keys = &keys[i / width];
            let cell =
                CellProver { transcript, keys, packing, column: &sums[i], commitment, entropy };
            let authorise = |Authorisation { as_owner, recommitted }: &Authorisation| {
                cell.authorise(key, recommitted, Some((*as_owner, opening)))
            };
            let (authority, consistency) = parallel::join(
                || authorisations[first + i].as_ref().map(authorise),
                || ConsistencyProof::prove(transcript, keys, packing, commitment, opening, entropy),
            );
            Ok((consistency.map_err(Error::Prover)?, authority.transpose()?))
        })?);
    }
    // The encoding is as large again as the proofs, so make room for it.
    drop((loader, committed));

    let cells = proved.iter().map(|(consistency, authority)| CellProofs {
        consistency: Bytes(consistency.as_bytes()),
        authority: authority.as_ref().map(Authority::part),
    });
    unproved.with(&TransactionProofs {
        balances: balances.iter().map(|proof| Bytes(proof.as_bytes())).collect(),
        signatures: signature.iter().map(|signature| Bytes(signature.as_bytes())).collect(),
        cells: cells.collect(),
    })
}

/// Hashes every value in, so that a failed entropy source never repeats r for other values.
pub(crate) fn mix(mut entropy: Entropy, values: &[Value]) -> Entropy {
    for value in values {
        let mut bytes = Zeroizing::new([[0; 16]; pqtadl_zkp_etl::AMOUNTS]);
        for (bytes, amount) in bytes.iter_mut().zip(value.amounts().iter()) {
            *bytes = amount.to_le_bytes();
        }
        entropy.mix("value", bytes.as_flattened());
    }
    entropy
}

/// One cell whose com is fixed.
pub(crate) struct CellProver<'a> {
    pub(crate) transcript: &'a Transcript,
    pub(crate) keys: &'a AccountKeys,
    pub(crate) packing: Packing,
    pub(crate) column: &'a Commitment,
    pub(crate) commitment: &'a Commitment,
    pub(crate) entropy: &'a Entropy,
}

impl CellProver<'_> {
    /// Commits to `recommitted` as com′, and makes the cell's last two proofs. The initiator also
    /// has com's opening, and says in secret whether it acts as the owner. An approver always does.
    pub(crate) fn authorise(
        &self,
        key: &SecretKey,
        recommitted: &Value,
        initiator: Option<(Choice, &Opening)>,
    ) -> Result<Authority, Error> {
        let Self { transcript, keys, packing, column, commitment, entropy } = *self;
        let (recommitment, reopening) = &Commitment::new(transcript, keys, recommitted, entropy);
        let grounds = match initiator {
            Some((as_owner, opening)) => Grounds::either(as_owner, key, opening, reopening),
            None => Grounds::owner(key),
        };
        let cell = Cell { owner: keys.owner(), column, commitment, recommitment };
        let (proof, asset) = parallel::join(
            || AuthorityProof::prove(transcript, cell, &grounds, entropy),
            || AssetProof::prove(transcript, keys, packing, recommitment, reopening, entropy),
        );
        Ok(Authority {
            recommitment: recommitment.to_bytes(),
            asset: asset.map_err(Error::Prover)?,
            proof: proof.map_err(Error::Prover)?,
        })
    }
}

/// A cell's com′ and its last two proofs.
pub(crate) struct Authority {
    recommitment: Vec<u8>,
    asset: AssetProof,
    proof: AuthorityProof,
}

impl Authority {
    pub(crate) fn part(&self) -> AuthorityPart<'_> {
        AuthorityPart {
            recommitment: Bytes(&self.recommitment),
            asset: Bytes(self.asset.as_bytes()),
            proof: Bytes(self.proof.as_bytes()),
        }
    }
}
