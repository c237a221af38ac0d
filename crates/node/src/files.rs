//! The small files in a node's folder.

use std::{fs, io::ErrorKind, path::Path};

use pqtadl_files::{self as files, Draft, Existing};
use zeroize::Zeroizing;

use crate::error::Error;

/// Room for the settings of the largest network.
const SMALL_FILE_BYTES: u64 = 1 << 20;

const TOKEN_PREFIX: &[u8] = b"pqtadl1_";

/// Who may read a new file.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    Public,
    Private,
}

/// Writes a new file durably. Never overwrites.
pub(crate) fn create(path: &Path, bytes: &[u8], access: Access) -> Result<(), Error> {
    let draft = match access {
        Access::Public => Draft::new(path, Existing::Keep),
        Access::Private => Draft::private(path),
    };
    Ok(draft?.finish_with(bytes)?)
}

/// Writes a new token of 256 random bits, as one line that only its owner can read.
pub(crate) fn create_token(path: &Path) -> Result<(), Error> {
    let mut line = Zeroizing::new([b'\n'; TOKEN_PREFIX.len() + 65]);
    line[..TOKEN_PREFIX.len()].copy_from_slice(TOKEN_PREFIX);
    base16ct::lower::encode(&*random_secret()?, &mut line[TOKEN_PREFIX.len()..])
        .expect("the line has room");
    create(path, &*line, Access::Private)
}

/// Reads a key, a token, a certificate or the settings. An editor may have put a byte-order mark
/// first, or saved it as UTF-16.
pub(crate) fn read_small(path: &Path) -> Result<Zeroizing<Vec<u8>>, Error> {
    let bytes = Zeroizing::new(files::read(path, SMALL_FILE_BYTES)?);
    let wide = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = text.as_chunks().0.iter().copied().map(unit);
        // With room for the worst case, no copy of a secret is left behind by growing.
        let mut narrow = String::with_capacity(2 * text.len());
        narrow
            .extend(char::decode_utf16(units).map(|it| it.unwrap_or(char::REPLACEMENT_CHARACTER)));
        narrow.into_bytes()
    };
    Ok(Zeroizing::new(match &bytes[..] {
        [0xff, 0xfe, text @ ..] => wide(text, u16::from_le_bytes),
        [0xfe, 0xff, text @ ..] => wide(text, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, text @ ..] | text => text.to_vec(),
    }))
}

/// Removes a folder with all that it holds, if it is there.
pub(crate) fn remove_folder(path: &Path) -> Result<(), Error> {
    match fs::remove_dir_all(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.map_err(Error::at(path)),
    }
}

/// Draws the 256 bits behind a key or a token.
pub(crate) fn random_secret() -> Result<Zeroizing<[u8; 32]>, Error> {
    let mut secret = Zeroizing::new([0; 32]);
    getrandom::fill(&mut *secret).map_err(Error::Entropy)?;
    Ok(secret)
}
