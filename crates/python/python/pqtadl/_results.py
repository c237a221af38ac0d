"""What calls return. Ids and fingerprints are 64 hexadecimal digits. More fields may be added."""

import dataclasses
import datetime
import json
import logging
import types
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, TypeVar

from ._wording import reworded

LOGGER = logging.getLogger("pqtadl")

T = TypeVar("T")


@dataclass(frozen=True)
class KeyFiles:
    """The paths of a secret key's file and of its public one."""

    key: str
    pub: str
    fingerprint: str


@dataclass(frozen=True)
class Status:
    """What a ledger is, and how far it has come."""

    ledger: str
    scheme: str
    height: int
    state: str
    accounts: int
    assets: int


@dataclass(frozen=True)
class Account:
    """An account, with the fingerprints of its key and of its auditors'."""

    name: str
    key: str
    auditors: list[str]


@dataclass(frozen=True)
class Asset:
    """An asset and its public supply."""

    name: str
    decimals: int
    issuer: str
    supply: Decimal


@dataclass(frozen=True)
class LogEntry:
    """One entry of the record, and its size in bytes."""

    height: int
    id: str
    kind: str
    size: int


@dataclass(frozen=True)
class Landed:
    """An entry that is in the ledger. With `already`, it was there before, and nothing was done."""

    id: str
    height: int
    already: bool
    warnings: list[str]


@dataclass(frozen=True)
class Proposal:
    """An entry that is not submitted. `bytes(proposal)` is the file that the command takes."""

    id: str
    waiting_for: list[str]
    warnings: list[str]
    data: bytes = field(repr=False)
    totals: dict[str, Decimal] | None = None
    """With `ignored` and `unexplained`, as in a `Batch`, if it was made from a payment file."""
    ignored: list[str] | None = None
    unexplained: list[str] | None = None

    def __bytes__(self) -> bytes:
        return self.data


@dataclass(frozen=True)
class Leg:
    """One payment. A change of supply goes to, or comes from, its payer."""

    payer: str
    payee: str
    asset: str
    amount: Decimal
    supply_change: Decimal
    reference: str | None
    date: datetime.date | None
    item: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Shown:
    """An entry as the public sees it, and for a wallet what it gives to the account and takes."""

    id: str
    kind: str
    status: Literal["accepted", "ready", "waiting", "stale"]
    height: int | None
    accounts: list[str]
    expiry: int | None
    waiting_for: list[str]
    new_key: str | None
    new_auditors: list[str] | None
    changes: dict[str, Decimal]
    legs: list[Leg]
    warnings: list[str]


@dataclass(frozen=True)
class Line:
    """One line of a statement. A reference may be a stranger's text."""

    height: int
    id: str
    asset: str
    change: Decimal
    balance: Decimal
    brought_forward: bool
    counterparty: str | None
    reference: str | None
    date: datetime.date | None
    item: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Statement:
    """An account's lines, up to a height."""

    account: str
    height: int
    lines: list[Line]
    warnings: list[str]


@dataclass(frozen=True)
class Row:
    """A row of a payment file, as it was understood. One with no payer is an issuance."""

    line: int
    payer: str | None
    payee: str
    asset: str
    amount: Decimal
    reference: str | None
    id: str | None
    date: datetime.date | None
    paid_before: bool


@dataclass(frozen=True)
class Batch:
    """How a file was read, and how many of its rows were paid now, before, or not yet."""

    paid: int
    skipped: int
    left: int
    transactions: list[Landed]
    columns: dict[str, str | None]
    ignored: list[str]
    rows: list[Row]
    totals: dict[str, Decimal]
    left_out: dict[int, str]
    warnings: list[str]
    unexplained: list[str] = field(default_factory=list)
    """The ignored columns that are not known to be harmless."""


@dataclass(frozen=True)
class LayoutDraft:
    """A layout's TOML, what must be decided in it, and the ignored columns to look at."""

    text: str
    undecided: list[str]
    unexplained: list[str]


@dataclass(frozen=True)
class Receipt:
    """What a receipt proves. Its transaction may have other legs."""

    id: str
    height: int
    legs: list[Leg]
    warnings: list[str]


@dataclass(frozen=True)
class Finding:
    """A claim that held for an account at a height."""

    account: str
    claim: str
    height: int
    height_now: int


_Report = dict[str, Any]


def _parties(report: _Report) -> _Report:
    return {"payer": report["from"], "payee": report["to"]}


def _row(report: _Report) -> _Report:
    is_certain = report["date"] is not None and " or " not in report["date"]
    date = report["date"] if is_certain else None
    return _parties(report) | {"reference": report["ref"], "date": date}


def _shown(report: _Report) -> _Report:
    adds_member = report["kind"] in ("account", "asset")
    return {
        "accounts": [] if adds_member else report["accounts"],
        "expiry": report.get("expiry"),
        "new_key": report["key"],
        "new_auditors": None if adds_member else report["auditors"],
        "changes": report.get("changes", {}),
        "legs": report.get("legs", []),
    }


def _proposal(report: _Report) -> _Report:
    left_out = report.get("left_out", ())
    remarks = [f"line {it['line']} is left out: it is {it['reason']}" for it in left_out]
    return {"warnings": remarks + report["warnings"]}


# The fields whose name or form is not that of the key in the client's report.
_OWN_FIELDS: dict[type, Callable[[_Report], _Report]] = {
    Batch: lambda report: {"left_out": {it["line"]: it["reason"] for it in report["left_out"]}},
    Landed: lambda report: {"already": False, "warnings": []} | report,
    Leg: _parties,
    LogEntry: lambda report: {"size": report["bytes"]},
    Proposal: _proposal,
    Row: _row,
    Shown: _shown,
}


def parse(kind: type[T], answer: str, **more: object) -> T:
    """The JSON of one of the client's reports as a `kind`. Its warnings are logged."""
    value = json.loads(answer)
    result: T = _build(kind, value | more if more else value)
    for warning in getattr(result, "warnings", ()):
        LOGGER.warning("%s", warning)
    return result


def _build(kind: Any, value: Any) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _build(arguments[0], value)
    if origin is list:
        return [_build(arguments[0], item) for item in value]
    if origin is dict:
        return {key: _build(arguments[1], item) for key, item in value.items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if kind in _OWN_FIELDS:
            value = value | _OWN_FIELDS[kind](value)
        if "warnings" in value:
            value["warnings"] = [reworded(warning) for warning in value["warnings"]]
        given = (it for it in dataclasses.fields(kind) if it.name in value)
        return kind(**{it.name: _build(it.type, value[it.name]) for it in given})
    if kind is datetime.date:
        return datetime.date.fromisoformat(value)
    return Decimal(value) if kind is Decimal else value
