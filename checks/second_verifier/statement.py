"""A statement, and its description (docs/proof-formats.md, "Statements").

It has what the key proof and the rows need. None of them is relaxed, or has an integer.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from encoding import counted, u64, unsigned
from forms import (
    EMPTY,
    Expression,
    Form,
    Number,
    Product,
    Quadratic,
    constant,
    element,
    integer,
    times,
    var,
)
from ring import Element

SHORT, MESSAGE, DEFINED, CONJUGATE = range(4)
CONJUGATE_OF_ONES = Element.of([1] * 256).conj()


class Variable(NamedTuple):
    kind: int
    form: Form = EMPTY
    conjugate_of: int = 0

    def encode(self) -> bytes:
        detail = {DEFINED: self.form.encode(), CONJUGATE: u64(self.conjugate_of)}
        return u64(self.kind) + detail.get(self.kind, b"")


class Group(NamedTuple):
    """Variables or expressions, and a bound on the square of their norm."""

    members: Sequence[int]
    bound: int

    def encode(self) -> bytes:
        return counted(map(u64, self.members)) + unsigned(self.bound, 16)


def listed(*lists: Sequence[Variable | Group | Form | Quadratic | Number]) -> bytes:
    return b"".join(counted(item.encode() for item in items) for items in lists)


@dataclass
class Statement:
    title: str
    compressed: bool
    variables: list[Variable] = field(default_factory=list)
    shorts: list[Group] = field(default_factory=list)
    projected: list[Group] = field(default_factory=list)
    equations: list[Form] = field(default_factory=list)
    products: list[Quadratic] = field(default_factory=list)
    scalars: list[Quadratic] = field(default_factory=list)
    expressions: list[Quadratic] = field(default_factory=list)
    projected_expressions: list[Group] = field(default_factory=list)
    numbers: list[Number] = field(default_factory=list)
    ranges: list[tuple[int, int, int]] = field(default_factory=list)

    def describe(self) -> bytes:
        description = b"\1" + u64(len(self.title)) + self.title.encode()
        description += listed(self.variables, self.shorts, self.projected, self.equations)
        description += listed(self.products, self.scalars, [])  # The last is the integers.
        later = self.expressions, self.projected_expressions, self.numbers
        if self.compressed or self.ranges or any(later):
            description += listed(*later) + counted(u64(*item) for item in self.ranges)
            description += u64(self.compressed)
        return description

    def count(self, kind: int) -> int:
        return sum(variable.kind == kind for variable in self.variables)

    def declare(self, variable: Variable) -> int:
        self.variables.append(variable)
        return len(self.variables) - 1

    def messages(self, count: int) -> list[int]:
        return [self.declare(Variable(MESSAGE)) for _ in range(count)]

    def define(self, form: Form) -> int:
        return self.declare(Variable(DEFINED, form))

    def conjugate(self, w: int) -> int:
        return self.declare(Variable(CONJUGATE, conjugate_of=w))

    def project(self, variables: Sequence[int], bound: int) -> None:
        self.projected.append(Group(variables, bound))

    def equation(self, form: Form) -> None:
        self.equations.append(form)

    def product(self, form: Form, products: Sequence[Product]) -> None:
        self.products.append(Quadratic(form, products))

    def scalar(self, form: Form, products: Sequence[Product] = ()) -> None:
        self.scalars.append(Quadratic(form, products))

    def name(self, form: Form, products: Sequence[Product] = ()) -> Expression:
        self.expressions.append(Quadratic(form, products))
        return Expression(len(self.expressions) - 1)

    def equal(self, x: Number, y: Number | int) -> None:
        self.numbers.append(x - y)

    def within(self, e: Expression, start: int, end: int) -> None:
        self.ranges.append((e.place, start, end))

    def short(self, count: int, bound: int) -> list[int]:
        u = [self.declare(Variable(SHORT)) for _ in range(count)]
        self.shorts.append(Group(u, bound))
        return u

    def bounded(self, count: int, bound: int) -> list[int]:
        u = self.short(count + 1, bound)
        self.project(u, bound)
        self.scalar(-constant(integer(bound)), [Product(w, w, True) for w in u])
        return u[:-1]

    def bits(self, count: int) -> list[int]:
        b = self.short(count, 256 * count)
        self.project(b, 256 * count)
        t = self.define(var(*b))
        self.scalar(-times(element(CONJUGATE_OF_ONES), t), [Product(w, w, True) for w in b])
        return b
