#![doc = include_str!("../README.md")]

mod arguments;
mod commands;
mod failure;
mod output;
mod session;
mod views;

use std::env;
use std::process::ExitCode;

use clap::Parser;
use pqtadl_client::ErrorKind;
use pqtadl_client::report::Problem;
use pqtadl_ledger::Backend;

use crate::arguments::{Arguments, Shared};
use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::session::Session;

fn main() -> ExitCode {
    let Arguments { command, shared } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return usage(&error),
    };
    let output = Output { json: shared.json };
    let outcome =
        configure(&shared).and_then(|()| commands::run(&Session::new(shared, output), command));
    if let Err(failure) = &outcome {
        output.failure(failure);
    }
    output::lag::reason().into_iter().for_each(output::warn);
    outcome.map_or_else(|failure| failure.status(), |()| ExitCode::SUCCESS)
}

/// Prints the help, the version, or what is wrong with the command line.
fn usage(error: &clap::Error) -> ExitCode {
    // A reader that has gone needs no help.
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    let message = error.to_string();
    let cause = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
    let problem = Problem::new(ErrorKind::Usage, cause);
    Output { json: env::args_os().any(|argument| argument == "--json") }.json_error(&problem);
    Failure::Problem(problem.into()).status()
}

/// Picks the back end and caps the threads, before any arithmetic is done.
fn configure(shared: &Shared) -> Result {
    if let Some(name) = session::variable("PQTADL_BACKEND") {
        let name = name.to_string_lossy();
        let backend: Backend = name.parse().map_err(|_| {
            Failure::usage(format!(
                "PQTADL_BACKEND is {name:?}; set it to portable, avx2, ifma or neon"
            ))
        })?;
        backend.select()?;
    }
    // This thread is one of the pool's, so no work is handed over and waited for, and the memory
    // that it has touched serves the cells too.
    let mut pool = rayon::ThreadPoolBuilder::new().use_current_thread();
    if let Some(cap) = shared.threads {
        let threads = std::thread::available_parallelism().map_or(cap, |cores| cores.min(cap));
        pool = pool.num_threads(threads.get());
    }
    Ok(pool.build_global()?)
}
