//! What no proof covers: a memo, the tag in it, and the blinding of a seal.

use std::{string::ToString, vec, vec::Vec};

use pqtadl_ledger::kit::{self, List};
use pqtadl_zkp_row::{LegKey, Seal};
use proptest::prelude::*;

use super::{forge::*, world::*};
use crate::{
    cipher::{Cipher, OVERHEAD},
    format::memo::{Memo, Remittance, TAG_BYTES},
    limits::MEMO_BYTES,
};

/// Alder's cash, with the id 1, for Birch's bonds.
fn request() -> Request {
    Request::new([named(leg(ALDER, BIRCH, USD, 90), 1), leg(BIRCH, ALDER, BOND, 10).into()])
}

fn paid_ids(world: &World, key: &SecretKey) -> Vec<PaymentId> {
    let mut paid = Payments::default();
    ROW.wallet().catch_up(world.holder(key), &mut paid, Overrides::default()).unwrap();
    paid.list().iter().filter_map(|payment| payment.id).collect()
}

/// Both banks approve a file that has no fill yet, and it lands.
fn settle(world: &mut World, mut file: Loose) {
    file.rows.iter_mut().for_each(|row| row.fill = None);
    let half = world.approve(key(0), &file.posted().entry()).unwrap().entry;
    world.land(&world.approve(key(1), &half).unwrap().entry);
}

#[test]
fn a_row_copied_with_its_memo_into_other_terms_pays_no_id() {
    let world = World::banks();
    let file = Loose::opened_by(&world, BIRCH, &world.draft_as(key(0), &request()).unwrap());
    let ids_after = |change: &dyn Fn(&mut Loose)| {
        let (mut world, mut file) = (world.clone(), file.clone());
        change(&mut file);
        settle(&mut world, file);
        paid_ids(&world, key(0))
    };
    assert_eq!(ids_after(&|_| {}), [PaymentId([1; 32])]);
    assert_eq!(ids_after(&|it| it.expiry += 1), []);
    let less = Loose::new(&world, &[leg(BIRCH, ALDER, BOND, 1); 2]);
    let give_less =
        |it: &mut Loose| (it.rows[1], it.legs[1]) = (less.rows[1].clone(), less.legs[1].clone());
    assert_eq!(ids_after(&give_less), []);
}

#[test]
fn a_tag_copied_into_another_row_or_another_payers_pays_no_id() {
    let mut world = World::banks();
    let mut request = request();
    request.instructions.push(leg(ALDER, BIRCH, USD, 1).into());
    let mut file = Loose::opened_by(&world, BIRCH, &world.draft_as(key(0), &request).unwrap());
    let tagged = file.legs.iter().position(|shown| shown.leg.amount == 90).unwrap();
    let tag =
        *Memo::open(&file.rows[tagged].terms(), &file.legs[tagged].leg.key).unwrap().tag().unwrap();
    for (row, shown) in file.rows.iter_mut().zip(&file.legs) {
        let tag = if shown.place() == tagged { [0; TAG_BYTES] } else { tag };
        row.memo = Memo::write(&shown.leg.key, &row.seal, &tag, &Remittance::default());
    }
    settle(&mut world, file);
    assert_eq!([0, 1].map(|party| paid_ids(&world, key(party))), [[], []]);
}

#[test]
fn a_tag_under_a_retired_key_is_not_approved_and_counts_if_it_has_landed() {
    let mut world = World::banks();
    let mut file = Loose::opened_by(&world, BIRCH, &world.draft_as(key(0), &request()).unwrap());
    let new = &SecretKey::from_seed(key(SPARE).seed()).with_earlier(&[*key(0).seed()]);
    world.land(&world.close(key(0), Some(SPARE), None));
    world.carry(new);

    // Birch knows both legs, so it can write Alder's envelope again for the new key.
    file.letters[0] = file.letter(&file.letters[0].label, SPARE, &List(file.legs.clone()));
    let refusal = world.approve(new, &file.entry()).unwrap_err();
    assert_eq!(Refusal::of(&refusal), Some(&Refusal::RetiredTag));

    // A wallet that lacks the retired key cannot read the tag, and fills the row if it is told to.
    let (proposal, mut overrides) = (review(&*world, &file.entry()).unwrap(), Overrides::default());
    overrides.missing_keys = true;
    let (holder, paid) = (world.holder(key(SPARE)), &mut Payments::default());
    let half = ROW.wallet().approve(holder, &proposal, paid, overrides, &mut rng()).unwrap().entry;
    world.land(&world.approve(key(1), &half).unwrap().entry);
    assert_refused!(world.draft_as(new, &request()), Error::AlreadyPaid(_));
}

