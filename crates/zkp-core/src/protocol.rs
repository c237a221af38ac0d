//! The whole protocol, for one relation or for the two branches of an OR.
//!
//! A proof is each branch's head, and then each branch's seed, cross term and response. The seeds
//! XOR to the hash of the first moves, so a prover can choose all of them but one.

use alloc::vec::Vec;

use pqtadl_ring::secret::{at_most, declassify, mask, wipe};
use pqtadl_ring::{DecodeError, Vector};
use pqtadl_sampling::{RejectionTest, Stream};
use rand_core::Rng;
use subtle::Choice;

use crate::head::Head;
use crate::point::Scale;
use crate::proof::Reader;
use crate::security::{CHALLENGES, MAX_ATTEMPTS, SEED_LEN};
use crate::sigma::Sigma;
use crate::witness::{Assignment, Role};
use crate::{Entropy, Error, Parameters, Proof, Relation, Short, Slots, Transcript, Witness};

type Seed = [u8; SEED_LEN];

pub(crate) fn proof_len(relations: &[Relation<'_>]) -> usize {
    relations.iter().map(|relation| relation.parameters().proof_len()).sum()
}

/// The context with the whole statement in it, before any move.
fn start(context: &Transcript, relations: &[Relation<'_>]) -> Transcript {
    let mut transcript = context.clone();
    transcript.absorb("branches", &[relations.len() as u8]);
    relations.iter().for_each(|relation| relation.absorb_into(&mut transcript));
    transcript
}

/// What the seeds must XOR to.
fn hash_first_moves(transcript: &Transcript, first_moves: &[u8]) -> Seed {
    let mut transcript = transcript.clone();
    transcript.absorb("first moves", first_moves);
    transcript.challenge("seed")
}

/// Room for all first moves: a row for each, and at most seven more elements for each branch.
fn first_moves_buffer(relations: &[Relation<'_>]) -> Vec<u8> {
    let elements: usize = relations.iter().map(|relation| relation.statement.rows.len() + 7).sum();
    Vec::with_capacity(elements * <crate::LedgerRing as pqtadl_ring::Ring>::BYTES)
}

pub(crate) fn verify(
    context: &Transcript,
    relations: &[Relation<'_>],
    proof: &Proof,
) -> Result<(), Error> {
    let mut reader = Reader::new(proof, proof_len(relations))?;
    let mut transcript = start(context, relations);
    let mut sigmas = Vec::new();
    for relation in relations {
        let statement = &relation.statement;
        let verify = |head| Head::verify(statement, head, &mut transcript, &mut reader);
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
    reader: &mut Reader<'_>,
    out: &mut Vec<u8>,
) -> Result<Seed, Error> {
    let seed = reader.bytes(SEED_LEN);
    let too_short = DecodeError::Length { expected: SEED_LEN, found: seed.len() };
    let seed = Seed::try_from(seed).or(Err(too_short))?;
    let quadratic = sigma.quadratic();
    let (cross, _): (Vector<Slots>, _) = reader.elements(quadratic.iter().count())?;
    let part = |_| reader.short(parameters.response().response_bits()).map(|(part, _)| part);
    let z: Vector<Short> = (0..parameters.witness_len()).map(part).collect::<Result<_, _>>()?;
    if z.norm_squared() > parameters.response_limit() {
        return Err(Error::ResponseTooLong);
    }

    let c = CHALLENGES.expand(&seed);
    let point = sigma.point(&z, Scale::challenge(c.slots().clone()));
    sigma.rows(&point, out);
    if let Some(quadratic) = quadratic {
        quadratic.masked(&point, Some(c.slots()), &cross[0], out);
    }
    Ok(seed)
}

/// One branch, ready for the last three moves.
struct Branch<'a> {
    sigma: Sigma<'a>,
    parameters: &'a Parameters,
    witness: Assignment,
    role: Role,
}

/// A branch's side of one try at those moves. The mask becomes the response in place.
struct Moves {
    z: Vector<Short>,
    cross: Option<Slots>,
    seed: Seed,
}

/// Exactly one of the witnesses is marked real.
pub(crate) fn prove(
    context: &Transcript,
    relations: &[Relation<'_>],
    witnesses: &[(&Witness<'_>, Choice)],
    entropy: &Entropy,
) -> Result<Proof, Error> {
    let (mut transcript, mut entropy) = (start(context, relations), entropy.clone());
    let mut branches = Vec::new();
    for (relation, &(witness, real)) in relations.iter().zip(witnesses) {
        let (statement, role) = (&relation.statement, Role { real, honest: entropy.is_honest() });
        let witness = Assignment::new(statement, witness, role)?;
        witness.mix_into(statement, &mut entropy);
        entropy.mix("real", &[real.unwrap_u8()]);
        let sigma = Sigma { statement, head: None };
        branches.push(Branch { sigma, parameters: relation.parameters(), witness, role });
    }
    let rng = &mut entropy.stream(&transcript, "proof");

    // Encoding a response writes up to a word past its end.
    let mut proof = Vec::with_capacity(proof_len(relations) + 8);
    for Branch { sigma, parameters, witness, role } in &mut branches {
        let prove = |head| {
            Head::prove(sigma.statement, head, (witness, *role), &mut transcript, rng, &mut proof)
        };
        sigma.head = parameters.head.map(prove).transpose()?;
        // A simulated branch's whole shift is zero, that of its commitment's randomness too.
        witness.shorts.iter_mut().for_each(|part| part.keep_if(role.real));
    }

    let mut buffer = first_moves_buffer(relations);
    let attempt = |_| try_last_moves(&branches, &transcript, rng, &mut buffer);
    let kept = (0..MAX_ATTEMPTS).find_map(attempt).ok_or(Error::TooManyRestarts)?;
    for (Moves { mut z, cross, seed }, branch) in kept.into_iter().zip(&branches) {
        proof.extend_from_slice(&seed);
        if let Some(mut t) = cross {
            t.declassify("its row of the commitment hides it, since only this one try is sent");
            t.encode(&mut proof);
        }
        for part in z.iter_mut() {
            part.declassify("a response that is kept is independent of its shift");
            part.encode(branch.parameters.response().response_bits(), &mut proof);
        }
    }
    Ok(Proof::from_bytes(proof))
}

fn try_last_moves(
    branches: &[Branch<'_>],
    transcript: &Transcript,
    rng: &mut Stream,
    first_moves: &mut Vec<u8>,
) -> Option<Vec<Moves>> {
    // The simulated branch's seed is drawn first. A lone branch has none to draw.
    let mut free_seed = [0; SEED_LEN];
    let free_challenge = (branches.len() > 1).then(|| {
        rng.fill_bytes(&mut free_seed);
        CHALLENGES.expand(&free_seed)
    });
    let first_move = |branch: &Branch<'_>| {
        branch.first_move(free_challenge.as_ref().map(|c| c.slots()), rng, first_moves)
    };
    let mut moves: Vec<_> = branches.iter().map(first_move).collect();
    let hash = hash_first_moves(transcript, first_moves);
    wipe(first_moves, 0);
    first_moves.clear();

    let mut test = RejectionTest::new();
    for (moves, branch) in moves.iter_mut().zip(branches) {
        let real = mask(branch.role.real) as u8;
        let seed = core::array::from_fn(|i| free_seed[i] ^ (hash[i] & real));
        moves.seed = declassify(seed, "the seeds are uniform, whichever branch is real");
        let bound = branch.role.bound(branch.parameters.largest_coefficient());
        let shift = CHALLENGES.expand(&moves.seed).mul_vartime(&branch.witness.shorts, bound);
        moves.z += &shift;
        test = test
            .with(branch.parameters.response(), &moves.z, &shift)
            .only_if(at_most(moves.z.norm_squared(), branch.parameters.response_limit()));
    }
    wipe(&mut free_seed, 0);
    (test.keep(rng) || !branches[0].role.honest).then_some(moves)
}

impl Branch<'_> {
    /// Draws the mask and appends the first move. A simulated branch's mask is already its
    /// response, so it makes the move that the verifier will, under the challenge that it drew.
    fn first_move(&self, free: Option<&Slots>, rng: &mut Stream, out: &mut Vec<u8>) -> Moves {
        let y = self.parameters.response().gaussian().sample(self.parameters.witness_len(), rng);
        let scale = free.cloned().map_or(Scale::Zero, |mut c| {
            c.keep_if(!self.role.real);
            Scale::challenge(c)
        });
        let point = self.sigma.point(&y, scale);
        self.sigma.rows(&point, out);
        let cross = self.sigma.quadratic().map(|quadratic| {
            let t = quadratic.commit_cross_term(&point, &self.witness.point);
            quadratic.masked(&point, None, &t, out);
            t
        });
        Moves { z: y, cross, seed: [0; SEED_LEN] }
    }
}
