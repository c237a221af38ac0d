//! Key files: what is written, what each mistake is called, and what the parser accepts.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::LazyLock;

use pqtadl_files::key_file::{self, Error, FormatError, Passphrase, SecretKeyFile};
use pqtadl_ledger::SecretKey;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

const SEED: [u8; 32] = [0xa7; 32];
const PHRASE: &str = "caf\u{e9} au lait";

struct Samples {
    plain: Vec<u8>,
    sealed: Vec<u8>,
    public: Vec<u8>,
}

static SAMPLES: LazyLock<Samples> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let (key, rng) = (SecretKey::from_seed(&SEED), &mut ChaCha20Rng::seed_from_u64(1));
    let plain = key_file::write(&folder.path().join("plain"), &key, None, rng).unwrap();
    let sealed = key_file::write(&folder.path().join("sealed"), &key, phrase(PHRASE).as_ref(), rng);
    let [plain, sealed, public] =
        [plain.secret_path, sealed.unwrap().secret_path, plain.public_path]
            .map(|path| fs::read(path).unwrap());
    Samples { plain, sealed, public }
});

fn phrase(text: &str) -> Option<Passphrase> {
    Some(text.to_owned().into())
}

/// Gives altered bytes a right checksum, as someone crafting a file would.
fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len().saturating_sub(32));
    let checksum = blake3::derive_key("pqtadl 1 key file checksum", &bytes);
    [&bytes[..], &checksum].concat()
}

/// What a `.pub` file of these bytes encodes back to.
fn public_key(bytes: &[u8]) -> Result<Vec<u8>, FormatError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    key_file::read_public(file.path()).map(|key| key.to_bytes()).map_err(|error| match error {
        Error::Content { problem, .. } => problem,
        other => panic!("{other}"),
    })
}

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_new_key_is_private_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let pair = key_file::generate(&folder.path().join("keys/bank.of.alder"), None).unwrap();
    assert!(pair.secret_path.ends_with("keys/bank.of.alder.key"));
    assert_eq!(mode(&pair.secret_path), 0o600);
    let key = key_file::read_secret(&pair.secret_path, || panic!("it has no passphrase")).unwrap();
    assert_eq!(key_file::read_public(&pair.public_path).unwrap().key(), key.public());

    assert_eq!(key_file::exposure(&pair.secret_path), None);
    fs::set_permissions(&pair.secret_path, fs::Permissions::from_mode(0o640)).unwrap();
    assert!(key_file::exposure(&pair.secret_path).unwrap().to_string().contains("chmod 600"));
}

#[test]
fn neither_file_is_ever_overwritten() {
    for taken in ["alder.key", "alder.pub"] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(taken), "precious").unwrap();
        let error = key_file::generate(&folder.path().join("alder.key"), None).unwrap_err();
        assert!(matches!(error, Error::File(pqtadl_files::Error::Exists { .. })), "{error}");
        assert_eq!(fs::read(folder.path().join(taken)).unwrap(), b"precious");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn only_the_passphrase_opens_a_sealed_key() {
    assert!(!SAMPLES.sealed.windows(8).any(|window| window == &SEED[..8]));
    let file = SecretKeyFile::from_bytes(&SAMPLES.sealed).unwrap();
    assert_eq!(file.unlock(|| None).unwrap_err(), FormatError::PassphraseNeeded);
    assert_eq!(file.unlock(|| phrase("cafe au lait")).unwrap_err(), FormatError::WrongPassphrase);
    assert_eq!(file.unlock(|| phrase("cafe\u{301} au lait")).unwrap().seed(), &SEED);
}

#[test]
fn line_endings_are_no_part_of_a_passphrase() {
    let folder = tempfile::tempdir().unwrap();
    let saved_on_windows = phrase("\u{feff}open sesame\r");
    let pair = key_file::generate(&folder.path().join("alder"), saved_on_windows.as_ref()).unwrap();
    for typed in ["open sesame", "open sesame\r\n"] {
        assert!(key_file::read_secret(&pair.secret_path, || phrase(typed)).is_ok());
    }
    let made = key_file::generate(&folder.path().join("birch"), phrase("\r\n").as_ref());
    assert!(matches!(made, Err(Error::EmptyPassphrase)));
}

/// Release 1 sealed a key under whatever it was given.
#[test]
fn a_key_that_was_sealed_with_a_line_ending_still_opens() {
    use argon2::{Algorithm, Argon2, Block, Params, Version};
    use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};

    let (header, salt, nonce, mut key) = (&SAMPLES.sealed[..12], [1; 16], [2; 12], [0; 32]);
    let params = Params::new(8192, 1, 1, Some(32)).unwrap();
    let blocks = vec![Block::new(); params.block_count()];
    Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
        .hash_password_into_with_memory(b"open sesame\r", &salt, &mut key, blocks)
        .unwrap();
    let (cipher, mut seed) = (ChaCha20Poly1305::new(&key.into()), SEED);
    let tag = cipher.encrypt_inout_detached(&nonce.into(), header, (&mut seed[..]).into()).unwrap();
    let cost = [8192u32, 1, 1].map(u32::to_le_bytes);
    let bytes = [header, &[1], cost.as_flattened(), &salt, &nonce, &seed, &tag, &[0; 32]].concat();

    let file = SecretKeyFile::from_bytes(&with_checksum(bytes)).unwrap();
    for typed in ["open sesame", "open sesame\r"] {
        assert_eq!(file.unlock(|| phrase(typed)).unwrap().seed(), &SEED);
    }
}

