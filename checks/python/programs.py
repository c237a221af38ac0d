"""Lists what a script can rely on in the two programs, one fact to a line.

It reads the flags from `--help`. It then plays a day with every released command, in the paper's
schemes and in the row scheme, in a folder and on a node. It notes each exit status, each JSON key
with its type, and each route's answer. A command's text is part of its facts: only add lines.
"""

import json
import re
import shlex
import subprocess
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workspace import free_port, running_node, scratch

FILES = {
    "batch.csv": "from,to,asset,amount,ref\nAlder,Birch,USD,1.50,a\n",
    "swap.csv": "from,to,asset,amount\nAlder,Birch,USD,2\nBirch,Alder,BOND,1\n",
    "ids.csv": (
        "to,asset,amount,ref,EndToEndId,Execution date,status\n"
        "Birch,USD,3.25,rent,e2e-1,2024-01-15,approved\n"
        "Birch,USD,4.00,fees,e2e-2,2024-01-15,cancelled\n"
    ),
    "day.csv": "from,to,asset,amount\n,Alder,USD,5\nAlder,Birch,USD,1\nBirch,Alder,USD,9\n",
}

DAY = """
keygen operator
keygen alder
keygen birch
keygen regulator
init --key operator.key
init --key operator.key --scheme per-asset --ledger other
account add Alder --pub alder.pub --auditor regulator.pub --key operator.key
account add Birch --pub birch.pub --key operator.key
account list
asset add USD --decimals 2 --issuer Alder --key operator.key
asset add BOND --decimals 0 --issuer Birch --key operator.key
asset list
issue 100 USD --to Alder --key alder.key
issue 5 BOND --to Birch --key birch.key --among Alder
redeem 1 USD --key alder.key --threads 1
pay 1 USD --to Birch --key alder.key
pay 1000 USD --to Birch --key alder.key
pay 1 USD --to Birch --key alder.key --out pay.tx
show pay.tx
submit pay.tx
pay --batch batch.csv --key alder.key --dry-run
pay --batch batch.csv --key alder.key --batch-id one --decimal-mark point
propose swap.csv --key alder.key --out swap.tx
show swap.tx --key birch.key
approve swap.tx --key birch.key --yes
submit swap.tx
show 9 --key regulator.key --account Alder
balance --key alder.key
balance --key regulator.key --account Alder
history --key alder.key
audit prove USD>=1 --key birch.key --nonce n --out birch.claim --height 10
audit check birch.claim --nonce n --since 1 --account Birch --claim USD>=1
checkpoint --key alder.key
checkpoint --key birch.key --auditor regulator.pub --out auditors.tx
approve auditors.tx --key operator.key --yes
submit auditors.tx
log
status
export other.pqx --ledger other
import other.pqx --ledger copy
verify --ledger copy
demo day.csv --dry-run
demo day.csv --dir trial --scheme per-asset
bench --samples 2
completions bash
pay 1 USD --to Birch --key trial/keys/alder.key --ledger trial/ledger --out late.tx
pay 2 USD --to Birch --key trial/keys/alder.key --ledger trial/ledger --out rival.tx
show alder.pub
pay 7 USD --to Birch --key alder.key --id wire-1
pay 7 USD --to Birch --key alder.key --id WIRE-1
pay 8 USD --to Birch --key alder.key --id wire-1
issue 9 USD --to Alder --key alder.key --id issue-1
redeem 6 USD --key alder.key --id redeem-1
pay --batch ids.csv --key alder.key --only-due --dry-run
pay --batch ids.csv --key alder.key --only-due
history --key birch.key --since 9
pay 1 USD --to Birch --key alder.key --ref rent
receipt make 9 --key alder.key --out none.receipt
prune --keep 1
"""

ROW_DAY = """
keygen operator
keygen alder
keygen birch
keygen regulator
init --key operator.key --scheme row
account add Alder --pub alder.pub --auditor regulator.pub --key operator.key
account add Birch --pub birch.pub --key operator.key
asset add USD --decimals 2 --issuer Alder --key operator.key
asset add BOND --decimals 0 --issuer Birch --key operator.key
issue 100 USD --to Alder --key alder.key --id issue-1
pay 7 USD --to Birch --key alder.key --id wire-1 --ref rent
pay 7 USD --to Birch --key alder.key --id WIRE-1 --ref rent
pay 8 USD --to Birch --key alder.key --id wire-1
pay --batch ids.csv --key alder.key --only-due --dry-run
pay --batch ids.csv --key alder.key --only-due
pay --batch batch.csv --key alder.key --batch-id one
pay --batch batch.csv --key alder.key --batch-id ONE --pay-anyway --without-earlier-keys
pay 1000 USD --to Birch --key alder.key
issue 5 BOND --to Birch --key birch.key --among Alder
redeem 1 USD --key alder.key
receipt make 8 --key birch.key --out rent.receipt
receipt check rent.receipt
receipt make 6 --key alder.key --out issue.receipt
pay 1 USD --to Birch --key alder.key --out pay.tx
show pay.tx
submit pay.tx
propose swap.csv --key alder.key --out swap.tx --expires 10 --batch-id swap-1
show swap.tx --key birch.key
approve swap.tx --key birch.key --yes --allow-fewer-decoys
submit swap.tx
show 8 --key regulator.key --account Alder
balance --key regulator.key --account Alder
audit prove USD>=1 --key birch.key --nonce n --out birch.claim
audit check birch.claim --nonce n --since 1 --account Birch --claim USD>=1
key rotate alder2 --key alder.key --out rotate.tx
show rotate.tx
approve rotate.tx --key operator.key --yes
submit rotate.tx
pay 1 USD --to Birch --key alder.key
checkpoint --key alder2.key
balance --key alder2.key
history --key alder2.key
checkpoint --key birch.key --auditor regulator.pub --out auditors.tx
approve auditors.tx --key operator.key --yes
submit auditors.tx
balance --key regulator.key --account Birch
account list
asset list
log
export whole.pqx
import whole.pqx --ledger copy
verify
prune --through 7
prune --keep 1
status
verify --ledger ./ledger
export pruned.pqx
demo day.csv --dir trial --scheme row
pay 1 USD --to Birch --key trial/keys/alder.key --ledger trial/ledger --out late.tx
pay 2 USD --to Birch --key trial/keys/alder.key --ledger trial/ledger --out rival.tx
"""


