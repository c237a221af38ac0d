//! A node that crafts what it serves gets no carry and no nullifier that depends on the key.

use std::{string::ToString, vec, vec::Vec};

use pqtadl_zkp_row::{Cell, Head as RowHead, Role, open};

use super::{
    closes::{signed, terms},
    doctored::Fault,
    forge::*,
    history::assert_missing,
    world::*,
};
use crate::{
    state::{
        columns::SNAPSHOT_ROWS,
        lineage::{KeyTerm, Lineage},
    },
    wallet::auditors::sign_close,
};

/// The bytes of polynomials that are zero but for these powers of 2 in these of their values.
fn sparse(len: usize, bits: &[(usize, usize)]) -> Vec<u8> {
    let mut bytes = vec![0; len];
    for at in bits.iter().map(|(value, bit)| 100 * value + bit) {
        bytes[at / 8] |= 1 << (at % 8);
    }
    bytes
}

/// A cell that holds 1 in each of these words, under a head of zero.
fn ones(words: &[usize]) -> Cell {
    let bits = Vec::from_iter(words.iter().flat_map(|word| [(*word, 33), (word + 128, 66)]));
    Cell::from_bytes(&sparse(Cell::BYTES, &bits)).unwrap()
}

/// A head that adds 2^`bit` times the first part of the key to whatever is decrypted with it.
fn probe(bit: usize) -> RowHead {
    // A head is written in slots, and a constant is the first value of every slot.
    let slots = Vec::from_iter((0..128).map(|slot| (2 * slot, bit)));
    RowHead::from_bytes(&sparse(RowHead::BYTES, &slots)).unwrap()
}

/// A record of sums, with these added to its head and to its first cell.
fn plus(mut record: Vec<u8>, head: RowHead, cell: Cell) -> Option<Vec<u8>> {
    let (heads, cells) = record[20..].split_at_mut(RowHead::BYTES);
    let cells = &mut cells[8..][..Cell::BYTES];
    let mut sums = (RowHead::from_bytes(heads).unwrap(), Cell::from_bytes(cells).unwrap());
    sums.0 += &head;
    sums.1 += &cell;
    heads.copy_from_slice(&sums.0.to_bytes());
    cells.copy_from_slice(&sums.1.to_bytes());
    Some(record)
}

fn carries(world: &World, fault: Fault<'_>, key: &SecretKey) -> Result<usize, Error> {
    let holder = Holder { ledger: &world.with(fault), key };
    ROW.wallet().upkeep(holder, &mut rng()).map(|carries| carries.len())
}

fn pruned(entry: &Entry) -> Entry {
    Entry::from_stored(entry.as_bytes()[..entry.kept_len()].into()).unwrap()
}

/// The key with this index, in a file that also holds the `earlier` ones.
fn rotated(index: u32, earlier: &[u32]) -> SecretKey {
    let seeds = Vec::from_iter(earlier.iter().map(|index| *key(*index).seed()));
    SecretKey::from_seed(key(index).seed()).with_earlier(&seeds)
}

#[test]
fn a_frozen_column_that_is_not_the_sum_of_its_cells_is_not_carried() {
    // The crafted head does put the key into the balances.
    let read = |index| *open(key(index), Role::Owner, &probe(66), &Cell::zero()).balances();
    assert!(read(0) != read(1) && read(0).iter().all(|word| word.unsigned_abs() < 1 << 40));

    let mut world = World::banks();
    world.pay(leg(BIRCH, ALDER, BOND, 1));
    world.land(&world.close(key(1), None, Some(&[AUDITOR])));
    assert_eq!(carries(&world, Fault::None, key(1)).unwrap(), 1);
    let lies = [
        |record| plus(record, probe(66), Cell::zero()),
        |record| plus(record, RowHead::zero(), ones(&[0])),
        |record| plus(record, RowHead::zero(), ones(&[117])),
        |record| plus(record, RowHead::zero(), ones(&[120])),
    ];
    for lie in lies {
        assert_missing(carries(&world, Fault::Record("frozen/", lie), key(1)));
    }
}

#[test]
fn a_crafted_row_is_refused_even_if_the_column_sums_it() {
    // The first has only noise from the key, and the second no noise at all.
    for (head, cell) in [(probe(41), Cell::zero()), (RowHead::zero(), ones(&[0, 1]))] {
        let mut world = World::banks();
        let row = Loose::of(&world.draft(&[leg(ALDER, CEDAR, USD, 1)])).with(|it| {
            it.filling(0).ciphertext = [head.to_bytes(), cell.to_wire().repeat(4)].concat();
        });
        world.force(&row);
        assert_missing(world.statement(key(1), BIRCH));
        world.land(&world.close(key(1), None, Some(&[AUDITOR])));
        assert_missing(carries(&world, Fault::None, key(1)));
    }
}

