//! The relation of a bulk row: one of the listed accounts pays any of the others. The steps have
//! the numbers that they have in `docs/row-edition-2.md`.

use alloc::vec::Vec;
use core::{array, slice};

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{
    Constant, DEGREE, Form, Number, Proof, Quadratic, Relation, Scalar, Short, Statement, Var,
    Witness,
};
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use super::leg::{Marked, require_moved, require_one_asset, require_seal, require_words};
use super::parties::{Parties, Shares};
use super::pieces::{build, owner_secret, proof_len, require_ciphertext, require_key};
use super::pool::Pool;
use super::spending::{self, SpendVariables, Spender, Spending};
use crate::bits::{self, Field, KEY_WORDS};
use crate::bulk::{BulkOpening, BulkRow, BulkValues, check_bulk_count};
use crate::flags::Party;
use crate::setting::check_counts;
use crate::spend::Spend;
use crate::suite::{BULK_RANDOMNESS_BOUND, ENTRY, Fixed, HEADER, PLACE_BITS, table_shifts};
use crate::{Ciphertext, Column, Error, Nullifier, seal};

/// The sum of the amounts, and the numbers of a spend.
const POOL_BITS: usize = 64 + spending::POOL_BITS;

/// The binary polynomials: for each account its flags, its seal's w and its L; M; and the pool.
fn bit_count(accounts: usize) -> usize {
    accounts * (1 + seal::PARTS + 1) + 1 + POOL_BITS.div_ceil(DEGREE)
}

/// The exact length of a proof. Its messages are two for each account, the header and a spend's.
pub(crate) fn bulk_proof_len(accounts: usize, auditors: usize) -> Result<usize, Error> {
    check_bulk_count(accounts).and_then(|()| check_counts(accounts, auditors))?;
    let (messages, readers) = (2 * accounts + 1 + spending::MESSAGES, accounts + auditors);
    proof_len(bit_count(accounts), messages, Some((readers, BULK_RANDOMNESS_BOUND)))
}

/// All that is public about a filled bulk row.
pub(crate) struct Bulk<'a> {
    public: BulkRow<'a>,
    ciphertext: &'a Ciphertext,
    spending: Spending<'a>,
}

/// The messages that make up the cells, but for the serial's step.
struct Messages {
    moved: Vec<Var>,
    entries: Vec<Var>,
    header: Var,
}

/// Where the prover's values go.
pub(crate) struct BulkVariables {
    /// bᵢ + X^128·pᵢ for each account, M, each seal's w, each L, and the pool.
    bits: Vec<Var>,
    s: Vec<Var>,
    r: Vec<Var>,
    messages: Messages,
    total: Field,
    spend: SpendVariables,
}

