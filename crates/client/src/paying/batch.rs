//! Paying a file of rows, each exactly once, however often the file is run, edited or interrupted.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::thread;
use std::time::Duration;

use pqtadl_ledger::{Amount, AssetId, Leg, Receipt, get_account, get_asset};
use pqtadl_store::Snapshot;

use super::journal::PaymentId;
use super::{Order, Payer, Warning};
use crate::payment_file::PaymentFile;
use crate::{Error, Progress};

/// What a run of a batch did. Its counts are of rows.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BatchReport {
    /// Paid by this run.
    pub paid: u64,
    /// Paid by another run.
    pub skipped: u64,
    /// Still to be paid. Only [`Payer::check_batch`] leaves any.
    pub left: u64,
    /// The transactions that this run landed, each with the line on which its group starts.
    pub receipts: Vec<(u64, Receipt)>,
    /// What the owner should know.
    pub warnings: Vec<Warning>,
}

/// Rows that settle in one transaction, and are not all paid.
struct Group {
    lines: Vec<u64>,
    payments: Vec<PaymentId>,
    legs: Vec<Leg>,
}

impl Group {
    /// Most groups are one row, and a growing list would take room for four.
    fn with_capacity(rows: usize) -> Self {
        Self {
            lines: Vec::with_capacity(rows),
            payments: Vec::with_capacity(rows),
            legs: Vec::with_capacity(rows),
        }
    }
}

impl Payer<'_> {
    /// Checks the whole of a file as [`pay_batch`](Self::pay_batch) does first, and pays nothing.
    pub fn check_batch(&self, file: &PaymentFile, batch_id: &str) -> Result<BatchReport, Error> {
        Ok(self.plan(file, batch_id)?.1)
    }

    /// Checks the whole of a file, funds included, and then pays each row that no run has paid.
    ///
    /// A row is known by its payer, payee, asset, amount and reference, its number among equal rows
    /// of the file, and `batch_id`. So the file may be edited or saved differently between runs,
    /// and another `batch_id` pays it again. Unpaid rows that share a reference settle together.
    pub fn pay_batch(&self, file: &PaymentFile, batch_id: &str) -> Result<BatchReport, Error> {
        let (groups, mut report) = self.plan(file, batch_id)?;
        let total = report.skipped + report.left;
        self.client.report(Progress::Rows { done: report.skipped, total });
        for group in groups {
            self.pay_group(&group, &mut report).map_err(|cause| Error::BatchStopped {
                line: group.lines[0],
                paid: report.paid,
                cause: cause.into(),
            })?;
            self.client.report(Progress::Rows { done: total - report.left, total });
            // A payment that waits for the journal's lock gets it now, not at the end of the batch.
            thread::sleep(Duration::from_millis(1));
        }
        Ok(report)
    }

    fn pay_group(&self, group: &Group, report: &mut BatchReport) -> Result<(), Error> {
        let _lock = self.lock()?;
        let order_for =
            |open: &[usize]| Order::Transfer(open.iter().map(|it| group.legs[*it]).collect());
        let (rows, mut paid) = (group.legs.len() as u64, 0);
        if let Some(settled) = self.settle(&group.payments, order_for)? {
            paid = settled.payments as u64;
            report.receipts.push((group.lines[0], settled.receipt));
            // Each transaction of a long batch would give the same warnings, so the last one's stand.
            if !settled.warnings.is_empty() {
                report.warnings = settled.warnings.into_iter().map(Warning::Wallet).collect();
            }
        }
        report.paid += paid;
        report.skipped += rows - paid;
        report.left -= rows;
        Ok(())
    }

    /// The rows that are left to pay. One snapshot says both which are paid and what funds remain,
    /// so another run of the same file cannot make the two disagree.
    fn plan(&self, file: &PaymentFile, batch_id: &str) -> Result<(Vec<Group>, BatchReport), Error> {
        let now = self.client.snapshot()?;
        let at = |line| move |cause: Error| Error::Row { line, cause: cause.into() };
        let (mut groups, mut report) = (Vec::new(), BatchReport::default());
        let mut equal_rows: HashMap<PaymentId, u64> = HashMap::new();
        for rows in file.groups() {
            let mut group = Group::with_capacity(rows.len());
            for row in rows {
                let leg = row.leg(&now)?;
                self.expect_own(&now, &leg).map_err(at(row.line))?;
                let (content, reference) =
                    (Order::Transfer(vec![leg]).content(), row.folded_reference());
                let fields = [
                    b"row",
                    batch_id.as_bytes(),
                    &content,
                    reference.as_deref().unwrap_or("").as_bytes(),
                ];
                let kind = self.journal.name(&fields);
                let number = equal_rows.entry(kind).and_modify(|seen| *seen += 1).or_insert(1);
                let payment = self.journal.name(&[&kind.0, &number.to_le_bytes()]);
                if self.landed(&now, payment)?.is_some() {
                    report.skipped += 1;
                    continue;
                }
                report.left += 1;
                group.lines.push(row.line);
                group.payments.push(payment);
                group.legs.push(leg);
            }
            groups.extend((!group.legs.is_empty()).then_some(group));
        }

        let mut funds = self.wallet.viewer().balances(&now)?;
        let mut layouts = HashSet::new();
        for group in &groups {
            // Whether a group fits one transaction depends only on its payees and its assets.
            if layouts
                .insert(group.legs.iter().map(|it| (it.to, it.asset)).collect::<BTreeSet<_>>())
            {
                self.decoys
                    .check(&now, &group.legs)
                    .map_err(Error::from)
                    .map_err(at(group.lines[0]))?;
            }
            for (line, leg) in group.lines.iter().zip(&group.legs) {
                self.spend_vartime(&now, &mut funds, leg).map_err(at(*line))?;
            }
        }
        Ok((groups, report))
    }

    /// Takes a row out of the funds that the rows before it leave. Like the reading of the file, it
    /// works on amounts in the clear.
    fn spend_vartime(
        &self,
        now: &Snapshot<'_>,
        funds: &mut BTreeMap<AssetId, Amount>,
        leg: &Leg,
    ) -> Result<(), Error> {
        let held = funds.entry(leg.asset).or_default();
        if leg.to == leg.from {
            return Ok(());
        }
        let Some(left) = held.0.checked_sub(leg.amount.0) else {
            let (account, asset) =
                (get_account(now, leg.from)?.name, get_asset(now, leg.asset)?.into());
            return Err(pqtadl_ledger::Error::Overdraft {
                account,
                asset,
                held: *held,
                needed: leg.amount,
            }
            .into());
        };
        *held = Amount(left);
        Ok(())
    }
}
