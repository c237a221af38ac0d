//! Ledgers that lack some history, or whose records are damaged, and keys that lack their past.

use core::ops::ControlFlow;
use std::vec::Vec;

use super::{
    doctored::{Doctored, Fault},
    forge::*,
    world::*,
};
use crate::state::columns::SNAPSHOT_ROWS;

fn pay(view: &Doctored<'_>, paid: &mut Payments, id: u8) -> Result<Draft, Error> {
    let request = Request::new([named(leg(ALDER, BIRCH, USD, 1), id)]);
    ROW.wallet().draft(view.holder(0), &request, paid, &mut rng())
}

fn statement(view: &Doctored<'_>, reader: u32) -> Result<Vec<Warning>, Error> {
    ROW.wallet().statement(view.holder(reader), BIRCH, &mut |_, _| ControlFlow::Continue(()))
}

#[track_caller]
pub(super) fn assert_missing<T>(result: Result<T, Error>) {
    let error = result.map(drop).unwrap_err();
    let is_missing = matches!(Refusal::of(&error), Some(Refusal::HistoryMissing(_)));
    assert!(is_missing && error.kind() == ErrorKind::Unavailable, "{error}");
}

#[test]
fn a_ledger_that_lacks_any_one_of_a_payers_rows_is_not_paid_on() {
    let mut world = World::banks();
    let mut heights = Vec::new();
    for id in 1..=4 {
        let draft = pay(&world.with(Fault::None), &mut Payments::default(), id).unwrap();
        heights.push((id, world.land(&draft.entry)));
        if id == 2 {
            world.land(&world.close(key(0), None, Some(&[])));
            world.carry(key(0));
        }
    }
    let file = Loose::new(&world, &[leg(ALDER, BIRCH, USD, 1)]).posted().entry();
    let proposal = review(&*world, &file).unwrap();
    for (id, height) in heights {
        let (view, paid) = (world.with(Fault::Unlisted(height)), &mut Payments::default());
        assert_missing(pay(&view, paid, id));
        assert_missing(ROW.wallet().approve(
            view.holder(0),
            &proposal,
            paid,
            Overrides::default(),
            &mut rng(),
        ));
        // The refusal leaves no false cache behind.
        assert_refused!(pay(&world.with(Fault::None), paid, id), Error::AlreadyPaid(_));
    }
}

#[test]
fn an_owner_and_an_auditor_notice_any_one_missing_entry() {
    let mut world = World::banks();
    let first = world.height() - 1;
    world.pay(leg(ALDER, BIRCH, USD, 30));
    let closed = world.land(&world.close(key(1), None, Some(&[SPARE])));
    world.carry(key(1));
    world.pay(leg(BIRCH, CEDAR, USD, 4));
    world.pay(leg(ALDER, BIRCH, USD, 4));
    for height in (first..=world.height()).filter(|height| *height != closed) {
        let view = world.with(Fault::Unlisted(height));
        assert_missing(statement(&view, 1));
        assert_missing(statement(&view, SPARE));
        assert_missing(ROW.wallet().balances(view.holder(SPARE), BIRCH));
        // The removed auditor answers for its own term only.
        assert_eq!(statement(&view, AUDITOR).is_ok(), height > closed);
    }
}

#[test]
fn an_owners_statement_must_add_up_to_its_columns() {
    let mut world = World::banks();
    let other = world.draft(&[leg(ALDER, BIRCH, USD, 31)]);
    world.pay(leg(ALDER, BIRCH, USD, 30));
    assert_missing(statement(&world.with(Fault::Replaced(world.height(), &other)), 1));
}

#[test]
fn only_a_reader_of_an_account_gets_its_balances_or_its_statement() {
    let mut world = World::banks();
    let view = world.with(Fault::None);
    assert_refused!(statement(&view, 0), Error::NotAReader(_));
    assert_refused!(
        ROW.wallet().changes(view.holder(0), BIRCH, world.height()),
        Error::NotAReader(_)
    );
    world.land(&world.close(key(1), Some(SPARE), None));
    assert_refused!(world.balances(key(1), BIRCH), Error::RetiredKey(_));

    let (before, request) = (World::banks(), Request::new([leg(BIRCH, ALDER, BOND, 0)]));
    let (view, paid) = (world.with(Fault::Moving(&before)), &mut Payments::default());
    let draft = ROW.wallet().draft(view.holder(1), &request, paid, &mut rng());
    assert_refused!(draft, Error::RetiredKey(_));
}

#[test]
fn a_ledger_without_its_proofs_still_pays_once_and_gives_receipts() {
    let mut world = World::banks();
    let entry = pay(&world.with(Fault::None), &mut Payments::default(), 1).unwrap().entry;
    let height = world.land(&entry);
    let pruned = Entry::from_stored(entry.as_bytes()[..entry.kept_len()].into()).unwrap();
    let view = world.with(Fault::Replaced(height, &pruned));
    assert_refused!(pay(&view, &mut Payments::default(), 1), Error::AlreadyPaid(_));
    let (receipt, _) = ROW.wallet().receipt(view.holder(1), entry.id()).unwrap();
    assert_eq!(check_receipt(&view, &receipt).unwrap().transfers[0].leg.amount, Amount(1));
    assert_eq!(statement(&view, AUDITOR).unwrap(), []);
    assert_refused!(verify(&*World::banks(), &pruned), Error::Format(FormatError::Truncated));
}

