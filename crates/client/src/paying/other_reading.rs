//! A line that a layout reads one way may have been paid when the file was read without it.

use std::collections::HashSet;

use pqtadl_store::Snapshot;

use super::lines::name_lines;
use super::payer::Payer;
use super::payment::{Line, LineStatus};
use crate::Error;
use crate::payment_file::PaymentFile;

impl Payer<'_> {
    /// Refuses a file if one of its unpaid `lines` was paid under the name that it has with no
    /// layout. That name differs wherever the layout changes its amount, its id or a label.
    pub(super) fn expect_no_other_reading_paid(
        &self,
        now: &Snapshot<'_>,
        (file, batch_id): (&PaymentFile, &str),
        lines: &[Line<'_>],
    ) -> Result<(), Error> {
        let Some(other) = file.without_layout().filter(|_| !self.owner.pay_anyway) else {
            return Ok(());
        };
        let left_out = other.left_out().iter().filter_map(|it| it.row.as_deref());
        let mut sources = Vec::from_iter(left_out.chain(other.rows()));
        sources.sort_by_key(|source| source.line);
        // None of these is to be paid, so one that is no payment on this ledger is passed over.
        let sources = sources.into_iter().map(|source| (source, LineStatus::LeftOut));
        let mut screening = self.screening();
        let others = name_lines(now, &mut screening, (other, batch_id), sources)?;
        screening.safeguard.refresh(now)?;

        let unpaid = lines.iter().filter(|line| line.status == LineStatus::Unpaid);
        let unpaid: HashSet<_> = unpaid.map(|line| line.source.line).collect();
        for Line { payment, .. } in others.iter().filter(|it| unpaid.contains(&it.source.line)) {
            let mut names =
                [payment.name()].into_iter().chain(payment.older_name.filter(|_| !payment.has_id));
            if let Some(paid) = names.find_map(|name| screening.safeguard.find(name)) {
                return Err(Error::Lookalike { height: paid.receipt.height }.at(payment.line));
            }
        }
        Ok(())
    }
}
