//! The one progress bar. It is drawn on standard error, and only if that is a terminal. Whatever
//! else is printed clears it first.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use pqtadl_client::Progress;

fn current() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows what a client is busy with.
pub(crate) fn report(progress: Progress) {
    match progress {
        Progress::Waiting => {
            super::note("Another payment by this key holds the journal, so this one waits.");
            spin("Waiting");
        }
        Progress::Proving { attempt: 1 } => spin("Proving"),
        Progress::Proving { .. } => spin("Proving again, since the ledger has moved on"),
        Progress::Submitting => spin("Verifying and appending"),
        Progress::Entries { done, total } => count("Entries", done, total),
        Progress::Rows { done, total } => count("Rows", done, total),
        _ => {}
    }
}

/// Shows a spinner, unless this is a step of some longer work that has a bar.
pub(crate) fn spin(activity: &'static str) {
    if io::stderr().is_terminal() {
        let mut current = current();
        let bar = current.get_or_insert_with(|| ticking(ProgressBar::new_spinner()));
        if bar.length().is_none() {
            bar.set_message(activity);
        }
    }
}

/// Shows a bar.
pub(crate) fn count(things: &'static str, done: u64, total: u64) {
    if !io::stderr().is_terminal() {
        return;
    }
    if current().as_ref().is_some_and(|bar| bar.message() != things) {
        clear();
    }
    let new = || {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left");
        let style = style.expect("the template is well formed").progress_chars("=> ");
        ticking(ProgressBar::new(total).with_style(style).with_message(things).with_position(done))
    };
    current().get_or_insert_with(new).set_position(done);
}

fn ticking(bar: ProgressBar) -> ProgressBar {
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}

pub(super) fn clear() {
    if let Some(bar) = current().take() {
        bar.finish_and_clear();
    }
}
