//! Connections: TLS, how many may be open, for how long, and how they end.

use std::{net::SocketAddr, path::Path, sync::Arc, time::Duration};

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use rustls::{
    ServerConfig,
    crypto::aws_lc_rs,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};
use tokio::{
    io::{AsyncRead, AsyncWrite, AsyncWriteExt, copy, sink},
    net::{TcpListener, TcpStream},
    sync::{Semaphore, watch},
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;
use tracing::{debug, warn};

use super::problem::Problem;
use crate::{error::Error, files, settings::Tls};

/// How long a connection may take over its TLS handshake, or to send a request's head.
const HEAD_TIME: Duration = Duration::from_secs(10);
const HEAD_BYTES: usize = 64 << 10;
/// After this a connection is asked to close, and after twice this it is cut, even if its client
/// has stopped reading.
const LIFETIME: Duration = Duration::from_secs(300);
/// How many connections past the limit are told so. The rest are closed at once.
const TOLD_TO_WAIT: usize = 64;
/// How long a closed connection's input is discarded, so that a reset does not destroy the reply.
const LINGER: Duration = Duration::from_secs(1);
/// How long requests in progress may take when the node stops.
const DRAIN: Duration = Duration::from_secs(5);

/// A bound port that is not yet served.
pub(crate) struct Server {
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
}

impl Server {
    pub(crate) async fn bind(
        address: SocketAddr,
        tls: Option<&Tls>,
        folder: &Path,
    ) -> Result<Self, Error> {
        let tls = tls.map(|tls| acceptor(tls, folder)).transpose()?;
        let bound = TcpListener::bind(address).await;
        Ok(Self { listener: bound.map_err(|source| Error::Listen { address, source })?, tls })
    }

    /// Serves `routes` until `stopping` turns true, then lets the requests in progress finish.
    pub(crate) async fn serve(self, routes: Router, limit: usize, stopping: watch::Receiver<bool>) {
        let refusal =
            Router::new().fallback(async || Problem::busy("too many connections are open"));
        let lanes = [(limit, routes), (TOLD_TO_WAIT, refusal)]
            .map(|(places, routes)| (Arc::new(Semaphore::new(places)), routes));
        let mut connections = JoinSet::new();
        loop {
            let accepted = tokio::select! {
                accepted = self.listener.accept() => accepted,
                Some(_) = connections.join_next() => continue,
                () = stopped(stopping.clone()) => break,
            };
            let socket = match accepted {
                Ok((socket, _)) => socket,
                Err(error) => {
                    warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                    continue;
                }
            };
            let free = lanes.iter().find_map(|(places, routes)| {
                Some((places.clone().try_acquire_owned().ok()?, routes.clone()))
            });
            if let Some((place, routes)) = free {
                let connection = connect(socket, self.tls.clone(), routes, stopping.clone());
                connections.spawn(async move {
                    if let Ok(Err(error)) = timeout(2 * LIFETIME, connection).await {
                        debug!(%error, "a connection failed");
                    }
                    drop(place);
                });
            }
        }
        drop(self.listener);
        if timeout(DRAIN, connections.join_all()).await.is_err() {
            warn!("cut the connections that were still open");
        }
    }
}

/// Resolves once the node is stopping.
pub(super) async fn stopped(mut stopping: watch::Receiver<bool>) {
    // If the sender is gone, the node is stopping too.
    let _ = stopping.wait_for(|&stopping| stopping).await;
}

async fn connect(
    socket: TcpStream,
    tls: Option<TlsAcceptor>,
    routes: Router,
    stopping: watch::Receiver<bool>,
) -> std::io::Result<()> {
    socket.set_nodelay(true)?;
    match tls {
        Some(tls) => {
            converse(timeout(HEAD_TIME, tls.accept(socket)).await??, routes, stopping).await
        }
        None => converse(socket, routes, stopping).await,
    }
}

async fn converse(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    routes: Router,
    stopping: watch::Receiver<bool>,
) -> std::io::Result<()> {
    {
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEAD_TIME)
            .max_buf_size(HEAD_BYTES)
            .serve_connection(TokioIo::new(&mut stream), TowerToHyperService::new(routes));
        let mut connection = std::pin::pin!(connection);
        tokio::select! {
            result = &mut connection => result,
            _ = timeout(LIFETIME, stopped(stopping)) => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
        .map_err(std::io::Error::other)?;
    }
    stream.shutdown().await?;
    timeout(LINGER, copy(&mut stream, &mut sink())).await??;
    Ok(())
}

/// TLS 1.3 only. The provider prefers X25519MLKEM768 where the client offers it.
fn acceptor(tls: &Tls, folder: &Path) -> Result<TlsAcceptor, Error> {
    let (chain_path, key_path) = (folder.join(&tls.certificate), folder.join(&tls.key));
    let chain = CertificateDer::pem_slice_iter(&files::read_small(&chain_path)?)
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|chain| !chain.is_empty())
        .ok_or(Error::WrongFile { path: chain_path, expected: "a PEM certificate chain" })?;
    let key = PrivateKeyDer::from_pem_slice(&files::read_small(&key_path)?)
        .map_err(|_| Error::WrongFile { path: key_path, expected: "a PEM private key" })?;
    let config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
        .with_protocol_versions(&[&rustls::version::TLS13])?
        .with_no_client_auth()
        .with_single_cert(chain, key)?;
    Ok(Arc::new(config).into())
}
