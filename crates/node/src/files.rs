//! The small files in a node's folder.

use std::path::Path;

use pqtadl_client::files::{self, Draft, Existing};
use zeroize::Zeroizing;

use crate::error::Error;

/// Room for the settings of the largest network.
const SMALL_FILE_BYTES: u64 = 1 << 20;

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

/// Reads a key, a token, a certificate or the settings.
pub(crate) fn read_small(path: &Path) -> Result<Zeroizing<Vec<u8>>, Error> {
    Ok(Zeroizing::new(files::read(path, SMALL_FILE_BYTES)?))
}

/// Draws the 256 bits behind a key or a token.
pub(crate) fn random_secret() -> Result<Zeroizing<[u8; 32]>, Error> {
    let mut secret = Zeroizing::new([0; 32]);
    getrandom::fill(&mut *secret).map_err(Error::Entropy)?;
    Ok(secret)
}
