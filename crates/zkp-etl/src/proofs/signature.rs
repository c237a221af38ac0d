//! The signature.
//!
//! The paper has none. This is its Figure 12, "Zero-Knowledge Proof of Opening for BDLOP
//! Commitment", in appendix C.11, run on the equations of a key.

use alloc::vec::Vec;

use pqtadl_zkp_core::{Binding, Relation, Statement, Var, Witness};

use super::key::require_key;
use super::proof_type;
use crate::suite::{KEY_BOUND, KEY_LEN};
use crate::{Entropy, Error, PublicKey, SecretKey, Transcript};

proof_type! {
    /// A proof of knowledge of a secret key. The message is whatever the context holds.
    ///
    /// ```
    /// use pqtadl_zkp_etl::{SecretKey, Signature, Transcript};
    /// # let mut rng = rand_core::UnwrapErr(getrandom::SysRng);
    ///
    /// let (key, mut message) = (SecretKey::generate(&mut rng), Transcript::new("example"));
    /// message.absorb("order", b"issue 100 USD");
    /// Signature::sign(&message, &key, &key.entropy(&mut rng))?.verify(&message, key.public())?;
    /// # Ok::<(), pqtadl_zkp_etl::Error>(())
    /// ```
    Signature
}

pub(crate) fn relation(key: &PublicKey) -> Result<(Relation<'_>, Vec<Var>), Error> {
    let mut statement = Statement::new("signature");
    let sk = statement.short(KEY_LEN, KEY_BOUND);
    require_key(&mut statement, key, &sk);
    Ok((statement.build_relaxed(Binding::ThreeRows)?, sk))
}

impl Signature {
    /// The length of a signature.
    pub const BYTES: usize = 75_104;

    /// Signs the context.
    pub fn sign(context: &Transcript, key: &SecretKey, entropy: &Entropy) -> Result<Self, Error> {
        let (relation, sk) = relation(key.public())?;
        Ok(Self(relation.prove(context, &Witness::new().short(&sk, key.parts()), entropy)?))
    }

    /// Checks the signature.
    pub fn verify(&self, context: &Transcript, key: &PublicKey) -> Result<(), Error> {
        Ok(relation(key)?.0.verify(context, &self.0)?)
    }
}
