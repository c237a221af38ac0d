"""The files in vectors/ that the tests read."""

from functools import cache
from pathlib import Path

from encoding import Reader
from hashing import Transcript
from keys import ProvenKey, public_key, read_key_file
from ledger import Row, entries, follow
from ring import Element, residues
from row_inputs import (
    PLACES,
    Account,
    Auditor,
    Column,
    Inputs,
    read_ciphertext,
    read_head,
    read_nullifier,
    read_seal,
)

ROOT = Path(__file__).resolve().parents[2]
KEY_FILE = ROOT / "vectors/format-1/alder.pub"
EXPORT = ROOT / "vectors/row-1/ledger.export"


@cache
def key() -> ProvenKey:
    return read_key_file(KEY_FILE.read_bytes())


@cache
def rows() -> list[Row]:
    return follow(entries(EXPORT.read_bytes())).rows


@cache
def bulk_row() -> Row:
    """What has no file is in that folder's README."""
    files = {path.name: path.read_bytes() for path in (ROOT / "vectors/bulk-proof").iterdir()}
    keys, columns, seals = (Reader(files[name]) for name in ("keys", "columns", "seals"))
    every_place = frozenset(range(PLACES))
    accounts = [
        Account(
            number,
            term,
            public_key(keys.take(70 * 3200)),
            Column(read_head(columns), Element.of(residues(columns, 256))),
            may_not_pay,
        )
        for number, term, may_not_pay in [
            (8, 0, frozenset[int]()),
            (9, 0, every_place),
            (10, 1, every_place),
        ]
    ]
    head, cells = read_ciphertext(files["ciphertext"], readers=4)
    inputs = Inputs(
        ledger=bytes([7] * 32),
        lane=2,
        accounts=accounts,
        auditors=[Auditor(public_key(keys.take(70 * 3200)), audits=(0, 2))],
        seals=[read_seal(seals.take(200)) for _ in accounts],
        head=head,
        cells=cells,
        nullifier=read_nullifier(Reader(files["nullifier"])),
    )
    for reader in keys, columns, seals:
        reader.end()
    return Row(Transcript.new("frozen"), inputs, files["proof"])
