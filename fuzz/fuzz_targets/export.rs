//! The export stream, up to the point where its entries would be verified.
#![no_main]

use pqtadl_fuzz::*;
use pqtadl_store::ExportReader;

fn stream(ledger: [u8; 32], state: [u8; 32], entries: &[Vec<u8>]) -> Vec<u8> {
    let height = (entries.len() as u64).to_le_bytes();
    let mut stream = [&b"PQTADLEX\x01\0"[..], &height, &ledger, &state].concat();
    for entry in entries {
        stream.extend([&(entry.len() as u32).to_le_bytes(), &entry[..]].concat());
    }
    stream
}

fn seeds() -> [Vec<u8>; 3] {
    let record = LEDGER.entries();
    let hollow = |place: usize| whole_and_hollow(record[place].as_bytes())[1].clone();
    [vec![hollow(0), hollow(2)], vec![hollow(3)], vec![hollow(3), hollow(6)]]
        .map(|entries| stream(record[0].id().0, [0; 32], &entries))
        .map(|seed| ExportReader::new(&seed[..]).unwrap().all(|it| it.is_ok()).then_some(seed))
        .map(Option::unwrap)
}

libfuzzer_sys::fuzz_target!(init: sow("export", seeds()), |bytes: &[u8]| {
    let Some(reader) = accepted(ExportReader::new(bytes)) else { return };
    let (ledger, state) = (reader.ledger(), reader.state());
    let entries = reader.map(|entry| entry.map(|entry| entry.as_bytes().to_vec()));
    if let Some(entries) = accepted(entries.collect::<Result<Vec<_>, _>>()) {
        assert!(stream(ledger.0, state.0, &entries) == bytes);
    }
});
