//! How assets are laid out in lanes: all that differs between the two schemes.

use core::{fmt, ops::Range};

use pqtadl_zkp_etl::{AMOUNTS, Packing};

use crate::{AssetId, Lane};

/// The paper's PQ-TaDL: each lane holds one asset.
pub const PER_ASSET: Scheme = Scheme::new("per-asset", Packing::Single);

/// A ledger's scheme. It is a plain value, because a stored genesis chooses it at run time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scheme {
    name: &'static str,
    packing: Packing,
}

impl Scheme {
    /// The scheme that a genesis calls `name`, whose cells are packed and proved as `packing`.
    pub const fn new(name: &'static str, packing: Packing) -> Self {
        Self { name, packing }
    }

    /// The name by which a genesis chooses this scheme.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// How a cell holds its amounts.
    pub const fn packing(self) -> Packing {
        self.packing
    }

    /// How many assets one lane holds.
    pub const fn assets_per_lane(self) -> u32 {
        if matches!(self.packing, Packing::Full) { AMOUNTS as u32 } else { 1 }
    }

    /// The lane that holds `asset`.
    pub const fn lane_of(self, asset: AssetId) -> Lane {
        Lane(asset.0 / self.assets_per_lane())
    }

    /// Which of its lane's amounts is `asset`'s.
    pub(crate) const fn position_of(self, asset: AssetId) -> usize {
        (asset.0 % self.assets_per_lane()) as usize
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
