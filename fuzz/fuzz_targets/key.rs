//! Public and secret key files.
#![no_main]

use std::sync::LazyLock;

use pqtadl_client::key_file::SecretKeyFile;
use pqtadl_fuzz::*;
use pqtadl_ledger::*;

static HONEST: LazyLock<Vec<u8>> =
    LazyLock::new(|| ProvenKey::new(&KEYS[0], &mut rng()).unwrap().to_bytes());

/// No mutation would find a secret key file's checksum.
fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    [bytes, &blake3::derive_key("pqtadl 1 key file checksum", bytes)].concat()
}

fn seeds() -> [Vec<u8>; 5] {
    let cost = [8192, 1, 1].map(u32::to_le_bytes);
    let plain = [&b"PQTADLSK\x01\0\x01\0\0"[..], &[7; 32]].concat();
    let sealed = [b"PQTADLSK\x01\0\x01\0\x01", cost.as_flattened(), &[7; 76]].concat();
    for file in [&plain, &sealed] {
        SecretKeyFile::from_bytes(&with_checksum(file)).unwrap();
    }
    let hollow = [&HONEST[..12], &[0; 16]].concat();
    [HONEST.clone(), KEYS[0].public().to_bytes(), hollow, plain, sealed]
}

libfuzzer_sys::fuzz_target!(init: sow("key", seeds()), |bytes: &[u8]| {
    if let Some(key) = accepted(ProvenKey::from_bytes(bytes)) {
        assert!(key.to_bytes() == bytes && *HONEST == bytes);
    }
    if let Some(key) = accepted(PublicKey::from_bytes(bytes)) {
        assert!(key.to_bytes() == bytes);
    }
    for bytes in [bytes, &with_checksum(bytes)] {
        if let Some(file) = accepted(SecretKeyFile::from_bytes(bytes)) {
            assert!(*file.to_bytes() == bytes);
        }
    }
});
