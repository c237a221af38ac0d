//! Changed bytes are found and named by `verify`, and never reach a secret key.

use std::fs;

use pqtadl_ledger::{Amount, Decoys, ErrorKind, Viewer, Wallet};
use pqtadl_store::{Error, Key, Part, Source, Store};
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};
use rusqlite::{Connection, params};
use tempfile::TempDir;

use crate::day::*;

/// A copy of a ledger, altered with SQL.
fn altered(folder: &TempDir, alter: impl FnOnce(&Connection)) -> (TempDir, Store) {
    let copy = copy_of(folder.path());
    alter(&Connection::open(database(copy.path())).unwrap());
    let store = Store::open(copy.path()).unwrap();
    (copy, store)
}

/// Changes the middle byte of one field of one row.
fn flip(sql: &Connection, table: &str, field: &str, row: &str) -> Vec<u8> {
    let select = format!("SELECT {field} FROM {table} WHERE {row}");
    let mut bytes: Vec<u8> = sql.query_one(&select, [], |row| row.get(0)).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    sql.execute(&format!("UPDATE {table} SET {field} = ? WHERE {row}"), [&bytes]).unwrap();
    bytes
}

/// Writes a small record with a right checksum, as someone who knows the format would.
fn forge(sql: &Connection, key: &str, height: u64, value: &[u8]) {
    let checksum = blake3::hash(&[format!("{height} {key}\n").as_bytes(), value].concat());
    let row = params![key, height, &checksum.as_bytes()[..16], value];
    sql.execute("REPLACE INTO state VALUES (?, ?, ?, ?)", row).unwrap();
}

fn text_of(store: &Store, key: Key, height: u64) -> String {
    String::from_utf8(store.read(height, &[key]).unwrap().remove(0).unwrap()).unwrap()
}

#[test]
fn a_changed_byte_in_any_entry_is_named() {
    let (folder, _) = DAY.stored(END);
    for height in 1..=END {
        let (_copy, store) = altered(&folder, |sql| {
            flip(sql, "entries", "bytes", &format!("height = {height} AND part = 0"));
        });
        let found = store.verify(quietly).unwrap_err();
        assert!(
            found.to_string().starts_with(&format!("stored entry {height} is damaged")),
            "{found}"
        );
        let exported = store.snapshot().unwrap().export(Vec::new(), quietly);
        assert!(matches!(exported, Err(Error::Damaged(Part::Entry(at))) if at == height));
    }
}

#[test]
fn a_changed_byte_in_any_record_is_named() {
    let (folder, _) = DAY.stored(END);
    let sql = Connection::open(database(folder.path())).unwrap();
    let mut select = sql.prepare("SELECT rowid, key, height FROM state").unwrap();
    let rows = select.query_map([], |row| <(u64, String, u64)>::try_from(row)).unwrap();
    for (rowid, key, written) in rows.map(Result::unwrap) {
        let (_copy, store) =
            altered(&folder, |sql| drop(flip(sql, "state", "value", &format!("rowid = {rowid}"))));
        let Err(Error::Damaged(part)) = store.verify(quietly) else { panic!("{key} passed") };
        match (key.parse().unwrap(), part) {
            (Key::Column(id) | Key::Sum(id), Part::Column { id: named, account, height }) => {
                assert_eq!((named, height, account.is_some()), (id, written, true));
            }
            (Key::Summary(_), part) => assert_eq!(part, Part::Entry(written)),
            (key, part) => assert_eq!(part, Part::Record { key, height: written }),
        }
    }
}

#[test]
fn right_checksums_do_not_hide_a_forgery() {
    let (folder, honest) = DAY.stored(END);

    let richer = text_of(&honest, Key::Asset(USD), END).replace(&u64::MAX.to_string(), "5");
    let (_copy, store) = altered(&folder, |sql| forge(sql, "asset/0", FUNDED, richer.as_bytes()));
    assert_eq!(text_of(&store, Key::Asset(USD), END), richer);
    let expected = Part::Record { key: Key::Asset(USD), height: FUNDED };
    assert!(matches!(store.verify(quietly), Err(Error::Damaged(part)) if part == expected));

    for height in [END, END + 1] {
        let (_copy, store) =
            altered(&folder, |sql| forge(sql, "asset/0", height, richer.as_bytes()));
        assert!(matches!(store.verify(quietly), Err(Error::Damaged(Part::Database))));
    }

    let (_copy, store) = altered(&folder, |sql| {
        let bytes = DAY.entry(6).as_bytes();
        let part = flip(sql, "entries", "bytes", "height = 6 AND part = 1");
        let forged = [&bytes[..part.len()], &part, &bytes[2 * part.len()..]].concat();
        let [old, new] = [bytes, &forged].map(|it| blake3::hash(it).to_string());
        forge(
            sql,
            "summary/6",
            6,
            text_of(&honest, Key::Summary(6), 6).replace(&old, &new).as_bytes(),
        );
    });
    assert!(matches!(store.verify(quietly), Err(Error::Invalid { height: 6, .. })));
}

