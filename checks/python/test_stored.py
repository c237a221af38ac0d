"""Today's programs open whole, and go on with, what `vectors/make-stored` had a release store."""

import json
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest
from workspace import ROOT, built_programs, free_port, running_node, scratch

RELEASES = sorted(ROOT.glob("vectors/release-*/stored"))

BATCHES = {"with-ids.csv": 2, "without-ids.csv --batch-id march": 2, "message.xml": 1}

# Alder's key in force on each ledger. The pruned ledger is a copy of the row ledger.
ALDER = {"compact": "alder", "row": "alder-2", "pruned": "alder-2", "node": "alder"}

in_a_folder = pytest.mark.parametrize("ledger", ["compact", "row", "pruned"])
in_the_row_scheme = pytest.mark.parametrize("ledger", ["row", "pruned"])


@dataclass
class Bank:
    """A copy of one stored ledger, with its journal. Commands use Alder's key unless told."""

    folder: Path
    environment: dict[str, str]
    # The folder that holds this ledger's journal, files and answers.
    home: str

    def run(self, line: str, status: int = 0) -> Any:
        command = ["pqtadl", *shlex.split(line), "--json"]
        run = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True)
        assert run.returncode == status, (line, run.stdout, run.stderr)
        return json.loads(run.stdout)

    def refusal(self, line: str) -> str:
        before = self.height()
        error = self.run(line, status=1)["error"]
        assert self.height() == before
        return error

    def height(self) -> int:
        return self.run("status")["height"]

    def birch_holds(self) -> dict[str, str]:
        return self.run("balance --key keys/birch.key")["balances"]

    def assert_reads_as_the_release_did(self) -> None:
        lines = (self.folder / self.home / "answers.jsonl").read_text().splitlines()
        assert len(lines) >= 8
        for noted in map(json.loads, lines):
            answer = noted["answer"]
            assert released_part(self.run(noted["command"]), answer) == answer, noted["command"]

    def assert_whole(self) -> None:
        assert self.run("verify")["state"] == self.run("status")["state"]


def released_part(today: Any, released: Any) -> Any:
    """Today's answer without the keys that have been added since the release."""
    if isinstance(today, dict) and isinstance(released, dict):
        return {key: released_part(today[key], released[key]) for key in today if key in released}
    if isinstance(today, list) and isinstance(released, list) and len(today) == len(released):
        return list(map(released_part, today, released))
    return today


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def bank(request: pytest.FixtureRequest, ledger: str) -> Iterator[Bank]:
    home = "row" if ledger == "pruned" else ledger
    with scratch(built_programs()) as (folder, environment):
        for part in {"keys", "files", home, ledger}:
            shutil.copytree(request.param / part, folder / part)
        # Git keeps no permissions.
        for secret in [*folder.rglob("*.key"), *folder.rglob("token")]:
            secret.chmod(0o600)
        environment["PQTADL_LEDGER"] = f"{ledger}/ledger"
        environment["PQTADL_JOURNAL"] = f"{home}/journal"
        environment["PQTADL_KEY"] = f"keys/{ALDER[ledger]}.key"
        yield Bank(folder, environment, home)


def test_some_release_has_stored_files():
    assert RELEASES


def test_an_answer_may_gain_keys_and_may_not_change():
    released = {"history": [{"change": "1.00"}]}
    assert released_part({"history": [{"change": "1.00", "new": 1}]}, released) == released
    for history in ([{"change": "2.00"}], [{}], [], [{"change": "1.00"}] * 2):
        assert released_part({"history": history}, released) != released


@in_a_folder
def test_balances_histories_receipts_and_claims_read_as_they_did(bank):
    bank.assert_reads_as_the_release_did()
    assert bank.birch_holds()["USD"] == "172.50"
    assert bank.run("balance")["balances"]["USD"] == "827.50"


@pytest.mark.parametrize("ledger", ["compact", "row"])
def test_the_ledger_verifies_and_so_does_its_export(bank):
    bank.assert_whole()
    bank.run("export whole.export")
    assert bank.run("import whole.export --ledger copy")["state"] == bank.run("status")["state"]


