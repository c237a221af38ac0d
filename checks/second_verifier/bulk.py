"""The context and relation of a bulk row (docs/proof-formats.md, "The row scheme, edition 2")."""

import engine
from encoding import require, u64, unsigned
from forms import EMPTY, Matrix, Number, Product, Quadratic, constant, element, integer, times, var
from hashing import Transcript
from ring import ZERO, Element, power
from row_inputs import Inputs
from row_steps import F, Pool, Steps, classes, words
from statement import Statement

T = Matrix.of([power(123 - 5 * i).conj() for i in range(24)], 24)


def bulk_context(caller: Transcript, inputs: Inputs) -> Transcript:
    context = caller.absorb("edition", unsigned(2, 2)).absorb("kind", b"bulk")
    context = context.absorb("lane", inputs.ledger + unsigned(inputs.lane, 4))
    for account in inputs.accounts:
        listed = unsigned(account.number, 4) + u64(account.term) + account.key.digest
        context = context.absorb("account", listed)
    for auditor in inputs.auditors:
        context = context.absorb("auditor", auditor.key.digest + u64(*auditor.audits))
    return context


def unbarred(steps: Steps) -> None:
    marks = [
        Element.of([a in x.may_not_pay or a - 128 in x.may_not_be_paid for a in range(256)])
        for x in steps.inputs.accounts
    ]
    products = []
    for members in classes(marks):
        if marks[members[0]] != ZERO:
            barred = steps.st.define(times(element(marks[members[0]].conj()), steps.m))
            products.append(Product(steps.sum(steps.u, members), barred))
    if products:
        steps.st.scalar(EMPTY, products)


def bulk_statement(inputs: Inputs) -> Statement:
    st = Statement("bulk row", compressed=True)
    n = len(inputs.accounts)
    require(n <= 24, "a bulk row lists more than 24 accounts")
    require(len(inputs.seals) == n, "a bulk row has not one seal for each account")
    require(inputs.supply is None, "a bulk row names a change of supply")

    # Step 1.
    bits = st.bits(11 * n + 6)
    u, m, w, big_l = bits[:n], bits[n], bits[n + 1 : 10 * n + 1], bits[10 * n + 1 : -5]
    pool = Pool(st, bits[-5:])
    moved, entry, (header, step, opened) = st.messages(n), st.messages(n), st.messages(3)

    # Steps 2 to 5.
    st.within(st.name(var(*u) - constant(integer(1))), 128, 129)
    steps = Steps(st, inputs, u, m, pool)
    st.product(EMPTY, [Product(p, q) for p, q in zip(steps.p, steps.q)])
    place = steps.one_asset()
    unbarred(steps)
    amounts = [
        steps.sealed(seal, w[9 * i : 9 * i + 9], Number() + account.number, place).amount
        for i, (seal, account) in enumerate(zip(inputs.seals, inputs.accounts, strict=True))
    ]
    s = steps.owner()

    # Step 6.
    shares = steps.shares(st.define(var(header, step) - var(*moved)), header)
    v = []
    for i in range(n):
        own = st.define(var(moved[i], entry[i]))
        v.append(Quadratic(times(F[2], own), steps.share(shares, [i])))
    if inputs.auditors:
        lines = [st.define(times(T[0, i], entry[i])) for i in range(n)]
        whole_table = st.define(var(*lines, header))
        for auditor in inputs.auditors:
            own = st.define(var(*(lines[i] for i in auditor.audits)))
            shares = steps.shares(st.define(var(whole_table) - var(own)), header)
            v.append(Quadratic(times(F[2], own), steps.share(shares, auditor.audits)))
    r = steps.holds(v, 711065)

    # Step 7.
    for i, amount in enumerate(amounts):
        turned = steps.turned(moved[i])
        st.equal(turned[0], amount)
        st.within(turned, 0, 1)
        key, named_entry = st.name(var(big_l[i])), st.name(var(entry[i]))
        for j, word in enumerate([amount, *words(key)], 123):
            st.equal(named_entry[j], word)
        st.within(named_entry, 123, 128)

    # Step 8.
    named_header = st.name(var(header))
    st.equal(named_header[121], 1)
    st.equal(named_header[122], 128 * steps.flagged_number() + place)
    st.within(named_header, 121, 123)
    big_z = st.define(times(F[1], st.define(var(*entry))))
    st.product(-var(big_z, big_z), [Product(q, e) for q, e in zip(steps.q, entry)])

    # Steps 9 and 10.
    spent = sum(amounts, Number())
    st.equal(spent, pool.take(64))
    named_step = st.name(var(step))
    st.within(named_step, 118, 121)
    steps.solvent(s, opened, spent)
    steps.nullified(s, r, opened, named_step)
    return st


def verify_bulk(caller: Transcript, inputs: Inputs, proof: bytes) -> None:
    engine.verify(bulk_context(caller, inputs), bulk_statement(inputs), proof)
