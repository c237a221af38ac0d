"""Rebuilds what each row of an export is about (docs/formats.md, row-formats.md, row-ledger.md).

It follows a ledger of the row scheme up to its first close or notice, so every term is 0. It checks
anchors and nullifiers, but not the other rules: signatures, counters, names, expiry and supplies.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from encoding import Reader, counted, require, u64, unsigned
from forms import Matrix
from hashing import Transcript, derive_key, plain_hash
from keys import read_key
from row_inputs import (
    PLACES,
    Account,
    Auditor,
    Column,
    Inputs,
    Supply,
    read_ciphertext,
    read_nullifier,
    read_seal,
)

GENESIS, ACCOUNT, ASSET, PACKET, NOTICE = 0, 1, 2, 5, 6
TRANSACTION, CLOSE = 0, 1

# By account and lane.
Columns = dict[tuple[int, int], Column]


class Row(NamedTuple):
    context: Transcript
    inputs: Inputs
    proof: bytes


class RowTerms(NamedTuple):
    lane: int
    groups: list[int]
    seal: list[int]
    # An asset's number, and the change.
    supply: tuple[int, int] | None


class Member(NamedTuple):
    owner: Matrix
    auditors: list[Matrix]


@dataclass(frozen=True)
class State:
    hash: bytes = bytes(32)
    members: tuple[Member, ...] = ()
    # By asset.
    issuers: tuple[int, ...] = ()
    columns: Columns = field(default_factory=dict)


def entries(export: bytes) -> list[bytes]:
    reader = Reader(export)
    require(reader.take(10) == b"PQTADLEX\1\0", "the file is not an export of version 1")
    count = reader.integer(8)
    reader.take(64)  # Two hashes, which the entries do not depend on.
    found = [reader.take(reader.integer(4)) for _ in range(count)]
    reader.end()
    return found


def read_rows(terms: bytes) -> list[RowTerms]:
    reader = Reader(terms)

    def row() -> RowTerms:
        lane, groups = reader.integer(4), reader.items(8, lambda: reader.integer(4))
        require(bool(groups) and groups == sorted(set(groups)), "a row's groups do not ascend")
        seal = read_seal(reader.sized())
        supply = reader.option(lambda: (reader.integer(4), reader.integer(16, signed=True)))
        require(len(reader.sized()) == 1024, "a memo is not 1,024 bytes")
        return RowTerms(lane, groups, seal, supply)

    reader.take(8 + 32)  # The expiry and the nonce.
    rows = reader.items(256, row)
    reader.end()
    return rows


def with_row(columns: Columns, inputs: Inputs) -> Columns:
    after = dict(columns)
    for account, cell in zip(inputs.accounts, inputs.cells):
        key = account.number, inputs.lane
        after[key] = columns.get(key, Column()) + Column(inputs.head, cell)
    return after


def row_inputs(ledger: bytes, state: State, terms: RowTerms, fill: Reader) -> Inputs:
    """`state` is that of the anchor, with the earlier rows of the chain added."""
    require(8 * terms.groups[-1] < len(state.members), "a group did not exist at the anchor")
    listed = [(i, x) for i, x in enumerate(state.members) if i // 8 in terms.groups]
    accounts = [
        Account(i, 0, x.owner, state.columns.get((i, terms.lane), Column())) for i, x in listed
    ]
    auditors = [
        Auditor(key, tuple(at for at, (_, x) in enumerate(listed) if key in x.auditors))
        for key in dict.fromkeys(key for _, x in listed for key in x.auditors)
    ]
    supply = None
    if terms.supply:
        asset, change = terms.supply
        require(asset < len(state.issuers), "an asset did not exist at the anchor")
        require(asset // PLACES == terms.lane, "a change of supply is outside its row's lane")
        require(state.issuers[asset] in dict(listed), "a change of supply lacks its issuer")
        supply = Supply(state.issuers[asset], asset % PLACES, change)
    nullifier = read_nullifier(fill)
    head, cells = read_ciphertext(fill.sized(), len(accounts) + len(auditors))
    fill.end()
    seals = [terms.seal]
    return Inputs(ledger, terms.lane, accounts, auditors, seals, head, cells, nullifier, supply)


def transaction_rows(
    ledger: bytes,
    history: Sequence[State],
    entry_id: bytes,
    parts: Sequence[tuple[RowTerms, bytes, bytes]],
) -> Iterator[Row]:
    """Each part is a row's terms, fill and proof. `history` has the state at each height."""
    start = Transcript.new("pqtadl row 1").absorb("suite", unsigned(1, 2))
    start = start.absorb("transaction", entry_id)
    state, link, chain = State(), b"", None
    for place, (terms, content, proof) in enumerate(parts):
        fill = Reader(content)
        height, anchor_hash = fill.integer(8), fill.take(32)
        known = height < len(history) and history[height].hash == anchor_hash
        require(known, "a row's anchor is not on this ledger's record")
        context = start.absorb("place", u64(place)).absorb("fill", content)
        if fill.flag():
            require(chain == (height, terms.lane), "a row follows none of its lane and anchor")
            context = context.absorb("follows", link)
        else:
            state, chain = history[height], (height, terms.lane)
        inputs = row_inputs(ledger, state, terms, fill)
        yield Row(context, inputs, proof)
        state = replace(state, columns=with_row(state.columns, inputs))
        link = context.challenge("link")


