"""What the command does, from Python."""

import datetime
import os
import re
import socket
import subprocess
import time
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pqtadl
import pytest


def test_the_readme_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "README.md").read_text()
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert pqtadl.Ledger("ledger").verify().height == 6


def test_a_payment_a_file_a_swap_and_an_audit(every):
    alder, birch = every
    paid = alder.pay(Decimal("12.50"), "USD", to="Birch", id="wire-1")
    again = alder.pay("12.5", "usd", to="BIRCH", id="wire-1")
    assert (paid.already, again.already, again.id, again.height) == (False, True, paid.id, 8)
    with pytest.raises(pqtadl.Error, match="id"):
        alder.pay(13, "USD", to="Birch", id="wire-1")

    Path("due.csv").write_text("Payee;Amount;Status\nBirch;1,25;open\nBirch;9,00;cancelled\n")
    reading = pqtadl.Reading(asset="USD", only_due=True)
    plan = alder.pay_batch("due.csv", reading, dry_run=True)
    assert (plan.left, plan.totals, list(plan.left_out)) == (1, {"USD": Decimal("1.25")}, [3])
    assert (plan.columns["to"], plan.rows[0].payee) == ("Payee", "Birch")
    assert [alder.pay_batch(Path("due.csv"), reading).paid for _ in range(2)] == [1, 0]

    Path("swap.csv").write_text("from,to,asset,amount\nAlder,Birch,USD,100\nBirch,Alder,BOND,2\n")
    swap = alder.propose("swap.csv")
    assert swap.waiting_for == ["Birch"]
    assert birch.show(bytes(swap)).changes == {"USD": 100, "BOND": -2}
    ledger = pqtadl.Ledger("ledger")
    with pytest.raises(pqtadl.Error, match="Birch"):
        ledger.submit(swap)
    landed = ledger.submit(birch.approve(swap))
    assert (ledger.show(landed.id).status, ledger.log(since=10)[0].id) == ("accepted", swap.id)

    alder.redeem(Decimal("0.25"), "USD")
    regulator = pqtadl.Wallet("ledger", "regulator.key")
    assert regulator.balance(account="Alder") == alder.balance() == {"USD": 886, "BOND": 2}
    assert regulator.history(account="Alder") == alder.history()
    assert sum(line.change for line in alder.history() if line.asset == "USD") == 886
    assert ElementTree.fromstring(alder.camt053()).tag.endswith("camt.053.001.08}Document")

    proof = birch.prove_claim("BOND >= 48", nonce="q3")
    assert ledger.check_claim(proof, nonce="q3", account="Birch", claim="48 <= BOND").height == 11
    with pytest.raises(pqtadl.Error):
        ledger.check_claim(proof, nonce="q3", account="Alder")
    assert [(it.name, it.supply) for it in ledger.assets()][0] == ("USD", Decimal("999.75"))


def test_a_receipt_picks_one_payment_and_makers_read_their_own_files(row):
    alder, birch = row
    Path("two.csv").write_text("to,asset,amount,ref\nBirch,USD,1,a\nBirch,USD,2,b\n")
    alder.pay_batch("two.csv")
    first, second = birch.history()[-2:]
    for item, references in [(second.item, "b"), ([second.item, first.item], "ab"), (None, "ab")]:
        legs = birch.check_receipt(alder.receipt(first.id, item=item)).legs
        assert [leg.reference for leg in legs] == list(references) and legs[-1].item == second.item
    for item in ["h1r0", "second", []]:
        with pytest.raises(pqtadl.Error, match="item"):
            alder.receipt(first.id, item=item)

    assert alder.show(alder.prepare(5, "USD", to="Birch")).changes == {"USD": -5}
    [warning] = alder.rotate_key("alder2")[1].warnings
    assert "never lapses" in warning


