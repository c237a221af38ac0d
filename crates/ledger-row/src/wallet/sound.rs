//! Checking what a key decrypts, before anything that the wallet publishes depends on it.
//!
//! A node can add a multiple of the key to what a ciphertext decrypts to, without knowing the key. A
//! carry would hand the result to the account's auditors, and a nullifier would publish the serial.
//!
//! A column cannot be checked alone, since any balances could be true. One row's cell can: it has
//! little noise, and all its balances but one are 0. Whatever a node adds to the head spreads over
//! every coefficient alike, so a cell that passes holds only what its maker knew. The wallet therefore
//! sums the cells, and uses a column only if it holds that sum.

use alloc::collections::BTreeMap;

use pqtadl_ledger::{Error, FormatError, Lane, Name, SecretKey, exhaustive::Purpose};
use pqtadl_zkp_etl::declassify;
use pqtadl_zkp_row::{ASSETS, CarryProof, Ciphertext, Column, Role, Words, open};
use subtle::{Choice, ConstantTimeEq};
use zeroize::Zeroizing;

use super::reader::{Reader, Serial};
use crate::{
    format::{
        kind_of,
        transaction::{Fill, Transaction},
        upkeep::Carry,
    },
    layout::position,
    refusal::Refusal,
    state::lineage::KeyTerm,
    subject::CarrySubject,
    transcript,
};

/// Refuses a ledger that has shown the key something which no valid entries lead to. All such
/// refusals look alike.
pub(super) fn expect_sound(account: &Name, is_sound: Choice) -> Result<(), Error> {
    if declassify(is_sound.unwrap_u8(), "a wallet refuses a false ledger openly") == 0 {
        return Err(Refusal::HistoryMissing(account.clone()).into());
    }
    Ok(())
}

/// What the key's holder must find in its column, by the cells that the column sums.
struct CellSum {
    balances: Zeroizing<[i128; ASSETS]>,
    serial: Zeroizing<Serial>,
}

impl Default for CellSum {
    fn default() -> Self {
        Self { balances: Zeroizing::new([0; ASSETS]), serial: Zeroizing::default() }
    }
}

fn add(sums: &mut [i128], words: &[i128]) {
    sums.iter_mut().zip(words).for_each(|(sum, word)| *sum = sum.wrapping_add(*word));
}

/// The sum of the checked cells of each frozen column, by term and lane.
#[derive(Default)]
pub(super) struct FrozenSums(BTreeMap<(u64, Lane), CellSum>);

impl FrozenSums {
    /// Reads every entry of the account's ended terms whose keys are at hand.
    pub(super) fn read(owner: &Reader<'_>) -> Result<Self, Error> {
        let mut sums = Self::default();
        for listed in owner.entries(1) {
            let (height, entry, term) = listed?;
            if height > owner.lineage.present.began {
                break;
            }
            let Some(key) = owner.owner_key(term) else { continue };
            match kind_of(&entry)? {
                Purpose::Transaction => {
                    sums.add_rows(owner, &Transaction::of(&entry)?, term, key)?
                }
                Purpose::Carry => sums.add_carry(owner, height, Carry::of(&entry)?.0, term, key)?,
                Purpose::Close => {}
            }
        }
        Ok(sums)
    }

    /// Refuses unless `column`, which `term` is said to have left in `lane`, holds the sum of its cells.
    pub(super) fn expect_held(
        &self,
        owner: &Reader<'_>,
        (term, lane): (&KeyTerm, Lane),
        column: Column<'_>,
        key: &SecretKey,
    ) -> Result<(), Error> {
        let (words, none) = (open(key, Role::Owner, column.head, column.cell), CellSum::default());
        let sum = self.0.get(&(term.member.term, lane)).unwrap_or(&none);
        expect_sound(
            &owner.account.name,
            words.balances().ct_eq(&*sum.balances) & words.serial().ct_eq(&*sum.serial),
        )
    }

    fn add_rows(
        &mut self,
        owner: &Reader<'_>,
        transaction: &Transaction<'_>,
        term: &KeyTerm,
        key: &SecretKey,
    ) -> Result<(), Error> {
        for (_, row, fill) in transaction.filled() {
            let Some(position) = position(&row.groups, owner.account.id) else { continue };
            let words = owner.open_cell(&fill, position, (key, Role::Owner))?;
            let sum = self.0.entry((term.member.term, row.lane)).or_default();
            add(&mut *sum.balances, words.balances());
            add(&mut *sum.serial, words.serial());
        }
        Ok(())
    }

    /// A carry's cell has a word for every asset, so it cannot be checked alone either. It must hold
    /// the sum of the column that it carried. Without that column's key, only its proof can tell.
    fn add_carry(
        &mut self,
        owner: &Reader<'_>,
        height: u64,
        Carry { lane, from, .. }: Carry,
        term: &KeyTerm,
        key: &SecretKey,
    ) -> Result<(), Error> {
        let ended = owner.lineage.key_terms().find(|ended| ended.member.term == from);
        let ended = ended.ok_or_else(|| owner.history_missing())?;
        let carried = match owner.owner_key(ended) {
            Some(_) => self.0.remove(&(from, lane)).unwrap_or_default().balances,
            None => {
                Zeroizing::new(*proven_carry(owner, height, (ended, lane), term, key)?.balances())
            }
        };
        add(&mut *self.0.entry((term.member.term, lane)).or_default().balances, &*carried);
        Ok(())
    }
}

/// What the carry at `height` brought from `ended` into `term`, if its proof holds.
fn proven_carry(
    owner: &Reader<'_>,
    height: u64,
    (ended, lane): (&KeyTerm, Lane),
    term: &KeyTerm,
    key: &SecretKey,
) -> Result<Words, Error> {
    let entry = owner.ledger.entry_with_proofs(height)?;
    if entry.is_pruned() {
        return Err(Refusal::CarryUnchecked(owner.account.name.clone()).into());
    }
    let (part, readers) = (Carry::of(&entry)?.1, 1 + term.member.auditors.len());
    let ciphertext =
        Ciphertext::from_wire(readers, part.content).map_err(FormatError::malformed)?;
    let subject =
        CarrySubject::of(owner.ledger, height, (owner.account.id, &term.member), (ended, lane))?;
    let proof = CarryProof::from_bytes(part.proof.into());
    let verdict = proof.verify(&transcript::carry(entry.id()), subject.statement(), &ciphertext);
    expect_sound(&owner.account.name, u8::from(verdict.is_ok()).into())?;
    Ok(open(key, Role::Owner, &ciphertext.head, &ciphertext.cells[0]))
}

impl Reader<'_> {
    /// Decrypts one cell of a row, and refuses what no row with a valid proof holds.
    pub(super) fn open_cell(
        &self,
        fill: &Fill<'_>,
        position: usize,
        (key, role): (&SecretKey, Role),
    ) -> Result<Words, Error> {
        let words = open(key, role, &fill.head()?, &fill.cell(position)?);
        let moved: u8 = words.balances().iter().map(|word| word.ct_ne(&0).unwrap_u8()).sum();
        expect_sound(&self.account.name, words.has_noise_of_one_cell() & (moved >> 1).ct_eq(&0))?;
        Ok(words)
    }
}
