//! A short, seeded day on a ledger in memory, against which stores are compared.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use pqtadl_ledger::{
    AccountId, Amount, AssetId, ColumnId, Decimals, Decoys, Entry, Lane, Ledger, Operator,
    PER_ASSET, ProvenKey, Scheme, SecretKey, Wallet,
};
use pqtadl_ledger_compact::COMPACT;
use pqtadl_store::Store;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;
use tempfile::TempDir;

pub(crate) const ALDER: AccountId = AccountId(0);
pub(crate) const BIRCH: AccountId = AccountId(1);
pub(crate) const USD: AssetId = AssetId(0);
pub(crate) const BIRCHS_COLUMN: ColumnId = ColumnId { account: BIRCH, lane: Lane(0) };

/// The height after the genesis, two accounts, an asset and an issuance to Alder.
pub(crate) const FUNDED: u64 = 5;
/// The height after Alder's payment to Birch and Birch's checkpoint.
pub(crate) const END: u64 = 7;

pub(crate) static DAY: LazyLock<Day> = LazyLock::new(|| Day::new(PER_ASSET));
pub(crate) static COMPACT_DAY: LazyLock<Day> = LazyLock::new(|| Day::new(COMPACT));

pub(crate) struct Day {
    pub(crate) ledger: Ledger,
    /// Alder's, who is also the operator, and Birch's.
    pub(crate) keys: [SecretKey; 2],
}

impl Day {
    fn new(scheme: Scheme) -> Self {
        let rng = &mut ChaCha20Rng::seed_from_u64(1);
        let keys = [(); 2].map(|()| SecretKey::generate(rng));
        let operator = Operator::new(&keys[0]);
        let mut ledger = Ledger::new(scheme, &operator.genesis(scheme, rng).unwrap()).unwrap();
        let mut add =
            |make: &mut dyn FnMut(&Ledger) -> Entry| ledger.submit(&make(&ledger)).unwrap();
        for (name, key) in ["Alder", "Birch'; DROP TABLE state; --"].into_iter().zip(&keys) {
            let owner = ProvenKey::new(key, rng).unwrap();
            add(&mut |now| {
                operator.add_account(now, name.parse().unwrap(), &owner, &[], rng).unwrap()
            });
        }
        let (usd, cents, alone) = ("USD".parse(), Decimals::new(2).unwrap(), Decoys::Among(vec![]));
        let wallet = |now: &Ledger, owner: usize| Wallet::open(now, &keys[owner]).unwrap();
        add(&mut |now| operator.add_asset(now, usd.clone().unwrap(), cents, ALDER, rng).unwrap());
        add(&mut |now| {
            wallet(now, 0).issue(now, ALDER, USD, Amount(u64::MAX), &alone, rng).unwrap().entry
        });
        add(&mut |now| wallet(now, 0).pay(now, BIRCH, USD, Amount(30), &alone, rng).unwrap().entry);
        add(&mut |now| wallet(now, 1).checkpoint(now, rng).unwrap());
        Self { ledger, keys }
    }

    pub(crate) fn entry(&self, height: u64) -> &Entry {
        &self.ledger.entries()[height as usize - 1]
    }

    /// A store of the entries up to `height`.
    pub(crate) fn stored(&self, height: u64) -> (TempDir, Store) {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::create(folder.path(), self.entry(1)).unwrap();
        for height in 2..=height {
            assert_eq!(store.submit(self.entry(height)).unwrap().height, height);
        }
        (folder, store)
    }

    /// A payment of one cent that could follow the day's last entry, with no decoys.
    pub(crate) fn next_payment(&self, from: AccountId, to: AccountId) -> Entry {
        let rng = &mut ChaCha20Rng::seed_from_u64(2);
        let wallet = Wallet::open(&self.ledger, &self.keys[from.0 as usize]).unwrap();
        wallet.pay(&self.ledger, to, USD, Amount(1), &Decoys::Among(vec![]), rng).unwrap().entry
    }
}

pub(crate) fn database(folder: &Path) -> PathBuf {
    folder.join("ledger.sqlite")
}

pub(crate) fn copy_of(folder: &Path) -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    fs::copy(database(folder), database(copy.path())).unwrap();
    copy
}

/// A copy laid out as the first release stored a ledger: three tables, and no index but their own.
pub(crate) fn as_released(folder: &Path) -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    let sql = rusqlite::Connection::open(database(copy.path())).unwrap();
    sql.execute_batch(
        "PRAGMA page_size = 32768; PRAGMA application_id = 0x5051544C; PRAGMA user_version = 1;
         CREATE TABLE entries (
             height INTEGER NOT NULL, part INTEGER NOT NULL, bytes BLOB NOT NULL,
             UNIQUE (height, part)
         ) STRICT;
         CREATE TABLE state (
             key TEXT NOT NULL, height INTEGER NOT NULL, checksum BLOB NOT NULL, value BLOB NOT NULL,
             UNIQUE (key, height)
         ) STRICT;
         CREATE TABLE replica (id INTEGER PRIMARY KEY CHECK (id = 0), marker BLOB NOT NULL) STRICT;",
    )
    .unwrap();
    sql.execute("ATTACH ? AS new", [database(folder).to_str().unwrap()]).unwrap();
    let rows = ["entries", "state"].map(|it| format!("INSERT INTO {it} SELECT * FROM new.{it};"));
    sql.execute_batch(&rows.concat()).unwrap();
    copy
}

/// The name and the hash of every file in a folder.
pub(crate) fn contents(folder: &Path) -> Vec<(PathBuf, blake3::Hash)> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), blake3::hash(&fs::read(path).unwrap()))).collect()
}

pub(crate) fn quietly(_done: u64, _total: u64) {}
