//! The readers of entries, proposals, keys and claims' proofs, on damaged input.

use std::sync::LazyLock;

use proptest::{prelude::*, sample::Index};

use super::{prelude::*, seeded};
use crate::{codec::Bytes, limits::MAX_ENTRY_BYTES, membership::wire::AssetBody};

/// One of each kind of file, and the ledger that would accept them.
struct Samples {
    ledger: Ledger,
    /// An account, an asset, a transaction, a proposal and a checkpoint.
    entries: [Entry; 5],
    attestation: Attestation,
}

static SAMPLES: LazyLock<Samples> = LazyLock::new(|| {
    let (ledger, rng) = (banks(COMPACT), &mut rng());
    let (alder, decimals) = (ledger.wallet(ALDER), Decimals::new(2).unwrap());
    let entries = [
        operator().add_account(&ledger, name("Elm"), &proven(3), &[], rng).unwrap(),
        operator().add_asset(&ledger, name("EUR"), decimals, ALDER, rng).unwrap(),
        alder.redeem(&ledger, USD, Amount(1), &alone(), rng).unwrap().entry,
        ledger.draft(&[leg(ALDER, BIRCH, USD, 1), leg(BIRCH, ALDER, BOND, 1)]),
        ledger.auditor_change(BIRCH, &[]),
    ];
    let claim = Claim::parse(&ledger, "USD >= 1").unwrap();
    let attestation = alder.prove_claim(&ledger, &claim, "nonce", 8, rng).unwrap();
    Samples { ledger, entries, attestation }
});

type Reader = fn(Vec<u8>) -> Result<(), Error>;

fn files() -> Vec<(Vec<u8>, Reader)> {
    let read_entry: Reader = |bytes| Entry::from_bytes(bytes).map(drop);
    let entries = SAMPLES.entries.iter().chain(&SAMPLES.ledger.entries()[..1]);
    let mut files: Vec<_> = entries.map(|entry| (entry.as_bytes().to_vec(), read_entry)).collect();
    files.push((proven(0).to_bytes(), |bytes| ProvenKey::from_bytes(&bytes).map(drop)));
    files.push((SAMPLES.attestation.as_bytes().to_vec(), |bytes| {
        Attestation::from_bytes(bytes).map(drop)
    }));
    files
}

#[test]
fn the_frame_is_checked_first() {
    for (bytes, read) in files() {
        let with = |at: usize| {
            let mut bytes = bytes.clone();
            bytes[at] += 1;
            read(bytes)
        };
        assert!(read(bytes.clone()).is_ok());
        assert_refused!(with(7), Error::Format(FormatError::Magic { .. }));
        assert_refused!(with(8), Error::Format(FormatError::Version { expected: 1, found: 2 }));
        assert_refused!(with(10), Error::Format(FormatError::Suite { found: 2 }));
        assert_refused!(read([&bytes[..], &[0]].concat()), Error::Format(FormatError::Trailing(1)));
        let mut huge = vec![0; MAX_ENTRY_BYTES + 1];
        huge[..12].copy_from_slice(&bytes[..12]);
        assert_refused!(read(huge), Error::Format(FormatError::TooLarge { .. }));
    }
}

#[test]
fn every_truncation_is_refused() {
    // Decoding borrows, so even the longest sample can be cut at every byte.
    for entry in &SAMPLES.entries[1..] {
        let bytes = entry.as_bytes();
        assert!((0..bytes.len()).all(|length| Decoded::decode(&bytes[..length]).is_err()));
    }
    for (bytes, read) in files() {
        for length in (8..200).chain((1..50).map(|i| bytes.len() * i / 50)).chain([bytes.len() - 1])
        {
            assert_refused!(read(bytes[..length].to_vec()), Error::Format(FormatError::Truncated));
        }
    }
}

#[test]
fn a_huge_length_anywhere_gives_an_error_and_takes_no_memory() {
    let bytes = SAMPLES.entries[2].as_bytes();
    // The lengths of the accounts, lanes, versions, supply changes, commitments and first com.
    for at in [56, 68, 80, 96, 124, 132] {
        for length in [u64::MAX, 1 << 40, 1 << 25] {
            let mut bytes = bytes.to_vec();
            bytes[at..at + 8].copy_from_slice(&length.to_le_bytes());
            assert_refused!(Entry::from_bytes(bytes), Error::Format(_));
        }
    }
}

#[test]
fn a_name_or_decimals_in_another_form_is_refused() {
    let entry = &SAMPLES.entries[1];
    // The name "EUR" stands at 64, and the decimals after it.
    for (at, byte) in [(64, b' '), (65, b'\n'), (66, 0xff), (67, 19)] {
        let mut bytes = entry.as_bytes().to_vec();
        bytes[at] = byte;
        assert_refused!(Entry::from_bytes(bytes), Error::Format(FormatError::Malformed(_)));
    }
}

