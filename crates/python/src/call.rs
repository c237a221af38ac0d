//! Running one call: without the interpreter's lock, and with every failure as a `pqtadl.Error`.

use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe};

use pqtadl_client::ErrorKind;
use pqtadl_client::report::{Problem, Remedy};
use pyo3::prelude::*;
use serde::Serialize;

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What work within a call gives.
pub(crate) type Outcome<T> = Result<T, Failure>;

/// A failure that this module finds, and no library below it.
#[derive(Debug)]
struct OwnFailure(Problem);

impl Display for OwnFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for OwnFailure {}

pub(crate) fn failure(kind: ErrorKind, message: impl Display) -> Failure {
    Box::new(OwnFailure(Problem::new(kind, message.to_string())))
}

/// The failure of an argument that is not well formed.
pub(crate) fn bad_input(message: impl Display) -> Failure {
    failure(ErrorKind::BadInput, message)
}

/// A report as JSON.
pub(crate) fn json(report: impl Serialize) -> String {
    serde_json::to_string(&report).expect("a report has only texts as keys")
}

/// Each call has threads of its own. A shared pool would be left without its threads in a forked
/// child, and could start one call within another that holds a lock.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    let outcome = py.detach(|| {
        let threads = rayon::ThreadPoolBuilder::new().stack_size(8 << 20).build()?;
        panic::catch_unwind(AssertUnwindSafe(|| threads.install(work))).unwrap_or_else(|_| {
            Err(failure(
                ErrorKind::OutcomeUnknown,
                "pqtadl stopped at a fault of its own, and the work may or may not be done; \
                 repeat a payment only under the same id, and please report this",
            ))
        })
    });
    outcome.map_err(|failure| exception(py, failure).unwrap_or_else(|unraisable| unraisable))
}

/// The exception of the failure's kind, from `python/pqtadl/_errors.py`.
fn exception(py: Python<'_>, failure: Failure) -> PyResult<PyErr> {
    let mut problem = match failure.downcast::<OwnFailure>() {
        Ok(own) => own.0,
        Err(other) => Problem::of(&*other),
    };
    problem.message.extend(problem.remedy.and_then(hint).map(|hint| format!(" ({hint})")));
    Ok(PyErr::from_value(py.import("pqtadl._errors")?.call_method1("error_of", (json(problem),))?))
}

fn hint(remedy: Remedy) -> Option<String> {
    Some(match remedy {
        Remedy::Submit => "call `submit()`".into(),
        Remedy::Checkpoint => "call `checkpoint()`".into(),
        Remedy::EarlierKeys => {
            "`rotate_key()` wrote it; or go on with `without_earlier_keys=True`".into()
        }
        Remedy::FewerDecoys => "pass `allow_fewer_decoys=True`".into(),
        Remedy::Scheme(name) => format!("`Operator.create(scheme={name:?})` makes one"),
        _ => return None,
    })
}
