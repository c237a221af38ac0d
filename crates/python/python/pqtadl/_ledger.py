"""What needs no key, and what needs the operator's."""

import os
from collections.abc import Callable, Sequence
from typing import Literal, TypeVar

from . import _native
from ._arguments import Path, Reading, listed, reading_json
from ._results import (
    LOGGER,
    Account,
    Asset,
    Finding,
    KeyFiles,
    Landed,
    LayoutDraft,
    LogEntry,
    Proposal,
    Receipt,
    Shown,
    Status,
    parse,
)
from ._wording import reworded

T = TypeVar("T")


def keygen(path: Path, *, passphrase: str | None = None) -> KeyFiles:
    """Writes the secret `PATH.key` and the public `PATH.pub`, unless either exists."""
    return parse(KeyFiles, _native.keygen(path, passphrase))


def layout(
    file: Path,
    reading: Reading | None = None,
    *,
    out: Path | None = None,
    ledger: Path | None = None,
    token: str | None = None,
) -> LayoutDraft:
    """Drafts a table's layout, and writes it to `out` unless that exists. A `ledger` helps it."""
    draft, notes = _native.layout(file, reading_json(reading), out, ledger, token)
    for note in notes:
        LOGGER.warning("%s", note)
    return parse(LayoutDraft, draft)


def data_of(file: Proposal | bytes) -> bytes:
    if not isinstance(file, Proposal | bytes | bytearray | memoryview):
        raise TypeError(f"expected a Proposal or a file's bytes, not a {type(file).__name__}")
    return bytes(file)


def proposal(answer: tuple[str, bytes]) -> Proposal:
    return parse(Proposal, answer[0], data=answer[1])


class Ledger:
    """A ledger, in a folder or at a node's URL.

    It keeps the node's `token`, which is `PQTADL_TOKEN` by default, and the other settings as they
    are when it is opened.
    """

    def __init__(self, ledger: Path, *, token: str | None = None) -> None:
        self._open(ledger, None, None, (None, None), token)

    def _open(
        self,
        ledger: Path,
        key: Path | None,
        passphrase: str | None,
        journal_and_cache: tuple[Path | None, Path | None],
        token: str | None,
    ) -> None:
        self._name = os.fspath(ledger)
        self._session = _native.Session(ledger, key, secret(passphrase), journal_and_cache, token)
        self.status()

    def _call(self, call: Callable[[_native.Session], T]) -> T:
        try:
            return call(self._session)
        finally:
            for note in self._session.take_notes():
                LOGGER.warning("%s", reworded(note))

    def _ask(self, kind: type[T], call: Callable[[_native.Session], str]) -> T:
        return parse(kind, self._call(call))

    def __repr__(self) -> str:
        return f"<pqtadl.{type(self).__name__} on {self._name!r}>"

    @staticmethod
    def restore(folder: Path, export: Path) -> "Ledger":
        """Verifies an export into a new ledger. A damaged one leaves nothing."""
        _native.Session(folder, None, None, (None, None), None).restore(export)
        return Ledger(folder)

    def export(self, path: Path) -> Status:
        """Writes the whole record to a new file."""
        return self._ask(Status, lambda it: it.export(path))

    def status(self) -> Status:
        """The height and the state hash."""
        return self._ask(Status, lambda it: it.status(False))

    def verify(self) -> Status:
        """Replays the whole record with every proof, and compares it with what is stored."""
        return self._ask(Status, lambda it: it.status(True))

    def accounts(self) -> list[Account]:
        """Every account, in order of joining."""
        return self._ask(list[Account], lambda it: it.accounts())

    def assets(self) -> list[Asset]:
        """Every asset, in order of registration."""
        return self._ask(list[Asset], lambda it: it.assets())

    def log(self, *, since: int = 1) -> list[LogEntry]:
        """The entries from height `since` on."""
        return self._ask(list[LogEntry], lambda it: it.log(since))

    def show(self, entry: Proposal | bytes | str | int, *, account: str | None = None) -> Shown:
        """Verifies a file, or finds an entry by its id or height. A wallet also reads it."""
        if isinstance(entry, str | int):
            return self._ask(Shown, lambda it: it.show(None, str(entry), account))
        return self._ask(Shown, lambda it: it.show(data_of(entry), "", account))

    def submit(self, entry: Proposal | bytes) -> Landed:
        """Verifies and appends a file. Submitting it again changes nothing."""
        return self._ask(Landed, lambda it: it.submit(data_of(entry)))

    def check_receipt(self, receipt: bytes) -> Receipt:
        """What a receipt proves. A false one is an `Error`."""
        return self._ask(Receipt, lambda it: it.check_receipt(data_of(receipt)))

    def check_claim(
        self,
        proof: bytes,
        *,
        nonce: str,
        since: int = 0,
        account: str | None = None,
        claim: str | None = None,
    ) -> Finding:
        """Checks a claim's proof. Give `account` and `claim`: anyone can prove some true claim."""
        answer = data_of(proof), nonce, since
        return self._ask(Finding, lambda it: it.check_claim(answer, account, claim))


def secret(passphrase: str | None) -> str | None:
    return os.environ.get("PQTADL_PASSPHRASE") if passphrase is None else passphrase


class Operator(Ledger):
    """A ledger, with the key that admits its accounts and assets."""

    def __init__(
        self, ledger: Path, key: Path, *, passphrase: str | None = None, token: str | None = None
    ) -> None:
        self._open(ledger, key, passphrase, (None, None), token)

    @classmethod
    def create(
        cls,
        folder: Path,
        key: Path,
        *,
        scheme: Literal["compact", "per-asset", "row"] = "compact",
        passphrase: str | None = None,
    ) -> "Operator":
        """Makes a new ledger in a folder."""
        _native.Session(folder, key, secret(passphrase), (None, None), None).create(scheme)
        return cls(folder, key, passphrase=passphrase)

    def add_account(self, name: str, pub: Path, *, auditors: Sequence[Path] = ()) -> Landed:
        """Admits an account, given its owner's and its auditors' public key files."""
        return self._ask(Landed, lambda it: it.add_account(name, pub, listed("auditors", auditors)))

    def add_asset(self, name: str, *, decimals: int, issuer: str) -> Landed:
        """Registers an asset, which only the account `issuer` can issue and redeem."""
        return self._ask(Landed, lambda it: it.add_asset(name, str(decimals), issuer))

    def approve(self, change: Proposal | bytes) -> Proposal:
        """Signs an account's change of key or of auditors. `show` tells what it changes."""
        return proposal(self._call(lambda it: it.approve(data_of(change), "{}")))
