//! A snapshot answers as the ledger in memory does, now and at every past height.

use pqtadl_ledger::{
    AccountId, Amount, Change, ColumnId, Fingerprint, History, Lane, Ledger, View, Viewer,
};
use pqtadl_store::{Error, Key, Kind, Source, Store};

use crate::day::*;

#[test]
fn a_store_agrees_with_memory_at_every_height_in_both_schemes() {
    for day in [&*DAY, &*COMPACT_DAY] {
        let (folder, _) = day.stored(END);
        let store = Store::open(folder.path()).unwrap();
        let latest = store.snapshot().unwrap();
        let mut memory = Ledger::new(latest.head().scheme, day.entry(1)).unwrap();
        for height in 1..=END {
            memory.submit(day.entry(height)).unwrap();
            let stored = latest.rewind(height).unwrap();
            assert_eq!(answers(day, &stored), answers(day, &memory), "at height {height}");
            assert_eq!(
                latest.column_at(BIRCHS_COLUMN, height).unwrap(),
                memory.column(BIRCHS_COLUMN).unwrap()
            );
            assert_eq!(latest.account_at(BIRCH, height).unwrap(), memory.account(BIRCH).unwrap());
            assert!(latest.entry(height).unwrap().as_bytes() == day.entry(height).as_bytes());
        }
        assert_eq!(store.verify(quietly).unwrap(), day.ledger.head().unwrap());
        assert_eq!(latest.verify(quietly).unwrap(), day.ledger.head().unwrap());
    }
}

fn answers(day: &Day, view: &dyn View) -> String {
    let columns = (0..3).map(|it| ColumnId { account: AccountId(it), lane: Lane(0) });
    format!(
        "{:?}",
        (
            view.head(),
            view.account_named(&"ALDER".parse().unwrap()),
            view.account_named(&"birch'; drop table state; --".parse().unwrap()),
            view.account_owned_by(Fingerprint::of(day.keys[1].public())),
            view.asset_named(&"usd".parse().unwrap()),
            columns.map(|id| view.column_head(id)).collect::<Vec<_>>(),
            (1..=END).map(|height| view.height_of(day.entry(height).id())).collect::<Vec<_>>(),
        )
    )
}

#[test]
fn a_snapshot_holds_still_and_holds_no_writer_up() {
    let (_folder, store) = DAY.stored(FUNDED);
    let before = store.snapshot().unwrap();
    store.submit(DAY.entry(FUNDED + 1)).unwrap();
    let birch = Viewer::new(&DAY.keys[1], BIRCH);
    assert_eq!(birch.balances(&before).unwrap()[&USD], Amount(0));
    assert_eq!(birch.balances(&store.snapshot().unwrap()).unwrap()[&USD], Amount(30));
    assert!(matches!(before.entry(FUNDED + 1), Err(Error::NoSuchHeight { .. })));
}

#[test]
fn heights_outside_the_ledger_are_errors() {
    let (_folder, store) = DAY.stored(2);
    for asked in [0, 3, u64::MAX] {
        assert!(matches!(
            store.read(asked, &[Key::Head]),
            Err(Error::NoSuchHeight { height: 2, .. })
        ));
        assert!(matches!(store.entry(asked), Err(Error::NoSuchHeight { height: 2, .. })));
    }
}

#[test]
fn the_log_gives_the_public_facts_and_ids_are_found_by_prefix() {
    let (_folder, store) = DAY.stored(END);
    let now = store.snapshot().unwrap();
    let log: Vec<_> = now.log(0).map(Result::unwrap).collect();
    let kinds: Vec<_> = log.iter().map(|it| it.kind.to_string()).collect();
    assert_eq!(kinds.join(" "), "genesis account account asset transaction transaction checkpoint");
    assert_eq!(log[4].supply[0].change, Change(u64::MAX.into()));
    assert_eq!((log[5].kind, &log[5].accounts[..]), (Kind::Transaction, &[ALDER, BIRCH][..]));
    assert_eq!((now.log(END).count(), now.log(END + 1).count()), (1, 0));

    let id = DAY.entry(6).id().to_string();
    assert_eq!(now.find(&id).unwrap(), log[5]);
    assert_eq!(now.find(&id[..7].to_uppercase()).unwrap(), log[5]);
    for unknown in ["", "%", "g", &"0".repeat(20), &format!("{id}0")] {
        assert!(matches!(now.find(unknown), Err(Error::NoSuchId(_))), "{unknown}");
    }
}

#[test]
fn a_long_log_is_whole_across_pages_and_a_shared_prefix_is_ambiguous() {
    use pqtadl_ledger::{Decimals, Operator};
    use rand_core::SeedableRng;

    let (_folder, store) = DAY.stored(2);
    let rng = &mut rand_chacha::ChaCha20Rng::seed_from_u64(3);
    for number in 3..=70 {
        let (now, name) = (store.snapshot().unwrap(), number.to_string().parse().unwrap());
        let asset = Operator::new(&DAY.keys[0]).add_asset(
            &now,
            name,
            Decimals::new(0).unwrap(),
            ALDER,
            rng,
        );
        store.submit(&asset.unwrap()).unwrap();
    }
    let now = store.snapshot().unwrap();
    assert!(now.log(2).map(|summary| summary.unwrap().height).eq(2..=70));
    // Seventy ids share sixteen first digits.
    assert!(
        (0..16).any(|digit| matches!(now.find(&format!("{digit:x}")), Err(Error::AmbiguousId(_))))
    );
}

#[test]
fn each_stored_key_has_one_spelling() {
    let (folder, _store) = DAY.stored(END);
    let sql = rusqlite::Connection::open(database(folder.path())).unwrap();
    let mut select = sql.prepare("SELECT key FROM state").unwrap();
    for text in select.query_map([], |row| row.get::<_, String>(0)).unwrap().map(Result::unwrap) {
        assert_eq!(text.parse::<Key>().unwrap().to_string(), text);
    }
    for text in [
        "",
        "head/",
        "account/01",
        "account/+1",
        "column/1",
        "sum/1/2/3",
        "height/ab",
        "asset-name",
    ] {
        assert!(text.parse::<Key>().is_err(), "{text}");
    }
}
