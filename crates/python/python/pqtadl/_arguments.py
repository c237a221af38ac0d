"""What calls take, and how it goes to the native half."""

import datetime
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias, TypeVar

Path: TypeAlias = str | os.PathLike[str]
Amount: TypeAlias = Decimal | int | str

T = TypeVar("T")

# An amount has at most 20 digits and 18 decimals, so one past this is not worth writing out.
_WIDEST_EXPONENT = 100


def digits(amount: Amount) -> str:
    """An amount in plain digits. Nothing is rounded, whatever the decimal context."""
    if isinstance(amount, str):
        return amount
    if isinstance(amount, bool) or not isinstance(amount, Decimal | int):
        raise TypeError(f"an amount is a Decimal, an int or a str, not a {type(amount).__name__}")
    number = Decimal(amount)
    if not number.is_finite() or abs(number.adjusted()) > _WIDEST_EXPONENT:
        return f"{number:.3e}"
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def listed(what: str, items: Sequence[T]) -> list[T]:
    """A list. One name or path alone would be taken letter by letter."""
    if isinstance(items, str | os.PathLike):
        raise TypeError(f"{what} takes a list; put {items!r} in one")
    return list(items)


def text(what: str, value: str | None) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{what} is a str, not a {type(value).__name__}")
    return value


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a payment file. Each field is the flag of `pqtadl pay --batch` with that name."""

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore_columns: Sequence[str] = ()
    asset: str | None = None
    only_due: bool = False
    due_by: datetime.date | None = None
    pay_statuses: Sequence[str] = ()
    fill_down: bool = False
    no_totals: bool = False
    debits_negative: bool = False
    parties: Path | None = None
    sheet: str | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    layout: Path | None = None
    expect: Sequence[str] | Mapping[str, Amount] = ()
    """Your own totals, as `["480.00 USD"]` or `{"USD": Decimal("480.00")}`."""


def file_of(path: Path, reading: Reading | None, batch_id: str) -> tuple[Path, str, str]:
    return path, reading_json(reading), batch_id


def reading_json(reading: Reading | None) -> str:
    reading = reading or Reading()
    expect = reading.expect
    if isinstance(expect, Mapping):
        expect = [f"{digits(total)} {asset}" for asset, total in expect.items()]
    plain = {
        "columns": dict(reading.columns),
        "ignore_columns": listed("ignore_columns", reading.ignore_columns),
        "pay_statuses": listed("pay_statuses", reading.pay_statuses),
        "due_by": reading.due_by and reading.due_by.isoformat(),
        "parties": reading.parties and os.fspath(reading.parties),
        "layout": reading.layout and os.fspath(reading.layout),
        "expect": listed("expect", expect),
    }
    return json.dumps(vars(reading) | plain)
