//! A leg, and the record of it that its parties and their auditors read.

use core::{array, fmt};

use rand_core::CryptoRng;
use subtle::{Choice, ConstantTimeEq};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::suite::{ASSETS, RECORD};

pub(crate) const RECORD_LEN: usize = RECORD.end - RECORD.start;

/// K: a leg's fresh key, which blinds its seal. Wiped on drop.
#[derive(Clone)]
pub struct LegKey(pub [u8; 32]);

impl LegKey {
    /// A new key.
    pub fn generate(rng: &mut (impl CryptoRng + ?Sized)) -> Self {
        let mut key = Self([0; 32]);
        rng.fill_bytes(&mut key.0);
        key
    }

    pub(crate) fn word(&self, index: usize) -> u64 {
        u64::from_le_bytes(self.0.as_chunks().0[index])
    }
}

/// What one row moves. All of it is secret, and wiped on drop.
#[derive(Clone)]
pub struct Leg {
    /// The number of the account that pays.
    pub payer: u32,
    /// The number of the account that is paid.
    pub payee: u32,
    /// The asset's place in its lane, below [`ASSETS`].
    pub asset: u8,
    /// How much.
    pub amount: u64,
    /// K.
    pub key: LegKey,
}

impl Leg {
    /// The record's words: 1 + 2·asset, payer + 2^32·payee, the amount, and K.
    pub(crate) fn record(&self) -> Zeroizing<[u64; RECORD_LEN]> {
        let parties = u64::from(self.payer) | u64::from(self.payee) << 32;
        let numbers = [1 | u64::from(self.asset) << 1, parties, self.amount];
        Zeroizing::new(array::from_fn(|i| match i.checked_sub(numbers.len()) {
            None => numbers[i],
            Some(word) => self.key.word(word),
        }))
    }
}

/// A leg, as one cell of its row shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The leg.
    pub leg: Leg,
    /// Whether the reader is, or audits, both the payer and the payee.
    pub twice: bool,
}

impl Record {
    /// The record whose words these are, or are the double of. The first word of a record is odd,
    /// which tells the two apart.
    pub(crate) fn from_words_vartime(words: &[i128; RECORD_LEN]) -> Option<Self> {
        let twice = words[0] & 1 == 0;
        let mut single = Zeroizing::new([0; RECORD_LEN]);
        for (single, &word) in single.iter_mut().zip(words) {
            let exact = word & i128::from(twice) == 0;
            *single = u64::try_from(word >> u8::from(twice)).ok().filter(|_| exact)?;
        }
        let [first, parties, amount, key @ ..] = &*single;
        let asset = u8::try_from(first >> 1).ok().filter(|&asset| usize::from(asset) < ASSETS)?;
        let [payer, payee] = [parties & 0xffff_ffff, parties >> 32].map(|n| u32::try_from(n).ok());
        let key = LegKey(array::from_fn(|i| key[i / 8].to_le_bytes()[i % 8]));
        let leg = Leg { payer: payer?, payee: payee?, asset, amount: *amount, key };
        (first & 1 == 1).then_some(Self { leg, twice })
    }
}

impl ConstantTimeEq for LegKey {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.0.ct_eq(&other.0)
    }
}

impl ConstantTimeEq for Leg {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.record().ct_eq(&*other.record())
    }
}

impl Zeroize for LegKey {
    fn zeroize(&mut self) {
        self.0.zeroize();
    }
}

impl Zeroize for Leg {
    fn zeroize(&mut self) {
        self.payer.zeroize();
        self.payee.zeroize();
        self.asset.zeroize();
        self.amount.zeroize();
        self.key.zeroize();
    }
}

/// Makes types compare in constant time, wipe themselves on drop and hide from `Debug`.
macro_rules! secrets {
    ($($name:ident),*) => {$(
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.ct_eq(other).into()
            }
        }

        impl Eq for $name {}

        impl Drop for $name {
            fn drop(&mut self) {
                self.zeroize();
            }
        }

        impl ZeroizeOnDrop for $name {}

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(concat!(stringify!($name), "(..)"))
            }
        }
    )*};
}

pub(crate) use secrets;

secrets!(LegKey, Leg);
