//! Whole transactions of the row scheme, on a ledger in memory.

use pqtadl_ledger::*;
use pqtadl_ledger_row::ROW;

use crate::workloads::registered;
use crate::{Rng, Workload, seeded};

const PAYER: AccountId = AccountId(0);
const USD: AssetId = AssetId(0);

/// A ledger whose first account is funded. It is the same in every process.
pub struct Banks {
    ledger: Ledger,
    key: &'static SecretKey,
    accounts: u32,
}

impl Banks {
    /// At least two accounts. Up to 16, every row lists them all.
    pub fn new(accounts: u32) -> Self {
        let (rng, names) =
            (&mut seeded(), Vec::from_iter((0..accounts).map(|n| format!("Bank {n}"))));
        let names = Vec::from_iter(names.iter().map(String::as_str));
        let (ledger, key) = registered(ROW, &names, rng).unwrap();
        let mut banks = Self { ledger, key, accounts };
        let issue = Action::Issue { to: PAYER, asset: USD, amount: Amount(1_000_000) };
        let entry = banks.draft(&Request::new([issue]), rng);
        banks.ledger.submit(&entry).unwrap();
        banks
    }

    /// The ledger's entries, from its genesis on.
    pub fn entries(&self) -> &[Entry] {
        self.ledger.entries()
    }

    /// The first account's key.
    pub fn key(&self) -> &'static SecretKey {
        self.key
    }

    fn holder(&self) -> Holder<'_> {
        Holder { ledger: &self.ledger, key: self.key }
    }

    fn draft(&self, request: &Request, rng: &mut Rng) -> Entry {
        ROW.wallet().draft(self.holder(), request, &mut Payments::default(), rng).unwrap().entry
    }

    /// One transaction in which the first account pays the others in turn.
    pub fn pay(&self, rows: u32, rng: &mut Rng) -> Entry {
        let payee = |row| AccountId(1 + row % (self.accounts - 1));
        let leg = |row| Leg { from: PAYER, to: payee(row), asset: USD, amount: Amount(25) };
        self.draft(&Request::new((0..rows).map(leg)), rng)
    }

    /// From a transaction's bytes to what it would change.
    pub fn verify(&self, bytes: Vec<u8>) -> Effects {
        let entry = Entry::from_bytes(bytes).unwrap();
        verify(&self.ledger, &entry).unwrap().effects(&self.ledger).unwrap()
    }

    /// What the first account holds.
    pub fn balances(&self) -> Balances {
        ROW.wallet().balances(self.holder(), PAYER).unwrap()
    }

    /// Making and verifying a transaction of this many rows.
    pub fn workloads(&'static self, rows: u32) -> [Workload; 2] {
        let bytes = self.pay(rows, &mut seeded()).as_bytes().to_vec();
        let what = if rows == 1 { "a payment".to_owned() } else { format!("{rows} payments") };
        let name = |verb| format!("{verb} {what} among {}", self.accounts);
        [
            Workload::new(name("make"), move |rng| self.pay(rows, rng)),
            Workload::new(name("verify"), move |_| self.verify(bytes.clone())),
        ]
    }
}
