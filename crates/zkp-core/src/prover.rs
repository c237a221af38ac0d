//! The prover, for one relation or for the two branches of an OR.

use alloc::vec::Vec;
use core::slice;

use pqtadl_ring::Vector;
use pqtadl_ring::secret::{at_most, declassify, mask, wipe};
use pqtadl_sampling::{RejectionTest, Stream};
use rand_core::Rng;
use subtle::Choice;

use crate::head::ProofHead;
use crate::point::Scale;
use crate::protocol::{Seed, first_moves_buffer, hash_first_moves, proof_len, start};
use crate::security::{CHALLENGES, MAX_ATTEMPTS, SEED_LEN};
use crate::sigma::Sigma;
use crate::witness::{Assignment, BranchRole};
use crate::{
    Entropy, Error, Parameters, Proof, Relation, Short, Slots, Transcript, Witness, response,
};

impl Relation<'_> {
    /// Proves the statement, in this context only.
    ///
    /// It refuses a witness that breaks a bound, a range or an equation over Z_q. To save a pass
    /// over the matrices it does not evaluate the ring equations: a witness that breaks one of those
    /// gives a proof that fails. [`check`](Self::check) evaluates everything.
    pub fn prove(
        &self,
        context: &Transcript,
        witness: &Witness<'_>,
        entropy: &Entropy,
    ) -> Result<Proof, Error> {
        prove(context, slice::from_ref(self), &[(witness, Choice::from(1))], entropy)
    }

    /// Says whether a witness satisfies the statement, and if not, what kind of thing it breaks.
    pub fn check(&self, witness: &Witness<'_>) -> Result<(), Error> {
        let role = BranchRole { real: Choice::from(1), honest: true };
        Assignment::new(&self.statement, witness, role)?.check_equations(&self.statement, role)
    }
}

