//! A statement that starts late, and an auditor that goes on from its bookmarks.

use core::ops::ControlFlow;
use std::{collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{Bookmarks, StatementNotes};

use super::{
    doctored::{Doctored, Fault},
    world::*,
};

fn since(
    view: &Doctored<'_>,
    reader: u32,
    height: u64,
    bookmarks: &mut Bookmarks,
) -> Result<(Vec<Movement>, StatementNotes), Error> {
    let (holder, mut lines) = (view.holder(reader), Vec::new());
    let notes =
        ROW.wallet().statement_since(holder, BIRCH, height, bookmarks, &mut |_, more| {
            lines.extend(more);
            ControlFlow::Continue(())
        })?;
    Ok((lines, notes))
}

/// Birch's dollars as its auditor reads them, and how many entries that takes.
fn audited(world: &World, bookmarks: &mut Bookmarks) -> (u64, usize) {
    let view = world.with(Fault::None);
    let balances = ROW.wallet().balances_resuming(view.holder(AUDITOR), BIRCH, bookmarks);
    (balances.unwrap().amounts[&USD].0, view.reads.get())
}

#[test]
fn a_statement_from_any_height_is_the_end_of_the_whole_one() {
    let mut world = World::banks();
    world.pay(leg(ALDER, BIRCH, USD, 30));
    world.land(&world.close(key(1), None, Some(&[SPARE])));
    world.pay(leg(ALDER, BIRCH, USD, 5));
    world.carry(key(1));
    world.pay(leg(BIRCH, CEDAR, USD, 4));
    world.land(&world.close(key(1), None, Some(&[AUDITOR])));
    world.carry(key(1));
    world.pay(leg(BIRCH, ALDER, BOND, 50));
    world.land(&world.close(key(1), Some(3), None));
    world.pay(leg(ALDER, BIRCH, USD, 7));

    let view = world.with(Fault::None);
    for reader in [1, 3, AUDITOR, SPARE] {
        let (whole, warnings) = world.statement(key(reader), BIRCH).unwrap();
        let (kept, heights) = (&mut Bookmarks::default(), 0..=world.height() + 1);
        for height in heights.clone().chain(heights.rev()) {
            let (earlier, later) =
                whole.split_at(whole.partition_point(|it| it.line.height < height));
            let mut opening =
                BTreeMap::from_iter(earlier.iter().map(|it| (it.line.asset, it.line.balance)));
            opening.retain(|_, held| held.0 != 0);
            let (lines, mut notes) = since(&view, reader, height, kept).unwrap();
            notes.opening.retain(|_, held| held.0 != 0);
            assert_eq!(lines, later, "key {reader} since {height}");
            assert_eq!(
                (&notes.opening, &notes.warnings),
                (&opening, &warnings),
                "{reader} {height}"
            );
        }
    }
}

#[test]
fn an_auditor_reads_only_what_is_new_and_an_owner_needs_no_bookmark() {
    let (mut world, kept) = (World::banks(), &mut Bookmarks::default());
    assert_eq!(audited(&world, kept), (0, 2));
    assert_eq!(audited(&world, kept), (0, 0));
    let morning = world.height() + 1;
    for (amount, held) in [(1, 1), (2, 3), (4, 7)] {
        world.pay(leg(ALDER, BIRCH, USD, amount));
        assert_eq!(audited(&world, kept), (held, 1));
    }
    let view = world.with(Fault::None);
    assert_eq!((since(&view, AUDITOR, morning, kept).unwrap().0.len(), view.reads.get()), (3, 3));

    // An owner that read the first issuance would find it missing.
    let (view, owners) = (world.with(Fault::Unlisted(morning - 1)), &mut Bookmarks::default());
    assert_eq!(since(&view, 1, morning, owners).unwrap().0.len(), 3);
    assert_eq!(*owners, Bookmarks::default());
}

#[test]
fn bookmarks_of_another_history_account_or_key_are_not_used() {
    let (mut one, mut other, mut kept) = (World::banks(), World::banks(), Bookmarks::default());
    one.pay(leg(ALDER, BIRCH, USD, 30));
    assert_eq!(audited(&one, &mut kept).0, 30);

    // A copy that is behind, then a fork at the same height, then a longer fork.
    for (amount, held) in [(8, 0), (1, 8), (1, 9)] {
        assert_eq!(audited(&other, &mut kept.clone()).0, held);
        other.pay(leg(ALDER, BIRCH, USD, amount));
    }
    for cut in [1, kept.as_bytes().len() - 1] {
        let short = &mut Bookmarks::from_bytes(kept.as_bytes()[..cut].to_vec().into());
        assert_eq!(audited(&one, short), (30, 3));
    }

    // A new auditor of the same account cannot read what the old one had summed.
    one.land(&one.close(key(1), None, Some(&[SPARE])));
    one.land(&one.close(key(2), None, Some(&[AUDITOR])));
    let dollars = |reader, account| {
        let read =
            ROW.wallet().balances_resuming(one.holder(key(reader)), account, &mut kept.clone());
        read.unwrap().amounts[&USD].0
    };
    assert_eq!((dollars(SPARE, BIRCH), dollars(AUDITOR, CEDAR)), (0, 0));
}

#[test]
fn a_missing_entry_is_noticed_after_a_bookmark_and_leaves_none() {
    let (mut world, kept) = (World::banks(), &mut Bookmarks::default());
    audited(&world, kept);
    world.pay(leg(ALDER, BIRCH, USD, 30));
    let view = world.with(Fault::Unlisted(world.height()));
    for reader in [1, AUDITOR] {
        let refused = refusal(since(&view, reader, world.height(), kept));
        assert!(matches!(refused, Refusal::HistoryMissing(_)));
    }
    assert_eq!(audited(&world, kept), (30, 3));
}

#[test]
fn an_issuers_statement_and_its_auditors_name_each_payee() {
    let mut world = World::banks();
    let first = world.height() + 1;
    world.issue(ALDER, BOND, 3);
    world.issue(CEDAR, BOND, 4);
    for reader in [1, AUDITOR] {
        let read = since(&world.with(Fault::None), reader, first, &mut Bookmarks::default());
        let lines = read.unwrap().0.into_iter();
        let told =
            Vec::from_iter(lines.map(|it| (it.line.change.0, it.line.balance.0, it.counterparty)));
        assert_eq!(
            told,
            [(3, 53, None), (-3, 50, Some(ALDER)), (4, 54, None), (-4, 50, Some(CEDAR))]
        );
    }
    let (lines, _) = world.statement(key(2), CEDAR).unwrap();
    assert_eq!((lines.len(), lines[0].line.change.0, lines[0].counterparty), (1, 4, Some(BIRCH)));
}
