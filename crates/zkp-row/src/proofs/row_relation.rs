//! The relation of a row of one leg: one of the listed accounts pays one of them, puts the amount
//! in a hold, or ends a hold. The steps have the numbers that they have in `docs/row.md`.

use alloc::vec::Vec;
use core::array;

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{
    DEGREE, Form, Proof, Quadratic, Relation, Scalar, Short, Statement, Var, Witness,
};
use pqtadl_zkp_etl::{Entropy, SecretKey, Transcript};

use super::leg::{Marked, Sealed, require_moved, require_one_asset, require_seal, require_words};
use super::parties::{Parties, Shares};
use super::pieces::{build, owner_secret, proof_len, require_ciphertext, require_key};
use super::pool::Pool;
use super::spending::{self, POOL_BITS, SpendVariables, Spender, Spending};
use crate::flags::Party;
use crate::one_leg::{Kind, LegValues, OneLeg};
use crate::setting::check_counts;
use crate::spend::Spend;
use crate::suite::{RANDOMNESS_BOUND, RECORD};
use crate::{Ciphertext, Column, Error, Nullifier, Opening, Supply, bits, seal};

/// The binary polynomials of a row: one for each account, M, the seal's, and a pool if it spends.
fn bit_count(kind: Kind, accounts: usize) -> usize {
    accounts + 1 + seal::PARTS + if kind.spends() { POOL_BITS.div_ceil(DEGREE) } else { 0 }
}

/// The exact length of a proof. Its messages are `moved`, `record`, and those of a spend.
pub(crate) fn row_proof_len(kind: Kind, accounts: usize, auditors: usize) -> Result<usize, Error> {
    check_counts(accounts, auditors)?;
    let messages = 2 + if kind.spends() { spending::MESSAGES } else { 0 };
    proof_len(bit_count(kind, accounts), messages, Some((accounts + auditors, RANDOMNESS_BOUND)))
}

/// All that is public about a filled row.
pub(crate) struct Row<'a> {
    public: OneLeg<'a>,
    ciphertext: &'a Ciphertext,
    /// Present exactly if the kind spends.
    spending: Option<Spending<'a>>,
}

/// Where the prover's values go.
pub(crate) struct Variables {
    /// bᵢ + X^128·pᵢ for each account, M, the seal's w, and any pool.
    bits: Vec<Var>,
    s: Vec<Var>,
    r: Vec<Var>,
    moved: Var,
    record: Var,
    pub(crate) spend: Option<SpendVariables>,
}

impl<'a> Row<'a> {
    /// A payment or a hold comes with its view and its nullifier, and an ending with neither.
    pub(crate) fn new(
        public: OneLeg<'a>,
        ciphertext: &'a Ciphertext,
        spent: Option<(&'a [Column<'a>], &'a Nullifier)>,
    ) -> Result<Self, Error> {
        assert_eq!(public.kind.spends(), spent.is_some(), "each caller's type fixes both");
        public.check()?;
        let listing = public.setting.listing();
        let spending =
            |(view, nullifier)| Spending::new(listing, view, &ciphertext.head, nullifier);
        Ok(Self { public, ciphertext, spending: spent.map(spending).transpose()? })
    }

    pub(crate) fn relation(&'a self) -> Result<(Relation<'a>, Variables), Error> {
        let OneLeg { setting, kind, bars } = self.public;
        let (mut statement, accounts) = (Statement::new("row"), setting.accounts);
        let st = &mut statement;
        let bits = st.bits(bit_count(kind, accounts.len()));
        let (parties, rest) = bits.split_at(accounts.len());
        let (m, (w, pool)) = (rest[0], rest[1..].split_at(seal::PARTS));
        let mut pool = Pool::new(st, pool);
        let [moved, record] = array::from_fn(|_| st.message());
        let spending = self.spending.as_ref().map(|it| (it, array::from_fn(|_| st.message())));

        // 1. One payer, one payee and one asset, which no bar forbids.
        let parties = Parties::require_one_payee(st, parties);
        let asset = require_one_asset(st, m);
        parties.require_unbarred(st, bars.unwrap_or_default(), m);

        // 2. They are those of the sealed leg.
        let numbers = || accounts.iter().map(|account| Scalar::from(u64::from(account.number)));
        let (payer, payee) = (parties.payers(numbers()), parties.payees(numbers()));
        let leg = require_seal(st, setting.seal, w, Marked { payer, payee, asset })?;

        // 3. The prover has the key of the party that this kind of row needs.
        let key = parties.key_of(st, kind.prover(), accounts);
        let s = require_key(st, key);

        // 4. Each cell holds what it should.
        let step = spending.map(|(_, [step, _])| step);
        let held = self.held(st, &parties, m, [moved, record], step);
        let readers = setting.listing().readers();
        let r = require_ciphertext(st, self.ciphertext, RANDOMNESS_BOUND, &readers, held)?;

        // 5. The messages have their words, and no others.
        require_moved(st, m, moved, &leg.amount);
        require_record(st, record, &leg);

        // 6 to 8. The payer's column covers the amount, and the nullifier is that column's.
        let spend = spending.map(|(spending, messages)| {
            let spender = Spender { parties: &parties, m, s: &s, r: &r, messages };
            spending.require(st, &mut pool, spender, leg.amount - Scalar::from(setting.change()))
        });

        // 9. Only its issuer changes an asset's supply.
        if let Some(Supply { issuer, asset, .. }) = setting.supply {
            st.require_equal(parties.pays(issuer), Scalar::ONE);
            st.require_equal(leg.asset, Scalar::from(u64::from(asset)));
        }
        Ok((build(statement)?, Variables { bits, s, r, moved, record, spend }))
    }

