//! Any bytes give a verdict, and every value has one encoding.

use pqtadl_ring::{DecodeError, Ring};
use pqtadl_zkp_core::LedgerRing;
use rand_core::Rng;

use super::*;

fn paid() -> (Table, Filled) {
    let table = Table::funded();
    let row = table.fill(&leg(1, 2, USD, 30)).unwrap();
    (table, row)
}

fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Stream::new(&[2; 32], b"").fill_bytes(&mut bytes);
    bytes
}

/// Passes only if the verifier takes these bytes, and no others that are tried. The proof has so
/// many messages of its own, and one byte in each `stride` is altered.
pub(super) fn assert_only_these_bytes_pass(
    bytes: &[u8],
    (messages, stride): (usize, usize),
    verdict: impl Fn(Vec<u8>) -> Result<(), Error>,
) {
    let expected = bytes.len();
    assert_eq!(verdict(bytes.to_vec()), Ok(()));
    for found in [0, 1, expected / 2, expected - 1, expected + 1, 100 * expected] {
        let mut bytes = bytes.to_vec();
        bytes.resize(found, 0);
        let length = Engine::Malformed(DecodeError::Length { expected, found });
        assert_eq!(verdict(bytes), Err(length.into()));
    }
    // The seed follows the messages, 8 more elements and z₃, and lies within these 64 bytes.
    let seed = (messages + 8) * Cell::BYTES + 32 * 36;
    let chosen = [seed, seed + 31, seed + 32, seed + 63, expected - 1];
    for at in (0..expected).step_by(stride).chain(chosen) {
        let mut bytes = bytes.to_vec();
        bytes[at] ^= 1 << (at % 8);
        assert!(verdict(bytes).is_err(), "byte {at}");
    }
    // The first value is given as q, which is the other form of 0.
    let mut other_form = bytes.to_vec();
    other_form[..16].copy_from_slice(&LedgerRing::MODULUS.to_le_bytes());
    assert_eq!(verdict(other_form), Err(Engine::Malformed(DecodeError::OutOfRange).into()));
    assert_eq!(verdict(vec![0; expected]), Err(Engine::ResponseCode.into()));
    assert!(verdict(random(expected)).is_err());
}

#[test]
fn a_proof_that_is_cut_padded_altered_zero_or_random_fails() {
    // Every field but the seed has more than 1,000 bytes. The kinds share the engine's decoder.
    let kinds = [(None, 4, 997), (Some(Kind::Hold), 4, 4999), (Some(Kind::Accept), 2, 4999)];
    for (kind, messages, stride) in kinds {
        let table = Table { kind, ..Table::funded() };
        let row = table.fill(&leg(1, 2, USD, 30)).unwrap();
        assert_only_these_bytes_pass(row.proof.as_bytes(), (messages, stride), |bytes| {
            table.verify(&Filled { proof: RowProof::from_bytes(bytes), ..row.clone() })
        });
    }
}

/// Decodes some bytes, and encodes the value again.
type RoundTrip = fn(&[u8]) -> Result<Vec<u8>, Error>;

/// Each decoder, its length, and whether its first field is a residue.
const DECODERS: [(RoundTrip, usize, bool); 6] = [
    (|b| Head::from_bytes(b).map(|head| head.to_bytes()), Head::BYTES, true),
    (|b| Cell::from_bytes(b).map(|cell| cell.to_bytes()), Cell::BYTES, true),
    (|b| Cell::from_wire(b).map(|cell| cell.to_wire()), Cell::WIRE_BYTES, false),
    (|b| Ciphertext::from_wire(3, b).map(|all| all.to_wire()), Ciphertext::wire_len(3), true),
    (|b| Capsule::from_bytes(b).map(|capsule| capsule.to_bytes()), Capsule::BYTES, true),
    (|b| Seal::from_bytes(b).map(|seal| seal.to_bytes().into()), Seal::BYTES, true),
];

#[test]
fn bytes_that_decode_encode_back_to_themselves() {
    for (round_trip, len, _) in DECODERS {
        for bytes in [random(len), vec![0; len]] {
            assert_eq!(round_trip(&bytes), Ok(bytes));
        }
    }
    let ones = vec![0xff; Cell::WIRE_BYTES];
    assert_eq!(Cell::from_wire(&ones).unwrap().to_wire(), ones);
    let bytes = random(Nullifier::BYTES).try_into().unwrap();
    assert_eq!(Nullifier::from_bytes(bytes).to_bytes(), bytes);
}

#[test]
fn any_other_length_and_a_residue_of_q_are_refused() {
    for (round_trip, expected, has_residues) in DECODERS {
        for found in [0, 1, expected - 1, expected + 1, 2 * expected] {
            let length = DecodeError::Length { expected, found };
            assert_eq!(round_trip(&vec![0; found]), Err(length.into()));
        }
        let mut bytes = vec![0; expected];
        bytes[..16].copy_from_slice(&LedgerRing::MODULUS.to_le_bytes());
        assert_eq!(
            round_trip(&bytes).err(),
            has_residues.then_some(DecodeError::OutOfRange.into())
        );
    }
    for readers in [0, MAX_READERS + 1, usize::MAX] {
        assert_eq!(miscounted(Ciphertext::from_wire(readers, &[])), Some("readers"));
    }
}

#[test]
fn the_wire_form_loses_nothing_of_a_ciphertext() {
    let ciphertext = paid().1.ciphertext;
    assert_eq!(Ciphertext::from_wire(4, &ciphertext.to_wire()), Ok(ciphertext));
}

#[test]
fn rounding_moves_a_coefficient_by_at_most_half_a_step_even_next_to_q() {
    let half = 1 << 17;
    for value in [0, half - 1, half, -1, -half, 18_687 - half, 18_686 - half, -2 * half] {
        let exact = word(0usize, value);
        let rounded = Cell::rounded(&exact);
        assert!(rounded.is_rounded_vartime());
        assert!((rounded.0 - &exact).get(0).centred().abs() <= half, "{value}");
    }
}

#[test]
fn no_secret_is_shown() {
    let (table, pay) = (Table::funded(), leg(1, 2, USD, 30));
    let (ciphertext, _, opening) = table.with(&Seal::of(&pay), |setting, view| {
        encrypt(&context(), setting, view[1], &pay, key(1), &entropy()).unwrap()
    });
    let words = open(key(2), Role::Owner, &ciphertext.head, &ciphertext.cells[2]);
    let shown =
        std::format!("{opening:?} {words:?} {:?} {:?}", pay.key, words.record_vartime().unwrap());
    assert_eq!(shown, "Opening(..) Words(..) LegKey(..) Record { leg: Leg(..), twice: false }");
}
