"""Verifies the proof in a public key file, or the rows' proofs in an export of the row scheme.

python3 checks/second_verifier/verify.py FILE
"""

import argparse
import sys
from pathlib import Path

from encoding import Refused
from keys import read_key_file
from ledger import entries, follow
from row import verify_row


def verdict(data: bytes) -> str:
    if data.startswith(b"PQTADLpk"):
        read_key_file(data).verify()
        return "The key's proof holds."
    record = entries(data)
    ledger = follow(record)
    for row in ledger.rows:
        verify_row(*row)
    return (
        f"The proofs of the {len(ledger.rows)} rows in the first {len(ledger.history) - 1} of "
        f"{len(record)} entries hold. No other proof was checked."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    try:
        print(verdict(parser.parse_args().file.read_bytes()))
    except (Refused, OSError) as error:
        print(f"Refused: {error}.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
