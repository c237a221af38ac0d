"""The relation of a row of edition 1 (docs/proof-formats.md, "Its relations")."""

import engine
from forms import EMPTY, Quadratic, constant, integer, times, var
from hashing import Transcript
from row_inputs import Inputs
from row_steps import F, Pool, Steps
from statement import Statement


def row_statement(inputs: Inputs) -> Statement:
    st = Statement("row", compressed=True)
    n, supply = len(inputs.accounts), inputs.supply
    d = supply.change if supply else 0

    # Steps 1 to 5.
    bits = st.bits(n + 15)
    u, m, w, pool = bits[:n], bits[n], bits[n + 1 : n + 10], Pool(st, bits[n + 10 :])
    moved, record, step, opened = st.messages(4)
    st.equation(var(*u) - constant(integer(1)) - constant(F[1]))
    steps = Steps(st, inputs, u, m, pool)
    place = steps.one_asset()
    (seal,) = inputs.seals
    leg = steps.sealed(seal, w, steps.flagged_number(at=128), place)
    s = steps.owner()

    # Step 6.
    credit = st.define(var(moved, record))
    debit = st.define(times(integer(d), m) - var(moved) + var(step, record))
    shares = steps.shares(debit, credit)
    v = [steps.share(shares, [i]) for i in range(n)]
    if inputs.auditors:
        shares = steps.shares(record, record)
        v += [steps.share(shares, auditor.audits) for auditor in inputs.auditors]
    r = steps.holds([Quadratic(EMPTY, share) for share in v], 745472)

    # Step 7.
    amount = steps.turned(moved)
    st.equal(amount[0], leg.amount)
    st.within(amount, 0, 1)
    named_record = st.name(var(record))
    contents = 2 * leg.asset + 1, leg.payer + 2**32 * leg.payee, leg.amount, *leg.key
    for j, word in enumerate(contents, 121):
        st.equal(named_record[j], word)
    st.within(named_record, 121, 128)
    named_step = st.name(var(step))
    st.within(named_step, 118, 121)

    # Steps 8 to 12.
    steps.solvent(s, opened, leg.amount - d)
    steps.nullified(s, r, opened, named_step)
    if supply:
        issuer = [account.number for account in inputs.accounts].index(supply.issuer)
        st.equal(steps.big_u[issuer][0], 1)
        st.equal(leg.asset, supply.place)
    return st


def verify_row(context: Transcript, inputs: Inputs, proof: bytes) -> None:
    engine.verify(context, row_statement(inputs), proof)
