//! Everything that reaches the user: results on standard output; notes, questions and progress on
//! standard error. Nothing here panics when a stream is closed, as `println!` would.

pub(crate) mod lag;
mod listing;
pub(crate) mod progress;
mod table;
pub(crate) mod text;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use pqtadl_client::report::Problem;
use serde::Serialize;
use serde_json::Value;

pub(crate) use self::listing::Listing;
pub(crate) use self::table::{Align, Table};
use crate::failure::{Failure, Result};

/// Standard output, for people or for scripts.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) json: bool,
}

impl Output {
    /// Prints the result of a command that has done its work, in one form or the other.
    pub(crate) fn result(
        self,
        report: impl Serialize,
        lines: impl IntoIterator<Item = String>,
    ) -> Result {
        let printed = if self.json {
            write(&format!("{}\n", text::json(&lag::told(json(report)))))
        } else {
            write(&lines.into_iter().map(|line| text::inert(&line) + "\n").collect::<String>())
        };
        match printed {
            Ok(()) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            Err(error) => Err(Failure::Reported(format!(
                "the command was carried out, but its result could not be printed ({error}); \
                 look at `pqtadl log` before you repeat it"
            ))),
        }
    }

    /// Tells of a failure on standard error and, for scripts, on standard output.
    pub(crate) fn failure(self, failure: &Failure) {
        match failure {
            Failure::ClosedPipe => progress::clear(),
            Failure::Reported(message) => note(format_args!("error: {message}")),
            Failure::Problem(problem) => {
                note(format_args!("error: {}", problem.message));
                self.json_error(problem);
            }
        }
    }

    pub(crate) fn json_error(self, problem: &Problem) {
        // The message is on standard error too, so there is nothing to add if this fails.
        let _ = self.result(problem, []);
    }
}

/// A report as JSON.
pub(crate) fn json(report: impl Serialize) -> Value {
    serde_json::to_value(report).expect("a report has only texts as keys")
}

/// A report as JSON, with one more key that only the command has, such as the `file` it wrote.
pub(crate) fn with(report: impl Serialize, key: &str, value: impl Serialize) -> Value {
    let mut object = json(report);
    object[key] = json(value);
    object
}

fn write(text: &str) -> io::Result<()> {
    progress::clear();
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}

/// Prints part of a long output, which is no longer wanted if the pipe has closed.
pub(crate) fn stream(text: &str) -> Result {
    write(text).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Reported(format!(
            "cannot write to standard output ({error}); check where it leads and the free space"
        )),
    })
}

/// Prints a line on standard error.
pub(crate) fn note(line: impl Display) {
    progress::clear();
    let _ = writeln!(io::stderr(), "{}", text::inert(&line.to_string()));
}

pub(crate) fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

/// Whether somebody is there to answer a question.
pub(crate) fn is_attended() -> bool {
    io::stdin().is_terminal()
}

/// Asks a question to which only `y` or `yes` says yes. `None` if the input ends first.
pub(crate) fn confirm(question: &str) -> Option<bool> {
    progress::clear();
    let _ = write!(io::stderr(), "{question} [y/N] ");
    let mut answer = String::new();
    let read = io::stdin().read_line(&mut answer).unwrap_or(0);
    if read == 0 || !io::stdin().is_terminal() {
        note("");
    }
    (read > 0).then(|| matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

/// Asks for a secret without showing it. `None` if nobody is at a terminal.
pub(crate) fn ask_secret(prompt: &str) -> Option<String> {
    progress::clear();
    let attended = io::stdin().is_terminal() || io::stderr().is_terminal();
    attended.then(|| rpassword::prompt_password(text::inert(prompt)).ok()).flatten()
}
