//! The prover's side of a row that has one leg: a payment of either edition, a hold, or the ending
//! of a hold.

use alloc::vec::Vec;
use core::{fmt, slice};

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{Scalar, Short, Slots};
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};
use subtle::ConstantTimeEq;
use zeroize::ZeroizeOnDrop;

use crate::bars::{Bar, check_bars};
use crate::ciphertext::Coins;
use crate::encryption::Encryption;
use crate::flags::{Flags, Party, any, any_of, marking};
use crate::seal::sealed_bits;
use crate::spend::{Debit, Spend};
use crate::suite::RECORD;
use crate::words::{Opened, message};
use crate::{Ciphertext, Column, Error, Leg, Nullifier, Role, Seal, Setting};

/// What a row does with its one leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Pay,
    Hold,
    Accept,
    Decline,
    Withdraw,
}

impl Kind {
    /// Whose key the row is proved with.
    pub(crate) fn prover(self) -> Party {
        match self {
            Self::Pay | Self::Hold | Self::Withdraw => Party::Payer,
            Self::Accept | Self::Decline => Party::Payee,
        }
    }

    /// Whether the amount leaves the payer's column. An ending takes it from its hold instead.
    pub(crate) fn spends(self) -> bool {
        match self {
            Self::Pay | Self::Hold => true,
            Self::Accept | Self::Decline | Self::Withdraw => false,
        }
    }

    /// Whose column gains the amount.
    pub(crate) fn receiver(self) -> Option<Party> {
        match self {
            Self::Pay | Self::Accept => Some(Party::Payee),
            Self::Decline | Self::Withdraw => Some(Party::Payer),
            Self::Hold => None,
        }
    }
}

/// All that is public about a row of one leg before it is filled.
#[derive(Clone, Copy)]
pub(crate) struct OneLeg<'a> {
    /// It names a change of supply only if the kind is [`Kind::Pay`].
    pub(crate) setting: Setting<'a>,
    pub(crate) kind: Kind,
    /// A bar for each account. There are none in edition 1, nor in a row that gives money back.
    pub(crate) bars: Option<&'a [Bar]>,
}

/// What encrypting a row of one leg leaves for its prover: the leg and a seed. Wiped on drop.
#[derive(Clone)]
pub struct Opening {
    pub(crate) leg: Leg,
    pub(crate) coins: Coins,
}

impl ZeroizeOnDrop for Opening {}

impl fmt::Debug for Opening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opening(..)")
    }
}

/// The first step of filling a row: its ciphertext and its nullifier. `own` is the payer's column.
///
/// The context may hold anything public, and only feeds the randomness. Nothing but a refusal
/// depends on the leg for its time.
pub fn encrypt(
    context: &Transcript,
    setting: &Setting<'_>,
    own: Column<'_>,
    leg: &Leg,
    key: &SecretKey,
    entropy: &Entropy,
) -> Result<(Ciphertext, Nullifier, Opening), Error> {
    OneLeg::first_edition(setting).encrypt_spend(context, own, leg, key, entropy)
}

impl<'a> OneLeg<'a> {
    /// A row of edition 1, which is always a payment and knows no bars.
    pub(crate) fn first_edition(setting: &Setting<'a>) -> Self {
        Self { setting: *setting, kind: Kind::Pay, bars: None }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.setting.check()?;
        self.bars.map_or(Ok(()), |bars| check_bars(self.setting.accounts.len(), bars))
    }

    /// Encrypts a payment or a hold.
    pub(crate) fn encrypt_spend(
        &self,
        context: &Transcript,
        own: Column<'_>,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Nullifier, Opening), Error> {
        let values = self.checked_values(leg, key, entropy)?;
        let (context, listing) = (self.setting.within(context), self.setting.listing());
        let column = Opened::new(own.opened(key, Role::Owner));
        let started =
            Encryption::start(&context, slice::from_ref(leg), Some(&column), key, entropy);
        let spend = started.spend(listing, &column, self.debit(&values, leg), key);
        if entropy.is_honest() {
            spend.check_solvent()?;
        }
        let nullifier = spend.nullifier()?;
        let (ciphertext, coins) = started.finish(listing, &self.messages(&values, Some(&spend)));
        Ok((ciphertext, nullifier, Opening { leg: leg.clone(), coins }))
    }

