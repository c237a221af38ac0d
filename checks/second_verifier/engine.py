"""Verifies one quadratic branch (docs/proof-formats.md, from "Parameters of a branch" on)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt

from encoding import Reader, require
from forms import UNIT, Form, Matrix, Quadratic
from hashing import Stream, Transcript, challenge
from ring import Element, dot, residues
from statement import CONJUGATE, DEFINED, MESSAGE, SHORT, Statement


def log_width(least_square: int) -> int:
    """log2 of the least power of two whose square is at least this."""
    return ((least_square - 1).bit_length() + 1) // 2


class Parameters:
    def __init__(self, st: Statement) -> None:
        self.m = st.count(MESSAGE) + 3
        self.rho = 19 + self.m + 1
        self.n = st.count(SHORT) + self.rho
        short = sum(group.bound for group in st.shorts)
        projected = sum(group.bound for group in st.projected + st.projected_expressions)
        self.log_sigma = log_width(576 * 96**2 * (short + 256 * self.rho))
        self.log_sigma3 = log_width(576 * 337 * max(1, projected))


def layout(st: Statement) -> dict[str, int]:
    """The size in bytes of each field of a proof, in order."""
    p = Parameters(st)
    k = 256 * p.n
    sizes = {"t_A": 3 * 3200, "t_B": p.m * 3200, "z3": 32 * (p.log_sigma3 + 4)}
    sizes |= {"h0": 3200, "h1": 3200, "seed": 32, "t": 3200}
    if not st.compressed:
        return sizes | {"z": 32 * p.n * (p.log_sigma + 4)}
    quotient_bits = 213 * k // 100 + 6 * isqrt(k)
    return sizes | {"z": 32 * p.n * p.log_sigma, "quotients": (quotient_bits + 7) // 8}


def read_response(fields: dict[str, bytes], p: Parameters) -> list[list[int]]:
    reader = Reader(fields["z"])
    if "quotients" not in fields:
        return [reader.short(p.log_sigma + 4) for _ in range(p.n)]
    remainders = [x for _ in range(p.n) for x in reader.fields(256, p.log_sigma)]
    bits = f"{int.from_bytes(fields['quotients'], 'little'):b}"[::-1]
    quotients = [len(zeros) for zeros in bits.split("1")[:-1]]
    require(len(quotients) == len(remainders), "z has the wrong count of quotients")
    require(max(quotients) < 16, "z has a quotient of 16 or more")
    mapped = [high << p.log_sigma | low for high, low in zip(quotients, remainders)]
    z = [-(x + 1) // 2 if x % 2 else x // 2 for x in mapped]
    return [z[i : i + 256] for i in range(0, len(z), 256)]


def read_elements(data: bytes) -> list[Element]:
    reader = Reader(data)
    return [Element.read(reader) for _ in range(len(data) // 3200)]


def square_norm(polynomials: Sequence[Sequence[int]]) -> int:
    return sum(x * x for polynomial in polynomials for x in polynomial)


def weigh_rows(gamma: Sequence[int], projection: bytes) -> list[list[int]]:
    """The transpose of gamma times R, cut into polynomials."""
    size = len(projection) // 32
    strips = []
    for s in range(32):
        # The sum of the weights of those of the strip's 8 rows whose bits a byte has.
        sums = [0]
        for weight in gamma[8 * s : 8 * s + 8]:
            sums += [x + weight for x in sums]
        strips.append(map(sums.__getitem__, projection[s * size : (s + 1) * size]))
    by_byte = list(map(sum, zip(*strips)))
    row = [first - second for first, second in zip(by_byte[::2], by_byte[1::2])]
    return [row[i : i + 256] for i in range(0, len(row), 256)]


def conjugated(coefficients: Sequence[int]) -> Element:
    return Element.of(coefficients).conj()


@dataclass
class Fold:
    """One fold's weights. Those that are polynomials are already conjugated."""

    gamma: Element
    of_variables: dict[int, Element]
    of_scalars_and_expressions: list[Element]
    kappa: Element


def draw_fold(st: Statement, weights: Stream, projection: bytes) -> Fold:
    gamma = weights.weights(256)
    big_gammas = iter(weigh_rows(gamma, projection))
    of_variables = {
        w: conjugated(next(big_gammas)) for group in st.projected for w in group.members
    }
    big_ws = [[0] * 256 for _ in st.expressions]
    for group in st.projected_expressions:
        for e in group.members:
            big_ws[e] = next(big_gammas)
    epsilons = [Element.integer(weight) for weight in weights.weights(len(st.scalars))]
    kappa = 0
    for number, weight in zip(st.numbers, weights.weights(len(st.numbers))):
        kappa += weight * number.constant
        for run in number.runs:
            for i in range(run.start, run.end):
                big_ws[run.expression][i] += weight * run.weight << (i - run.start)
    for e, start, end in st.ranges:
        outside = [*range(start), *range(end, 256)]
        for i, weight in zip(outside, weights.weights(len(outside))):
            big_ws[e][i] += weight
    of_quadratics = epsilons + [conjugated(big_w) for big_w in big_ws]
    return Fold(conjugated(gamma), of_variables, of_quadratics, Element.integer(kappa))