/// A snapshot's `verify` is what checks a node, whose rows nobody can count. Here Birch has the
/// column that a later payment would give it, though no entry of this ledger wrote one.
#[test]
fn an_invented_column_is_found_through_a_snapshot_whether_spent_or_not() {
    let ((folder, _), (_later, later)) = (DAY.stored(FUNDED), DAY.stored(FUNDED + 1));
    let (_copy, store) = altered(&folder, |sql| {
        let head = text_of(&later, Key::Column(BIRCHS_COLUMN), FUNDED + 1);
        forge(sql, "column/1/0", FUNDED, head.as_bytes());
        // A sum's checksum leaves out its value.
        forge(sql, "sum/1/0", FUNDED, &[]);
        let sum = later.read(FUNDED + 1, &[Key::Sum(BIRCHS_COLUMN)]).unwrap().remove(0);
        sql.execute("UPDATE state SET value = ? WHERE key = 'sum/1/0'", [sum]).unwrap();
    });
    let is_found = || {
        let verdict = store.snapshot().unwrap().verify(quietly);
        assert!(store.verify(quietly).is_err());
        matches!(verdict, Err(Error::Damaged(Part::Column { id: BIRCHS_COLUMN, .. })))
    };
    assert!(is_found());

    let (now, rng) = (store.snapshot().unwrap(), &mut ChaCha20Rng::seed_from_u64(6));
    let birch = Wallet::open(&now, &DAY.keys[1]).unwrap();
    let spend = birch.pay(&now, ALDER, USD, Amount(30), &Decoys::Groups, rng).unwrap();
    store.submit(&spend.entry).unwrap();
    assert!(is_found());
}

#[test]
fn a_record_replaced_after_its_entry_is_found_through_a_snapshot() {
    let (folder, honest) = DAY.stored(END);
    for key in [Key::Asset(USD), Key::Account(ALDER), Key::Summary(2)] {
        let false_text = text_of(&honest, key.clone(), END).replace("\"name\":\"", "\"name\":\"X");
        let (_copy, store) =
            altered(&folder, |sql| forge(sql, &key.to_string(), END, false_text.as_bytes()));
        let verdict = store.snapshot().unwrap().verify(quietly);
        assert!(matches!(verdict, Err(Error::Damaged(_))), "{key}");
    }
}

#[test]
fn a_missing_or_misdated_row_is_found() {
    let (folder, _) = DAY.stored(END);
    for statement in [
        "DELETE FROM entries WHERE height = 3",
        "DELETE FROM entries WHERE height = 7",
        "DELETE FROM entries WHERE height = 6 AND part = 2",
        "DELETE FROM state WHERE height = 7",
        "DELETE FROM state WHERE key = 'sum/1/0' AND height = 7",
        "UPDATE state SET height = 1 WHERE key = 'account/1'",
        "DROP TABLE state",
    ] {
        let (_copy, store) = altered(&folder, |sql| assert!(sql.execute(statement, []).is_ok()));
        assert!(matches!(store.verify(quietly), Err(Error::Damaged(_))), "{statement}");
    }
}

#[test]
fn a_wallet_uses_no_damaged_column_or_key() {
    let (folder, _) = DAY.stored(END);
    let alders_key = "key LIKE 'key/%' AND height = 2";
    for row in ["key = 'sum/1/0' AND height = 7", "key = 'column/1/0' AND height = 7", alders_key] {
        let (_copy, store) = altered(&folder, |sql| drop(flip(sql, "state", "value", row)));
        let (now, rng) = (store.snapshot().unwrap(), &mut ChaCha20Rng::seed_from_u64(0));
        let wallet = Wallet::open(&now, &DAY.keys[1]).unwrap();
        let mut refusals =
            vec![wallet.pay(&now, ALDER, USD, Amount(1), &Decoys::Groups, rng).unwrap_err()];
        if row != alders_key {
            refusals.push(wallet.checkpoint(&now, rng).unwrap_err());
            refusals.push(Viewer::new(&DAY.keys[1], BIRCH).balances(&now).unwrap_err());
        }
        for refusal in refusals {
            assert!(
                refusal.kind() == ErrorKind::Unavailable && refusal.to_string().contains("damaged"),
                "{refusal}"
            );
        }
        assert!(store.submit(&DAY.next_payment(ALDER, BIRCH)).is_err());
        assert_eq!(store.height().unwrap(), END);
    }
}

/// Half of the changes fall where SQLite keeps its own structure: at the two ends of a page.
#[test]
fn a_changed_byte_anywhere_in_the_file_is_found_or_changes_no_answer() {
    let (folder, honest) = DAY.stored(FUNDED);
    let file = fs::read(database(folder.path())).unwrap();
    let page = usize::from(u16::from_be_bytes([file[16], file[17]]));
    let answers = |store: &Store| {
        let (now, mut export) = (store.snapshot().unwrap(), Vec::new());
        now.export(&mut export, quietly).unwrap();
        (blake3::hash(&export), Viewer::new(&DAY.keys[0], ALDER).balances(&now).unwrap())
    };
    let (expected, mut found) = (answers(&honest), 0);
    let rng = &mut ChaCha20Rng::seed_from_u64(4);
    let mut below = |bound: usize| rng.next_u32() as usize % bound;
    for round in 0..120 {
        let at = match round % 4 {
            0 => below(6) * page + below(120),
            1 => (below(6) + 1) * page - 1 - below(600),
            _ => below(file.len()),
        };
        let (copy, mut changed) = (tempfile::tempdir().unwrap(), file.clone());
        changed[at] ^= 1 << below(8);
        fs::write(database(copy.path()), changed).unwrap();
        match Store::open(copy.path()).and_then(|store| store.verify(quietly).map(|_| store)) {
            Ok(store) => assert_eq!(answers(&store), expected, "byte {at}"),
            Err(_) => found += 1,
        }
    }
    assert!(found > 40, "{found}");
}
