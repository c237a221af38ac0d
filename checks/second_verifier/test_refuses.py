"""Each part of each proof, and each public input, is altered in turn.

Every test names the reason that it expects, so a change that should reach the last check cannot
pass by being malformed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import engine
import frozen
import keys
import pytest
from bulk import bulk_context, bulk_statement, verify_bulk
from encoding import Reader, Refused, pack, u64, unsigned
from forms import Matrix
from hashing import Transcript
from ledger import entries, follow
from ring import ONE, Q
from row import row_statement, verify_row
from row_inputs import Inputs, Supply, read_nullifier
from statement import Statement

T = TypeVar("T")
FALSE = "the proof does not hold"
# Birch's issuance. It has an auditor, a change of supply, and columns that earlier rows wrote.
ISSUANCE = 3


@cache
def proved(kind: str) -> tuple[Transcript, Statement, bytes]:
    if kind == "key":
        return keys.CONTEXT, keys.key_statement(frozen.key().pk), frozen.key().proof
    if kind == "row":
        context, inputs, proof = frozen.rows()[ISSUANCE]
        return context, row_statement(inputs), proof
    context, inputs, proof = frozen.bulk_row()
    return bulk_context(context, inputs), bulk_statement(inputs), proof


def refuses_field(kind: str, name: str, change: Callable[[bytes], bytes], reason: str) -> None:
    context, st, proof = proved(kind)
    reader = Reader(proof)
    fields = {field: reader.take(size) for field, size in engine.layout(st).items()}
    fields[name] = change(fields[name])
    with pytest.raises(Refused, match=reason):
        engine.verify(context, st, b"".join(fields.values()))


def flip(data: bytes, at: int) -> bytes:
    altered = bytearray(data)
    altered[at] ^= 1
    return bytes(altered)


def coded(quotients: Sequence[int], size: int) -> bytes:
    return unsigned(int("".join("0" * x + "1" for x in quotients)[::-1], 2), size)


@pytest.mark.parametrize("name", ["t_A", "t_B", "z3", "h0", "h1", "seed", "t", "z"])
@pytest.mark.parametrize("kind", ["key", "row", "bulk"])
def test_a_changed_part(kind: str, name: str) -> None:
    # Byte 25 starts the third value of an element, so that a fold keeps its constant coefficient.
    refuses_field(kind, name, lambda data: flip(data, 25), FALSE)


@pytest.mark.parametrize("kind", ["key", "row", "bulk"])
def test_a_change_to_the_response_for_the_randomness(kind: str) -> None:
    refuses_field(kind, "z", lambda data: flip(data, -2), FALSE)


@pytest.mark.parametrize("kind", ["row", "bulk"])
def test_changed_quotients(kind: str) -> None:
    k = 256 * engine.Parameters(proved(kind)[1]).n
    for quotients, reason in [
        ([0] * k, FALSE),
        ([0] * (k - 1), "wrong count of quotients"),
        ([0] * (k + 1), "wrong count of quotients"),
        ([16] + [0] * (k - 1), "quotient of 16 or more"),
    ]:
        field = coded(quotients, engine.layout(proved(kind)[1])["quotients"])
        refuses_field(kind, "quotients", lambda _: field, reason)  # noqa: B023


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("z", lambda data: b"\x55" * len(data), "z is too long"),
        ("z3", lambda data: b"\x55" * len(data), "z3 is too long"),
        ("h0", lambda data: flip(data, 0), "constant coefficient is not 0"),
        ("h1", lambda data: flip(data, 0), "constant coefficient is not 0"),
        ("t", lambda data: pack([Q, 0], 100) + data[25:], "q or more"),
        ("z", lambda data: data[:-1], "ends too early"),
        ("z", lambda data: data + b"\0", "bytes follow"),
    ],
)
def test_a_part_out_of_bounds(name: str, change: Callable[[bytes], bytes], reason: str) -> None:
    refuses_field("key", name, change, reason)


@pytest.mark.parametrize("kind", ["key", "row", "bulk"])
def test_another_context(kind: str) -> None:
    context, st, proof = proved(kind)
    with pytest.raises(Refused, match=FALSE):
        engine.verify(context.absorb("place", u64(0)), st, proof)


def at(items: Sequence[T], index: int, change: Callable[[T], T]) -> tuple[T, ...]:
    return (*items[:index], change(items[index]), *items[index:][1:])


def other_key(pk: Matrix, index: int = 0) -> Matrix:
    return Matrix.of(at(pk.entries, index, lambda x: x + ONE), 35)


@pytest.mark.parametrize("index", [0, 69])
def test_another_key(index: int) -> None:
    with pytest.raises(Refused, match=FALSE):
        keys.ProvenKey(other_key(frozen.key().pk, index), frozen.key().proof).verify()


def last_account(x: Inputs, **changes: Any) -> Inputs:
    return replace(x, accounts=at(x.accounts, -1, lambda account: replace(account, **changes)))


def last_column(x: Inputs, **changes: Any) -> Inputs:
    return last_account(x, column=replace(x.accounts[-1].column, **changes))


def auditor(x: Inputs, **changes: Any) -> Inputs:
    return replace(x, auditors=[replace(x.auditors[0], **changes)])


def supply(x: Inputs, **changes: Any) -> Inputs:
    assert x.supply
    return replace(x, supply=replace(x.supply, **changes))


Changes = dict[str, Callable[[Inputs], Inputs]]
OF_BOTH: Changes = {
    "ledger": lambda x: replace(x, ledger=flip(x.ledger, 0)),
    "lane": lambda x: replace(x, lane=x.lane + 1),
    "number": lambda x: last_account(x, number=11),
    "term": lambda x: last_account(x, term=2),
    "owner's key": lambda x: last_account(x, key=other_key(x.accounts[-1].key)),
    "column's head": lambda x: last_column(x, head=at(x.accounts[-1].column.head, 15, ONE.__add__)),
    "column's cell": lambda x: last_column(x, cell=x.accounts[-1].column.cell + ONE),
    "auditor's key": lambda x: auditor(x, key=other_key(x.auditors[0].key)),
    "audited accounts": lambda x: auditor(x, audits=(0,)),
    "seal": lambda x: replace(x, seals=at(x.seals, -1, lambda seal: at(seal, 15, lambda n: n ^ 1))),
    "head": lambda x: replace(x, head=at(x.head, 15, ONE.__add__)),
    "owner's cell": lambda x: replace(x, cells=at(x.cells, 0, ONE.__add__)),
    "auditor's cell": lambda x: replace(x, cells=at(x.cells, -1, ONE.__add__)),
    "nullifier": lambda x: replace(x, nullifier=at(x.nullifier, 2, lambda n: n ^ 1)),
}
OF_A_ROW: Changes = OF_BOTH | {
    # The last account is the issuer, whose number the change of supply names.
    "number": lambda x: supply(last_account(x, number=11), issuer=11),
    "issuer": lambda x: supply(x, issuer=0),
    "issued asset": lambda x: supply(x, place=0),
    "issued amount": lambda x: supply(x, change=51),
    "no change of supply": lambda x: replace(x, supply=None),
}
OF_A_BULK_ROW: Changes = OF_BOTH | {
    "bar on paying": lambda x: last_account(x, may_not_pay=frozenset()),
    "bar on being paid": lambda x: last_account(x, may_not_be_paid=frozenset([117])),
}


@pytest.mark.parametrize("name", OF_A_ROW)
def test_a_row_with_a_changed_input(name: str) -> None:
    context, inputs, proof = frozen.rows()[ISSUANCE]
    with pytest.raises(Refused, match=FALSE):
        verify_row(context, OF_A_ROW[name](inputs), proof)


@pytest.mark.parametrize("name", OF_A_BULK_ROW)
def test_a_bulk_row_with_a_changed_input(name: str) -> None:
    context, inputs, proof = frozen.bulk_row()
    with pytest.raises(Refused, match=FALSE):
        verify_bulk(context, OF_A_BULK_ROW[name](inputs), proof)


def test_a_bulk_row_past_its_limits() -> None:
    inputs = frozen.bulk_row().inputs
    for altered, reason in [
        (replace(inputs, accounts=[inputs.accounts[0]] * 25), "more than 24 accounts"),
        (replace(inputs, seals=inputs.seals[1:]), "one seal for each account"),
        (replace(inputs, supply=Supply(8, 0, 1)), "names a change of supply"),
    ]:
        with pytest.raises(Refused, match=reason):
            bulk_statement(altered)


def test_the_greatest_number_in_a_nullifier() -> None:
    with pytest.raises(Refused, match="a nullifier has the number"):
        read_nullifier(Reader(u64(0, 0, 2**64 - 1)))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda x: at(x, 1, lambda entry: entry.replace(b"Alder", b"Elder")), "anchor is not on"),
        (lambda x: [*x[:5], *x[6:]], "anchor is not on"),
        (lambda x: [*x[:7], x[6]], "nullifier is used twice"),
        (lambda x: at(x, 5, lambda entry: flip(entry, -1000)), "proof has another hash"),
        (lambda x: [*x[:8], x[9]], "of a kind that cannot stand here"),
    ],
    ids=["renamed account", "missing entry", "repeated entry", "changed proof", "early carry"],
)
def test_an_altered_ledger(change: Callable[[list[bytes]], list[bytes]], reason: str) -> None:
    with pytest.raises(Refused, match=reason):
        follow(change(entries(frozen.EXPORT.read_bytes())))


def test_a_row_in_a_transaction_with_other_terms() -> None:
    record = entries(frozen.EXPORT.read_bytes())[:6]
    # The expiry comes after the frame, the kind, the ledger, the purpose and the terms' length.
    (row,) = follow(at(record, 5, lambda entry: flip(entry, 12 + 4 + 32 + 4 + 8))).rows
    with pytest.raises(Refused, match=FALSE):
        verify_row(*row)
