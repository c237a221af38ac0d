//! Claims: an owner proves low ≤ Σ k·balance ≤ high at one height, and shows nothing else.

pub(crate) mod attestation;
mod parse;
mod ratio;
mod token;

use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::fmt;

pub use attestation::{Attestation, Finding, Question};
use parse::Linear;
use pqtadl_zkp_etl::AMOUNTS;
use ratio::Ratio;
use token::Comparison;

use crate::{
    AssetId, Error, Lane, Name, Scheme, View, find_asset,
    limits::{MAX_CLAIM_DEPTH, MAX_CLAIM_LANES, MAX_CLAIM_TERMS, MAX_CLAIM_TEXT_BYTES},
};

/// Every weight is of magnitude below this.
const WEIGHT_LIMIT: i128 = 1 << 24;
/// No bound is of greater magnitude, and a missing one is this. No sum can reach it.
const UNBOUNDED: i128 = 1 << 96;

/// Why a claim cannot be read, proved or accepted.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClaimError {
    /// The text does not follow the grammar.
    #[error("the claim needs {expected} at character {at}; write it like USD >= 1000")]
    Syntax {
        /// The place, counted from 1.
        at: usize,
        /// What could stand there.
        expected: &'static str,
    },
    /// The text is too long.
    #[error("a claim can be at most {MAX_CLAIM_TEXT_BYTES} bytes long")]
    TooLong,
    /// Its parentheses nest too deeply.
    #[error("a claim can nest at most {MAX_CLAIM_DEPTH} parentheses")]
    TooDeep,
    /// It names too many assets.
    #[error("a claim can name at most {MAX_CLAIM_TERMS} assets; split it")]
    TooManyTerms,
    /// Its assets lie in too many lanes.
    #[error("the claim's assets lie in {0} lanes, and the limit is {MAX_CLAIM_LANES}; split it")]
    TooManyLanes(usize),
    /// It multiplies two balances, or divides by one.
    #[error(
        "a claim can multiply or divide a balance only by a number; write a ratio like A <= 0.3 * B"
    )]
    NotLinear,
    /// It divides by zero.
    #[error("the claim divides by zero")]
    DivisionByZero,
    /// It has two comparisons, but is not a band.
    #[error(
        "a claim with two comparisons must be a band between two numbers, like 100 <= EUR <= 500"
    )]
    NotABand,
    /// No balance affects it.
    #[error(
        "the claim depends on no balance; name an asset, in double quotes if it looks like a number"
    )]
    NoAsset,
    /// No whole numbers of minor units satisfy it.
    #[error("no balance can meet this claim; check its bounds and their decimals")]
    Unsatisfiable,
    /// In whole numbers, this asset's weight is 2^24 or more.
    #[error(
        "in whole numbers the weight of {0} would be 2^24 or more; use factors with fewer digits"
    )]
    WeightTooLarge(Name),
    /// In whole numbers, a bound is past 2^96.
    #[error("a number in the claim is too large or too fine; use one with fewer digits")]
    TooLarge,
    /// The balances do not meet it.
    #[error("the claim is false at height {0}, so it cannot be proved; check the balances")]
    False(u64),
    /// The account had not joined at that height, or the ledger has not reached it.
    #[error(
        "the account has no balances at height {height}; \
         use a height between its joining and the ledger's, which is {current}"
    )]
    NoSuchHeight {
        /// The claim's height.
        height: u64,
        /// The ledger's.
        current: u64,
    },
    /// The nonce is empty.
    #[error("the nonce is empty; ask the checker for one")]
    EmptyNonce,
    /// The proof answers another nonce.
    #[error("this proof was made for another nonce; check the nonce, or ask for a new proof")]
    WrongNonce,
    /// The proof speaks of an earlier height than the checker accepts.
    #[error("this proof is about height {height}, which is before {since}; ask for a newer one")]
    TooOld {
        /// The claim's height.
        height: u64,
        /// The earliest accepted.
        since: u64,
    },
}

/// A statement about one account's balances, scaled exactly from display units to whole numbers.
///
/// | kind | example |
/// |---|---|
/// | a balance | `USD == 120.50` |
/// | a threshold | `USD >= 1000` |
/// | a band | `100 <= EUR <= 500` |
/// | a ratio | `BOND <= 0.3 * (USD + BOND)` |
///
/// A name that starts with a digit, or holds a space or one of `+*/()<>=`, goes in double quotes.
///
/// ```
#[doc = crate::example::two_banks!()]
/// let claim = Claim::parse(&ledger, "USD >= 1000")?;
/// let file = alder.prove_claim(&ledger, &claim, "audit 7", ledger.head()?.height, rng)?;
///
/// // The checker needs only the public ledger and its own nonce.
/// let finding = Attestation::from_bytes(file.as_bytes().to_vec())?.check(&ledger, "audit 7", 0)?;
/// assert_eq!((finding.account.name.as_str(), finding.claim.text()), ("Alder", "USD >= 1000"));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Claim {
    pub(crate) text: String,
    pub(crate) weights: BTreeMap<AssetId, i32>,
    pub(crate) low: i128,
    pub(crate) high: i128,
}