#[test]
fn no_nullifier_is_published_for_a_column_whose_serial_was_changed() {
    let (mut world, paid) = (World::banks(), &mut Payments::default());
    world.land(&world.draft(&[leg(ALDER, BIRCH, USD, 1); SNAPSHOT_ROWS]));
    let file = Loose::new(&world, &[leg(ALDER, BIRCH, USD, 1)]).posted().entry();
    let (proposal, overrides) = (review(&*world, &file).unwrap(), Overrides::default());
    // The wallet has read up to this very height before the node starts to lie.
    ROW.wallet().catch_up(world.holder(key(0)), paid, overrides).unwrap();

    let view = world.with(Fault::Record("sums/", |it| plus(it, RowHead::zero(), ones(&[118]))));
    let request = Request::new([leg(ALDER, BIRCH, USD, 1)]);
    assert_missing(ROW.wallet().draft(view.holder(0), &request, paid, &mut rng()));
    assert_missing(ROW.wallet().approve(view.holder(0), &proposal, paid, overrides, &mut rng()));
    assert_missing(ROW.wallet().checkpoint(view.holder(0), 0, &mut rng()));
}

#[test]
fn no_carry_is_made_for_an_auditor_that_only_the_records_name() {
    fn invent(record: Vec<u8>) -> Option<Vec<u8>> {
        let mut lineage: Lineage = kit::decode(&record[12..]).unwrap();
        lineage.present.member.auditors.0 = vec![proven(OPERATOR).fingerprint()];
        Some([&record[..12], &kit::encode(&lineage)].concat())
    }
    for auditors in [None, Some(&[][..]), Some(&[AUDITOR])] {
        let (mut world, key) = (World::banks(), &rotated(SPARE, &[1]));
        world.land(&world.close(self::key(1), Some(SPARE), auditors));
        assert_eq!(carries(&world, Fault::None, key).unwrap(), 1);
        let verdict = carries(&world, Fault::Record("terms/", invent), key);
        assert_refused!(verdict, Error::UnprovenAuditors(_));
    }
}

#[test]
fn the_entry_that_appoints_an_auditor_must_be_this_accounts_and_signed() {
    let mut world = World::banks();
    let own = terms(BIRCH, 0, None, Some(&[SPARE]));
    let closes = [
        signed(&world, &own, [SPARE, OPERATOR]),
        pruned(&signed(&world, &own, [SPARE, OPERATOR])),
        signed(&world, &terms(ALDER, 0, None, Some(&[SPARE])), [BIRCH.0, OPERATOR]),
        signed(&World::empty(), &own, [BIRCH.0, OPERATOR]),
        signed(&world, &terms(BIRCH, 0, None, Some(&[AUDITOR])), [BIRCH.0, OPERATOR]),
        world.entries()[2].clone(),
    ];
    let closed = world.land(&signed(&world, &own, [BIRCH.0, OPERATOR]));
    assert_eq!(carries(&world, Fault::None, key(1)).unwrap(), 1);
    for close in &closes {
        let verdict = carries(&world, Fault::Replaced(closed, close), key(1));
        assert_refused!(verdict, Error::UnprovenAuditors(_));
    }
}

#[test]
fn first_auditors_need_the_signature_of_the_operator_that_the_ledgers_id_names() {
    let (mut world, key) = (World::banks(), &rotated(SPARE, &[1]));
    world.land(&world.close(self::key(1), Some(SPARE), None));
    let mut unsigned = world.entries()[2].as_bytes().to_vec();
    *unsigned.iter_mut().nth_back(100).unwrap() ^= 1;
    let admission = |world: &World, owner, auditor| {
        let (name, operator) = ("Elm".parse().unwrap(), Operator::new(self::key(OPERATOR)));
        operator.add_account(&**world, name, &proven(owner), &[proven(auditor)], &mut rng())
    };
    let other = World::empty();
    for (height, entry) in [
        (3, Entry::from_bytes(unsigned).unwrap()),
        (3, admission(&other, 1, AUDITOR).unwrap()),
        (3, admission(&world, 7, AUDITOR).unwrap()),
        (1, other.entries()[0].clone()),
    ] {
        let verdict = carries(&world, Fault::Replaced(height, &entry), key);
        assert_refused!(verdict, Error::UnprovenAuditors(_));
    }
}

