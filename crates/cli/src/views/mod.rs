//! How the client's reports are put into words.

pub(crate) mod amounts;
pub(crate) mod file;
pub(crate) mod legs;
pub(crate) mod public;
