//! One whole cell: both commitments and all their proofs.

use pqtadl_zkp_etl::*;

use crate::{Rng, Workload, keep, seeded};

/// A cell as it is sent: com, com′, PoC, the asset proof and the authority proof.
pub type Sent = [Vec<u8>; 5];

/// An account with a funded column.
pub struct Account {
    /// How its amounts are packed.
    pub packing: Packing,
    /// Its key.
    pub key: SecretKey,
    /// Its public keys.
    pub keys: AccountKeys,
    /// Its column, which holds `balance`.
    pub column: Commitment,
    /// What it holds.
    pub balance: Value,
}

/// The context of one part of a cell.
pub fn context(part: &str) -> Transcript {
    let mut context = Transcript::new("benchmark");
    context.absorb("part", part.as_bytes());
    context
}

/// This amount of every asset that the packing has.
pub fn value(packing: Packing, amount: i128) -> Value {
    match packing {
        Packing::Single => Value::single(amount),
        _ => Value::from_amounts(&[amount; AMOUNTS]),
    }
}

impl Account {
    /// An account with a million of each asset, and this many auditors.
    pub fn new(packing: Packing, auditors: usize, rng: &mut Rng) -> Self {
        let (key, balance) = (SecretKey::generate(rng), value(packing, 1_000_000));
        let auditors = (0..auditors).map(|_| SecretKey::generate(rng).public().clone()).collect();
        let keys = AccountKeys::new(key.public().clone(), auditors).unwrap();
        let (column, _) = Commitment::new(&context("column"), &keys, &balance, &key.entropy(rng));
        Self { packing, key, keys, column, balance }
    }

    /// From a change to bytes, as a wallet does it: as the owner exactly if the change is negative.
    pub fn prove(&self, change: &Value, entropy: &Entropy) -> Sent {
        let (Self { packing, key, keys, .. }, proofs) = (self, &context("proofs"));
        let spends = change.any_negative();
        let restated = Value::select(change, &(&self.balance + change), spends);
        let (com, opening) = Commitment::new(&context("com"), keys, change, entropy);
        let (recom, reopening) = Commitment::new(&context("com'"), keys, &restated, entropy);
        let grounds = Grounds::either(spends, key, &opening, &reopening);
        let consistency = ConsistencyProof::prove(proofs, keys, *packing, &com, &opening, entropy);
        let asset = AssetProof::prove(proofs, keys, *packing, &recom, &reopening, entropy);
        let authority = AuthorityProof::prove(proofs, self.cell(&com, &recom), &grounds, entropy);
        [
            com.to_bytes(),
            recom.to_bytes(),
            consistency.unwrap().as_bytes().to_vec(),
            asset.unwrap().as_bytes().to_vec(),
            authority.unwrap().as_bytes().to_vec(),
        ]
    }

    /// From bytes to a verdict.
    pub fn verify(&self, [com, recom, consistency, asset, authority]: Sent) -> Result<(), Error> {
        let (com, recom) = (Commitment::from_bytes(&com)?, Commitment::from_bytes(&recom)?);
        let proofs = &context("proofs");
        ConsistencyProof::from_bytes(consistency).verify(proofs, &self.keys, self.packing, &com)?;
        AssetProof::from_bytes(asset).verify(proofs, &self.keys, self.packing, &recom)?;
        AuthorityProof::from_bytes(authority).verify(proofs, self.cell(&com, &recom))
    }

    /// The authority's statement for com and com′.
    pub fn cell<'a>(
        &'a self,
        commitment: &'a Commitment,
        recommitment: &'a Commitment,
    ) -> Cell<'a> {
        Cell { owner: self.keys.owner(), column: &self.column, commitment, recommitment }
    }
}

/// Proving and verifying a payer's cell.
pub fn workloads(packing: Packing) -> [Workload; 2] {
    let scheme = if packing == Packing::Single { "per-asset" } else { "compact" };
    let account = keep(Account::new(packing, 0, &mut seeded()));
    let prove =
        move |rng: &mut Rng| account.prove(&value(packing, -250), &account.key.entropy(rng));
    let sent = prove(&mut seeded());
    [
        Workload::new(format!("prove a {scheme} cell"), prove),
        Workload::new(format!("verify a {scheme} cell"), move |_| {
            account.verify(sent.clone()).unwrap()
        }),
    ]
}
