//! The scheme against honest provers, dishonest provers and damaged bytes.

mod bars;
mod binding;
mod bulk;
mod bytes;
mod capsules;
mod carries;
mod claims;
mod descriptions;
mod forger;
mod forgeries;
mod hardness;
mod holds;
mod honest;
mod kinds;
mod parameters;
mod reading;

use std::sync::LazyLock;
use std::vec;
use std::vec::Vec;

use pqtadl_sampling::Stream;
use pqtadl_zkp_core::{Error as Engine, Poly, Scalar, Slots};

use crate::edition2::*;
use crate::one_leg::Kind;
use crate::suite::{Fixed, MAX_SUMMED, noise_of_one_cell};
use crate::*;

const USD: u8 = 3;
const BOND: u8 = 117;
const LEDGER: [u8; 32] = [9; 32];

fn key(index: usize) -> &'static SecretKey {
    static KEYS: [std::sync::OnceLock<SecretKey>; 104] =
        [const { std::sync::OnceLock::new() }; 104];
    KEYS[index].get_or_init(|| SecretKey::from_seed(&[index as u8; 32]))
}

fn context() -> Transcript {
    Transcript::new("test")
}

fn entropy() -> Entropy {
    Entropy::new(&mut Stream::new(&[0; 32], b""))
}

fn leg(payer: u32, payee: u32, asset: u8, amount: u64) -> Leg {
    Leg {
        payer,
        payee,
        asset,
        amount,
        key: LegKey(*blake3::hash(&amount.to_le_bytes()).as_bytes()),
    }
}

/// value·X^place.
fn word(place: impl Into<usize>, value: i128) -> Poly {
    let mut poly = Poly::zero();
    poly.set(place.into(), value.into());
    poly
}

/// The same in slot form, as a message is.
fn slots(place: impl Into<usize>, value: i128) -> Slots {
    word(place, value).into_slots()
}

/// g·value·X^place.
fn encoded(place: impl Into<usize>, value: i128) -> Poly {
    (word(place, value).into_slots() * Fixed::Gadget.slots()).into_poly()
}

/// Passes only if the engine refused a proof of the right form.
#[track_caller]
fn assert_refused(verdict: Result<(), Error>) {
    use Engine::{FoldNotZero, ProjectionTooLong, WrongChallenge};
    let refused =
        matches!(verdict, Err(Error::Proof(FoldNotZero | ProjectionTooLong | WrongChallenge)));
    assert!(refused, "{verdict:?}");
}

/// What was counted, if that is why something was refused.
fn miscounted<T>(verdict: Result<T, Error>) -> Option<&'static str> {
    match verdict {
        Err(Error::Count { what, .. }) => Some(what),
        _ => None,
    }
}

/// A lane of a ledger, with all that is public about its next row but the seal.
#[derive(Clone)]
struct Table {
    ledger: [u8; 32],
    lane: u32,
    accounts: Vec<Account<'static>>,
    columns: Vec<(Head, Cell)>,
    auditors: Vec<(&'static PublicKey, Vec<usize>)>,
    supply: Option<Supply>,
    /// The row's kind, if it is of edition 2.
    kind: Option<Kind>,
    bars: Vec<Bar>,
}

/// A row that is filled. Its proof's type says nothing of its kind, and an ending's nullifier is 0.
#[derive(Clone)]
struct Filled {
    seal: Seal,
    ciphertext: Ciphertext,
    nullifier: Nullifier,
    proof: RowProof,
}

impl Table {
    /// Account i has the number i and `key(i)`.
    fn empty(accounts: usize) -> Self {
        let account = |i| Account { number: i as u32, term: 0, key: key(i).public() };
        let (columns, bars) = (vec![Default::default(); accounts], vec![Bar::NONE; accounts]);
        let accounts = (0..accounts).map(account).collect();
        Self {
            ledger: LEDGER,
            lane: 0,
            accounts,
            columns,
            auditors: Vec::new(),
            supply: None,
            kind: None,
            bars,
        }
    }

