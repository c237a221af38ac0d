"""What is paid again and what is not, and what Ctrl-C does to a payment that waits."""

import fcntl
import logging
import os
import signal
from pathlib import Path

import pqtadl
import pytest


@pytest.fixture
def held_lock(every):
    """Alder's journal, locked as by a process that has been stopped."""
    with next(Path("alder.journal").glob("*.lock")).open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock


@pytest.fixture
def interrupts():
    """Ctrl-C as on a terminal. A process that a script starts in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_paid_id_with_another_date_is_refused_until_an_argument_skips_it(every):
    alder, birch = every
    for name, date in {"april.csv": "2024-04-01", "may.csv": "2024-05-01"}.items():
        Path(name).write_text(f"to,asset,amount,EndToEndId,date\nBirch,USD,3,FLAT-2,{date}\n")
    assert alder.pay_batch("april.csv").paid == 1
    with pytest.raises(pqtadl.IdConflictError, match="`skip_paid_ids`"):
        alder.pay_batch("may.csv")
    assert alder.pay_batch("may.csv", skip_paid_ids=True).skipped == 1
    assert birch.balance()["USD"] == 3


def test_a_payment_gives_up_waiting(every, held_lock):
    alder, birch = every
    with pytest.raises(pqtadl.UnavailableError, match="`wait`"):
        alder.pay(1, "USD", to="Birch", wait=0.05)
    with pytest.raises(pqtadl.BadInputError):
        alder.pay(1, "USD", to="Birch", wait=-1)
    assert birch.balance()["USD"] == 0


@pytest.mark.parametrize("batch", [False, True])
def test_an_interrupt_while_it_waits_pays_nothing(every, held_lock, interrupts, batch):
    alder, birch = every
    Path("one.csv").write_text("to,asset,amount\nBirch,USD,1\n")

    class InterruptAtTheNote(logging.Handler):
        def emit(self, record):
            if "waits" in record.getMessage():
                os.kill(os.getpid(), signal.SIGINT)

    logger, handler = logging.getLogger("pqtadl"), InterruptAtTheNote()
    logger.addHandler(handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            alder.pay_batch("one.csv") if batch else alder.pay(1, "USD", to="Birch")
    finally:
        logger.removeHandler(handler)
    fcntl.flock(held_lock, fcntl.LOCK_UN)
    assert birch.balance()["USD"] == 0
    assert not alder.pay(1, "USD", to="Birch").already
