//! How a wallet reaches a node: with which token, how patiently, and over what kind of TLS.

use std::ffi::OsString;
use std::path::{self, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use std::{env, fmt};

use zeroize::Zeroizing;

use super::error::Error;

/// Is told a sentence for the user.
pub(super) type Warn = Arc<dyn Fn(&str) + Send + Sync>;

/// How to deal with a node.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// How long to go on trying while the node is busy or silent, or an entry is not final. 30 s by
    /// default. With zero, each request is made once, and waits up to 30 s for its answer.
    pub patience: Duration,
    /// A PEM file of the only certificate authorities to trust. By default, the system's.
    pub authorities: Option<PathBuf>,
    /// Whether to refuse, before the token is sent, TLS whose key exchange has no ML-KEM.
    pub post_quantum_only: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { patience: Duration::from_secs(30), authorities: None, post_quantum_only: false }
    }
}

/// A token and the settings that go with it, as they were at one moment. Whoever keeps this
/// connects in the same way each time, whatever the environment has become.
#[derive(Clone)]
pub struct Access {
    pub(super) token: Zeroizing<String>,
    timeout: Option<OsString>,
    authorities: Option<PathBuf>,
    key_exchange: Option<OsString>,
    pub(super) warn: Option<Warn>,
}

impl Access {
    /// Reads the token in `PQTADL_TOKEN`, the patience in `PQTADL_TIMEOUT` (seconds), the authorities'
    /// file in `PQTADL_CA_FILE`, and `any` or `post-quantum` in `PQTADL_KEY_EXCHANGE`. They are checked
    /// only when a node is reached.
    pub fn from_env() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        Self {
            token: Zeroizing::new(env::var("PQTADL_TOKEN").unwrap_or_default()),
            timeout: variable("PQTADL_TIMEOUT"),
            authorities: variable("PQTADL_CA_FILE")
                .map(|it| path::absolute(&it).unwrap_or(it.into())),
            key_exchange: variable("PQTADL_KEY_EXCHANGE"),
            warn: None,
        }
    }

    /// Uses this token in place of the environment's.
    #[must_use]
    pub fn with_token(self, token: String) -> Self {
        Self { token: Zeroizing::new(token), ..self }
    }

    /// Has `warn` called, before the token is sent, if a node's key exchange has no ML-KEM.
    #[must_use]
    pub fn with_warning(self, warn: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warn: Some(Arc::new(warn)), ..self }
    }

    pub(super) fn options(&self) -> Result<Options, Error> {
        let mut options = Options { authorities: self.authorities.clone(), ..Options::default() };
        if let Some(seconds) = &self.timeout {
            let seconds: Option<u32> = seconds.to_str().and_then(|text| text.parse().ok());
            options.patience = Duration::from_secs(seconds.ok_or(Error::MalformedTimeout)?.into());
        }
        options.post_quantum_only = match self.key_exchange.as_ref().map(|it| it.to_str()) {
            None | Some(Some("any")) => false,
            Some(Some("post-quantum")) => true,
            Some(_) => return Err(Error::MalformedKeyExchange),
        };
        Ok(options)
    }
}

impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").finish_non_exhaustive()
    }
}
