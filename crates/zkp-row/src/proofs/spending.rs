//! Steps 6 to 8, which every row that spends from a column has: the payer's balance covers what
//! leaves it, and the nullifier is that column's.

use alloc::vec::Vec;
use core::{array, ptr};

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{
    Expression, Form, Number, Poly, Quadratic, Scalar, Short, Slots, Statement, Var, Witness,
};
use pqtadl_zkp_etl::SecretKey;

use super::parties::Parties;
use super::pool::{Noise, Pool, WORD_BITS, Word};
use crate::bits::Field;
use crate::flags::any_of;
use crate::nullifier::{LOW_BITS, NullifierKeys, Offsets, new_serial, serial_offset};
use crate::setting::{Listing, classes};
use crate::spend::{Debit, Spend};
use crate::suite::{Fixed, SERIAL, SERIAL_LEN, matrix_b};
use crate::words::Opened;
use crate::{Column, Error, Head, Nullifier, Role};

/// The readings of the balance and the old serial, the new serial, and the low bits of that and of
/// the nullifier: 1,184 bits.
pub(crate) const POOL_BITS: usize = WORD_BITS + SERIAL_LEN * (WORD_BITS + 64 + 2 * LOW_BITS);
/// `step` and `opened`.
pub(crate) const MESSAGES: usize = 2;

/// All that is public about a spend.
pub(crate) struct Spending<'a> {
    view: &'a [Column<'a>],
    nullifier: &'a Nullifier,
    keys: NullifierKeys,
    /// H(head).
    serial_offset: Offsets,
    /// The positions of the columns, in classes with equal heads. A group's usually are.
    heads: Vec<Vec<usize>>,
}

/// The variables that a spend shares with the rest of its row.
pub(crate) struct Spender<'v> {
    pub(crate) parties: &'v Parties,
    /// M, which marks the asset.
    pub(crate) m: Var,
    /// The payer's secret.
    pub(crate) s: &'v [Var],
    /// The ciphertext's randomness.
    pub(crate) r: &'v [Var],
    /// The messages `step` and `opened`.
    pub(crate) messages: [Var; MESSAGES],
}

/// Where the values of a [`Spend`] go.
pub(crate) struct SpendVariables {
    messages: [Var; MESSAGES],
    pub(crate) left: Field,
    balance: Noise,
    serials: [SerialFields; SERIAL_LEN],
}

/// Where one number of the serials lies in the pool.
struct SerialFields {
    old: Word,
    /// The low bits of the nullifier's residue.
    tag: Field,
    /// The whole residue whose top is the new serial.
    new: Field,
}