impl<'a> Bulk<'a> {
    pub(crate) fn new(
        public: BulkRow<'a>,
        view: &'a [Column<'a>],
        ciphertext: &'a Ciphertext,
        nullifier: &'a Nullifier,
    ) -> Result<Self, Error> {
        public.check()?;
        let spending = Spending::new(public.listing, view, &ciphertext.head, nullifier)?;
        Ok(Self { public, ciphertext, spending })
    }

    pub(crate) fn relation(&'a self) -> Result<(Relation<'a>, BulkVariables), Error> {
        let BulkRow { listing, bars, seals } = self.public;
        let (mut statement, n) = (Statement::new("bulk row"), listing.accounts.len());
        let st = &mut statement;
        let bits = st.bits(bit_count(n));
        let (parties, rest) = bits.split_at(n);
        let (m, (sealed, rest)) = (rest[0], rest[1..].split_at(n * seal::PARTS));
        let (keys, pool) = rest.split_at(n);
        let mut pool = Pool::new(st, pool);
        let [moved, entries] = array::from_fn(|_| (0..n).map(|_| st.message()).collect());
        let messages = Messages { moved, entries, header: st.message() };
        let of_spend @ [step, _] = array::from_fn(|_| st.message());

        // 1. One payer, payees other than the payer, and one asset, which no bar forbids.
        let parties = Parties::require_other_payees(st, parties);
        let asset = require_one_asset(st, m);
        parties.require_unbarred(st, bars, m);

        // 2. Each account's sealed leg is from that payer, to that account and in that asset.
        let numbers = || listing.accounts.iter().map(|it| Scalar::from(u64::from(it.number)));
        let (payer, mut amounts) = (parties.payers(numbers()), Vec::new());
        let (sealed, _) = sealed.as_chunks::<{ seal::PARTS }>();
        for ((seal, w), payee) in seals.iter().zip(sealed).zip(numbers()) {
            let marked = Marked { payer: payer.clone(), payee: payee.into(), asset: asset.clone() };
            amounts.push(require_seal(st, seal, w, marked)?.amount);
        }

        // 3. The prover has the payer's key.
        let key = parties.key_of(st, Party::Payer, listing.accounts);
        let s = require_key(st, key);

        // 4. Each cell holds what it should.
        let (held, readers) = (self.held(st, &parties, &messages, step), listing.readers());
        let r = require_ciphertext(st, self.ciphertext, BULK_RANDOMNESS_BOUND, &readers, held)?;

        // 5. The messages have their words, and no others. Only a payee has an entry.
        for (at, amount) in amounts.iter().enumerate() {
            require_moved(st, m, messages.moved[at], amount);
            let key = Pool::new(st, slice::from_ref(&keys[at]));
            let words = [amount.clone()].into_iter().chain(KEY_WORDS.map(|word| key.number(word)));
            require_words(st, messages.entries[at], ENTRY, words);
        }
        let said = payer * Scalar::from(1i64 << PLACE_BITS) + asset;
        require_words(st, messages.header, HEADER, [Scalar::ONE.into(), said]);
        parties.require_only_for_payees(st, &messages.entries);

        // 6 to 8. The sum of the amounts has 64 bits, the payer's column covers it, and the
        // nullifier is that column's.
        let (paid, total): (Number, _) = (amounts.into_iter().sum(), pool.take(64));
        st.require_equal(paid.clone(), pool.number(total));
        let spender = Spender { parties: &parties, m, s: &s, r: &r, messages: of_spend };
        let spend = self.spending.require(st, &mut pool, spender, paid);
        Ok((build(statement)?, BulkVariables { bits, s, r, messages, total, spend }))
    }

    /// g times what each cell holds. For an account that is
    /// movedᵢ + entryᵢ + pᵢ·header + bᵢ·(header + step − Σ moved).
    fn held(
        &self,
        st: &mut Statement<'a>,
        parties: &Parties,
        Messages { moved, entries, header }: &Messages,
        step: Var,
    ) -> Vec<Quadratic<'a>> {
        let debit = st.define(Form::from(*header) + step - moved.iter().copied().sum::<Form>());
        let (for_accounts, mut held) = (Shares::new(st, debit, *header), Vec::new());
        for (at, (&moved, &entry)) in moved.iter().zip(entries).enumerate() {
            let own = st.define(Form::from(moved) + entry);
            held.push(parties.share(st, &[at], for_accounts) + own * Fixed::Gadget.constant());
        }
        if self.public.listing.auditors.is_empty() {
            return held;
        }

        // An auditor always reads its own accounts' lines of the table of entries. It reads the
        // header for each payee that it audits, and with the payer also all the other lines.
        let line = |(at, &entry)| st.define(entry * Constant::entry(table_shifts(), 0, at));
        let table: Vec<Var> = entries.iter().enumerate().map(line).collect();
        let everything = st.define(table.iter().copied().sum::<Form>() + *header);
        for auditor in self.public.listing.auditors {
            let own = st.define(auditor.audits.iter().map(|&at| table[at]).sum::<Form>());
            let others = st.define(Form::from(everything) - own);
            let shares = Shares::new(st, others, *header);
            held.push(parties.share(st, auditor.audits, shares) + own * Fixed::Gadget.constant());
        }
        held
    }

    pub(crate) fn prove(
        &self,
        context: &Transcript,
        BulkOpening { payout, coins }: &BulkOpening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Proof, Error> {
        let (values, r) = (self.public.values(payout)?, coins.randomness());
        let spend = self.spending.values(values.debit(payout), key, &r);
        let (relation, variables) = self.relation()?;
        let bits = variables.bits(&values, &spend);
        Ok(relation.prove(
            context,
            &variables.witness(&values, &spend, &bits, owner_secret(key), &r),
            entropy,
        )?)
    }

    pub(crate) fn verify(&self, context: &Transcript, proof: &Proof) -> Result<(), Error> {
        Ok(self.relation()?.0.verify(context, proof)?)
    }
}

impl BulkVariables {
    /// The values of all the binary polynomials.
    pub(crate) fn bits(&self, values: &BulkValues, spend: &Spend) -> Vector<Short> {
        let mut pool = bits::zeros(POOL_BITS);
        self.total.put(&mut pool, *values.total);
        self.spend.put(&mut pool, spend);
        let of_legs = values.sealed.iter().flatten().chain(&values.keys).cloned();
        values.flags.bits().chain(of_legs).chain(pool).collect()
    }

    pub(crate) fn witness<'w>(
        &self,
        values: &'w BulkValues,
        spend: &'w Spend,
        bits: &'w [Short],
        s: &'w [Short],
        r: &'w [Short],
    ) -> Witness<'w> {
        let Messages { moved, entries, header } = &self.messages;
        let shorts = Witness::new().short(&self.bits, bits).short(&self.s, s);
        let witness = shorts.short(&self.r, r).message(*header, &values.header);
        let of_accounts =
            moved.iter().zip(&values.moved).chain(entries.iter().zip(&values.entries));
        let witness = of_accounts.fold(witness, |witness, (&var, it)| witness.message(var, it));
        self.spend.assign(witness, spend)
    }
}
