//! Holds and their endings, from honest parties and from dishonest ones.

use super::forger::{Forger, refused};
use super::*;
use crate::seal::sealed_bits;
use crate::suite::{RECORD, SERIAL};

const ENDINGS: [Kind; 3] = [Kind::Accept, Kind::Decline, Kind::Withdraw];
const KINDS: [Kind; 5] = [Kind::Pay, Kind::Hold, Kind::Accept, Kind::Decline, Kind::Withdraw];

fn offer() -> Leg {
    leg(1, 2, USD, 30)
}

/// The funded table, once the second account holds 30 of its 100 USD for the third.
fn waiting(next: Kind) -> Table {
    static WAITING: LazyLock<Table> =
        LazyLock::new(|| Table::funded().of_kind(Kind::Hold).after(&offer()));
    WAITING.of_kind(next)
}

#[test]
fn a_hold_takes_the_money_and_gives_it_to_nobody() {
    assert_eq!(waiting(Kind::Pay).balances(USD), [0, 70, 0]);
    let nullifier = |kind| Table { kind, ..Table::funded() }.fill(&offer()).unwrap().nullifier;
    assert_eq!([Kind::Pay, Kind::Hold].map(Some).map(nullifier), [nullifier(None); 2]);
    assert_ne!(waiting(Kind::Pay).fill(&offer()).unwrap().nullifier, nullifier(None));
    assert_eq!(waiting(Kind::Pay).fill(&leg(1, 0, USD, 71)).err(), Some(Error::Overdraft));
}

#[test]
fn each_ending_gives_the_money_to_its_party_after_the_payer_has_moved_on() {
    let moved_on = waiting(Kind::Pay).after(&leg(1, 0, USD, 70));
    let [taken, declined, withdrawn] = ENDINGS.map(|kind| moved_on.of_kind(kind).after(&offer()));
    assert_eq!(taken.balances(USD), [70, 0, 30]);
    assert_eq!([&declined, &withdrawn].map(|it| it.balances(USD)), [[70, 30, 0]; 2]);
    assert_eq!(taken.of_kind(Kind::Pay).after(&leg(2, 0, USD, 30)).balances(USD), [100, 0, 0]);
    let first_edition = Table { kind: None, ..declined };
    assert_eq!(first_edition.after(&leg(1, 0, USD, 30)).balances(USD), [100, 0, 0]);
}

#[test]
fn in_every_kind_both_parties_and_their_auditors_read_the_leg() {
    let readers = [(0, Role::Owner), (1, Role::Owner), (2, Role::Owner), (3, Role::Auditor)];
    for kind in KINDS {
        let Ciphertext { head, cells } = waiting(kind).fill(&offer()).unwrap().ciphertext;
        for ((reader, role), cell) in readers.into_iter().zip(&cells) {
            let words = open(key(reader), role, &head, cell);
            let record = (reader > 0).then(|| Record { leg: offer(), twice: false });
            assert_eq!(words.record_vartime(), record);
            // An ending leaves every serial, and so every row in flight, as it was.
            let spends = reader == 1 && matches!(kind, Kind::Pay | Kind::Hold);
            assert_eq!(words.serial() != &[0; 3], spends);
        }
    }
}

#[test]
fn a_hold_for_oneself_comes_back_however_it_ends() {
    let own = leg(2, 2, BOND, u64::MAX);
    let held = Table::funded().noisiest().of_kind(Kind::Hold).after(&own);
    assert_eq!(held.balances(BOND), [0; 3]);
    for kind in ENDINGS {
        assert_eq!(held.of_kind(kind).after(&own).balances(BOND), [0, 0, u64::MAX.into()]);
    }
}

