//! An error keeps its kind however it is wrapped.

use pqtadl_client::ledger::{self, EntryId};
use pqtadl_client::report::{Problem, Remedy};
use pqtadl_client::{Error, ErrorKind, Rejection, remote, store, trial};

const ENTRY: EntryId = EntryId([7; 32]);

/// An error of each kind of origin, with its kind.
fn causes() -> Vec<(Error, ErrorKind)> {
    let url = || "https://node.example".to_string();
    let silent = || remote::Error::Unreachable { url: url(), reason: "reset".into() };
    let undecided = || remote::Error::Undecided { id: ENTRY, cause: silent().into() };
    let refused = |cause| Error::Rejected(Rejection::Refused(cause));
    let full = || store::Error::DiskFull("ledger".into());
    vec![
        (Error::Unanswered { id: ENTRY, cause: silent().into() }, ErrorKind::OutcomeUnknown),
        (Error::Unanswered { id: ENTRY, cause: full().into() }, ErrorKind::OutcomeUnknown),
        (Error::Rejected(Rejection::Unknown("lost".into())), ErrorKind::OutcomeUnknown),
        (store::Error::from(undecided()).into(), ErrorKind::OutcomeUnknown),
        (refused(undecided().into()), ErrorKind::OutcomeUnknown),
        (refused(silent().into()), ErrorKind::Unavailable),
        (refused(remote::Error::Unauthorized { url: url() }.into()), ErrorKind::Unauthorized),
        (refused(full().into()), ErrorKind::Storage),
        (refused(store::Error::Rules(ledger::Error::Superseded).into()), ErrorKind::Stale),
        (refused("no".into()), ErrorKind::Refused),
        (ledger::ViewError::new("gone").into(), ErrorKind::Unavailable),
        (Error::Contended { attempts: 24 }, ErrorKind::Stale),
        (Error::IdReused { height: None }, ErrorKind::IdConflict),
    ]
}

#[test]
fn no_wrapping_changes_a_kind() {
    #[derive(Debug, thiserror::Error)]
    #[error("a caller's own error")]
    struct Callers(#[source] Error);

    let wrappings: [fn(Error) -> Box<dyn std::error::Error>; 5] = [
        |error| error.into(),
        |error| Error::Row { line: 2, cause: error.into() }.into(),
        |error| Error::BatchStopped { line: 2, paid: 1, cause: error.into() }.into(),
        |error| trial::Error::Client(error).into(),
        |error| Callers(error).into(),
    ];
    for wrap in wrappings {
        for (error, kind) in causes() {
            let wrapped = wrap(error);
            assert_eq!(ErrorKind::of(&*wrapped), kind, "{wrapped:?}");
        }
    }
}

#[test]
fn a_stopped_batch_tells_its_line_what_it_paid_and_the_entry_in_doubt() {
    let cause = Error::Unanswered { id: ENTRY, cause: ledger::Error::FewerDecoys.into() };
    let problem = Problem::of(&Error::BatchStopped { line: 9, paid: 7, cause: cause.into() });
    assert_eq!((problem.line, problem.paid, problem.entry), (Some(9), Some(7), Some(ENTRY)));
    assert_eq!(problem.remedy, None);
    assert_eq!(serde_json::to_value(problem).unwrap()["code"], "outcome_unknown");

    let refusal = Error::Row { line: 2, cause: Error::from(ledger::Error::FewerDecoys).into() };
    assert_eq!(Problem::of(&refusal).remedy, Some(Remedy::FewerDecoys));
}
