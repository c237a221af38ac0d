"""One exception for each kind of failure. The codes are those of `pqtadl --json`."""

import json

from ._wording import reworded


class Error(Exception):
    """A refusal or a failure. Its text names the cause and what to do next."""

    code: str = "failed"
    """The kind of failure, which a script can rely on."""
    entry: str | None = None
    """The id of the entry whose outcome is not known."""
    line: int | None = None
    """The line of a batch at which it was refused, or stopped."""
    paid: int | None = None
    """How many lines a batch had paid in this call before it stopped."""


class OutcomeUnknownError(Error):
    """An entry was sent, and no verdict came. It may have landed, or may land later."""

    code = "outcome_unknown"


class InsufficientFundsError(Error):
    """The account would give more than it has."""

    code = "insufficient_funds"


class IdConflictError(Error):
    """The id belongs to a payment that said something else."""

    code = "id_conflict"


class AlreadyPaidError(Error):
    """The payment has landed already, so no other transaction was made for it."""

    code = "already_paid"


class LooksPaidError(Error):
    """The payment looks like one that has been made, and a person must decide."""

    code = "looks_paid"


class BadFileError(Error):
    """A file cannot be read, or does not hold what it should."""

    code = "bad_file"


class StaleError(Error):
    """The entry was made for another state of the ledger, or has expired."""

    code = "stale"


class BarredError(Error):
    """The ledger bars an account or an asset from moving."""

    code = "barred"


class BadInputError(Error):
    """An amount, a name, a claim or a setting is not well formed."""

    code = "bad_input"


class NotFoundError(Error):
    """There is no such ledger, account, asset, entry or height."""

    code = "not_found"


class ExistsError(Error):
    """The ledger, account, asset or file exists already."""

    code = "exists"


class WrongKeyError(Error):
    """The key may not do this, or its passphrase is missing or wrong."""

    code = "wrong_key"


class AwaitingApprovalError(Error):
    """The entry lacks an approval."""

    code = "awaiting_approval"


class UnsupportedError(Error):
    """The ledger's scheme, or this release, cannot do it."""

    code = "unsupported"


class RefusedError(Error):
    """The rules refuse for another reason, such as a proof that does not verify."""

    code = "refused"


class UnavailableError(Error):
    """The ledger or its node cannot be reached, or is busy."""

    code = "unavailable"


class UnauthorizedError(Error):
    """The node does not accept the token, or the wallet does not trust the connection."""

    code = "unauthorized"


class PrunedError(Error):
    """The proofs that are needed have been dropped from this copy of the ledger."""

    code = "pruned"


class DamagedError(Error):
    """The stored ledger or the wallet's journal is damaged."""

    code = "damaged"


class StorageError(Error):
    """A disk, a folder or an output cannot be written."""

    code = "storage"


class FailedError(Error):
    """Anything else."""

    code = "failed"


_BY_CODE = {kind.code: kind for kind in Error.__subclasses__()}
for _kind in (Error, *_BY_CODE.values()):
    _kind.__module__ = "pqtadl"


def error_of(report: str) -> Error:
    """The exception for the JSON in which the native half reports a failure."""
    problem = json.loads(report)
    error = _BY_CODE.get(problem["code"], FailedError)(reworded(problem.pop("error")))
    vars(error).update(problem)
    return error
