"""What an account's owner, or its auditor, does with its key."""

import json
import os
from collections.abc import Sequence
from decimal import Decimal

from ._arguments import Amount, Path, Reading, digits, file_of, listed, text
from ._ledger import Ledger, data_of, proposal
from ._results import Batch, KeyFiles, Landed, Line, Proposal, Statement, parse


def _payment(kind: object, amount: Amount, asset: str, id: str | None, ref: str | None) -> str:
    texts = {"asset": text("asset", asset), "id": text("id", id), "reference": text("ref", ref)}
    return json.dumps({"kind": kind, "amount": digits(amount)} | texts)


class Wallet(Ledger):
    """A ledger, with an owner's or an auditor's key. The key is never a Python object.

    The journal is the folder that the command uses: `PQTADL_JOURNAL`, or else beside the key.
    So is an auditor's cache, with `PQTADL_CACHE`.
    `without_earlier_keys` and the arguments of the methods are the command's flags.
    """

    def __init__(
        self,
        ledger: Path,
        key: Path,
        *,
        passphrase: str | None = None,
        journal: Path | None = None,
        without_earlier_keys: bool = False,
        token: str | None = None,
        cache: Path | None = None,
    ) -> None:
        self._without_earlier_keys = without_earlier_keys
        journal = journal or os.environ.get("PQTADL_JOURNAL") or None
        cache = cache or os.environ.get("PQTADL_CACHE") or None
        self._open(ledger, key, passphrase, (journal, cache), token)

    def _making(self, among: Sequence[str] | None, **flags: float | None) -> str:
        decoys = {"among": None if among is None else listed("among", among)}
        return json.dumps(decoys | flags | {"without_earlier_keys": self._without_earlier_keys})

    def _pay(self, payment: str, making: str) -> Landed:
        return self._ask(Landed, lambda it: it.pay(payment, making))

    def pay(
        self,
        amount: Amount,
        asset: str,
        *,
        to: str,
        id: str | None = None,
        ref: str | None = None,
        among: Sequence[str] | None = None,
        pay_anyway: bool = False,
        skip_paid_ids: bool = False,
        wait: float | None = None,
    ) -> Landed:
        """Pays. With an `id` it pays once however often it is called, so it is safe to retry."""
        payment = _payment({"pay": text("to", to)}, amount, asset, id, ref)
        making = self._making(among, pay_anyway=pay_anyway, skip_paid_ids=skip_paid_ids, wait=wait)
        return self._pay(payment, making)

    def issue(
        self,
        amount: Amount,
        asset: str,
        *,
        to: str,
        id: str | None = None,
        ref: str | None = None,
        among: Sequence[str] | None = None,
        pay_anyway: bool = False,
        skip_paid_ids: bool = False,
        wait: float | None = None,
    ) -> Landed:
        """As the asset's issuer, creates money in an account. The amount is public."""
        payment = _payment({"issue": text("to", to)}, amount, asset, id, ref)
        making = self._making(among, pay_anyway=pay_anyway, skip_paid_ids=skip_paid_ids, wait=wait)
        return self._pay(payment, making)

    def redeem(
        self,
        amount: Amount,
        asset: str,
        *,
        id: str | None = None,
        ref: str | None = None,
        among: Sequence[str] | None = None,
        pay_anyway: bool = False,
        skip_paid_ids: bool = False,
        wait: float | None = None,
    ) -> Landed:
        """As the asset's issuer, destroys money that it holds. The amount is public."""
        making = self._making(among, pay_anyway=pay_anyway, skip_paid_ids=skip_paid_ids, wait=wait)
        return self._pay(_payment("redeem", amount, asset, id, ref), making)

    def prepare(
        self,
        amount: Amount,
        asset: str,
        *,
        to: str,
        id: str | None = None,
        ref: str | None = None,
        among: Sequence[str] | None = None,
        wait: float | None = None,
    ) -> Proposal:
        """Makes a payment for anyone to `submit`, as `pay --out` does."""
        payment = _payment({"pay": text("to", to)}, amount, asset, id, ref)
        return proposal(self._call(lambda it: it.draft(payment, self._making(among, wait=wait))))

    def pay_batch(
        self,
        file: Path,
        reading: Reading | None = None,
        *,
        dry_run: bool = False,
        batch_id: str = "",
        among: Sequence[str] | None = None,
        pay_anyway: bool = False,
        skip_paid_ids: bool = False,
        wait: float | None = None,
    ) -> Batch:
        """Checks a whole payment file, then pays the rows that no earlier run has paid."""
        batch = file_of(file, reading, batch_id)
        making = self._making(among, pay_anyway=pay_anyway, skip_paid_ids=skip_paid_ids, wait=wait)
        report, lines = self._call(lambda it: it.pay_batch(batch, making, dry_run))
        return parse(Batch, report, rows=json.loads(lines))

    def propose(
        self,
        file: Path,
        reading: Reading | None = None,
        *,
        expires: int | None = None,
        batch_id: str = "",
        among: Sequence[str] | None = None,
        pay_anyway: bool = False,
        skip_paid_ids: bool = False,
        wait: float | None = None,
    ) -> Proposal:
        """Binds a file's payments into one transaction, and approves this account's part."""
        batch = file_of(file, reading, batch_id)
        making = self._making(among, pay_anyway=pay_anyway, skip_paid_ids=skip_paid_ids, wait=wait)
        return proposal(self._call(lambda it: it.propose(batch, making, expires)))

    def approve(self, swap: Proposal | bytes, *, allow_fewer_decoys: bool = False) -> Proposal:
        """Consents to what `show` gives for this proposal. It asks no question, so look first."""
        making = self._making(None, allow_fewer_decoys=allow_fewer_decoys)
        return proposal(self._call(lambda it: it.approve(data_of(swap), making)))

    def balance(self, *, account: str | None = None) -> dict[str, Decimal]:
        """The balance of every asset. An auditor names the `account`."""
        return self._ask(dict[str, Decimal], lambda it: it.balance(account))

    def history(self, *, account: str | None = None, since: int = 0) -> list[Line]:
        """Each change from height `since` on, with the balance after it."""
        return self.statement(account=account, since=since).lines

    def statement(self, *, account: str | None = None, since: int = 0) -> Statement:
        """The same lines, and the `height` that they reach. The next one starts one past it."""
        heading, lines, warnings = self._call(lambda it: it.statement(account, since))
        return parse(Statement, heading, lines=json.loads(lines), warnings=warnings)

    def camt053(self, *, account: str | None = None, since: int = 0) -> str:
        """The same lines as a camt.053 statement, from height `since` on."""
        return self._call(lambda it: it.camt053(account, since))

    def receipt(self, id: str | int, *, item: str | Sequence[str] | None = None) -> bytes:
        """A receipt for this account's legs of a transaction, for anyone to `check_receipt`.

        With `item`, as a `Line` or a `Leg` gives it, or a list of them, it shows no other leg.
        """
        items = None if item is None else [item] if isinstance(item, str) else list(item)
        return self._call(lambda it: it.receipt(str(id), items))

    def prove_claim(self, claim: str, *, nonce: str, height: int | None = None) -> bytes:
        """Proves a claim such as `USD >= 1000` to whoever chose `nonce`, and shows nothing else."""
        return self._call(lambda it: it.prove_claim(claim, nonce, height))

    def checkpoint(self) -> list[Landed]:
        """Brings the account's columns up to date, and withdraws its approvals of transactions."""
        return self._ask(list[Landed], lambda it: it.checkpoint())

    def change_auditors(self, auditors: Sequence[Path]) -> Proposal:
        """Makes exactly these public keys the auditors, once the operator has approved."""
        return proposal(self._call(lambda it: it.change_auditors(listed("auditors", auditors))))

    def rotate_key(self, path: Path, *, passphrase: str | None = None) -> tuple[KeyFiles, Proposal]:
        """Writes a new key, which owns the account once the operator's approval is submitted.

        The approved change never lapses, so keep the new key even if you do not submit it.
        """
        files, change = self._call(lambda it: it.rotate_key(path, passphrase))
        return parse(KeyFiles, files), proposal(change)
