//! The genesis, and the operator's accounts and assets.

use super::prelude::*;
use crate::{
    membership::wire::{AccountBody, AssetBody},
    model::key::KeyPart,
};

/// The next account, as the operator would write it.
fn account<'a>(ledger: &Ledger, owner: KeyPart<'a>, auditors: &[KeyPart<'a>]) -> AccountBody<'a> {
    let head = ledger.head().unwrap();
    let auditors = auditors.iter().copied().collect();
    AccountBody {
        ledger: head.ledger,
        counter: head.membership(),
        name: name("Elm"),
        owner,
        auditors,
    }
}

fn asset(ledger: &Ledger) -> AssetBody {
    let (head, decimals) = (ledger.head().unwrap(), Decimals::new(2).unwrap());
    AssetBody {
        ledger: head.ledger,
        counter: head.membership(),
        name: name("EUR"),
        decimals,
        issuer: CEDAR,
    }
}

#[test]
fn each_genesis_founds_a_ledger_of_its_own() {
    let rng = &mut rng();
    let [first, second] = [(); 2].map(|()| operator().genesis(PER_ASSET, rng).unwrap());
    assert_ne!(first.id(), second.id());
    let mut ledger = Ledger::new(PER_ASSET, &first).unwrap();
    assert_eq!((ledger.head().unwrap().ledger, ledger.height()), (first.id(), 1));
    assert_refused!(ledger.submit(&second), Error::WrongLedger { .. });
}

#[test]
fn a_ledger_starts_with_a_sound_genesis_of_its_own_scheme() {
    let ledger = banks(COMPACT);
    let genesis = &ledger.entries()[0];
    assert_refused!(verify_genesis(PER_ASSET, genesis), Error::UnknownScheme(_));
    assert_refused!(verify_genesis(COMPACT, &ledger.entries()[1]), Error::MisplacedGenesis);

    let (Decoded::Genesis(mut body), other) = (genesis.decoded(), proven(0)) else {
        unreachable!()
    };
    body.operator.proof = other.part().proof;
    let forged = encode(Decoded::Genesis(body)).unwrap();
    assert_refused!(verify_genesis(COMPACT, &forged), Error::Proof { proof: ProofKind::Key, .. });
}

#[test]
fn only_the_operator_admits() {
    let (ledger, owner) = (banks(COMPACT), proven(3));
    for body in [Body::Account(account(&ledger, owner.part(), &[])), Body::Asset(asset(&ledger))] {
        assert!(verify(&ledger, &signed(&body, OPERATOR)).is_ok());
        let forged = signed(&body, ALDER.0);
        assert_refused!(verify(&ledger, &forged), Error::Proof { proof: ProofKind::Operator, .. });
    }
    let entry =
        Operator::new(key(ALDER.0)).add_account(&ledger, name("Elm"), &owner, &[], &mut rng());
    assert_refused!(entry, Error::NotTheOperator);
}

#[test]
fn the_operators_signature_covers_the_whole_entry() {
    let ledger = banks(COMPACT);
    let entry = signed(&Body::Asset(asset(&ledger)), OPERATOR);
    let Decoded::Asset(body, signature) = entry.decoded() else { unreachable!() };
    let moved = encode(Decoded::Asset(AssetBody { issuer: ALDER, ..body }, signature)).unwrap();
    assert_refused!(verify(&ledger, &moved), Error::Proof { proof: ProofKind::Operator, .. });
}

#[test]
fn an_entry_is_bound_to_its_ledger_and_its_turn() {
    let (mut ledger, owner) = (banks(COMPACT), proven(3));
    let entries = [Body::Account(account(&ledger, owner.part(), &[])), Body::Asset(asset(&ledger))]
        .map(|body| signed(&body, OPERATOR));
    assert!(conflict(&ledger, &entries[0], &entries[1]));
    let early = signed(&Body::Asset(AssetBody { counter: 7, ..asset(&ledger) }), OPERATOR);
    assert_eq!(standing(&ledger, &entries[0]).unwrap(), Standing::Live);
    ledger.register("GOLD", 3, ALDER);
    assert_refused!(verify(&ledger, &early), Error::Superseded);
    for entry in &entries {
        assert_refused!(verify(&banks(PER_ASSET), entry), Error::WrongLedger { .. });
        assert_refused!(verify(&ledger, entry), Error::Superseded);
        assert_eq!(standing(&ledger, entry).unwrap(), Standing::Lapsed);
    }
}

#[test]
fn names_and_owner_keys_are_unique() {
    let (ledger, fresh, taken) = (banks(COMPACT), proven(3), proven(ALDER.0));
    let verdict = |body| verify(&ledger, &signed(&body, OPERATOR));
    let same_name = AccountBody { name: name("ALDER"), ..account(&ledger, fresh.part(), &[]) };
    assert_refused!(verdict(Body::Account(same_name)), Error::AccountExists(it) if it.as_str() == "Alder");
    assert_refused!(
        verdict(Body::Account(account(&ledger, taken.part(), &[]))),
        Error::OwnerExists(_)
    );
    let same_name = AssetBody { name: name("usd"), ..asset(&ledger) };
    assert_refused!(verdict(Body::Asset(same_name)), Error::AssetExists(_));
    let no_issuer = AssetBody { issuer: AccountId(3), ..asset(&ledger) };
    assert_refused!(verdict(Body::Asset(no_issuer)), Error::UnknownAccount(AccountId(3)));

    let entry = operator().add_account(&ledger, name("birch"), &fresh, &[], &mut rng());
    assert_refused!(entry, Error::AccountExists(_));
}

#[test]
fn every_key_of_an_account_is_proved_and_given_once() {
    let (ledger, owner, auditor) = (banks(COMPACT), proven(3), proven(AUDITORS[0]));
    let (owner, auditor) = (owner.part(), auditor.part());
    let verdict = |owner, auditors: &[_]| {
        verify(&ledger, &signed(&Body::Account(account(&ledger, owner, auditors)), OPERATOR))
    };
    let unproved = verdict(KeyPart { proof: auditor.proof, ..owner }, &[]);
    assert_refused!(unproved, Error::Proof { proof: ProofKind::Key, .. });
    let unproved = verdict(owner, &[KeyPart { proof: owner.proof, ..auditor }]);
    assert_refused!(unproved, Error::Proof { proof: ProofKind::Key, .. });
    assert_refused!(verdict(owner, &[auditor, auditor]), Error::RepeatedKey);
    assert_refused!(verdict(owner, &[owner]), Error::RepeatedKey);
}

#[test]
fn five_auditors_are_refused_by_the_operator_and_by_the_reader() {
    let (ledger, owner, auditors) = (banks(COMPACT), proven(3), AUDITORS.map(proven));
    let entry = operator().add_account(&ledger, name("Elm"), &owner, &auditors, &mut rng());
    assert_refused!(entry, Error::TooManyAuditors(5));
    let body = account(&ledger, owner.part(), &auditors.each_ref().map(ProvenKey::part));
    let entry = encode(Decoded::Account(body, codec::Bytes(&[])));
    assert_refused!(entry, Error::Format(FormatError::Malformed(_)));
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    let ledger = banks(COMPACT);
    assert_eq!(find_account(&ledger, &name(" bIRCH ")).unwrap().id, BIRCH);
    let error = find_account(&ledger, &name("Brich")).unwrap_err();
    assert_eq!(error.to_string(), "there is no account named \"Brich\"; did you mean \"Birch\"?");
    assert_refused!(find_asset(&ledger, &name("UDS")), Error::NoAssetNamed { nearest: Some(it), .. } if it == name("USD"));
    assert_refused!(find_asset(&ledger, &name("JPY")), Error::NoAssetNamed { nearest: None, .. });
}
