//! A node's folder. The first five files are its operator's, and it writes the rest.
//!
//! | name | what it holds |
//! |---|---|
//! | `node.toml` | the settings |
//! | `node.key`, `node.pub` | the node's key |
//! | `token` | a token for the client API |
//! | `founding.export` | the ledger that the network started from, the same at every member |
//! | `votes` | what this node has signed lately |
//! | `ledger/` | the ledger, as `pqtadl --ledger` reads it |
//! | `consensus/` | the final blocks without their entries, their certificates, and the latest views |

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
    sync::Arc,
};

use commonware_cryptography::{Signer, blake3::Digest};
use pqtadl_store::Store;

use crate::{
    error::Error,
    files::{self, Access},
    identity::{NodeKey, PublicKey},
    network::{Contact, Contacts, Network, Voters, Welcome, parse_address},
    settings::{Settings, SettingsError},
};

const NETWORK_LABEL: &str = "pqtadl-node/1 network id";
const MARK: &str = "pqtadl-node-network/1 ";

pub(crate) struct Folder(pub(crate) PathBuf);

impl Folder {
    pub(crate) fn settings(&self) -> PathBuf {
        self.0.join("node.toml")
    }

    fn secret_key(&self) -> PathBuf {
        self.0.join("node.key")
    }

    pub(crate) fn public_key(&self) -> PathBuf {
        self.0.join("node.pub")
    }

    pub(crate) fn token(&self) -> PathBuf {
        self.0.join("token")
    }

    pub(crate) fn founding(&self) -> PathBuf {
        self.0.join("founding.export")
    }

    pub(crate) fn ledger(&self) -> PathBuf {
        self.0.join("ledger")
    }

    pub(crate) fn consensus(&self) -> PathBuf {
        self.0.join("consensus")
    }

    pub(crate) fn votes(&self) -> PathBuf {
        self.0.join("votes")
    }

    /// Makes the folder, with a new key and a first token.
    pub(crate) fn create(&self) -> Result<PublicKey, Error> {
        let files = [self.secret_key(), self.public_key(), self.token()];
        if let Some(taken) = files.into_iter().find(|path| path.symlink_metadata().is_ok()) {
            return Err(Error::Occupied(taken));
        }
        fs::create_dir_all(&self.0).map_err(Error::at(&self.0))?;
        let key = NodeKey::generate()?;
        key.save(&self.secret_key())?;
        key.public_key().save(&self.public_key())?;
        files::create_token(&self.token())?;
        Ok(key.public_key())
    }

    /// Keeps other nodes out of the folder until the file is dropped.
    pub(crate) fn lock(&self) -> Result<File, Error> {
        let path = self.0.join("lock");
        // Windows cannot lock a file that is open only to append.
        let file = File::options().create(true).write(true).truncate(false).open(&path);
        let file = file.map_err(Error::at(&path))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(Error::AlreadyRunning(self.0.clone())),
            Err(TryLockError::Error(error)) => Err(Error::at(&path)(error)),
        }
    }

    fn unusable(&self, problem: SettingsError) -> Error {
        Error::Settings { path: self.settings(), problem: problem.into() }
    }

    fn founders(&self, settings: &Settings) -> Result<Voters, Error> {
        let mut founders = Voters::new();
        for member in &settings.members {
            let key = PublicKey::load(&self.0.join(&member.key))?;
            if founders.insert(key, member.address.clone()).is_some() {
                return Err(self.unusable(SettingsError::RepeatedKey(member.key.clone())));
            }
        }
        Ok(founders)
    }

    /// Reads the keys that `settings` name. A founder may be listed again as a peer.
    pub(crate) fn contacts(&self, settings: &Settings) -> Result<Contacts, Error> {
        let mut contacts = Contacts::new();
        let mut add = |file: &Path, address: Option<&str>, welcome| {
            let (key, name) = (PublicKey::load(&self.0.join(file))?, file.display().to_string());
            let address =
                address.and_then(parse_address).or_else(|| contacts.get(&key)?.address.clone());
            contacts.insert(key, Contact { name, address, welcome });
            Ok::<_, Error>(())
        };
        for member in &settings.members {
            add(&member.key, Some(&member.address), Welcome::Refused)?;
        }
        for peer in &settings.others {
            let welcome = if peer.address.is_some() { Welcome::Called } else { Welcome::MayCall };
            add(&peer.key, peer.address.as_deref(), welcome)?;
        }
        Ok(contacts)
    }

    /// Works out which network `settings` and the founding ledger make.
    pub(crate) fn network(&self, settings: &Settings) -> Result<Network, Error> {
        let (founders, founding) = (Arc::new(self.founders(settings)?), self.founding());
        let mut hasher = blake3::Hasher::new_derive_key(NETWORK_LABEL);
        hasher.update(&(founders.len() as u64).to_be_bytes());
        for key in founders.keys() {
            hasher.update(key);
        }
        hasher
            .update_reader(File::open(&founding).map_err(Error::at(&founding))?)
            .map_err(Error::at(&founding))?;
        let id = Digest::from(hasher.finalize());

        let (key, contacts) = (NodeKey::load(&self.secret_key())?, self.contacts(settings)?);
        if !contacts.contains_key(&key.public_key()) {
            return Err(self.unusable(SettingsError::NotAMember));
        }
        let (listen, leader_timeout) = (settings.peers.listen, settings.peers.leader_timeout());
        Ok(Network { id, founders, contacts, key, listen, leader_timeout })
    }

    /// Opens the ledger of a node that has run before.
    pub(crate) fn started_ledger(&self, network: &Network) -> Result<Store, Error> {
        match Store::open(&self.ledger()) {
            Err(pqtadl_store::Error::NotFound(_)) => {}
            Err(error) => return Err(error.into()),
            Ok(store) => match store.marker()? {
                Some(marker) if marker == *network.id => return Ok(store),
                Some(_) => return Err(Error::OtherNetwork(self.ledger())),
                None => {}
            },
        }
        Err(Error::NotStarted(self.0.clone()))
    }

    /// Marks `consensus/` as this network's, or refuses it if it is another's. If the mark is
    /// damaged it says so, and writes it anew if it may `repair`.
    pub(crate) fn claim_consensus(
        &self,
        network: &Network,
        repair: bool,
    ) -> Result<Option<&'static str>, Error> {
        let (folder, mark) = (self.consensus(), format!("{MARK}{}\n", network.id));
        let path = folder.join("network-id");
        fs::create_dir_all(&folder).map_err(Error::at(&folder))?;
        if !path.exists() {
            return files::create(&path, mark.as_bytes(), Access::Public).map(|()| None);
        }
        let found = files::read_small(&path)?;
        if *found == mark.as_bytes() {
            return Ok(None);
        }
        // Two networks' ids differ in nearly all of their 64 digits.
        let differences = found.iter().zip(mark.bytes()).filter(|(a, b)| **a != *b).count();
        if found.starts_with(MARK.as_bytes()) && differences > 32 {
            return Err(Error::OtherNetwork(folder));
        }
        if repair {
            fs::remove_file(&path).map_err(Error::at(&path))?;
            files::create(&path, mark.as_bytes(), Access::Public)?;
        }
        Ok(Some("consensus/network-id is damaged, and is written anew"))
    }
}
