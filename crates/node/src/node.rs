//! A node's life: start, serve, stop.

use std::{
    net::TcpListener,
    panic::{self, AssertUnwindSafe},
    sync::Arc,
    time::Duration,
};

use commonware_cryptography::Signer;
use commonware_runtime::{
    Runner, Spawner, Supervisor,
    tokio::{self as runtime, Context},
};
use pqtadl_store::Store;
use tokio::{
    signal::unix::{SignalKind, signal},
    sync::watch,
};
use tracing::{error, info, warn};

use crate::{
    api::{self, Certificate, Server, Tokens},
    consensus::{self, Setup},
    entries::StoredEntries,
    error::Error,
    folder::Folder,
    health::Health,
    logging::Log,
    metrics::Metrics,
    network::Network,
    reload::Reloadable,
    replica::{Replica, open_ledger},
    runtime::Time,
    settings::Settings,
};

/// How long the engine may take to close its journals.
const STOP_TIME: Duration = Duration::from_secs(10);
/// A file has reached the size that the process is allowed.
const SIGXFSZ: SignalKind = SignalKind::from_raw(25);

/// Keeps the signals that log rotation and a full log bring from killing the process. A handler
/// outlives the runtime that set it.
fn survive_signals() -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _inside = runtime.enter();
    [SignalKind::hangup(), SignalKind::user_defined1(), SignalKind::user_defined2(), SIGXFSZ]
        .into_iter()
        .try_for_each(|kind| signal(kind).map(drop))
}

/// Runs the node in `folder` until it is told to stop or cannot go on.
pub(crate) fn run(folder: &Folder, log: Log) -> Result<(), Error> {
    survive_signals().map_err(Error::Signal)?;
    let settings = Settings::load(&folder.settings())?;
    let _lock = folder.lock()?;
    let tokens = Tokens::load(&folder.0, &settings.api, settings.limits)?;
    let network = folder.network(&settings)?;
    if let Some(damage) = folder.claim_consensus(&network, true)? {
        warn!("{damage}; check this node's disk");
    }
    // commonware panics if it cannot listen, so find that out here.
    let address = network.listen;
    TcpListener::bind(address).map_err(|source| Error::Listen { address, source })?;
    let store = Arc::new(open_ledger(folder, &network)?);

    let config = runtime::Config::new().with_storage_directory(folder.consensus());
    let runner = runtime::Runner::new(config.with_tcp_nodelay(Some(true)));
    let life =
        || runner.start(|context| serve(context, folder, settings, tokens, network, store, log));
    // commonware reports a disk that is full or failing by a panic.
    panic::set_hook(Box::new(|cause| {
        error!(cause = cause.payload_as_str(), at = cause.location().map(display), "cannot go on");
    }));
    panic::catch_unwind(AssertUnwindSafe(life)).unwrap_or(Err(Error::EngineStopped))
}

async fn serve(
    context: Context,
    folder: &Folder,
    settings: Settings,
    tokens: Tokens,
    network: Network,
    store: Arc<Store>,
    log: Log,
) -> Result<(), Error> {
    let mut hangup = signal(SignalKind::hangup()).map_err(Error::Signal)?;
    let (registry, health) = (context.child("pqtadl"), Health::default());
    let Settings { ref api, limits, .. } = settings;
    let certificate = api.tls.as_ref().map(|tls| Certificate::load(&folder.0, tls, &health));
    let certificate = certificate.transpose()?;
    let server = Server::bind(api.listen, certificate.clone(), &health).await?;
    tokio::spawn(log.watch(health.clone()));
    let (room, metrics) = (limits.waiting_entries.get().into(), Metrics::register(&registry));
    let replica = Replica::new(store.clone(), network.id, room, metrics.clone(), health.clone())?;
    let (stop, stopping) = watch::channel(false);
    let contacts = watch::Sender::new(network.contacts.clone());
    let setup = Setup {
        network: network.clone(),
        contacts: contacts.subscribe(),
        folder: folder.consensus(),
        votes: folder.votes(),
        replica: Arc::new(replica.clone()),
        ledger: Arc::new(StoredEntries::waiting(store.clone(), &health, stopping.clone())),
        observer: consensus::watchdog(),
        time: Time::steady(),
        wall: Time::wall(),
        health: health.clone(),
        metrics,
    };
    let (gossip, failure) = consensus::start(context.child("engine"), setup).await?;
    // Until here these signals end the process at once, which a long upgrade of its files can bear.
    let mut interrupt = signal(SignalKind::interrupt()).map_err(Error::Signal)?;
    let mut terminate = signal(SignalKind::terminate()).map_err(Error::Signal)?;
    let electorate = gossip.electorate();
    info!(
        network = %network.id,
        node = %network.key.public_key(),
        members = electorate.voters.len(),
        votes = electorate.committee.is_seated(),
        height = replica.metrics().height.get(),
        clients = %api.listen,
        peers = %network.listen,
        "started"
    );

    let routes =
        api::routes(store, replica, gossip, tokens.clone(), limits, registry, stopping.clone());
    let clients = tokio::spawn(server.serve(routes, limits.connections.get().into(), stopping));
    let (mut failure, unread) = (Box::pin(failure), health.warning("settings"));
    let reloadable =
        Reloadable { folder, started: &settings, contacts, tokens, certificate, unread };
    let outcome = loop {
        tokio::select! {
            error = &mut failure => break Err(error),
            _ = interrupt.recv() => break Ok(()),
            _ = terminate.recv() => break Ok(()),
            _ = hangup.recv() => reloadable.reload(),
        }
    };

    stop.send_replace(true);
    if let Err(error) = clients.await {
        warn!(%error, "the client API did not close cleanly");
    }
    if let Err(error) = context.stop(0, Some(STOP_TIME)).await {
        warn!(%error, "the engine did not close cleanly");
    }
    info!("stopped");
    outcome
}
