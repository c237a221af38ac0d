//! The verifier, for one relation or for the two branches of an OR.

use alloc::vec::Vec;
use core::slice;

use pqtadl_ring::{DecodeError, Vector};

use crate::head::ProofHead;
use crate::point::Scale;
use crate::proof::ProofReader;
use crate::protocol::{Seed, first_moves_buffer, hash_first_moves, proof_len, start};
use crate::security::{CHALLENGES, SEED_LEN};
use crate::sigma::Sigma;
use crate::{Error, Parameters, Proof, Relation, Slots, Transcript, response};

impl Relation<'_> {
    /// Checks a proof. Any bytes at all give a verdict, never a panic.
    pub fn verify(&self, context: &Transcript, proof: &Proof) -> Result<(), Error> {
        verify(context, slice::from_ref(self), proof)
    }
}

pub(crate) fn verify(
    context: &Transcript,
    relations: &[Relation<'_>],
    proof: &Proof,
) -> Result<(), Error> {
    let mut reader = ProofReader::new(proof, proof_len(relations))?;
    let mut transcript = start(context, relations);
    let mut sigmas = Vec::new();
    for relation in relations {
        let statement = &relation.statement;
        let verify = |head| ProofHead::verify(statement, head, &mut transcript, &mut reader);
        sigmas.push(Sigma { statement, head: relation.parameters().head.map(verify).transpose()? });
    }

    let (mut first_moves, mut seeds) = (first_moves_buffer(relations), [0; SEED_LEN]);
    for (sigma, relation) in sigmas.iter().zip(relations) {
        let seed =
            recompute_first_move(sigma, relation.parameters(), &mut reader, &mut first_moves)?;
        seeds = core::array::from_fn(|i| seeds[i] ^ seed[i]);
    }
    match seeds == hash_first_moves(&transcript, &first_moves) {
        true => Ok(()),
        false => Err(Error::WrongChallenge),
    }
}

/// Reads a branch's last moves, appends the first move that they imply, and returns its seed.
fn recompute_first_move(
    sigma: &Sigma<'_>,
    parameters: &Parameters,
    reader: &mut ProofReader<'_>,
    out: &mut Vec<u8>,
) -> Result<Seed, Error> {
    let seed = reader.bytes(SEED_LEN);
    let too_short = DecodeError::Length { expected: SEED_LEN, found: seed.len() };
    let seed = Seed::try_from(seed).or(Err(too_short))?;
    let quadratic = sigma.quadratic();
    let (cross, _): (Vector<Slots>, _) = reader.elements(quadratic.iter().count())?;
    let z = response::decode(parameters, reader)?;
    if z.norm_squared() > parameters.response_limit() {
        return Err(Error::ResponseTooLong);
    }

    let c = CHALLENGES.expand(&seed);
    let point = sigma.point(&z, Scale::challenge(c.slots().clone()));
    sigma.linear_values(&point, out);
    if let Some(quadratic) = quadratic {
        quadratic.masked(&point, Some(c.slots()), &cross[0], out);
    }
    Ok(seed)
}
