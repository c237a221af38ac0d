//! One function for each command. Each asks the libraries, and prints what they say.

mod balance;
mod bench;
mod claims;
mod demo;
mod history;
mod layout;
mod members;
mod paying;
mod proposals;
mod prune;
mod receipts;
mod record;
mod show;
mod terms;

use clap::CommandFactory;
use pqtadl_client::report::{Landed, Place};
use serde_json::json;

use crate::arguments::{self, Account, Arguments, Asset, Audit, Command, Completions, Key};
use crate::failure::Result;
use crate::output::{self, Output, text};
use crate::session::Session;

pub(crate) fn run(session: &Session, command: Command) -> Result {
    match command {
        Command::Demo(it) => demo::run(session.output, &it),
        Command::Keygen(it) => members::keygen(session.output, &it),
        Command::Key(Key::Rotate(it)) => terms::rotate(session, &it),
        Command::Init(it) => members::init(session, &it),
        Command::Account(Account::Add(it)) => members::add_account(session, &it),
        Command::Account(Account::List) => members::accounts(session),
        Command::Asset(Asset::Add(it)) => members::add_asset(session, &it),
        Command::Asset(Asset::List) => members::assets(session),
        Command::Issue(it) => paying::issue(session, &it),
        Command::Redeem(it) => paying::redeem(session, &it),
        Command::Pay(it) => paying::pay(session, &it),
        Command::Layout(it) => layout::run(session, &it),
        Command::Propose(it) => proposals::propose(session, &it),
        Command::Show(it) => show::run(session, &it),
        Command::Approve(it) => proposals::approve(session, &it),
        Command::Submit(it) => proposals::submit(session, &it),
        Command::Checkpoint(it) => terms::checkpoint(session, &it),
        Command::Receipt(arguments::Receipt::Make(it)) => receipts::make(session, &it),
        Command::Receipt(arguments::Receipt::Check(it)) => receipts::check(session, &it),
        Command::Balance(it) => balance::run(session, &it),
        Command::History(it) => history::run(session, &it),
        Command::Audit(Audit::Prove(it)) => claims::prove(session, &it),
        Command::Audit(Audit::Check(it)) => claims::check(session, &it),
        Command::Log => record::log(session),
        Command::Verify => record::verify(session),
        Command::Status => record::status(session),
        Command::Export(it) => record::export(session, &it),
        Command::Import(it) => record::import(session, &it),
        Command::Prune(it) => prune::run(session, &it),
        Command::Bench(it) => bench::run(session.output, &it),
        Command::Completions(it) => completions(session.output, &it),
    }
}

fn completions(output: Output, Completions { shell }: &Completions) -> Result {
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut Arguments::command(), "pqtadl", &mut script);
    let script = String::from_utf8(script)?;
    if output.json {
        output.result(json!({ "script": script }), [])
    } else {
        output::stream(&script)
    }
}

/// Prints that an entry is in the ledger. `done` says what the entry did.
fn landed(output: Output, report: &Landed, done: &str) -> Result {
    // The verdict is final, however far behind the node was.
    output::lag::forget();
    report.warnings.iter().for_each(output::warn);
    let Place { id, height, .. } = report.place;
    output.result(report, [format!("{done} (entry {}, height {height}).", text::short(id))])
}
