//! Dishonest closes and carries, and the close that the ledger makes at a column's budget.

use std::{vec, vec::Vec};

use pqtadl_ledger::kit::{self, List};
use pqtadl_zkp_etl::Signature;
use pqtadl_zkp_row::CarryProof;

use super::{forge::*, world::*};
use crate::{
    format::upkeep::{Carry, Close},
    limits::COLUMN_BUDGET,
    state::{
        columns::ColumnSum as RowColumn,
        lineage::{Lineage, frozen_column},
        records::Records,
    },
    transcript,
};

/// A close with any terms, signed by any two keys.
pub(super) fn signed(world: &World, terms: &[u8], [owner, operator]: [u32; 2]) -> Entry {
    let packet = PacketDraft::new(world.head().unwrap().ledger, PacketKind::Close, terms);
    let sign = |context, index| {
        Signature::sign(&context, key(index), &key(index).entropy(&mut rng())).unwrap()
    };
    let owner = sign(transcript::owner(packet.id()), owner);
    let operator = sign(transcript::operator(packet.id()), operator);
    packet.finish(&[&owner, &operator].map(|it| Some((&[][..], it.as_bytes()))), &[]).unwrap()
}

/// The terms of a close to the keys with these indexes.
pub(super) fn terms(
    account: AccountId,
    term: u64,
    owner: Option<u32>,
    auditors: Option<&[u32]>,
) -> Vec<u8> {
    let auditors = auditors.map(|keys| Vec::from_iter(keys.iter().copied().map(proven)));
    let owner = owner.map(proven);
    let auditors = auditors.as_ref().map(|keys| List::from_iter(keys.iter().map(ProvenKey::part)));
    kit::encode(&Close { account, term, owner: owner.as_ref().map(ProvenKey::part), auditors })
}

fn lineage(world: &World, account: AccountId) -> Lineage {
    Lineage::of(&Records::at(&**world, world.height()), account).unwrap()
}

fn due(world: &World, index: u32) -> Entry {
    ROW.wallet().upkeep(world.holder(key(index)), &mut rng()).unwrap().remove(0)
}

#[test]
fn a_close_needs_the_owners_signature_and_the_operators() {
    let mut world = World::banks();
    let takeover = terms(BIRCH, 0, Some(SPARE), None);
    for signer in [SPARE, AUDITOR, OPERATOR] {
        let entry = signed(&world, &takeover, [signer, OPERATOR]);
        assert_refused!(world.refuse(&entry), Error::Proof { proof: ProofKind::Owner, .. });
        assert_refused!(world.approve(key(OPERATOR), &entry), Error::Proof { .. });
    }
    let alone = signed(&world, &takeover, [BIRCH.0; 2]);
    assert_refused!(world.refuse(&alone), Error::Proof { proof: ProofKind::Operator, .. });
    let waiting = repacked(&alone, |_, parts| parts[1] = None);
    assert_refused!(world.refuse(&waiting), Error::AwaitingOperator);
    assert_refused!(world.approve(key(1), &waiting), Error::NotTheOperator);

    let whole = world.approve(key(OPERATOR), &waiting).unwrap().entry;
    assert_refused!(world.approve(key(OPERATOR), &whole), Error::NothingToApprove);
    let moved = repacked(&whole, |it, _| *it = terms(BIRCH, 0, Some(3), None));
    assert_refused!(world.refuse(&moved), Error::Proof { .. });
    world.land(&whole);
}

#[test]
fn an_old_close_cannot_be_used_again_or_in_another_term() {
    let mut world = World::banks();
    let [drops, keeps] = [&[][..], &[AUDITOR]].map(|keys| world.close(key(1), None, Some(keys)));
    let waiting = review(&*world, &repacked(&drops, |_, parts| parts[1] = None)).unwrap();
    let height = world.land(&keeps);
    assert_refused!(world.refuse(&drops), Error::Superseded);
    assert_eq!(standing(&*world, &drops).unwrap(), Standing::Lapsed);
    assert_eq!((world.land(&keeps), lineage(&world, BIRCH).present.member.term), (height, 1));
    let (operator, paid) = (world.holder(key(OPERATOR)), &mut Payments::default());
    let late = ROW.wallet().approve(operator, &waiting, paid, Overrides::default(), &mut rng());
    assert_refused!(late, Error::Superseded);

    let early = signed(&world, &terms(BIRCH, 2, None, Some(&[])), [BIRCH.0, OPERATOR]);
    assert_refused!(world.refuse(&early), Error::Superseded);
    let stranger = signed(&world, &terms(AccountId(3), 0, None, Some(&[])), [3, OPERATOR]);
    assert_refused!(world.refuse(&stranger), Error::UnknownAccount(_));
    assert_eq!(standing(&*world, &stranger).unwrap(), Standing::Live);
}

