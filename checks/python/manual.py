"""Runs the manual's shell examples, as a new user would.

All the `sh` blocks of a page run in one shell, in a folder that holds only `payments.csv`. A block
marked `bash` needs a checkout, other machines or other rights, and is not run. The walk-through is
left to the command's own tests, which compare its output too.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from workspace import ROOT, built_programs, running, scratch

SECONDS_FOR_A_PAGE = 300


def script_of(page: str) -> str:
    """The commands of a page's `sh` blocks."""
    return "".join(re.findall(r"^```sh\n(.*?)^```$", page, re.DOTALL | re.MULTILINE))


def failure(script: str, programs: Path) -> str | None:
    """What the script printed, if one of its commands failed."""
    with scratch(programs) as (folder, environment), tempfile.TemporaryFile() as log:
        shutil.copy(ROOT / "payments.csv", folder)
        with running(["bash", "-exc", script], folder, environment, log) as shell:
            try:
                if shell.wait(SECONDS_FOR_A_PAGE) == 0:
                    return None
            except subprocess.TimeoutExpired:
                log.write(b"It took too long.\n")
        log.seek(0)
        return log.read().decode(errors="replace")[-4000:]


def main(pages: list[Path]) -> int:
    failed = 0
    for page in pages:
        if script := script_of(page.read_text()):
            start = time.monotonic()
            printed = failure(script, built_programs())
            print(f"{page.relative_to(ROOT)}: {'ran' if printed is None else 'FAILED'}", end="")
            print(f" in {time.monotonic() - start:.0f} s\n{printed or ''}", end="", flush=True)
            failed += printed is not None
    return 1 if failed else 0


if __name__ == "__main__":
    every = [it for glob in ("*.md", "*/*.md", "crates/*/*.md") for it in sorted(ROOT.glob(glob))]
    chosen = [Path(name).resolve() for name in sys.argv[1:]]
    sys.exit(main(chosen or [page for page in every if page.name != "walkthrough.md"]))
