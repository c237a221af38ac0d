//! Marks whatever fails on the way to a connection, since then no request has been sent.
//!
//! The error's own kind would not tell: a reset or a time-out looks the same in a handshake as
//! after a payment has left.

use std::io;

use ureq::Error;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{ConnectionDetails, Connector, NextTimeout};

/// A resolver or a connector whose every failure is [`Unsent`].
#[derive(Debug)]
pub(super) struct Dial<T>(pub(super) T);

/// Why there is no connection.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unsent {
    #[error("its name does not resolve: {0}")]
    Name(String),
    #[error("{0}")]
    Connection(String),
    #[error("that port does not speak TLS; a node without a certificate is at http://")]
    NotTls,
    #[error("{}", handshake_in_words(.0))]
    Handshake(rustls::Error),
    /// What was agreed is not post-quantum, and nothing less is allowed.
    #[error("{0}")]
    Classical(String),
}

/// What is wrong with a server's certificate or its TLS, for whoever has to mend it.
fn handshake_in_words(error: &rustls::Error) -> String {
    use rustls::AlertDescription::{CertificateRequired, HandshakeFailure, ProtocolVersion};
    use rustls::CertificateError::*;
    use rustls::Error::{AlertReceived, InvalidCertificate, PeerIncompatible};

    match error {
        // The verifier's own error has no other public form than its name.
        InvalidCertificate(Other(cause)) if format!("{cause:?}").contains("CaUsedAsEndEntity") => {
            "its certificate is marked as an authority's, as `openssl req -x509` does by default; \
             make it again with -addext basicConstraints=critical,CA:FALSE"
        }
        InvalidCertificate(Other(cause))
            if format!("{cause:?}").contains("UnsupportedCertVersion") =>
        {
            "its certificate is of X.509 version 1; make it again with a subjectAltName"
        }
        InvalidCertificate(UnknownIssuer | BadSignature) => {
            "its certificate is not signed by an authority that this wallet trusts"
        }
        InvalidCertificate(NotValidForName | NotValidForNameContext { .. }) => {
            "its certificate does not name this host in its subjectAltName"
        }
        InvalidCertificate(Expired | ExpiredContext { .. }) => {
            "its certificate has expired, or this machine's clock is wrong"
        }
        InvalidCertificate(NotValidYet | NotValidYetContext { .. }) => {
            "its certificate is not valid yet, or this machine's clock is wrong"
        }
        InvalidCertificate(InvalidPurpose | InvalidPurposeContext { .. }) => {
            "its certificate is not for a server; make it again with extendedKeyUsage=serverAuth"
        }
        AlertReceived(CertificateRequired) => {
            "it asks for a client certificate, which no wallet has"
        }
        AlertReceived(HandshakeFailure | ProtocolVersion) | PeerIncompatible(_) => {
            "it offers no version or cipher of TLS that this wallet accepts; have it offer TLS 1.3"
        }
        other => return other.to_string(),
    }
    .into()
}

impl Unsent {
    /// Takes the mark out of an error that has one.
    pub(super) fn within(error: Error) -> Result<Self, Error> {
        match error {
            Error::Io(cause) => cause.downcast().map_err(Error::Io),
            other => Err(other),
        }
    }

    fn connecting(error: Error) -> Self {
        let error = match Self::within(error) {
            Ok(unsent) => return unsent,
            Err(other) => other,
        };
        let tls = match error {
            Error::Rustls(cause) => Ok(cause),
            Error::Io(cause) => cause.downcast().map_err(Error::Io),
            other => Err(other),
        };
        match tls {
            Ok(rustls::Error::InvalidMessage(_)) => Self::NotTls,
            Ok(cause) => Self::Handshake(cause),
            Err(other) => Self::Connection(in_words(other)),
        }
    }
}

impl From<Unsent> for Error {
    fn from(unsent: Unsent) -> Self {
        Self::Io(io::Error::other(unsent))
    }
}

impl<R: Resolver> Resolver for Dial<R> {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, Error> {
        self.0.resolve(uri, config, timeout).map_err(|error| Unsent::Name(in_words(error)).into())
    }
}

impl<C: Connector> Connector for Dial<C> {
    type Out = C::Out;

    fn connect(
        &self,
        details: &ConnectionDetails,
        chained: Option<()>,
    ) -> Result<Option<C::Out>, Error> {
        self.0.connect(details, chained).map_err(|error| Unsent::connecting(error).into())
    }
}

pub(super) fn in_words(error: Error) -> String {
    match error {
        Error::Io(cause) => cause.to_string(),
        Error::Timeout(_) => "it did not answer in time".into(),
        error => error.to_string(),
    }
}
