"""What equations are made of, with its encoding (docs/proof-formats.md, "Statements")."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from encoding import counted, u64, unsigned
from hashing import derive_key, plain_hash, public_entry
from ring import ONE, Element, Q


class Constant(NamedTuple):
    value: Element
    encoded: bytes


def element(value: Element) -> Constant:
    return Constant(value, u64(0) + value.encoded)


def integer(value: int) -> Constant:
    return Constant(Element.integer(value), u64(1) + unsigned(value % Q, 16))


class Line(NamedTuple):
    entries: list[Element]
    encoded: bytes


@dataclass(frozen=True)
class Matrix:
    digest: bytes
    columns: int
    # Row by row. A public matrix has none, and expands each from its digest.
    entries: tuple[Element, ...] = ()

    @staticmethod
    def public(label: str, columns: int) -> Matrix:
        return Matrix(derive_key("PQ-TaDL 1 public matrix", label.encode()), columns)

    @staticmethod
    def of(entries: Sequence[Element], columns: int) -> Matrix:
        return Matrix(plain_hash(b"".join(x.encoded for x in entries)), columns, tuple(entries))

    def at(self, i: int, j: int) -> Element:
        if self.entries:
            return self.entries[i * self.columns + j]
        return public_entry(self.digest, i, j)

    def row(self, i: int) -> Line:
        entries = [self.at(i, j) for j in range(self.columns)]
        return Line(entries, self.digest + u64(self.columns, 0, i, self.columns))

    def column(self, j: int, length: int) -> Line:
        entries = [self.at(i, j) for i in range(length)]
        return Line(entries, self.digest + u64(self.columns, 1, j, length))

    def __getitem__(self, place: tuple[int, int]) -> Constant:
        i, j = place
        return Constant(self.at(i, j), u64(2) + self.digest + u64(self.columns, 0, i, j + 1))


# What a constant term multiplies, in place of a variable. At the response its value is c.
UNIT = -1


@dataclass(frozen=True)
class Summand:
    """The sum of factors[i] * variables[i]."""

    factors: Sequence[Element]
    variables: Sequence[int]
    encoded: bytes
    negated: bool = False


@dataclass(frozen=True)
class Form:
    summands: tuple[Summand, ...] = ()

    def __add__(self, other: Form) -> Form:
        return Form(self.summands + other.summands)

    def __neg__(self) -> Form:
        return Form(tuple(replace(x, negated=not x.negated) for x in self.summands))

    def __sub__(self, other: Form) -> Form:
        return self + -other

    def encode(self) -> bytes:
        return counted(u64(x.negated) + x.encoded for x in self.summands)


EMPTY = Form()


def constant(k: Constant) -> Form:
    return Form((Summand([k.value], [UNIT], u64(0) + k.encoded),))


def var(*variables: int) -> Form:
    """The sum of these variables."""
    return Form(tuple(Summand([ONE], [w], u64(1, w)) for w in variables))


def times(k: Constant, w: int) -> Form:
    return Form((Summand([k.value], [w], u64(2) + k.encoded + u64(w)),))


def combination(constants: Iterable[Constant], variables: Iterable[int]) -> Form:
    return sum((times(k, w) for k, w in zip(constants, variables, strict=True)), EMPTY)


def inner(line: Line, w: Sequence[int]) -> Form:
    return Form((Summand(line.entries, w, u64(3) + line.encoded + counted(map(u64, w))),))


class Product(NamedTuple):
    left: int
    right: int
    conjugate_left: bool = False


class Quadratic(NamedTuple):
    form: Form
    products: Sequence[Product]

    def encode(self) -> bytes:
        products = (u64(p.conjugate_left, p.left, p.right) for p in self.products)
        return self.form.encode() + counted(products)


class Run(NamedTuple):
    """weight * sum of 2^i * (coefficient start + i of an expression), over i < end - start."""

    expression: int
    start: int
    end: int
    weight: int


@dataclass(frozen=True)
class Number:
    """A sum mod q of coefficients of expressions, and of a public constant."""

    runs: tuple[Run, ...] = ()
    constant: int = 0

    def __add__(self, other: Number | int) -> Number:
        if isinstance(other, int):
            return Number(self.runs, (self.constant + other) % Q)
        return Number(self.runs + other.runs, (self.constant + other.constant) % Q)

    def __rmul__(self, k: int) -> Number:
        runs = tuple(run._replace(weight=k * run.weight % Q) for run in self.runs)
        return Number(runs, k * self.constant % Q)

    def __sub__(self, other: Number | int) -> Number:
        return self + -1 * other

    def encode(self) -> bytes:
        runs = (u64(*run[:3]) + unsigned(run.weight, 16) for run in self.runs)
        return counted(runs) + unsigned(self.constant, 16)


@dataclass(frozen=True)
class Expression:
    """A named quadratic. e[j] is its coefficient j."""

    place: int

    def bits(self, start: int, end: int) -> Number:
        return Number((Run(self.place, start, end, 1),))

    def __getitem__(self, j: int) -> Number:
        return self.bits(j, j + 1)
