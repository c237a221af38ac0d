//! Tells a line that sums up the others from a payment to somebody called Total.

use std::collections::HashMap;
use std::sync::Arc;

use crate::decimal::Decimal;
use crate::name::Name;
use crate::payment::Payment;
use crate::words::{self, Word};

/// What the payments so far come to.
#[derive(Default)]
pub(crate) struct Running {
    all: Option<Decimal>,
    since_a_total: Option<Decimal>,
    by_asset: HashMap<Arc<Name>, Decimal>,
}

impl Running {
    pub(crate) fn add(&mut self, payment: &Payment) {
        let of_asset = self.by_asset.entry(payment.asset.clone()).or_default();
        for sum in
            [self.all.get_or_insert_default(), self.since_a_total.get_or_insert_default(), of_asset]
        {
            *sum += payment.amount;
        }
    }

    /// Starts the next subtotal.
    pub(crate) fn rule_off(&mut self) {
        self.since_a_total = None;
    }

    pub(crate) fn has_paid(&self, asset: &Name) -> bool {
        self.by_asset.contains_key(asset)
    }

    /// Whether a line's amount is the sum of all payments.
    pub(crate) fn is_grand_total(&self, payment: &Payment) -> bool {
        self.all == Some(payment.amount)
    }

    /// Whether it is that, the sum in its asset, or the sum since the last total.
    pub(crate) fn is_any_total(&self, payment: &Payment) -> bool {
        [self.all, self.since_a_total, self.by_asset.get(&payment.asset).copied()]
            .contains(&Some(payment.amount))
    }
}

/// Whether a text is a word like `Total`, perhaps with a currency or a count: `Total USD (3)`.
pub(crate) fn says_total(text: &str) -> bool {
    if text.len() > words::MAX_BYTES {
        return false;
    }
    let parts = text.split(|c: char| !c.is_alphabetic());
    let rest: String = parts.filter(|part| words::currencies(part).is_none()).collect();
    words::word(&rest) == Some(Word::Total)
}