    /// g times pᵢ·credit + bᵢ·debit for each account, and times Σ (bᵢ + pᵢ)·record for each auditor.
    fn held(
        &self,
        st: &mut Statement<'a>,
        parties: &Parties,
        m: Var,
        [moved, record]: [Var; 2],
        step: Option<Var>,
    ) -> Vec<Quadratic<'a>> {
        let OneLeg { setting, kind, .. } = self.public;
        let mut gains = |party| match kind.receiver() == Some(party) {
            true => st.define(Form::from(moved) + record),
            false => record,
        };
        let credit = gains(Party::Payee);
        let debit = match step {
            Some(step) => st.define(m * Scalar::from(setting.change()) - moved + step + record),
            None => gains(Party::Payer),
        };
        let (for_accounts, mut held) = (Shares::new(st, debit, credit), Vec::new());
        for at in 0..setting.accounts.len() {
            held.push(parties.share(st, &[at], for_accounts));
        }
        if !setting.auditors.is_empty() {
            let for_auditors = Shares::new(st, record, record);
            for auditor in setting.auditors {
                held.push(parties.share(st, auditor.audits, for_auditors));
            }
        }
        held
    }

    pub(crate) fn prove(
        &self,
        context: &Transcript,
        Opening { leg, coins }: &Opening,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<Proof, Error> {
        let (values, r) = (LegValues::new(&self.public.setting, leg), coins.randomness());
        let debit = self.public.debit(&values, leg);
        let spend = self.spending.as_ref().map(|spending| spending.values(debit, key, &r));
        let (relation, variables) = self.relation()?;
        let bits = variables.bits(&values, spend.as_ref());
        let witness = variables.witness(&values, spend.as_ref(), &bits, owner_secret(key), &r);
        Ok(relation.prove(context, &witness, entropy)?)
    }

    pub(crate) fn verify(&self, context: &Transcript, proof: &Proof) -> Result<(), Error> {
        Ok(self.relation()?.0.verify(context, proof)?)
    }
}

fn require_record(st: &mut Statement<'_>, record: Var, leg: &Sealed) {
    let first = leg.asset.clone() * Scalar::from(2) + Scalar::ONE;
    let parties = leg.payer.clone() + leg.payee.clone() * Scalar::from(1i64 << 32);
    let words = [first, parties, leg.amount.clone()].into_iter().chain(leg.key.clone());
    require_words(st, record, RECORD, words);
}

impl Variables {
    /// The values of all the binary polynomials.
    pub(crate) fn bits(&self, values: &LegValues, spend: Option<&Spend>) -> Vector<Short> {
        let pool = self.spend.iter().zip(spend).flat_map(|(variables, spend)| {
            let mut pool = bits::zeros(POOL_BITS);
            variables.put(&mut pool, spend);
            pool
        });
        values.flags.bits().chain(values.sealed.clone()).chain(pool).collect()
    }

    pub(crate) fn witness<'w>(
        &self,
        values: &'w LegValues,
        spend: Option<&'w Spend>,
        bits: &'w [Short],
        s: &'w [Short],
        r: &'w [Short],
    ) -> Witness<'w> {
        let shorts = Witness::new().short(&self.bits, bits).short(&self.s, s);
        let witness = shorts.short(&self.r, r).message(self.moved, &values.moved);
        let witness = witness.message(self.record, &values.record);
        match self.spend.as_ref().zip(spend) {
            Some((variables, spend)) => variables.assign(witness, spend),
            None => witness,
        }
    }
}
