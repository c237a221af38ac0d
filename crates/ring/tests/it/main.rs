//! The ring's public interface, against plain definitions.

mod interface;
mod laws;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod memory;
mod oracle;
mod standards;
mod support;
