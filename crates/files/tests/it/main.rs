//! Files and key files, tested from outside. The tests read Unix permissions.
#![cfg(unix)]

#[cfg(feature = "key-files")]
mod keys;
mod whole;
