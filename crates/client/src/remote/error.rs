//! Why a node gave no answer, or refused.

use pqtadl_ledger::EntryId;

/// Why a request to a node failed. None of these shows the token.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The URL is not of the form `http[s]://HOST[:PORT][/PATH]`.
    #[error("the ledger's URL is malformed; write http://127.0.0.1:PORT or https://HOST:PORT")]
    MalformedUrl,
    /// A node's address was given where a URL or a folder belongs.
    #[error(
        "{given} is no folder, and as an address it lacks its scheme; write --ledger {url}, or ./{given} for a folder"
    )]
    NoScheme {
        /// What was given.
        given: String,
        /// The URL that was probably meant.
        url: String,
    },
    /// The URL would send the token over a network in the clear.
    #[error("{host} is not a loopback address, so plain http would expose the token; use https")]
    PlainOffLoopback {
        /// The URL's host.
        host: String,
    },
    /// There is no token, or it is not one word of ASCII.
    #[error("a node needs a token; set PQTADL_TOKEN to the content of its token file")]
    NoToken,
    /// `PQTADL_TIMEOUT` is not a number.
    #[error("PQTADL_TIMEOUT is not a number of seconds; correct it or unset it")]
    MalformedTimeout,
    /// `PQTADL_KEY_EXCHANGE` has neither of its two values.
    #[error("PQTADL_KEY_EXCHANGE is neither `post-quantum` nor `any`; correct it or unset it")]
    MalformedKeyExchange,
    /// The server's key exchange has no ML-KEM, and nothing less is allowed. Nothing was sent.
    #[error(
        "the connection to {url} would use {agreed}, which is not post-quantum, so nothing was sent; \
         have that server offer TLS 1.3 with X25519MLKEM768, or unset PQTADL_KEY_EXCHANGE"
    )]
    Classical {
        /// The node.
        url: String,
        /// The version of TLS and the key exchange that the server chose.
        agreed: String,
    },
    /// A gateway in front of the node answered in its place.
    #[error("a gateway at {url} answered {status} in the node's place; {}", gateway_advice(*status))]
    Gateway {
        /// The node.
        url: String,
        /// The HTTP status.
        status: u16,
    },
    /// There is no certificate authority to check an https node by.
    #[error(
        "there is no certificate authority to trust ({0}); name a PEM file of them in PQTADL_CA_FILE"
    )]
    NoAuthorities(String),
    /// The node could not be reached, or the connection broke.
    #[error("cannot reach the node at {url} ({reason}); check that it is running, and the URL")]
    Unreachable {
        /// The node.
        url: String,
        /// What went wrong.
        reason: String,
    },
    /// The TLS handshake failed, so nothing was sent.
    #[error(
        "cannot trust the connection to {url} ({reason}); check the URL, the node's certificate and PQTADL_CA_FILE"
    )]
    Untrusted {
        /// The node.
        url: String,
        /// What went wrong.
        reason: String,
    },
    /// The node does not know the token.
    #[error("the node at {url} does not accept the token; set PQTADL_TOKEN to one of its own")]
    Unauthorized {
        /// The node.
        url: String,
    },
    /// The node knows the token, which may not do this.
    #[error("the node at {url} does not let this token do that: {reason}")]
    Forbidden {
        /// The node.
        url: String,
        /// What it said.
        reason: String,
    },
    /// The node is far behind, and waiting will not help.
    #[error("the node at {url} cannot catch up: {reason}")]
    CannotCatchUp {
        /// The node.
        url: String,
        /// What it said.
        reason: String,
    },
    /// The node is busy, has no quorum or has failed, and stayed so for as long as it was tried.
    #[error("the node at {url} says that {reason}; try again later")]
    Unavailable {
        /// The node.
        url: String,
        /// What it said.
        reason: String,
    },
    /// The reply is not one that a node gives.
    #[error(
        "the reply from {url} is not a PQ-TaDL node's; check the URL's port, and whether it is http or https"
    )]
    Garbled {
        /// Where it came from.
        url: String,
    },
    /// The entry does not fit the node's state: another got there first, or it has expired.
    #[error("{0}")]
    Stale(String),
    /// The node refuses the request, and would again.
    #[error("{0}")]
    Refused(String),
    /// The entry may have reached the nodes, but was not seen to be final. It may yet land.
    #[error("entry {id:.16} is not known to be final, and may still land: {cause}")]
    Undecided {
        /// The entry.
        id: EntryId,
        /// Why the last attempt gave no verdict.
        cause: Box<Error>,
    },
}

fn gateway_advice(status: u16) -> &'static str {
    match status {
        300..=399 => "a wallet follows no redirect, so give the URL to which it leads",
        401 | 403 | 407 => {
            "have it let this machine through, with the Authorization header unchanged"
        }
        413 => "raise its limit on the size of a request to that of the largest entry",
        408 | 429 => "try again later, or raise its limits",
        504 => "check that the node is running, and that the gateway waits a minute for it",
        _ => "check that the node behind it is running, and try again",
    }
}

impl From<Error> for pqtadl_store::Error {
    fn from(error: Error) -> Self {
        Self::Source(Box::new(error))
    }
}
