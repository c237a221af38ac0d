"""All that a row's proof is about (docs/proof-formats.md, "The row scheme")."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from encoding import Reader, require
from forms import Matrix
from ring import ZERO, Element, residues

PLACES = 118


@dataclass(frozen=True)
class Column:
    head: tuple[Element, ...] = (ZERO,) * 16
    cell: Element = ZERO

    def __add__(self, other: Column) -> Column:
        return Column(tuple(a + b for a, b in zip(self.head, other.head)), self.cell + other.cell)


@dataclass(frozen=True)
class Account:
    number: int
    term: int
    key: Matrix
    # As it stood at the row's anchor, with the earlier rows of the chain added.
    column: Column
    # Its bar, as places in the lane. Edition 1 has none.
    may_not_pay: frozenset[int] = frozenset()
    may_not_be_paid: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Auditor:
    key: Matrix
    # Positions in the row's list of accounts.
    audits: tuple[int, ...]


@dataclass(frozen=True)
class Supply:
    issuer: int
    place: int
    change: int


@dataclass(frozen=True)
class Inputs:
    ledger: bytes
    lane: int
    accounts: Sequence[Account]
    auditors: Sequence[Auditor]
    # One for a row, and one for each account for a bulk row.
    seals: Sequence[Sequence[int]]
    head: tuple[Element, ...]
    # The accounts', and then the auditors'.
    cells: Sequence[Element]
    nullifier: Sequence[int]
    supply: Supply | None = None


def read_head(reader: Reader) -> tuple[Element, ...]:
    return tuple(Element.read(reader) for _ in range(16))


def read_ciphertext(data: bytes, readers: int) -> tuple[tuple[Element, ...], list[Element]]:
    reader = Reader(data)
    head, cells = read_head(reader), []
    for _ in range(readers):
        lower, upper = reader.fields(256, 41), reader.fields(256, 41)
        cells.append(Element.of([a << 18 | b << 59 for a, b in zip(lower, upper)]))
    reader.end()
    return head, cells


def read_seal(data: bytes) -> list[int]:
    require(len(data) == 200, "a seal is not 200 bytes")
    return residues(Reader(data), 16)


def read_nullifier(reader: Reader) -> list[int]:
    nullifier = [reader.integer(8) for _ in range(3)]
    require(2**64 - 1 not in nullifier, "a nullifier has the number 2^64 - 1")
    return nullifier
