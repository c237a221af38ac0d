//! Why a node cannot be set up, start or go on.

use std::{
    io,
    net::SocketAddr,
    path::{Path, PathBuf},
};

/// What a part of the node gives as its reason.
pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    File(#[from] pqtadl_files::Error),
    #[error(transparent)]
    Store(#[from] pqtadl_store::Error),
    #[error("cannot use {}: {source}; check the path, its permissions, the free space and the limit on open files", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{} is not {expected} that this version can read; check that it is the right file", path.display())]
    WrongFile { path: PathBuf, expected: &'static str },
    #[error("{} cannot be used: {problem}", path.display())]
    Settings { path: PathBuf, problem: Cause },
    #[error("{} already exists and is left as it is; choose another folder", .0.display())]
    Occupied(PathBuf),
    #[error("another node is running in {}; stop it first", .0.display())]
    AlreadyRunning(PathBuf),
    #[error("{} belongs to another network than the members' keys and founding.export make; put those right, or move it away", .0.display())]
    OtherNetwork(PathBuf),
    #[error("{nodes} nodes need {} ports from {base}, which pass 65535; choose a lower --base-port", 2 * u32::from(*nodes))]
    Ports { base: u16, nodes: u16 },
    #[error("cannot listen on {address}: {source}; free that port or change the settings")]
    Listen { address: SocketAddr, source: io::Error },
    #[error("the TLS certificate and key cannot be used: {0}; check the files under [api.tls]")]
    Tls(#[from] rustls::Error),
    #[error(
        "{0} and {1} hold one token, but are listed with different rights; make a new token for one of them"
    )]
    TokenTwice(String, String),
    #[error("the system gave no random bytes: {0}")]
    Entropy(getrandom::Error),
    #[error("cannot wait for a signal to stop: {0}")]
    Signal(io::Error),
    #[error(transparent)]
    Refused(Cause),
    #[error("this node's ledger cannot be read: {0}")]
    Ledger(Cause),
    #[error("{0}, or move the `ledger` folder away, and the node rebuilds it from its peers")]
    LedgerDamaged(Cause),
    #[error("{} cannot be used: {problem}; check the disk's free space, the file's permissions, and that no other process writes to it; then run `pqtadl-node check --repair` on the node's folder, and if that fails too, move `consensus/chain` away, and the node fetches its blocks again", path.display())]
    Chain { path: PathBuf, problem: Cause },
    #[error("{} is damaged and the journal in `consensus` is empty, so this node cannot tell how it has voted; wait until the others have made a new block, and then remove that file", .0.display())]
    Votes(PathBuf),
    #[error("{0}; run `pqtadl-node check --repair` on this folder, and start the node")]
    Damaged(String),
    #[error("{} has the old archive layout; start the node once, which checks and upgrades it", .0.display())]
    NotUpgraded(PathBuf),
    #[error("there is no ledger of this network in {}; start the node once", .0.display())]
    NotStarted(PathBuf),
    #[error(
        "the network's history has forked: {0}; the voters have signed both histories, as they do when all are restored from an older copy, so this is no fault of this node's ledger: keep every node's folder, and found a new network on the export of the history that the banks choose"
    )]
    Fork(String),
    #[error(
        "final block {block} cannot be applied: {reason}; if this node's ledger is damaged or was written to directly, or was copied from another history, move the `ledger` folder away and keep it, and the node rebuilds it from its peers"
    )]
    Unfit { block: u64, reason: Cause },
    #[error(
        "the agreement engine stopped; see the log above for why, check the disk's free space and the limit on open files, and run `pqtadl-node check` on the node's folder"
    )]
    EngineStopped,
}

impl Error {
    /// Adds, to damage in a node's own ledger, the remedy that needs no copy.
    pub(crate) fn in_own_ledger(self) -> Self {
        use pqtadl_store::Error::{Damaged, NotALedger};
        match self {
            Self::Store(error @ (Damaged(_) | NotALedger(_))) => Self::LedgerDamaged(error.into()),
            Self::Ledger(cause) if matches!(cause.downcast_ref(), Some(Damaged(_))) => {
                Self::LedgerDamaged(cause)
            }
            other => other,
        }
    }

    pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.into(), source }
    }
}
