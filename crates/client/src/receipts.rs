//! Showing a payment to someone who was no party to it.

use pqtadl_ledger::{EntryId, Feature, Item, Receipted, SecretKey, check_receipt};

use crate::client::wallet;
use crate::{Client, Error};

/// A receipt, and what it tells whoever gets it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReceiptFile {
    /// What to hand over.
    pub bytes: Vec<u8>,
    /// What [`Client::check_receipt`] makes of them.
    pub shows: Receipted,
}

impl Client {
    /// A receipt for each leg of transaction `id` in which the key's account pays or is paid.
    pub fn make_receipt(&self, key: &SecretKey, id: EntryId) -> Result<ReceiptFile, Error> {
        self.expect(Feature::Receipts)?;
        let now = self.snapshot()?;
        let (wallet, holder) = wallet(&now, key);
        let (bytes, mut warnings) = wallet.receipt(holder, id)?;
        let mut shows = check_receipt(&now, &bytes)?;
        warnings.retain(|it| !shows.warnings.contains(it));
        shows.warnings.extend(warnings);
        Ok(ReceiptFile { bytes, shows })
    }

    /// A receipt for these `items` of transaction `id`, which shows nothing of its other payments. A
    /// statement's lines name their items.
    pub fn make_receipt_of(
        &self,
        key: &SecretKey,
        id: EntryId,
        items: &[Item],
    ) -> Result<ReceiptFile, Error> {
        self.expect(Feature::Receipts)?;
        let now = self.snapshot()?;
        let (wallet, holder) = wallet(&now, key);
        let bytes = wallet.receipt_of_items(holder, id, items)?;
        Ok(ReceiptFile { shows: check_receipt(&now, &bytes)?, bytes })
    }

    /// Checks a receipt against this ledger's own copy of its transaction. It needs no key.
    pub fn check_receipt(&self, receipt: &[u8]) -> Result<Receipted, Error> {
        self.expect(Feature::Receipts)?;
        Ok(check_receipt(&self.snapshot()?, receipt)?)
    }
}