class Response:
    """The value of every variable, form and quadratic at the response."""

    def __init__(
        self, st: Statement, c: Element, z: Sequence[Element], messages: Sequence[Element]
    ) -> None:
        self.values = {UNIT: c}
        given = {SHORT: iter(z), MESSAGE: iter(messages)}
        for w, variable in enumerate(st.variables):
            if variable.kind == DEFINED:
                self.values[w] = self.linear(variable.form)
            elif variable.kind == CONJUGATE:
                self.values[w] = self.values[variable.conjugate_of].conj()
            else:
                self.values[w] = next(given[variable.kind])

    def linear(self, form: Form) -> Element:
        """L(e)."""

        def part(negated: bool) -> Element:
            summands = [x for x in form.summands if x.negated == negated]
            factors = [k for x in summands for k in x.factors]
            return dot(factors, [self.values[w] for x in summands for w in x.variables])

        return part(False) - part(True)

    def quadratic(self, e: Quadratic) -> Element:
        """c * L(e) + B(e)."""
        left, right = [self.values[UNIT]], [self.linear(e.form)]
        for p in e.products:
            left.append(self.values[p.left].conj() if p.conjugate_left else self.values[p.left])
            right.append(self.values[p.right])
        return dot(left, right)


def verify(context: Transcript, st: Statement, proof: bytes) -> None:
    """Raises `Refused` unless this is a proof of the statement in this context."""
    p, reader = Parameters(st), Reader(proof)
    fields = {name: reader.take(size) for name, size in layout(st).items()}
    reader.end()
    t_a, t_b, (t,) = (read_elements(fields[name]) for name in ("t_A", "t_B", "t"))
    z3 = Reader(fields["z3"]).short(p.log_sigma3 + 4)
    h = [residues(Reader(fields[name]), 256) for name in ("h0", "h1")]
    z_coefficients = read_response(fields, p)

    require(10_000 * square_norm([z3]) <= 164**2 * 256 * 4**p.log_sigma3, "z3 is too long")
    require(h[0][0] == h[1][0] == 0, "a fold's constant coefficient is not 0")
    require(square_norm(z_coefficients) <= 512 * p.n * 4**p.log_sigma, "z is too long")

    # The head.
    transcript = context.absorb("branches", b"\1").absorb("statement", st.describe())
    transcript = transcript.absorb("commitment", fields["t_A"] + fields["t_B"])
    columns = 256 * sum(len(group.members) for group in st.projected + st.projected_expressions)
    projection = transcript.draw("R").take(32 * 2 * columns)
    transcript = transcript.absorb("z3", fields["z3"])
    weights = transcript.draw("fold weights")
    folds = [draw_fold(st, weights, projection) for _ in range(2)]
    transcript = transcript.absorb("h", fields["h0"] + fields["h1"])
    weights = transcript.draw("ring weights")
    mu = [weights.uniform() for _ in range(2 + len(st.products))]

    # The tail. The cross term t is opened like one more message.
    c = challenge(fields["seed"])
    z = [Element.of(part) for part in z_coefficients]
    a_prime = Matrix.public("PQ-TaDL 1 proofs A", p.n)
    b_prime = Matrix.public("PQ-TaDL 1 proofs B", p.rho)
    r = z[-p.rho :]
    *messages, y3, g0, g1, cross_term = (
        c * committed - dot(b_prime.row(i).entries, r) for i, committed in enumerate([*t_b, t])
    )
    at = Response(st, c, z, messages)

    # Each fold's c * F_j and products, with c * L + B taken once for each scalar and expression.
    quadratics = [at.quadratic(e) for e in st.scalars + st.expressions]
    folded = []
    for fold, g, h_j in zip(folds, (g0, g1), h):
        linear = g + fold.gamma * (y3 - c * Element.of(z3)) + c * (fold.kappa - Element.of(h_j))
        linear += dot([*fold.of_variables.values()], [at.values[w] for w in fold.of_variables])
        folded.append(c * linear + dot(fold.of_scalars_and_expressions, quadratics))

    first_move = [at.linear(form) for form in st.equations]
    first_move += [dot(a_prime.row(i).entries, z) - c * t_a[i] for i in range(3)]
    first_move += t, dot(mu, folded + [at.quadratic(e) for e in st.products]) - cross_term
    transcript = transcript.absorb("first moves", b"".join(x.encoded for x in first_move))
    require(transcript.challenge("seed") == fields["seed"], "the proof does not hold")