#[test]
fn a_new_key_is_proved_and_has_never_owned_an_account() {
    let mut world = World::banks();
    world.land(&world.close(key(2), Some(SPARE), None));
    for taken in [ALDER.0, BIRCH.0, CEDAR.0, SPARE] {
        let entry = signed(&world, &terms(ALDER, 0, Some(taken), None), [ALDER.0, OPERATOR]);
        assert_refused!(world.refuse(&entry), Error::OwnerExists(_));
    }
    let retired = Operator::new(key(OPERATOR)).add_account(
        &*world,
        "Elm".parse().unwrap(),
        &proven(2),
        &[],
        &mut rng(),
    );
    assert_refused!(retired, Error::OwnerExists(_));

    for mut unproved in [terms(ALDER, 0, Some(3), None), terms(ALDER, 0, None, Some(&[3]))] {
        let in_proof = unproved.len() - 1_000;
        unproved[in_proof] ^= 1;
        let entry = signed(&world, &unproved, [ALDER.0, OPERATOR]);
        assert_refused!(world.refuse(&entry), Error::Proof { proof: ProofKind::Key, .. });
    }
}

#[test]
fn an_accounts_readers_are_distinct_and_at_most_five() {
    let mut world = World::banks();
    for terms in [
        terms(BIRCH, 0, None, Some(&[SPARE, SPARE])),
        terms(BIRCH, 0, None, Some(&[BIRCH.0])),
        terms(BIRCH, 0, Some(AUDITOR), None),
    ] {
        assert_refused!(
            world.refuse(&signed(&world, &terms, [BIRCH.0, OPERATOR])),
            Error::RepeatedKey
        );
    }
    let five = signed(&world, &terms(BIRCH, 0, None, Some(&[SPARE; 5])), [BIRCH.0, OPERATOR]);
    assert_says(world.refuse(&five), "at most 4 items");

    let ask = |auditors: Option<&[ProvenKey]>| {
        let mut succession = Succession::default();
        succession.auditors = auditors;
        ROW.wallet().succession(world.holder(key(1)), succession, &mut rng())
    };
    assert_refused!(ask(Some(&vec![proven(SPARE); 2])), Error::RepeatedKey);
    assert_refused!(ask(Some(&vec![proven(SPARE); 5])), Error::TooManyAuditors(5));
    assert_refused!(ask(None), Error::Empty(_));
}

#[test]
fn a_close_or_a_carry_with_a_missing_or_surplus_part_is_refused() {
    let mut world = World::banks();
    let idle = signed(&world, &terms(BIRCH, 0, None, None), [BIRCH.0, OPERATOR]);
    assert_says(world.refuse(&idle), "changes nothing");
    let close = world.close(key(1), None, Some(&[SPARE]));
    for place in 0..2 {
        let padded = repacked(&close, |_, parts| parts[place].as_mut().unwrap().0.push(0));
        assert_says(world.refuse(&padded), "beside a signature");
    }
    let mut later = world.clone();
    later.land(&close);
    let carry = due(&later, 1);
    let short = repacked(&carry, |_, parts| {
        parts[0].as_mut().unwrap().0.truncate(pqtadl_zkp_row::Ciphertext::wire_len(1));
    });
    assert_says(later.refuse(&short), "damaged");

    for (world, entry) in [(&world, &close), (&later, &carry)] {
        let surplus = repacked(entry, |_, parts| parts.push(parts[0].clone()));
        assert_says(review(&**world, &surplus), "parts where");
        assert_says(review(&**world, &repacked(entry, |_, parts| parts[0] = None)), "is missing");
        assert_says(review(&**world, &repacked(entry, |terms, _| terms.push(0))), "after its end");
        // An empty annex is eight zeros at the end.
        let body = &entry.as_bytes()[..entry.as_bytes().len() - 8];
        let annexed = Entry::from_bytes([body, &1u64.to_le_bytes(), &[0]].concat()).unwrap();
        assert_says(review(&**world, &annexed), "bytes of envelopes");
    }
}

