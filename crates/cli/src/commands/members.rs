//! `keygen`, `init`, `account` and `asset`.

use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::report::{Account, Asset, KeyFiles, Landed, Status};
use pqtadl_client::{Client, ErrorKind};
use pqtadl_ledger::Scheme;
use serde_json::json;
use zeroize::Zeroizing;

use super::landed;
use crate::arguments::{Init, Keygen, NewAccount, NewAsset};
use crate::failure::{Failure, Result};
use crate::output::Align::{Left, Right};
use crate::output::{self, Listing, Output, Table, text};
use crate::session::{self, Session};
use crate::views::public;

/// Checks where a new key is to go, and gets its passphrase if it is to have one.
pub(super) fn prepare_key(arguments: &Keygen) -> Result<Option<Passphrase>> {
    let typed = arguments.path.to_string_lossy();
    if arguments.path.file_name().is_none() || typed.ends_with(std::path::is_separator) {
        return Err(Failure::new(
            ErrorKind::BadInput,
            format!("{typed} is a folder; add a name for the key, as in keys/alder"),
        ));
    }
    arguments.passphrase.then(new_passphrase).transpose()
}

pub(super) fn keygen(output: Output, arguments: &Keygen) -> Result {
    let passphrase = prepare_key(arguments)?;
    let pair = key_file::generate(&arguments.path, passphrase.as_ref())?;
    if passphrase.is_none() && session::variable("PQTADL_PASSPHRASE").is_some() {
        output::warn("the key is not encrypted; PQTADL_PASSPHRASE counts only with --passphrase");
    }
    let report = KeyFiles::from(&pair);
    let KeyFiles { secret, public, fingerprint, .. } = &report;
    output.result(
        &report,
        [
            "Made a key with this fingerprint:".into(),
            format!("  {fingerprint}"),
            format!("Keep {secret} secret and backed up; {public} is for the operator."),
        ],
    )
}

fn new_passphrase() -> Result<Passphrase> {
    if let Some(passphrase) = session::scripted_passphrase() {
        return Ok(passphrase);
    }
    let ask = |prompt| {
        let unattended = "no passphrase was given; type it at a terminal or set PQTADL_PASSPHRASE";
        output::ask_secret(prompt)
            .map(Zeroizing::new)
            .ok_or(Failure::new(ErrorKind::BadInput, unattended))
    };
    let mut typed = ask("New passphrase: ")?;
    if typed != ask("The same again: ")? {
        return Err(Failure::new(ErrorKind::BadInput, "the two passphrases differ; try again"));
    }
    Ok(std::mem::take(&mut *typed).into())
}

pub(super) fn init(session: &Session, arguments: &Init) -> Result {
    let scheme = Scheme::from(arguments.scheme);
    let client = Client::create(&session.location(), &session.key()?, scheme)?;
    let line = format!("Made a ledger in {}, with the {scheme} scheme.", session.ledger.display());
    let head = client.snapshot()?.head();
    session.output.result(output::with(Status::from(head), "id", head.ledger), [line])
}

pub(super) fn add_account(session: &Session, arguments: &NewAccount) -> Result {
    let (client, operator) = session.client_and_key()?;
    let name = session::name(&arguments.name)?;
    let owner = key_file::read_public(&arguments.owner)?;
    let auditors = session::public_keys(&arguments.auditors)?;
    let receipt = client.add_account(&operator, &name, &owner, &auditors)?;

    let auditors: Vec<_> = auditors.iter().map(|key| key.fingerprint()).collect();
    let done = format!("Added the account {name}, with {}", public::auditors(&auditors));
    landed(session.output, &Landed::account(receipt, name), &done)
}

pub(super) fn add_asset(session: &Session, arguments: &NewAsset) -> Result {
    let (client, operator) = session.client_and_key()?;
    let name = session::name(&arguments.name)?;
    let decimals =
        arguments.decimals.parse().map_err(session::unusable("--decimals", &arguments.decimals))?;
    let issuer = client.account_named(&arguments.issuer)?;
    let receipt = client.add_asset(&operator, &name, decimals, issuer.id)?;
    let done = format!("Added the asset {name}, issued by {}", issuer.name);
    landed(session.output, &Landed::asset(receipt, name), &done)
}

pub(super) fn accounts(session: &Session) -> Result {
    let accounts = Account::list(&session.client()?)?;
    let table = Table::new([("account", Left), ("key", Left), ("auditors", Left)]);
    Listing::print(session.output, json!({ "accounts": [] }), table, |listing| {
        accounts.iter().try_for_each(|it| {
            let auditors: Vec<_> = it.auditors.iter().map(text::short).collect();
            let auditors = if auditors.is_empty() { "none".into() } else { auditors.join(" ") };
            listing.push(it, [it.name.to_string(), text::short(it.key), auditors])
        })
    })
}

pub(super) fn assets(session: &Session) -> Result {
    let assets = Asset::list(&session.client()?)?;
    let table =
        Table::new([("asset", Left), ("decimals", Right), ("issuer", Left), ("supply", Right)]);
    Listing::print(session.output, json!({ "assets": [] }), table, |listing| {
        assets.iter().try_for_each(|it| {
            let Asset { name, decimals, issuer, supply, .. } = it;
            listing.push(
                it,
                [name.to_string(), decimals.to_string(), issuer.to_string(), supply.to_string()],
            )
        })
    })
}
