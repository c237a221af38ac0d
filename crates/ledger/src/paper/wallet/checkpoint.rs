//! Checkpoints: the owner replaces each column by one fresh commitment to the same balances.

use alloc::vec::Vec;
use core::{ops::Range, slice};

use pqtadl_zkp_etl::{
    AccountKeys, Commitment, ConsistencyProof, Entropy, EquivalenceProof, Packing, SecretKey, Value,
};
use rand_core::CryptoRng;

use super::prove::mix;
use crate::{
    Body, ColumnId, Entry, Error, Lane, ProvenKey, Unproved, View, Wallet,
    codec::{Bytes, List},
    context::Context,
    get_account,
    limits::MAX_CHECKPOINT_LANES,
    membership::{operator::auditor_parts, rules::expect_distinct_keys},
    paper::{
        column::{get_column_head, get_sum},
        keys::{KeyLoader, account_keys},
        wire::{CheckpointBody, CheckpointProofs, CompressionProofs},
    },
    parallel,
};

impl Wallet<'_> {
    /// Compresses this account's columns, which renews their budget and withdraws every approval
    /// that it has given. Past 256 lanes it refuses: use [`Self::checkpoint_in_parts`].
    ///
    /// The public sees who makes a checkpoint, so no other method makes one unasked.
    pub fn checkpoint(
        &self,
        view: &dyn View,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        self.compress(view, self.all_lanes(view)?, rng)
    }

    /// Checkpoints that together cover every lane, 256 to each, proved as they are taken. They share
    /// no column, and only all of them together are sure to withdraw an approval.
    pub fn checkpoint_in_parts(
        &self,
        view: &dyn View,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<impl Iterator<Item = Result<Entry, Error>>, Error> {
        Ok(self.parts(view)?.map(move |lanes| self.compress(view, lanes, rng)))
    }

    /// The lanes of each part of a checkpoint.
    pub(super) fn parts(
        &self,
        view: &dyn View,
    ) -> Result<impl Iterator<Item = Range<u32>> + use<>, Error> {
        let lanes = self.all_lanes(view)?;
        let part = move |first: u32| {
            first..lanes.end.min(first.saturating_add(MAX_CHECKPOINT_LANES as u32))
        };
        Ok(lanes.step_by(MAX_CHECKPOINT_LANES).map(part))
    }

    pub(super) fn compress(
        &self,
        view: &dyn View,
        lanes: Range<u32>,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        self.compression(view, lanes, None)?.prove(self.key, self.key.entropy(rng))
    }

    /// A checkpoint that replaces this account's auditors, perhaps by none. It waits for
    /// [`Operator::approve`](crate::Operator::approve). The old auditors read nothing after it,
    /// and the new ones read from it on.
    ///
    /// ```
    #[doc = crate::example::two_banks!()]
    /// let request = birch.change_auditors(&ledger, &[ProvenKey::new(&regulator, rng)?], rng)?;
    /// ledger.submit(&operator.approve(&ledger, &review(&ledger, &request)?, rng)?)?;
    /// assert_eq!(Viewer::new(&regulator, birch.account()).balances(&ledger)?[&bond], Amount(50));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn change_auditors(
        &self,
        view: &dyn View,
        auditors: &[ProvenKey],
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let compression = self.compression(view, self.all_lanes(view)?, Some(auditors))?;
        compression.prove(self.key, self.key.entropy(rng))
    }

    pub(crate) fn all_lanes(&self, view: &dyn View) -> Result<Range<u32>, Error> {
        match self.head(view)?.lanes() {
            0 => Err(Error::Empty("the ledger has no assets yet, and so no columns")),
            count => Ok(0..count),
        }
    }

    pub(crate) fn compression<'a>(
        &self,
        view: &dyn View,
        lanes: Range<u32>,
        auditors: Option<&'a [ProvenKey]>,
    ) -> Result<Compression<'a>, Error> {
        let head = self.head(view)?;
        if lanes.len() > MAX_CHECKPOINT_LANES {
            return Err(Error::TooManyLanes(head.lanes()));
        }
        let mut columns = Vec::new();
        for id in lanes.map(|lane| self.column_id(Lane(lane))) {
            columns.push((id, get_column_head(view, id)?));
        }

        let account = get_account(view, self.account)?;
        let keys = match auditors {
            None => {
                self.expect_proven_readers(&account)?;
                KeyLoader::default().load(view, slice::from_ref(&account))?.remove(0)
            }
            Some(auditors) => {
                let fingerprints: Vec<_> = auditors.iter().map(ProvenKey::fingerprint).collect();
                expect_distinct_keys(account.owner, &fingerprints)?;
                let auditors = auditors.iter().map(|auditor| auditor.key().clone()).collect();
                account_keys(self.key.public().clone(), auditors)?
            }
        };
        let sums = columns.iter().map(|(id, head)| get_sum(view, &account, *id, *head));
        let sums: Vec<_> = sums.collect::<Result<_, _>>()?;
        let values = sums.iter().map(|sum| self.read(sum)).collect::<Result<_, _>>()?;
        let body = CheckpointBody {
            ledger: head.ledger,
            account: account.id,
            lanes: columns.iter().map(|(id, _)| id.lane).collect(),
            versions: columns.iter().map(|(_, head)| head.version).collect(),
            auditors: auditors.map(auditor_parts).transpose()?,
            recommitments: List(Vec::new()),
        };
        Ok(Compression { body, packing: head.scheme.packing(), keys, sums, values })
    }
}

/// A checkpoint before its commitments are made.
pub(crate) struct Compression<'a> {
    pub(crate) body: CheckpointBody<'a>,
    pub(crate) packing: Packing,
    /// The keys in force afterwards.
    pub(crate) keys: AccountKeys,
    pub(crate) sums: Vec<Commitment>,
    pub(crate) values: Vec<Value>,
}

impl Compression<'_> {
    pub(crate) fn prove(self, key: &SecretKey, entropy: Entropy) -> Result<Entry, Error> {
        let Self { body, packing, keys, sums, values } = self;
        let entropy = &mix(entropy, &values);
        let ids: Vec<_> =
            body.lanes.iter().map(|&lane| ColumnId { account: body.account, lane }).collect();
        let draft = Context::draft(&(body.ledger, &body.versions));
        let committed = parallel::try_map(ids.len(), |i| {
            Ok(Commitment::new(&draft.cell(ids[i]), &keys, &values[i], entropy))
        })?;
        let unproved = {
            let encoded: Vec<_> = committed.iter().map(|(com, _)| com.to_bytes()).collect();
            let recommitments = encoded.iter().map(|bytes| Bytes(bytes)).collect();
            Unproved::new(&Body::Checkpoint(CheckpointBody { recommitments, ..body }))
        };
        let context = Context::new(unproved.id);
        let proved = parallel::try_map(ids.len(), |i| {
            let (transcript, (recommitment, opening)) = (&context.cell(ids[i]), &committed[i]);
            let consistency =
                ConsistencyProof::prove(transcript, &keys, packing, recommitment, opening, entropy);
            let equivalence =
                EquivalenceProof::prove(transcript, key, &sums[i], recommitment, entropy);
            Ok((consistency.map_err(Error::Prover)?, equivalence.map_err(Error::Prover)?))
        })?;
        let lanes = proved.iter().map(|(consistency, equivalence)| CompressionProofs {
            consistency: Bytes(consistency.as_bytes()),
            equivalence: Bytes(equivalence.as_bytes()),
        });
        unproved.with(&CheckpointProofs { lanes: lanes.collect(), signature: None })
    }
}
