//! Connections: how many may be open, for how long, and how they end.

use std::{
    net::SocketAddr,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::Router;
use hyper::{
    Request,
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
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

use super::{budget::Claim, tls::Certificate};
use crate::{
    error::Error,
    health::{Alarm, Health},
};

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

/// What the server answers with.
pub(crate) struct Routes {
    pub(super) all: Router,
    /// The routes of a connection past the limit.
    pub(super) crowded: Router,
}

/// A connection's place among those of a token, once a request on it has shown one.
#[derive(Clone, Default)]
pub(super) struct ConnectionClaim(pub(super) Arc<Mutex<Option<Claim>>>);

/// A bound port that is not yet served.
pub(crate) struct Server {
    listener: TcpListener,
    tls: Option<Certificate>,
    full: Alarm,
}

impl Server {
    pub(crate) async fn bind(
        address: SocketAddr,
        tls: Option<Certificate>,
        health: &Health,
    ) -> Result<Self, Error> {
        let bound = TcpListener::bind(address).await;
        let listener = bound.map_err(|source| Error::Listen { address, source })?;
        Ok(Self { listener, tls, full: health.warning("full") })
    }

    /// Serves `routes` until `stopping` turns true, then lets the requests in progress finish.
    pub(crate) async fn serve(self, routes: Routes, limit: usize, stopping: watch::Receiver<bool>) {
        let lanes = [(limit, routes.all), (TOLD_TO_WAIT, routes.crowded)]
            .map(|(places, routes)| (Arc::new(Semaphore::new(places)), routes));
        let is_full = || lanes[0].0.available_permits() == 0;
        let mut connections = JoinSet::new();
        loop {
            let accepted = tokio::select! {
                accepted = self.listener.accept() => accepted,
                Some(_) = connections.join_next() => {
                    if !is_full() {
                        self.full.clear();
                    }
                    continue;
                }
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
            if is_full() {
                self.full.raise(format_args!("all {limit} connections are open, so new ones get 429; look for a client that is stuck, or raise limits.connections"));
            }
            let free = lanes.iter().find_map(|(places, routes)| {
                Some((places.clone().try_acquire_owned().ok()?, routes.clone()))
            });
            if let Some((place, routes)) = free {
                let tls = self.tls.as_ref().map(Certificate::acceptor);
                let connection = connect(socket, tls, routes, stopping.clone());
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
    let outcome = {
        let (routes, claim) = (TowerToHyperService::new(routes), ConnectionClaim::default());
        let service = service_fn(move |mut request: Request<Incoming>| {
            request.extensions_mut().insert(claim.clone());
            routes.call(request)
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEAD_TIME)
            .max_buf_size(HEAD_BYTES)
            .max_header_size(HEAD_BYTES)
            .serve_connection(TokioIo::new(&mut stream), service);
        let mut connection = std::pin::pin!(connection);
        tokio::select! {
            result = &mut connection => result,
            _ = timeout(LIFETIME, stopped(stopping)) => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    // A head that is too long or malformed has had its reply, which a reset must not destroy.
    if outcome.as_ref().is_err_and(|error| !error.is_parse()) {
        return outcome.map_err(std::io::Error::other);
    }
    stream.shutdown().await?;
    timeout(LINGER, copy(&mut stream, &mut sink())).await??;
    Ok(())
}
