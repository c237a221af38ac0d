//! PoKW, the proof of key well-formedness.
//!
//! In the paper: the end of section 4.3.1, and appendix D.3, "Proof of Key Well-formness". It has no
//! figure of its own, and is given as a change to Figure 15, "PQ-TaDL Proof of Equivalence Protocol
//! π^Eq".

use alloc::vec::Vec;

use pqtadl_zkp_core::{Constant, Form, Relation, Statement, Var, Witness};

use super::proof_type;
use crate::suite::{KEY_BOUND, KEY_LEN, WIDTH, parameters};
use crate::{Entropy, Error, PublicKey, SUITE, SecretKey, Transcript};

proof_type! {
    /// PoKW: pk_j = Aᵀs_j + e_j, and exactly ‖sk‖² ≤ 102·256. It belongs to no ledger.
    ///
    /// ```
    /// use pqtadl_zkp_etl::{KeyProof, SecretKey};
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    ///
    /// let key = SecretKey::generate(&mut rng);
    /// KeyProof::prove(&key, &key.entropy(&mut rng))?.verify(key.public())?;
    /// # Ok::<(), pqtadl_zkp_etl::Error>(())
    /// ```
    KeyProof
}

/// The key equations pk_j = Aᵀs_j + e_j, on variables laid out as a secret key. The two for one
/// column of A are adjacent, so that it is fetched from memory once.
pub(super) fn require_key<'a>(statement: &mut Statement<'a>, key: &'a PublicKey, sk: &[Var]) {
    for column in 0..WIDTH {
        for (j, (s, e)) in parameters().split_key(sk).into_iter().enumerate() {
            let part = Form::line(parameters().a().column(column), s) + e[column];
            statement.require_zero(part - Constant::entry(key.matrix(), j, column));
        }
    }
}

pub(crate) fn relation(key: &PublicKey) -> Result<(Relation<'_>, Vec<Var>), Error> {
    let mut statement = Statement::new("PoKW");
    let sk = statement.bounded(KEY_LEN, KEY_BOUND);
    require_key(&mut statement, key, &sk);
    Ok((statement.build()?, sk))
}

pub(crate) fn context() -> Transcript {
    let mut context = Transcript::new("PQ-TaDL key");
    context.absorb("suite", &SUITE.to_le_bytes());
    context
}

impl KeyProof {
    /// The length of a proof.
    pub const BYTES: usize = 122_240;

    /// Proves that a key is well formed.
    pub fn prove(key: &SecretKey, entropy: &Entropy) -> Result<Self, Error> {
        let (relation, sk) = relation(key.public())?;
        Ok(Self(relation.prove(&context(), &Witness::new().short(&sk, key.parts()), entropy)?))
    }

    /// Checks the proof.
    pub fn verify(&self, key: &PublicKey) -> Result<(), Error> {
        Ok(relation(key)?.0.verify(&context(), &self.0)?)
    }
}