#[test]
fn a_hold_outlives_its_payees_key() {
    let mut table = waiting(Kind::Accept);
    table.accounts[2] = Account { number: 2, term: 1, key: key(5).public() };
    let row = table.fill_as(&offer(), key(5), &entropy()).unwrap();
    assert_eq!(table.verify(&row), Ok(()));
    let Ciphertext { head, cells } = &row.ciphertext;
    assert_eq!(open(key(5), Role::Owner, head, &cells[2]).balances()[usize::from(USD)], 30);
    refused(Forger::with_key(&table, &offer(), key(2)), |_| ());
}

#[test]
fn no_bar_keeps_money_from_going_back() {
    for kind in [Kind::Decline, Kind::Withdraw] {
        let frozen = Table { bars: vec![Bar::ALL; 3], ..waiting(kind) };
        assert_eq!(frozen.after(&offer()).balances(USD), [0, 100, 0]);
    }
}

#[test]
fn the_widest_hold_and_its_endings_verify_and_a_wider_hold_is_refused() {
    let mut table = Table::empty(MAX_HOLD_ACCOUNTS);
    table.columns[..3].clone_from_slice(&Table::funded().noisiest().columns);
    table.auditors = (0..96).map(|at| (key(at).public(), vec![at / 4])).collect();
    let offer = leg(1, 23, USD, 100);
    let held = table.of_kind(Kind::Hold).after(&offer);
    for (kind, party) in ENDINGS.into_iter().zip([23, 1, 1]) {
        assert_eq!(held.of_kind(kind).after(&offer).balances(USD)[party], 100);
    }

    let (wider, nothing) = (Table::empty(MAX_HOLD_ACCOUNTS + 1), leg(1, 2, USD, 0));
    let row = wider.of_kind(Kind::Pay).fill(&nothing).unwrap();
    assert_eq!(miscounted(wider.of_kind(Kind::Hold).verify(&row)), Some("accounts"));
    assert_eq!(miscounted(wider.of_kind(Kind::Hold).fill(&nothing)), Some("accounts"));
}

#[test]
fn the_forger_passes_in_every_kind_when_it_tells_the_truth() {
    KINDS
        .into_iter()
        .for_each(|kind| assert_eq!(Forger::new(&waiting(kind), &offer()).verdict(), Ok(())));
}

#[test]
fn holding_more_than_the_balance() {
    let (table, too_much) = (Table::funded().of_kind(Kind::Hold), leg(1, 2, USD, 101));
    refused(Forger::new(&table, &too_much), |_| ());
    assert_eq!(table.fill(&too_much).err(), Some(Error::Overdraft));
}

#[test]
fn a_hold_that_pays_its_payee_too_or_takes_nothing() {
    let holding = || Forger::new(&Table::funded().of_kind(Kind::Hold), &offer());
    refused(holding(), |f| f.stray[2] = encoded(USD, 30));
    refused(holding(), |f| f.stray[1] = encoded(USD, 30));
    refused(holding(), |f| f.spend.step = Slots::zero());
}

#[test]
fn an_ending_by_the_other_party_or_by_a_decoy() {
    for (kind, other) in ENDINGS.into_iter().zip([1, 1, 2]) {
        for stranger in [key(other), key(0)] {
            refused(Forger::with_key(&waiting(kind), &offer(), stranger), |_| ());
            let honest = waiting(kind).fill_as(&offer(), stranger, &entropy());
            assert_eq!(honest.err(), Some(Error::WrongKey));
        }
    }
}

#[test]
fn ending_a_hold_as_another_leg() {
    let others = [leg(1, 2, USD, 31), leg(1, 0, USD, 30), leg(0, 2, USD, 30), leg(1, 2, BOND, 30)];
    for (kind, other) in
        ENDINGS.into_iter().flat_map(|kind| others.iter().map(move |it| (kind, it)))
    {
        // First the seal does not open. Then it does, and the flags or `moved` disagree with it.
        refused(Forger::new(&waiting(kind), other), |f| f.seal = Seal::of(&offer()));
        refused(Forger::new(&waiting(kind), other), |f| {
            (f.seal, f.leg.sealed) = (Seal::of(&offer()), sealed_bits(&offer()));
            f.leg.record = crate::words::message(RECORD, &*offer().record());
        });
    }
}

