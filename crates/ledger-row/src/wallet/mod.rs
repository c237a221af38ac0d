//! All that a key does on a ledger of this scheme.
//!
//! A wallet decrypts only its ledger's copy of a row, never a file's. Since a node can lie, it
//! publishes nothing that it decrypted until `sound` has checked it.
//!
//! Decryption and proofs are
//! constant-time. Sorting, showing and summing an owner's own legs and balances is not: that holds for
//! each function that says `vartime`, for its private helpers, and for what its callers do with it.

mod approve;
pub(crate) mod auditors;
mod authorship;
mod balances;
mod bookmarks;
mod decoys;
pub(crate) mod draft;
pub(crate) mod envelope;
pub(crate) mod fill;
mod paid;
pub(crate) mod plan;
pub(crate) mod reader;
mod showing;
mod sound;
mod statement;
pub(crate) mod tag;
mod upkeep;

use alloc::vec::Vec;
use core::ops::ControlFlow;

use pqtadl_ledger::{
    AccountId, Attestation, Balances, Bookmarks, Decoys, Draft, Entry, EntryId, Error, Feature,
    Holder, Item, Leg, Movement, Overrides, Payments, Preview, Question, Request, Reviewed,
    SchemeWallet, StatementNotes, Succession, View, Warning, exhaustive::Purpose,
};
use rand_core::CryptoRng;
use reader::Reader;

use crate::format::kind_of;

pub(crate) struct RowWallet;

impl SchemeWallet for RowWallet {
    fn offers(&self, feature: Feature) -> bool {
        use Feature::*;
        matches!(feature, References | PaymentIds | Receipts | KeyRotation | Expiry)
    }

    fn catch_up(
        &self,
        holder: Holder<'_>,
        paid: &mut Payments,
        overrides: Overrides,
    ) -> Result<(), Error> {
        paid::catch_up_vartime(&Reader::owner(holder)?, paid, overrides)
    }

    fn upkeep(&self, holder: Holder<'_>, rng: &mut dyn CryptoRng) -> Result<Vec<Entry>, Error> {
        upkeep::carries(&Reader::owner(holder)?, rng)
    }

    fn fit(&self, view: &dyn View, groups: &[&[Leg]], decoys: &Decoys) -> Result<usize, Error> {
        decoys::fit_vartime(view, groups, decoys)
    }

    fn draft(
        &self,
        holder: Holder<'_>,
        request: &Request,
        paid: &mut Payments,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error> {
        draft::draft(&Reader::owner(holder)?, request, paid, rng)
    }

    fn preview(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        proposal: &Reviewed,
        paid: &Payments,
    ) -> Result<Preview, Error> {
        match kind_of(proposal.entry())? {
            Purpose::Transaction => approve::preview(&Reader::of(holder, account)?, proposal, paid),
            Purpose::Close | Purpose::Carry => Ok(Preview::default()),
        }
    }

    fn approve(
        &self,
        holder: Holder<'_>,
        proposal: &Reviewed,
        paid: &mut Payments,
        overrides: Overrides,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error> {
        match kind_of(proposal.entry()) {
            Ok(Purpose::Transaction) => {
                approve::approve(&Reader::owner(holder)?, proposal, paid, overrides, rng)
            }
            Ok(Purpose::Close) => upkeep::countersign(holder, proposal, rng),
            Ok(Purpose::Carry) | Err(_) => Err(Error::NothingToApprove),
        }
    }

    fn checkpoint(
        &self,
        holder: Holder<'_>,
        part: u32,
        rng: &mut dyn CryptoRng,
    ) -> Result<Option<Entry>, Error> {
        draft::withdrawal(&Reader::owner(holder)?, part, rng)
    }

    fn succession(
        &self,
        holder: Holder<'_>,
        succession: Succession<'_>,
        _: &mut dyn CryptoRng,
    ) -> Result<Entry, Error> {
        upkeep::close(&Reader::owner(holder)?, succession)
    }

    fn balances(&self, holder: Holder<'_>, account: AccountId) -> Result<Balances, Error> {
        self.balances_resuming(holder, account, &mut Bookmarks::default())
    }

    fn balances_resuming(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        bookmarks: &mut Bookmarks,
    ) -> Result<Balances, Error> {
        balances::balances(&Reader::of(holder, account)?, bookmarks)
    }

    fn changes(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        height: u64,
    ) -> Result<Preview, Error> {
        showing::changes(&Reader::of(holder, account)?, height)
    }

    fn statement(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>, Error> {
        Ok(self.statement_since(holder, account, 0, &mut Bookmarks::default(), each)?.warnings)
    }

    fn statement_since(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        since: u64,
        bookmarks: &mut Bookmarks,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<StatementNotes, Error> {
        balances::statement(&Reader::of(holder, account)?, since, bookmarks, each)
    }

    fn prove_claim(
        &self,
        holder: Holder<'_>,
        question: &Question,
        rng: &mut dyn CryptoRng,
    ) -> Result<Attestation, Error> {
        showing::claim(&Reader::owner(holder)?, question, rng)
    }

    fn receipt(&self, holder: Holder<'_>, id: EntryId) -> Result<(Vec<u8>, Vec<Warning>), Error> {
        showing::receipt(holder, id)
    }

    fn receipt_of_items(
        &self,
        holder: Holder<'_>,
        id: EntryId,
        items: &[Item],
    ) -> Result<Vec<u8>, Error> {
        showing::receipt_of_items(holder, id, items)
    }
}