#[test]
fn a_memo_that_does_not_open_or_cannot_be_shown_is_reported_and_the_money_counts() {
    let mut world = World::banks();
    let mut payment = Loose::new(&world, &[leg(ALDER, BIRCH, USD, 5); 4]);
    let mut write = |place: usize, length: u64, note: &[u8]| {
        let (row, key) = (&mut payment.rows[place], &payment.legs[place].leg.key);
        let parts = [&[0; TAG_BYTES][..], &length.to_le_bytes(), note];
        row.memo =
            Cipher::new("pqtadl row 1 memo", &key.0, &row.seal).lock(&parts, MEMO_BYTES - OVERHEAD);
    };
    let escape = kit::encode(&(Some("\u{1b}[2J"), None::<Date>));
    write(0, escape.len() as u64, &escape);
    write(1, u64::MAX, &[0, 0]);
    write(2, 2, &[0, 0, 1]);
    payment.rows[3].memo[0] ^= 1;
    let now = world.height();
    let entry = payment.filled(&world, &[0, 1, 2, 3].map(|place| (now, place > 0))).entry();
    let height = Some(world.land(&entry));

    let expected = Vec::from_iter((0..4).map(|row| Warning::UnreadableMemo { row, height }));
    for reader in [BIRCH.0, AUDITOR] {
        let (lines, warnings) = world.statement(key(reader), BIRCH).unwrap();
        assert_eq!((lines.last().unwrap().line.balance, &warnings), (Amount(20), &expected));
    }
    let (receipt, _) = ROW.wallet().receipt(world.holder(key(1)), entry.id()).unwrap();
    assert_eq!(check_receipt(&*world, &receipt).unwrap().warnings, expected);
}

/// The proof layer's tests show that such a row has a true proof. Here it lands without one.
#[test]
fn a_seal_that_is_blinded_otherwise_has_no_receipt_and_the_money_counts() {
    let mut world = World::banks();
    let mut payment = Loose::new(&world, &[leg(ALDER, BIRCH, USD, 5)]);
    let mut other = payment.legs[0].leg.clone();
    other.key = LegKey([9; 32]);
    payment.rows[0].seal = Seal::of(&other).to_bytes().into();
    let entry = payment.forged(&world, ALDER).entry();
    let height = world.force(&entry);

    assert_eq!(world.holdings(USD), [995, 5, 0]);
    let changes = ROW.wallet().changes(world.holder(key(AUDITOR)), BIRCH, height).unwrap().changes;
    assert_eq!(Vec::from_iter(changes), vec![(USD, Change(5))]);
    let refused = refusal(ROW.wallet().receipt(world.holder(key(1)), entry.id()));
    assert!(refused == Refusal::NoReceipt(0) && refused.to_string().contains("money counts"));
}

#[test]
fn a_record_of_nothing_in_an_asset_that_does_not_exist_is_skipped() {
    let mut world = World::banks();
    let void = Loose::new(&world, &[leg(CEDAR, BIRCH, AssetId(117), 0)]);
    let void = void.filled(&world, &[(world.height(), false)]);
    let before = world.statement(key(1), BIRCH).unwrap();
    let height = world.land(&void.entry());
    for (reader, account) in [(1, BIRCH), (AUDITOR, BIRCH), (2, CEDAR)] {
        let shown = ROW.wallet().changes(world.holder(key(reader)), account, height);
        assert_eq!(shown.unwrap(), Preview::default());
    }
    assert_eq!(world.statement(key(1), BIRCH).unwrap(), before);
    // Its payer's serial has stepped all the same.
    world.pay(leg(CEDAR, BIRCH, USD, 0));

    let (ledger, transaction) = (void.ledger, void.entry().id());
    let receipt = crate::format::leg::ReceiptFile { ledger, transaction, legs: List(void.legs) };
    assert_eq!(refusal(check_receipt(&*world, &receipt.to_bytes())), Refusal::FalseReceipt);
}

proptest! {
    #[test]
    fn whatever_a_memo_holds_it_is_unreadable_or_the_one_encoding_of_its_note(
        text in prop::option::of("[ a-cé\u{301}\n\u{202e}]{0,4}|a{139,141}"),
        date in prop::option::of((0..10_001u16, 0..14u8, 0..33u8)),
        flip in prop::option::of((0..24usize, 1..=u8::MAX)),
    ) {
        let note = kit::encode(&(text, date));
        let mut plain = [&(note.len() as u64).to_le_bytes()[..], &note, &[0; 24]].concat();
        flip.into_iter().for_each(|(at, bits)| plain[at] ^= bits);
        let (key, tag, seal) = (LegKey([1; 32]), [0; TAG_BYTES], Vec::new());
        let cipher = Cipher::new("pqtadl row 1 memo", &key.0, &seal);
        let memo = cipher.lock(&[&tag, &plain], MEMO_BYTES - OVERHEAD);
        let row = Row { lane: Lane(0), groups: Vec::new(), seal, supply: None, memo, fill: None };
        if let Some(note) = Memo::open(&row.terms(), &key).unwrap().note() {
            prop_assert_eq!(Memo::write(&key, &row.seal, &tag, &note), row.memo);
        }
    }
}
