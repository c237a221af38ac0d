//! A row ledger in a folder, under the store and under the client.
//!
//! No workload here proves or verifies. Proofs would drown these crates' own work, and the client
//! proves with the system's generator, so its restarts would not repeat.

use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;
use std::{fs, io};

use pqtadl_client::payment_file::{Options, PaymentFile};
use pqtadl_client::statement::Camt053;
use pqtadl_client::{Client, Location, Payer};
use pqtadl_ledger::{AccountId, SecretKey, verify};
use pqtadl_store::Store;
use tempfile::TempDir;

use crate::batch::Banks;
use crate::{Workload, seeded};

/// A funded ledger in a scratch folder, which lasts as long as some workload holds it.
struct Folder {
    scratch: TempDir,
    key: &'static SecretKey,
}

impl Folder {
    fn of(banks: &Banks) -> Rc<Self> {
        let scratch = tempfile::tempdir().unwrap();
        let (genesis, entries) = banks.entries().split_first().unwrap();
        let store = Store::create(scratch.path(), genesis).unwrap();
        for entry in entries {
            store.submit(entry).unwrap();
        }
        Rc::new(Self { scratch, key: banks.key() })
    }

    fn path(&self) -> &Path {
        self.scratch.path()
    }

    fn store(&self) -> Store {
        Store::open(self.path()).unwrap()
    }

    fn client(&self) -> Client {
        Client::open(&Location::new(self.path())).unwrap()
    }

    fn as_payer<T>(&self, work: impl FnOnce(&Payer<'_>) -> T) -> T {
        work(&Payer::open(&self.client(), self.key, &self.path().join("journal")).unwrap())
    }

    fn workload<T>(self: &Rc<Self>, name: &str, run: impl Fn(&Self) -> T + 'static) -> Workload {
        let folder = self.clone();
        Workload::new(name, move |_| run(&folder))
    }
}

/// `pqtadl-store`.
pub fn store() -> Vec<Workload> {
    let banks = Banks::new(2);
    let (folder, payment) = (Folder::of(&banks), banks.pay(2, &mut seeded()));
    let verified = verify(&folder.store().snapshot().unwrap(), &payment).unwrap();
    vec![
        folder.workload("append 2 verified payments", move |folder| {
            let copy = tempfile::tempdir().unwrap();
            let [from, to] = [folder.path(), copy.path()].map(|it| it.join("ledger.sqlite"));
            fs::copy(from, to).unwrap();
            Store::open(copy.path()).unwrap().apply_block([&verified], b"marker").unwrap()
        }),
        folder.workload("open, and read the log", |folder| {
            let store = folder.store();
            store.snapshot().unwrap().log(1).collect::<Result<Vec<_>, _>>().unwrap()
        }),
        folder.workload("export 5 entries", |folder| {
            folder.store().snapshot().unwrap().export(io::sink(), |_, _| ()).unwrap()
        }),
    ]
}

/// A file of payments to the second account, each with an id that starts with `prefix`.
fn payments(prefix: &str, lines: usize) -> PaymentFile {
    let mut text = String::from("from,to,asset,amount,ref,EndToEndId\n");
    for line in 1..=lines {
        writeln!(text, "Bank 0,Bank 1,USD,{}.25,Invoice {line},{prefix}-{line}", line % 7).unwrap();
    }
    PaymentFile::parse(text.as_bytes(), &Options::default()).unwrap()
}

/// `pqtadl-client`.
pub fn client() -> Vec<Workload> {
    let (folder, paid, new) =
        (Folder::of(&Banks::new(2)), payments("old", 4), payments("new", 1_000));
    folder.as_payer(|payer| assert_eq!(payer.pay_batch(&paid, "").unwrap().paid, 4));
    vec![
        folder.workload("check a file of 1,000 new lines", move |folder| {
            folder.as_payer(|payer| assert_eq!(payer.check_batch(&new, "").unwrap().left, 1_000))
        }),
        folder.workload("skip a file of 4 paid lines", move |folder| {
            folder.as_payer(|payer| assert_eq!(payer.pay_batch(&paid, "").unwrap().skipped, 4))
        }),
        folder.workload("read a statement of 5 lines", |folder| {
            Camt053::read(&folder.client(), folder.key, AccountId(0), 0).unwrap()
        }),
    ]
}