impl Claim {
    /// Reads a claim about the assets of `view`.
    pub fn parse(view: &dyn View, text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let (sums, comparisons) = parse::parse(text)?;
        let (subject, bounds) = isolate(sums, &comparisons)?;

        // A balance in display units is its minor units over 10^decimals.
        let (mut weighed, mut measure) = (Vec::new(), Ratio::ZERO);
        for (name, coefficient) in subject.coefficients {
            let asset = find_asset(view, &name)?;
            let ratio = coefficient.times(Ratio::whole(asset.decimals.unit().into()).inverse()?)?;
            if ratio != Ratio::ZERO {
                measure = measure.common_measure(ratio)?;
                weighed.push((asset, ratio));
            }
        }
        if weighed.is_empty() {
            return Err(ClaimError::NoAsset.into());
        }
        // Scaling by the common measure gives the smallest whole weights.
        let scale = measure.inverse()?;
        let mut weights = BTreeMap::new();
        for (asset, ratio) in weighed {
            match ratio.times(scale)?.numerator {
                weight if weight.abs() < WEIGHT_LIMIT => weights.insert(asset.id, weight as i32),
                _ => return Err(ClaimError::WeightTooLarge(asset.name).into()),
            };
        }

        // The weighted sum is whole, so moving a bound inwards to a whole number changes nothing.
        let (mut low, mut high) = (-UNBOUNDED, UNBOUNDED);
        for (comparison, bound) in bounds {
            let bound = bound.plus(subject.constant.times(Ratio::MINUS_ONE)?)?.times(scale)?;
            if bound.floor() < -UNBOUNDED || bound.ceiling() > UNBOUNDED {
                return Err(ClaimError::TooLarge.into());
            }
            match comparison {
                Comparison::Less => high = bound.ceiling() - 1,
                Comparison::AtMost => high = bound.floor(),
                Comparison::Equal => (low, high) = (bound.ceiling(), bound.floor()),
                Comparison::AtLeast => low = bound.ceiling(),
                Comparison::Greater => low = bound.floor() + 1,
            }
        }
        if low > high {
            return Err(ClaimError::Unsatisfiable.into());
        }
        let claim = Self { text: token::unpadded(text)?, weights, low, high };
        claim.lanes(view.head()?.scheme)?;
        Ok(claim)
    }

    /// The text as it was written, less any padding. Every character of it is printable.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether two claims on one ledger have the same weights and bounds, however each is written:
    /// `USD >= 1` and `2.00 <= 2 * usd` have.
    pub fn means_the_same(&self, other: &Self) -> bool {
        let mirrored = other.weights.iter().map(|(asset, weight)| (*asset, -weight)).collect();
        [(&other.weights, other.low, other.high), (&mirrored, -other.high, -other.low)].contains(&(
            &self.weights,
            self.low,
            self.high,
        ))
    }

    /// For a scheme: the least and the most that the weighted sum may be.
    pub fn bounds(&self) -> core::ops::RangeInclusive<i128> {
        self.low..=self.high
    }

    /// For a scheme: each lane that the claim weighs, ascending, with the weight of each of its
    /// amounts.
    pub fn lanes(&self, scheme: Scheme) -> Result<Vec<(Lane, [i32; AMOUNTS])>, ClaimError> {
        let mut lanes = BTreeMap::new();
        for (&asset, &weight) in &self.weights {
            let weights = lanes.entry(scheme.lane_of(asset)).or_insert([0; AMOUNTS]);
            weights[scheme.position_of(asset)] = weight;
        }
        if lanes.len() > MAX_CLAIM_LANES {
            return Err(ClaimError::TooManyLanes(lanes.len()));
        }
        Ok(lanes.into_iter().collect())
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The one sum that holds the balances, and how it compares with one or two numbers.
fn isolate(
    mut sums: Vec<Linear>,
    comparisons: &[Comparison],
) -> Result<(Linear, Vec<(Comparison, Ratio)>), ClaimError> {
    use Comparison::*;
    let (left, middle) = (sums.remove(0), sums.remove(0));
    let Some(right) = sums.pop() else {
        return Ok((left.minus(middle)?, Vec::from([(comparisons[0], Ratio::ZERO)])));
    };
    if !left.coefficients.is_empty() || !right.coefficients.is_empty() {
        return Err(ClaimError::NotABand);
    }
    let mirrored = match (comparisons[0], comparisons[1]) {
        (Less, Less | AtMost) => Greater,
        (AtMost, Less | AtMost) => AtLeast,
        (AtLeast, AtLeast | Greater) => AtMost,
        (Greater, AtLeast | Greater) => Less,
        _ => return Err(ClaimError::NotABand),
    };
    Ok((middle, Vec::from([(mirrored, left.constant), (comparisons[1], right.constant)])))
}