def test_receipts_a_new_key_and_new_auditors(row):
    alder, birch = row
    paid = birch.submit(alder.prepare(5, "USD", to="Birch", ref="Invoice 7"))
    [leg] = birch.check_receipt(birch.receipt(paid.id)).legs
    assert (leg.payer, leg.payee, leg.amount, leg.reference) == ("Alder", "Birch", 5, "Invoice 7")
    assert isinstance(leg.date, datetime.date) and birch.history()[-1].counterparty == "Alder"

    operator = pqtadl.Operator("ledger", "operator.key")
    files, change = alder.rotate_key("alder2", passphrase="new")
    assert operator.show(change).new_key == files.fingerprint
    operator.submit(operator.approve(change))
    with pytest.raises(pqtadl.Error, match="no longer"):
        alder.pay(1, "USD", to="Birch")
    with pytest.raises(pqtadl.Error, match="passphrase"):
        pqtadl.Wallet("ledger", files.key)
    alder = pqtadl.Wallet("ledger", files.key, passphrase="new")
    operator.submit(operator.approve(alder.change_auditors([])))
    assert len(alder.checkpoint()) == 2 and alder.balance()["USD"] == 995
    assert operator.accounts()[0] == pqtadl.Account("Alder", files.fingerprint, [])
    assert operator.export("all.pqx") == pqtadl.Ledger.restore("copy", "all.pqx").status()


def test_a_statement_says_how_far_it_read_and_an_auditor_goes_on_from_there(
    row: tuple[pqtadl.Wallet, pqtadl.Wallet],
) -> None:
    alder, auditor = row[0], pqtadl.Wallet("ledger", "regulator.key", cache="kept")
    first = auditor.statement(account="Alder")
    assert (first.account, first.height, len(first.lines)) == ("Alder", 7, 1)
    alder.pay(1, "USD", to="Birch")
    [line] = auditor.history(account="Alder", since=first.height + 1)
    assert [line] == alder.history(since=8) and line.balance == 999
    assert len(list(Path("kept").iterdir())) == 1 and alder.history(since=9) == []
    for late in (lambda: alder.history(since=10), lambda: alder.camt053(since=10)):
        with pytest.raises(pqtadl.NotFoundError):
            late()


def test_the_papers_schemes_say_which_has_references(enter):
    alder, _ = enter("compact")
    with pytest.raises(pqtadl.Error, match="row scheme"):
        alder.pay(1, "USD", to="Birch", ref="x")


def test_through_a_node(row, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    testnet = f"pqtadl-node testnet --nodes 1 --dir net --from ledger --base-port {port}"
    subprocess.run(testnet.split(), check=True)
    monkeypatch.setenv("PQTADL_TOKEN", Path("net/node0/token").read_text().strip())
    with subprocess.Popen(["pqtadl-node", "run", "net/node0"]) as node:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            wallet = pqtadl.Wallet(f"http://127.0.0.1:{port}", "alder.key")
            assert wallet.pay(1, "USD", to="Birch", id="a").height == 8
            assert wallet.balance()["USD"] == 999

            # Each object keeps the token and the settings with which it was opened.
            url, token = f"http://127.0.0.1:{port}", os.environ["PQTADL_TOKEN"]
            monkeypatch.setenv("PQTADL_TOKEN", "another-nodes")
            with pytest.raises(pqtadl.UnauthorizedError):
                pqtadl.Ledger(url)
            others = [
                pqtadl.Ledger(url, token=token),
                pqtadl.Operator(url, "operator.key", token=token),
                pqtadl.Wallet(url, "birch.key", token=token),
            ]
            Path("kind.csv").write_text("to,asset,amount\nBirch,USD,1\n")
            assert pqtadl.layout("kind.csv", ledger=url, token=token).undecided == []
            monkeypatch.setenv("PQTADL_TIMEOUT", "never")
            for ledger in (wallet, *others):
                assert ledger.status().height == 8 and token not in repr(vars(ledger))
        finally:
            node.kill()
