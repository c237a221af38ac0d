"""Integers, lists and bit fields as bytes (docs/formats.md, "Notation")."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Refused(Exception):
    """The input is malformed, or its proof does not hold."""


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


def unsigned(value: int, size: int) -> bytes:
    return value.to_bytes(size, "little")


def u64(*values: int) -> bytes:
    return b"".join(unsigned(value, 8) for value in values)


def counted(items: Iterable[bytes]) -> bytes:
    """A list: its count, and then its items."""
    listed = list(items)
    return u64(len(listed)) + b"".join(listed)


def pack(values: Sequence[int], width: int) -> bytes:
    """Fields of `width` bits, least significant bit first."""
    whole = sum(value << (width * i) for i, value in enumerate(values))
    return unsigned(whole, len(values) * width // 8)


class Reader:
    """Reads fields one after another, and refuses to read past the end."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def take(self, size: int) -> bytes:
        start = self.position
        self.position += size
        require(self.position <= len(self.data), "the input ends too early")
        return self.since(start)

    def since(self, start: int) -> bytes:
        return self.data[start : self.position]

    def end(self) -> None:
        require(self.position == len(self.data), "bytes follow the last field")

    def integer(self, size: int, signed: bool = False) -> int:
        return int.from_bytes(self.take(size), "little", signed=signed)

    def fields(self, count: int, width: int) -> list[int]:
        """The inverse of `pack`."""
        whole, mask = self.integer(count * width // 8), (1 << width) - 1
        return [(whole >> (width * i)) & mask for i in range(count)]

    def short(self, width: int) -> list[int]:
        """The coefficients of a short polynomial, from two's complement."""
        return [x - (x >> (width - 1) << width) for x in self.fields(256, width)]

    def sized(self) -> bytes:
        """The type that the specification calls `bytes`."""
        return self.take(self.integer(8))

    def flag(self) -> bool:
        value = self.integer(1)
        require(value <= 1, "a flag is neither 0 nor 1")
        return value == 1

    def option(self, item: Callable[[], T]) -> T | None:
        return item() if self.flag() else None

    def items(self, limit: int, item: Callable[[], T]) -> list[T]:
        count = self.integer(8)
        require(count <= limit, "a list is longer than its limit")
        return [item() for _ in range(count)]

    def frame(self, magic: bytes) -> int:
        """Checks a file's magic and suite, and gives its version."""
        require(self.take(8) == magic, f"the file does not start with {magic.decode()}")
        version = self.integer(2)
        require(self.integer(2) == 1, "the suite is not 1")
        return version
