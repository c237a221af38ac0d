//! The moves before the last three: commit, project, fold and combine.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::slice;

use once_cell::race::OnceBox;
use pqtadl_commit::{Abdlop, AbdlopCommitment};
use pqtadl_ring::Vector;
use pqtadl_ring::secret::{at_most, wipe};
use pqtadl_sampling::{Projection, RejectionTest, Stream, chi, uniform};
use subtle::{ConditionallySelectable, ConstantTimeEq};

use crate::fold::Fold;
use crate::proof::ProofReader;
use crate::security::{
    BINDING_ROWS, FOLDS, HIDING_RANK, HeadParameters, MASKS, MAX_ATTEMPTS, MAX_MESSAGES, MAX_SHORT,
    largest_projection,
};
use crate::witness::{Assignment, BranchRole};
use crate::{DEGREE, Error, LedgerRing, Poly, Scalar, Short, Slots, Statement, Transcript};

/// The one commitment key. Its entries are expanded as statements reach them.
pub(crate) fn commitment_key() -> &'static Abdlop<LedgerRing> {
    static KEY: OnceBox<Abdlop<LedgerRing>> = OnceBox::new();
    KEY.get_or_init(|| {
        let messages = MAX_MESSAGES + MASKS + 1;
        Box::new(Abdlop::new("PQ-TaDL 1 proofs", BINDING_ROWS, HIDING_RANK, MAX_SHORT, messages))
    })
}

/// What the moves of a proof's head leave for the last three to prove. All of it is public.
pub(crate) struct ProofHead {
    pub(crate) commitment: AbdlopCommitment<LedgerRing>,
    pub(crate) folds: [Fold; FOLDS],
    /// The value h that each fold is claimed to have.
    pub(crate) folded: Vector<Slots>,
    /// If there is a quadratic: a uniform weight for each fold, then for each ring equation.
    pub(crate) weights: Vec<Slots>,
}

/// The transcript's steps, the same for prover and verifier.
struct Steps<'a> {
    statement: &'a Statement<'a>,
    parameters: HeadParameters,
}

impl Steps<'_> {
    fn projection(&self, transcript: &mut Transcript, commitment: &[u8]) -> Projection {
        transcript.absorb("commitment", commitment);
        Projection::sample(self.parameters.projected_len * DEGREE, &mut transcript.stream("R"))
    }

    fn folds(
        &self,
        transcript: &mut Transcript,
        projection: &Projection,
        (z3, bytes): (&Short, &[u8]),
    ) -> [Fold; FOLDS] {
        transcript.absorb("z3", bytes);
        Fold::draw(self.statement, projection, z3, &mut transcript.stream("fold weights"))
    }

    fn weights(&self, transcript: &mut Transcript, folded: &[u8]) -> Vec<Slots> {
        transcript.absorb("h", folded);
        let mut rng = transcript.stream("ring weights");
        let count =
            if self.parameters.quadratic { FOLDS + self.statement.products.len() } else { 0 };
        (0..count).map(|_| uniform(&mut rng)).collect()
    }
}

impl ProofHead {
    /// Reads and checks the head of a proof.
    pub(crate) fn verify(
        statement: &Statement<'_>,
        parameters: HeadParameters,
        transcript: &mut Transcript,
        reader: &mut ProofReader<'_>,
    ) -> Result<Self, Error> {
        let (elements, commitment_bytes) = reader.elements(BINDING_ROWS + parameters.messages)?;
        let (z3, z3_bytes) = reader.short(parameters.projection.response_bits())?;
        let (folded, folded_bytes): (Vector<Poly>, _) = reader.elements(FOLDS)?;
        if z3.norm_squared() > parameters.projection_limit {
            return Err(Error::ProjectionTooLong);
        }
        if folded.iter().any(|h| h.get(0) != Scalar::ZERO) {
            return Err(Error::FoldNotZero);
        }

        let steps = Steps { statement, parameters };
        let projection = steps.projection(transcript, commitment_bytes);
        let folds = steps.folds(transcript, &projection, (&z3, z3_bytes));
        let weights = steps.weights(transcript, folded_bytes);
        let mut elements = elements.into_iter();
        let binding = elements.by_ref().take(BINDING_ROWS).collect();
        let commitment = AbdlopCommitment { binding, messages: elements.collect() };
        let folded = folded.into_iter().map(Poly::into_slots).collect();
        Ok(Self { commitment, folds, folded, weights })
    }

