//! Where a ledger is: in a folder, or behind a node's URL.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use pqtadl_store::Store;

use crate::remote::Remote;
use crate::{Connection, Error};

/// Where a ledger is.
///
/// ```
/// use pqtadl_client::Location;
///
/// assert!(matches!(Location::new("http://127.0.0.1:7700"), Location::Url(_)));
/// assert!(matches!(Location::new("./ledger"), Location::Folder(_)));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// In a folder of this machine.
    Folder(PathBuf),
    /// At a node.
    Url(String),
}

impl Location {
    /// A URL if `text` starts with a scheme and `://`, and otherwise a folder.
    pub fn new(text: impl Into<OsString>) -> Self {
        let text = text.into();
        let is_scheme =
            |it: &str| it.len() > 1 && it.bytes().all(|byte| byte.is_ascii_alphabetic());
        match text.to_str() {
            Some(url) if url.split_once("://").is_some_and(|(it, _)| is_scheme(it)) => {
                Self::Url(url.into())
            }
            _ => Self::Folder(text.into()),
        }
    }

    pub(crate) fn connect(&self) -> Result<Box<dyn Connection>, Error> {
        match self {
            Self::Folder(folder) => Ok(Box::new(Store::open(folder)?)),
            Self::Url(url) => {
                Ok(Box::new(Remote::connect(url).map_err(pqtadl_store::Error::from)?))
            }
        }
    }

    /// The folder, for work that makes a new ledger.
    pub(crate) fn folder(&self) -> Result<&Path, Error> {
        match self {
            Self::Folder(folder) => Ok(folder),
            Self::Url(_) => Err(Error::NeedsFolder),
        }
    }
}
