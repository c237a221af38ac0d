//! `node.toml`: the members of the network, where this node listens, and its limits.

use std::{
    net::{Ipv4Addr, SocketAddr},
    num::{NonZeroU16, NonZeroU32},
    path::{Path, PathBuf},
    time::Duration,
};

use commonware_utils::{NZU16, NZU32};
use serde::{Deserialize, Serialize};

use crate::{error::Error, files, identity::Committee, network::parse_address};

const FORMAT: &str = "pqtadl-node/1";
/// A leader needs time to send a block, and to have its parent written to the disk.
const LEAST_LEADER_TIMEOUT_MS: u32 = 200;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingsError {
    #[error("line {line}: {message}")]
    Syntax { line: usize, message: String },
    #[error("its format is {0:?}, and this version reads {FORMAT:?}")]
    Format(String),
    #[error("it lists {0} members, and a network has 1 to {max}", max = Committee::MAX_MEMBERS)]
    MemberCount(usize),
    #[error("{0:?} is not an address; write HOST:PORT")]
    Address(String),
    #[error("two members have the key in {}; give each its own", .0.display())]
    RepeatedKey(PathBuf),
    #[error(
        "this node's key is not among the members; add a [[member]] for its node.pub if it founds the network, and otherwise a [[peer]]"
    )]
    NotAMember,
    #[error("{0} is not a loopback address, so it needs TLS; add [api.tls] or listen on 127.0.0.1")]
    PlainOffLoopback(SocketAddr),
    #[error("it names no token; make one with `pqtadl-node token` and list it under [api]")]
    NoToken,
    #[error(
        "its leader_timeout_ms is too short for a leader to meet; make it {LEAST_LEADER_TIMEOUT_MS} or more"
    )]
    Hasty,
}

/// Paths are relative to the node's folder.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    format: String,
    pub(crate) peers: Peers,
    #[serde(default)]
    pub(crate) api: Api,
    #[serde(default)]
    pub(crate) limits: Limits,
    #[serde(rename = "member")]
    pub(crate) members: Vec<Member>,
    #[serde(rename = "peer", default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) others: Vec<Peer>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Peers {
    pub(crate) listen: SocketAddr,
    #[serde(default = "Peers::default_leader_timeout")]
    leader_timeout_ms: NonZeroU32,
}

impl Peers {
    fn default_leader_timeout() -> NonZeroU32 {
        NZU32!(2000)
    }

    /// How long a leader may stay silent while an entry waits.
    pub(crate) fn leader_timeout(&self) -> Duration {
        Duration::from_millis(self.leader_timeout_ms.get().into())
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Api {
    pub(crate) listen: SocketAddr,
    /// The files of the tokens that may do everything.
    pub(crate) tokens: Vec<PathBuf>,
    /// The files of the tokens that may do everything but submit an entry.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) read_tokens: Vec<PathBuf>,
    /// The files of the tokens that may only see the metrics.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) metrics_tokens: Vec<PathBuf>,
    pub(crate) tls: Option<Tls>,
}

impl Default for Api {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 7400).into(),
            tokens: vec!["token".into()],
            read_tokens: Vec::new(),
            metrics_tokens: Vec::new(),
            tls: None,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tls {
    pub(crate) certificate: PathBuf,
    pub(crate) key: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Limits {
    /// Open client connections.
    pub(crate) connections: NonZeroU16,
    /// Entries that are verified and not yet final.
    pub(crate) waiting_entries: NonZeroU16,
    /// Requests of any kind, for each token.
    pub(crate) requests_per_second: NonZeroU32,
    /// Submitted entries, for each token. A transaction counts once for each of its rows.
    pub(crate) entries_per_second: NonZeroU32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: NZU16!(256),
            waiting_entries: NZU16!(256),
            requests_per_second: NZU32!(1000),
            entries_per_second: NZU32!(250),
        }
    }
}

/// One of the voters with which the network began.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Member {
    /// The file that holds its public key.
    pub(crate) key: PathBuf,
    pub(crate) address: String,
}

/// A node that is no founder: a follower, or a voter that joined later.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Peer {
    /// The file that holds its public key.
    pub(crate) key: PathBuf,
    /// With an address, this node calls the peer. Without one, the peer may call this node.
    pub(crate) address: Option<String>,
}

