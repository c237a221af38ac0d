//! A scheme: how assets are laid out in lanes, and whose rules and wallet serve them.

use core::{fmt, ops::Range};

use pqtadl_zkp_etl::{AMOUNTS, Packing};

use crate::{
    AssetId, Content, Entry, Error, Feature, Lane, Rules, SchemeWallet,
    paper::{rules::PaperRules, wallet::scheme::PaperWallet},
};

/// The paper's PQ-TaDL: each lane holds one asset.
pub const PER_ASSET: Scheme = Scheme::new("per-asset", Packing::Single);

/// A ledger's scheme. It is a plain value, because a stored genesis chooses it at run time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scheme {
    name: &'static str,
    packing: Packing,
    /// `None` for the paper's schemes, which can therefore stand in patterns.
    own: Option<OwnRules>,
}

/// What a scheme brings that is not the paper's.
#[derive(Clone, Copy)]
struct OwnRules {
    assets_per_lane: u32,
    rules: &'static dyn Rules,
    wallet: &'static dyn SchemeWallet,
}

/// The scheme's name stands for its rules and its wallet.
impl PartialEq for OwnRules {
    fn eq(&self, other: &Self) -> bool {
        self.assets_per_lane == other.assets_per_lane
    }
}

impl Eq for OwnRules {}

impl fmt::Debug for OwnRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} assets in a lane", self.assets_per_lane)
    }
}

impl Scheme {
    /// The scheme that a genesis calls `name`, whose cells are packed and proved as `packing`.
    pub const fn new(name: &'static str, packing: Packing) -> Self {
        Self { name, packing, own: None }
    }

    /// The scheme that a genesis calls `name`, with rules and a wallet of its own.
    ///
    /// # Panics
    /// Unless a lane holds 1 to 256 assets.
    pub const fn with_rules(
        name: &'static str,
        assets_per_lane: u32,
        rules: &'static dyn Rules,
        wallet: &'static dyn SchemeWallet,
    ) -> Self {
        assert!(assets_per_lane >= 1 && assets_per_lane as usize <= AMOUNTS);
        Self {
            name,
            packing: Packing::Full,
            own: Some(OwnRules { assets_per_lane, rules, wallet }),
        }
    }

    /// What a key can do on a ledger of this scheme.
    pub fn wallet(self) -> &'static dyn SchemeWallet {
        self.own.map_or(&PaperWallet, |own| own.wallet)
    }

    pub(crate) fn rules(self) -> &'static dyn Rules {
        self.own.map_or(&PaperRules, |own| own.rules)
    }

    /// Whether the scheme has this feature.
    pub fn offers(self, feature: Feature) -> bool {
        self.wallet().offers(feature)
    }

    /// Refuses a scheme whose columns are not the paper's commitments, and would read as empty.
    pub(crate) fn expect_commitments(self) -> Result<(), Error> {
        if !self.offers(Feature::Commitments) {
            return Err(Error::unsupported(Feature::Commitments));
        }
        Ok(())
    }

    /// The one of `schemes` that is called `name`.
    pub fn named(schemes: &[Self], name: &str) -> Option<Self> {
        schemes.iter().copied().find(|scheme| scheme.name == name)
    }

    /// The one of `schemes` that a genesis names.
    pub fn named_by(schemes: &[Self], genesis: &Entry) -> Result<Self, Error> {
        let Content::Genesis(genesis) = genesis.content() else {
            return Err(Error::MisplacedGenesis);
        };
        let unknown = || Error::UnknownScheme(genesis.scheme.clone());
        Self::named(schemes, genesis.scheme.as_str()).ok_or_else(unknown)
    }

    /// The name by which a genesis chooses this scheme.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// How a cell holds its amounts, in a scheme that offers [`Feature::Commitments`].
    pub const fn packing(self) -> Packing {
        self.packing
    }

    /// How many assets one lane holds.
    pub const fn assets_per_lane(self) -> u32 {
        match (self.own, self.packing) {
            (Some(own), _) => own.assets_per_lane,
            (None, Packing::Full) => AMOUNTS as u32,
            (None, _) => 1,
        }
    }

    /// The lane that holds `asset`.
    pub const fn lane_of(self, asset: AssetId) -> Lane {
        // The asset is secret, so only the width is divided by. This is exact for every `u32`.
        let reciprocal = (u128::MAX >> 64) / self.assets_per_lane() as u128 + 1;
        Lane(((asset.0 as u128 * reciprocal) >> 64) as u32)
    }

    /// Which of its lane's amounts is `asset`'s.
    pub const fn position_of(self, asset: AssetId) -> usize {
        (asset.0 - self.lane_of(asset).0 * self.assets_per_lane()) as usize
    }

    /// The numbers of the assets in `lane`, of a ledger that has `assets` in all.
    pub(crate) fn assets_in(self, lane: Lane, assets: u32) -> Range<u32> {
        let first = lane.0.saturating_mul(self.assets_per_lane());
        first..first.saturating_add(self.assets_per_lane()).min(assets)
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
