//! What auditors and owners read: balances, single entries and statements.

use super::prelude::*;

/// Height, asset, change and balance of each line.
fn statement(ledger: &Ledger, reader: u32) -> Result<Vec<(u64, AssetId, i128, u64)>, Error> {
    let mut statement = Viewer::new(key(reader), BIRCH).statement();
    let mut lines = Vec::new();
    for entry in ledger.entries() {
        lines.extend(statement.read(ledger, entry)?);
    }
    statement.finish(ledger)?;
    assert!(lines.iter().all(|line| line.brought_forward == (line.change.0 == 0)));
    Ok(lines.iter().map(|line| (line.height, line.asset, line.change.0, line.balance.0)).collect())
}

#[test]
fn an_auditor_reads_its_own_account_and_no_other() {
    let ledger = banks(COMPACT);
    let balances = |reader, account| Viewer::new(key(reader), account).balances(&ledger);
    assert_eq!(
        Vec::from_iter(balances(AUDITORS[0], BIRCH).unwrap()),
        [(USD, Amount(0)), (BOND, Amount(50))]
    );
    assert_refused!(balances(AUDITORS[0], ALDER), Error::NotAReader(_));
    assert_refused!(balances(OPERATOR, BIRCH), Error::NotAReader(_));
    assert_refused!(balances(ALDER.0, BIRCH), Error::NotAReader(_));
    assert_refused!(statement(&ledger, ALDER.0), Error::NotAReader(_));
    let reviewed = review(&ledger, &ledger.draft(&[leg(ALDER, ALDER, USD, 0)])).unwrap();
    assert_refused!(
        Viewer::new(key(AUDITORS[0]), ALDER).preview(&ledger, &reviewed),
        Error::NotAReader(_)
    );
}

#[test]
fn the_old_auditor_reads_nothing_after_a_change_and_the_new_ones_start_from_it() {
    let (old, new) = (AUDITORS[0], &AUDITORS[1..]);
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        ledger.pay(ALDER, BIRCH, USD, 300);
        ledger.submit(&ledger.auditor_change(BIRCH, new)).unwrap();
        ledger.pay(BIRCH, CEDAR, BOND, 20);

        let before = [(8, BOND, 50, 50), (9, USD, 300, 300)];
        let (forward, after) = ([(10, USD, 0, 300), (10, BOND, 0, 50)], [(11, BOND, -20, 30)]);
        assert_eq!(statement(&ledger, BIRCH.0).unwrap(), [&before[..], &after].concat());
        assert_eq!(statement(&ledger, old).unwrap(), before);
        for auditor in new {
            assert_eq!(statement(&ledger, *auditor).unwrap(), [&forward[..], &after].concat());
        }

        let (old, new) = (Viewer::new(key(old), BIRCH), Viewer::new(key(new[0]), BIRCH));
        let (earlier, later) = (&ledger.entries()[8], &ledger.entries()[10]);
        assert_eq!(old.changes(&ledger, earlier).unwrap()[&USD], Change(300));
        assert_refused!(old.changes(&ledger, later), Error::NotAReader(_));
        assert_refused!(old.balances(&ledger), Error::NotAReader(_));
        assert_refused!(new.changes(&ledger, earlier), Error::NotAReader(_));
        assert_eq!(new.balances(&ledger).unwrap()[&BOND], Amount(30));
        assert!(new.changes(&ledger, &ledger.entries()[9]).unwrap().is_empty());
    }
}

#[test]
fn an_auditor_that_moves_rows_or_returns_keeps_a_true_statement() {
    let mut ledger = banks(COMPACT);
    ledger.submit(&ledger.auditor_change(BIRCH, &[AUDITORS[1], AUDITORS[0]])).unwrap();
    ledger.pay(BIRCH, CEDAR, BOND, 5);
    ledger.submit(&ledger.auditor_change(BIRCH, &[])).unwrap();
    ledger.pay(BIRCH, CEDAR, BOND, 5);
    ledger.submit(&ledger.auditor_change(BIRCH, &AUDITORS[..1])).unwrap();
    let lines = [(8, BOND, 50, 50), (10, BOND, -5, 45), (13, BOND, 0, 40)];
    assert_eq!(statement(&ledger, AUDITORS[0]).unwrap(), lines);
}
