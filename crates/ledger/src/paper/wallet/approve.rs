//! Approvals: a payer's of a transaction that another has proposed, and the operator's of a change
//! of auditors.

use alloc::vec::Vec;
use core::slice;

use rand_core::CryptoRng;

use super::{
    plan::expect_funds,
    prove::{CellProver, mix},
};
use crate::{
    Content, Decoded, Entry, Error, Operator, Reviewed, View, Wallet,
    codec::Bytes,
    context::Context,
    limits::{EXPIRY_STEP, expiry_at},
    paper::{column::get_sum, keys::KeyLoader, wire::CheckpointProofs},
    parallel,
};

impl Wallet<'_> {
    /// Fills in this wallet's cells of a proposal, and changes nothing else.
    ///
    /// This consents to what [`Viewer::preview`] shows, the account's own net change, wherever the
    /// rest goes. It adds no issuer's signature. A write to any listed column voids it, so a
    /// [checkpoint](Self::checkpoint) takes it back.
    ///
    /// [`Viewer::preview`]: crate::Viewer::preview
    pub fn approve(
        &self,
        view: &dyn View,
        proposal: &Reviewed,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        let head = self.head(view)?;
        let (entry, basis) = (proposal.entry(), proposal.basis(view)?);
        let (
            Content::Transaction(transaction),
            Decoded::Transaction(body, mut proofs),
            Some(basis),
        ) = (entry.content(), entry.decoded(), basis)
        else {
            return Err(Error::NothingToApprove);
        };
        if !transaction.waiting_for.contains(&self.account) {
            return Err(Error::NothingToApprove);
        }
        // The one step of slack is for an initiator whose ledger is ahead of this one.
        let (expiry, latest) = (transaction.expiry, expiry_at(head.height) + EXPIRY_STEP);
        if expiry > latest {
            return Err(Error::DistantExpiry { expiry, latest });
        }
        // What cannot be shown is not approved.
        self.viewer().preview(view, proposal)?;

        let account =
            &basis.accounts[transaction.accounts.partition_point(|id| *id < self.account)];
        self.expect_proven_readers(account)?;
        let keys = &KeyLoader::default().load(view, slice::from_ref(account))?.remove(0);
        let (mut open, mut balances) = (Vec::new(), Vec::new());
        for (index, cell) in transaction.cells().enumerate() {
            if cell.account == self.account && proofs.cells[index].authority.is_none() {
                let column = get_sum(view, account, cell, basis.columns[index])?;
                let commitment = body.commitments[index].commitment()?;
                let (held, change) = (self.read(&column)?, self.read(&commitment)?);
                expect_funds(view, cell, &held, &change)?;
                balances.push(&held + &change);
                open.push((index, cell, column, commitment));
            }
        }

        let (context, packing) = (Context::new(entry.id()), basis.scheme.packing());
        let entropy = &mix(self.key.entropy(rng), &balances);
        let authorities = parallel::try_map(open.len(), |i| {
            let (_, cell, column, commitment) = &open[i];
            let transcript = &context.cell(*cell);
            CellProver { transcript, keys, packing, column, commitment, entropy }.authorise(
                self.key,
                &balances[i],
                None,
            )
        })?;
        for ((index, ..), authority) in open.iter().zip(&authorities) {
            proofs.cells.0[*index].authority = Some(authority.part());
        }
        entry.unproved().with(&proofs)
    }
}

impl Operator<'_> {
    /// Signs a change of auditors that [`Wallet::change_auditors`](crate::Wallet::change_auditors)
    /// proposed. [`SchemeWallet::approve`](crate::SchemeWallet::approve) does so in any scheme.
    pub fn approve(
        &self,
        view: &dyn View,
        proposal: &Reviewed,
        rng: &mut (impl CryptoRng + ?Sized),
    ) -> Result<Entry, Error> {
        self.head(view)?;
        proposal.basis(view)?;
        let entry = proposal.entry();
        let (Decoded::Checkpoint(_, proofs), false) = (entry.decoded(), entry.is_complete()) else {
            return Err(Error::NothingToApprove);
        };
        let signature = self.sign(entry.id(), rng)?;
        let signature = Some(Bytes(signature.as_bytes()));
        entry.unproved().with(&CheckpointProofs { signature, ..proofs })
    }
}
