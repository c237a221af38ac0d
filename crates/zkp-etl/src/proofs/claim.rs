//! The paper's shifted range proof: a weighted sum of committed amounts lies in a band.
//!
//! In the paper: the lemma "Shifted Positive Range Proof" of section 6, which has no figure. Here
//! the distances to both bounds are written in bits, so that the band is exact.

use alloc::vec::Vec;
use core::slice;

use pqtadl_zkp_core::{Form, Poly, Relation, Scalar, Short, Statement, Var, Witness};

use super::consistency::{Consistent, require_consistent};
use super::proof_type;
use crate::{AMOUNTS, AccountKeys, Commitment, Entropy, Error, Opening, Packing, Transcript};

const MAX_LANES: usize = 16;
const MAX_WEIGHTS: usize = 256;
const WEIGHT_BITS: u32 = 24;
/// 256 products, each a weight times an amount below 2^64, stay below 2^96.
const BOUND_BITS: usize = 96;
/// The distance from the sum to either bound. Its equation cannot wrap, since 2^98 < q.
const GAP_BITS: usize = BOUND_BITS + 1;

proof_type! {
    /// low ≤ Σ k·amount ≤ high, with the PoC of every commitment in the same statement.
    ///
    /// It is sound if the amounts are known to lie in [0, 2^64), as a ledger's balances do.
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let keys = AccountKeys::new(SecretKey::generate(&mut rng).public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), Entropy::new(&mut rng));
    ///
    /// let (commitment, opening) = Commitment::new(&context, &keys, &Value::single(120), &entropy);
    /// let weights = core::array::from_fn(|i| i32::from(i == 0));
    /// let lanes = &[WeightedLane { commitment: &commitment, weights: &weights }];
    /// let band = Band { keys: &keys, packing: Packing::Single, lanes, low: 100, high: 500 };
    /// ClaimProof::prove(&context, band, &[&opening], &entropy)?.verify(&context, band)?;
    /// # Ok::<(), Error>(())
    /// ```
    ClaimProof
}

/// One commitment of a [`Band`].
#[derive(Clone, Copy, Debug)]
pub struct WeightedLane<'a> {
    /// com′, a fresh commitment to the lane's balances.
    pub commitment: &'a Commitment,
    /// The weight k of each amount, of magnitude below 2^24.
    pub weights: &'a [i32; AMOUNTS],
}

/// What a [`ClaimProof`] is about.
#[derive(Clone, Copy, Debug)]
pub struct Band<'a> {
    /// Whom the commitments are for.
    pub keys: &'a AccountKeys,
    /// How they are packed.
    pub packing: Packing,
    /// From 1 to 16 commitments, with at most 256 weights other than 0 among them.
    pub lanes: &'a [WeightedLane<'a>],
    /// The least that the sum may be, of magnitude at most 2^96.
    pub low: i128,
    /// The most that the sum may be, of magnitude at most 2^96.
    pub high: i128,
}

impl<'a> Band<'a> {
    fn check_limits(self) -> Result<(), Error> {
        let weights = || self.lanes.iter().flat_map(|lane| lane.weights);
        Error::unless_within("lanes", 1..=MAX_LANES, self.lanes.len())?;
        Error::unless_within("terms", 0..=MAX_WEIGHTS, weights().filter(|&&k| k != 0).count())?;
        let narrow = weights().all(|k| k.unsigned_abs() < 1 << WEIGHT_BITS)
            && [self.low, self.high].iter().all(|bound| bound.unsigned_abs() <= 1 << BOUND_BITS);
        narrow.then_some(()).ok_or(Error::ClaimTooWide)
    }

    /// Coefficients 0 to 96 of one binary polynomial pack to Σ − low, and 97 to 193 to high − Σ.
    pub(crate) fn relation(self) -> Result<(Relation<'a>, Vec<Consistent>, Vec<Var>), Error> {
        self.check_limits()?;
        let mut statement = Statement::new("claim");
        let (mut consistent, mut sum) = (Vec::new(), Form::default());
        for lane in self.lanes {
            let com = require_consistent(&mut statement, self.keys, self.packing, lane.commitment)?;
            let weights = Poly::from_fn(|i| i64::from(lane.weights[i]).into());
            sum = sum + Form::inner(&weights, com.value);
            consistent.push(com);
        }
        let (sum, gaps) = (statement.define(sum), statement.bits(1));
        let packed = |first: usize| {
            let weight = |i: usize| i.checked_sub(first).filter(|&bit| bit < GAP_BITS);
            let powers = Poly::from_fn(|i| weight(i).map_or(0i128, |bit| 1 << bit).into());
            Form::inner(&powers, gaps[0])
        };
        statement.require_constant_term_zero(packed(0) - sum + Scalar::from(self.low));
        statement.require_constant_term_zero(packed(GAP_BITS) + sum - Scalar::from(self.high));
        Ok((statement.build()?, consistent, gaps))
    }

    fn gaps(self, openings: &[&Opening]) -> Short {
        let mut sum = 0i128;
        for (lane, opening) in self.lanes.iter().zip(openings) {
            for (&k, amount) in lane.weights.iter().zip(opening.value.amounts().iter()) {
                sum = sum.wrapping_add(amount.wrapping_mul(k.into()));
            }
        }
        let gaps =
            zeroize::Zeroizing::new([sum.wrapping_sub(self.low), self.high.wrapping_sub(sum)]);
        Short::from_fn(|i| {
            gaps.get(i / GAP_BITS)
                .map_or(0, |gap| (gap.cast_unsigned() >> (i % GAP_BITS) & 1) as i64)
        })
    }
}

impl ClaimProof {
    /// Proves the claim, given each lane's opening, or refuses if the sum lies outside the band.
    pub fn prove(
        context: &Transcript,
        band: Band<'_>,
        openings: &[&Opening],
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (relation, consistent, gap_vars) = band.relation()?;
        Error::unless_within("openings", consistent.len()..=consistent.len(), openings.len())?;
        let gaps = band.gaps(openings);
        let mut witness = Witness::new().short(&gap_vars, slice::from_ref(&gaps));
        for (com, opening) in consistent.iter().zip(openings) {
            witness = witness.short(&com.randomness, &opening.randomness);
        }
        Ok(Self(relation.prove(context, &witness, entropy)?))
    }

    /// Checks the proof.
    pub fn verify(&self, context: &Transcript, band: Band<'_>) -> Result<(), Error> {
        Ok(band.relation()?.0.verify(context, &self.0)?)
    }
}