#[test]
fn a_key_file_keeps_earlier_keys() {
    let (folder, earlier) = (tempfile::tempdir().unwrap(), [[1; 32], [2; 32]]);
    let (key, rng) =
        (SecretKey::from_seed(&SEED).with_earlier(&earlier), &mut ChaCha20Rng::seed_from_u64(1));
    for (name, passphrase) in [("plain", None), ("sealed", phrase(PHRASE))] {
        let path = key_file::write(&folder.path().join(name), &key, passphrase.as_ref(), rng)
            .unwrap()
            .secret_path;
        let (bytes, is_sealed) = (fs::read(&path).unwrap(), passphrase.is_some());
        let read = key_file::read_secret(&path, || passphrase).unwrap();
        assert_eq!((read.seed(), read.earlier_seeds()), (&SEED, &earlier[..]));
        assert_eq!((bytes[8], key_file::is_protected(&path)), (2, is_sealed));
        assert_eq!(bytes.windows(32).any(|it| it == earlier[0]), !is_sealed);
        assert!((0..bytes.len()).all(|at| SecretKeyFile::from_bytes(&bytes[..at]).is_err()));
    }
}

#[test]
fn an_empty_passphrase_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let made = key_file::generate(&folder.path().join("alder"), phrase("").as_ref());
    assert!(matches!(made, Err(Error::EmptyPassphrase)));
}

#[test]
fn each_wrong_file_has_its_own_error() {
    let as_secret = |bytes: &[u8]| SecretKeyFile::from_bytes(bytes).unwrap_err();
    let as_public = |bytes: &[u8]| public_key(bytes).unwrap_err();
    assert_eq!(as_secret(&SAMPLES.public), FormatError::PublicForSecret);
    assert_eq!(as_public(&SAMPLES.plain), FormatError::SecretForPublic);
    assert_eq!(as_secret(b"from,to,asset,amount"), FormatError::NotAKey);

    let mut newer = SAMPLES.plain.clone();
    newer[8] = 3;
    assert_eq!(as_secret(&newer), FormatError::Unsupported);

    let mut unproven = SAMPLES.public.clone();
    *unproven.last_mut().unwrap() ^= 1;
    assert_eq!(as_public(&unproven), FormatError::Unproven);
    assert_eq!(as_public(&unproven[..1000]), FormatError::Damaged);
    assert_eq!(as_public(b""), FormatError::NotAKey);
}

#[test]
fn a_crafted_cost_is_refused_before_any_work() {
    for (offset, cost) in [13, 17, 21].into_iter().flat_map(|at| [(at, 0), (at, u32::MAX)]) {
        let mut bytes = SAMPLES.sealed.clone();
        bytes[offset..offset + 4].copy_from_slice(&cost.to_le_bytes());
        let error = SecretKeyFile::from_bytes(&with_checksum(bytes)).unwrap_err();
        assert!(matches!(error, FormatError::Cost { asked, .. } if asked == cost), "{error}");
    }
}

#[test]
fn every_cut_and_every_changed_byte_of_a_secret_key_is_noticed() {
    for sample in [&SAMPLES.plain, &SAMPLES.sealed] {
        for at in 0..sample.len() {
            assert!(SecretKeyFile::from_bytes(&sample[..at]).is_err(), "cut at {at}");
            let mut changed = sample.clone();
            changed[at] ^= 0x10;
            assert!(SecretKeyFile::from_bytes(&changed).is_err(), "changed at {at}");
        }
    }
}

#[test]
fn debug_prints_no_secret() {
    let file = SecretKeyFile::from_bytes(&SAMPLES.plain).unwrap();
    assert_eq!(
        format!("{file:?} {:?}", phrase(PHRASE).unwrap()),
        "SecretKeyFile(..) Passphrase(..)"
    );
}

/// `sample` with a few bytes replaced by others.
fn spliced(sample: &[u8], at: Index, removed: usize, inserted: Vec<u8>) -> Vec<u8> {
    let (mut bytes, at) = (sample.to_vec(), at.index(sample.len()));
    bytes.splice(at..sample.len().min(at + removed), inserted);
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn accepted_bytes_encode_back_to_themselves(
        at: Index,
        removed in 0..3usize,
        inserted in prop::collection::vec(any::<u8>(), 0..3),
    ) {
        for sample in [&SAMPLES.plain, &SAMPLES.sealed] {
            let bytes = with_checksum(spliced(sample, at, removed, inserted.clone()));
            if let Ok(file) = SecretKeyFile::from_bytes(&bytes) {
                prop_assert_eq!(&*file.to_bytes(), &bytes);
            }
        }
        let bytes = spliced(&SAMPLES.public, at, removed, inserted);
        let accepted = public_key(&bytes).ok();
        prop_assert!(accepted == (bytes == SAMPLES.public).then_some(bytes));
    }
}
