//! What each reader of a bulk row learns, and what it does not.

use super::*;
use crate::suite::{ENTRY, HEADER, SERIAL, WORDS};

impl Table {
    /// What this key reads from the cell of the auditor at this position.
    pub(super) fn read_as_auditor(
        &self,
        row: &FilledBulk,
        at: usize,
        key: &SecretKey,
    ) -> Result<Option<BulkRecord>, Error> {
        let Ciphertext { head, cells } = &row.ciphertext;
        let words = open(key, Role::Auditor, head, &cells[self.accounts.len() + at]);
        let numbers: Vec<_> = self.accounts.iter().map(|account| account.number).collect();
        BulkRecord::of_auditor_vartime(&words, &numbers, &self.auditors[at].1)
    }
}

/// The words of a cell of the usual row. Reader i has `key(i)`, whether it owns or audits.
fn words_of(reader: usize) -> Words {
    let Ciphertext { head, cells } = paid().1.ciphertext;
    open(key(reader), if reader < 4 { Role::Owner } else { Role::Auditor }, &head, &cells[reader])
}

fn credit(account: u32, amount: u64) -> Credit {
    Credit { account, amount, key: MASTER.payee_key(0, account) }
}

fn record(total: Option<u64>, credits: &[Credit]) -> Option<BulkRecord> {
    Some(BulkRecord { payer: 1, asset: USD, total, credits: credits.to_vec() })
}

#[test]
fn each_reader_gets_its_own_record() {
    let (first, second) = (credit(0, 30), credit(2, 70));
    let of_owner = |at: u32| BulkRecord::of_owner_vartime(&words_of(at as usize), at).unwrap();
    let owners = [
        record(None, &[first.clone()][..]),
        record(Some(100), &[]),
        record(None, &[second.clone()][..]),
        None,
    ];
    assert_eq!([0, 1, 2, 3].map(of_owner), owners);

    let (table, row) = paid();
    let auditors = [record(Some(100), &[first, second.clone()]), record(None, &[second]), None];
    assert_eq!([0, 1, 2].map(|at| table.read_as_auditor(&row, at, key(4 + at)).unwrap()), auditors);
    let all = auditors[0].as_ref().unwrap();
    for credit in &all.credits {
        assert_eq!(Seal::of(&all.leg(credit)), row.seals[credit.account as usize]);
    }
}

#[test]
fn no_cell_holds_a_word_more_than_its_reader_should_have() {
    let usd = usize::from(USD);
    let expected: [Vec<usize>; 7] = [
        [usd].into_iter().chain(HEADER).chain(ENTRY).collect(),
        [usd].into_iter().chain(SERIAL).chain(HEADER).collect(),
        [usd].into_iter().chain(HEADER).chain(ENTRY).collect(),
        Vec::new(),
        (0..5).chain(10..15).chain(HEADER).collect(),
        (10..15).chain(HEADER).collect(),
        Vec::new(),
    ];
    for (reader, expected) in expected.into_iter().enumerate() {
        let words = words_of(reader);
        let used: Vec<_> = (0..WORDS).filter(|&place| words.reveal_vartime(place) != 0).collect();
        assert_eq!(used, expected, "reader {reader}");
    }
    // The first auditor has the payer and one payee, so it reads the header twice.
    let header = |reader| [0, 1].map(|j| words_of(reader).reveal_vartime(HEADER.start + j));
    assert_eq!([header(2), header(4)], [[1, 131], [2, 262]]);
}

