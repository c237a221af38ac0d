//! The rows of edition 2: payments and bulk rows that respect bars, holds, and their endings.
//!
//! They use the keys, columns, seals and nullifiers of edition 1, so either can spend what the other
//! has paid. No proof of one edition or kind passes as another's. `docs/row-edition-2.md` derives
//! them. **No ledger in this project accepts them yet.**
//!
//! | row | its proof | a reader's cell is read with |
//! |---|---|---|
//! | [`SingleRow`]: a payment or a hold | [`SingleProof`] | [`Words::record_vartime`](crate::Words::record_vartime) |
//! | [`Ending`]: accept, decline or withdraw | [`EndingProof`] | the same |
//! | [`BulkRow`]: one payer and up to 23 payees | [`BulkProof`] | [`BulkRecord`] |
//!
//! A cell does not say which kind of row it is from, so a reader takes that from the row. In
//! particular the record of a hold or a decline is no payment.
//!
//! # A bulk row
//!
//! ```
//! use pqtadl_zkp_row::{edition2::*, *};
//!
//! let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
//! let keys = [(); 4].map(|()| SecretKey::generate(rng));
//! let accounts = &[0, 1, 2, 3].map(|i| Account { number: i as u32, term: 0, key: keys[i].public() });
//! let listing = Listing { ledger: [1; 32], lane: 0, accounts, auditors: &[] };
//! let (context, key, entropy) = (&Transcript::new("my ledger"), &keys[0], &keys[0].entropy(rng));
//! // Account 3 is frozen, and still serves as a decoy.
//! let bars = &[Bar::NONE, Bar::NONE, Bar::NONE, Bar::ALL];
//!
//! // Account 0 issues itself 100 of asset 7. That row's ciphertext is then all of each column.
//! let leg = Leg { payer: 0, payee: 0, asset: 7, amount: 100, key: LegKey::generate(rng) };
//! let kind = SingleKind::Pay(Some(Supply { issuer: 0, asset: 7, change: 100 }));
//! let empty = Column { head: &Head::zero(), cell: &Cell::zero() };
//! let issuance = SingleRow { listing, bars, seal: &Seal::of(&leg), kind };
//! let (issued, ..) = issuance.encrypt(context, empty, &leg, key, entropy)?;
//! let view: &Vec<_> = &issued.cells.iter().map(|cell| Column { head: &issued.head, cell }).collect();
//!
//! // It pays 30 to account 1 and 45 to account 2, under one proof.
//! let amounts = [(0, 0), (1, 30), (2, 45), (3, 0)];
//! let payout = Payout::new(&MasterKey::generate(rng), 0, 0, 7, &amounts)?;
//! let row = &BulkRow { listing, bars, seals: payout.seals() };
//! let (sent, nullifier, opening) = &row.encrypt(context, view[0], &payout, key, entropy)?;
//! let proof = BulkProof::prove(context, row, view, sent, nullifier, opening, key, entropy)?;
//! proof.verify(context, row, view, sent, nullifier)?;
//!
//! let words = open(&keys[2], Role::Owner, &sent.head, &sent.cells[2]);
//! let record = BulkRecord::of_owner_vartime(&words, 2)?.expect("account 2 is no decoy");
//! assert_eq!((record.payer, record.credits[0].amount), (0, 45));
//! assert_eq!(Seal::of(&record.leg(&record.credits[0])), row.seals[2]);
//! # Ok::<(), Error>(())
//! ```
//!
//! # A hold, and its ending
//!
//! ```
//! use pqtadl_zkp_row::{edition2::*, *};
//! # let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
//! # let keys = [(); 2].map(|()| SecretKey::generate(rng));
//! # let accounts = &[0, 1].map(|i| Account { number: i as u32, term: 0, key: keys[i].public() });
//! # let listing = Listing { ledger: [1; 32], lane: 0, accounts, auditors: &[] };
//! # let (context, entropy, bars) = (&Transcript::new("my ledger"), &Entropy::new(rng), &[Bar::NONE; 2]);
//! # let leg = Leg { payer: 0, payee: 0, asset: 7, amount: 100, key: LegKey::generate(rng) };
//! # let kind = SingleKind::Pay(Some(Supply { issuer: 0, asset: 7, change: 100 }));
//! # let empty = Column { head: &Head::zero(), cell: &Cell::zero() };
//! # let issuance = SingleRow { listing, bars, seal: &Seal::of(&leg), kind };
//! # let (issued, ..) = issuance.encrypt(context, empty, &leg, &keys[0], entropy)?;
//! # let view: &Vec<_> = &issued.cells.iter().map(|cell| Column { head: &issued.head, cell }).collect();
//!
//! // Account 0 sets 60 aside for account 1.
//! let (payer, payee) = (&keys[0], &keys[1]);
//! let leg = Leg { payer: 0, payee: 1, asset: 7, amount: 60, key: LegKey::generate(rng) };
//! let hold = &SingleRow { listing, bars, seal: &Seal::of(&leg), kind: SingleKind::Hold };
//! let (held, nullifier, opening) = &hold.encrypt(context, view[0], &leg, payer, entropy)?;
//! let proof = SingleProof::prove(context, hold, view, held, nullifier, opening, payer, entropy)?;
//! proof.verify(context, hold, view, held, nullifier)?;
//!
//! // Account 1 finds the offer in its own cell, and accepts it.
//! let offer = open(payee, Role::Owner, &held.head, &held.cells[1]).record_vartime().unwrap();
//! let accept = &Ending { listing, seal: hold.seal, kind: EndingKind::Accept(bars) };
//! let (taken, opening) = &accept.encrypt(context, &offer.leg, payee, entropy)?;
//! EndingProof::prove(context, accept, taken, opening, payee, entropy)?.verify(context, accept, taken)?;
//! assert_eq!(open(payee, Role::Owner, &taken.head, &taken.cells[1]).balances()[7], 60);
//! # Ok::<(), Error>(())
//! ```

mod bulk_proof;
mod ending;
mod single;

pub use bulk_proof::BulkProof;
pub use ending::{Ending, EndingKind, EndingProof};
pub use single::{SingleKind, SingleProof, SingleRow};

pub use crate::bars::{Bar, Places};
pub use crate::bulk::{BulkOpening, BulkRow};
pub use crate::bulk_record::BulkRecord;
pub use crate::payout::{Credit, MasterKey, PayeeKey, Payout};
pub use crate::setting::Listing;
pub use crate::suite::{MAX_BULK_ACCOUNTS, MAX_HOLD_ACCOUNTS};
