//! Paying a file of lines, each exactly once, however often the file is run, edited or interrupted.

use std::thread;

use pqtadl_ledger::limits::MAX_PARTS;

use super::journal::HANDOVER;
use super::payer::Payer;
use super::payment::{Line, LineStatus};
use super::plan::{BatchReport, Group, Plan, legs_of, payments_of};
use super::screening::Screening;
use super::settle::{or_unknown, settle};
use crate::payment_file::PaymentFile;
use crate::{Error, Progress, Warning};

impl Payer<'_> {
    /// Checks the whole of a file as [`pay_batch`](Self::pay_batch) does first, and pays nothing.
    pub fn check_batch(&self, file: &PaymentFile, batch_id: &str) -> Result<BatchReport, Error> {
        let (now, mut screening) = (self.owner.client.snapshot()?, self.screening());
        let mut lines = Plan::lines(&self.owner, &now, &mut screening, file, batch_id)?;
        let plan = Plan::new(&self.owner, &now, &mut screening, (file, batch_id), &mut lines)?;
        self.expect_no_other_reading_paid(&now, (file, batch_id), &lines)?;
        Ok(plan.report)
    }

    /// Checks the whole of a file, funds included, and then pays each line that no run has paid.
    ///
    /// A line is known by its UETR, or else by its id, and is skipped only if it says just what the
    /// paid one said. One with neither is known by its payer, payee, asset, amount,
    /// reference, invoice and date, its number among equal lines of the file, and `batch_id`. So the
    /// file may be edited or saved differently between runs, and another `batch_id` pays such lines
    /// again. Unpaid lines that share a reference settle together, if one transaction can hold them.
    pub fn pay_batch(&self, file: &PaymentFile, batch_id: &str) -> Result<BatchReport, Error> {
        let (owner, mut screening) = (&self.owner, self.screening());
        let now = owner.client.snapshot()?;
        let mut lines = Plan::lines(owner, &now, &mut screening, file, batch_id)?;
        let plan = Plan::new(owner, &now, &mut screening, (file, batch_id), &mut lines);
        let plan = plan.and_then(|plan| {
            self.expect_no_other_reading_paid(&now, (file, batch_id), &lines)?;
            owner.journal.add_notes(&plan.notes)?;
            screening.keep_matches().map(|()| plan)
        });
        // An earlier run of the file may have left a transaction in flight, for any unpaid line.
        let or_unknown = |screening: &mut Screening<'_>, error| {
            let due = lines.iter().filter(|line| line.status == LineStatus::Unpaid);
            let payments = Vec::from_iter(due.map(|line| &line.payment));
            or_unknown(owner, &mut *screening.safeguard, &payments, error)
        };
        let Plan { groups, mut report, .. } = plan.map_err(|it| or_unknown(&mut screening, it))?;

        let (total, mut rest, mut most) = (report.skipped + report.left, &groups[..], MAX_PARTS);
        owner.client.report(Progress::Rows { done: report.skipped, total });
        while let Some(first) = rest.first() {
            let next = &rest[..rest.len().min(most)];
            let paid = self.pay_next(&mut screening, &lines, next, &mut report);
            let (tried, count) = paid.map_err(|cause| {
                let (line, cause) =
                    (lines[first[0]].source.line, or_unknown(&mut screening, cause));
                Error::BatchStopped { line, paid: report.paid, cause: cause.into() }
            })?;
            // A transaction that had to shrink to win its race sets the size of the next.
            most = if count < tried { count } else { MAX_PARTS.min(2 * most) };
            rest = &rest[count..];
            owner.client.report(Progress::Rows { done: total - report.left, total });
            // A payment that waits for the journal's lock gets it now, not at the end of the batch.
            thread::sleep(HANDOVER);
        }
        Ok(report)
    }

    /// Pays some of `groups`, from the first, in one transaction. It says how many it tried to
    /// pay, and how many it did.
    fn pay_next(
        &self,
        screening: &mut Screening<'_>,
        lines: &[Line<'_>],
        groups: &[Group],
        report: &mut BatchReport,
    ) -> Result<(usize, usize), Error> {
        let (owner, lock) = (&self.owner, self.owner.lock()?);
        let legs = Vec::from_iter(groups.iter().map(|group| legs_of(lines, group)));
        let legs = Vec::from_iter(legs.iter().map(Vec::as_slice));
        let count = owner.scheme.wallet().fit(&owner.client.snapshot()?, &legs, &owner.decoys)?;
        let groups = Vec::from_iter(groups[..count].iter().map(|group| payments_of(lines, group)));
        let settled = settle(owner, &lock, screening, &groups)?;

        let payments = groups[..settled.groups].concat();
        let first = settled.paid.first().and_then(|place| payments[*place].line);
        report.receipts.extend(first.map(|line| (line, settled.receipt)));
        for (place, payment) in payments.iter().enumerate() {
            match settled.paid.binary_search(&place) {
                Ok(_) => report.paid += 1,
                Err(_) => report.skip(payment),
            }
            report.left -= 1;
        }
        // Each transaction of a long batch would say how full a column is, so the last one's stands.
        for warning in settled.warnings {
            use pqtadl_ledger::Warning::ColumnNearlyFull;
            report.warnings.retain(|old| match (old, &warning) {
                (
                    Warning::Wallet(ColumnNearlyFull { lane, .. }),
                    ColumnNearlyFull { lane: new, .. },
                ) => lane != new,
                (old, new) => !matches!(old, Warning::Wallet(old) if old == new),
            });
            report.warnings.push(Warning::Wallet(warning));
        }
        Ok((count, settled.groups))
    }
}
