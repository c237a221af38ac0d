//! A payment that is to be made once, and what is remembered of it afterwards.

use pqtadl_ledger::{
    AccountId, Action, Amount, AssetId, Date, Instruction, Leg, PaymentId, Reference,
};

use super::labels::{Labels, Wording};
use crate::payment_file::{Row, today};

/// A hash that stands for one payment. Two payments with one name are the same payment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PaymentName(pub(super) [u8; 32]);

/// What the names of an order's payments are made from, if the caller gave it no id.
#[derive(Clone, Copy)]
pub(super) struct RandomId(pub(super) [u8; 32]);

/// The parties, the asset and the amount of one payment, in a fixed number of bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Content(pub(super) [u8; Self::BYTES]);

impl Content {
    pub(super) const BYTES: usize = 21;

    pub(super) fn of(action: Action) -> Self {
        let bytes = Self::unpadded(action);
        Self(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
    }

    /// A letter for the action's kind, and then its numbers.
    #[deny(clippy::wildcard_enum_match_arm, reason = "a new kind of action needs a content")]
    pub(super) fn unpadded(action: Action) -> Vec<u8> {
        let numbers = |kind, accounts: &[AccountId], asset: AssetId, amount: Amount| {
            let ids = accounts.iter().map(|it| it.0).chain([asset.0]).flat_map(u32::to_le_bytes);
            [kind].into_iter().chain(ids).chain(amount.0.to_le_bytes()).collect()
        };
        match action {
            Action::Transfer(leg) => numbers(b'T', &[leg.from, leg.to], leg.asset, leg.amount),
            Action::Issue { to, asset, amount } => numbers(b'I', &[to], asset, amount),
            Action::Redeem { asset, amount } => numbers(b'R', &[], asset, amount),
            _ => Vec::new(),
        }
    }
}

/// All that the ledger or the journal keeps of a payment.
#[derive(Clone, Copy)]
pub(super) struct Identity {
    pub(super) name: PaymentName,
    pub(super) content: Content,
    pub(super) labels: Labels,
}

/// One payment that is to be made once.
pub(super) struct Payment {
    pub(super) identity: Identity,
    /// The name that release 2 gave it, where that is another.
    pub(super) older_name: Option<PaymentName>,
    pub(super) wording: Wording,
    pub(super) action: Action,
    /// The reference and the date that the payee reads, in a scheme that carries them.
    pub(super) reference: Option<Reference>,
    pub(super) date: Option<Date>,
    /// Whether the caller gave it an id. Any other name already stands for its content.
    pub(super) has_id: bool,
    /// Its line, if it comes from a file.
    pub(super) line: Option<u64>,
}

impl Payment {
    pub(super) fn name(&self) -> PaymentName {
        self.identity.name
    }

    pub(super) fn instruction(&self) -> Instruction {
        let mut instruction = Instruction::from(self.action);
        instruction.id = Some(PaymentId(self.name().0));
        instruction.note = self.identity.labels.to_note();
        instruction.reference.clone_from(&self.reference);
        instruction.date = Some(self.date.unwrap_or_else(today));
        instruction
    }
}

/// A line of a file, as a payment.
pub(super) struct Line<'f> {
    pub(super) source: &'f Row,
    pub(super) leg: Leg,
    pub(super) payment: Payment,
    pub(super) status: LineStatus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LineStatus {
    /// The file says that it is not to be paid. It still counts among equal lines.
    LeftOut,
    Unpaid,
    Paid,
}

/// The asset that an action moves.
#[deny(clippy::wildcard_enum_match_arm, reason = "a new kind of action needs an asset")]
pub(super) fn asset_of(action: Action) -> Option<AssetId> {
    match action {
        Action::Transfer(Leg { asset, .. })
        | Action::Issue { asset, .. }
        | Action::Redeem { asset, .. } => Some(asset),
        _ => None,
    }
}