@pytest.mark.parametrize("ledger", ["pruned"])
def test_the_pruned_ledger_says_which_proofs_it_lacks(bank):
    assert re.search(r"\bheight 13\b", bank.refusal("verify"))
    bank.refusal("export whole.export")


@in_a_folder
def test_nothing_is_paid_again_and_a_new_payment_lands(bank):
    before = bank.height()
    for batch, lines in BATCHES.items():
        report = bank.run(f"pay --batch files/{batch}")
        assert (report["paid"], report["skipped"], report["left"]) == (0, lines, 0), batch
    assert bank.run("pay 100 USD --to Birch --id WIRE-1")["already"]
    assert bank.run("pay 40 USD --to Birch --id E2E-0003")["already"]
    assert bank.run("issue 1000 USD --to Alder --id issue-1")["already"]
    bank.refusal("pay 101 USD --to Birch --id wire-1")
    assert bank.height() == before

    assert bank.run("pay 0.75 USD --to Birch --id wire-3")["height"] == before + 1
    assert bank.birch_holds()["USD"] == "173.25"


@in_a_folder
def test_nothing_is_paid_again_without_the_journal(bank):
    shutil.rmtree(bank.folder / bank.home / "journal")
    for batch in BATCHES:
        if bank.home == "compact":
            # This ledger holds no ids, so a payment only looks paid, and is refused.
            bank.refusal(f"pay --batch files/{batch}")
        else:
            assert bank.run(f"pay --batch files/{batch}")["paid"] == 0
    assert bank.birch_holds()["USD"] == "172.50"


@in_a_folder
def test_a_saved_payment_keeps_its_id_and_lands(bank):
    bank.refusal("pay 6 USD --to Birch --id wire-2")
    bank.run(f"submit {bank.home}/unsent.tx")
    assert bank.run("pay 5 USD --to Birch --id wire-2")["already"]
    assert bank.birch_holds()["USD"] == "177.50"


@in_a_folder
def test_a_saved_payment_does_not_land_beside_its_rerun(bank):
    assert not bank.run("pay 5 USD --to Birch --id wire-2")["already"]
    # The rerun may have made the very same transaction, which a submission then only finds.
    submit = ["pqtadl", "submit", f"{bank.home}/unsent.tx"]
    run = subprocess.run(submit, cwd=bank.folder, env=bank.environment, capture_output=True)
    assert run.returncode in (0, 1)
    assert bank.birch_holds()["USD"] == "177.50"


@in_the_row_scheme
def test_the_proposal_is_approved_and_lands(bank):
    bank.refusal("submit row/swap.tx")
    assert bank.run("approve row/swap.tx --key keys/birch.key --yes")["waiting_for"] == []
    bank.run("submit row/swap.tx")
    assert bank.birch_holds() == {"USD": "372.50", "BOND": "48"}
    bank.refusal("propose files/swap.csv --out again.tx")


@in_the_row_scheme
def test_the_key_that_was_rotated_out_cannot_pay(bank):
    assert "key" in bank.refusal("pay 0.75 USD --to Birch --key keys/alder.key")


@pytest.mark.parametrize("ledger", ["node"])
def test_the_node_starts_and_goes_on(bank):
    node, port = bank.folder / "node/folder", free_port()
    settings = (node / "node.toml").read_text()
    settings = settings.replace(":19200", f":{port}").replace(":19201", f":{port + 1}")
    (node / "node.toml").write_text(settings)
    bank.environment["PQTADL_LEDGER"] = f"http://127.0.0.1:{port}"
    bank.environment["PQTADL_TOKEN"] = (node / "token").read_text().strip()
    bank.environment["PQTADL_TIMEOUT"] = "300"

    with running_node(node, bank.environment) as log:
        bank.assert_reads_as_the_release_did()
        assert bank.run("pay 100 USD --to Birch --id wire-1")["already"]
        assert bank.run("pay 0.75 USD --to Birch --id wire-3")["height"] == 8
        assert bank.birch_holds() == {"USD": "100.75"}
        bank.assert_whole()
        assert "repaired" not in log.read_text()
    subprocess.run(["pqtadl-node", "check", node], env=bank.environment, check=True)
