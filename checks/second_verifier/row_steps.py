"""The blocks and steps that a row and a bulk row share (docs/proof-formats.md, "The row scheme").

Each step has its number from the row's list.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from encoding import unsigned
from forms import (
    EMPTY,
    Expression,
    Matrix,
    Number,
    Product,
    Quadratic,
    combination,
    constant,
    element,
    inner,
    integer,
    times,
    var,
)
from hashing import three_residues
from keys import KEY_BOUND, A, B
from ring import HALF, Element, power
from row_inputs import PLACES, Inputs
from statement import Group, Statement

C = Matrix.public("PQ-TaDL 1 row seal", 9)
GADGET = Element.of([2**33, *[0] * 127, 2**66])
HALF_GADGET = GADGET * Element.integer(HALF)
F_MATRIX = Matrix.of(
    [
        Element.integer(HALF),
        power(128),
        GADGET,
        HALF_GADGET,
        HALF_GADGET * power(128).conj(),
        Element.of([1] * 256).conj(),
        Element.of(range(256)).conj(),
    ],
    7,
)
F = [F_MATRIX[0, j] for j in range(7)]


def classes(values: Iterable[Hashable]) -> list[list[int]]:
    """The positions of equal values, in order of first appearance."""
    positions: dict[Hashable, list[int]] = {}
    for position, value in enumerate(values):
        positions.setdefault(value, []).append(position)
    return list(positions.values())


def words(e: Expression) -> list[Number]:
    return [e.bits(64 * j, 64 * j + 64) for j in range(4)]


class Pool:
    def __init__(self, st: Statement, polynomials: Sequence[int]) -> None:
        self.named = [st.name(var(w)) for w in polynomials]
        self.used = 0

    def take(self, count: int) -> Number:
        self.used += count
        return self.last(count)

    def last(self, count: int) -> Number:
        """The number in the last `count` bits that were taken."""
        index, start = divmod(self.used - count, 256)
        if start + count <= 256:
            return self.named[index].bits(start, start + count)
        rest = self.named[index + 1].bits(0, start + count - 256)
        return self.named[index].bits(start, 256) + (1 << (256 - start)) * rest


class Leg(NamedTuple):
    """The numbers that a seal opens to."""

    payer: Number
    payee: Number
    asset: Number
    amount: Number
    key: list[Number]


class Steps:
    """A statement in the making, from the end of step 2 on. Variables have the page's letters."""

    def __init__(self, st: Statement, inputs: Inputs, u: Sequence[int], m: int, pool: Pool) -> None:
        self.st, self.inputs, self.u, self.m, self.pool = st, inputs, u, m, pool
        self.p: list[int] = []
        self.q: list[int] = []
        for flags in u:
            conjugate = st.conjugate(flags)
            self.p.append(st.define(var(flags, conjugate)))
            self.q.append(st.define(var(flags) - var(conjugate)))
        self.big_u = [st.name(var(flags)) for flags in u]

    def sum(self, x: Sequence[int], positions: Sequence[int]) -> int:
        chosen = [x[i] for i in positions]
        return chosen[0] if len(chosen) == 1 else self.st.define(var(*chosen))

    def flagged(self, values: Iterable[int], at: int = 0) -> Number:
        """The payer's of these values, or at 128 the payee's."""
        return sum((k * u[at] for k, u in zip(values, self.big_u, strict=True)), Number())

    def flagged_number(self, at: int = 0) -> Number:
        return self.flagged((account.number for account in self.inputs.accounts), at)

    def turned(self, w: int) -> Expression:
        """Names conj(M) * w, which has the asset's word at 0."""
        return self.st.name(EMPTY, [Product(self.m, w, True)])

    def reading(self, e: Expression, j: int, w: Number) -> None:
        self.st.equal(e[j], 2**33 * w + self.pool.take(65) - 2**64)
        self.st.equal(e[j + 128], 2**66 * w + self.pool.take(65) - 2**64)

    def one_asset(self) -> Number:
        """Step 3. Gives the asset's place."""
        self.st.scalar(times(F[5], self.m) - constant(integer(1)))
        self.st.within(self.st.name(var(self.m)), 0, PLACES)
        return self.st.name(times(F[6], self.m))[0]

    def sealed(self, seal: Sequence[int], w: Sequence[int], payee: Number, place: Number) -> Leg:
        """Step 4."""
        st = self.st
        for k, residue in enumerate(seal):
            st.scalar(inner(C.row(k), w) - constant(integer(residue)))
        w0, w1 = st.name(var(w[0])), st.name(var(w[1]))
        leg = Leg(w0.bits(0, 32), w0.bits(32, 64), w0.bits(64, 71), w0.bits(71, 135), words(w1))
        st.within(w0, 0, 135)
        st.equal(self.flagged_number(), leg.payer)
        st.equal(payee, leg.payee)
        st.equal(place, leg.asset)
        return leg

    def owner(self) -> list[int]:
        """Step 5. Gives the payer's s."""
        st, keys = self.st, [account.key for account in self.inputs.accounts]
        k = [st.define(combination((pk[0, j] for pk in keys), self.p)) for j in range(4)]
        s = st.short(16, KEY_BOUND)
        e = [st.define(times(F[0], k[i]) - inner(A.column(i, 16), s)) for i in range(4)]
        st.project(s + e, KEY_BOUND)
        return s

    def shares(self, x: int, y: int) -> tuple[int, int]:
        return self.st.define(times(F[3], x)), self.st.define(times(F[4], y))

    def share(self, shares: tuple[int, int], positions: Sequence[int]) -> list[Product]:
        p, q = self.sum(self.p, positions), self.sum(self.q, positions)
        return [Product(p, shares[0]), Product(q, shares[1])]

    def holds(self, v: Sequence[Quadratic], bound: int) -> list[int]:
        """The end of step 6. Gives r."""
        st, inputs = self.st, self.inputs
        r = st.bounded(35, bound)
        for i, part in enumerate(inputs.head):
            st.equation(inner(A.row(i), r) - constant(element(part)))
        lines = [account.key.row(0) for account in inputs.accounts]
        lines += [auditor.key.row(1) for auditor in inputs.auditors]
        noises = [
            st.name(held.form + inner(line, r) - constant(element(cell)), held.products).place
            for held, line, cell in zip(v, lines, inputs.cells, strict=True)
        ]
        st.projected_expressions.append(Group(noises, 512 * len(noises) * 2**36))
        return r

    def solvent(self, s: Sequence[int], opened: int, spent: Number) -> None:
        """Steps 8 and 9."""
        st, columns = self.st, [account.column for account in self.inputs.accounts]
        products = []
        for members in classes(column.head for column in columns):
            x = st.define(-combination(map(element, columns[members[0]].head), s))
            products.append(Product(self.sum(self.p, members), x))
        cells = combination((element(column.cell) for column in columns), self.p)
        st.product(cells - var(opened, opened), products)
        left = self.pool.take(64)
        self.reading(self.turned(opened), 0, left + spent)

    def nullified(self, s: Sequence[int], r: Sequence[int], opened: int, step: Expression) -> None:
        """Steps 10 and 11."""
        st, inputs, pool = self.st, self.inputs, self.pool
        column = st.name(var(opened))
        products = []
        for members in classes(account.term for account in inputs.accounts):
            term = inputs.accounts[members[0]].term
            label = f"PQ-TaDL 1 row nullifier {inputs.ledger.hex()} {inputs.lane} {term}"
            keyed = st.define(inner(Matrix.public(label, 16).row(0), s))
            products.append(Product(self.sum(self.p, members), keyed))
        tag, fresh = st.name(EMPTY, products), st.name(inner(B.row(0), r))

        lane = inputs.ledger + unsigned(inputs.lane, 4)
        offsets = [
            three_residues(
                "PQ-TaDL 1 row nullifier offset",
                lane + unsigned(account.term, 8) + unsigned(account.number, 4) + account.key.digest,
            )
            for account in inputs.accounts
        ]
        h = three_residues("PQ-TaDL 1 row serial", b"".join(x.encoded for x in inputs.head))
        for j in range(3):
            old = pool.take(64)
            self.reading(column, PLACES + j, old)
            low, new = pool.take(36), pool.take(100)
            offset = self.flagged(three[j] for three in offsets)
            st.equal(HALF * tag[j] + offset + 2**36 * old, low + 2**36 * inputs.nullifier[j])
            st.equal(fresh[j] + h[j], new)
            st.equal(step[PLACES + j], pool.last(64) - old)