    /// Makes the head's moves and appends them to the proof. The commitment's randomness joins the
    /// short witness, and the masks join its point.
    pub(crate) fn prove(
        statement: &Statement<'_>,
        parameters: HeadParameters,
        (witness, role): (&mut Assignment, BranchRole),
        transcript: &mut Transcript,
        rng: &mut Stream,
        proof: &mut Vec<u8>,
    ) -> Result<Self, Error> {
        let steps = Steps { statement, parameters };
        let attempt = |_| steps.commit_and_project(witness, role, transcript, rng);
        let kept = (0..MAX_ATTEMPTS).find_map(attempt).ok_or(Error::TooManyRestarts)?;
        *transcript = kept.transcript;
        proof.extend_from_slice(&kept.commitment_bytes);

        let start = proof.len();
        kept.z3.encode(parameters.projection.response_bits(), proof);
        let folds = steps.folds(transcript, &kept.projection, (&kept.z3, &proof[start..]));

        let folded = fold(statement, &folds, witness, role)?;
        let start = proof.len();
        folded.encode(proof);
        let weights = steps.weights(transcript, &proof[start..]);
        let folded = folded.into_iter().map(Poly::into_slots).collect();
        Ok(Self { commitment: kept.commitment, folds, folded, weights })
    }
}

/// Steps 1 and 2, once z₃ has passed its rejection test.
struct Projected {
    commitment: AbdlopCommitment<LedgerRing>,
    commitment_bytes: Vec<u8>,
    projection: Projection,
    z3: Short,
    transcript: Transcript,
}

impl Steps<'_> {
    fn commit_and_project(
        &self,
        witness: &mut Assignment,
        role: BranchRole,
        transcript: &Transcript,
        rng: &mut Stream,
    ) -> Option<Projected> {
        let masking = self.parameters.projection;
        let randomness = chi(self.parameters.randomness_len(), rng);
        let y3 = masking.gaussian().sample(1, rng);
        let fold_mask = |_| {
            let mut g: Poly = uniform(rng);
            g.set(0, Scalar::ZERO);
            g.into_slots()
        };
        let point = &mut witness.point;
        point.masks = y3.to_slots().into_iter().chain((0..FOLDS).map(fold_mask)).collect();
        point.randomness = randomness.to_slots();

        let shorts = self.statement.short_vars().map(|var| point.get(var));
        let messages = self.statement.message_vars().map(|var| point.get(var)).chain(&point.masks);
        let commitment = commitment_key().commit(shorts, messages, &point.randomness);
        let mut commitment = commitment.expect("the parameters keep within the key's dimensions");
        let mut commitment_bytes = Vec::new();
        for part in [&mut commitment.binding, &mut commitment.messages] {
            part.declassify("fresh randomness hides what is committed");
            part.encode(&mut commitment_bytes);
        }

        let mut transcript = transcript.clone();
        let projection = self.projection(&mut transcript, &commitment_bytes);
        let shift = self.project(&projection, &witness.projected, role);
        let mut z3 = &y3[0] + &shift;
        let test = RejectionTest::new()
            .with(masking, slice::from_ref(&z3), slice::from_ref(&shift))
            .only_if(at_most(z3.norm_squared(), self.parameters.projection_limit));
        if role.honest && !test.keep(rng) {
            return None;
        }
        z3.declassify("a response that is kept is independent of its shift");
        witness.shorts.extend(randomness);
        Some(Projected { commitment, commitment_bytes, projection, z3, transcript })
    }

    /// R·w, a group at a time, since one with a lower bound runs in narrower words.
    fn project(&self, projection: &Projection, w: &[i64], role: BranchRole) -> Short {
        let Statement { projections, projected_expressions, .. } = self.statement;
        let vars = projections.iter().map(|group| (group.vars.len(), group.norm_squared));
        let expressions =
            projected_expressions.iter().map(|group| (group.vars.len(), group.norm_squared));
        let (mut shift, mut start) = (Short::zero(), 0);
        for (len, norm_squared) in vars.chain(expressions) {
            let bound = role.bound(largest_projection(norm_squared));
            let mut product = projection.apply_from(start, &w[start..][..len * DEGREE], bound);
            shift += &Short::from_fn(|row| product[row]);
            wipe(&mut product, 0);
            start += len * DEGREE;
        }
        shift
    }
}

/// Each fold at the witness. A simulated branch clears the constant coefficient.
fn fold(
    statement: &Statement<'_>,
    folds: &[Fold; FOLDS],
    witness: &Assignment,
    role: BranchRole,
) -> Result<Vector<Poly>, Error> {
    let point = &witness.point;
    let scalars = statement.scalars.iter().map(|equation| point.quadratic(equation));
    let scalars: Vec<_> =
        scalars.chain(statement.unshared(&witness.expressions).cloned()).collect();
    let folded = |fold: &Fold| {
        let mut h = fold.at(statement, point, &scalars).into_poly();
        role.require(h.get(0).ct_eq(&Scalar::ZERO), "an equation mod q")?;
        h.set(0, Scalar::conditional_select(&Scalar::ZERO, &h.get(0), role.real));
        h.declassify("the uniform g hides all but the constant coefficient, which is 0");
        Ok(h)
    };
    folds.iter().map(folded).collect()
}
