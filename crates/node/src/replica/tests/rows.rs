//! The same rules on a ledger of the row scheme, where an id covers no fill.

use pqtadl_ledger::{
    AccountId, Action, Amount, AssetId, Operator, PacketDraft, PacketKind, ProvenKey, SecretKey,
};
use pqtadl_schemes::ROW;

use super::*;
use crate::banks::rng;

fn bench() -> Bench {
    Bench::of(|folder| Banks::found_with(folder, ROW, 4, &[]), 16)
}

fn outcomes<const N: usize>(fates: &[Fate; N]) -> [Option<Result<(), ErrorKind>>; N] {
    let outcome = |fate: &Fate| Some(fate.borrow().clone()?.map(drop).map_err(|it| it.kind()));
    fates.each_ref().map(outcome)
}

#[test]
fn a_block_holds_payments_on_the_same_accounts_but_one_for_each_payer() {
    let bench = bench();
    let pairs = [(0, 1), (1, 0), (0, 2), (2, 1), (3, 1)];
    let payments @ [a, b, again, c, d] = &pairs.map(|(from, to)| bench.payment(from, to));
    let fates = payments.each_ref().map(|entry| bench.admit(entry));
    // Each is verified and waits, so only the rules between entries can refuse this.
    assert!(is(ErrorKind::Stale, bench.worker.judge(&bench.block_of(&[a, b, again]))));
    assert!(bench.worker.apply(&bench.block_of(&[a, again])).is_err());

    let block = bench.filled();
    assert!(block == bench.block_of(&[a, b, c, d]));
    bench.worker.judge(&block).unwrap();
    bench.worker.apply(&block).unwrap();
    let landed = Some(Ok(()));
    assert_eq!(outcomes(&fates), [landed, landed, Some(Err(ErrorKind::Stale)), landed, landed]);
    assert_eq!(bench.worker.metrics.rows_verified.get(), 5);
}

#[test]
fn a_change_of_supply_or_of_members_waits_for_a_block_without_its_rivals() {
    let bench = bench();
    let (store, rng) = (&*bench.worker.store, &mut rng());
    let issue = Action::Issue { to: AccountId(1), asset: AssetId(0), amount: Amount(1) };
    let (issue, payment) = (bench.banks.draft(store, 0, vec![issue], 0..0), bench.payment(1, 2));
    let (key, name) = (ProvenKey::new(&SecretKey::generate(rng), rng).unwrap(), "New".parse());
    let (operator, ledger) = (Operator::new(&bench.banks.operator), store.snapshot().unwrap());
    let joins = operator.add_account(&ledger, name.unwrap(), &key, &[], rng).unwrap();
    let fates = [&issue, &joins, &payment].map(|entry| bench.admit(entry));
    assert!(is(ErrorKind::Stale, bench.worker.judge(&bench.block_of(&[&joins, &payment]))));

    let block = bench.filled();
    assert!(block == bench.block_of(&[&issue, &payment]));
    bench.worker.apply(&block).unwrap();
    assert_eq!(outcomes(&fates), [Some(Ok(())), None, Some(Ok(()))]);
    assert!(bench.filled() == bench.block_of(&[&joins]));
}

#[test]
fn a_bad_fill_neither_bars_a_good_one_under_its_id_nor_passes_for_it() {
    let bench = bench();
    let [good, other] = [(0, 1), (2, 3)].map(|(from, to)| bench.payment(from, to));
    let (terms, fill) = (good.pieces().unwrap().terms, other.pieces().unwrap().parts[0].unwrap());
    let draft = PacketDraft::new(good.ledger(), PacketKind::Transaction, terms);
    let bad = draft.finish(&[Some((fill.content, fill.proof))], &[]).unwrap();
    assert_eq!(bad.id(), good.id());

    let is_refused = || is(ErrorKind::Invalid, bench.worker.admit(&bad, Origin::Peer).map(drop));
    assert!(is_refused());
    let fate = [bench.admit(&good)];
    assert!(is_refused());
    assert!(is(ErrorKind::Invalid, bench.worker.judge(&bench.block_of(&[&bad]))));
    bench.worker.apply(&bench.filled()).unwrap();
    assert_eq!(outcomes(&fate), [Some(Ok(()))]);
    assert!(matches!(bench.worker.admit(&bad, Origin::Client), Ok(Admission::Final(_))));
}
