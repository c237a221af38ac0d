//! What a wallet is asked to do with money.

use pqtadl_ledger::{
    AccountId, Amount, AssetId, Decoys, Draft, Error, Leg, SecretKey, View, Wallet,
};
use rand_core::CryptoRng;

/// One transaction's worth of instructions.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Payments that settle together, on each account's net position.
    Transfer(Vec<Leg>),
    /// The issuer raises an asset's supply.
    Issue {
        /// Who gets it.
        to: AccountId,
        /// What is issued.
        asset: AssetId,
        /// How much.
        amount: Amount,
    },
    /// The issuer lowers an asset's supply, out of its own balance.
    Redeem {
        /// What is redeemed.
        asset: AssetId,
        /// How much.
        amount: Amount,
    },
}

impl Order {
    pub(crate) fn prove(
        &self,
        view: &dyn View,
        key: &SecretKey,
        decoys: &Decoys,
        rng: &mut impl CryptoRng,
    ) -> Result<Draft, Error> {
        let wallet = Wallet::open(view, key)?;
        match *self {
            Self::Transfer(ref legs) => wallet.propose(view, legs, decoys, rng),
            Self::Issue { to, asset, amount } => wallet.issue(view, to, asset, amount, decoys, rng),
            Self::Redeem { asset, amount } => wallet.redeem(view, asset, amount, decoys, rng),
        }
    }

    /// What the journal knows an order by: a letter for its kind, then its numbers.
    pub(super) fn content(&self) -> Vec<u8> {
        let numbers = |kind, accounts: &[AccountId], asset: AssetId, amount: Amount| {
            let ids = accounts.iter().map(|it| it.0).chain([asset.0]).flat_map(u32::to_le_bytes);
            [kind].into_iter().chain(ids).chain(amount.0.to_le_bytes()).collect::<Vec<u8>>()
        };
        match *self {
            Self::Transfer(ref legs) => legs
                .iter()
                .flat_map(|it| numbers(b'T', &[it.from, it.to], it.asset, it.amount))
                .collect(),
            Self::Issue { to, asset, amount } => numbers(b'I', &[to], asset, amount),
            Self::Redeem { asset, amount } => numbers(b'R', &[], asset, amount),
        }
    }
}
