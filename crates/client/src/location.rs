//! Where a ledger is: in a folder, or behind a node's URL.

use std::ffi::OsString;
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use pqtadl_store::Store;

use crate::remote::{self, Access};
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

    pub(crate) fn connect(&self, access: &Access) -> Result<Box<dyn Connection>, Error> {
        match self {
            Self::Folder(_) => Ok(Box::new(Store::open(self.folder()?)?)),
            Self::Url(url) => Ok(Box::new(access.connect(url).map_err(pqtadl_store::Error::from)?)),
        }
    }

    /// The folder, for work that makes a new ledger.
    pub(crate) fn folder(&self) -> Result<&Path, Error> {
        match self {
            Self::Folder(folder) => match folder.to_str().and_then(|it| Some((it, url_meant(it)?)))
            {
                Some((given, url)) if !folder.exists() => {
                    let slip = remote::Error::NoScheme { given: given.into(), url };
                    Err(pqtadl_store::Error::from(slip).into())
                }
                _ => Ok(folder),
            },
            Self::Url(_) => Err(Error::NeedsFolder),
        }
    }
}

/// The URL that `text` was meant for, if it is an address whose scheme is missing or mistyped.
fn url_meant(text: &str) -> Option<String> {
    let text = text.trim();
    let scheme = ["https", "http"].into_iter().find_map(|scheme| {
        let (start, rest) = text.split_at_checked(scheme.len())?;
        let has_it = start.eq_ignore_ascii_case(scheme) && rest.starts_with([':', '/']);
        has_it.then_some((scheme, rest))
    });
    let address = scheme.map_or(text, |(_, rest)| rest).trim_start_matches([':', '/']);
    if let Some((scheme, rest)) = scheme
        && (rest.starts_with(":/") || rest.starts_with("//"))
    {
        return Some(format!("{scheme}://{address}"));
    }
    let authority = text.strip_prefix("//").unwrap_or(text).split('/').next()?;
    let (host, port) = authority.rsplit_once(':')?;
    let ip = host.trim_matches(['[', ']']).parse::<IpAddr>();
    let is_name = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte));
    let is_local =
        host.eq_ignore_ascii_case("localhost") || ip.as_ref().is_ok_and(IpAddr::is_loopback);
    let scheme = if is_local { "http" } else { "https" };
    let is_host = ip.is_ok() || is_local || (is_name && host.trim_matches('.').contains('.'));
    (is_host && port.parse::<u16>().is_ok()).then(|| format!("{scheme}://{address}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_without_its_scheme_is_neither_opened_nor_made_as_a_folder() {
        for (given, url) in [
            ("127.0.0.1:29330", "http://127.0.0.1:29330"),
            ("localhost:7400/", "http://localhost:7400/"),
            ("[::1]:7400", "http://[::1]:7400"),
            ("//127.0.0.1:7400", "http://127.0.0.1:7400"),
            ("node.alder.example:7400/ledger", "https://node.alder.example:7400/ledger"),
            ("http:/127.0.0.1:7400", "http://127.0.0.1:7400"),
            ("HTTPS//node.alder.example", "https://node.alder.example"),
            (" http://127.0.0.1:7400", "http://127.0.0.1:7400"),
        ] {
            let location = Location::new(given);
            for refusal in [
                location.connect(&Access::from_env()).err().unwrap(),
                location.folder().unwrap_err(),
            ] {
                assert!(refusal.to_string().contains(&format!("--ledger {url},")), "{refusal}");
            }
        }
        for folder in ["ledger", "./127.0.0.1:7400", "http/ledger", "day:12", "a.b/c:1", "C:\\x"] {
            assert_eq!(Location::new(folder).folder().unwrap(), Path::new(folder));
        }
    }
}
