"""Public keys and their proof, PoKW (docs/proof-formats.md, "Keys and commitments")."""

from typing import NamedTuple

import engine
from encoding import Reader, require, unsigned
from forms import Matrix, constant, inner, var
from hashing import Transcript
from statement import Statement

A = Matrix.public("PQ-TaDL 1 commitments A", 35)
B = Matrix.public("PQ-TaDL 1 commitments B", 35)
KEY_BOUND = 26112
CONTEXT = Transcript.new("PQ-TaDL key").absorb("suite", unsigned(1, 2))


def public_key(data: bytes) -> Matrix:
    require(len(data) == 70 * 3200, "a public key is not 70 elements")
    return Matrix.of(engine.read_elements(data), 35)


def key_statement(pk: Matrix) -> Statement:
    st = Statement("PoKW", compressed=False)
    sk = st.bounded(102, KEY_BOUND)
    for i in range(35):
        for j, half in enumerate((sk[:51], sk[51:])):
            s, e = half[:16], half[16:]
            st.equation(inner(A.column(i, 16), s) + var(e[i]) - constant(pk[j, i]))
    return st


class ProvenKey(NamedTuple):
    """The type that docs/formats.md calls `key`."""

    pk: Matrix
    proof: bytes

    def verify(self) -> None:
        engine.verify(CONTEXT, key_statement(self.pk), self.proof)


def read_key(reader: Reader) -> ProvenKey:
    return ProvenKey(public_key(reader.sized()), reader.sized())


def read_key_file(data: bytes) -> ProvenKey:
    reader = Reader(data)
    require(reader.frame(b"PQTADLpk") == 1, "the key file's version is not 1")
    key = read_key(reader)
    reader.end()
    return key
