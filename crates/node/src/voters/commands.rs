//! `pqtadl-node voters`: lists the voters, and makes, approves and seals a change of them.
//!
//! These only read the node's folder, so the node may be running.

use std::{
    env,
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Subcommand;
use pqtadl_files::{
    self as files, Existing,
    key_file::{self, Passphrase},
};
use pqtadl_ledger::{Operator, limits::MAX_NOTICE_BYTES};
use pqtadl_store::Store;
use rand_core::UnwrapErr;

use super::{
    change::{Change, ChangeError},
    register::Register,
};
use crate::{
    entries::StoredEntries,
    error::Error,
    folder::Folder,
    identity::{NodeKey, PublicKey},
    network::{Network, Voters, parse_address},
    settings::Settings,
};

#[derive(Subcommand)]
pub(crate) enum VotersCommand {
    /// List the voters, as this node's ledger has them
    List {
        /// The node's folder
        dir: PathBuf,
    },
    /// Write a change for the voters to approve; for a new key, remove the old one and add the new
    Propose {
        /// The folder of any node that has caught up
        dir: PathBuf,
        /// A new voter's node.pub and address, or a present voter's with its new address
        #[arg(long, value_name = "FILE=HOST:PORT")]
        add: Vec<String>,
        /// A voter's node.pub or fingerprint
        #[arg(long, value_name = "KEY")]
        remove: Vec<String>,
        /// The file to write; never overwrites
        #[arg(long, value_name = "CHANGE")]
        out: PathBuf,
    },
    /// Say what a change does, and who has approved it
    Show {
        /// The node's folder
        dir: PathBuf,
        change: PathBuf,
    },
    /// Add this node's approval to a change
    Approve {
        /// The node's folder
        dir: PathBuf,
        change: PathBuf,
        /// Sign with this node.key in place of the folder's
        #[arg(long, value_name = "FILE")]
        node_key: Option<PathBuf>,
    },
    /// Sign an approved change as the ledger's operator, into an entry for `pqtadl submit`
    Seal {
        /// The folder of any node that has caught up
        dir: PathBuf,
        /// The change, or several copies of it with different approvals
        #[arg(required = true)]
        change: Vec<PathBuf>,
        /// The operator's key; an encrypted one needs PQTADL_PASSPHRASE
        #[arg(long, value_name = "FILE")]
        key: PathBuf,
        /// The file to write; never overwrites
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

/// The voters, as one node knows them.
struct Outlook {
    network: Network,
    store: Arc<Store>,
    register: Register,
}

impl Outlook {
    fn of(dir: PathBuf) -> Result<Self, Error> {
        let folder = Folder(dir);
        let network = folder.network(&Settings::load(&folder.settings())?)?;
        let store = Arc::new(folder.started_ledger(&network)?);
        let ledger = StoredEntries::new(store.clone());
        let register = Register::read(network.id, network.founders.clone(), &ledger)?;
        Ok(Self { network, store, register })
    }

    fn name(&self, key: &PublicKey) -> String {
        self.network.contacts.get(key).map_or(key.to_string(), |it| format!("{key} ({})", it.name))
    }

    fn read(&self, path: &Path) -> Result<Change, Error> {
        let bytes = files::read(path, MAX_NOTICE_BYTES as u64)?;
        let change = Change::from_bytes(&bytes).and_then(|change| {
            change.expect_next(&self.network.id, self.register.next()).map(|()| change)
        });
        change.map_err(|problem| Error::Settings { path: path.into(), problem: problem.into() })
    }

    fn changed(&self, add: &[String], remove: &[String]) -> Result<Voters, Error> {
        let present = self.register.latest();
        let mut voters = Voters::clone(&present);
        for name in remove {
            let key = match present.keys().find(|key| key.to_string() == *name) {
                None if Path::new(name).exists() => Some(PublicKey::load(Path::new(name))?),
                key => key.cloned(),
            };
            let removed = key.and_then(|key| voters.remove(&key));
            removed.ok_or_else(|| refused(ChangeError::NoSuchVoter(name.clone())))?;
        }
        for text in add {
            let parts =
                text.rsplit_once('=').filter(|(_, address)| parse_address(address).is_some());
            let (file, address) =
                parts.ok_or_else(|| refused(ChangeError::Newcomer(text.clone())))?;
            voters.insert(PublicKey::load(Path::new(file))?, address.into());
        }
        if voters == *present { Err(refused(ChangeError::Nothing)) } else { Ok(voters) }
    }

    fn describe(&self, change: &Change) -> Vec<String> {
        let (present, after) = (self.register.latest(), &change.voters);
        let newcomers = after.keys().filter(|key| !present.contains_key(key));
        let everyone = present.keys().chain(newcomers);
        let approvers = change.approvers(everyone.clone());
        let line = |key| {
            let (fate, address) = match (present.get(key), after.get(key)) {
                (Some(_), Some(address)) => ("stays ", &address[..]),
                (None, Some(address)) => ("joins ", &address[..]),
                (_, None) => ("leaves", "-"),
            };
            let mark = if approvers.contains(&key) { "approved" } else { "        " };
            format!("  {fate}  {mark}  {}  {address}", self.name(key))
        };
        let verdict = match change.expect_approved(&present) {
            Ok(()) => "It has every approval that it needs, and the operator can seal it.".into(),
            Err(lack) => format!("So far {lack}."),
        };
        let heading = format!("After this change there are {}:", summary(after.len()));
        [heading].into_iter().chain(everyone.map(line)).chain([verdict]).collect()
    }
}

fn summary(voters: usize) -> String {
    format!("{voters} voters, of which {} may fail", (voters - 1) / 3)
}

fn refused(problem: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Refused(problem.into())
}

pub(crate) fn execute(command: VotersCommand) -> Result<Vec<String>, Error> {
    match command {
        VotersCommand::List { dir } => {
            let outlook = Outlook::of(dir)?;
            let voters = outlook.register.latest();
            let lines = voters.iter().map(|(key, at)| format!("  {}  {at}", outlook.name(key)));
            Ok([format!("There are {}:", summary(voters.len()))].into_iter().chain(lines).collect())
        }
        VotersCommand::Propose { dir, add, remove, out } => {
            let outlook = Outlook::of(dir)?;
            let voters = outlook.changed(&add, &remove)?;
            let change = Change::new(outlook.network.id, outlook.register.next(), voters)
                .map_err(refused)?;
            files::write(&out, &change.to_bytes(), Existing::Keep)?;
            Ok(outlook.describe(&change))
        }
        VotersCommand::Show { dir, change } => {
            let outlook = Outlook::of(dir)?;
            Ok(outlook.describe(&outlook.read(&change)?))
        }
        VotersCommand::Approve { dir, change: path, node_key } => {
            let outlook = Outlook::of(dir)?;
            let mut change = outlook.read(&path)?;
            let key = node_key.map_or(Ok(outlook.network.key.clone()), |it| NodeKey::load(&it))?;
            change.approve(&key, &outlook.register.latest()).map_err(refused)?;
            files::write(&path, &change.to_bytes(), Existing::Replace)?;
            Ok(outlook.describe(&change))
        }
        VotersCommand::Seal { dir, change: copies, key, out } => {
            let outlook = Outlook::of(dir)?;
            let (mut change, present) = (outlook.read(&copies[0])?, outlook.register.latest());
            for copy in &copies[1..] {
                change.merge(&outlook.read(copy)?, &present).map_err(refused)?;
            }
            change.expect_approved(&present).map_err(refused)?;
            let passphrase = || env::var("PQTADL_PASSPHRASE").ok().map(Passphrase::from);
            let key = key_file::read_secret(&key, passphrase).map_err(refused)?;
            let (ledger, rng) = (outlook.store.snapshot()?, &mut UnwrapErr(getrandom::SysRng));
            let entry = Operator::new(&key).notice(&ledger, &change.to_bytes(), rng);
            files::write(&out, entry.map_err(refused)?.as_bytes(), Existing::Keep)?;
            let mut lines = outlook.describe(&change);
            lines.pop();
            lines.push(format!("Wrote {}. Give it to `pqtadl submit` at any node.", out.display()));
            Ok(lines)
        }
    }
}
