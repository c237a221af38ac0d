//! A carry: the balances of a frozen column, encrypted afresh for the present keys.

use alloc::vec::Vec;

use pqtadl_commit::Line;
use pqtadl_ring::Vector;
use pqtadl_ring::secret::wipe;
use pqtadl_zkp_core::{DEGREE, LedgerRing, Poly, Relation, Short, Slots, Statement, Var, Witness};
use pqtadl_zkp_etl::{Entropy, PublicKey, SecretKey, Transcript};
use zeroize::Zeroizing;

use super::pieces::{
    build, key_parts, opened, owner_secret, proof_len, proof_type, require_ciphertext, require_key,
};
use super::pool::{Pool, WORD_BITS, Word};
use crate::ciphertext::Coins;
use crate::suite::{ASSETS, Fixed, MAX_READERS, RANDOMNESS_BOUND};
use crate::words::Opened;
use crate::{Ciphertext, Column, Error, Role, bits};

const POOL_BITS: usize = ASSETS * WORD_BITS;

proof_type! {
    /// The prover has the old key, and every cell holds the frozen column's balances and nothing else.
    CarryProof
}

/// What a [`CarryProof`] is about. Its ciphertext has the owner's cell, and then each auditor's.
#[derive(Clone, Copy, Debug)]
pub struct Carry<'a> {
    /// The account's key in the term that was closed.
    pub old_key: &'a PublicKey,
    /// The column as it was frozen.
    pub frozen: Column<'a>,
    /// The account's present key.
    pub owner: &'a PublicKey,
    /// Its present auditors' keys.
    pub auditors: &'a [PublicKey],
}

/// Where the prover's values go.
pub(crate) struct Variables {
    s: Vec<Var>,
    pool: Vec<Var>,
    balances: Var,
    pub(crate) words: Vec<Word>,
    r: Vec<Var>,
}

fn readers(auditors: usize) -> Result<usize, Error> {
    Error::unless_within("auditors", 0..=MAX_READERS - 1, auditors).map(|()| 1 + auditors)
}

impl<'a> Carry<'a> {
    pub(crate) fn readers(self) -> Result<Vec<Line<'a, LedgerRing>>, Error> {
        readers(self.auditors.len())?;
        let auditors = self.auditors.iter().map(|key| Role::Auditor.public(key));
        Ok([Role::Owner.public(self.owner)].into_iter().chain(auditors).collect())
    }

    pub(crate) fn relation(
        self,
        ciphertext: &'a Ciphertext,
    ) -> Result<(Relation<'a>, Variables), Error> {
        let (mut statement, readers) = (Statement::new("carry"), self.readers()?);
        let st = &mut statement;
        let s = require_key(st, key_parts(self.old_key));

        // The message has the word of each balance, and no other.
        let (bits, balances) = (st.bits(POOL_BITS.div_ceil(DEGREE)), st.message());
        let (mut pool, frozen) = (Pool::new(st, &bits), opened(st, self.frozen, &s));
        let (carried, mut words) = (st.expression(balances), Vec::new());
        for asset in 0..ASSETS {
            words.push(pool.read(st, (frozen, asset)));
            st.require_equal(carried.coefficient(asset), pool.number(words[asset].value));
        }
        st.require_zero_outside(carried, 0..ASSETS);

        let held = st.define(balances * Fixed::Gadget.constant());
        let held = readers.iter().map(|_| held.into());
        let r = require_ciphertext(st, ciphertext, RANDOMNESS_BOUND, &readers, held)?;
        Ok((build(statement)?, Variables { s, pool: bits, balances, words, r }))
    }

    /// The coins hash the message and the readers, so a failed generator never repeats r for others.
    pub(crate) fn coins(
        self,
        context: &Transcript,
        balances: &Slots,
        key: &SecretKey,
        entropy: &Entropy,
    ) -> Coins {
        let (mut context, mut entropy, mut bytes) = (context.clone(), entropy.clone(), Vec::new());
        for reader in [self.owner].into_iter().chain(self.auditors) {
            context.absorb("reader", &reader.fingerprint());
        }
        entropy.mix("secret key", key.seed());
        balances.encode(&mut bytes);
        entropy.mix("balances", &bytes);
        wipe(&mut bytes, 0);
        Coins::new(entropy.stream(&context, "carry"))
    }
}

impl Variables {
    /// The pool's bits: a reading of each balance.
    pub(crate) fn bits(&self, opened: &Opened) -> Vector<Short> {
        let mut pool = bits::zeros(POOL_BITS);
        for (asset, word) in self.words.iter().enumerate() {
            word.put(&mut pool, &Zeroizing::new(opened.read(asset)));
        }
        pool
    }

    pub(crate) fn witness<'w>(
        &self,
        old_key: &'w SecretKey,
        pool: &'w [Short],
        balances: &'w Slots,
        r: &'w [Short],
    ) -> Witness<'w> {
        let shorts = Witness::new().short(&self.s, owner_secret(old_key)).short(&self.pool, pool);
        shorts.short(&self.r, r).message(self.balances, balances)
    }
}

/// The message that holds an opened column's balances.
pub(crate) fn balances(opened: &Opened) -> Slots {
    let mut balances = Poly::zero();
    for asset in 0..ASSETS {
        balances.set(asset, bits::low_word(opened.read(asset).word).into());
    }
    balances.into_slots()
}

impl CarryProof {
    /// The exact length of a proof.
    pub fn proof_len(auditors: usize) -> Result<usize, Error> {
        proof_len(POOL_BITS.div_ceil(DEGREE), 1, Some((readers(auditors)?, RANDOMNESS_BOUND)))
    }

    /// Encrypts the balances for the present keys, and proves that the cells hold them.
    ///
    /// The proof binds the carry and the ciphertext. The context should name the ledger, the
    /// account, the lane and both terms.
    pub fn prove(
        context: &Transcript,
        carry: Carry<'_>,
        old_key: &SecretKey,
        entropy: &Entropy,
    ) -> Result<(Ciphertext, Self), Error> {
        if entropy.is_honest() && old_key.public() != carry.old_key {
            return Err(Error::WrongKey);
        }
        let opened = Opened::new(carry.frozen.opened(old_key, Role::Owner));
        let (readers, balances) = (carry.readers()?, balances(&opened));
        let coins = carry.coins(context, &balances, old_key, entropy);
        let r = coins.randomness();
        let r_slots = r.to_slots();
        let mut ciphertext = Ciphertext::start(&r_slots);
        for (&key, f) in readers.iter().zip(&coins.floods(readers.len())) {
            ciphertext.push(key, &r_slots, f, &balances);
        }
        let ciphertext = ciphertext.publish();

        let (relation, variables) = carry.relation(&ciphertext)?;
        let pool = variables.bits(&opened);
        let witness = variables.witness(old_key, &pool, &balances, &r);
        let proof = Self(relation.prove(context, &witness, entropy)?);
        Ok((ciphertext, proof))
    }

    /// Checks the proof.
    pub fn verify(
        &self,
        context: &Transcript,
        carry: Carry<'_>,
        ciphertext: &Ciphertext,
    ) -> Result<(), Error> {
        Ok(carry.relation(ciphertext)?.0.verify(context, &self.0)?)
    }
}
