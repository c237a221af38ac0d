//! What a wallet is asked to do with money.

use pqtadl_ledger::{AccountId, Action, Amount, AssetId, Leg, Reference};

use crate::error::Error;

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
    pub(crate) fn actions(&self) -> Vec<Action> {
        match *self {
            Self::Transfer(ref legs) => legs.iter().copied().map(Action::Transfer).collect(),
            Self::Issue { to, asset, amount } => vec![Action::Issue { to, asset, amount }],
            Self::Redeem { asset, amount } => vec![Action::Redeem { asset, amount }],
        }
    }
}

/// What goes with an [`Order`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Details {
    pub(crate) id: Option<String>,
    pub(crate) reference: Option<Reference>,
}

impl Details {
    /// An order with an `id` is carried out once, however often it is given. Ids are compared as
    /// names are. The `reference` is what the other party reads, in a scheme that has references.
    pub fn new(id: Option<&str>, reference: Option<&str>) -> Result<Self, Error> {
        if id.is_some_and(|id| id.trim().is_empty()) {
            return Err(Error::EmptyId);
        }
        let reference = reference.map(Reference::new).transpose();
        Ok(Self {
            id: id.map(Into::into),
            reference: reference.map_err(pqtadl_ledger::Error::from)?,
        })
    }
}