#[test]
fn damaged_records_are_the_ledgers_fault_and_never_the_payments() {
    let mut world = World::banks();
    world.land(&world.draft(&[leg(ALDER, BIRCH, USD, 1); SNAPSHOT_ROWS]));
    world.land(&world.close(key(0), None, Some(&[])));
    world.carry(key(0));
    world.pay(leg(ALDER, BIRCH, USD, 1));
    let entry = world.draft(&[leg(ALDER, BIRCH, USD, 1)]);

    let cut = |bytes: Vec<u8>| Some(bytes[..bytes.len() - 1].into());
    let foreign = |bytes: Vec<u8>| Some([b"?", &bytes[1..]].concat());
    // The list of three members, without Cedar.
    let two = |bytes: Vec<u8>| Some([&bytes[..12], &[2], &bytes[13..bytes.len() - 48]].concat());
    let mut faults =
        Vec::from([Fault::Excerpts, Fault::ShortReply, Fault::Record("members/", two)]);
    for start in ["members/", "tally/", "sums/", "offset/"] {
        faults.extend([Fault::Record(start, cut), Fault::Record(start, foreign)]);
    }
    faults.extend(["members/", "sums/", "offset/"].map(|start| Fault::Record(start, |_| None)));
    for fault in &faults {
        let verdict = verify(&world.with(*fault), &entry).unwrap_err();
        let is_short = matches!(fault, Fault::ShortReply);
        assert_eq!(matches!(verdict, Error::View(_)), is_short, "{verdict}");
        assert_eq!(matches!(verdict, Error::DamagedRecord(_)), !is_short, "{verdict}");
    }
    for start in ["terms/", "frozen/"] {
        faults.extend([Fault::Record(start, cut), Fault::Record(start, |_| None)]);
    }
    for fault in faults {
        let refused = pay(&world.with(fault), &mut Payments::default(), 1).unwrap_err();
        assert_eq!(refused.kind(), ErrorKind::Unavailable, "{refused}");
    }
}

#[test]
fn work_is_bounded_however_old_the_anchor_is_and_a_cache_reads_no_row_twice() {
    let (mut world, paid) = (World::banks(), &mut Payments::default());
    let early = pay(&world.with(Fault::None), paid, 1).unwrap().entry;
    for _ in 0..2 * SNAPSHOT_ROWS {
        world.pay(leg(BIRCH, ALDER, BOND, 1));
        let view = world.with(Fault::None);
        verify(&view, &early).unwrap();
        assert!(view.reads.take() < SNAPSHOT_ROWS);
        ROW.wallet().catch_up(view.holder(0), &mut paid.clone(), Overrides::default()).unwrap();
        assert!(view.reads.take() < SNAPSHOT_ROWS);
    }
}

#[test]
fn a_cache_is_believed_only_for_its_own_account_record_and_keys() {
    let (mut world, mut fork) = (World::banks(), World::banks());
    let landed = |world: &mut World, id| {
        let draft = pay(&world.with(Fault::None), &mut Payments::default(), id).unwrap();
        world.land(&draft.entry);
    };
    landed(&mut world, 1);
    landed(&mut fork, 2);
    let mut waived = Overrides::default();
    waived.missing_keys = true;
    let ids = |world: &World, key: &SecretKey, paid: &mut Payments| {
        ROW.wallet().catch_up(world.holder(key), paid, waived).unwrap();
        Vec::from_iter(paid.list().iter().filter_map(|it| Some(it.id?.0[0])))
    };
    let paid = &mut Payments::default();
    assert_eq!(ids(&world, key(1), paid), []);
    assert_eq!(ids(&world, key(0), paid), [1]);
    assert_eq!(ids(&fork, key(0), paid), [2]);
    assert_eq!(ids(&World::banks(), key(0), paid), []);

    world.land(&world.close(key(0), Some(SPARE), None));
    let whole = SecretKey::from_seed(key(SPARE).seed()).with_earlier(&[*key(0).seed()]);
    assert_eq!(ids(&world, key(SPARE), paid), []);
    let unwaived = ROW.wallet().catch_up(world.holder(key(SPARE)), paid, Overrides::default());
    assert_refused!(unwaived, Error::EarlierKeyMissing(_));
    assert_eq!(ids(&world, &whole, paid), [1]);
}

#[test]
fn a_missing_key_is_refused_even_if_its_term_had_no_row() {
    let mut world = World::empty();
    world.join("Alder", &[]);
    let checkpoint = ROW.wallet().checkpoint(world.holder(key(0)), 0, &mut rng());
    assert_refused!(checkpoint, Error::Empty(_));
    world.register("USD", ALDER);
    world.land(&world.close(key(0), Some(SPARE), None));
    let request = Request::new([leg(ALDER, ALDER, USD, 0)]);
    assert_refused!(world.draft_as(key(SPARE), &request), Error::EarlierKeyMissing(_));
}

#[test]
fn a_viewer_of_commitments_refuses_this_ledger_and_does_not_read_zeros() {
    let (world, viewer) = (World::banks(), Viewer::new(key(1), BIRCH));
    assert_refused!(viewer.balances(&*world), Error::Unsupported { .. });
    let issuance = world.entries().last().unwrap();
    assert_refused!(viewer.changes(&*world, issuance), Error::Unsupported { .. });
}
