"""Layouts, expected totals, and what a run says of its file."""

from decimal import Decimal
from pathlib import Path

import pqtadl
import pytest
from pqtadl import Reading, Wallet


def test_cents_are_caught_by_a_total_and_paid_by_a_layout(row: tuple[Wallet, Wallet]) -> None:
    alder, birch = row
    Path("file").write_text("payee,amount,currency,Zrodlo\nBirch,35,USD,x1\n")
    with pytest.raises(pqtadl.BadFileError, match=r"come to 35 USD.*`layout\(\)`"):
        alder.pay_batch("file", Reading(expect=["0.35 USD"]))
    assert alder.pay_batch("file", dry_run=True).unexplained == ["Zrodlo"]

    draft = pqtadl.layout("file", out="kind.toml", ledger="ledger")
    assert (draft.undecided, draft.text) == ([], Path("kind.toml").read_text())
    Path("kind.toml").write_text(draft.text.replace('unit = "major"', 'unit = "minor"'))
    reading = Reading(layout=Path("kind.toml"), expect={"USD": Decimal("0.35")})
    assert alder.propose("file", reading).totals == {"USD": Decimal("0.35")}
    assert alder.pay_batch("file", reading).ignored == ["Zrodlo"]
    assert birch.balance()["USD"] == Decimal("0.35")


def test_a_draft_with_a_doubt_pays_nothing(row: tuple[Wallet, Wallet]) -> None:
    Path("file").write_text("Payee,Amount,Unpaid\nBirch,9.00,4.00\n")
    draft = pqtadl.layout("file", Reading(asset="USD"), out="kind.toml")
    assert draft.undecided == ["Amount", "Unpaid"]
    with pytest.raises(pqtadl.BadFileError, match="`role` is still"):
        row[0].pay_batch("file", Reading(layout="kind.toml"))
    with pytest.raises(pqtadl.ExistsError):
        pqtadl.layout("file", out="kind.toml")