#[test]
fn an_ending_that_pays_both_parties_or_moves_anything_else() {
    for (kind, other) in ENDINGS.into_iter().zip([1, 2, 2]) {
        let ending = || Forger::new(&waiting(kind), &offer());
        refused(ending(), |f| f.stray[other] = encoded(USD, 30));
        refused(ending(), |f| f.stray[1] = encoded(SERIAL.start, 1));
        refused(ending(), |f| f.leg.moved += &slots(BOND, 1));
        refused(ending(), |f| f.leg.record += &slots(USD, 1));
        // The first account has the number 0, so the sums of the parties' numbers do not show it.
        let flags = |f: &mut Forger| match kind {
            Kind::Withdraw => f.leg.flags.payee[0] = 1,
            _ => f.leg.flags.payer[0] = 1,
        };
        refused(ending(), flags);
    }
}

#[test]
fn a_proof_passes_in_its_own_edition_and_kind_alone() {
    let tables =
        [None].into_iter().chain(KINDS.map(Some)).map(|kind| Table { kind, ..waiting(Kind::Pay) });
    // With no amount and one party, the three endings have the same cells and the same prover.
    for leg in [offer(), leg(1, 1, USD, 0)] {
        for made in tables.clone() {
            let row = made.fill(&leg).unwrap();
            for checked in tables.clone() {
                assert_eq!(checked.verify(&row).is_ok(), checked.kind == made.kind);
            }
        }
    }
}

#[test]
fn changing_any_one_public_input_fails_in_every_kind() {
    type Change = fn(&mut Table, &mut Filled);
    let of_any: [Change; 11] = [
        |t, _| t.ledger[31] ^= 1,
        |t, _| t.lane = 1,
        |t, _| t.accounts[0].term = 1,
        |t, _| t.accounts[2].number = 3,
        |t, _| t.accounts[0].key = key(5).public(),
        |t, _| t.auditors[0].0 = key(5).public(),
        |t, _| t.auditors[0].1 = vec![0, 2],
        |_, row| row.seal = Seal::of(&leg(1, 2, USD, 31)),
        |_, row| row.ciphertext.head.0.swap(0, 15),
        |_, row| row.ciphertext.cells.swap(0, 2),
        |_, row| row.ciphertext.cells[3].0 += &word(255usize, 1 << 18),
    ];
    let of_a_spend: [Change; 3] = [
        |t, _| t.columns[0].0 = Head::zero(),
        |t, _| t.columns[0].1.0 += &word(USD, 1),
        |_, row| row.nullifier.0[2] ^= 1,
    ];
    for kind in KINDS {
        let (table, spends) = (waiting(kind), matches!(kind, Kind::Pay | Kind::Hold));
        let row = table.fill(&offer()).unwrap();
        for change in of_any.iter().chain(of_a_spend.iter().filter(|_| spends)) {
            let (mut table, mut row) = (table.clone(), row.clone());
            change(&mut table, &mut row);
            assert_refused(table.verify(&row));
        }
        assert_refused(table.verify_within(&Transcript::new("other"), &row));
    }
    let table = waiting(Kind::Pay);
    assert_refused(table.issuing(1, USD, 0).verify(&table.fill(&offer()).unwrap()));
}

#[test]
fn a_failed_generator_never_repeats_a_head_for_another_kind() {
    // One key serves every kind, and the entropy is always the same.
    let head = |kind| {
        let row = Table { kind, ..Table::funded() }.fill(&leg(1, 1, USD, 30)).unwrap();
        row.ciphertext.head.to_bytes()
    };
    let heads = [None].into_iter().chain(KINDS.map(Some)).map(head);
    assert_eq!(heads.collect::<std::collections::BTreeSet<_>>().len(), 1 + KINDS.len());
}
