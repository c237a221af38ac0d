//! From what was typed to what the libraries take: the ledger, the key, names, amounts and files.

use std::env;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use pqtadl_client::files::{self, Draft, Existing};
use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::remote::Access;
use pqtadl_client::{Client, ErrorKind, Location, cache_beside, journal_beside};
use pqtadl_ledger::limits::MAX_ENTRY_BYTES;
use pqtadl_ledger::{Account, Entry, Name, ProvenKey, SecretKey};

use crate::arguments::{Audited, Shared};
use crate::failure::{Failure, Result};
use crate::output::{self, Output, progress};

/// What every command is given.
pub(crate) struct Session {
    pub(crate) output: Output,
    pub(crate) ledger: PathBuf,
    key: Option<PathBuf>,
}

impl Session {
    pub(crate) fn new(Shared { ledger, key, .. }: Shared, output: Output) -> Self {
        let ledger = ledger.or_else(|| variable("PQTADL_LEDGER").map(PathBuf::from));
        let key = key.or_else(|| variable("PQTADL_KEY").map(PathBuf::from));
        Self { output, ledger: ledger.unwrap_or("./ledger".into()), key }
    }

    pub(crate) fn location(&self) -> Location {
        Location::new(&self.ledger)
    }

    pub(crate) fn client(&self) -> Result<Client> {
        let warn = |warning: &str| output::warn(warning);
        let mut client =
            Client::open_with(&self.location(), &Access::from_env().with_warning(warn))?;
        let beside_key = || self.key.as_deref().map(cache_beside);
        if let Some(folder) = variable("PQTADL_CACHE").map(PathBuf::from).or_else(beside_key) {
            client = client.with_cache(folder, warn);
        }
        Ok(client.with_progress(progress::report).with_lag_warning(output::lag::note))
    }

    pub(crate) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    pub(crate) fn key_file(&self) -> Result<&Path> {
        let missing = "this command needs a key; name its file with --key, or set PQTADL_KEY";
        self.key.as_deref().ok_or_else(|| Failure::usage(missing))
    }

    pub(crate) fn key(&self) -> Result<SecretKey> {
        let path = self.key_file()?;
        let key = key_file::read_secret(path, || {
            let ask = || output::ask_secret(&format!("Passphrase for {}: ", path.display()));
            scripted_passphrase().or_else(|| ask().map(Passphrase::from))
        })?;
        key_file::exposure(path).into_iter().for_each(output::warn);
        Ok(key)
    }

    /// The ledger is opened first, so that nobody types a passphrase in vain.
    pub(crate) fn client_and_key(&self) -> Result<(Client, SecretKey)> {
        self.key_file()?;
        Ok((self.client()?, self.key()?))
    }

    pub(crate) fn journal(&self) -> Result<PathBuf> {
        Ok(match variable("PQTADL_JOURNAL") {
            Some(folder) => folder.into(),
            None => journal_beside(self.key_file()?),
        })
    }
}

/// An environment variable. An empty one counts as unset.
pub(crate) fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub(crate) fn scripted_passphrase() -> Option<Passphrase> {
    env::var("PQTADL_PASSPHRASE").ok().map(Passphrase::from)
}

/// Puts what was typed, and what it was meant as, before the reason why it is not that.
pub(crate) fn unusable<E: Display>(what: &str, typed: &str) -> impl FnOnce(E) -> Failure {
    move |reason| {
        Failure::new(ErrorKind::BadInput, format!("cannot use {typed:?} as {what}: {reason}"))
    }
}

pub(crate) fn name(typed: &str) -> Result<Name> {
    Name::new(typed).map_err(unusable("a name", typed))
}

impl Audited {
    pub(crate) fn name(&self) -> Result<Option<Name>> {
        self.account.as_deref().map(name).transpose()
    }
}

/// The account that a key reads: the one named, or its own.
pub(crate) fn account_read_by(
    client: &Client,
    key: &SecretKey,
    audited: &Audited,
) -> Result<Account> {
    Ok(client.account_for(key, audited.name()?.as_ref())?)
}

pub(crate) fn public_keys(paths: &[PathBuf]) -> Result<Vec<ProvenKey>> {
    paths.iter().map(|path| Ok(key_file::read_public(path)?)).collect()
}

/// Reads a file of at most `limit` bytes, and names it if `parse` refuses them.
pub(crate) fn read<T, E: Into<Failure>>(
    path: &Path,
    limit: usize,
    parse: impl FnOnce(Vec<u8>) -> std::result::Result<T, E>,
) -> Result<T> {
    parse(files::read(path, limit as u64)?).map_err(|reason| reason.into().about(path.display()))
}

pub(crate) fn entry(path: &Path) -> Result<Entry> {
    read(path, MAX_ENTRY_BYTES, Entry::from_bytes)
}

/// Starts an output file. It takes the place of an empty file or of one that `is_alike`, so that a
/// command can be run again, but a slip of the hand never costs a key or a payment file.
pub(crate) fn destination(path: &Path, is_alike: impl FnOnce() -> bool) -> Result<Draft> {
    let replaceable = path.metadata().is_ok_and(|it| it.is_file() && (it.len() == 0 || is_alike()));
    Ok(Draft::new(path, if replaceable { Existing::Replace } else { Existing::Keep })?)
}

pub(crate) fn entry_destination(path: &Path) -> Result<Draft> {
    destination(path, || entry(path).is_ok())
}
