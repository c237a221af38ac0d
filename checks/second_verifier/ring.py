"""Z_q[X]/(X^256 + 1), in slot form (docs/proof-formats.md, "The ring")."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

from encoding import Reader, pack, require

Q = 2**100 - 18687
ZETA = 16862031778007251257283870635
HALF = pow(2, -1, Q)


def brv(i: int) -> int:
    return int(f"{i:07b}"[::-1], 2)


# Slot i is the residue mod X^2 - ROOTS[i].
ROOTS = [pow(ZETA, 2 * brv(i) + 1, Q) for i in range(128)]
# Node k of the tree of factors splits X^2n - SPLITS[k]^2 into X^n - SPLITS[k] and X^n + SPLITS[k].
SPLITS = [pow(ZETA, brv(k), Q) for k in range(128)]


@dataclass(frozen=True)
class Element:
    """The constant and then the linear term of each slot, in [0, q)."""

    slots: tuple[int, ...]

    @staticmethod
    def of(coefficients: Sequence[int]) -> Element:
        """The element with these coefficients, from that of X^0 up, and then zeros."""
        values = [*coefficients, *[0] * (256 - len(coefficients))]
        node = 1
        for half in (128, 64, 32, 16, 8, 4, 2):
            for start in range(0, 256, 2 * half):
                root = SPLITS[node]
                node += 1
                for i in range(start, start + half):
                    low, high = values[i], root * values[i + half] % Q
                    values[i], values[i + half] = low + high, low - high
        return Element(tuple([value % Q for value in values]))

    @staticmethod
    def integer(value: int) -> Element:
        return Element((value % Q, 0) * 128)

    @staticmethod
    def read(reader: Reader) -> Element:
        return Element(tuple(residues(reader, 256)))

    @cached_property
    def encoded(self) -> bytes:
        return pack(self.slots, 100)

    def __add__(self, other: Element) -> Element:
        return Element(tuple([(a + b) % Q for a, b in zip(self.slots, other.slots)]))

    def __sub__(self, other: Element) -> Element:
        return Element(tuple([(a - b) % Q for a, b in zip(self.slots, other.slots)]))

    def __mul__(self, other: Element) -> Element:
        return dot([self], [other])

    def conj(self) -> Element:
        """X -> 1/X. The root of slot 127 - i is the inverse of that of slot i, and 1/X = X/root."""
        slots: list[int] = []
        for i in reversed(range(128)):
            slots += self.slots[2 * i], self.slots[2 * i + 1] * ROOTS[i] % Q
        return Element(tuple(slots))


ZERO, ONE = Element.integer(0), Element.integer(1)


def residues(reader: Reader, count: int) -> list[int]:
    values = reader.fields(count, 100)
    require(max(values) < Q, "a residue is q or more")
    return values


def power(exponent: int) -> Element:
    """X^exponent, for an exponent below 256."""
    return Element.of([0] * exponent + [1])


def dot(left: Sequence[Element], right: Sequence[Element]) -> Element:
    """The sum of left[i] * right[i]."""
    assert len(left) == len(right)
    if not left:
        return ZERO
    a, b = list(zip(*(x.slots for x in left))), list(zip(*(x.slots for x in right)))
    slots: list[int] = []
    for root, a0, a1, b0, b1 in zip(ROOTS, a[::2], a[1::2], b[::2], b[1::2]):
        slots.append((sum(map(mul, a0, b0)) + root * sum(map(mul, a1, b1))) % Q)
        slots.append((sum(map(mul, a0, b1)) + sum(map(mul, a1, b0))) % Q)
    return Element(tuple(slots))