impl<'a> Spending<'a> {
    /// `head` is that of the row's own ciphertext.
    pub(crate) fn new(
        Listing { ledger, lane, accounts, .. }: Listing<'_>,
        view: &'a [Column<'a>],
        head: &Head,
        nullifier: &'a Nullifier,
    ) -> Result<Self, Error> {
        Error::unless_within("columns", accounts.len()..=accounts.len(), view.len())?;
        if !nullifier.is_valid() {
            return Err(Error::InvalidNullifier);
        }
        let same = |i: usize, j: usize| {
            ptr::eq(view[i].head, view[j].head) || view[i].head == view[j].head
        };
        let (heads, keys) =
            (classes(view.len(), same), NullifierKeys::new(&ledger, lane, accounts));
        Ok(Self { view, nullifier, keys, serial_offset: serial_offset(head), heads })
    }

    /// States that the payer's column covers a debit, **whose magnitude the caller has bounded by
    /// 2^65**. A reading cannot tell a balance w from w + 2^67.
    pub(crate) fn require(
        &'a self,
        st: &mut Statement<'a>,
        pool: &mut Pool,
        Spender { parties, m, s, r, messages }: Spender<'_>,
        debit: Number,
    ) -> SpendVariables {
        // 5. The step has the serial's words, and no others.
        let [step, opened] = messages;
        let step = st.expression(step);
        st.require_zero_outside(step, SERIAL);

        // 6. `opened` is the payer's column, opened with its key.
        let twice = self.own_column_twice(st, parties, s);
        st.require_zero(twice - opened - opened);

        // 7. The payer stays solvent.
        let (left, at_asset) = (pool.take(64), st.expression(Quadratic::inner(&[m], &[opened])));
        let before = pool.number(left) + debit;
        let balance = pool.require_reading(st, (at_asset, 0), &before);

        // 8. The nullifier is that of the old serial, and the step leads to the new one.
        let (opened, tags) = (st.expression(opened), self.tags(st, parties, s));
        let fresh = st.expression(Form::line(matrix_b().row(0), r));
        let serials =
            array::from_fn(|j| self.require_serial(st, pool, (j, &tags[j]), [opened, fresh, step]));
        SpendVariables { messages, left, balance, serials }
    }

    /// 2·Σ bᵢ·(cellᵢ − sᵀ·headᵢ), with one product for each distinct head.
    fn own_column_twice(
        &self,
        st: &mut Statement<'a>,
        parties: &Parties,
        s: &[Var],
    ) -> Quadratic<'a> {
        let cell = |(at, column): (usize, &Column<'_>)| {
            parties.twice_pays(st, &[at]) * column.cell.to_slots()
        };
        let cells: Form = self.view.iter().enumerate().map(cell).sum();
        self.heads.iter().fold(cells.into(), |sum: Quadratic<'a>, class| {
            let unmasking = st.define(-Form::dot(&self.view[class[0]].head.0, s));
            sum + Quadratic::product(parties.twice_pays(st, class), unmasking)
        })
    }

    /// The first coefficients of Σ bᵢ·(Gᵢᵀs + H′ᵢ), with one product for each distinct term.
    fn tags(
        &'a self,
        st: &mut Statement<'a>,
        parties: &Parties,
        s: &[Var],
    ) -> [Number; SERIAL_LEN] {
        let twice = self.keys.by_term.iter().fold(Quadratic::default(), |sum, (g, class)| {
            let keyed = st.define(Form::line(g.row(0), s));
            sum + Quadratic::product(parties.twice_pays(st, class), keyed)
        });
        let (twice, half) = (st.expression(twice), Fixed::Half.slots().get(0));
        let offsets = |j: usize| self.keys.offsets.iter().map(move |offsets| offsets[j]);
        array::from_fn(|j| twice.coefficient(j) * half + parties.payers(offsets(j)))
    }

    /// Step 8 for number j of the three.
    fn require_serial(
        &self,
        st: &mut Statement<'a>,
        pool: &mut Pool,
        (j, tag): (usize, &Number),
        [opened, fresh, step]: [Expression; 3],
    ) -> SerialFields {
        let old = pool.read(st, (opened, SERIAL.start + j));
        let (low, new) = (pool.take(LOW_BITS), pool.take(LOW_BITS + 64));
        let shift = Scalar::from(1i64 << LOW_BITS);
        let residue = tag.clone() + pool.number(old.value) * shift;
        st.require_equal(residue, pool.number(low) + Scalar::from(self.nullifier.0[j]) * shift);
        st.require_equal(fresh.coefficient(j) + self.serial_offset[j], pool.number(new));
        let top = pool.number(Field { start: new.start + LOW_BITS, width: 64 });
        st.require_equal(step.coefficient(SERIAL.start + j), top - pool.number(old.value));
        SerialFields { old, tag: low, new }
    }

    /// The prover's values. Every column is opened, and all but the payer's are multiplied by 0.
    pub(crate) fn values(&self, debit: Debit<'_>, key: &SecretKey, r: &Vector<Short>) -> Spend {
        let cell = |(column, &b): (&Column<'_>, &i64)| &column.cell.0 * Scalar::from(b);
        let mask = |class: &Vec<usize>| {
            self.view[class[0]].head.mask(Role::Owner.secret(key)) * any_of(debit.payer, class)
        };
        let cell: Poly = self.view.iter().zip(debit.payer).map(cell).sum();
        let column = Opened::new(cell - &self.heads.iter().map(mask).sum::<Slots>().into_poly());
        Spend::new(&self.keys, &column, debit, key, new_serial(&r.to_slots(), &self.serial_offset))
    }
}

impl SpendVariables {
    /// Writes the spend's numbers into the pool's bits.
    pub(crate) fn put(&self, pool: &mut [Short], spend: &Spend) {
        self.left.put(pool, *spend.left);
        self.balance.put(pool, &spend.balance);
        for (j, fields) in self.serials.iter().enumerate() {
            fields.old.put(pool, &spend.old[j]);
            fields.tag.put(pool, spend.tag[j].value().cast_signed());
            fields.new.put(pool, spend.new[j].value().cast_signed());
        }
    }

    /// Gives the spend's messages their values.
    pub(crate) fn assign<'w>(&self, witness: Witness<'w>, spend: &'w Spend) -> Witness<'w> {
        let [step, opened] = self.messages;
        witness.message(step, &spend.step).message(opened, &spend.opened)
    }
}
