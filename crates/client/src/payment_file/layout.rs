//! Layouts as files.

use std::path::Path;

use pqtadl_payment_files::{self as reader, Draft, Layout};

use super::error::{self, Error};
use super::options::Options;
use crate::files;

/// Reads a layout from a file.
pub fn open_layout(path: &Path) -> Result<Layout, Error> {
    Ok(Layout::parse(&files::read(path, Layout::MAX_BYTES).map_err(Error::File)?)?)
}

/// Drafts the layout of the table in `file`. Whoever saves it should replace no file, since a
/// person may have confirmed that one.
pub fn draft_layout(file: &Path, options: &Options) -> Result<Draft, Error> {
    Ok(reader::draft(&error::read(file)?, &options.0)?)
}