#[test]
fn another_accounts_admission_does_not_pass_for_an_earlier_key_of_this_one() {
    fn graft(record: Vec<u8>) -> Option<Vec<u8>> {
        let (mut past, mut present): (Vec<KeyTerm>, KeyTerm) = kit::decode(&record[12..]).unwrap();
        present.member.auditors.0 = vec![proven(AUDITOR).fingerprint()];
        let mut birchs = KeyTerm { began: 3, frozen: Vec::new(), ..present.clone() };
        (birchs.member.term, birchs.member.owner) = (0, proven(BIRCH.0).fingerprint());
        past.insert(0, birchs);
        Some([&record[..12], &kit::encode(&(past, present))].concat())
    }
    let (mut world, key) = (World::banks(), &rotated(SPARE, &[ALDER.0]));
    world.land(&world.close(self::key(ALDER.0), Some(SPARE), None));
    assert_eq!(carries(&world, Fault::None, key).unwrap(), 1);
    let verdict = carries(&world, Fault::Record("terms/", graft), key);
    assert_refused!(verdict, Error::UnprovenAuditors(_));
}

#[test]
fn the_operators_signature_does_not_stand_in_for_a_key_that_is_not_at_hand() {
    let mut world = World::banks();
    world.land(&world.close(key(1), Some(SPARE), Some(&[OPERATOR])));
    world.carry(&rotated(SPARE, &[1]));
    world.land(&world.close(key(SPARE), Some(7), None));
    let partial = &rotated(7, &[SPARE]);
    assert_refused!(carries(&world, Fault::None, partial), Error::UnprovenAuditors(_));
    world.land(&world.close(key(7), None, Some(&[OPERATOR])));
    assert_eq!(carries(&world, Fault::None, partial).unwrap(), 1);
}

#[test]
fn an_owner_knows_its_own_close_after_pruning_and_can_replace_one_that_it_does_not() {
    let mut world = World::banks();
    let close = world.close(key(1), None, Some(&[SPARE]));
    let closed = world.land(&close);
    assert_eq!(carries(&world, Fault::Replaced(closed, &pruned(&close)), key(1)).unwrap(), 1);

    // This signature had fresh coins, so its digest tells the owner nothing.
    let mut world = World::banks();
    let close = signed(&world, &terms(BIRCH, 0, None, Some(&[SPARE])), [BIRCH.0, OPERATOR]);
    let (closed, close) = (world.land(&close), pruned(&close));
    let verdict = carries(&world, Fault::Replaced(closed, &close), key(1));
    assert_refused!(verdict, Error::UnprovenAuditors(_));
    world.land(&world.close(key(1), None, Some(&[SPARE])));
    assert_eq!(carries(&world, Fault::Replaced(closed, &close), key(1)).unwrap(), 1);
}

/// Pruned ledgers hold such digests for good.
#[test]
fn the_signature_of_a_close_never_changes() {
    let signature = sign_close(key(0), EntryId([7; 32])).unwrap();
    assert_eq!(
        blake3::hash(signature.as_bytes()).to_string(),
        "723d3641b6939c26dae8087571373fae4d02ff5aaedaf3e75425b3c1b2a1a53a"
    );
}

#[test]
fn without_an_earlier_key_a_carry_rests_on_that_terms_proofs() {
    let mut world = World::banks();
    world.land(&world.close(key(1), Some(SPARE), None));
    world.carry(&rotated(SPARE, &[1]));
    let (carried, carry) = (world.height(), world.entries().last().unwrap().clone());
    world.land(&world.close(key(SPARE), Some(7), Some(&[OPERATOR])));
    let (partial, whole) = (&rotated(7, &[SPARE]), &rotated(7, &[SPARE, 1]));
    assert_eq!(carries(&world, Fault::None, partial).unwrap(), 1);

    let forged = repacked(&carry, |_, parts| parts[0].as_mut().unwrap().1[100] ^= 1);
    assert_missing(carries(&world, Fault::Replaced(carried, &forged), partial));
    let dropped = pruned(&carry);
    let verdict = carries(&world, Fault::Replaced(carried, &dropped), partial);
    assert!(matches!(refusal(verdict), Refusal::CarryUnchecked(_)));
    assert_eq!(carries(&world, Fault::Replaced(carried, &dropped), whole).unwrap(), 1);
}