#[test]
fn the_highest_numbers_are_read_exactly() {
    let mut table = Table::funded_among(3);
    (table.accounts[1].number, table.accounts[2].number) = (u32::MAX - 1, u32::MAX);
    table.auditors.push((key(4).public(), vec![0, 1, 2]));
    let payout = table.payout(u32::MAX, BOND, &[(0, 1), (u32::MAX - 1, u64::MAX - 1)]);
    let row = table.with_bulk(payout.seals(), |row, view| {
        let (at, entropy) = (&context(), &entropy());
        let (ciphertext, nullifier, opening) =
            row.encrypt(at, view[2], &payout, key(2), entropy)?;
        let proof =
            BulkProof::prove(at, row, view, &ciphertext, &nullifier, &opening, key(2), entropy)?;
        Ok::<_, Error>(FilledBulk { seals: row.seals.to_vec(), ciphertext, nullifier, proof })
    });
    let row = row.unwrap();
    assert_eq!(table.verify_bulk(&row), Ok(()));
    let credits = vec![credit(0, 1), credit(u32::MAX - 1, u64::MAX - 1)];
    let expected = BulkRecord { payer: u32::MAX, asset: BOND, total: Some(u64::MAX), credits };
    assert_eq!(table.read_as_auditor(&row, 0, key(4)), Ok(Some(expected)));
}

#[test]
fn another_key_or_another_readers_place_gives_an_error_and_no_record() {
    let (table, row) = paid();
    let Ciphertext { head, cells } = &row.ciphertext;
    let stranger = open(key(3), Role::Owner, head, &cells[0]);
    assert_eq!(BulkRecord::of_owner_vartime(&stranger, 0), Err(Error::Unreadable));
    assert_eq!(table.read_as_auditor(&row, 0, key(5)), Err(Error::Unreadable));
    // The payer's cell as a payee's, a payee's as the payer's, and an auditor's as an owner's.
    for (reader, account) in [(1, 0), (0, 1), (4, 2)] {
        assert_eq!(
            BulkRecord::of_owner_vartime(&words_of(reader), account),
            Err(Error::Unreadable)
        );
    }
    let of_auditor =
        |numbers: &[u32], audits| BulkRecord::of_auditor_vartime(&words_of(4), numbers, audits);
    assert_eq!(of_auditor(&[0, 1, 2, 3], &[2, 99]), Err(Error::Unreadable));
    assert_eq!(miscounted(of_auditor(&[0; MAX_BULK_ACCOUNTS + 1], &[1])), Some("accounts"));
}

#[test]
fn words_that_no_bulk_row_holds_are_an_error() {
    let read = |words: &[(usize, i128)]| {
        let cell = Cell(words.iter().map(|&(place, value)| encoded(place, value)).sum());
        let words = open(key(0), Role::Owner, &Head::zero(), &cell);
        [
            BulkRecord::of_owner_vartime(&words, 0).err(),
            BulkRecord::of_auditor_vartime(&words, &[0, 1], &[0]).err(),
        ]
    };
    let (times, said) = (HEADER.start, HEADER.start + 1);
    assert_eq!(read(&[(times, 1), (said, 131)]), [None, None]);
    let damaged: [&[(usize, i128)]; 7] = [
        &[(said, 131)],
        &[(times, -1), (said, -131)],
        &[(times, 2), (said, 263)],
        &[(times, 1), (said, 128 + 118)],
        &[(times, 1), (said, 1 << 39)],
        &[(0, 5), (ENTRY.start, 5)],
        &[(times, 1), (said, 128), (0, 1 << 64), (ENTRY.start, 1 << 64)],
    ];
    for words in damaged {
        assert_eq!(read(words), [Some(Error::Unreadable), Some(Error::Unreadable)], "{words:?}");
    }
}

#[test]
fn no_secret_is_shown() {
    let table = Table::funded_among(3);
    let payout = table.usual_payout();
    let (.., opening) = table.encrypt_bulk(payout.seals(), &payout, key(1)).unwrap();
    let (credit, record) = (credit(0, 30), record(None, &[]).unwrap());
    let shown =
        std::format!("{opening:?} {payout:?} {MASTER:?} {:?} {credit:?} {record:?}", credit.key);
    assert_eq!(
        shown,
        "BulkOpening(..) Payout(..) MasterKey(..) PayeeKey(..) Credit(..) BulkRecord(..)"
    );
}
