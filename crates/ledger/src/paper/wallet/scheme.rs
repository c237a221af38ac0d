//! The wallet of the paper's two schemes, as the [`SchemeWallet`] that a client calls.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use rand_core::CryptoRng;

use super::{Viewer, Wallet};
use crate::{
    AccountId, Action, Attestation, Balances, Bookmarks, Decoys, Draft, Entry, Error, Feature,
    Fingerprint, Holder, Leg, Movement, Operator, Overrides, Payments, Preview, Question, Request,
    Reviewed, SchemeWallet, Statement, StatementNotes, Succession, View, Warning,
    model::directory::{get_account, listing},
    paper::content::PaperEntry,
};

pub(crate) struct PaperWallet;

impl SchemeWallet for PaperWallet {
    fn offers(&self, feature: Feature) -> bool {
        feature == Feature::Commitments
    }

    /// A transaction nets its legs, so one that held two groups could not tell them apart.
    fn fit(&self, view: &dyn View, groups: &[&[Leg]], decoys: &Decoys) -> Result<usize, Error> {
        decoys.check(view, groups.first().copied().unwrap_or_default()).map(|()| 1)
    }

    fn draft(
        &self,
        Holder { ledger, key }: Holder<'_>,
        request: &Request,
        _: &mut Payments,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error> {
        if request.expires_in.is_some() {
            return Err(Error::unsupported(Feature::Expiry));
        }
        let wallet = Wallet::open_with_proven_auditors(ledger, key)?;
        let (decoys, mut legs) = (&request.decoys, Vec::new());
        for instruction in &request.instructions {
            match instruction.action {
                Action::Transfer(leg) => legs.push(leg),
                Action::Issue { .. } | Action::Redeem { .. } if request.instructions.len() > 1 => {
                    return Err(Error::SupplyNotAlone);
                }
                Action::Issue { to, asset, amount } => {
                    return wallet.issue(ledger, to, asset, amount, decoys, rng);
                }
                Action::Redeem { asset, amount } => {
                    return wallet.redeem(ledger, asset, amount, decoys, rng);
                }
            }
        }
        wallet.propose(ledger, &legs, decoys, rng)
    }

    fn preview(
        &self,
        Holder { ledger, key }: Holder<'_>,
        account: AccountId,
        proposal: &Reviewed,
        _: &Payments,
    ) -> Result<Preview, Error> {
        let changes = Viewer::new(key, account).preview(ledger, proposal)?;
        Ok(Preview { changes, ..Preview::default() })
    }

    fn approve(
        &self,
        Holder { ledger, key }: Holder<'_>,
        proposal: &Reviewed,
        _: &mut Payments,
        _: Overrides,
        rng: &mut dyn CryptoRng,
    ) -> Result<Draft, Error> {
        let entry = match PaperEntry::of(proposal.entry()) {
            Ok(PaperEntry::Transaction(_)) => {
                Wallet::open_with_proven_auditors(ledger, key)?.approve(ledger, proposal, rng)?
            }
            Ok(PaperEntry::Checkpoint(_)) | Err(_) => {
                Operator::new(key).approve(ledger, proposal, rng)?
            }
        };
        Ok(Draft::new(entry, Vec::new()))
    }

    fn checkpoint(
        &self,
        Holder { ledger, key }: Holder<'_>,
        part: u32,
        rng: &mut dyn CryptoRng,
    ) -> Result<Option<Entry>, Error> {
        let wallet = Wallet::open_with_proven_auditors(ledger, key)?;
        let lanes = wallet.parts(ledger)?.nth(part as usize);
        lanes.map(|lanes| wallet.compress(ledger, lanes, rng)).transpose()
    }

    fn succession(
        &self,
        Holder { ledger, key }: Holder<'_>,
        succession: Succession<'_>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Entry, Error> {
        match (succession.owner, succession.auditors) {
            (Some(_), _) => Err(Error::unsupported(Feature::KeyRotation)),
            (None, None) => Err(Error::Empty("neither the key nor the auditors would change")),
            (None, Some(auditors)) => {
                Wallet::open(ledger, key)?.change_auditors(ledger, auditors, rng)
            }
        }
    }

    fn balances(
        &self,
        Holder { ledger, key }: Holder<'_>,
        id: AccountId,
    ) -> Result<Balances, Error> {
        let amounts = Viewer::new(key, id).balances(ledger)?;
        let warnings = match get_account(ledger, id)?.owner == Fingerprint::of(key.public()) {
            true => Wallet::open(ledger, key)?.warnings(ledger)?,
            false => Vec::new(),
        };
        Ok(Balances { amounts, warnings })
    }

    fn changes(
        &self,
        Holder { ledger, key }: Holder<'_>,
        account: AccountId,
        height: u64,
    ) -> Result<Preview, Error> {
        let changes = Viewer::new(key, account).changes(ledger, &ledger.entry_at(height)?)?;
        Ok(Preview { changes, ..Preview::default() })
    }

    fn statement(
        &self,
        holder: Holder<'_>,
        account: AccountId,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>, Error> {
        Ok(self.statement_since(holder, account, 0, &mut Bookmarks::default(), each)?.warnings)
    }

    /// Owners and auditors both have columns, so neither needs a bookmark.
    fn statement_since(
        &self,
        Holder { ledger, key }: Holder<'_>,
        account: AccountId,
        since: u64,
        _: &mut Bookmarks,
        each: &mut dyn FnMut(u64, Vec<Movement>) -> ControlFlow<()>,
    ) -> Result<StatementNotes, Error> {
        let (viewer, mut notes) = (Viewer::new(key, account), StatementNotes::default());
        let before = since.saturating_sub(1).min(ledger.head()?.height);
        let (mut statement, first) = match viewer.balances_at(ledger, before)? {
            Some(opening) => {
                notes.opening.clone_from(&opening);
                (Statement::resumed(viewer, opening), before + 1)
            }
            None => (viewer.statement(), 1),
        };
        for listed in listing(ledger, account, first) {
            let (height, entry) = listed?;
            let mut lines = statement.read(ledger, &entry)?;
            if height < since {
                notes.opening.extend(lines.drain(..).map(|line| (line.asset, line.balance)));
            }
            if each(height, lines.into_iter().map(Movement::from).collect()).is_break() {
                break;
            }
        }
        statement.finish(ledger).map(|()| notes)
    }

    fn prove_claim(
        &self,
        Holder { ledger, key }: Holder<'_>,
        question: &Question,
        rng: &mut dyn CryptoRng,
    ) -> Result<Attestation, Error> {
        Wallet::open(ledger, key)?.answer(ledger, question.clone(), rng)
    }
}
