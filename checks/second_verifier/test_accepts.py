"""The descriptions are those of the specification's tables, and the frozen proofs hold."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import frozen
from bulk import bulk_statement, verify_bulk
from forms import Matrix
from hashing import plain_hash, stream
from keys import A, key_statement
from ring import ZERO, Element, dot
from row import row_statement
from row_inputs import Account, Auditor, Column, Inputs


def seeded_key(byte: int) -> Matrix:
    data = stream(bytes([byte] * 32), b"PQ-TaDL 1 key").take(102 * 128)
    chi = [(half <= 4) - (half >= 11) for x in data for half in (x & 15, x >> 4)]
    sk = [Element.of(chi[i : i + 256]) for i in range(0, len(chi), 256)]
    halves = sk[:51], sk[51:]
    pk = [dot(A.column(i, 16).entries, x[:16]) + x[16 + i] for x in halves for i in range(35)]
    return Matrix.of(pk, 35)


def run(file: Path) -> tuple[int, str]:
    command = sys.executable, Path(__file__).with_name("verify.py"), file
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_the_descriptions_are_those_of_the_specification() -> None:
    first, second = (Account(i, 0, seeded_key(i), Column()) for i in range(2))
    auditors = [Auditor(seeded_key(2), audits=(1,))]
    row = Inputs(
        bytes(32), 0, [first, second], auditors, [[0] * 16], (ZERO,) * 16, [ZERO] * 3, [0] * 3
    )
    barred = (
        replace(first, may_not_pay=frozenset([1])),
        replace(second, may_not_be_paid=frozenset([2])),
    )
    bulk = replace(row, accounts=barred, seals=[[0] * 16] * 2)
    page = (frozen.ROOT / "docs/proof-formats.md").read_text(encoding="utf-8")
    for st in key_statement(first.key), row_statement(row), bulk_statement(bulk):
        description = st.describe()
        assert f"| {st.title} | {len(description)} | `{plain_hash(description).hex()}` |" in page


def test_the_key_proof_holds() -> None:
    assert frozen.key().pk == seeded_key(2)
    assert run(frozen.KEY_FILE) == (0, "The key's proof holds.\n")


def test_every_row_of_the_ledger_holds() -> None:
    status, output = run(frozen.EXPORT)
    assert status == 0
    assert output.startswith("The proofs of the 5 rows in the first 8 of 10 entries hold.")


def test_the_bulk_row_holds() -> None:
    verify_bulk(*frozen.bulk_row())


def test_the_program_fails_on_a_false_proof(tmp_path: Path) -> None:
    data = bytearray(frozen.KEY_FILE.read_bytes())
    data[20] ^= 1
    (tmp_path / "altered.pub").write_bytes(data)
    assert run(tmp_path / "altered.pub") == (1, "Refused: the proof does not hold.\n")
