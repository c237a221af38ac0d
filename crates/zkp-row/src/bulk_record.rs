//! What a payee, the payer, an auditor and a decoy read from their cells of a bulk row.

use alloc::vec::Vec;
use core::{array, fmt};

use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use crate::bulk::check_bulk_count;
use crate::payout::{Credit, PayeeKey};
use crate::suite::{ASSETS, ENTRY, ENTRY_LEN, HEADER, MAX_BULK_ACCOUNTS, PLACE_BITS};
use crate::{Error, Leg, Words};

/// A bulk row, as one of its cells shows it. The row's proof shows that all of it is true, but not
/// that an L opens its seal. Wiped on drop.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BulkRecord {
    /// The number of the account that pays.
    pub payer: u32,
    /// The asset's place in its lane.
    pub asset: u8,
    /// The sum of all that the row pays, which only the payer and its auditors read.
    pub total: Option<u64>,
    /// In the order of the accounts: a payee's own credit, those of an auditor's accounts, or all
    /// of them for an auditor of the payer. The payer's own cell has none, and nor has that of a
    /// decoy which a dishonest payer has flagged as a payee of nothing.
    pub credits: Vec<Credit>,
}

impl BulkRecord {
    /// What the owner of the account with this number reads from its cell, or nothing for a decoy.
    ///
    /// The time taken shows which it is. Words that no cell of a bulk row holds, as another key
    /// gives, are an error.
    pub fn of_owner_vartime(words: &Words, account: u32) -> Result<Option<Self>, Error> {
        let credit = credit_vartime(words, ENTRY.start, account)?;
        let Some((mut record, times)) = Self::start_vartime(words)? else {
            return readable(credit.is_none()).map(|()| None);
        };
        let change = words.reveal_vartime(record.asset.into());
        if record.payer == account {
            readable(times == 1 && credit.is_none())?;
            record.total = Some(number(-change)?);
        } else {
            readable(times == 1 && change == credit.as_ref().map_or(0, |it| it.amount.into()))?;
            record.credits.extend(credit);
        }
        Ok(Some(record))
    }

    /// What an auditor reads from its cell, or nothing if none of its accounts is a party.
    ///
    /// `accounts` has the number of every account that the row lists, and `audits` the positions
    /// among them of the auditor's own. The time taken shows how many credits it reads.
    pub fn of_auditor_vartime(
        words: &Words,
        accounts: &[u32],
        audits: &[usize],
    ) -> Result<Option<Self>, Error> {
        check_bulk_count(accounts.len())?;
        let mut header = Self::start_vartime(words)?.map(|(record, _)| record);
        let audits_payer = |record: &Self| {
            audits.iter().any(|&position| accounts.get(position) == Some(&record.payer))
        };
        let reads_all = header.as_ref().is_some_and(audits_payer);
        for (position, &account) in accounts.iter().enumerate() {
            if let Some(credit) = credit_vartime(words, ENTRY_LEN * position, account)? {
                readable(reads_all || audits.contains(&position))?;
                header.as_mut().ok_or(Error::Unreadable)?.credits.push(credit);
            }
        }
        if let Some(record) = header.as_mut().filter(|_| reads_all) {
            let total = record.credits.iter().map(|credit| i128::from(credit.amount)).sum();
            record.total = Some(number(total)?);
        }
        Ok(header)
    }

    /// The leg of one of the credits. **Compare its seal with the row's** before using it as a
    /// receipt: a dishonest payer can seal under another K, and the money counts all the same.
    pub fn leg(&self, credit: &Credit) -> Leg {
        let Credit { account: payee, amount, ref key } = *credit;
        Leg { payer: self.payer, payee, asset: self.asset, amount, key: key.leg_key() }
    }

    /// The record of a cell's header, with no credits yet, and how many times the cell holds that
    /// header: once for each party that the reader is or audits.
    fn start_vartime(words: &Words) -> Result<Option<(Self, u8)>, Error> {
        let times: u8 = number(words.reveal_vartime(HEADER.start))?;
        let multiple: u64 = number(words.reveal_vartime(HEADER.start + 1))?;
        if times == 0 {
            return readable(multiple == 0).map(|()| None);
        }
        // Long division, a bit at a time, since a division instruction would time the payer.
        let said = (0..32 + PLACE_BITS).rev().fold(0u64, |said, bit| {
            said | u64::from((said | 1 << bit) * u64::from(times) <= multiple) << bit
        });
        let (payer, asset): (u32, u8) =
            (number((said >> PLACE_BITS).into())?, number((said % (1 << PLACE_BITS)).into())?);
        readable(said * u64::from(times) == multiple && usize::from(asset) < ASSETS)?;
        // With room for every credit, so that growing leaves no copy of a key behind.
        let credits = Vec::with_capacity(MAX_BULK_ACCOUNTS);
        Ok(Some((Self { payer, asset, total: None, credits }, times)))
    }
}

/// The credit whose entry starts at this word, unless the entry is all zeros.
fn credit_vartime(words: &Words, start: usize, account: u32) -> Result<Option<Credit>, Error> {
    let mut entry = Zeroizing::new([0u64; ENTRY_LEN]);
    for (place, word) in (start..).zip(entry.iter_mut()) {
        *word = number(words.reveal_vartime(place))?;
    }
    let key = PayeeKey(array::from_fn(|i| entry[1 + i / 8].to_le_bytes()[i % 8]));
    Ok((*entry != [0; ENTRY_LEN]).then(|| Credit { account, amount: entry[0], key }))
}

fn number<T: TryFrom<i128>>(word: i128) -> Result<T, Error> {
    T::try_from(word).or(Err(Error::Unreadable))
}

fn readable(holds: bool) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Unreadable)
}

impl Drop for BulkRecord {
    fn drop(&mut self) {
        self.payer.zeroize();
        self.asset.zeroize();
        self.total.zeroize();
    }
}

impl ZeroizeOnDrop for BulkRecord {}

impl fmt::Debug for BulkRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("BulkRecord(..)")
    }
}