class Ledger:
    def __init__(self) -> None:
        self.id = b""
        self.history = [State()]
        self.nullifiers: set[tuple[int, ...]] = set()
        # Not yet verified.
        self.rows: list[Row] = []

    def add(self, entry: bytes) -> bool:
        """Applies an entry, or gives False if it is a close or a notice."""
        reader, state = Reader(entry), self.history[-1]
        version, kind = reader.frame(b"PQTADLen"), reader.integer(4)
        require(version == (2 if kind >= PACKET else 1), "an entry has an unknown version")
        require((kind == GENESIS) == (not self.id), "the genesis is not the first entry alone")
        nonce_or_ledger = reader.take(32)
        require(kind == GENESIS or nonce_or_ledger == self.id, "an entry is another ledger's")
        purpose = reader.integer(4) if kind == PACKET else None
        if kind == NOTICE or purpose == CLOSE:
            return False
        if kind == GENESIS:
            require(reader.sized() == b"row", "the ledger is not of the row scheme")
            read_key(reader)
        elif kind == ACCOUNT:
            reader.take(8)  # The counter.
            reader.sized()  # The name.
            member = Member(read_key(reader).pk, reader.items(4, lambda: read_key(reader).pk))
            state = replace(state, members=(*state.members, member))
        elif kind == ASSET:
            reader.take(8)  # The counter.
            reader.sized()  # The name.
            reader.take(1)  # The decimals.
            state = replace(state, issuers=(*state.issuers, reader.integer(4)))
        else:
            require(purpose == TRANSACTION, "an entry is of a kind that cannot stand here")
            terms = read_rows(reader.sized())
        entry_id = derive_key("pqtadl ledger 1 id", reader.since(0))
        self.id = self.id or entry_id

        digests = []
        if kind == PACKET:
            state, digest = self.transact(entry_id, terms, reader)
            digests.append(digest)
        elif kind != GENESIS:
            reader.sized()  # The operator's signature.
        reader.end()
        state_hash = derive_key("pqtadl ledger 1 state", state.hash + entry_id + counted(digests))
        self.history.append(replace(state, hash=state_hash))
        return True

    def transact(
        self, entry_id: bytes, terms: Sequence[RowTerms], reader: Reader
    ) -> tuple[State, bytes]:
        """Reads a packet from its parts on. Gives the state after it, and its digest."""

        def part() -> tuple[bytes, bytes]:
            require(reader.flag(), "a part is missing")
            return reader.sized(), reader.take(32)

        parts, proofs = reader.items(256, part), reader.items(256, reader.sized)
        require(not reader.sized(), "the annex is not empty")
        require(0 < len(terms) == len(parts), "a part is missing or surplus")
        require([*map(plain_hash, proofs)] == [x for _, x in parts], "a proof has another hash")

        state = self.history[-1]
        filled = list(zip(terms, (content for content, _ in parts), proofs))
        for row in transaction_rows(self.id, self.history, entry_id, filled):
            require(tuple(row.inputs.nullifier) not in self.nullifiers, "a nullifier is used twice")
            self.nullifiers.add(tuple(row.inputs.nullifier))
            state = replace(state, columns=with_row(state.columns, row.inputs))
            self.rows.append(row)
        hashes = counted(b"\1" + plain_hash(content) + of_proof for content, of_proof in parts)
        return state, derive_key("pqtadl ledger 2 parts", hashes)


def follow(record: Sequence[bytes]) -> Ledger:
    ledger = Ledger()
    for entry in record:
        if not ledger.add(entry):
            break
    return ledger
