//! One HTTP exchange with a node, and what its failure means.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use ureq::http::header::{AUTHORIZATION, CONTENT_TYPE};
use ureq::http::{HeaderValue, StatusCode};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Timeout};

use super::{Error, Options};

const CONNECT_TIME: Duration = Duration::from_secs(10);
/// How long a node may be silent. It answers even an entry that is not final well within this.
const SILENCE: Duration = Duration::from_secs(30);
const EXCHANGE_TIME: Duration = Duration::from_secs(300);
/// Less than the 10 s after which a node closes an idle connection.
const IDLE_TIME: Duration = Duration::from_secs(5);
const MESSAGE_CHARS: usize = 1000;

pub(super) enum Request<'a> {
    Get(&'a str),
    /// A path, a content type and a body.
    Post(&'a str, &'static str, &'a [u8]),
}

pub(super) enum Failure {
    /// No connection was made.
    Unreachable(ureq::Error),
    /// The TLS handshake failed.
    Untrusted(ureq::Error),
    /// The connection broke or timed out, perhaps after the request had arrived.
    Broken(ureq::Error),
    /// The answer was not success. A node gives a message with it.
    Answered(StatusCode, Option<String>),
}

impl Failure {
    /// Whether the same request may fare better soon.
    pub(super) fn is_passing(&self) -> bool {
        match self {
            Self::Unreachable(_) | Self::Untrusted(_) => false,
            Self::Broken(_) => true,
            Self::Answered(status, _) => matches!(status.as_u16(), 408 | 429 | 502..=504),
        }
    }

    /// Whether the node may have acted on the request.
    pub(super) fn may_have_arrived(&self) -> bool {
        match self {
            Self::Unreachable(_) | Self::Untrusted(_) => false,
            Self::Broken(_) => true,
            Self::Answered(status, _) => !status.is_client_error(),
        }
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::{ConnectionFailed, HostNotFound, Io, Rustls};

        let is_certificate =
            |error: &rustls::Error| matches!(error, rustls::Error::InvalidCertificate(_));
        match &error {
            HostNotFound
            | ConnectionFailed
            | ureq::Error::Timeout(Timeout::Resolve | Timeout::Connect) => Self::Unreachable(error),
            Io(cause) if cause.kind() == io::ErrorKind::ConnectionRefused => {
                Self::Unreachable(error)
            }
            Rustls(cause) if is_certificate(cause) => Self::Untrusted(error),
            Io(cause)
                if cause.get_ref().and_then(|it| it.downcast_ref()).is_some_and(is_certificate) =>
            {
                Self::Untrusted(error)
            }
            _ => Self::Broken(error),
        }
    }
}

pub(super) struct Endpoint {
    agent: Agent,
    url: String,
    authorization: HeaderValue,
}

impl Endpoint {
    pub(super) fn new(url: String, token: &str, options: &Options) -> Result<Self, Error> {
        let token = token.trim();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::NoToken);
        }
        let mut authorization =
            HeaderValue::try_from(format!("Bearer {token}")).map_err(|_| Error::NoToken)?;
        authorization.set_sensitive(true);

        // Neither a proxy from the environment nor a redirect may take the token elsewhere.
        let mut config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("pqtadl/", env!("CARGO_PKG_VERSION")))
            .max_idle_age(IDLE_TIME)
            .timeout_connect(Some(CONNECT_TIME))
            .timeout_per_read(Some(SILENCE))
            .timeout_per_write(Some(SILENCE))
            .timeout_global(Some(EXCHANGE_TIME));
        if url.starts_with("https:") {
            config = config.tls_config(tls(options)?);
        }
        Ok(Self { agent: config.build().into(), url, authorization })
    }

    pub(super) fn url(&self) -> &str {
        &self.url
    }

    /// Makes one attempt, and reads a reply of at most `limit` bytes.
    pub(super) fn send(&self, request: &Request<'_>, limit: usize) -> Result<Vec<u8>, Failure> {
        let token = self.authorization.clone();
        let mut response = match *request {
            Request::Get(path) => {
                self.agent.get(self.url.clone() + path).header(AUTHORIZATION, token).call()
            }
            Request::Post(path, kind, body) => {
                let post = self.agent.post(self.url.clone() + path).header(AUTHORIZATION, token);
                post.header(CONTENT_TYPE, kind).send(body)
            }
        }?;
        let body = response.body_mut().with_config().limit(limit as u64 + 1).read_to_vec()?;
        match response.status() {
            StatusCode::OK => Ok(body),
            status => Err(Failure::Answered(status, message_in(&body))),
        }
    }

    pub(super) fn explain(&self, failure: Failure) -> Error {
        let url = self.url.clone();
        let text = |error| match error {
            ureq::Error::Io(cause) => cause.to_string(),
            error => error.to_string(),
        };
        match failure {
            Failure::Unreachable(cause) | Failure::Broken(cause) => {
                Error::Unreachable { url, reason: text(cause) }
            }
            Failure::Untrusted(cause) => Error::Untrusted { url, reason: text(cause) },
            Failure::Answered(_, None) => self.garbled(),
            Failure::Answered(status, Some(reason)) => match status.as_u16() {
                401 => Error::Unauthorized { url },
                409 => Error::Stale(reason),
                408 | 429 | 500.. => Error::Unavailable { url, reason },
                400.. => Error::Refused(reason),
                _ => self.garbled(),
            },
        }
    }

    pub(super) fn garbled(&self) -> Error {
        Error::Garbled { url: self.url.clone() }
    }
}

/// The message in a node's refusal, made fit for a terminal.
fn message_in(body: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct Problem {
        message: String,
    }
    let Problem { message } = serde_json::from_slice(body).ok()?;
    Some(message.chars().filter(|it| !it.is_control()).take(MESSAGE_CHARS).collect())
}

fn tls(options: &Options) -> Result<TlsConfig, Error> {
    let found = match &options.authorities {
        Some(file) => rustls_native_certs::load_certs_from_paths(Some(file), None),
        None => rustls_native_certs::load_native_certs(),
    };
    if found.certs.is_empty() {
        let reason = found.errors.first().map_or("none was found".into(), ToString::to_string);
        return Err(Error::NoAuthorities(reason));
    }
    let roots = found.certs.iter().map(|der| Certificate::from_der(der).to_owned());
    #[expect(deprecated, reason = "the provider with ML-KEM is AWS-LC, a minute more to build")]
    let provider = rustls::crypto::ring::default_provider();
    Ok(TlsConfig::builder()
        .unversioned_rustls_crypto_provider(provider.into())
        .root_certs(RootCerts::Specific(Arc::new(roots.collect())))
        .build())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_cannot_steer_a_terminal() {
        assert_eq!(message_in(br#"{"message": "a\u001b[2J\nb"}"#).unwrap(), "a[2Jb");
        assert_eq!(message_in(b"<html>"), None);
    }
}
