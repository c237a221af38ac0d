//! The relation of a row: one of the listed accounts pays one of them. The steps have the numbers
//! that they have in `docs/row.md`.

use alloc::vec::Vec;
use core::{array, ptr};

use pqtadl_zkp_core::{
    DEGREE, Expression, Form, Number, Quadratic, Relation, Scalar, Statement, Var,
};

use super::parties::{Parties, Shares};
use super::pieces::{build, require_ciphertext, require_key};
use super::pool::{Noise, Pool, WORD_BITS, Word};
use crate::bits::Field;
use crate::nullifier::{LOW_BITS, NullifierKeys, Offsets, serial_offset};
use crate::setting::classes;
use crate::suite::{ASSETS, Fixed, RECORD, SERIAL, SERIAL_LEN, matrix_b};
use crate::{Ciphertext, Column, Error, Nullifier, Setting, Supply, seal};

/// The readings of the balance and the old serial, the new serial, and the low bits of that and of
/// the nullifier: 1,184 bits.
pub(crate) const POOL_BITS: usize = WORD_BITS + SERIAL_LEN * (WORD_BITS + 64 + 2 * LOW_BITS);
/// The binary polynomials besides one for each account: M, the seal's and the pool's.
pub(crate) const OTHER_BITS: usize = 1 + seal::PARTS + POOL_BITS.div_ceil(DEGREE);
/// `moved`, `record`, `step` and `opened`.
pub(crate) const MESSAGES: usize = 4;

/// All that is public.
pub(crate) struct Row<'a> {
    pub(crate) setting: &'a Setting<'a>,
    pub(crate) view: &'a [Column<'a>],
    ciphertext: &'a Ciphertext,
    nullifier: &'a Nullifier,
    pub(crate) tags: NullifierKeys,
    /// H(head).
    pub(crate) serial_offset: Offsets,
    /// The positions of the columns, in classes with equal heads. A group's usually are.
    pub(crate) heads: Vec<Vec<usize>>,
}

/// Where the prover's values go.
pub(crate) struct Variables {
    /// bᵢ + X^128·pᵢ for each account, M, the seal's w, and the pool.
    pub(crate) bits: Vec<Var>,
    pub(crate) s: Vec<Var>,
    pub(crate) r: Vec<Var>,
    pub(crate) messages: [Var; MESSAGES],
    pub(crate) left: Field,
    pub(crate) balance: Noise,
    pub(crate) serials: [SerialFields; SERIAL_LEN],
}

/// Where one number of the serials lies in the pool.
pub(crate) struct SerialFields {
    pub(crate) old: Word,
    /// The low bits of the nullifier's residue.
    pub(crate) tag: Field,
    /// The whole residue whose top is the new serial.
    pub(crate) new: Field,
}

/// The leg's numbers, as they are sealed.
struct Sealed {
    payer: Number,
    payee: Number,
    asset: Number,
    amount: Number,
    key: [Number; 4],
}