#[test]
fn moving_a_byte_between_adjacent_fields_changes_the_id() {
    let entry = &SAMPLES.entries[3];
    let id = |first: &'static [u8], second: &'static [u8]| {
        altered(entry, |body, _| body.commitments.0 = vec![Bytes(first), Bytes(second)])
            .unwrap()
            .id()
    };
    assert_ne!(id(b"ab", b"c"), id(b"a", b"bc"));
}

/// These are written out by hand from the description of the formats.
#[test]
fn the_layout_and_the_hashes_are_as_documented() {
    let (ledger, decimals) = (EntryId([9; 32]), Decimals::new(2).unwrap());
    let body = AssetBody { ledger, counter: 5, name: name("EUR"), decimals, issuer: CEDAR };
    let entry = Unproved::new(&Body::Asset(body)).with(&Bytes(b"sig")).unwrap();
    let body = [
        &b"PQTADLen\x01\0\x01\0\x02\0\0\0"[..],
        &[9; 32],
        b"\x05\0\0\0\0\0\0\0",
        b"\x03\0\0\0\0\0\0\0EUR\x02\x02\0\0\0",
    ]
    .concat();
    assert_eq!(entry.as_bytes(), [&body[..], b"\x03\0\0\0\0\0\0\0sig"].concat());
    assert_eq!(entry.id().0, blake3::derive_key("pqtadl ledger 1 id", &body));

    let mut transcript = pqtadl_zkp_etl::Transcript::new("pqtadl ledger 1");
    transcript.absorb("suite", &[1, 0]);
    transcript.absorb("id", &entry.id().0);
    transcript.absorb("cell", &[2, 0, 0, 0, 1, 0, 0, 0]);
    let context = context::Context::new(entry.id());
    assert_eq!(context.cell(column(CEDAR, 1)).challenge("test"), transcript.challenge("test"));

    let (before, mut after) = (SAMPLES.ledger.head().unwrap(), SAMPLES.ledger.clone());
    after.submit(&SAMPLES.entries[2]).unwrap();
    let Column { head, sum } = after.column(column(ALDER, 0)).unwrap().unwrap();
    let bytes = [&[0; 8][..], &2u64.to_le_bytes(), &2u32.to_le_bytes(), &sum.to_bytes()].concat();
    assert_eq!(head.digest.0, blake3::derive_key("pqtadl ledger 1 column", &bytes));
    let step =
        [&before.state.0[..], &SAMPLES.entries[2].id().0, &1u64.to_le_bytes(), &head.digest.0]
            .concat();
    assert_eq!(after.head().unwrap().state.0, blake3::derive_key("pqtadl ledger 1 state", &step));
}

/// Changes one byte. Half of the time it is among the first 160, where the structure is.
fn damage() -> impl Strategy<Value = (bool, Index, u8)> {
    (any::<bool>(), any::<Index>(), 1..=255u8)
}

fn damaged(bytes: &[u8], (early, index, mask): (bool, Index, u8)) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let at = index.index(if early { 160 } else { bytes.len() });
    bytes[at] ^= mask;
    bytes
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_damaged_entry_or_proposal_is_refused(kind in 0..5usize, damage in damage()) {
        let bytes = damaged(SAMPLES.entries[kind].as_bytes(), damage);
        if let Ok(entry) = Entry::from_bytes(bytes.clone()) {
            prop_assert!(encode(entry.decoded()).unwrap().as_bytes() == bytes);
            prop_assert!(review(&SAMPLES.ledger, &entry).is_err());
        }
    }

    #[test]
    fn a_damaged_key_is_refused(damage in damage()) {
        prop_assert!(ProvenKey::from_bytes(&damaged(&proven(0).to_bytes(), damage)).is_err());
    }

    #[test]
    fn a_damaged_proof_of_a_claim_is_refused(damage in damage()) {
        let bytes = damaged(SAMPLES.attestation.as_bytes(), damage);
        if let Ok(attestation) = Attestation::from_bytes(bytes.clone()) {
            let (body, _, proofs) = attestation.decode().unwrap();
            prop_assert!(codec::ATTESTATION.encode(&(body, proofs)) == bytes);
            prop_assert!(attestation.check(&SAMPLES.ledger, "nonce", 0).is_err());
        }
    }

    #[test]
    fn noise_behind_a_good_frame_is_refused(
        tag in 0..6u32,
        noise in prop::collection::vec(prop_oneof![4 => Just(0u8), 1 => 0..4u8, 1 => any::<u8>()], 0..60),
    ) {
        let file = |frame: &[u8]| [&frame[..12], &tag.to_le_bytes(), &[0; 40], &noise].concat();
        let entry = Entry::from_bytes(file(SAMPLES.entries[0].as_bytes()));
        prop_assert!(entry.and_then(|entry| check(&SAMPLES.ledger, &entry)).is_err());
        let attestation = Attestation::from_bytes(file(SAMPLES.attestation.as_bytes()));
        prop_assert!(attestation.and_then(|it| it.check(&SAMPLES.ledger, "nonce", 0)).is_err());
    }
}
