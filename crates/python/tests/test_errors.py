"""Each failure has a class and a code, and advice that a Python program can follow."""

import pickle
from pathlib import Path

import pqtadl
import pytest
from pqtadl._wording import reworded


def test_every_code_that_a_library_can_give_has_its_class() -> None:
    classes = pqtadl.Error.__subclasses__()
    only_the_commands = {"usage", "declined"}
    assert {it.code for it in classes} == set(pqtadl._native.codes()) - only_the_commands
    for kind in classes:
        assert getattr(pqtadl, kind.code.title().replace("_", "") + "Error") is kind


def test_a_refusal_has_the_class_of_its_cause(row: tuple[pqtadl.Wallet, pqtadl.Wallet]) -> None:
    alder, birch = row
    alder.pay(1, "USD", to="Birch", id="a")
    first, second = (alder.prepare(amount, "USD", to="Birch") for amount in (1, 2))
    alder.submit(first)
    for code, call in (
        ("insufficient_funds", lambda: alder.pay(5000, "USD", to="Birch")),
        ("id_conflict", lambda: alder.pay(2, "USD", to="Birch", id="a")),
        ("already_paid", lambda: alder.prepare(1, "USD", to="Birch", id="a")),
        ("stale", lambda: alder.submit(second)),
        ("bad_file", lambda: alder.submit(b"no entry")),
        ("bad_file", lambda: alder.pay_batch("missing.csv")),
        ("bad_input", lambda: alder.pay("1.000", "USD", to="Birch")),
        ("bad_input", lambda: alder.pay_batch("x", pqtadl.Reading(columns={"colour": "A"}))),
        ("not_found", lambda: alder.pay(1, "USD", to="Cedar")),
        ("not_found", lambda: pqtadl.Ledger("nowhere")),
        ("exists", lambda: pqtadl.keygen("alder")),
        ("wrong_key", lambda: birch.issue(1, "USD", to="Birch")),
    ):
        with pytest.raises(pqtadl.Error) as raised:
            call()
        error = raised.value
        assert (error.code, type(error).code) == (code, code), error
        assert "--" not in str(error) and "`pqtadl " not in str(error)


def test_an_error_tells_its_line_and_crosses_to_another_process(
    row: tuple[pqtadl.Wallet, pqtadl.Wallet],
) -> None:
    Path("day.csv").write_text("to,asset,amount\nBirch,USD,1\nBirch,USD,5000\n")
    with pytest.raises(pqtadl.InsufficientFundsError) as raised:
        row[0].pay_batch("day.csv")
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), copy.line, str(copy)) == (type(raised.value), 3, str(raised.value))


def test_advice_names_arguments_and_leaves_quoted_text() -> None:
    for message, expected in (
        ("pass --only-due to leave it out", "pass `only_due` to leave it out"),
        ("or --date-order dmy, or --asset NAME", 'or `date_order="dmy"`, or `asset=NAME`'),
        ('with --column to="Pay --to" or', 'with `columns={"to": "Pay --to"}` or'),
        ("or add --column id=", 'or add `columns={"id": ""}`'),
        ('--ignore-column "Fee" to pay', '`ignore_columns=["Fee"]` to pay'),
        ("make one with `pqtadl init`", "make one with `Operator.create()`"),
        ('no account "a --b" in /tmp/--c', 'no account "a --b" in /tmp/--c'),
    ):
        assert reworded(message) == expected
