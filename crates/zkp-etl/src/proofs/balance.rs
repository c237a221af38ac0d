//! PoB, the proof of balance.
//!
//! In the paper: section 4.2.1, and Figure 14, "PQ-TaDL Proof of Balance Protocol π^B", in
//! appendix D.1.

use alloc::vec::Vec;

use pqtadl_ring::Vector;
use pqtadl_zkp_core::{Binding, Form, Relation, Short, Slots, Statement, Var, Witness};

use super::{proof_type, with_commitments};
use crate::suite::{RANK, WIDTH, chi_bound, parameters};
use crate::{Commitment, Entropy, Error, MAX_SUMMANDS, Opening, Transcript, Value};

proof_type! {
    /// PoB: the values in some cells, for any owners, add up to a public change of supply.
    ///
    /// It is sound for cells that each have a [`ConsistencyProof`](crate::ConsistencyProof).
    ///
    /// ```
    /// use pqtadl_zkp_etl::*;
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    /// # let keys = AccountKeys::new(SecretKey::generate(&mut rng).public().clone(), vec![])?;
    /// # let (context, entropy) = (Transcript::new("example"), Entropy::new(&mut rng));
    ///
    /// let (debit, r) = Commitment::new(&context, &keys, &Value::single(-5), &entropy);
    /// let (credit, s) = Commitment::new(&context, &keys, &Value::single(5), &entropy);
    /// let (cells, supply) = ([&debit, &credit], Value::zero());
    /// let proof = BalanceProof::prove(&context, &cells, &supply, &[&r, &s], &entropy)?;
    /// proof.verify(&context, &cells, &supply)?;
    /// # Ok::<(), Error>(())
    /// ```
    BalanceProof
}

/// A commitment's rows under A and B, which are the same for every owner.
pub(super) fn common_rows(Commitment(com): &Commitment) -> impl Iterator<Item = &Slots> {
    com.binding_rows().iter().chain([com.value_row()])
}

/// States that a commitment's common rows open to zero, under a sum of this many vectors from χ.
pub(crate) fn opens_to_zero(
    name: &str,
    rows: impl IntoIterator<Item = Slots>,
    summands: usize,
) -> Result<(Relation<'static>, Vec<Var>), Error> {
    let mut statement = Statement::new(name);
    let r = statement.short(WIDTH, (summands as u128).pow(2) * chi_bound(WIDTH));
    let keys = (0..RANK).map(|row| parameters().a().row(row)).chain([parameters().b().row(0)]);
    for (key, t) in keys.zip(rows) {
        statement.require_zero(Form::line(key, &r) - t);
    }
    Ok((statement.build_relaxed(Binding::SixteenRows)?, r))
}

fn relation(
    context: &Transcript,
    cells: &[&Commitment],
    supply: &Value,
) -> Result<(Transcript, Relation<'static>, Vec<Var>), Error> {
    Error::unless_within("cells", 1..=MAX_SUMMANDS, cells.len())?;
    let mut sum = Vector::<Slots>::zero(RANK + 1);
    for cell in cells {
        sum.iter_mut().zip(common_rows(cell)).for_each(|(sum, row)| *sum += row);
    }
    sum[RANK] -= &supply.0.clone().into_slots();
    let (relation, r) = opens_to_zero("PoB", sum, cells.len())?;
    // With the cells in the context, the statement's last equation fixes the supply.
    Ok((with_commitments(context, cells.iter().map(|&cell| ("cell", cell))), relation, r))
}

impl BalanceProof {
    /// Proves that from 1 to 128 cells sum to the supply's change, given the opening of each.
    pub fn prove(
        context: &Transcript,
        cells: &[&Commitment],
        supply: &Value,
        openings: &[&Opening],
        entropy: &Entropy,
    ) -> Result<Self, Error> {
        let (context, relation, r) = relation(context, cells, supply)?;
        Error::unless_within("openings", cells.len()..=cells.len(), openings.len())?;
        let mut sum: Vec<_> = (0..WIDTH).map(|_| Short::zero()).collect();
        for opening in openings {
            sum.iter_mut().zip(opening.r()).for_each(|(sum, part)| *sum += part);
        }
        Ok(Self(relation.prove(&context, &Witness::new().short(&r, &sum), entropy)?))
    }

    /// Checks the proof.
    pub fn verify(
        &self,
        context: &Transcript,
        cells: &[&Commitment],
        supply: &Value,
    ) -> Result<(), Error> {
        let (context, relation, _) = relation(context, cells, supply)?;
        Ok(relation.verify(&context, &self.0)?)
    }
}
