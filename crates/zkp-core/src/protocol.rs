//! What prover and verifier share, for one relation or for the two branches of an OR.
//!
//! A proof is each branch's head, and then each branch's seed, cross term and response. The seeds
//! XOR to the hash of the first moves, so a prover can choose all of them but one.

use alloc::vec::Vec;

use crate::security::SEED_LEN;
use crate::{Relation, Transcript};

/// What a challenge is expanded from.
pub(crate) type Seed = [u8; SEED_LEN];

pub(crate) fn proof_len(relations: &[Relation<'_>]) -> usize {
    relations.iter().map(|relation| relation.parameters().proof_len()).sum()
}

/// The context with the whole statement in it, before any move.
pub(crate) fn start(context: &Transcript, relations: &[Relation<'_>]) -> Transcript {
    let mut transcript = context.clone();
    transcript.absorb("branches", &relations.len().to_le_bytes()[..1]);
    relations.iter().for_each(|relation| relation.absorb_into(&mut transcript));
    transcript
}

/// What the seeds must XOR to.
pub(crate) fn hash_first_moves(transcript: &Transcript, first_moves: &[u8]) -> Seed {
    let mut transcript = transcript.clone();
    transcript.absorb("first moves", first_moves);
    transcript.challenge("seed")
}

/// Room for all first moves: an element for each linear equation, and at most seven more for each
/// branch.
pub(crate) fn first_moves_buffer(relations: &[Relation<'_>]) -> Vec<u8> {
    let elements: usize =
        relations.iter().map(|relation| relation.statement.linear.len() + 7).sum();
    Vec::with_capacity(elements * <crate::LedgerRing as pqtadl_ring::Ring>::BYTES)
}
