//! The `pqtadl-node` binary, driven through its commands and its API.

mod agreement;
mod api;
mod banks;
mod cluster;
mod commands;
mod damage;
mod faults;
mod followers;
mod mishaps;
mod ports;
mod relay;
mod rows;
mod serving;
mod setup;
mod tls;
mod tokens;
mod upgrade;
mod voters;
