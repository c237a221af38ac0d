//! Letting Ctrl-C stop a payment that has not been sent.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pqtadl_client::Progress;
use pyo3::prelude::*;

/// Far less than it takes to prove a payment.
const POLL: Duration = Duration::from_millis(10);

/// Runs `call` on another thread, and Python's signal handlers on this one. If a handler raises, the
/// flag that `call` is given is set, and the exception is raised once `call` has ended.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    call: impl FnOnce(Python<'_>, &AtomicBool) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (flag, mut raised) = (&AtomicBool::new(false), None);
    let outcome = py.detach(|| {
        thread::scope(|threads| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = threads.spawn(move || {
                let _running = running;
                Python::attach(|py| call(py, flag))
            });
            while raised.is_none() && ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                raised = Python::attach(|py| py.check_signals()).err();
            }
            flag.store(raised.is_some(), Ordering::Relaxed);
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    let Some(raised) = raised else { return outcome };
    match outcome {
        Ok(_) => warn("the interrupt came too late to stop this call, which has done all its work"),
        Err(error) => raised.set_cause(py, Some(error)),
    }
    Err(raised)
}

/// Says at once that a payment waits, since it may be long before the call returns.
pub(crate) fn report(progress: Progress) {
    if progress == Progress::Waiting {
        warn("another payment by this key holds the journal, so this one waits");
    }
}

fn warn(text: &str) {
    Python::attach(|py| {
        let logger = py.import("logging").and_then(|it| it.call_method1("getLogger", ("pqtadl",)));
        let _ = logger.and_then(|logger| logger.call_method1("warning", (text,)));
    });
}
