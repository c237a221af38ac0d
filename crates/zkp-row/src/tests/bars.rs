//! Bars on rows of one leg. Those on bulk rows are tested with the bulk row.

use super::forger::{Forger, refused};
use super::*;

const BARRED_KINDS: [Kind; 3] = [Kind::Pay, Kind::Hold, Kind::Accept];

#[test]
fn a_barred_payer_or_payee_cannot_prove() {
    let pay = leg(1, 2, USD, 30);
    for table in BARRED_KINDS.map(|kind| Table::funded().of_kind(kind)) {
        assert_eq!(Forger::new(&table, &pay).verdict(), Ok(()));
        let both = table.barring(&[(1, USD)], &[(2, USD)]);
        for barred in [table.barring(&[(1, USD)], &[]), table.barring(&[], &[(2, USD)]), both] {
            refused(Forger::new(&barred, &pay), |_| ());
            assert_eq!(barred.fill(&pay).err(), Some(Error::Barred));
        }
    }
}

#[test]
fn a_bar_holds_at_the_first_place_and_the_last() {
    let table = Table::funded().of_kind(Kind::Pay);
    for asset in [0, BOND] {
        for barred in [table.barring(&[(1, asset)], &[]), table.barring(&[], &[(2, asset)])] {
            refused(Forger::new(&barred, &leg(1, 2, asset, 0)), |_| ());
            assert_eq!(barred.fill(&leg(1, 2, asset, 0)).err(), Some(Error::Barred));
        }
    }
}

#[test]
fn a_bar_holds_for_each_account_that_shares_it() {
    let paused = Table::funded().of_kind(Kind::Pay).barring(&[(0, USD), (1, USD), (2, USD)], &[]);
    (0..3).for_each(|payer| refused(Forger::new(&paused, &leg(payer, 0, USD, 0)), |_| ()));
    assert_eq!(paused.after(&leg(2, 0, BOND, 5)).balances(BOND)[0], 5);
}

#[test]
fn a_frozen_issuer_cannot_issue() {
    let mut table = Table::funded().of_kind(Kind::Pay).issuing(0, USD, 5);
    assert_eq!(table.after(&leg(0, 1, USD, 5)).balances(USD), [0, 105, 0]);
    table.bars[0].paying = Places::ALL;
    refused(Forger::new(&table, &leg(0, 1, USD, 5)), |_| ());
}

#[test]
fn bars_on_others_on_other_assets_and_on_the_other_side_stop_nothing() {
    let others = Places(Places::ALL.0 ^ Places::of(USD).unwrap().0);
    let bars = vec![
        Bar::ALL,
        Bar { paying: others, being_paid: Places::ALL },
        Bar { paying: Places::ALL, being_paid: others },
    ];
    for kind in BARRED_KINDS {
        let table = Table { bars: bars.clone(), ..Table::funded().of_kind(kind) };
        assert_eq!(table.fill(&leg(1, 2, USD, 30)).err(), None);
    }
}

#[test]
fn a_proof_that_was_made_under_other_bars_fails() {
    for table in BARRED_KINDS.map(|kind| Table::funded().of_kind(kind)) {
        let barred = table.barring(&[(0, USD)], &[]);
        let [free, row] = [&table, &barred].map(|it| it.fill(&leg(1, 2, USD, 30)).unwrap());
        assert_refused(barred.verify(&free));
        let moved =
            [(&[(2, USD)][..], &[][..]), (&[(0, BOND)], &[]), (&[], &[(0, USD)]), (&[], &[])];
        for (paying, being_paid) in moved {
            assert_refused(table.barring(paying, being_paid).verify(&row));
        }
    }
}

#[test]
fn bars_that_are_missing_or_surplus_are_refused() {
    for mut table in BARRED_KINDS.map(|kind| Table::funded().of_kind(kind)) {
        let row = table.fill(&leg(1, 2, USD, 30)).unwrap();
        for count in [0, 2, 4] {
            table.bars.resize(count, Bar::NONE);
            assert_eq!(miscounted(table.verify(&row)), Some("bars"));
            assert_eq!(miscounted(table.fill(&leg(1, 2, USD, 30))), Some("bars"));
        }
    }
}

#[test]
fn a_set_of_places_has_those_of_a_lane_alone() {
    let each = (0..=u8::MAX).filter_map(Places::of);
    assert_eq!(each.clone().count(), ASSETS);
    assert_eq!(each.fold(Places::NONE, |all, one| all | one), Places::ALL);
    let usd = Places::of(USD).unwrap();
    assert_eq!([USD - 1, USD, 200].map(|place| usd.contains_vartime(place)), [false, true, false]);
}
