//! A claim: a weighted sum of one account's balances lies in a band.

use alloc::vec::Vec;

use pqtadl_ring::{Ring, Vector};
use pqtadl_zkp_core::{
    DEGREE, LedgerRing, Number, Relation, Scalar, Short, Statement, Var, Witness,
};
use pqtadl_zkp_etl::{Entropy, PublicKey, SecretKey, Transcript};
use subtle::Choice;
use zeroize::Zeroizing;

use super::pieces::{build, key_parts, opened, owner_secret, proof_len, proof_type, require_key};
use super::pool::{Pool, WORD_BITS, Word};
use crate::bits::{self, Field};
use crate::suite::ASSETS;
use crate::words::Opened;
use crate::{Column, Error, Role};

const MAX_LANES: usize = 16;
const MAX_WEIGHTS: usize = 256;
const WEIGHT_BITS: u32 = 24;
/// 256 products, each a weight times a balance below 2^64, stay below 2^96.
const BOUND_BITS: usize = 96;
/// The distance from the sum to either bound. Its equation cannot wrap, since 2^98 < q.
const GAP_BITS: usize = BOUND_BITS + 1;

const _: () = {
    assert!((MAX_WEIGHTS as u128) << (WEIGHT_BITS + u64::BITS) <= 1 << BOUND_BITS);
    assert!(2 << GAP_BITS < LedgerRing::MODULUS);
};

proof_type! {
    /// low ≤ Σ k·balance ≤ high, for the balances in some columns of one key. It shows nothing else.
    ClaimProof
}

/// One column of a [`Band`].
#[derive(Clone, Copy, Debug)]
pub struct WeightedLane<'a> {
    /// The account's column in that lane.
    pub column: Column<'a>,
    /// The weight k of each balance, of magnitude below 2^24.
    pub weights: &'a [i32; ASSETS],
}

/// What a [`ClaimProof`] is about.
#[derive(Clone, Copy, Debug)]
pub struct Band<'a> {
    /// The account's key.
    pub key: &'a PublicKey,
    /// From 1 to 16 columns, with at most 256 weights other than 0 among them.
    pub lanes: &'a [WeightedLane<'a>],
    /// The least that the sum may be, of magnitude at most 2^96.
    pub low: i128,
    /// The most that the sum may be, of magnitude at most 2^96.
    pub high: i128,
}

/// Where the prover's values go.
pub(crate) struct Variables {
    s: Vec<Var>,
    pool: Vec<Var>,
    words: Vec<Word>,
    pub(crate) gaps: [Field; 2],
}

fn pool_len(weights: usize) -> Result<usize, Error> {
    Error::unless_within("terms", 0..=MAX_WEIGHTS, weights)?;
    Ok((weights * WORD_BITS + 2 * GAP_BITS).div_ceil(DEGREE))
}

impl<'a> Band<'a> {
    /// The lane, the asset and the weight of each balance whose weight is not 0.
    fn weighted(self) -> impl Iterator<Item = (usize, usize, i32)> {
        let of_lane = |(lane, of): (usize, &'a WeightedLane<'a>)| {
            of.weights.iter().enumerate().map(move |(asset, &k)| (lane, asset, k))
        };
        self.lanes.iter().enumerate().flat_map(of_lane).filter(|&(.., k)| k != 0)
    }

    pub(crate) fn relation(self) -> Result<(Relation<'a>, Variables), Error> {
        Error::unless_within("lanes", 1..=MAX_LANES, self.lanes.len())?;
        let narrow = self.weighted().all(|(.., k)| k.unsigned_abs() < 1 << WEIGHT_BITS)
            && [self.low, self.high].iter().all(|bound| bound.unsigned_abs() <= 1 << BOUND_BITS);
        narrow.then_some(()).ok_or(Error::ClaimTooWide)?;

        let mut statement = Statement::new("row claim");
        let st = &mut statement;
        let s = require_key(st, key_parts(self.key));
        let bits = st.bits(pool_len(self.weighted().count())?);
        let mut pool = Pool::new(st, &bits);
        let columns: Vec<_> = self.lanes.iter().map(|lane| opened(st, lane.column, &s)).collect();
        let (mut words, mut sum) = (Vec::new(), Number::default());
        for (lane, asset, k) in self.weighted() {
            let word = pool.read(st, (columns[lane], asset));
            sum = sum + pool.number(word.value) * Scalar::from(k);
            words.push(word);
        }
        let gaps @ [above, below] = [pool.take(GAP_BITS), pool.take(GAP_BITS)];
        st.require_equal(sum.clone() - pool.number(above), Scalar::from(self.low));
        st.require_equal(sum + pool.number(below), Scalar::from(self.high));
        Ok((build(statement)?, Variables { s, pool: bits, words, gaps }))
    }

    /// The pool's bits, given each opened column, and whether the claim is true.
    pub(crate) fn bits(self, variables: &Variables, columns: &[Opened]) -> (Vector<Short>, Choice) {
        let (mut pool, mut sum) = (bits::zeros(variables.gaps[1].end()), Zeroizing::new(0i128));
        for ((lane, asset, k), word) in self.weighted().zip(&variables.words) {
            let reading = Zeroizing::new(columns[lane].read(asset));
            word.put(&mut pool, &reading);
            *sum = sum.wrapping_add(reading.word.wrapping_mul(k.into()));
        }
        let gaps = Zeroizing::new([sum.wrapping_sub(self.low), self.high.wrapping_sub(*sum)]);
        variables.gaps.iter().zip(gaps.iter()).for_each(|(field, &gap)| field.put(&mut pool, gap));
        (pool, bits::fits(gaps[0], GAP_BITS) & bits::fits(gaps[1], GAP_BITS))
    }
}

impl Variables {
    pub(crate) fn witness<'w>(&self, key: &'w SecretKey, pool: &'w [Short]) -> Witness<'w> {
        Witness::new().short(&self.s, owner_secret(key)).short(&self.pool, pool)
    }
}

impl ClaimProof {
    /// The exact length of a proof with so many weights other than 0.
    pub fn proof_len(weights: usize) -> Result<usize, Error> {
        proof_len(pool_len(weights)?, 0, None)
    }

    /// Proves the claim, or refuses if the sum lies outside the band.
    pub fn prove(
        context: &Transcript,
        band: Band<'_>,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (relation, variables) = band.relation()?;
        let open = |lane: &WeightedLane<'_>| Opened::new(lane.column.opened(key, Role::Owner));
        let (pool, holds) = band.bits(&variables, &band.lanes.iter().map(open).collect::<Vec<_>>());
        if entropy.is_honest() {
            Error::WrongKey.unless(u8::from(key.public() == band.key).into())?;
            Error::FalseClaim.unless(holds)?;
        }
        Ok(Self(relation.prove(context, &variables.witness(key, &pool), entropy)?))
    }

    /// Checks the proof. It binds the whole band.
    pub fn verify(&self, context: &Transcript, band: Band<'_>) -> Result<(), Error> {
        Ok(band.relation()?.0.verify(context, &self.0)?)
    }
}
