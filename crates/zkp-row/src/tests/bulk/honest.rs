//! Honest bulk rows, up to the limits.

use super::*;

#[test]
fn a_bulk_row_moves_every_balance_and_its_payees_spend() {
    let (mut table, row) = paid();
    table.add(&row.ciphertext);
    assert_eq!(table.balances(USD), [30, 0, 70, 0]);
    let table = table.after_bulk(&table.payout(2, USD, &[(0, 1), (1, 2), (3, 67)]));
    assert_eq!(table.balances(USD), [31, 2, 0, 67]);
    assert_eq!(table.after(&leg(3, 1, USD, 67)).balances(USD), [31, 69, 0, 0]);
    assert_eq!(table.balances(BOND), [0, 0, u64::MAX.into(), 0]);
}

#[test]
fn a_bulk_row_has_a_single_rows_nullifier_and_either_follows_the_other() {
    let (mut table, row) = paid();
    assert_eq!(table.fill(&leg(1, 0, USD, 1)).unwrap().nullifier, row.nullifier);
    let after_single = table.of_kind(Kind::Pay).after(&leg(1, 0, USD, 1));
    let second = after_single.fill_bulk(&table.payout(1, USD, &[(3, 99)])).unwrap();
    table.add(&row.ciphertext);
    let third = table.of_kind(Kind::Pay).fill(&leg(1, 0, USD, 0)).unwrap();
    let nullifiers =
        std::collections::BTreeSet::from([row.nullifier, second.nullifier, third.nullifier]);
    assert_eq!(nullifiers.len(), 3);
}

#[test]
fn a_bulk_row_among_16_is_within_its_size() {
    let mut table = Table::funded_among(16);
    table.accounts[1].term = 4;
    let row = table.fill_bulk(&table.usual_payout()).unwrap();
    let bytes = row.ciphertext.to_wire().len() + row.proof.as_bytes().len();
    assert!(bytes == 451_564 && bytes + 16 * Seal::BYTES <= 460_000, "{bytes}");
}

#[test]
fn a_bulk_row_may_list_its_payer_alone() {
    let table = Table::empty(1);
    assert_eq!(table.after_bulk(&table.payout(0, USD, &[])).balances(USD), [0]);
}

#[test]
fn the_noisiest_full_column_pays_out_the_largest_sum_before_the_most_readers() {
    let mut table = Table::funded_among(MAX_BULK_ACCOUNTS).noisiest();
    let share = u64::MAX / 23;
    let mut paid: Vec<_> = (0..24).filter(|&number| number != 2).map(|it| (it, share)).collect();
    paid[22].1 += u64::MAX % 23;
    // No two accounts have the same bar, and none has one on bonds.
    for (place, bar) in (0..).zip(&mut table.bars) {
        *bar = Bar { paying: Places::of(place).unwrap(), being_paid: Places::of(116).unwrap() };
    }
    let payout = table.payout(2, BOND, &paid);
    let of_four = (0..96).map(|at| vec![at / 4]).collect();
    let of_many = (0..MAX_READERS - 24).map(|at| (at % 24..24).collect()).collect();
    for audits in [of_four, of_many] {
        let audits: Vec<Vec<usize>> = audits;
        table.auditors = (0..).map(|at| key(at).public()).take(audits.len()).zip(audits).collect();
        let row = table.fill_bulk(&payout).unwrap();
        assert_eq!(BulkProof::proof_len(24, table.auditors.len()), Ok(row.proof.as_bytes().len()));
        for (at, (_, audits)) in table.auditors.iter().enumerate() {
            let record = table.read_as_auditor(&row, at, key(at)).unwrap().unwrap();
            let expected = if audits.contains(&2) { 23 } else { audits.len() };
            assert_eq!((record.payer, record.asset, record.credits.len()), (2, BOND, expected));
            assert_eq!(record.total, audits.contains(&2).then_some(u64::MAX));
        }
        let mut settled = table.clone();
        settled.add(&row.ciphertext);
        let balances = settled.balances(BOND);
        assert!(balances[2] == 0 && paid.iter().all(|it| balances[it.0 as usize] == it.1.into()));
    }
}