    /// Encrypts the ending of a hold.
    pub(crate) fn encrypt_ending(
        &self,
        context: &Transcript,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Opening), Error> {
        let values = self.checked_values(leg, key, entropy)?;
        let (context, listing) = (self.setting.within(context), self.setting.listing());
        let started = Encryption::start(&context, slice::from_ref(leg), None, key, entropy);
        let (ciphertext, coins) = started.finish(listing, &self.messages(&values, None));
        Ok((ciphertext, Opening { leg: leg.clone(), coins }))
    }

    /// The leg's values, or why no proof could be made of them.
    fn checked_values(
        &self,
        leg: &Leg,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<LegValues, Error> {
        self.check()?;
        let values = LegValues::new(&self.setting, leg);
        let (flags, setting) = (&values.flags, &self.setting);
        Error::NotListed.unless(flags.has_payer_and_asset() & any(&flags.payee))?;
        if !entropy.is_honest() {
            return Ok(values);
        }
        flags.check_key(setting.accounts, self.kind.prover(), key)?;
        if Seal::of_bits(&values.sealed) != *setting.seal {
            return Err(Error::WrongSeal);
        }
        if let Some(supply) = setting.supply {
            let issues = flags.payer[supply.issuer].ct_eq(&1) & leg.asset.ct_eq(&supply.asset);
            Error::NotIssuer.unless(issues)?;
        }
        flags.check_bars(self.bars.unwrap_or_default())?;
        Ok(values)
    }

    /// What a payment or a hold takes from the payer's column.
    pub(crate) fn debit<'v>(&self, values: &'v LegValues, leg: &Leg) -> Debit<'v> {
        let amount = i128::from(leg.amount).wrapping_sub(self.setting.change());
        Debit { payer: &values.flags.payer, asset: leg.asset, amount }
    }

    /// What each cell holds.
    pub(crate) fn messages(&self, values: &LegValues, spend: Option<&Spend>) -> Vec<Slots> {
        let LegValues { flags, moved, record, .. } = values;
        let gains = |party| match self.kind.receiver() == Some(party) {
            true => moved + record,
            false => record.clone(),
        };
        let of_payee = gains(Party::Payee);
        let of_payer = match spend {
            Some(spend) => {
                let issued = flags.asset.to_slots() * Scalar::from(self.setting.change());
                issued - moved + &spend.step + record
            }
            None => gains(Party::Payer),
        };
        let of_account =
            |(&p, &b): (&i64, &i64)| &of_payee * Scalar::from(p) + &(&of_payer * Scalar::from(b));
        let parties = |audits| any_of(&flags.payer, audits) + any_of(&flags.payee, audits);
        let auditors = self.setting.auditors.iter().map(|auditor| record * parties(auditor.audits));
        flags.payee.iter().zip(flags.payer.iter()).map(of_account).chain(auditors).collect()
    }
}

/// All that follows from the leg alone: the witness of steps 1, 2 and 5.
pub(crate) struct LegValues {
    pub(crate) flags: Flags,
    /// w.
    pub(crate) sealed: Vector<Short>,
    /// amount·M.
    pub(crate) moved: Slots,
    /// The record, in its words.
    pub(crate) record: Slots,
}

impl LegValues {
    pub(crate) fn new(setting: &Setting<'_>, leg: &Leg) -> Self {
        let [payer, payee] = [leg.payer, leg.payee].map(|party| marking(setting.accounts, party));
        let flags = Flags::new(payer, payee, leg.asset);
        Self {
            sealed: sealed_bits(leg),
            moved: flags.asset.to_slots() * Scalar::from(leg.amount),
            record: message(RECORD, &*leg.record()),
            flags,
        }
    }
}
