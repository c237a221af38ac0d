//! Bulk rows, from honest payers and from dishonest ones.

mod binding;
mod forgeries;
mod honest;
mod reading;

use super::*;

const MASTER: MasterKey = MasterKey([6; 32]);

/// A bulk row that is filled.
#[derive(Clone)]
struct FilledBulk {
    seals: Vec<Seal>,
    ciphertext: Ciphertext,
    nullifier: Nullifier,
    proof: BulkProof,
}

impl Table {
    /// So many accounts, of which the second has 100 USD and has spent before, and the third has
    /// 2^64 − 1 bonds.
    fn funded_among(accounts: usize) -> Self {
        let mut table = Table::empty(accounts);
        table.columns[..3].clone_from_slice(&Table::funded().columns);
        table
    }

    /// Four funded accounts and three auditors: `key(4)` of the second and third, `key(5)` of the
    /// third and fourth, and `key(6)` of the fourth.
    fn audited_bulk() -> Self {
        let audits = [vec![1, 2], vec![2, 3], vec![3]];
        let auditors = (4..).map(|at| key(at).public()).zip(audits).collect();
        Self { auditors, ..Self::funded_among(4) }
    }

    /// The payout that gives these accounts these amounts, and the others nothing.
    fn payout(&self, payer: u32, asset: u8, paid: &[(u32, u64)]) -> Payout {
        let amount = |number| paid.iter().find(|it| it.0 == number).map_or(0, |it| it.1);
        let amounts: Vec<_> =
            self.accounts.iter().map(|it| (it.number, amount(it.number))).collect();
        Payout::new(&MASTER, 0, payer, asset, &amounts).unwrap()
    }

    /// The second account pays all its 100 USD: 30 to the first, and 70 to the third.
    fn usual_payout(&self) -> Payout {
        self.payout(1, USD, &[(0, 30), (2, 70)])
    }

    pub(super) fn with_bulk<T>(
        &self,
        seals: &[Seal],
        run: impl FnOnce(&BulkRow<'_>, &[Column<'_>]) -> T,
    ) -> T {
        let auditors: Vec<_> =
            self.auditors.iter().map(|(key, audits)| Auditor { key, audits }).collect();
        let Self { ledger, lane, .. } = *self;
        let listing = Listing { ledger, lane, accounts: &self.accounts, auditors: &auditors };
        let view: Vec<_> = (0..self.columns.len()).map(|at| self.column(at)).collect();
        run(&BulkRow { listing, bars: &self.bars, seals }, &view)
    }

    /// The first step of filling a bulk row, with any seals and any key.
    fn encrypt_bulk(
        &self,
        seals: &[Seal],
        payout: &Payout,
        key: &SecretKey,
    ) -> Result<(Ciphertext, Nullifier, BulkOpening), Error> {
        let own = self.column(payout.legs()[0].payer as usize % self.columns.len());
        self.with_bulk(seals, |row, _| row.encrypt(&context(), own, payout, key, &entropy()))
    }

    /// Fills a bulk row honestly, and verifies it.
    fn fill_bulk(&self, payout: &Payout) -> Result<FilledBulk, Error> {
        let (seals, key) = (payout.seals().to_vec(), key(payout.legs()[0].payer as usize));
        let (ciphertext, nullifier, opening) = self.encrypt_bulk(&seals, payout, key)?;
        let proof = self.with_bulk(&seals, |row, view| {
            BulkProof::prove(
                &context(),
                row,
                view,
                &ciphertext,
                &nullifier,
                &opening,
                key,
                &entropy(),
            )
        })?;
        let row = FilledBulk { seals, ciphertext, nullifier, proof };
        assert_eq!(self.verify_bulk(&row), Ok(()));
        Ok(row)
    }

    fn verify_bulk(
        &self,
        FilledBulk { seals, ciphertext, nullifier, proof }: &FilledBulk,
    ) -> Result<(), Error> {
        self.with_bulk(seals, |row, view| {
            proof.verify(&context(), row, view, ciphertext, nullifier)
        })
    }

    /// The table once this payout has been filled, verified and settled.
    fn after_bulk(&self, payout: &Payout) -> Self {
        let mut table = self.clone();
        table.add(&self.fill_bulk(payout).unwrap().ciphertext);
        table
    }
}

/// The audited table, and its usual payout as a filled row.
fn paid() -> (Table, FilledBulk) {
    static ROW: LazyLock<FilledBulk> = LazyLock::new(|| {
        let table = Table::audited_bulk();
        table.fill_bulk(&table.usual_payout()).unwrap()
    });
    (Table::audited_bulk(), ROW.clone())
}
