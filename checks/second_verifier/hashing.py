"""All that comes from BLAKE3 (docs/proof-formats.md, "Hashing and sampling")."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from blake3 import blake3
from encoding import u64
from ring import Element, Q


def plain_hash(data: bytes) -> bytes:
    return blake3(data).digest()


def derive_key(purpose: str, data: bytes) -> bytes:
    return blake3(data, derive_key_context=purpose).digest()


class Stream:
    """The extendable output of a hash."""

    def __init__(self, hasher: blake3) -> None:
        self.hasher = hasher
        self.position = 0

    def take(self, size: int) -> bytes:
        self.position += size
        return self.hasher.digest(size, seek=self.position - size)

    def integers(self, count: int, size: int) -> list[int]:
        data = self.take(count * size)
        return [int.from_bytes(data[i : i + size], "little") for i in range(0, len(data), size)]

    def residues(self, count: int, size: int, at_once: int) -> list[int]:
        """Candidates of `size` bytes, cut to 100 bits. Those of q or more are passed over."""
        values: list[int] = []
        while len(values) < count:
            values += [x for raw in self.integers(at_once, size) if (x := raw % 2**100) < Q]
        return values[:count]

    def uniform(self) -> Element:
        return Element(tuple(self.residues(256, size=13, at_once=256)))

    def weights(self, count: int) -> list[int]:
        return self.integers(count, 9)


def stream(key: bytes, data: bytes) -> Stream:
    return Stream(blake3(data, key=key))


def three_residues(purpose: str, data: bytes) -> list[int]:
    return Stream(blake3(data, derive_key_context=purpose)).residues(3, size=16, at_once=1)


@cache
def public_entry(digest: bytes, i: int, j: int) -> Element:
    return stream(digest, u64(i, j)).uniform()


def challenge(seed: bytes) -> Element:
    words = stream(seed, b"challenge").integers(50, 8)
    chosen: set[int] = set()
    for k in range(48):
        last = 79 + k
        place = words[k] * (last + 1) >> 64
        chosen.add(last if place in chosen else place)
    c = [0] * 256
    for i in chosen:
        c[i + 1] = -1 if words[48 + i // 64] >> (i % 64) & 1 else 1
        c[255 - i] = -c[i + 1]
    return Element.of(c)


@dataclass(frozen=True)
class Transcript:
    state: bytes

    @staticmethod
    def new(protocol: str) -> Transcript:
        return Transcript(derive_key("PQ-TaDL 1 transcript", protocol.encode()))

    def absorb(self, label: str, data: bytes) -> Transcript:
        item = b"\0" + u64(len(label)) + label.encode() + u64(len(data)) + plain_hash(data)
        return Transcript(blake3(item, key=self.state).digest())

    def challenge(self, label: str) -> bytes:
        return blake3(b"\1" + u64(len(label)) + label.encode(), key=self.state).digest()

    def draw(self, label: str) -> Stream:
        return stream(self.challenge(label), b"")
