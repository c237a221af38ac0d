//! What release 2 paid stays paid, and stops no new payment. The ledgers and journals are its own.

use std::fs;
use std::path::{Path, PathBuf};

use pqtadl_client::payment_file::{Options, PaymentFile};
use pqtadl_client::{Client, ErrorKind, Location, Payer, Warning, key_file};
use pqtadl_ledger::SecretKey;
use tempfile::TempDir;

use crate::banks::{file, name};
use crate::ids::{Transfer, message, run};

/// Release 2 paid this under its end-to-end id.
const PAID: Transfer = Transfer {
    id: "E2E-0003",
    uetr: Some("5e8a1b6d7f30"),
    amount: "40.00",
    date: "2024-03-05",
    reference: "Custody fee",
    debtor: "Ash Joinery",
};

fn stored(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../vectors/release-2/stored").join(path)
}

/// A copy of a ledger and of Alder's journal.
struct Bank {
    folder: TempDir,
    client: Client,
    key: SecretKey,
}

impl Bank {
    fn each() -> impl Iterator<Item = Self> {
        [("row", "alder-2"), ("compact", "alder")].into_iter().map(|(scheme, key)| {
            let folder = tempfile::tempdir().unwrap();
            for part in ["ledger", "journal"] {
                fs::create_dir(folder.path().join(part)).unwrap();
                for file in stored(scheme).join(part).read_dir().unwrap().map(Result::unwrap) {
                    fs::copy(file.path(), folder.path().join(part).join(file.file_name())).unwrap();
                }
            }
            let client = Client::open(&Location::new(folder.path().join("ledger"))).unwrap();
            let key = key_file::read_secret(&stored(&format!("keys/{key}.key")), || None).unwrap();
            Self { folder, client, key }
        })
    }

    fn payer(&self) -> Payer<'_> {
        Payer::open(&self.client, &self.key, &self.folder.path().join("journal")).unwrap()
    }

    fn pay(&self, transfers: &[Transfer]) -> Result<(u64, u64), ErrorKind> {
        run(self.payer(), &message(transfers))
    }
}

#[test]
fn its_files_are_not_paid_again() {
    let options = Options::default().with_payer(Some(name("Alder")));
    for bank in Bank::each() {
        for (path, batch_id) in
            [("with-ids.csv", ""), ("without-ids.csv", "march"), ("message.xml", "")]
        {
            let file = PaymentFile::open(&stored("files").join(path), &options).unwrap();
            let report = bank.payer().pay_batch(&file, batch_id).unwrap();
            assert_eq!((report.paid, report.skipped), (0, file.rows().len() as u64), "{path}");
            let is_told =
                matches!(report.warnings[..], [Warning::TakenByEndToEndId { lines: 1, .. }]);
            assert_eq!(is_told, path == "message.xml");
        }
    }
}

#[test]
fn its_payment_is_taken_for_one_uetr_only() {
    let other = Transfer { uetr: Some("000000000001"), ..PAID };
    let later = |transfer| Transfer { date: "2024-04-05", ..transfer };
    for bank in Bank::each() {
        // Nothing says yet which UETR was paid.
        for doubtful in [later(PAID), later(other), Transfer { amount: "41", ..PAID }] {
            assert_eq!(bank.pay(&[doubtful]), Err(ErrorKind::LooksPaid));
        }
        assert_eq!(bank.payer().check_batch(&message(&[other]), "").unwrap().skipped, 1);
        assert_eq!([bank.pay(&[PAID]), bank.pay(&[other])], [Ok((0, 1)), Ok((1, 0))]);
        assert_eq!(bank.pay(&[other, PAID]), Ok((0, 2)));
        assert_eq!(bank.pay(&[later(PAID)]), Err(ErrorKind::IdConflict));
    }
    for bank in Bank::each() {
        let both = message(&[later(other), PAID]);
        assert_eq!(run(bank.payer().with_pay_anyway(true), &both), Ok((1, 1)));
        assert_eq!(run(bank.payer(), &both), Ok((0, 2)));
    }
}

#[test]
fn its_labels_tell_a_repeat_from_a_conflict_and_from_a_chance_match() {
    let line = |cells| {
        file(&format!("from,to,asset,amount,EndToEndId,ref,date\nAlder,Birch,USD,20,{cells}"))
    };
    for bank in Bank::each() {
        for (cells, outcome) in [
            ("e2e-0002,MARCH RENT,2024-03-01", Ok((0, 1))),
            ("E2E-0002,April rent,2024-03-01", Err(ErrorKind::IdConflict)),
            ("E2E-0002,March rent,2024-04-01", Err(ErrorKind::IdConflict)),
            ("'E2E-0002,March rent,2024-03-01", Err(ErrorKind::LooksPaid)),
            // Its 24-bit label is that of E2E-0002.
            ("N-870578,March rent,2024-03-01", Ok((1, 0))),
        ] {
            assert_eq!(run(bank.payer(), &line(cells)), outcome, "{cells}");
        }
        let saved = file(
            "from,to,asset,amount,ref,Invoice,date\nAlder,Birch,USD,1.25,731,INV-17,2024-03-04",
        );
        assert_eq!(
            bank.payer().pay_batch(&saved, "march").unwrap_err().kind(),
            ErrorKind::LooksPaid
        );
    }
}
