//! A claim in the paper's schemes: what it is about, and how its proof is checked.
//!
//! Its com′ are made to the owner alone. They never enter a column, and today's auditors would
//! read from them the balances of a height before their term.

use alloc::vec::Vec;

use pqtadl_zkp_etl::{
    AMOUNTS, AccountKeys, Band, ClaimProof, Commitment, EquivalenceProof, WeightedLane,
};

use super::{column::intact_column, keys::account_keys, wire::ClaimBody};
use crate::{
    Attestation, ColumnId, Error, History, Lane, ProofKind, Question,
    codec::expect_count,
    context::{self, Context},
    model::directory::get_key,
    parallel,
};

/// What a claim is about, as prover and checker each read it from their own ledger.
pub(crate) struct Subject {
    pub(crate) question: Question,
    pub(crate) keys: AccountKeys,
    pub(crate) lanes: Vec<(Lane, [i32; AMOUNTS])>,
    pub(crate) columns: Vec<Commitment>,
}

impl Subject {
    pub(crate) fn of(history: &dyn History, question: Question) -> Result<Self, Error> {
        let Question { head, account, claim, height, .. } = &question;
        let keys = account_keys(get_key(history, account.owner)?, Vec::new())?;
        let lanes = claim.lanes(head.scheme)?;
        let mut columns = Vec::new();
        for column in lanes.iter().map(|&(lane, _)| ColumnId { account: account.id, lane }) {
            columns.push(intact_column(history.column_at(column, *height)?, column, 0)?.sum);
        }
        Ok(Self { question, keys, lanes, columns })
    }

    pub(crate) fn column_id(&self, index: usize) -> ColumnId {
        ColumnId { account: self.question.account.id, lane: self.lanes[index].0 }
    }

    pub(crate) fn weigh<'a>(&'a self, recommitments: &'a [Commitment]) -> Vec<WeightedLane<'a>> {
        let lanes = recommitments.iter().zip(&self.lanes);
        lanes.map(|(commitment, (_, weights))| WeightedLane { commitment, weights }).collect()
    }

    pub(crate) fn band<'a>(&'a self, lanes: &'a [WeightedLane<'a>]) -> Band<'a> {
        let (packing, claim) = (self.question.head.scheme.packing(), &self.question.claim);
        Band { keys: &self.keys, packing, lanes, low: claim.low, high: claim.high }
    }

    /// Checks a proof that is bound to this subject's question.
    pub(crate) fn verify(&self, attestation: &Attestation) -> Result<(), Error> {
        let (ClaimBody { recommitments, .. }, framed_body, proofs) =
            attestation.decode().or(Err(Error::OtherScheme))?;
        expect_count("commitments", &recommitments, self.lanes.len())?;
        expect_count("proofs of equivalence", &proofs.equivalences, self.lanes.len())?;

        let context = Context::new(context::id(framed_body));
        let recommitments = parallel::try_map(self.lanes.len(), |i| {
            let (id, recommitment) = (self.column_id(i), recommitments[i].commitment()?);
            EquivalenceProof::from_bytes(proofs.equivalences[i].0.into())
                .verify(&context.cell(id), self.keys.owner(), &self.columns[i], &recommitment)
                .map_err(ProofKind::Equivalence(id).failed())?;
            Ok(recommitment)
        })?;
        ClaimProof::from_bytes(proofs.band.0.into())
            .verify(&context.claim(), self.band(&self.weigh(&recommitments)))
            .map_err(ProofKind::Claim.failed())
    }
}
