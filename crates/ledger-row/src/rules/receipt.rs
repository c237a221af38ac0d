//! Checking a receipt, which needs no key.

use pqtadl_ledger::{Archive, Error, Receipted, exhaustive::Purpose, kit::expect_ledger};

use crate::{
    format::{
        kind_of,
        leg::{ReceiptFile, showing_order},
        transaction::Transaction,
    },
    refusal::Refusal,
};

/// A seal binds its leg, and the row's proof showed that the sealed leg is the one that moved.
pub(super) fn check(ledger: &dyn Archive, bytes: &[u8]) -> Result<Receipted, Error> {
    let ReceiptFile { ledger: named, transaction: id, legs } = ReceiptFile::from_bytes(bytes)?;
    expect_ledger(&ledger.head()?, named)?;
    let height = ledger.height_of(id)?.ok_or(Refusal::NotInLedger)?;
    let entry = ledger.entry_at(height)?;
    let pays = match kind_of(&entry) {
        Ok(Purpose::Transaction) => true,
        Ok(Purpose::Close | Purpose::Carry) | Err(_) => false,
    };
    if entry.id() != id || !pays {
        return Err(Refusal::FalseReceipt.into());
    }
    let (rows, assets) = (Transaction::of(&entry)?.terms.rows, ledger.head_at(height)?.assets);
    let mut receipted = Receipted::new(pqtadl_ledger::Receipt { id, height });
    for shown in legs.iter() {
        if !shown.is_sealed_in(&rows) || shown.moved(&rows).asset.0 >= assets {
            return Err(Refusal::FalseReceipt.into());
        }
        receipted.transfers.push(shown.transfer(&rows, Some(height), &mut receipted.warnings));
    }
    receipted.transfers.sort_by_key(|transfer| showing_order(&transfer.leg));
    Ok(receipted)
}
