//! The native half of the `pqtadl` module for Python. `python/pqtadl/` gives its answers their types.
//!
//! Arguments come as text, bytes or JSON, and the client's reports go back as JSON. A secret key stays
//! within a `Session`.

#![forbid(unsafe_code)]

mod call;
mod options;
mod session;

use std::path::PathBuf;

use pqtadl_client::ErrorKind;
use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::report::KeyFiles;
use pyo3::prelude::*;

/// Writes a new key's two files.
#[pyfunction]
fn keygen(py: Python<'_>, stem: PathBuf, passphrase: Option<String>) -> PyResult<String> {
    let passphrase = passphrase.map(Passphrase::from);
    let pair = call::detached(py, || Ok(key_file::generate(&stem, passphrase.as_ref())?))?;
    Ok(call::json(KeyFiles::from(&pair)))
}

/// The code of every kind of error.
#[pyfunction]
fn codes() -> Vec<&'static str> {
    ErrorKind::ALL.iter().map(|kind| kind.code()).collect()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(codes, module)?)?;
    module.add_class::<session::Session>()?;
    module.add_function(wrap_pyfunction!(keygen, module)?)
}
