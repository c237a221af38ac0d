//! Checking a whole file before any of it is paid: which lines are left, and whether they can be paid.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use pqtadl_ledger::limits::MAX_PARTS;
use pqtadl_ledger::{AccountId, Amount, AssetId, Leg, Receipt, get_asset};
use pqtadl_store::Snapshot;

use super::journal::Note;
use super::lines::name_lines;
use super::owner::Owner;
use super::payment::{Line, LineStatus, Payment};
use super::safeguard::Matches;
use super::screening::Screening;
use crate::client::wallet;
use crate::payment_file::PaymentFile;
use crate::{Error, Warning};

type Refusal = pqtadl_ledger::Error;

/// A number of legs, and each payee with its asset.
type Shape = (usize, BTreeSet<(AccountId, AssetId)>);

/// What a run of a batch did. Its counts are of lines.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BatchReport {
    /// Paid by this run.
    pub paid: u64,
    /// Paid by another run.
    pub skipped: u64,
    /// The numbers of those lines.
    pub skipped_lines: BTreeSet<u64>,
    /// Still to be paid. Only [`Payer::check_batch`](crate::Payer::check_batch) leaves any.
    pub left: u64,
    /// The transactions that this run landed, each with the number of its first line.
    pub receipts: Vec<(u64, Receipt)>,
    /// What the owner should know.
    pub warnings: Vec<Warning>,
}

impl BatchReport {
    pub(super) fn skip(&mut self, payment: &Payment) {
        self.skipped += 1;
        self.skipped_lines.extend(payment.line);
    }
}

/// The places of unpaid lines that settle in one transaction.
pub(super) type Group = Vec<usize>;

