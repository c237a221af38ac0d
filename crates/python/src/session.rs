//! A ledger's location and perhaps a key, and each thing that can be done with them.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use pqtadl_client::files::{self, Draft, Existing};
use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::ledger::{Archive, Attestation, Entry, Name, ProvenKey, SecretKey};
use pqtadl_client::remote::Access;
use pqtadl_client::report::{self, FileLine, Landed, Proposal};
use pqtadl_client::statement::Camt053;
use pqtadl_client::{Client, ErrorKind, Location, Payer, cache_beside, journal_beside, schemes};
use pyo3::prelude::*;
use serde::Serialize;

use crate::call::{Outcome, bad_input, detached, failure, json};
use crate::interrupt::{self, interruptible};
use crate::options::{Making, Payment, Reading, parse};

/// Each call opens the ledger afresh, as a command does, so one of these can be shared by threads and
/// survives a fork.
#[pyclass(frozen, module = "pqtadl._native")]
pub(crate) struct Session {
    location: Location,
    /// The token and the settings of the moment at which it was opened.
    access: Access,
    /// The folder of an auditor's cache.
    cache: Option<PathBuf>,
    key: Option<(SecretKey, PathBuf)>,
    /// Warnings that belong to no result, until Python takes them.
    notes: Arc<Mutex<Vec<String>>>,
}

/// An answer's JSON, and a file's bytes.
type WithFile = (String, Vec<u8>);
/// A payment file's path, how to read it as JSON, and the batch's id.
type Batch = (PathBuf, String, String);

impl Session {
    fn key_and_journal(&self) -> Outcome<&(SecretKey, PathBuf)> {
        self.key.as_ref().ok_or_else(|| failure(ErrorKind::WrongKey, "this needs a key"))
    }

    fn key(&self) -> Outcome<&SecretKey> {
        Ok(&self.key_and_journal()?.0)
    }

    fn journal(&self) -> Outcome<&Path> {
        Ok(&self.key_and_journal()?.1)
    }

    fn note(&self, notes: impl IntoIterator<Item = impl ToString>) {
        let notes = notes.into_iter().map(|note| note.to_string());
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(notes);
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Client) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        let notes = self.notes.clone();
        let note =
            move |it: &str| notes.lock().unwrap_or_else(PoisonError::into_inner).push(it.into());
        detached(py, || {
            let access = self.access.clone().with_warning(note.clone());
            let mut client = Client::open_with(&self.location, &access)?;
            if let Some(folder) = self.cache.clone() {
                client = client.with_cache(folder, note.clone());
            }
            work(&client.with_lag_warning(note).with_progress(interrupt::report))
        })
    }

    fn ask<T: Serialize>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Client) -> Outcome<T> + Send,
    ) -> PyResult<String> {
        self.run(py, |client| work(client).map(json))
    }

    /// Runs `work` with a payer, which Ctrl-C can stop. One that `submits` may need its journal where
    /// one that only drafts does not.
    fn with_payer<T: Send>(
        &self,
        py: Python<'_>,
        making: &str,
        submits: bool,
        work: impl FnOnce(&Client, Payer<'_>) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        interruptible(py, |py, interrupt| {
            self.run(py, |client| {
                let open = if submits { Payer::open } else { Payer::for_drafts };
                let payer = open(client, self.key()?, self.journal()?)?.with_interrupt(interrupt);
                work(client, parse::<Making>(making)?.instruct(client, payer)?)
            })
        })
    }
}

fn with_file(proposal: Proposal) -> WithFile {
    (json(&proposal), proposal.entry.as_bytes().into())
}

fn name(text: Option<&str>) -> Outcome<Option<Name>> {
    Ok(text.map(Name::new).transpose()?)
}

fn public_keys(paths: &[PathBuf]) -> Outcome<Vec<ProvenKey>> {
    paths.iter().map(|path| Ok(key_file::read_public(path)?)).collect()
}

#[pymethods]
impl Session {
    #[new]
    fn new(
        py: Python<'_>,
        location: PathBuf,
        key: Option<PathBuf>,
        passphrase: Option<String>,
        folders: (Option<PathBuf>, Option<PathBuf>),
        token: Option<String>,
    ) -> PyResult<Self> {
        let (journal, cache) = folders;
        let access = token.into_iter().fold(Access::from_env(), Access::with_token);
        let cache = cache.or_else(|| key.as_deref().map(cache_beside));
        let passphrase = passphrase.map(Passphrase::from);
        let notes = Arc::new(Mutex::new(Vec::from_iter(
            key.as_deref().and_then(key_file::exposure).map(|it| it.to_string()),
        )));
        let unlock = |path: PathBuf| -> Outcome<_> {
            let journal = std::path::absolute(journal.unwrap_or_else(|| journal_beside(&path)))?;
            Ok((key_file::read_secret(&path, || passphrase)?, journal))
        };
        detached(py, || {
            // A script may change its working folder between two calls.
            let location = match Location::new(location) {
                Location::Folder(it) if it.exists() => Location::Folder(std::path::absolute(it)?),
                other => other,
            };
            let cache = cache.map(std::path::absolute).transpose()?;
            Ok(Self { location, access, cache, key: key.map(unlock).transpose()?, notes })
        })
    }