#[test]
fn bars_on_others_on_other_assets_and_on_the_other_side_stop_nothing() {
    let table = Table::funded_among(4);
    let barred = table.barring(&[(0, USD), (1, BOND), (3, USD)], &[(3, USD), (2, BOND), (1, USD)]);
    assert_eq!(barred.after_bulk(&table.usual_payout()).balances(USD), [30, 0, 70, 0]);
}

#[test]
fn an_honest_payer_is_told_why_it_cannot_pay() {
    let table = Table::funded_among(4);
    let refusal =
        |payer, asset, paid: &[_]| table.fill_bulk(&table.payout(payer, asset, paid)).err();
    assert_eq!(refusal(1, USD, &[(0, 31), (2, 70)]), Some(Error::Overdraft));
    assert_eq!(refusal(2, BOND, &[(0, u64::MAX), (1, 1)]), Some(Error::Overdraft));
    assert_eq!(refusal(1, USD, &[(0, 1), (1, 5)]), Some(Error::PaysItself));
    for (payer, asset) in [(4, USD), (1, 118), (1, 128 + USD)] {
        assert_eq!(refusal(payer, asset, &[]), Some(Error::NotListed));
    }

    let payout = table.usual_payout();
    for barred in [table.barring(&[(1, USD)], &[]), table.barring(&[], &[(2, USD)])] {
        assert_eq!(barred.fill_bulk(&payout).err(), Some(Error::Barred));
    }
    let (seals, other) = (payout.seals(), table.payout(1, USD, &[(0, 30)]));
    assert_eq!(table.encrypt_bulk(seals, &payout, key(0)).err(), Some(Error::WrongKey));
    assert_eq!(table.encrypt_bulk(seals, &other, key(1)).err(), Some(Error::WrongSeal));
    for amounts in [&[(0, 30), (1, 0), (2, 70)][..], &[(1, 0), (0, 30), (2, 70), (3, 0)]] {
        let other = Payout::new(&MASTER, 0, 1, USD, amounts).unwrap();
        assert_eq!(table.encrypt_bulk(seals, &other, key(1)).err(), Some(Error::OtherAccounts));
    }
    for accounts in [0, MAX_BULK_ACCOUNTS + 1] {
        let payout = Payout::new(&MASTER, 0, 1, USD, &vec![(0, 0); accounts]);
        assert_eq!(miscounted(payout), Some("accounts"));
    }
}

#[test]
fn every_leg_has_a_key_of_its_own_and_only_a_payees_follows_from_its_entry() {
    let amounts = [(0, 30), (1, 0), (2, 70), (3, 0)];
    let payouts = [(&MASTER, 0), (&MASTER, 1), (&MasterKey([7; 32]), 0)]
        .map(|(master, place)| Payout::new(master, place, 1, USD, &amounts).unwrap());
    let keys = payouts.iter().flat_map(Payout::legs).map(|leg| leg.key.0);
    assert_eq!(keys.collect::<std::collections::BTreeSet<_>>().len(), 12);
    for (leg, credit) in payouts[0].legs().iter().zip(&payouts[0].credits) {
        let paid = leg.amount > 0;
        assert_eq!(
            credit.key,
            if paid { MASTER.payee_key(0, leg.payee) } else { PayeeKey([0; 32]) }
        );
        assert_eq!(credit.key.leg_key() == leg.key, paid);
    }
}

#[test]
fn a_failed_generator_never_repeats_a_head_for_other_messages() {
    let head = |table: &Table, payout: &Payout| {
        table.encrypt_bulk(payout.seals(), payout, key(1)).unwrap().0.head.to_bytes()
    };
    let table = Table::audited_bulk();
    let (payout, mut others) = (table.usual_payout(), [(); 3].map(|()| table.clone()));
    others[0].columns[1].1.0 += &encoded(118usize, 1);
    others[1].auditors[0].1 = vec![0];
    others[2].accounts[0].key = key(7).public();
    assert_eq!(head(&table, &payout), head(&table, &payout));
    others.iter().for_each(|other| assert_ne!(head(&table, &payout), head(other, &payout)));
    let elsewhere = Payout::new(&MASTER, 1, 1, USD, &[(0, 30), (1, 0), (2, 70), (3, 0)]).unwrap();
    for other in [table.payout(1, USD, &[(0, 30), (2, 69)]), elsewhere] {
        assert_ne!(head(&table, &payout), head(&table, &other));
    }
}