    /// Three accounts. The second has 100 USD and has spent before, and the third has 2^64 − 1
    /// bonds and an auditor, `key(3)`.
    fn funded() -> Self {
        static FUNDED: LazyLock<Table> = LazyLock::new(|| {
            let mut table = Table::empty(3);
            table.auditors.push((key(3).public(), vec![2]));
            table.settle(&table.issuing(0, USD, 100).fill(&leg(0, 1, USD, 100)).unwrap());
            let bonds = table.issuing(2, BOND, u64::MAX.into()).fill(&leg(2, 2, BOND, u64::MAX));
            table.settle(&bonds.unwrap());
            table.settle(&table.fill(&leg(1, 1, USD, 0)).unwrap());
            table
        });
        FUNDED.clone()
    }

    fn issuing(&self, issuer: usize, asset: u8, change: i128) -> Self {
        Self { supply: Some(Supply { issuer, asset, change }), ..self.clone() }
    }

    /// The same table in edition 2, where the next row has this kind.
    fn of_kind(&self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self.clone() }
    }

    /// The same table, where these positions may not pay these assets, and those not be paid.
    fn barring(&self, paying: &[(usize, u8)], being_paid: &[(usize, u8)]) -> Self {
        let (mut table, places) = (self.clone(), |asset| Places::of(asset).unwrap());
        paying.iter().for_each(|&(at, asset)| table.bars[at].paying |= places(asset));
        being_paid.iter().for_each(|&(at, asset)| table.bars[at].being_paid |= places(asset));
        table
    }

    fn column(&self, at: usize) -> Column<'_> {
        Column { head: &self.columns[at].0, cell: &self.columns[at].1 }
    }

    fn with<T>(&self, seal: &Seal, run: impl FnOnce(&Setting<'_>, &[Column<'_>]) -> T) -> T {
        let auditors: Vec<_> =
            self.auditors.iter().map(|(key, audits)| Auditor { key, audits }).collect();
        let Self { ledger, lane, supply, .. } = *self;
        let setting =
            Setting { ledger, lane, accounts: &self.accounts, auditors: &auditors, seal, supply };
        run(&setting, &(0..self.columns.len()).map(|at| self.column(at)).collect::<Vec<_>>())
    }

    /// The key of the party that this kind of row needs.
    fn provers_key(&self, leg: &Leg) -> &'static SecretKey {
        let by_payee = matches!(self.kind, Some(Kind::Accept | Kind::Decline));
        key(if by_payee { leg.payee } else { leg.payer } as usize)
    }

    /// Fills a row honestly, and verifies it.
    fn fill(&self, leg: &Leg) -> Result<Filled, Error> {
        let row = self.fill_as(leg, self.provers_key(leg), &entropy())?;
        assert_eq!(self.verify(&row), Ok(()));
        Ok(row)
    }

    fn settle(&mut self, row: &Filled) {
        self.add(&row.ciphertext);
    }

    /// The table once this leg has been filled, verified and settled.
    fn after(&self, leg: &Leg) -> Self {
        let mut table = self.clone();
        table.settle(&self.fill(leg).unwrap());
        table
    }

    fn add(&mut self, ciphertext: &Ciphertext) {
        for ((head, cell), added) in self.columns.iter_mut().zip(&ciphertext.cells) {
            *head += &ciphertext.head;
            *cell += added;
        }
    }

    fn balances(&self, asset: u8) -> Vec<i128> {
        let read = |(at, (head, cell)): (usize, &(Head, Cell))| {
            open(key(at), Role::Owner, head, cell).balances()[usize::from(asset)]
        };
        self.columns.iter().enumerate().map(read).collect()
    }

    /// Gives each coefficient of each column as much noise as the fullest column can have.
    fn noisiest(mut self) -> Self {
        // What a proof with the most readers shows: (2/√26)·1.64·16·2^35.
        let noise = (noise_of_one_cell((10.293 * 2f64.powi(35)) as u128) * MAX_SUMMED) as i128;
        let signed = |i: usize| Scalar::from(if i * i % 7 < 2 { noise } else { -noise });
        self.columns.iter_mut().for_each(|(_, cell)| cell.0 += &Poly::from_fn(signed));
        self
    }
}
