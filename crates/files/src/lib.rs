#![doc = include_str!("../README.md")]

#[cfg(feature = "key-files")]
pub mod key_file;
mod whole;

pub use whole::{Draft, Error, Existing, folder_of, options_with_mode, read, sync_folder, write};