    fn take_notes(&self) -> Vec<String> {
        let mut notes =
            std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        notes.dedup();
        notes
    }

    fn create(&self, py: Python<'_>, scheme: &str) -> PyResult<()> {
        detached(py, || {
            let names = || Vec::from_iter(schemes::SCHEMES.iter().map(|it| it.name())).join(", ");
            let found = schemes::scheme_named(scheme);
            let scheme = found.ok_or_else(|| {
                bad_input(format!("there is no scheme {scheme:?}; use one of {}", names()))
            })?;
            Ok(Client::create(&self.location, self.key()?, scheme).map(drop)?)
        })
    }

    fn restore(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || {
            let stream = File::open(&path).map_err(|source| files::Error::Read { path, source })?;
            Ok(Client::import(&self.location, stream, drop).map(drop)?)
        })
    }

    fn export(&self, py: Python<'_>, path: PathBuf) -> PyResult<String> {
        self.ask(py, |client| {
            let mut file = Draft::new(&path, Existing::Keep)?;
            let head = client.export(&mut file)?;
            Ok(file.finish().map(|()| report::Status::from(head))?)
        })
    }

    fn status(&self, py: Python<'_>, verify: bool) -> PyResult<String> {
        self.ask(py, |it| {
            Ok(report::Status::from(if verify { it.verify()? } else { it.snapshot()?.head() }))
        })
    }

    fn accounts(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |client| Ok(report::Account::list(client)?))
    }

    fn assets(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |client| Ok(report::Asset::list(client)?))
    }

    fn log(&self, py: Python<'_>, since: u64) -> PyResult<String> {
        self.ask(py, |client| {
            Ok(report::LogEntry::list(&client.snapshot()?, since).collect::<Result<Vec<_>, _>>()?)
        })
    }

    fn add_account(
        &self,
        py: Python<'_>,
        name: &str,
        owner: PathBuf,
        auditors: Vec<PathBuf>,
    ) -> PyResult<String> {
        self.ask(py, |client| {
            let (owner, auditors) = (key_file::read_public(&owner)?, public_keys(&auditors)?);
            let name = Name::new(name)?;
            Ok(Landed::account(client.add_account(self.key()?, &name, &owner, &auditors)?, name))
        })
    }

    fn add_asset(
        &self,
        py: Python<'_>,
        name: &str,
        decimals: &str,
        issuer: &str,
    ) -> PyResult<String> {
        self.ask(py, |client| {
            let (name, issuer) = (Name::new(name)?, client.account_named(issuer)?.id);
            Ok(Landed::asset(
                client.add_asset(self.key()?, &name, decimals.parse()?, issuer)?,
                name,
            ))
        })
    }

    fn pay(&self, py: Python<'_>, payment: &str, making: &str) -> PyResult<String> {
        self.with_payer(py, making, true, |client, payer| {
            let (order, details) = parse::<Payment>(payment)?.order(client, self.key()?)?;
            Ok(json(Landed::from(payer.pay_with(&order, &details)?)))
        })
    }

    fn draft(&self, py: Python<'_>, payment: &str, making: &str) -> PyResult<WithFile> {
        self.with_payer(py, making, false, |client, payer| {
            let (order, details) = parse::<Payment>(payment)?.order(client, self.key()?)?;
            let draft = payer.draft(&order, &details)?;
            Ok(with_file(Proposal::drafted(client, draft, None)?))
        })
    }

    /// Gives the batch's report, and the file's lines.
    fn pay_batch(
        &self,
        py: Python<'_>,
        file: Batch,
        making: &str,
        dry_run: bool,
    ) -> PyResult<(String, String)> {
        self.with_payer(py, making, true, |client, payer| {
            let (path, reading, batch_id) = file;
            let file = parse::<Reading>(&reading)?.open(&path, client, &payer.account().name)?;
            let go = if dry_run { Payer::check_batch } else { Payer::pay_batch };
            let run = go(&payer, &file, &batch_id)?;
            let lines = FileLine::list(&file, &run.skipped_lines).map(FileLine::with_short_amount);
            Ok((json(report::Batch::of(&file, &run)), json(Vec::from_iter(lines))))
        })
    }

    fn propose(
        &self,
        py: Python<'_>,
        file: Batch,
        making: &str,
        expires: Option<u64>,
    ) -> PyResult<WithFile> {
        self.with_payer(py, making, false, |client, payer| {
            let (path, reading, batch_id) = file;
            let file = parse::<Reading>(&reading)?.open(&path, client, &payer.account().name)?;
            let draft = payer.propose(&file, &batch_id, expires)?;
            Ok(with_file(Proposal::drafted(client, draft, Some(&file))?))
        })
    }

    fn approve(&self, py: Python<'_>, entry: Vec<u8>, making: &str) -> PyResult<WithFile> {
        self.run(py, |client| {
            let (entry, overrides) =
                (Entry::from_bytes(entry)?, parse::<Making>(making)?.overrides());
            let approval = client.approval(self.key()?, self.journal()?, &entry, overrides)?;
            Ok(with_file(Proposal::approved(client, approval)?))
        })
    }

    /// Shows the file `entry`, or else the ledger's entry that `id` names.
    fn show(
        &self,
        py: Python<'_>,
        entry: Option<Vec<u8>>,
        id: &str,
        account: Option<&str>,
    ) -> PyResult<String> {
        self.ask(py, |client| {
            let entry = match entry {
                Some(bytes) => Entry::from_bytes(bytes)?,
                None => {
                    client.find(id).and_then(|it| Ok(client.snapshot()?.entry_at(it.height)?))?
                }
            };
            let account = name(account)?;
            let reader = self.key.as_ref().map(|(key, _)| (key, account.as_ref()));
            Ok(report::Shown::of(client, &entry, reader)?)
        })
    }

    fn submit(&self, py: Python<'_>, entry: Vec<u8>) -> PyResult<String> {
        self.ask(py, |client| Ok(Landed::submit(client, &Entry::from_bytes(entry)?)?))
    }

    fn balance(&self, py: Python<'_>, account: Option<&str>) -> PyResult<String> {
        self.ask(py, |client| {
            let balance =
                report::Balance::from(client.holdings(self.key()?, name(account)?.as_ref())?);
            self.note(balance.warnings);
            Ok(balance.balances)
        })
    }

    /// Gives the statement's heading, its lines and its warnings.
    fn statement(
        &self,
        py: Python<'_>,
        account: Option<&str>,
        since: u64,
    ) -> PyResult<(String, String, Vec<String>)> {
        self.run(py, |client| {
            let (key, mut lines) = (self.key()?, Vec::new());
            let account = client.account_for(key, name(account)?.as_ref())?;
            let statement = client.statement_since(key, account.id, since)?;
            let notes = statement.read(|line| -> Outcome<()> {
                lines.push(report::Line::from(line));
                Ok(())
            })?;
            let warnings = notes.warnings.iter().map(ToString::to_string).collect();
            Ok((json(report::History::of(&account, &statement)), json(lines), warnings))
        })
    }

    fn camt053(&self, py: Python<'_>, account: Option<&str>, since: u64) -> PyResult<String> {
        self.run(py, |client| {
            let account = client.account_for(self.key()?, name(account)?.as_ref())?.id;
            let message = Camt053::read(client, self.key()?, account, since)?;
            self.note(message.notes());
            Ok(message.to_string())
        })
    }

    fn receipt(&self, py: Python<'_>, id: &str, items: Option<Vec<String>>) -> PyResult<Vec<u8>> {
        self.run(py, |client| {
            let (key, id) = (self.key()?, client.find(id)?.id);
            let receipt = match items {
                None => client.make_receipt(key, id)?,
                Some(items) => {
                    let items =
                        items.iter().map(|item| item.parse()).collect::<Result<Vec<_>, _>>()?;
                    client.make_receipt_of(key, id, &items)?
                }
            };
            self.note(receipt.shows.warnings);
            Ok(receipt.bytes)
        })
    }

    fn check_receipt(&self, py: Python<'_>, receipt: &[u8]) -> PyResult<String> {
        self.ask(py, |client| {
            Ok(report::Receipt::checked(client, &client.check_receipt(receipt)?)?)
        })
    }

    fn prove_claim(
        &self,
        py: Python<'_>,
        claim: &str,
        nonce: &str,
        height: Option<u64>,
    ) -> PyResult<Vec<u8>> {
        self.run(py, |client| {
            Ok(client.prove_claim(self.key()?, claim, nonce, height)?.as_bytes().into())
        })
    }

    fn check_claim(
        &self,
        py: Python<'_>,
        answer: (Vec<u8>, String, u64),
        account: Option<&str>,
        claim: Option<&str>,
    ) -> PyResult<String> {
        self.ask(py, |client| {
            let (proof, nonce, since) = answer;
            let found = client.check_claim(&Attestation::from_bytes(proof)?, &nonce, since)?;
            client.expect_finding(&found, name(account)?.as_ref(), claim)?;
            Ok(report::Finding::from(found))
        })
    }

    fn checkpoint(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |client| Ok(Landed::checkpoint(client, self.key()?)?.parts))
    }

    fn change_auditors(&self, py: Python<'_>, auditors: Vec<PathBuf>) -> PyResult<WithFile> {
        self.run(py, |client| {
            let entry = client.draft_checkpoint(self.key()?, Some(&public_keys(&auditors)?))?;
            Ok(with_file(Proposal::of(client, entry)?))
        })
    }

    fn rotate_key(
        &self,
        py: Python<'_>,
        stem: PathBuf,
        passphrase: Option<String>,
    ) -> PyResult<(String, WithFile)> {
        let passphrase = passphrase.map(Passphrase::from);
        self.run(py, |client| {
            let rotation = client.rotate_key(self.key()?, &stem, passphrase.as_ref())?;
            let report::Rotation { proposal, files, .. } = report::Rotation::of(client, rotation)?;
            Ok((json(files), with_file(proposal)))
        })
    }
}
