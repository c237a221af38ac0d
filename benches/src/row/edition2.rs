//! The rows of edition 2, each from its legs to bytes and from bytes to a verdict.

use pqtadl_zkp_row::edition2::*;
use pqtadl_zkp_row::*;

use super::Lane;
use crate::cell::context;
use crate::{Rng, Workload, keep, seeded};

/// A row as it is sent. An ending has no nullifier, and sends zeros.
#[derive(Clone)]
struct Sent {
    seals: Vec<[u8; Seal::BYTES]>,
    ciphertext: Vec<u8>,
    nullifier: [u8; Nullifier::BYTES],
    proof: Vec<u8>,
}

impl Sent {
    fn new(seals: &[Seal], sent: &Ciphertext, nullifier: Option<&Nullifier>, proof: &[u8]) -> Self {
        Self {
            seals: seals.iter().map(Seal::to_bytes).collect(),
            ciphertext: sent.to_wire(),
            nullifier: nullifier.map_or([0; Nullifier::BYTES], Nullifier::to_bytes),
            proof: proof.to_vec(),
        }
    }
}

/// What is proved.
#[derive(Clone, Copy)]
enum Kind {
    Single(SingleKind),
    Accept,
    Bulk,
}

/// A kind of row in a lane, under some bars.
#[derive(Clone, Copy)]
struct Case {
    lane: &'static Lane,
    bars: &'static [Bar],
    kind: Kind,
}

impl Case {
    /// The first account pays the second or, in a bulk row, all the others.
    fn prove(self, rng: &mut Rng) -> Result<Sent, Error> {
        let Self { lane, bars, kind } = self;
        let (payer, payee, at) = (&lane.keys[0], &lane.keys[1], &context("row"));
        let leg = Leg { payer: 0, payee: 1, asset: 0, amount: 250, key: LegKey::generate(rng) };
        let (master, entropy) = (MasterKey::generate(rng), &payer.entropy(rng));
        lane.listed(|listing, view| match kind {
            Kind::Single(kind) => {
                let seals = [Seal::of(&leg)];
                let row = &SingleRow { listing, bars, seal: &seals[0], kind };
                let (sent, spent, opening) = &row.encrypt(at, view[0], &leg, payer, entropy)?;
                let proof =
                    SingleProof::prove(at, row, view, sent, spent, opening, payer, entropy)?;
                Ok(Sent::new(&seals, sent, Some(spent), proof.as_bytes()))
            }
            Kind::Accept => {
                let seals = [Seal::of(&leg)];
                let row = &Ending { listing, seal: &seals[0], kind: EndingKind::Accept(bars) };
                let (sent, opening) = &row.encrypt(at, &leg, payee, entropy)?;
                let proof = EndingProof::prove(at, row, sent, opening, payee, entropy)?;
                Ok(Sent::new(&seals, sent, None, proof.as_bytes()))
            }
            Kind::Bulk => {
                let amount =
                    |account: &Account<'_>| (account.number, 250 * u64::from(account.number));
                let amounts: Vec<_> = listing.accounts.iter().map(amount).collect();
                let payout = Payout::new(&master, 0, 0, 0, &amounts)?;
                let row = &BulkRow { listing, bars, seals: payout.seals() };
                let (sent, spent, opening) = &row.encrypt(at, view[0], &payout, payer, entropy)?;
                let proof = BulkProof::prove(at, row, view, sent, spent, opening, payer, entropy)?;
                Ok(Sent::new(row.seals, sent, Some(spent), proof.as_bytes()))
            }
        })
    }

    fn verify(self, Sent { seals, ciphertext, nullifier, proof }: Sent) -> Result<(), Error> {
        let Self { lane, bars, kind } = self;
        let seals: Vec<_> =
            seals.iter().map(|it| Seal::from_bytes(it)).collect::<Result<_, _>>()?;
        let sent = &Ciphertext::from_wire(lane.keys.len(), &ciphertext)?;
        let (spent, seal, at) = (&Nullifier::from_bytes(nullifier), &seals[0], &context("row"));
        lane.listed(|listing, view| match kind {
            Kind::Single(kind) => {
                let row = &SingleRow { listing, bars, seal, kind };
                SingleProof::from_bytes(proof).verify(at, row, view, sent, spent)
            }
            Kind::Accept => {
                let row = &Ending { listing, seal, kind: EndingKind::Accept(bars) };
                EndingProof::from_bytes(proof).verify(at, row, sent)
            }
            Kind::Bulk => {
                let row = &BulkRow { listing, bars, seals: &seals };
                BulkProof::from_bytes(proof).verify(at, row, view, sent, spent)
            }
        })
    }

    fn workloads(self, name: &str) -> [Workload; 2] {
        let (sent, among) = (self.prove(&mut seeded()).unwrap(), self.lane.keys.len());
        let verify = move |_: &mut Rng| self.verify(sent.clone()).unwrap();
        [
            Workload::new(format!("prove {name} among {among}"), move |rng| {
                self.prove(rng).unwrap()
            }),
            Workload::new(format!("verify {name} among {among}"), verify),
        ]
    }
}

impl Lane {
    fn unbarred(&'static self, kind: Kind) -> Case {
        Case { lane: self, bars: keep(vec![Bar::NONE; self.keys.len()]), kind }
    }

    /// Proving and verifying a bulk row that pays every other account.
    pub fn bulk_workloads(&'static self) -> [Workload; 2] {
        self.unbarred(Kind::Bulk).workloads("a bulk row")
    }

    /// Proving and verifying a hold.
    pub fn hold_workloads(&'static self) -> [Workload; 2] {
        self.unbarred(Kind::Single(SingleKind::Hold)).workloads("a hold")
    }

    /// Proving and verifying an accept, which is the dearest ending of a hold.
    pub fn ending_workloads(&'static self) -> [Workload; 2] {
        self.unbarred(Kind::Accept).workloads("an ending")
    }

    /// Proving and verifying a payment with bars on every account. No two accounts have the same,
    /// which is the dearest case.
    pub fn barred_workloads(&'static self) -> [Workload; 2] {
        let bar = |places| Bar { paying: places, being_paid: places };
        let bars = (1..).map_while(Places::of).map(bar).take(self.keys.len()).collect::<Vec<_>>();
        let kind = Kind::Single(SingleKind::Pay(None));
        Case { lane: self, bars: keep(bars), kind }.workloads("a row with bars")
    }
}
