//! The native half of the `pqtadl` module for Python. `python/pqtadl/` gives its answers their types.
//!
//! Arguments come as text, bytes or JSON, and the client's reports go back as JSON. A secret key stays
//! within a `Session`.

#![forbid(unsafe_code)]

mod call;
mod interrupt;
mod options;
mod session;

use std::path::PathBuf;
use std::sync::mpsc;

use pqtadl_client::files::{self, Existing};
use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::payment_file::draft_layout;
use pqtadl_client::remote::Access;
use pqtadl_client::report::{KeyFiles, LayoutDraft};
use pqtadl_client::{Client, ErrorKind, Location};
use pyo3::prelude::*;

/// Writes a new key's two files.
#[pyfunction]
fn keygen(py: Python<'_>, stem: PathBuf, passphrase: Option<String>) -> PyResult<String> {
    let passphrase = passphrase.map(Passphrase::from);
    let pair = call::detached(py, || Ok(key_file::generate(&stem, passphrase.as_ref())?))?;
    Ok(call::json(KeyFiles::from(&pair)))
}

/// Drafts a table's layout, with the names of the ledger at `ledger` if one is given. It gives
/// the draft, and any warning about the connection.
#[pyfunction]
fn layout(
    py: Python<'_>,
    file: PathBuf,
    reading: &str,
    out: Option<PathBuf>,
    ledger: Option<PathBuf>,
    token: Option<String>,
) -> PyResult<(String, Vec<String>)> {
    let (warn, warnings) = mpsc::channel();
    let access = token.into_iter().fold(Access::from_env(), Access::with_token);
    let access = access.with_warning(move |warning| drop(warn.send(warning.to_owned())));
    let draft = call::detached(py, || {
        let mut options = options::parse::<options::Reading>(reading)?.options()?;
        if let Some(ledger) = ledger {
            let client = Client::open_with(&Location::new(ledger), &access)?;
            options = options.on_ledger(&client.snapshot()?)?;
        }
        let draft = LayoutDraft::from(draft_layout(&file, &options)?);
        if let Some(out) = out {
            files::write(&out, draft.text.as_bytes(), Existing::Keep)?;
        }
        Ok(call::json(draft))
    })?;
    Ok((draft, warnings.try_iter().collect()))
}

/// The code of every kind of error.
#[pyfunction]
fn codes() -> Vec<&'static str> {
    ErrorKind::ALL.iter().map(|kind| kind.code()).collect()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(codes, module)?)?;
    module.add_function(wrap_pyfunction!(layout, module)?)?;
    module.add_class::<session::Session>()?;
    module.add_function(wrap_pyfunction!(keygen, module)?)
}
