"""Fails if something that a release offered to programs is gone or has changed.

`vectors/release-*/` lists the facts of each release. To record a release, build it and run
`promises.py --record vectors/release-N`.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import programs
import python_api
import rust_api
from workspace import ROOT, built_programs

PARTS = ["rust", "python", "programs"]


def broken(promised: list[str], offered: set[str]) -> list[str]:
    """The promised facts that no longer hold. A key that was null may have gained a value."""
    keys = {line.rpartition(": ")[0] for line in offered if line.startswith(("json ", "route "))}
    return [line for line in promised if line not in offered and line not in keys]


def survey(part: str, checkout: Path) -> tuple[set[str], Callable[[list[str]], set[str]]]:
    """What a release of the checkout would promise, and what it offers in a release's terms."""
    if part == "rust":
        interface = rust_api.Interface(checkout)
        return interface.record(), interface.offered
    if part == "python":
        facts = python_api.facts(checkout / "crates/python/python/pqtadl")
    else:
        facts = programs.facts(built_programs(checkout))
    return facts, lambda _: facts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=" or ".join(PARTS))
    parser.add_argument("--record", type=Path, help="write the facts to this folder")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="a checkout that is built")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    failed = False
    for part in arguments.parts:
        facts, offered = survey(part, arguments.checkout.resolve())
        if arguments.record:
            (arguments.record / f"{part}.txt").write_text("\n".join(sorted(facts)) + "\n")
            continue
        releases = sorted(ROOT.glob(f"vectors/release-*/{part}.txt"))
        failed |= not releases
        for release in releases:
            promised = release.read_text().splitlines()
            missing = broken(promised, offered(promised))
            print(*(f"broken: {line}\n" for line in missing), sep="", end="")
            print(
                f"{release.relative_to(ROOT)}: {len(missing)} of {len(promised)} facts are broken."
            )
            failed |= bool(missing)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
