//! An export is verified into an equal ledger, and a damaged one into nothing.

use std::io::{self, Read};
use std::sync::LazyLock;

use pqtadl_ledger::{Entry, View};
use pqtadl_store::{Error, ExportReader, Store, StreamFault};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::day::*;

const HEADER: usize = 82;

static EXPORT: LazyLock<Vec<u8>> = LazyLock::new(|| export(&DAY.stored(END).1));

fn export(store: &Store) -> Vec<u8> {
    let mut stream = Vec::new();
    store.snapshot().unwrap().export(&mut stream, quietly).unwrap();
    stream
}

/// The stream as the manual lays it out.
fn stream<'a>(
    height: u64,
    [ledger, state]: [[u8; 32]; 2],
    entries: impl IntoIterator<Item = &'a Entry>,
) -> Vec<u8> {
    let mut bytes = [&b"PQTADLEX\x01\x00"[..], &height.to_le_bytes(), &ledger, &state].concat();
    for entry in entries {
        bytes.extend((entry.as_bytes().len() as u32).to_le_bytes());
        bytes.extend(entry.as_bytes());
    }
    bytes
}

/// Where the length of the entry at `height` starts.
fn start_of(height: u64) -> usize {
    HEADER + (1..height).map(|it| 4 + DAY.entry(it).as_bytes().len()).sum::<usize>()
}

/// Why an import fails, having checked that it leaves nothing.
fn refusal(stream: impl Read) -> Error {
    let parent = tempfile::tempdir().unwrap();
    let error = Store::import(&parent.path().join("new/ledger"), stream, quietly).unwrap_err();
    assert_eq!(contents(parent.path()), []);
    error
}

#[test]
fn an_import_equals_its_source_in_both_schemes() {
    for day in [&*DAY, &*COMPACT_DAY] {
        let (exported, head) = (export(&day.stored(END).1), day.ledger.head().unwrap());
        assert!(exported == stream(END, [head.ledger.0, head.state.0], day.ledger.entries()));

        let (folder, mut steps) = (tempfile::tempdir().unwrap(), Vec::new());
        let copy =
            Store::import(folder.path(), &exported[..], |done, total| steps.push((done, total)))
                .unwrap();
        assert!(steps.into_iter().eq((1..=END).map(|done| (done, END))));
        assert_eq!(copy.verify(quietly).unwrap(), head);
        assert!(export(&copy) == exported);
        assert_eq!(copy.submit(&day.next_payment(BIRCH, BIRCH)).unwrap().height, END + 1);
        assert!(matches!(
            Store::import(folder.path(), &exported[..], quietly),
            Err(Error::Exists(_))
        ));
    }
}

#[test]
fn a_change_or_a_cut_names_its_entry() {
    for height in 1..=END {
        let (start, end) = (start_of(height), start_of(height + 1));
        for at in [start, start + 30, (start + end) / 2, end - 1] {
            let mut changed = EXPORT.clone();
            changed[at] ^= 1;
            for damaged in [&changed[..], &EXPORT[..at]] {
                let message = refusal(damaged).to_string();
                assert!(message.contains(&format!("at entry {height}:")), "byte {at}: {message}");
            }
        }
    }
}

#[test]
fn entries_dropped_repeated_or_reordered_are_refused() {
    let head = DAY.ledger.head().unwrap();
    for (heights, at) in
        [(&[1, 2, 3][..], 3), (&[1, 2, 2], 3), (&[1, 3, 2], 2), (&[2, 1], 1), (&[1, 1], 2)]
    {
        let bytes = stream(
            heights.len() as u64,
            [head.ledger.0, head.state.0],
            heights.iter().map(|it| DAY.entry(*it)),
        );
        assert!(
            matches!(refusal(&bytes[..]), Error::Stream { height, .. } if height == at),
            "{heights:?}"
        );
    }
    let longer = refusal(EXPORT.chain(&[0][..]));
    assert!(matches!(longer, Error::Stream { height: END, fault: StreamFault::Trailing }));
}

#[test]
fn every_byte_of_the_header_matters() {
    let genesis_only = export(&DAY.stored(1).1);
    for at in 0..HEADER {
        let mut changed = genesis_only.clone();
        changed[at] ^= 1;
        let error = refusal(&changed[..]);
        assert_eq!(matches!(error, Error::ExportFormat { .. }), (8..10).contains(&at), "{error}");
        assert!(matches!(refusal(&genesis_only[..at]), Error::NotAnExport));
    }
}

#[test]
fn a_length_past_the_limit_is_refused_before_its_bytes_are_read() {
    let mut endless = io::repeat(0xff).take(u64::MAX);
    let error = refusal(EXPORT[..HEADER].chain(&mut endless));
    assert!(matches!(error, Error::Stream { height: 1, fault: StreamFault::TooLarge(u32::MAX) }));
    assert_eq!(u64::MAX - endless.limit(), 4);
}

#[test]
fn a_full_destination_fails_the_export() {
    let (_folder, store) = DAY.stored(1);
    let exported = store.snapshot().unwrap().export(&mut [0; 1000][..], quietly);
    assert!(matches!(exported, Err(Error::Output(_))));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The edits fall near the start of an entry, where its lengths and counts are.
    #[test]
    fn a_stream_that_parses_encodes_back_to_itself(
        height in 1..=END,
        offset: Index,
        removed in 0..3usize,
        inserted in prop::collection::vec(any::<u8>(), 0..3),
    ) {
        let (mut bytes, at) = (EXPORT.clone(), start_of(height) - HEADER + offset.index(4 * HEADER));
        bytes.splice(at..at + removed, inserted);
        if let Ok(reader) = ExportReader::new(&bytes[..]) {
            let (height, hashes) = (reader.height(), [reader.ledger().0, reader.state().0]);
            if let Ok(entries) = reader.collect::<Result<Vec<_>, _>>() {
                prop_assert!(stream(height, hashes, &entries) == bytes);
            }
        }
    }
}