#[test]
fn a_column_is_carried_once_whichever_term_it_goes_into() {
    let mut world = World::banks();
    world.land(&world.close(key(0), None, Some(&[])));
    let overtaken = due(&world, 0);
    world.land(&world.close(key(0), None, Some(&[])));
    assert_refused!(world.refuse(&overtaken), Error::Superseded);
    assert_eq!(standing(&*world, &overtaken).unwrap(), Standing::Lapsed);

    let [carry, twin] = [(); 2].map(|()| verify(&*world, &due(&world, 0)).unwrap());
    assert!(carry.footprint().conflicts_with(&twin.footprint()));
    let height = world.land(carry.entry());
    assert_eq!(world.land(twin.entry()), height);

    // In the next term the same column would go under a new id, with a true proof.
    world.land(&world.close(key(0), None, Some(&[])));
    let again =
        forged_carry(&world, &world, Carry { account: ALDER, lane: Lane(0), from: 0, into: 3 }, 0);
    assert!(matches!(refusal(world.refuse(&again)), Refusal::NothingToCarry(_)));
    for (lane, from) in [(1, 2), (0, 1), (0, 3)] {
        let terms = kit::encode(&Carry { account: ALDER, lane: Lane(lane), from, into: 3 });
        let unfrozen = repacked(&again, |it, _| *it = terms);
        assert!(matches!(refusal(world.refuse(&unfrozen)), Refusal::NothingToCarry(_)));
    }
    assert_eq!((world.carry(key(0)), world.holdings(USD)), (1, vec![1_000, 0, 0]));
}

/// A carry of the first column that `source` froze, for the key with this index and no auditor.
fn forged_carry(world: &World, source: &World, carry: Carry, owner: u32) -> Entry {
    let (records, lineage) = (Records::at(&**source, source.height()), lineage(source, ALDER));
    let first = lineage.key_terms().next().unwrap();
    let (head, cell) = frozen_column(&records, ALDER, first, carry.lane).unwrap();
    let statement = pqtadl_zkp_row::Carry {
        old_key: key(0).public(),
        frozen: pqtadl_zkp_row::Column { head: &head, cell: &cell },
        owner: key(owner).public(),
        auditors: &[],
    };
    let ledger = world.head().unwrap().ledger;
    let packet = PacketDraft::new(ledger, PacketKind::Carry, &kit::encode(&carry));
    let (context, entropy) = (transcript::carry(packet.id()), key(0).entropy(&mut rng()));
    let (ciphertext, proof) = CarryProof::prove(&context, statement, key(0), &entropy).unwrap();
    packet.finish(&[Some((&ciphertext.to_wire(), proof.as_bytes()))], &[]).unwrap()
}

#[test]
fn a_carry_of_a_richer_column_or_to_the_old_key_fails() {
    let (mut world, mut richer) = (World::banks(), World::banks());
    world.pay(leg(ALDER, BIRCH, USD, 1_000));
    let close = world.close(key(0), Some(SPARE), None);
    world.land(&close);
    richer.land(&close);
    let carry = Carry { account: ALDER, lane: Lane(0), from: 0, into: 1 };
    for entry in
        [forged_carry(&world, &richer, carry, SPARE), forged_carry(&world, &world, carry, 0)]
    {
        assert_refused!(world.refuse(&entry), Error::Proof { proof: ProofKind::Carry, .. });
    }

    // Nor does a verdict from the richer fork serve.
    let verified = verify(&*richer, &forged_carry(&richer, &richer, carry, SPARE)).unwrap();
    assert_refused!(verified.recheck(&*world), Error::Superseded);
    assert_refused!(verified.effects(&*world), Error::Superseded);
    world.land(&forged_carry(&world, &world, carry, SPARE));
}

#[test]
fn a_close_that_was_verified_on_one_fork_does_not_count_under_another_owner() {
    let (mut world, mut fork) = (World::banks(), World::banks());
    world.land(&world.close(key(0), Some(SPARE), None));
    fork.land(&fork.close(key(0), None, Some(&[])));
    let verified = verify(&*fork, &fork.close(key(0), Some(3), None)).unwrap();
    assert_refused!(verified.recheck(&*world), Error::Superseded);
    assert_refused!(verified.effects(&*world), Error::Superseded);
}

