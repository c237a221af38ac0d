//! Layouts as files.

use std::path::Path;

use pqtadl_payment_files::{self as reader, Draft, Layout};

use super::error::{self, Error};
use super::options::Options;
use crate::files::{self, Existing};

/// Reads a layout from a file.
pub fn open_layout(path: &Path) -> Result<Layout, Error> {
    Ok(Layout::parse(&files::read(path, Layout::MAX_BYTES).map_err(Error::File)?)?)
}

/// Drafts the layout of the table in `file`, and writes it to `out`, if that is given. A file that
/// is there already is never replaced, since a person may have confirmed it.
pub fn draft_layout(file: &Path, options: &Options, out: Option<&Path>) -> Result<Draft, Error> {
    let draft = reader::draft(&error::read(file)?, &options.0)?;
    if let Some(out) = out {
        files::write(out, draft.text.as_bytes(), Existing::Keep).map_err(Error::File)?;
    }
    Ok(draft)
}