impl Settings {
    pub(crate) fn new(
        peers: SocketAddr,
        api: SocketAddr,
        members: Vec<Member>,
        others: Vec<Peer>,
    ) -> Self {
        Self {
            format: FORMAT.into(),
            peers: Peers { listen: peers, leader_timeout_ms: Peers::default_leader_timeout() },
            api: Api { listen: api, ..Api::default() },
            limits: Limits::default(),
            members,
            others,
        }
    }

    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Self::parse(&String::from_utf8_lossy(&files::read_small(path)?))
            .map_err(|problem| Error::Settings { path: path.into(), problem: problem.into() })
    }

    /// The first setting in which `other` differs, of those that a running node cannot change.
    pub(crate) fn needs_restart_for(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            ("[peers]", self.peers != other.peers),
            ("api.listen", self.api.listen != other.api.listen),
            ("whether the API has TLS", self.api.tls.is_some() != other.api.tls.is_some()),
            ("[limits]", self.limits != other.limits),
        ];
        differences.into_iter().find_map(|(name, differs)| differs.then_some(name))
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Error> {
        let text = toml::to_string(self).expect("the paths that we choose are UTF-8");
        files::create(path, text.as_bytes(), files::Access::Public)
    }

    fn parse(text: &str) -> Result<Self, SettingsError> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
        }
        let syntax = |error: toml::de::Error| {
            let before = error.span().map_or(0, |span| span.start);
            let line = 1 + text.bytes().take(before).filter(|&byte| byte == b'\n').count();
            SettingsError::Syntax { line, message: error.message().into() }
        };
        let Header { format } = toml::from_str(text).map_err(syntax)?;
        if format != FORMAT {
            return Err(SettingsError::Format(format));
        }
        let settings: Self = toml::from_str(text).map_err(syntax)?;
        let Self { api, members, others, .. } = &settings;
        if !(1..=Committee::MAX_MEMBERS).contains(&members.len()) {
            return Err(SettingsError::MemberCount(members.len()));
        }
        if api.tls.is_none() && !api.listen.ip().is_loopback() {
            return Err(SettingsError::PlainOffLoopback(api.listen));
        }
        if [&api.tokens, &api.read_tokens, &api.metrics_tokens].iter().all(|list| list.is_empty()) {
            return Err(SettingsError::NoToken);
        }
        if settings.peers.leader_timeout_ms.get() < LEAST_LEADER_TIMEOUT_MS {
            return Err(SettingsError::Hasty);
        }
        let addresses = members.iter().map(|member| &member.address);
        let mut addresses = addresses.chain(others.iter().flat_map(|peer| &peer.address));
        if let Some(wrong) = addresses.find(|address| parse_address(address).is_none()) {
            return Err(SettingsError::Address(wrong.clone()));
        }
        Ok(settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEAST: &str = r#"format = "pqtadl-node/1"
        peers.listen = "127.0.0.1:7500"
        member = [{ key = "a.pub", address = "node.alder.example:7500" }]
    "#;

    fn with(more: &str) -> Result<Settings, SettingsError> {
        Settings::parse(&format!("{LEAST}{more}"))
    }

    #[test]
    fn clients_are_served_on_loopback_unless_there_is_tls() {
        assert!(with("").unwrap().api.listen.ip().is_loopback());
        assert!(with("api.listen = '[::1]:1'").is_ok());
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1"] {
            let listen = format!("api.listen = '{address}'\n");
            assert!(matches!(with(&listen), Err(SettingsError::PlainOffLoopback(_))), "{address}");
            assert!(with(&(listen + "api.tls = { certificate = 'c', key = 'k' }")).is_ok());
        }
    }

    #[test]
    fn the_manuals_example_is_valid() {
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/operating.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
        assert_eq!(Settings::parse(example).unwrap().members.len(), 2);
    }

    #[test]
    fn only_tokens_certificates_and_peers_change_without_a_restart() {
        let needs_restart = |more| with("").unwrap().needs_restart_for(&with(more).unwrap());
        assert_eq!(
            needs_restart("api.tokens = []\napi.read_tokens = ['r']\npeer = [{ key = 'b' }]"),
            None
        );
        for change in [
            "peers.leader_timeout_ms = 300",
            "api.listen = '[::1]:1'",
            "api.tls = { certificate = 'c', key = 'k' }",
            "limits.connections = 1",
        ] {
            assert!(needs_restart(change).is_some(), "{change}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        let changed = |from, to| Settings::parse(&LEAST.replace(from, to));
        assert!(matches!(with("api.lisen = 1"), Err(SettingsError::Syntax { line: 4, .. })));
        assert!(matches!(with("limits.connections = 0"), Err(SettingsError::Syntax { .. })));
        assert!(matches!(with("peers.leader_timeout_ms = 199"), Err(SettingsError::Hasty)));
        assert!(matches!(with("api.tokens = []"), Err(SettingsError::NoToken)));
        assert!(matches!(changed("/1\"", "/2\"\nnew = 1"), Err(SettingsError::Format(_))));
        assert!(matches!(changed("example:7500", "example"), Err(SettingsError::Address(_))));
        assert!(matches!(
            with("peer = [{ key = 'b', address = 'b' }]"),
            Err(SettingsError::Address(_))
        ));
        assert!(matches!(changed("[{", "[] #"), Err(SettingsError::MemberCount(0))));
    }
}
