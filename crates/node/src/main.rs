#![doc = include_str!("../README.md")]

mod api;
mod block;
mod chain;
mod consensus;
mod entries;
mod error;
mod files;
mod folder;
mod health;
mod identity;
mod link;
mod logging;
mod metrics;
mod network;
mod node;
mod reload;
mod replica;
mod runtime;
mod settings;
mod testnet;
mod voters;

#[cfg(test)]
#[path = "../tests/it/banks.rs"]
mod banks;
#[cfg(test)]
#[path = "../tests/it/ports.rs"]
mod ports;

use std::{
    io::{Write, stderr, stdout},
    path::PathBuf,
    process::ExitCode,
    sync::Arc,
};

use clap::{Parser, Subcommand, value_parser};
use tracing_subscriber::EnvFilter;

use crate::{
    entries::StoredEntries, error::Error, folder::Folder, identity::PublicKey, logging::Log,
    settings::Settings, voters::VotersCommand,
};

/// Runs one of the nodes that keep a PQ-TaDL ledger together.
#[derive(Parser)]
#[command(name = "pqtadl-node", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write the folders of a trial network on loopback
    Testnet {
        /// How many voters; 3f + 1 of them bear f faults
        #[arg(long, default_value_t = 4, value_parser = value_parser!(u16).range(1..=64))]
        nodes: u16,
        /// How many more nodes, which have no vote
        #[arg(long, default_value_t = 0, value_parser = value_parser!(u16).range(..=1024))]
        followers: u16,
        /// Where to write node0, node1 and so on
        #[arg(long)]
        dir: PathBuf,
        /// The ledger to start from; it is only read
        #[arg(long, value_name = "LEDGER_DIR")]
        from: PathBuf,
        /// Node i serves clients on port P + i, and its peers on port P + NODES + FOLLOWERS + i
        #[arg(long, value_name = "P", default_value_t = 7400, value_parser = value_parser!(u16).range(1..))]
        base_port: u16,
    },
    /// Make a node's folder with its key and a first token; never overwrites
    Keygen {
        /// The node's folder
        dir: PathBuf,
    },
    /// Write a new token for the client API; never overwrites
    Token {
        /// The file to write; list it under `api.tokens`, `api.read_tokens` or `api.metrics_tokens` in node.toml
        file: PathBuf,
    },
    /// Print the fingerprint of a node's public key
    Show {
        /// A node.pub
        file: PathBuf,
    },
    /// List the voters, or add one, remove one or give one a new key
    #[command(subcommand)]
    Voters(VotersCommand),
    /// Read every block, certificate and vote of a node that is stopped
    Check {
        /// The node's folder
        dir: PathBuf,
        /// Drop what is damaged, so that the node fetches it again
        #[arg(long)]
        repair: bool,
    },
    /// Drop the proofs of old entries; the node may be running
    Prune {
        /// The node's folder
        dir: PathBuf,
        /// How many of the latest entries keep their proofs
        #[arg(long, value_name = "N")]
        keep: u64,
    },
    /// Run a node until it gets SIGINT or SIGTERM; on SIGHUP it reads its peers, tokens and certificate again
    Run {
        /// The node's folder
        dir: PathBuf,
        /// What to log, such as `debug` or `info,commonware_p2p=debug`
        #[arg(long, env = "PQTADL_LOG", default_value = "warn,pqtadl_node=info", value_parser = log_filter)]
        log: String,
    },
}

fn log_filter(text: &str) -> Result<String, tracing_subscriber::filter::ParseError> {
    EnvFilter::try_new(text).map(|_| text.into())
}

/// Carries out a command, and returns what to tell its user.
fn execute(command: Command, log: &mut Option<Log>) -> Result<Vec<String>, Error> {
    match command {
        Command::Testnet { nodes, followers, dir, from, base_port } => {
            testnet::create(&dir, &from, nodes, followers, base_port)
        }
        Command::Keygen { dir } => {
            let folder = Folder(dir);
            let key = folder.create()?;
            let path = folder.public_key();
            Ok(vec![format!("Give {} to the other members. Fingerprint: {key}", path.display())])
        }
        Command::Token { file } => {
            files::create_token(&file)?;
            Ok(vec![format!(
                "Wrote {}. List it under api.tokens, and send the node SIGHUP.",
                file.display()
            )])
        }
        Command::Show { file } => Ok(vec![format!("Fingerprint: {}", PublicKey::load(&file)?)]),
        Command::Voters(command) => voters::execute(command),
        Command::Check { dir, repair } => {
            let folder = Folder(dir);
            let network = folder.network(&Settings::load(&folder.settings())?)?;
            let _lock = folder.lock()?;
            let ledger = StoredEntries::new(Arc::new(folder.started_ledger(&network)?));
            consensus::check(&folder, &network, Arc::new(ledger), repair)
        }
        Command::Prune { dir, keep } => {
            let folder = Folder(dir);
            let store =
                folder.started_ledger(&folder.network(&Settings::load(&folder.settings())?)?)?;
            let through = store.snapshot()?.head().height.saturating_sub(keep);
            Ok(vec![store.prune(through, |_, _| ())?.to_string()])
        }
        Command::Run { dir, log: filter } => {
            node::run(&Folder(dir), log.insert(Log::start(filter)).clone()).map(|()| Vec::new())
        }
    }
}

fn main() -> ExitCode {
    let mut log = None;
    let command = Arguments::parse().command;
    let is_at_node = !matches!(command, Command::Testnet { .. });
    let outcome = execute(command, &mut log)
        .map_err(|error| if is_at_node { error.in_own_ledger() } else { error });
    // The work is done by the time that it is reported, so a closed pipe changes nothing.
    let _ = match (&outcome, &mut log) {
        (Ok(lines), _) => lines.iter().try_for_each(|line| writeln!(stdout(), "{line}")),
        (Err(error), Some(log)) => log.write_all(format!("error: {error}\n").as_bytes()),
        (Err(error), None) => writeln!(stderr(), "error: {error}"),
    };
    log.into_iter().for_each(Log::finish);
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