#[test]
fn a_close_does_not_let_a_column_be_spent_and_carried_too() {
    let mut world = World::banks();
    let before = world.height();
    world.land(&world.close(key(0), None, Some(&[])));
    world.carry(key(0));
    world.pay(leg(ALDER, BIRCH, USD, 1_000));
    let again =
        Loose::new(&world, &[leg(ALDER, CEDAR, USD, 1_000)]).filled(&world, &[(before, false)]);
    assert_eq!(refusal(world.refuse(&again.entry())), Refusal::MembersChanged(0));
}

/// Lands a payment, and has Alder's column count as if it had summed so many cells.
fn land_with_count(world: &mut World, entry: &Entry, count: u32) {
    let mut effects = verify(&**world, entry).unwrap().effects(&**world).unwrap();
    let tally = effects.records.iter_mut().find(|(name, _)| name.as_str() == "tally/0/0").unwrap();
    tally.1[12..16].copy_from_slice(&count.to_le_bytes());
    world.0.append(entry, effects);
    assert_eq!(
        RowColumn::count(&Records::at(&**world, world.height()), ALDER, Lane(0)).unwrap(),
        count
    );
}

#[test]
fn the_ledger_closes_a_term_once_a_column_reaches_its_budget_or_passes_it() {
    let terms = |world: &World| [ALDER, BIRCH].map(|id| lineage(world, id).present.member.term);
    for rows in [1, 3] {
        let mut world = World::banks();
        let entry = world.draft(&[leg(ALDER, CEDAR, USD, 10)]);
        land_with_count(&mut world, &entry, COLUMN_BUDGET - 2);
        world.pay(leg(CEDAR, ALDER, USD, 1));
        assert_eq!(terms(&world), [0, 0]);

        let in_flight = world.draft(&[leg(ALDER, CEDAR, USD, 1)]);
        world.land(&world.draft(&vec![leg(BIRCH, ALDER, BOND, 2); rows]));
        assert_eq!(terms(&world), [1, 0]);
        assert_eq!(refusal(world.refuse(&in_flight)), Refusal::MembersChanged(0));
        assert_eq!(world.carry(key(0)), 1);
        world.land(&world.draft(&[leg(ALDER, CEDAR, USD, 991), leg(ALDER, CEDAR, BOND, 2)]));
        assert_eq!(world.holdings(USD), [0, 0, 1_000]);
        assert_eq!(world.holdings(BOND)[0], 2 * rows as u64 - 2);
    }
}

#[test]
fn a_carry_that_fills_a_column_closes_its_term_too() {
    let mut world = World::banks();
    world.land(&world.close(key(0), None, Some(&[])));
    let entry = world.draft(&[leg(BIRCH, ALDER, BOND, 4)]);
    land_with_count(&mut world, &entry, COLUMN_BUDGET - 1);
    assert_eq!(world.carry(key(0)), 1);
    assert_eq!(lineage(&world, ALDER).present.member.term, 2);
    assert_eq!(world.carry(key(0)), 1);
    assert_eq!([world.holdings(USD), world.holdings(BOND)], [[1_000, 0, 0], [4, 46, 0]]);
}

#[test]
fn a_signed_close_outlasts_a_checkpoint_and_says_so_until_another_close_ends_it() {
    let mut world = World::banks();
    let file = signed(&world, &terms(BIRCH, 0, Some(SPARE), None), [BIRCH.0, OPERATOR]);
    let unsigned = repacked(&file, |_, parts| parts[1] = None);
    let warnings = [Warning::CloseNeverLapses { new_key: true }];
    assert_eq!(world.approve(key(OPERATOR), &unsigned).unwrap().warnings, warnings);
    assert_eq!(outline(&*world, &file).unwrap().warnings, warnings);

    let withdrawal = ROW.wallet().checkpoint(world.holder(key(1)), 0, &mut rng());
    world.land(&withdrawal.unwrap().unwrap());
    assert_eq!(standing(&*world, &file).unwrap(), Standing::Live);
    let other = world.close(key(1), None, Some(&[AUDITOR]));
    let warnings = [Warning::CloseNeverLapses { new_key: false }];
    assert_eq!(outline(&*world, &other).unwrap().warnings, warnings);
    world.land(&other);
    assert_eq!(standing(&*world, &file).unwrap(), Standing::Lapsed);
}
