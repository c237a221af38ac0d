//! Making the ciphertext of a row, of any kind.

use alloc::vec::Vec;

use pqtadl_ring::Vector;
use pqtadl_ring::secret::wipe;
use pqtadl_zkp_core::Slots;
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};
use zeroize::Zeroizing;

use crate::ciphertext::Coins;
use crate::nullifier::{NullifierKeys, new_serial, serial_offset};
use crate::setting::Listing;
use crate::spend::{Debit, Spend};
use crate::words::Opened;
use crate::{Ciphertext, Leg};

/// A ciphertext that has its head, and no cells yet. The head comes first because the payer's new
/// serial depends on it, and the payer's cell on that serial.
pub(crate) struct Encryption {
    coins: Coins,
    r: Vector<Slots>,
    ciphertext: Ciphertext,
}

impl Encryption {
    /// The coins hash all that the messages depend on, so a failed generator never repeats r for
    /// other ones: the legs, the payer's column if the row spends from it, and in the context the
    /// readers, the kind of row and any change of supply.
    pub(crate) fn start(
        context: &Transcript,
        legs: &[Leg],
        column: Option<&Opened>,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Self {
        let mut entropy = entropy.clone();
        entropy.mix("secret key", key.seed());
        for leg in legs {
            entropy.mix("leg", Zeroizing::new(leg.record().map(u64::to_le_bytes)).as_flattened());
        }
        if let Some(opened) = column {
            let mut bytes = Vec::new();
            opened.x.encode(&mut bytes);
            entropy.mix("column", &bytes);
            wipe(&mut bytes, 0);
        }
        let coins = Coins::new(entropy.stream(context, "row"));
        let r = coins.randomness().to_slots();
        Self { ciphertext: Ciphertext::start(&r).publish(), coins, r }
    }

    /// What this row does to the payer's column.
    pub(crate) fn spend(
        &self,
        listing: Listing<'_>,
        column: &Opened,
        debit: Debit<'_>,
        key: &SecretKey,
    ) -> Spend {
        let keys = NullifierKeys::new(&listing.ledger, listing.lane, listing.accounts);
        let new = new_serial(&self.r, &serial_offset(&self.ciphertext.head));
        Spend::new(&keys, column, debit, key, new)
    }

    /// Gives each reader the cell of its message. The coins are the prover's way back to r.
    pub(crate) fn finish(
        mut self,
        listing: Listing<'_>,
        messages: &[Slots],
    ) -> (Ciphertext, Coins) {
        let readers = listing.readers();
        let floods = self.coins.floods(readers.len());
        for ((reader, f), message) in readers.into_iter().zip(&floods).zip(messages) {
            self.ciphertext.push(reader, &self.r, f, message);
        }
        (self.ciphertext.publish(), self.coins)
    }
}
