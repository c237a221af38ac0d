//! A network, as one of its nodes sees it.

use std::{
    collections::BTreeMap,
    net::{Ipv4Addr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use commonware_cryptography::blake3::Digest;
use commonware_p2p::{Address, Ingress};
use commonware_utils::Hostname;

use crate::identity::{NodeKey, PublicKey};

/// The nodes that vote, each with the address at which the others call it.
pub(crate) type Voters = BTreeMap<PublicKey, String>;

/// The nodes that the settings name.
pub(crate) type Contacts = BTreeMap<PublicKey, Contact>;

#[derive(Clone)]
pub(crate) struct Network {
    /// Covers the founders' keys and the founding ledger. Every signature is bound to it.
    pub(crate) id: Digest,
    /// The voters until the ledger records a change.
    pub(crate) founders: Arc<Voters>,
    pub(crate) contacts: Contacts,
    pub(crate) key: NodeKey,
    pub(crate) listen: SocketAddr,
    pub(crate) leader_timeout: Duration,
}

#[derive(Clone)]
pub(crate) struct Contact {
    /// The file that holds its key.
    pub(crate) name: String,
    /// This address overrides the one in the ledger.
    pub(crate) address: Option<Address>,
    /// How the node is treated while it has no vote.
    pub(crate) welcome: Welcome,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Welcome {
    Refused,
    MayCall,
    Called,
}

/// Parses HOST:PORT. A name is looked up later, each time that the node is dialled.
pub(crate) fn parse_address(text: &str) -> Option<Address> {
    if let Ok(socket) = text.parse::<SocketAddr>() {
        return Some(socket.into());
    }
    let (host, port) = text.rsplit_once(':')?;
    let ingress = Ingress::Dns { host: Hostname::new(host).ok()?, port: port.parse().ok()? };
    // A node is known by its key, so the address that it calls from does not matter.
    Some(Address::Asymmetric { ingress, egress: (Ipv4Addr::UNSPECIFIED, 0).into() })
}