/// Proves one relation, or an OR. Exactly one of the witnesses is marked real.
pub(crate) fn prove(
    context: &Transcript,
    relations: &[Relation<'_>],
    witnesses: &[(&Witness<'_>, Choice)],
    entropy: &Entropy,
) -> Result<Proof, Error> {
    Prover::new(context, relations, witnesses, entropy)?.heads()?.last_moves()
}

/// A proof in the making.
pub(crate) struct Prover<'a> {
    pub(crate) branches: Vec<Branch<'a>>,
    transcript: Transcript,
    rng: Stream,
    /// Scratch space for each try's first moves.
    first_moves: Vec<u8>,
    pub(crate) proof: Vec<u8>,
}

/// One relation and its witness.
pub(crate) struct Branch<'a> {
    sigma: Sigma<'a>,
    parameters: &'a Parameters,
    pub(crate) witness: Assignment,
    pub(crate) role: BranchRole,
}

/// A branch's side of one try at the last three moves. The mask becomes the response in place.
pub(crate) struct Moves {
    z: Vector<Short>,
    cross: Option<Slots>,
    seed: Seed,
}

impl<'a> Prover<'a> {
    /// Checks the witnesses, and derives all randomness from them, the entropy and the transcript.
    pub(crate) fn new(
        context: &Transcript,
        relations: &'a [Relation<'a>],
        witnesses: &[(&Witness<'_>, Choice)],
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (transcript, mut entropy) = (start(context, relations), entropy.clone());
        let mut branches = Vec::new();
        for (relation, &(witness, real)) in relations.iter().zip(witnesses) {
            let (statement, role) =
                (&relation.statement, BranchRole { real, honest: entropy.is_honest() });
            let witness = Assignment::new(statement, witness, role)?;
            witness.mix_into(statement, &mut entropy);
            entropy.mix("real", &[real.unwrap_u8()]);
            let sigma = Sigma { statement, head: None };
            branches.push(Branch { sigma, parameters: relation.parameters(), witness, role });
        }
        Ok(Self {
            branches,
            rng: entropy.stream(&transcript, "proof"),
            transcript,
            first_moves: first_moves_buffer(relations),
            // Encoding a response writes up to a word past its end.
            proof: Vec::with_capacity(proof_len(relations) + 8),
        })
    }

    /// Commits, projects and folds, for each branch that is not relaxed.
    pub(crate) fn heads(mut self) -> Result<Self, Error> {
        let Self { branches, transcript, rng, proof, .. } = &mut self;
        for Branch { sigma, parameters, witness, role } in branches {
            let prove = |head| {
                ProofHead::prove(sigma.statement, head, (witness, *role), transcript, rng, proof)
            };
            sigma.head = parameters.head.map(prove).transpose()?;
        }
        Ok(self)
    }

    /// Tries the last three moves until a response is kept, and finishes the proof.
    pub(crate) fn last_moves(mut self) -> Result<Proof, Error> {
        // A simulated branch's whole shift is zero, that of its commitment's randomness too.
        for Branch { witness, role, .. } in &mut self.branches {
            witness.shorts.iter_mut().for_each(|part| part.keep_if(role.real));
        }
        let kept = (0..MAX_ATTEMPTS).find_map(|_| self.attempt()).ok_or(Error::TooManyRestarts)?;
        for (Moves { mut z, cross, seed }, branch) in kept.into_iter().zip(&self.branches) {
            self.proof.extend_from_slice(&seed);
            if let Some(mut t) = cross {
                t.declassify("its row of the commitment hides it, since only this one try is sent");
                t.encode(&mut self.proof);
            }
            for part in z.iter_mut() {
                part.declassify("a response that is kept is independent of its shift");
            }
            response::encode_vartime(branch.parameters, &z, &mut self.proof);
        }
        Ok(Proof::from_bytes(self.proof))
    }

    /// One try at the last three moves, with fresh masks. It gives nothing if the rejection test fails.
    pub(crate) fn attempt(&mut self) -> Option<Vec<Moves>> {
        let Self { branches, transcript, rng, first_moves, .. } = self;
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
        for (moves, branch) in moves.iter_mut().zip(&*branches) {
            let real = mask(branch.role.real).to_le_bytes()[0];
            let seed = core::array::from_fn(|i| free_seed[i] ^ (hash[i] & real));
            moves.seed = declassify(seed, "the seeds are uniform, whichever branch is real");
            let bound = branch.role.bound(branch.parameters.largest_coefficient());
            let shift = CHALLENGES.expand(&moves.seed).mul_vartime(&branch.witness.shorts, bound);
            moves.z += &shift;
            test = test
                .with(branch.parameters.response(), &moves.z, &shift)
                .only_if(at_most(moves.z.norm_squared(), branch.parameters.response_limit()))
                .only_if(response::fits(branch.parameters, &moves.z));
        }
        wipe(&mut free_seed, 0);
        (test.keep(rng) || !branches[0].role.honest).then_some(moves)
    }
}

impl Branch<'_> {
    /// Draws the mask and appends the first move. A simulated branch's mask is already its
    /// response, so it makes the move that the verifier will, under the challenge that it drew.
    fn first_move(&self, free: Option<&Slots>, rng: &mut Stream, out: &mut Vec<u8>) -> Moves {
        let gaussian = self.parameters.response().gaussian();
        let y = gaussian.sample(self.parameters.witness_len(), &mut rng.fork());
        let scale = free.cloned().map_or(Scale::Zero, |mut c| {
            c.keep_if(!self.role.real);
            Scale::challenge(c)
        });
        let point = self.sigma.point(&y, scale);
        self.sigma.linear_values(&point, out);
        let cross = self.sigma.quadratic().map(|quadratic| {
            let t = quadratic.commit_cross_term(&point, &self.witness.point);
            quadratic.masked(&point, None, &t, out);
            t
        });
        Moves { z: y, cross, seed: [0; SEED_LEN] }
    }
}
