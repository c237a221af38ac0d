//! The payer's side of a bulk row: its secrets, and the ciphertext that they make.

use alloc::vec::Vec;
use core::fmt;

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{Scalar, Short, Slots};
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};
use subtle::{Choice, ConstantTimeEq};
use zeroize::{ZeroizeOnDrop, Zeroizing};

use crate::bars::{Bar, check_bars};
use crate::bits::{self, KEY_WORDS};
use crate::ciphertext::Coins;
use crate::encryption::Encryption;
use crate::flags::{Flags, Party, any_of, marking};
use crate::payout::{Credit, Payout};
use crate::seal::sealed_bits;
use crate::setting::Listing;
use crate::spend::{Debit, Spend};
use crate::suite::{ENTRY, HEADER, MAX_BULK_ACCOUNTS, PLACE_BITS, table_shifts};
use crate::words::{Opened, message};
use crate::{Account, Auditor, Ciphertext, Column, Error, Nullifier, Role, Seal};

/// All that is public about a bulk row before it is filled. One of the accounts pays any of the
/// others, in one asset.
#[derive(Clone, Copy, Debug)]
pub struct BulkRow<'a> {
    /// The readers, with at most [`MAX_BULK_ACCOUNTS`] accounts.
    pub listing: Listing<'a>,
    /// A bar for each account.
    pub bars: &'a [Bar],
    /// The seal of each account's leg.
    pub seals: &'a [Seal],
}

/// What encrypting a bulk row leaves for its prover: the payout and a seed. Wiped on drop.
#[derive(Clone)]
pub struct BulkOpening {
    pub(crate) payout: Payout,
    pub(crate) coins: Coins,
}

impl ZeroizeOnDrop for BulkOpening {}

impl fmt::Debug for BulkOpening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("BulkOpening(..)")
    }
}

/// Refuses more accounts than an auditor's cell has room for.
pub(crate) fn check_bulk_count(accounts: usize) -> Result<(), Error> {
    Error::unless_within("accounts", 1..=MAX_BULK_ACCOUNTS, accounts)
}

impl BulkRow<'_> {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let accounts = self.listing.accounts.len();
        check_bulk_count(accounts)?;
        self.listing.check()?;
        Error::unless_within("seals", accounts..=accounts, self.seals.len())?;
        check_bars(accounts, self.bars)
    }

    /// The context with the edition, the kind of row and the listing in it.
    pub(crate) fn within(&self, context: &Transcript) -> Transcript {
        self.listing.within_edition_2(context, "bulk")
    }

    /// The first step of filling the row: its ciphertext and its nullifier. `own` is the payer's
    /// column.
    ///
    /// The context may hold anything public, and only feeds the randomness. Nothing but a refusal
    /// depends on the payout for its time.
    pub fn encrypt(
        &self,
        context: &Transcript,
        own: Column<'_>,
        payout: &Payout,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Nullifier, BulkOpening), Error> {
        let (values, context) = (self.values(payout)?, self.within(context));
        let column = Opened::new(own.opened(key, Role::Owner));
        // A payee's K is a hash of its L, so the legs fix every entry.
        let started = Encryption::start(&context, &payout.legs, Some(&column), key, entropy);
        let spend = started.spend(self.listing, &column, values.debit(payout), key);
        if entropy.is_honest() {
            self.check_payout(payout, &values.flags, key)?;
            spend.check_solvent()?;
        }
        let (nullifier, messages) = (spend.nullifier()?, values.messages(self.listing, &spend));
        let (ciphertext, coins) = started.finish(self.listing, &messages);
        Ok((ciphertext, nullifier, BulkOpening { payout: payout.clone(), coins }))
    }

    /// The values of a payout, if it is for this row's accounts.
    pub(crate) fn values(&self, payout: &Payout) -> Result<BulkValues, Error> {
        self.check()?;
        let listed = self.listing.accounts.iter().map(|account| account.number);
        if !listed.eq(payout.credits.iter().map(|credit| credit.account)) {
            return Err(Error::OtherAccounts);
        }
        let values = BulkValues::new(self.listing.accounts, payout);
        Error::NotListed.unless(values.flags.has_payer_and_asset()).map(|()| values)
    }

    /// Says why no proof could be made.
    fn check_payout(&self, payout: &Payout, flags: &Flags, key: &SecretKey) -> Result<(), Error> {
        flags.check_key(self.listing.accounts, Party::Payer, key)?;
        if payout.seals() != self.seals {
            return Err(Error::WrongSeal);
        }
        let both = flags.payer.iter().zip(flags.payee.iter()).map(|(b, p)| (b & p).ct_eq(&1));
        Error::PaysItself.unless(!both.fold(Choice::from(0), |any, both| any | both))?;
        flags.check_bars(self.bars)
    }
}

