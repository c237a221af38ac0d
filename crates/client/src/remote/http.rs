//! One HTTP exchange with a node, and what its failure means.

use std::time::Duration;

use serde::Deserialize;
use ureq::http::header::{AUTHORIZATION, CONTENT_TYPE};
use ureq::http::{HeaderValue, StatusCode};
use ureq::unversioned::resolver::Resolver;
use ureq::unversioned::transport::{Connector, TcpConnector};
use ureq::{Agent, RequestBuilder};

use super::access::{Options, Warn};
use super::dial::{Dial, Unsent, in_words};
use super::error::Error;
use super::tls::Tls;

const CONNECT_TIME: Duration = Duration::from_secs(10);
/// How long a node may be silent. It answers even an entry that is not final well within this.
const SILENCE: Duration = Duration::from_secs(30);
/// How long it may be silent however little patience is left. A status can take a second.
const LEAST_SILENCE: Duration = Duration::from_secs(2);
const EXCHANGE_TIME: Duration = Duration::from_secs(300);
/// Less than the 10 s after which a node closes an idle connection.
const IDLE_TIME: Duration = Duration::from_secs(5);
const MESSAGE_CHARS: usize = 1000;

pub(super) enum Request<'a> {
    Get(&'a str),
    /// A path and a JSON body.
    Query(&'a str, &'a str),
    /// An entry's bytes.
    Submit(&'a [u8]),
}

pub(super) enum Failure {
    /// No connection was made.
    Unsent(Unsent),
    /// The connection broke or timed out, perhaps after the request had arrived.
    Broken(ureq::Error),
    /// What came back is not HTTP, or is too long.
    Garbled,
    /// The answer was not success. A node gives a message with it.
    Answered(StatusCode, Option<String>),
}

impl Failure {
    /// Whether the same request may fare better soon.
    pub(super) fn is_passing(&self) -> bool {
        match self {
            Self::Unsent(_) | Self::Garbled => false,
            Self::Broken(_) => true,
            Self::Answered(status, _) => matches!(status.as_u16(), 408 | 429 | 502..=504),
        }
    }

    /// Whether the node seems to be down, and so may come back.
    pub(super) fn is_absence(&self) -> bool {
        matches!(self, Self::Unsent(Unsent::Name(_) | Unsent::Connection(_)))
    }

    /// Whether the node has dropped what was asked for.
    pub(super) fn is_gone(&self) -> bool {
        matches!(self, Self::Answered(StatusCode::GONE, Some(_)))
    }

    /// Whether the node may have acted on the request.
    pub(super) fn may_have_arrived(&self) -> bool {
        match self {
            Self::Unsent(_) => false,
            Self::Broken(_) | Self::Garbled => true,
            // Some gateways answer so when they tire of waiting for the node.
            Self::Answered(status, None) if matches!(status.as_u16(), 408 | 499) => true,
            Self::Answered(status, _) => !status.is_client_error(),
        }
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::{BodyExceedsLimit, LargeResponseHeader, Protocol};

        match Unsent::within(error) {
            Ok(unsent) => Self::Unsent(unsent),
            Err(Protocol(_) | LargeResponseHeader(..) | BodyExceedsLimit(_)) => Self::Garbled,
            Err(error) => Self::Broken(error),
        }
    }
}

pub(super) struct Endpoint {
    agent: Agent,
    url: String,
    authorization: HeaderValue,
}

impl Endpoint {
    pub(super) fn new(
        url: String,
        token: &str,
        (options, warn): (&Options, Option<Warn>),
        resolver: impl Resolver,
    ) -> Result<Self, Error> {
        // An editor may have put a byte-order mark in the token's file.
        let token = token.trim_start_matches('\u{feff}').trim();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::NoToken);
        }
        let mut authorization =
            HeaderValue::try_from(format!("Bearer {token}")).map_err(|_| Error::NoToken)?;
        authorization.set_sensitive(true);

        // Neither a proxy from the environment nor a redirect may take the token elsewhere.
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("pqtadl/", env!("CARGO_PKG_VERSION")))
            .max_idle_age(IDLE_TIME)
            .timeout_global(Some(EXCHANGE_TIME))
            .build();
        let (tcp, resolver) = (TcpConnector::default(), Dial(resolver));
        let agent = match url.starts_with("https:") {
            true => {
                let secured = Connector::<()>::chain(tcp, Tls::new(&url, options, warn)?);
                Agent::with_parts(config, Dial(secured), resolver)
            }
            false => Agent::with_parts(config, Dial(tcp), resolver),
        };
        Ok(Self { agent, url, authorization })
    }

    pub(super) fn url(&self) -> &str {
        &self.url
    }

    /// Makes one attempt, and reads a reply of at most `limit` bytes. It waits for a silent node
    /// about as long as there is patience `left`, and with `None` for as long as any node takes.
    pub(super) fn send(
        &self,
        request: &Request<'_>,
        limit: usize,
        left: Option<Duration>,
    ) -> Result<Vec<u8>, Failure> {
        let left = left.unwrap_or(SILENCE).min(SILENCE);
        let post = |path, kind| self.agent.post(self.url.clone() + path).header(CONTENT_TYPE, kind);
        let mut response = match *request {
            Request::Get(path) => {
                self.prepare(self.agent.get(self.url.clone() + path), silence_allowed(left)).call()
            }
            Request::Query(path, json) => {
                self.prepare(post(path, "application/json"), silence_allowed(left)).send(json)
            }
            Request::Submit(entry) => {
                // The node is asked to say how things stand before the wallet stops listening.
                let wait = format!("wait={}", left.as_millis().div_ceil(1000));
                let post = post("/v1/entries", "application/octet-stream").header("Prefer", wait);
                self.prepare(post, silence_allowed(left + LEAST_SILENCE)).send(entry)
            }
        }?;
        let body = response.body_mut().with_config().limit(limit as u64 + 1).read_to_vec()?;
        match response.status() {
            StatusCode::OK => Ok(body),
            status => Err(Failure::Answered(status, message_in(&body))),
        }
    }

    fn prepare<B>(&self, request: RequestBuilder<B>, silence: Duration) -> RequestBuilder<B> {
        request
            .header(AUTHORIZATION, self.authorization.clone())
            .config()
            .timeout_resolve(Some(silence.min(CONNECT_TIME)))
            .timeout_connect(Some(silence.min(CONNECT_TIME)))
            .timeout_per_read(Some(silence))
            .timeout_per_write(Some(silence))
            .build()
    }

    pub(super) fn explain(&self, failure: Failure) -> Error {
        let url = self.url.clone();
        match failure {
            Failure::Unsent(cause @ (Unsent::NotTls | Unsent::Handshake(_))) => {
                Error::Untrusted { url, reason: cause.to_string() }
            }
            Failure::Unsent(Unsent::Classical(agreed)) => Error::Classical { url, agreed },
            Failure::Unsent(cause) => Error::Unreachable {
                url,
                reason: format!("{cause}, so nothing was sent this time"),
            },
            Failure::Broken(cause) => Error::Unreachable { url, reason: in_words(cause) },
            Failure::Answered(status, None) if is_a_gateways(status) => {
                Error::Gateway { url, status: status.as_u16() }
            }
            Failure::Garbled | Failure::Answered(_, None) => self.garbled(),
            Failure::Answered(status, Some(reason)) => match status.as_u16() {
                401 => Error::Unauthorized { url },
                403 => Error::Forbidden { url, reason },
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

/// Whether a reply that is not a node's has a status that a gateway in front of one gives.
fn is_a_gateways(status: StatusCode) -> bool {
    matches!(status.as_u16(), 300..=399 | 401 | 403 | 407 | 408 | 413 | 429 | 500..)
}

/// How long a node may be silent when this much patience is `left`.
fn silence_allowed(left: Duration) -> Duration {
    left.clamp(LEAST_SILENCE, SILENCE)
}

/// The message in a node's refusal, made fit for a terminal.
fn message_in(body: &[u8]) -> Option<String> {
    #[derive(Deserialize)]
    struct Problem {
        message: String,
    }
    let Problem { message } = serde_json::from_slice(body).ok()?;
    Some(printable(&message))
}

/// A node's text, cut to a length and without control characters.
pub(super) fn printable(text: &str) -> String {
    text.chars().filter(|it| !it.is_control()).take(MESSAGE_CHARS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_may_be_silent_for_as_long_as_patience_lasts_within_bounds() {
        for (left, allowed) in [(0, 2), (1, 2), (7, 7), (30, 30), (600, 30)] {
            assert_eq!(silence_allowed(Duration::from_secs(left)), Duration::from_secs(allowed));
        }
    }

    #[test]
    fn a_gateway_that_timed_out_may_have_passed_the_request_on() {
        let arrived = |status, message: Option<&str>| {
            Failure::Answered(StatusCode::from_u16(status).unwrap(), message.map(Into::into))
                .may_have_arrived()
        };
        assert!(arrived(408, None) && arrived(499, None) && arrived(504, None));
        assert!(!arrived(408, Some("the body came too slowly")) && !arrived(413, None));
    }

    #[test]
    fn a_message_cannot_steer_a_terminal() {
        assert_eq!(message_in(br#"{"message": "a\u001b[2J\nb"}"#).unwrap(), "a[2Jb");
        assert_eq!(message_in(b"<html>"), None);
    }
}
