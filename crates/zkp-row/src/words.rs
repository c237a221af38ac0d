//! Reading a cell or a column: from g·v plus noise to the words of v.

use alloc::boxed::Box;
use core::ops::Range;
use core::{array, fmt};

use pqtadl_ring::secret::{declassify, declassify_slice};
use pqtadl_zkp_core::{Poly, Scalar, Slots};
use pqtadl_zkp_etl::SecretKey;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::{DefaultIsZeroes, ZeroizeOnDrop, Zeroizing};

use crate::leg::RECORD_LEN;
use crate::suite::{ASSETS, CELL_NOISE_BITS, RECORD, SCALE_BITS, SERIAL, SERIAL_LEN, WORDS};
use crate::{Cell, Column, Head, Record, Role, bits};

/// The message that has these words at these places, and zeros elsewhere.
pub(crate) fn message(places: Range<usize>, words: &[u64]) -> Slots {
    let mut message = Poly::zero();
    places.zip(words).for_each(|(place, &word)| message.set(place, word.into()));
    message.into_slots()
}

/// A word w, and the noise on its coefficients x₁ = 2^33·w + n₁ and x₂ = 2^66·w + n₂.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub(crate) word: i128,
    pub(crate) noise: [i128; 2],
}

impl DefaultIsZeroes for Reading {}

impl ConditionallySelectable for Reading {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        let noise = array::from_fn(|i| i128::conditional_select(&a.noise[i], &b.noise[i], choice));
        Self { word: i128::conditional_select(&a.word, &b.word, choice), noise }
    }
}

/// x = cell − sᵀ·head, ready to read.
pub(crate) struct Opened {
    pub(crate) x: Poly,
    /// 2^33·x.
    scaled: Poly,
}

impl Opened {
    pub(crate) fn new(x: Poly) -> Self {
        Self { scaled: &x * Scalar::from(1i64 << SCALE_BITS), x }
    }

    /// Exact for a word below 2^65 and noise below 2^64, in magnitude.
    ///
    /// 2^33·x₁ − x₂ = 2^33·n₁ − n₂ holds no w, and rounding it gives n₁ to within 2^31 + 1. That
    /// is close enough to round x₁.
    pub(crate) fn read(&self, place: usize) -> Reading {
        let rounded = |value: i128| value.wrapping_add(1 << (SCALE_BITS - 1)) >> SCALE_BITS;
        let first = self.x.get(place).centred();
        let mixed = (self.scaled.get(place) - self.x.get(place + WORDS)).centred();
        let word = rounded(first.wrapping_sub(rounded(mixed)));
        let noise = first.wrapping_sub(word << SCALE_BITS);
        Reading { word, noise: [noise, (noise << SCALE_BITS).wrapping_sub(mixed)] }
    }

    /// The reading at a secret place.
    pub(crate) fn read_hidden(&self, place: u8) -> Reading {
        let mut reading = Reading::default();
        for other in 0..WORDS {
            reading.conditional_assign(&self.read(other), other.ct_eq(&place.into()));
        }
        reading
    }

    pub(crate) fn serial(&self) -> Zeroizing<[Reading; SERIAL_LEN]> {
        Zeroizing::new(array::from_fn(|j| self.read(SERIAL.start + j)))
    }
}

/// What a cell, or a column, holds for its reader. Wiped on drop.
#[derive(Clone)]
pub struct Words {
    balances: Box<Zeroizing<[i128; ASSETS]>>,
    serial: Zeroizing<[i128; SERIAL_LEN]>,
    record: Zeroizing<[i128; RECORD_LEN]>,
    has_noise_of_one_cell: Choice,
}

/// Decrypts a cell or a column, in constant time. Another reader's key gives meaningless words.
///
/// **Use it only on ciphertexts whose proof has been verified, and on their sums.** What a crafted
/// one decrypts to can give the key away.
pub fn open(key: &SecretKey, role: Role, head: &Head, cell: &Cell) -> Words {
    let opened = Opened::new(Column { head, cell }.opened(key, role));
    let mut balances = Box::new(Zeroizing::new([0; ASSETS]));
    let mut has_noise_of_one_cell = Choice::from(1);
    let mut word = |place| {
        let reading = Zeroizing::new(opened.read(place));
        for noise in &reading.noise {
            let shifted = noise.wrapping_add(1 << CELL_NOISE_BITS);
            has_noise_of_one_cell &= bits::fits(shifted, CELL_NOISE_BITS as usize + 1);
        }
        reading.word
    };
    (0..ASSETS).for_each(|asset| balances[asset] = word(asset));
    let serial = Zeroizing::new(array::from_fn(|j| word(SERIAL.start + j)));
    let record = Zeroizing::new(array::from_fn(|i| word(RECORD.start + i)));
    Words { balances, serial, record, has_noise_of_one_cell }
}

impl Words {
    /// A column's balance of each asset, or one cell's change to it.
    pub fn balances(&self) -> &[i128; ASSETS] {
        &self.balances
    }

    /// A column's serial, or one cell's change to it.
    pub fn serial(&self) -> &[i128; SERIAL_LEN] {
        &self.serial
    }

    /// Whether no coefficient has more noise than the proof of one row or carry allows a cell. A
    /// crafted head rarely passes this, and a sum of many cells need not.
    pub fn has_noise_of_one_cell(&self) -> Choice {
        self.has_noise_of_one_cell
    }

    /// The leg that one row's cell shows, or nothing for a decoy's. It means nothing in a column,
    /// nor in a bulk row, whose cells [`BulkRecord`](crate::edition2::BulkRecord) reads.
    ///
    /// The time taken shows whether there is one.
    pub fn record_vartime(&self) -> Option<Record> {
        let mut words = self.record.clone();
        declassify_slice(&mut *words, "a wallet sorts its history by the legs that it reads");
        Record::from_words_vartime(&words)
    }

    /// The word at a place, which from here on may decide a branch.
    pub(crate) fn reveal_vartime(&self, place: usize) -> i128 {
        let word = match place {
            ..ASSETS => self.balances[place],
            _ if SERIAL.contains(&place) => self.serial[place - SERIAL.start],
            _ => self.record[place - RECORD.start],
        };
        declassify(word, "a wallet sorts its history by the credits that it reads")
    }
}

impl ZeroizeOnDrop for Words {}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Words(..)")
    }
}
