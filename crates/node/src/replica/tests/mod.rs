//! The replica's rules, with no network.

mod rows;

use std::{path::Path, sync::Barrier, thread};

use commonware_runtime::{Runner, deterministic};
use pqtadl_ledger::{Entry, ErrorKind};
use tempfile::TempDir;

use super::{
    pool::{Fate, Pool, WAITING_BYTES, shared_bytes},
    *,
};
use crate::banks::Banks;

struct Bench {
    worker: Worker,
    banks: Banks,
    _folder: TempDir,
}

impl Bench {
    fn with_room_for(limit: usize) -> Self {
        Self::of(|folder| Banks::found(folder, 4), limit)
    }

    fn of(found: impl FnOnce(&Path) -> Banks, limit: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let banks = found(folder.path());
        let store = Arc::new(Store::open(folder.path()).unwrap());
        let metrics = deterministic::Runner::default().start(async |it| Metrics::register(&it));
        Self { worker: Worker::new(store, Digest([1; 32]), limit, metrics), banks, _folder: folder }
    }

    fn payment(&self, from: u32, to: u32) -> Entry {
        self.banks.payment(&*self.worker.store, from, to)
    }

    fn filled(&self) -> Block {
        self.worker.fill(Block::empty(Digest([2; 32]), Height::new(1))).unwrap()
    }

    fn block_of(&self, entries: &[&Entry]) -> Block {
        Block { entries: entries.iter().copied().map(shared_bytes).collect(), ..self.filled() }
    }

    fn admit(&self, entry: &Entry) -> Fate {
        match self.worker.admit(entry, Origin::Client).unwrap() {
            Admission::Waiting { fate, .. } => fate,
            Admission::Final(height) => panic!("it is at height {height} already"),
        }
    }
}

fn is(kind: ErrorKind, verdict: Result<(), Refusal>) -> bool {
    matches!(verdict, Err(Refusal::Ledger(error)) if error.kind() == kind)
}

#[test]
fn a_block_takes_every_disjoint_entry_and_the_loser_of_a_conflict_is_stale() {
    let bench = Bench::with_room_for(8);
    let before = bench.worker.store.height().unwrap();
    let [first, rival, apart] = [(0, 1), (1, 2), (2, 3)].map(|(from, to)| bench.payment(from, to));
    let asset = bench.banks.new_asset(&*bench.worker.store, "EUR");
    let fates = [&first, &rival, &apart, &asset].map(|entry| bench.admit(entry));

    let block = bench.filled();
    assert!(block == bench.block_of(&[&first, &apart, &asset]));
    bench.worker.judge(&block).unwrap();
    assert_eq!(bench.worker.store.height().unwrap(), before);
    bench.worker.apply(&block).unwrap();

    let fates = fates.map(|fate| fate.borrow().clone().unwrap().map_err(|error| error.kind()));
    let landed = |place, rivals| Ok(Landed { height: before + place, rivals });
    assert_eq!(fates, [landed(1, 1), Err(ErrorKind::Stale), landed(2, 1), landed(3, 0)]);
    assert_eq!(bench.worker.pool().len(), 0);
    assert_eq!(bench.worker.metrics.entries_verified.get(), 4);
}

#[test]
fn applying_a_block_twice_is_harmless() {
    let bench = Bench::with_room_for(8);
    let mut blocks = Vec::new();
    for _ in 0..2 {
        let block = bench.block_of(&[&bench.payment(0, 1)]);
        bench.worker.apply(&block).unwrap();
        blocks.push(block);
    }
    let once = bench.worker.store.snapshot().unwrap().head();
    blocks.iter().for_each(|block| bench.worker.apply(block).unwrap());
    assert_eq!(bench.worker.store.verify(|_, _| ()).unwrap(), once);
    assert_eq!(bench.worker.metrics.entries_verified.get(), 2);
}

