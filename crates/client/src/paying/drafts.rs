//! Transactions that leave the wallet as files, for others to approve or to submit.

use pqtadl_ledger::{Action, Draft, Feature, Preview, Request, Reviewed, Warning};

use super::lines::name_lines;
use super::names::folded;
use super::payer::Payer;
use super::payment::{Content, LineStatus, Payment};
use super::screening::Screening;
use crate::payment_file::PaymentFile;
use crate::{Details, Error, Order, Progress};

impl Payer<'_> {
    /// A transaction that is not submitted. Of all that are made for one id, at most one can land,
    /// and an id that is paid is refused.
    pub fn draft(&self, order: &Order, details: &Details) -> Result<Draft, Error> {
        let mut screening = self.screening();
        let payments = self.payments(&mut screening, &order.actions(), details, None)?;
        self.write(screening, &Vec::from_iter(&payments), false, |_| ())
    }

    /// One transaction of all a file's lines, with this account's approval. It waits for the other
    /// payers', and lapses after `expires_in` more entries.
    ///
    /// Each of the account's own lines that has an id lands once. Where the ledger carries ids, so
    /// does the file as a whole, unless it is given another `batch_id`. The ids of other accounts'
    /// lines are not kept, and the draft warns of that.
    pub fn propose(
        &self,
        file: &PaymentFile,
        batch_id: &str,
        expires_in: Option<u64>,
    ) -> Result<Draft, Error> {
        if expires_in.is_some() {
            pqtadl_schemes::expect(self.owner.scheme, Feature::Expiry)?;
        }
        let (now, mut screening) = (self.owner.client.snapshot()?, self.screening());
        // A leg of one trade is not the equal leg of another, nor a batch's line.
        let legs = file.legs(&now)?.into_iter();
        let mut contents = Vec::from_iter(legs.map(|leg| Content::of(Action::Transfer(leg)).0));
        contents.sort_unstable();
        let trade = format!("{}\0{}", folded(batch_id), blake3::hash(contents.as_flattened()));

        let sources = file.rows().iter().map(|source| (source, LineStatus::Unpaid));
        let lines = name_lines(&now, &mut screening, (file, &trade), sources)?;
        let payments = Vec::from_iter(lines.iter().map(|line| &line.payment));
        let all_once = screening.safeguard.remembers_proposed_files();
        let mut draft = self.write(screening, &payments, all_once, |request| {
            (request.as_proposal, request.expires_in) = (true, expires_in);
        })?;
        let is_own = |payment: &&Payment| self.owner.pays(payment.action);
        if payments.iter().any(|it| it.has_id && !is_own(it)) || !payments.iter().any(is_own) {
            draft.warnings.push(Warning::OthersIdsNotKept);
        }
        Ok(draft)
    }

    /// Makes a transaction of `payments`. The account's own that have ids are made only once, and
    /// with `all_once` so are its others.
    fn write(
        &self,
        mut screening: Screening<'_>,
        payments: &[&Payment],
        all_once: bool,
        adjust: impl FnOnce(&mut Request),
    ) -> Result<Draft, Error> {
        let (owner, mut once) = (&self.owner, payments.to_vec());
        once.retain(|payment| owner.pays(payment.action) && (all_once || payment.has_id));
        let _lock = if once.is_empty() { None } else { Some(owner.lock()?) };
        owner.client.keep_up(owner.key)?;
        let now = owner.client.snapshot()?;
        if !once.is_empty() {
            screening.safeguard.refresh(&now)?;
            for payment in &once {
                if let Some(receipt) = screening.repeat_of(payment)? {
                    return Err(Error::AlreadyPaid { height: receipt.height }.at(payment.line));
                }
            }
            screening.expect_no_doubt(&once)?;
        }

        let mut request = owner.request(payments.iter().map(|payment| {
            let mut instruction = payment.instruction();
            if !owner.pays(payment.action) {
                (instruction.id, instruction.note) = Default::default();
            }
            instruction
        }));
        adjust(&mut request);
        owner.client.report(Progress::Proving { attempt: 1 });
        screening.safeguard.make(&now, &request, &once)
    }

    /// Adds the account's approval to a transaction, and says what that consents to.
    pub(crate) fn approve(&self, proposal: &Reviewed) -> Result<(Draft, Preview), Error> {
        let client = self.owner.client;
        client.keep_up(self.owner.key)?;
        client.report(Progress::Proving { attempt: 1 });
        let (mut draft, preview) =
            self.screening().safeguard.approve(&client.snapshot()?, proposal)?;
        draft.warnings.push(Warning::ApprovalKeepsNoId);
        Ok((draft, preview))
    }
}
