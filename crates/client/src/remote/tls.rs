//! TLS to a node, and a look at what was agreed before anything is sent over it.
//!
//! Whoever records a connection with a classical key exchange can read it, token and all, once they
//! have a quantum computer. A node offers ML-KEM, but a gateway in front of it may not.

use std::fmt;
use std::io::{Read, Write};
use std::sync::{Arc, Once};

use rustls::pki_types::ServerName;
use rustls::{
    ClientConfig, ClientConnection, NamedGroup, ProtocolVersion, RootCertStore, StreamOwned,
};
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, LazyBuffers, NextTimeout, Transport, TransportAdapter,
};

use super::access::{Options, Warn};
use super::dial::Unsent;
use super::error::Error;

/// A connector that puts TLS around a connection.
pub(super) struct Tls {
    config: Arc<ClientConfig>,
    post_quantum_only: bool,
    url: String,
    warn: Option<Warn>,
    warned: Once,
}

impl Tls {
    pub(super) fn new(url: &str, options: &Options, warn: Option<Warn>) -> Result<Self, Error> {
        let found = match &options.authorities {
            Some(file) => rustls_native_certs::load_certs_from_paths(Some(file), None),
            None => rustls_native_certs::load_native_certs(),
        };
        if found.certs.is_empty() {
            let reason = found.errors.first().map_or("none was found".into(), ToString::to_string);
            return Err(Error::NoAuthorities(reason));
        }
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(found.certs);
        // Its first key share is X25519MLKEM768, which every node takes.
        let provider = rustls::crypto::aws_lc_rs::default_provider();
        let config = ClientConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .expect("the provider has the default versions")
            .with_root_certificates(roots)
            .with_no_client_auth();
        let (config, post_quantum_only) = (config.into(), options.post_quantum_only);
        Ok(Self { config, post_quantum_only, url: url.into(), warn, warned: Once::new() })
    }

    /// Refuses a classical key exchange, or warns of it once.
    fn judge(&self, connection: &ClientConnection) -> Result<(), Unsent> {
        use NamedGroup::{MLKEM768, MLKEM1024, X25519MLKEM768, secp256r1MLKEM768};

        let group = connection.negotiated_key_exchange_group().map(|group| group.name());
        if matches!(group, Some(X25519MLKEM768 | secp256r1MLKEM768 | MLKEM768 | MLKEM1024)) {
            return Ok(());
        }
        let is_current = connection.protocol_version() == Some(ProtocolVersion::TLSv1_3);
        let version = if is_current { "1.3" } else { "1.2" };
        // Only a resumed session of TLS 1.2 has no group.
        let group = group.and_then(|it| it.as_str()).unwrap_or("an earlier session's key");
        let agreed = format!("TLS {version} with {group}");
        if self.post_quantum_only {
            return Err(Unsent::Classical(agreed));
        }
        self.warned.call_once(|| {
            let Some(warn) = &self.warn else { return };
            warn(&format!(
                "the connection to {} uses {agreed}, which is not post-quantum, so whoever records \
                 it may one day read the token; have that server offer TLS 1.3 with X25519MLKEM768, \
                 and set PQTADL_KEY_EXCHANGE=post-quantum to refuse anything less",
                self.url
            ));
        });
        Ok(())
    }
}

impl<In: Transport> Connector<In> for Tls {
    type Out = Secured;

    fn connect(
        &self,
        details: &ConnectionDetails,
        plain: Option<In>,
    ) -> Result<Option<Secured>, ureq::Error> {
        let Some(plain) = plain else { return Ok(None) };
        let host = details.uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let name = ServerName::try_from(host.to_owned()).map_err(|_| ureq::Error::HostNotFound)?;
        let mut connection = ClientConnection::new(self.config.clone(), name)?;
        let mut socket = TransportAdapter::new(plain.boxed(), details.current_time.clone());
        socket.set_timeout(details.timeout);
        while connection.is_handshaking() {
            connection.complete_io(&mut socket)?;
        }
        self.judge(&connection)?;
        let sizes = details.config;
        let buffers = LazyBuffers::new(sizes.input_buffer_size(), sizes.output_buffer_size());
        Ok(Some(Secured { buffers, stream: StreamOwned::new(connection, socket) }))
    }
}

/// A connection whose handshake is done.
pub(super) struct Secured {
    buffers: LazyBuffers,
    stream: StreamOwned<ClientConnection, TransportAdapter>,
}

impl Transport for Secured {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.stream.sock.set_timeout(timeout);
        self.stream.write_all(&self.buffers.output()[..amount])?;
        Ok(self.stream.flush()?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.stream.sock.set_timeout(timeout);
        let length = self.stream.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(length);
        Ok(length > 0)
    }

    fn is_open(&mut self) -> bool {
        self.stream.sock.get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        true
    }
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls").finish_non_exhaustive()
    }
}

impl fmt::Debug for Secured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Secured").finish_non_exhaustive()
    }
}