def shape(value: Any, path: str) -> Iterator[str]:
    """Each key within a JSON value, with its type. A null says only that its key is there."""
    if value is not None:
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from [f"{path}.{key}"] if inner is None else shape(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from shape(inner, f"{path}[]")


def flags(command: list[str], environment: dict[str, str]) -> Iterator[str]:
    """The flags of a command and of all its subcommands."""
    text = subprocess.check_output([*command, "--help"], env=environment, text=True)
    for flag, value in re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)( <)?", text, re.MULTILINE):
        yield f"flag {' '.join(command)} {flag}{' VALUE' if value else ''}"
    listed = text.partition("Commands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (\w[\w-]*)", listed, re.MULTILINE):
        if name != "help":
            yield from flags([*command, name], environment)


def play(script: str, label: str, folder: Path, environment: dict[str, str]) -> Iterator[str]:
    """Runs each line of the script in `folder`, which gets the payment files."""
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for line in script.strip().splitlines():
        command = ["pqtadl", *shlex.split(line), "--json"]
        run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
        yield f"exit {label}pqtadl {line}: {run.returncode}"
        yield from shape(json.loads(run.stdout or "null"), f"json {label}pqtadl {line} $")


class Node:
    """A network of one node, on the ledger that a day's `demo` left in `folder`."""

    def __init__(self, label: str, folder: Path, environment: dict[str, str]) -> None:
        self.label, self.port, self.folder = label, free_port(), folder / "net/node0"
        testnet = f"testnet --nodes 1 --dir net --from trial/ledger --base-port {self.port}"
        command = ["pqtadl-node", *testnet.split()]
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
        self.token = (self.folder / "token").read_text().strip()

    def ask(self, route: str, body: bytes | dict[str, Any] | None, note: str = "") -> Iterator[str]:
        kind = "application/json" if isinstance(body, dict) else "application/octet-stream"
        token = "" if note == "no token" else self.token
        request = urllib.request.Request(
            f"http://127.0.0.1:{self.port}{route}",
            json.dumps(body).encode() if isinstance(body, dict) else body,
            {"Content-Type": kind, "Authorization": f"Bearer {token}"},
        )
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as refusal:
            reply = refusal
        name = f"route {self.label}{request.get_method()} {route} {note}".strip()
        content, kind = reply.read(), reply.headers.get_content_type()
        yield f"{name}: {reply.status} {kind}"
        if kind.endswith("json"):
            answer = json.loads(content)
            yield from shape(answer, f"{name} $")
            if reply.status >= 400 and "code" in answer:
                yield f"{name} has the code {answer['code']}"
        elif route == "/metrics":
            metrics = re.findall(r"# TYPE (pqtadl_.*)", content.decode())
            yield from (f"metric {metric}" for metric in metrics)


def routes(label: str, folder: Path, environment: dict[str, str]) -> Iterator[str]:
    """What a node answers. Only the row scheme's ledger loses anything to pruning."""
    node = Node(label, folder, environment)
    with running_node(node.folder, environment):
        yield from node.ask("/v1/entries", (folder / "late.tx").read_bytes())
        yield from node.ask("/v1/entries", (folder / "late.tx").read_bytes(), "again")
        yield from node.ask("/v1/entries", (folder / "rival.tx").read_bytes(), "stale")
        yield from node.ask("/v1/entries", b"no entry", "malformed")
        yield from node.ask("/v1/status", None, "no token")
        for route in ("/health", "/metrics", "/v1/status", "/v1/ids/0", "/v1/ids/x"):
            yield from (it for it in node.ask(route, None) if ".ids[]" not in it)
        yield from node.ask("/v1/entries/1", None)
        yield from node.ask("/v1/entries/999", None)
        for key in "head summary/1 account/0 asset/0 asset-name/usd column/0/0 sum/0/0".split():
            yield from node.ask("/v1/records", {"height": 6, "keys": [key]}, key)
        for height in (1, 999):
            excerpts = {"excerpts": [{"height": height, "offset": 0, "length": 12}]}
            yield from node.ask("/v1/excerpts", excerpts, f"of height {height}")
        for line in ("voters list .", "show node.pub", "prune . --keep 1"):
            command = ["pqtadl-node", *line.split()]
            run = subprocess.run(command, cwd=node.folder, env=environment, capture_output=True)
            yield f"exit {label}pqtadl-node {line}: {run.returncode}"
        yield from node.ask("/v1/entries/5", None, "after pruning")
        yield from node.ask("/v1/status", None, "after pruning")


def facts(programs: Path) -> set[str]:
    """The interface of the `pqtadl` and `pqtadl-node` in the folder `programs`."""
    with scratch(programs) as (folder, environment):
        lines = {*flags(["pqtadl"], environment), *flags(["pqtadl-node"], environment)}
        for label, name, script in (("", "paper", DAY), ("(row) ", "row", ROW_DAY)):
            lines.update(play(script, label, folder / name, environment))
            lines.update(routes(label, folder / name, environment))
        return lines
