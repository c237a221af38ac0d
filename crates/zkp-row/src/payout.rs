//! The legs of a bulk row, and the keys that they come from.

use alloc::vec::Vec;
use core::{array, fmt};

use pqtadl_sampling::Stream;
use rand_core::{CryptoRng, Rng};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::leg::secrets;
use crate::suite::{ENTRY_LEN, MAX_BULK_ACCOUNTS};
use crate::{Error, Leg, LegKey, Seal};

/// The key from which a payer derives all those of its bulk rows in one transaction. Wiped on drop.
///
/// **One master key must never serve two drafts.** Two seals under one K differ by a known function
/// of their amounts.
#[derive(Clone)]
pub struct MasterKey(pub [u8; 32]);

/// L: the key that a payee and its auditors read from a bulk row, as do the payer's auditors. It
/// gives the K of that payee's leg, and K does not give L. Wiped on drop.
#[derive(Clone)]
pub struct PayeeKey(pub [u8; 32]);

fn derive(key: &[u8; 32], purpose: &str, numbers: &[u32]) -> [u8; 32] {
    let numbers = numbers.iter().flat_map(|number| number.to_le_bytes());
    let mut derived = [0; 32];
    Stream::new(key, &purpose.bytes().chain(numbers).collect::<Vec<_>>()).fill_bytes(&mut derived);
    derived
}

impl MasterKey {
    /// A new key.
    pub fn generate(rng: &mut (impl CryptoRng + ?Sized)) -> Self {
        let mut key = Self([0; 32]);
        rng.fill_bytes(&mut key.0);
        key
    }

    /// The L that an account gets if it is paid by the row at this place in the transaction.
    pub fn payee_key(&self, place: u32, account: u32) -> PayeeKey {
        PayeeKey(derive(&self.0, "PQ-TaDL 2 payee key", &[place, account]))
    }

    /// The K of an account that is not paid. No cell gives it, so a decoy cannot open its seal.
    fn unpaid_key(&self, place: u32, account: u32) -> LegKey {
        LegKey(derive(&self.0, "PQ-TaDL 2 unpaid leg key", &[place, account]))
    }
}

impl PayeeKey {
    /// The K of the payee's leg.
    pub fn leg_key(&self) -> LegKey {
        LegKey(derive(&self.0, "PQ-TaDL 2 paid leg key", &[]))
    }
}

/// What a bulk row pays one account. Wiped on drop.
#[derive(Clone)]
pub struct Credit {
    /// The account's number.
    pub account: u32,
    /// The sum that it gets.
    pub amount: u64,
    /// L.
    pub key: PayeeKey,
}

impl Credit {
    /// The words of the account's entry: the amount, and L.
    pub(crate) fn entry(&self) -> Zeroizing<[u64; ENTRY_LEN]> {
        Zeroizing::new(array::from_fn(|i| match i.checked_sub(1) {
            None => self.amount,
            Some(word) => u64::from_le_bytes(self.key.0.as_chunks().0[word]),
        }))
    }
}

/// All that one bulk row moves: a leg for each account that it lists. Only the accounts' numbers
/// and the seals are public. Wiped on drop.
#[derive(Clone)]
pub struct Payout {
    /// There is at least one, and all have one payer and one asset.
    pub(crate) legs: Vec<Leg>,
    /// One for each leg. An account that is not paid has the amount 0 and the L 0.
    pub(crate) credits: Vec<Credit>,
    seals: Vec<Seal>,
}

impl Payout {
    /// The legs of the row at `place` in its transaction, and their seals.
    ///
    /// `amounts` has the number of **every** account that the row lists, in order, with what it is
    /// paid: 0 for a decoy and for the payer. Its time depends on no amount, nor on who pays or is
    /// paid.
    pub fn new(
        master: &MasterKey,
        place: u32,
        payer: u32,
        asset: u8,
        amounts: &[(u32, u64)],
    ) -> Result<Self, Error> {
        Error::unless_within("accounts", 1..=MAX_BULK_ACCOUNTS, amounts.len())?;
        let room = amounts.len();
        let (mut legs, mut credits) = (Vec::with_capacity(room), Vec::with_capacity(room));
        for &(account, amount) in amounts {
            let (paid, payee_key) = (!amount.ct_eq(&0), master.payee_key(place, account));
            let unpaid = master.unpaid_key(place, account);
            let key = LegKey(select(&unpaid.0, &payee_key.leg_key().0, paid));
            legs.push(Leg { payer, payee: account, asset, amount, key });
            let key = PayeeKey(select(&[0; 32], &payee_key.0, paid));
            credits.push(Credit { account, amount, key });
        }
        Ok(Self { seals: legs.iter().map(Seal::of).collect(), legs, credits })
    }

    /// The leg of each account.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }

    /// The seal of each leg, which the row publishes.
    pub fn seals(&self) -> &[Seal] {
        &self.seals
    }
}

/// `set` if the choice is, and else `clear`.
fn select(clear: &[u8; 32], set: &[u8; 32], choice: Choice) -> [u8; 32] {
    array::from_fn(|i| u8::conditional_select(&clear[i], &set[i], choice))
}

impl ZeroizeOnDrop for Payout {}

impl fmt::Debug for Payout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Payout(..)")
    }
}

impl ConstantTimeEq for MasterKey {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.0.ct_eq(&other.0)
    }
}

impl ConstantTimeEq for PayeeKey {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.0.ct_eq(&other.0)
    }
}

impl ConstantTimeEq for Credit {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.account.ct_eq(&other.account) & self.entry().ct_eq(&*other.entry())
    }
}

impl Zeroize for MasterKey {
    fn zeroize(&mut self) {
        self.0.zeroize();
    }
}

impl Zeroize for PayeeKey {
    fn zeroize(&mut self) {
        self.0.zeroize();
    }
}

impl Zeroize for Credit {
    fn zeroize(&mut self) {
        self.account.zeroize();
        self.amount.zeroize();
        self.key.zeroize();
    }
}

secrets!(MasterKey, PayeeKey, Credit);
