//! One whole row: its seal, its ciphertext, its nullifier and its proof.

mod edition2;

use pqtadl_zkp_row::edition2::Listing;
use pqtadl_zkp_row::*;

use crate::cell::context;
use crate::{Rng, Workload, seeded};

/// A row as it is sent.
#[derive(Clone)]
pub struct Sent {
    seal: [u8; Seal::BYTES],
    ciphertext: Vec<u8>,
    nullifier: [u8; Nullifier::BYTES],
    proof: Vec<u8>,
}

/// One lane of some accounts with no auditors. The first holds a million of asset 0.
pub struct Lane {
    keys: Vec<SecretKey>,
    /// One for each account, as if each had been read from a store.
    heads: Vec<Head>,
    cells: Vec<Cell>,
}

impl Lane {
    /// The lane after its issuance.
    pub fn new(accounts: usize, rng: &mut Rng) -> Self {
        let keys = (0..accounts).map(|_| SecretKey::generate(rng)).collect();
        let empty =
            Self { keys, heads: vec![Head::zero(); accounts], cells: vec![Cell::zero(); accounts] };
        let leg =
            Leg { payer: 0, payee: 0, asset: 0, amount: 1_000_000, key: LegKey::generate(rng) };
        let (seal, key) = (Seal::of(&leg), &empty.keys[0]);
        let supply = Supply { issuer: 0, asset: 0, change: leg.amount.into() };
        let issue = |setting: &Setting<'_>, view: &[Column<'_>]| {
            encrypt(&context("issue"), setting, view[0], &leg, key, &key.entropy(rng))
        };
        let (Ciphertext { head, cells }, ..) = empty.with(&seal, Some(supply), issue).unwrap();
        Self { keys: empty.keys, heads: vec![head; accounts], cells }
    }

    /// Runs something on the lane's listing and its view.
    fn listed<T>(&self, run: impl FnOnce(Listing<'_>, &[Column<'_>]) -> T) -> T {
        let numbered = (0..).zip(&self.keys);
        let accounts: &Vec<_> =
            &numbered.map(|(number, key)| Account { number, term: 0, key: key.public() }).collect();
        let columns = self.heads.iter().zip(&self.cells);
        let view: Vec<_> = columns.map(|(head, cell)| Column { head, cell }).collect();
        run(Listing { ledger: [1; 32], lane: 0, accounts, auditors: &[] }, &view)
    }

    fn with<T>(
        &self,
        seal: &Seal,
        supply: Option<Supply>,
        run: impl FnOnce(&Setting<'_>, &[Column<'_>]) -> T,
    ) -> T {
        self.listed(|Listing { ledger, lane, accounts, auditors }, view| {
            run(&Setting { ledger, lane, accounts, auditors, seal, supply }, view)
        })
    }

    /// The first account pays the second: from a leg to bytes.
    pub fn prove(&self, rng: &mut Rng) -> Result<Sent, Error> {
        let leg = Leg { payer: 0, payee: 1, asset: 0, amount: 250, key: LegKey::generate(rng) };
        let (seal, key, at) = (Seal::of(&leg), &self.keys[0], &context("row"));
        let entropy = &key.entropy(rng);
        self.with(&seal, None, |setting, view| {
            let (ciphertext, nullifier, opening) =
                encrypt(at, setting, view[0], &leg, key, entropy)?;
            let proof = RowProof::prove(
                at,
                setting,
                view,
                &ciphertext,
                &nullifier,
                &opening,
                key,
                entropy,
            )?;
            Ok(Sent {
                seal: seal.to_bytes(),
                ciphertext: ciphertext.to_wire(),
                nullifier: nullifier.to_bytes(),
                proof: proof.as_bytes().to_vec(),
            })
        })
    }

    /// From bytes to a verdict.
    pub fn verify(&self, sent: Sent) -> Result<(), Error> {
        let ciphertext = Ciphertext::from_wire(self.keys.len(), &sent.ciphertext)?;
        let (nullifier, proof) =
            (Nullifier::from_bytes(sent.nullifier), RowProof::from_bytes(sent.proof));
        self.with(&Seal::from_bytes(&sent.seal)?, None, |setting, view| {
            proof.verify(&context("row"), setting, view, &ciphertext, &nullifier)
        })
    }

    /// What the first account holds.
    pub fn balance(&self) -> i128 {
        open(&self.keys[0], Role::Owner, &self.heads[0], &self.cells[0]).balances()[0]
    }

    /// Proving and verifying a row.
    pub fn workloads(&'static self) -> [Workload; 2] {
        let (sent, among) = (self.prove(&mut seeded()).unwrap(), self.keys.len());
        let verify = move |_: &mut Rng| self.verify(sent.clone()).unwrap();
        [
            Workload::new(format!("prove a row among {among}"), |rng| self.prove(rng).unwrap()),
            Workload::new(format!("verify a row among {among}"), verify),
        ]
    }
}