#[test]
fn an_invalid_block_gets_no_vote_and_is_not_applied_even_if_final() {
    let bench = Bench::with_room_for(8);
    let before = bench.worker.store.snapshot().unwrap().head();
    let [good, rival, apart] = [(0, 1), (0, 2), (2, 3)].map(|(from, to)| bench.payment(from, to));
    bench.admit(&good);
    let mut forged = good.as_bytes().to_vec();
    forged[good.as_bytes().len() - 1000] ^= 1;
    let forged = Entry::from_bytes(forged).unwrap();
    assert_eq!(forged.id(), good.id());

    let false_proof = bench.block_of(&[&apart, &forged]);
    let double_spend = bench.block_of(&[&good, &rival]);
    let garbage = Block { entries: vec![Bytes::from_static(b"garbage")], ..bench.filled() };
    let elsewhere = Block { state: [3; 32], ..bench.block_of(&[&good]) };
    let repeat = bench.block_of(&[&good, &good]);
    assert!(is(ErrorKind::Invalid, bench.worker.judge(&false_proof)));
    assert!(is(ErrorKind::Stale, bench.worker.judge(&double_spend)));
    assert!(is(ErrorKind::Invalid, bench.worker.judge(&garbage)));
    assert!(matches!(bench.worker.judge(&elsewhere), Err(Refusal::OtherState)));
    assert!(matches!(bench.worker.judge(&repeat), Err(Refusal::Repeated)));
    for block in [false_proof, double_spend, garbage, elsewhere] {
        assert!(bench.worker.apply(&block).is_err());
    }
    assert_eq!(bench.worker.store.snapshot().unwrap().head(), before);
}

#[test]
fn a_full_pool_refuses_before_it_verifies_but_still_judges_blocks() {
    let bench = Bench::with_room_for(1);
    let [first, second] = [(0, 1), (2, 3)].map(|(from, to)| bench.payment(from, to));
    bench.admit(&first);
    bench.admit(&first);
    assert!(matches!(bench.worker.admit(&second, Origin::Client), Err(Refusal::Busy)));
    assert_eq!(bench.worker.metrics.entries_verified.get(), 1);

    let block = bench.block_of(&[&second]);
    bench.worker.judge(&block).unwrap();
    bench.worker.apply(&block).unwrap();
    assert_eq!(bench.worker.metrics.entries_verified.get(), 2);
    assert!(matches!(bench.worker.admit(&second, Origin::Client), Ok(Admission::Final(_))));
}

#[test]
fn peers_leave_room_for_the_nodes_own_clients() {
    let bench = Bench::with_room_for(3);
    let [first, second, third] =
        ["A", "B", "C"].map(|name| bench.banks.new_asset(&*bench.worker.store, name));
    assert!(bench.worker.admit(&first, Origin::Peer).is_ok());
    assert!(bench.worker.admit(&second, Origin::Peer).is_ok());
    assert!(matches!(bench.worker.admit(&third, Origin::Peer), Err(Refusal::Busy)));
    assert!(bench.worker.admit(&third, Origin::Client).is_ok());
}

#[test]
fn an_entry_that_comes_from_all_sides_at_once_is_verified_once() {
    let bench = Bench::with_room_for(8);
    let (payment, start) = (bench.payment(0, 1), Barrier::new(3));
    let (block, worker) = (bench.block_of(&[&payment]), &bench.worker);
    thread::scope(|scope| {
        for origin in [Origin::Client, Origin::Peer] {
            let (payment, start) = (&payment, &start);
            scope.spawn(move || {
                start.wait();
                assert!(matches!(worker.admit(payment, origin), Ok(Admission::Waiting { .. })));
            });
        }
        start.wait();
        worker.judge(&block).unwrap();
    });
    assert_eq!(worker.pool().len(), 1);
    worker.apply(&block).unwrap();
    assert_eq!((worker.metrics.entries_verified.get(), worker.pool().len()), (1, 0));
}

#[test]
fn an_entry_that_is_overtaken_while_it_is_verified_does_not_stay() {
    let bench = Bench::with_room_for(8);
    for _ in 0..3 {
        let [winner, loser] = [(0, 1), (1, 2)].map(|(from, to)| bench.payment(from, to));
        let block = bench.block_of(&[&winner]);
        bench.worker.judge(&block).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| drop(bench.worker.admit(&loser, Origin::Peer)));
            bench.worker.apply(&block).unwrap();
        });
        assert_eq!(bench.worker.progress.borrow().waiting, 0);
    }
}

#[test]
fn the_pool_holds_a_bounded_number_of_bytes_counting_those_being_checked() {
    let filled_by = |origin| {
        let (mut pool, mut count) = (Pool::with_room_for(usize::from(u16::MAX)), 0_usize);
        while pool.has_room_for(1 << 20, origin) {
            pool.begin_check(blake3::hash(&count.to_le_bytes()), Some(1 << 20));
            count += 1;
        }
        pool.end_check(&blake3::hash(&0_usize.to_le_bytes()));
        assert!(pool.has_room_for(1 << 20, origin));
        count
    };
    assert_eq!(WAITING_BYTES, 256 << 20);
    assert_eq!([Origin::Peer, Origin::Client, Origin::Block].map(filled_by), [170, 256, 336]);
}
