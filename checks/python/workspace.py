"""Where the repository's files are, and how its programs are run."""

import contextlib
import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parents[2]


def target(root: Path) -> Path:
    """Cargo's output folder for the checkout at `root`."""
    return Path(os.environ.get("CARGO_TARGET_DIR", root / "target"))


def built_programs(root: Path = ROOT) -> Path:
    """The folder of the programs to check: `PQTADL_PROGRAMS`, or those that the tests built."""
    folder = Path(os.environ.get("PQTADL_PROGRAMS", target(root) / "debug")).resolve()
    if not (folder / "pqtadl").exists():
        raise FileNotFoundError(f"{folder} has no pqtadl: run `cargo build --workspace` first")
    return folder


@contextlib.contextmanager
def scratch(programs: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    """An empty folder, and an environment with `programs` first on its path and no settings."""
    environment = {name: it for name, it in os.environ.items() if not name.startswith("PQTADL_")}
    environment["PATH"] = f"{programs}{os.pathsep}{environment['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder), environment


@contextlib.contextmanager
def running(
    command: Sequence[str], folder: Path, environment: dict[str, str], log: IO[bytes]
) -> Iterator[subprocess.Popen[bytes]]:
    """A process that is killed on leaving, with all that it has started."""
    process = subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port() -> int:
    """A port that is free, as is the next one. A node takes one for clients and one for peers."""
    while True:
        with socket.create_server(("127.0.0.1", 0)) as first, contextlib.suppress(OSError):
            port = int(first.getsockname()[1])
            socket.create_server(("127.0.0.1", port + 1)).close()
            return port


@contextlib.contextmanager
def running_node(node: Path, environment: dict[str, str]) -> Iterator[Path]:
    """The node of this folder, once it has started. Gives its log, and kills it on leaving."""
    with tempfile.NamedTemporaryFile() as file:
        command, log = ["pqtadl-node", "run", "."], Path(file.name)
        with running(command, node, environment, file) as process:
            deadline = time.monotonic() + 300
            while '"started"' not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the node did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield log