impl<'a> Row<'a> {
    pub(crate) fn new(
        setting: &'a Setting<'a>,
        view: &'a [Column<'a>],
        ciphertext: &'a Ciphertext,
        nullifier: &'a Nullifier,
    ) -> Result<Self, Error> {
        setting.check()?;
        let accounts = setting.accounts;
        Error::unless_within("columns", accounts.len()..=accounts.len(), view.len())?;
        if !nullifier.is_valid() {
            return Err(Error::InvalidNullifier);
        }
        let same = |i: usize, j: usize| {
            ptr::eq(view[i].head, view[j].head) || view[i].head == view[j].head
        };
        let (heads, serial_offset) = (classes(view.len(), same), serial_offset(&ciphertext.head));
        let tags = NullifierKeys::new(&setting.ledger, setting.lane, accounts);
        Ok(Self { setting, view, ciphertext, nullifier, tags, serial_offset, heads })
    }

    pub(crate) fn relation(&'a self) -> Result<(Relation<'a>, Variables), Error> {
        let (mut statement, accounts) = (Statement::new("row"), self.setting.accounts);
        let st = &mut statement;
        let bits = st.bits(accounts.len() + OTHER_BITS);
        let (parties, rest) = bits.split_at(accounts.len());
        let (m, (w, pool)) = (rest[0], rest[1..].split_at(seal::PARTS));
        let mut pool = Pool::new(st, pool);
        let messages @ [moved, record, step, opened] = array::from_fn(|_| st.message());

        // 1. One payer, one payee and one asset.
        let parties = Parties::require(st, parties);
        let place = require_one_asset(st, m);

        // 2. They are those of the sealed leg.
        let leg = self.require_seal(st, w)?;
        let numbers = || accounts.iter().map(|account| Scalar::from(u64::from(account.number)));
        st.require_equal(parties.payers(numbers()), leg.payer.clone());
        st.require_equal(parties.payees(numbers()), leg.payee.clone());
        st.require_equal(place, leg.asset.clone());

        // 3. The prover has the payer's key.
        let key = parties.payers_key(st, accounts);
        let s = require_key(st, key);

        // 4. Each cell holds what it should.
        let held = self.held(st, &parties, m, [moved, record, step]);
        let r = require_ciphertext(st, self.ciphertext, &self.setting.readers(), held)?;

        // 5. The messages have their words, and no others.
        let amount = st.expression(Quadratic::inner(&[m], &[moved]));
        st.require_equal(amount.coefficient(0), leg.amount.clone());
        st.require_zero_outside(amount, 0..1);
        require_record(st, record, &leg);
        let step = st.expression(step);
        st.require_zero_outside(step, SERIAL);

        // 6. `opened` is the payer's column, opened with its key.
        let twice = self.own_column_twice(st, &parties, &s);
        st.require_zero(twice - opened - opened);

        // 7. The payer stays solvent.
        let (left, at_asset) = (pool.take(64), st.expression(Quadratic::inner(&[m], &[opened])));
        let before = pool.number(left) + leg.amount - Scalar::from(self.setting.change());
        let balance = pool.require_reading(st, (at_asset, 0), &before);

        // 8. The nullifier is that of the old serial, and the step leads to the new one.
        let (opened, tags) = (st.expression(opened), self.tags(st, &parties, &s));
        let fresh = st.expression(Form::line(matrix_b().row(0), &r));
        let serials = array::from_fn(|j| {
            self.require_serial(st, &mut pool, (j, &tags[j]), [opened, fresh, step])
        });

        // 9. Only its issuer changes an asset's supply.
        if let Some(Supply { issuer, asset, .. }) = self.setting.supply {
            st.require_equal(parties.pays(issuer), Scalar::ONE);
            st.require_equal(leg.asset, Scalar::from(u64::from(asset)));
        }
        Ok((build(statement)?, Variables { bits, s, r, messages, left, balance, serials }))
    }

    /// The seal opens to w, whose first polynomial holds the leg's numbers and nothing else.
    fn require_seal(&self, st: &mut Statement<'a>, w: &[Var]) -> Result<Sealed, Error> {
        let residues = self.setting.seal.residues()?;
        for k in 0..seal::RESIDUES {
            st.require_constant_term_zero(Form::line(seal::matrix().row(k), w) - residues.get(k));
        }
        let sealed = Pool::new(st, &w[..2]);
        st.require_zero_outside(sealed.part(0), 0..seal::AMOUNT.end());
        let [payer, payee, asset, amount] =
            [seal::PAYER, seal::PAYEE, seal::ASSET, seal::AMOUNT].map(|field| sealed.number(field));
        Ok(Sealed { payer, payee, asset, amount, key: seal::KEY.map(|word| sealed.number(word)) })
    }

    /// g times pᵢ·credit + bᵢ·debit for each account, and times Σ (bᵢ + pᵢ)·record for each auditor.
    fn held(
        &self,
        st: &mut Statement<'a>,
        parties: &Parties,
        m: Var,
        [moved, record, step]: [Var; 3],
    ) -> Vec<Quadratic<'a>> {
        let credit = st.define(Form::from(moved) + record);
        let debit = st.define(m * Scalar::from(self.setting.change()) - moved + step + record);
        let (for_accounts, mut held) = (Shares::new(st, debit, credit), Vec::new());
        for at in 0..self.setting.accounts.len() {
            held.push(parties.share(st, &[at], for_accounts));
        }
        if !self.setting.auditors.is_empty() {
            let for_auditors = Shares::new(st, record, record);
            for auditor in self.setting.auditors {
                held.push(parties.share(st, auditor.audits, for_auditors));
            }
        }
        held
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
        let twice = self.tags.by_term.iter().fold(Quadratic::default(), |sum, (g, class)| {
            let keyed = st.define(Form::line(g.row(0), s));
            sum + Quadratic::product(parties.twice_pays(st, class), keyed)
        });
        let (twice, half) = (st.expression(twice), Fixed::Half.slots().get(0));
        let offsets = |j: usize| self.tags.offsets.iter().map(move |offsets| offsets[j]);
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
}

/// The binary M has a single 1, at the place of an asset. Returns that place.
fn require_one_asset(st: &mut Statement<'_>, m: Var) -> Number {
    st.require_constant_term_zero(m * Fixed::Count.constant() - Scalar::ONE);
    let whole = st.expression(m);
    st.require_zero_outside(whole, 0..ASSETS);
    st.expression(m * Fixed::Place.constant()).coefficient(0)
}

fn require_record(st: &mut Statement<'_>, record: Var, leg: &Sealed) {
    let first = leg.asset.clone() * Scalar::from(2) + Scalar::ONE;
    let parties = leg.payer.clone() + leg.payee.clone() * Scalar::from(1i64 << 32);
    let (record, numbers) = (st.expression(record), [first, parties, leg.amount.clone()]);
    for (place, word) in RECORD.zip(numbers.into_iter().chain(leg.key.clone())) {
        st.require_equal(record.coefficient(place), word);
    }
    st.require_zero_outside(record, RECORD);
}