pub(super) fn legs_of(lines: &[Line<'_>], group: &[usize]) -> Vec<Leg> {
    group.iter().map(|place| lines[*place].leg).collect()
}

pub(super) fn payments_of<'l>(lines: &'l [Line<'_>], group: &[usize]) -> Vec<&'l Payment> {
    group.iter().map(|place| &lines[*place].payment).collect()
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) groups: Vec<Group>,
    pub(super) report: BatchReport,
    /// What the journal should learn if the file is paid.
    pub(super) notes: Vec<Note>,
}

impl Plan {
    /// All the lines of a file that are payments, in its order. A line that is left out keeps its
    /// number among equal lines, or its twin would take it.
    pub(super) fn lines<'f>(
        owner: &Owner<'_>,
        now: &Snapshot<'_>,
        screening: &mut Screening<'_>,
        file: &'f PaymentFile,
        batch_id: &str,
    ) -> Result<Vec<Line<'f>>, Error> {
        let left_out = file.left_out().iter().filter_map(|it| it.row.as_deref());
        let mut sources = Vec::from_iter(left_out.map(|source| (source, LineStatus::LeftOut)));
        sources.extend(file.rows().iter().map(|source| (source, LineStatus::Unpaid)));
        sources.sort_by_key(|(source, _)| source.line);
        let lines = name_lines(now, screening, (file, batch_id), sources)?;
        for Line { payment, .. } in lines.iter().filter(|it| it.status == LineStatus::Unpaid) {
            owner.expect_pays(now, payment.action).map_err(|it| it.at(payment.line))?;
        }
        Ok(lines)
    }

    /// One snapshot says both which lines are paid and what funds remain, so another run of the same
    /// file cannot make the two disagree.
    pub(super) fn new(
        owner: &Owner<'_>,
        now: &Snapshot<'_>,
        screening: &mut Screening<'_>,
        (file, batch_id): (&PaymentFile, &str),
        lines: &mut [Line<'_>],
    ) -> Result<Self, Error> {
        let mut plan = Self::default();
        screening.safeguard.refresh(now)?;
        plan.mark_paid(screening, lines, batch_id)?;

        let (wallet, holder) = wallet(now, owner.key);
        let mut funds = wallet.balances(holder, owner.account.id)?.amounts;
        let mut shapes = HashMap::new();
        for tied in unpaid_ties(file, lines) {
            for Line { leg, payment, .. } in tied.iter().map(|place| &lines[*place]) {
                spend_vartime(owner, now, &mut funds, leg).map_err(|it| it.at(payment.line))?;
            }
            let (legs, before, mut start) = (legs_of(lines, &tied), plan.groups.len(), 0);
            while start < tied.len() {
                // Legs to few payees net to few cells, so the whole is tried first, but only once.
                let end = if start == 0 { tied.len() } else { tied.len().min(start + MAX_PARTS) };
                let count = fitting(owner, now, &legs[start..end], &mut shapes);
                let count = count.map_err(|it| it.at(lines[tied[start]].payment.line))?;
                let group = &tied[start..start + count];
                screening.expect_no_doubt(&payments_of(lines, group))?;
                plan.groups.push(group.into());
                start += count;
            }
            let (line, parts) = (lines[tied[0]].source.line, plan.groups.len() - before);
            let split = Warning::Split { line, rows: tied.len(), parts };
            plan.report.warnings.extend((parts > 1).then_some(split));
            plan.report.left += tied.len() as u64;
        }
        Ok(plan)
    }

    fn mark_paid(
        &mut self,
        screening: &mut Screening<'_>,
        lines: &mut [Line<'_>],
        batch_id: &str,
    ) -> Result<(), Error> {
        for line in lines.iter_mut().filter(|line| line.status == LineStatus::Unpaid) {
            if screening.repeat_of(&line.payment)?.is_some() {
                line.status = LineStatus::Paid;
            }
        }
        Matches { notes: self.notes, warnings: self.report.warnings } =
            screening.safeguard.match_older_names(lines, batch_id)?;
        self.report.warnings.extend(screening.warning_of_matches());

        let mut skipped_by_id = 0;
        for Line { payment, .. } in lines.iter().filter(|line| line.status == LineStatus::Paid) {
            self.report.skip(payment);
            skipped_by_id += u64::from(payment.has_id);
        }
        if skipped_by_id > 0 && !batch_id.trim().is_empty() {
            self.report.warnings.push(Warning::SkippedById(skipped_by_id));
        }
        Ok(())
    }
}

/// The places of the unpaid lines, with those that share a reference together.
fn unpaid_ties(file: &PaymentFile, lines: &[Line<'_>]) -> Vec<Vec<usize>> {
    let mut places = vec![None; file.rows().len()];
    for (place, line) in lines.iter().enumerate().filter(|(_, it)| it.status == LineStatus::Unpaid)
    {
        file.rows().element_offset(line.source).into_iter().for_each(|at| places[at] = Some(place));
    }
    let place = |source| places[file.rows().element_offset(source)?];
    let ties =
        file.groups().into_iter().map(|tied| Vec::from_iter(tied.into_iter().filter_map(place)));
    ties.filter(|tied| !tied.is_empty()).collect()
}

/// How many of `legs`, from the first, fit one transaction. That depends only on their shape, so
/// `shapes` keeps what has been found.
fn fitting(
    owner: &Owner<'_>,
    now: &Snapshot<'_>,
    legs: &[Leg],
    shapes: &mut HashMap<Shape, bool>,
) -> Result<usize, Error> {
    let mut fits = |count: usize| {
        let shape = (count, legs[..count].iter().map(|it| (it.to, it.asset)).collect());
        if let Some(fits) = shapes.get(&shape) {
            return Ok(*fits);
        }
        let fits = match owner.scheme.wallet().fit(now, &[&legs[..count]], &owner.decoys) {
            Err(Refusal::TooManyCells(_) | Refusal::TooManyRows(_)) if count > 1 => false,
            verdict => verdict.map(|_| true)?,
        };
        shapes.insert(shape, fits);
        Ok::<_, Error>(fits)
    };
    if fits(legs.len())? {
        return Ok(legs.len());
    }
    let (mut good, mut bad) = (0, legs.len().min(MAX_PARTS + 1));
    while good + 1 < bad {
        let middle = good.midpoint(bad);
        *(if fits(middle)? { &mut good } else { &mut bad }) = middle;
    }
    Ok(good)
}

/// Takes a leg out of the funds that the lines before it leave. Like the reading of the file, it
/// works on amounts in the clear.
fn spend_vartime(
    owner: &Owner<'_>,
    now: &Snapshot<'_>,
    funds: &mut BTreeMap<AssetId, Amount>,
    leg: &Leg,
) -> Result<(), Error> {
    let held = funds.entry(leg.asset).or_default();
    if leg.to == leg.from {
        return Ok(());
    }
    let Some(left) = held.0.checked_sub(leg.amount.0) else {
        let (account, asset) = (owner.account.name.clone(), get_asset(now, leg.asset)?.into());
        return Err(Refusal::Overdraft { account, asset, held: *held, needed: leg.amount }.into());
    };
    *held = Amount(left);
    Ok(())
}