/// All that follows from the payout alone.
pub(crate) struct BulkValues {
    pub(crate) flags: Flags,
    /// The w of each leg.
    pub(crate) sealed: Vec<Vector<Short>>,
    /// The bits of each L.
    pub(crate) keys: Vector<Short>,
    /// aᵢ·M for each account.
    pub(crate) moved: Vec<Slots>,
    /// aᵢ and Lᵢ for each account, in their words.
    pub(crate) entries: Vec<Slots>,
    /// 1 and 128·payer + asset, in their words.
    pub(crate) header: Slots,
    /// Σ aᵢ.
    pub(crate) total: Zeroizing<i128>,
}

impl BulkValues {
    pub(crate) fn new(accounts: &[Account<'_>], Payout { legs, credits, .. }: &Payout) -> Self {
        let paid = |credit: &Credit| (!credit.amount.ct_eq(&0)).unwrap_u8().into();
        let payees = Zeroizing::new(credits.iter().map(paid).collect());
        let flags = Flags::new(marking(accounts, legs[0].payer), payees, legs[0].asset);
        let said = u64::from(legs[0].payer) << PLACE_BITS | u64::from(legs[0].asset);
        let key_bits = |credit: &Credit| {
            let mut key = [Short::zero()];
            for (field, &word) in KEY_WORDS.into_iter().zip(&credit.entry()[1..]) {
                field.put(&mut key, word);
            }
            key
        };
        let asset = flags.asset.to_slots();
        Self {
            sealed: legs.iter().map(sealed_bits).collect(),
            keys: credits.iter().flat_map(key_bits).collect(),
            moved: legs.iter().map(|leg| &asset * Scalar::from(leg.amount)).collect(),
            entries: credits.iter().map(|credit| message(ENTRY, &*credit.entry())).collect(),
            header: message(HEADER, &*Zeroizing::new([1, said])),
            total: Zeroizing::new(bits::sum(legs.iter().map(|leg| leg.amount))),
            flags,
        }
    }

    /// What the row takes from the payer's column.
    pub(crate) fn debit(&self, payout: &Payout) -> Debit<'_> {
        Debit { payer: &self.flags.payer, asset: payout.legs[0].asset, amount: *self.total }
    }

    /// What each cell holds.
    pub(crate) fn messages(&self, listing: Listing<'_>, spend: &Spend) -> Vec<Slots> {
        let Self { flags, moved, entries, header, .. } = self;
        let of_payer = header + &spend.step - &moved.iter().sum::<Slots>();
        let of_account = |at: usize| {
            let [b, p] = [flags.payer[at], flags.payee[at]].map(Scalar::from);
            &moved[at] + &entries[at] + &(header * p) + &(&of_payer * b)
        };
        let mut messages: Vec<_> = (0..moved.len()).map(of_account).collect();
        if !listing.auditors.is_empty() {
            let shifted = |(at, entry)| table_shifts().entry(0, at) * entry;
            let table: Vec<Slots> = entries.iter().enumerate().map(shifted).collect();
            let everything = table.iter().sum::<Slots>() + header;
            messages.extend(listing.auditors.iter().map(|&Auditor { audits, .. }| {
                let own: Slots = audits.iter().map(|&at| &table[at]).sum();
                let for_payer = (&everything - &own) * any_of(&flags.payer, audits);
                own + &for_payer + &(header * any_of(&flags.payee, audits))
            }));
        }
        messages
    }
}
