//! Turns a table's lines into payments, whether it came from text or from a sheet.

mod fields;

use std::collections::HashSet;
use std::sync::Arc;

use crate::choices::{DecimalMark, Field};
use crate::collector::Collector;
use crate::column::TableColumn;
use crate::declared::{self, Invoices};
use crate::doubt::{Findings, invoice};
use crate::error::{Cause, Error};
use crate::grid::{Form, Grid, Record};
use crate::heading::Meaning;
use crate::layout::LineKind;
use crate::name::Name;
use crate::number::{Evidence, Written};
use crate::objection::Misfit;
use crate::options::Options;
use crate::payment::{Columns, Payment, PaymentFile, fold};
use crate::positions::Positions;
use crate::reason::{Concern, Hold, Reason};
use crate::table::Shape;
use crate::totals::{Running, says_total};
use crate::words::{self, Word};
use crate::{header, remark, title};

/// `legacy` says that the text was read as Windows-1252.
pub(crate) fn read(grid: &Grid, legacy: bool, options: &Options) -> Result<PaymentFile, Error> {
    let columns = TableColumn::all(grid, options)?;
    let positions = match &options.layout {
        Some(layout) => declared::positions(layout, grid, options)?,
        None => Positions::of(grid, &columns, options)?,
    };
    // One column that was named by its position does not make a payment a header.
    if !positions.is_declared && Written::of(grid.header.text(positions.amount)).is_amount() {
        return Err(Error::NoHeader);
    }
    if header::is_a_faulty_payment(&grid.header, grid.lines().flatten().next().as_ref(), options) {
        let text = grid.header.text(positions.amount).into();
        return Err(Cause::NotAnAmount { text }.at(grid.header.line));
    }
    check_titles(grid, &positions, options)?;
    let (file, mark) = payments(grid, &positions, legacy, options)?;

    let found = Findings {
        grid,
        columns: &columns,
        positions: &positions,
        options,
        payments: &file.payments,
        mark,
    };
    if options.layout.as_ref().is_none_or(|it| it.line == LineKind::Payment) {
        invoice::check(&found)?;
    }
    if let Some(doubt) = found.doubts().into_iter().min_by_key(|it| it.line) {
        return Err(Cause::from(doubt.objection).at(doubt.line));
    }
    let columns = Columns { unexplained: found.unexplained(), ..positions.columns };
    Ok(PaymentFile { tied: positions.tied, columns, ..file })
}

/// A table as the word lists read it, with no regard to the columns that they ignore.
pub(crate) fn read_unwatched(
    grid: &Grid,
    legacy: bool,
    options: &Options,
) -> Result<PaymentFile, Error> {
    let mut positions = Positions::of(grid, &TableColumn::all(grid, options)?, options)?;
    positions.take_watches();
    let (file, _) = payments(grid, &positions, legacy, options)?;
    Ok(PaymentFile { tied: positions.tied, columns: positions.columns, ..file })
}

/// A table's lines, each judged by itself, and the decimal mark that they show.
pub(crate) fn payments(
    grid: &Grid,
    positions: &Positions,
    legacy: bool,
    options: &Options,
) -> Result<(PaymentFile, DecimalMark), Error> {
    let mut reader = Reader {
        header: &grid.header,
        shape: Shape::of(grid, positions),
        positions,
        collector: Collector::new(options, legacy),
        mark: DecimalMark::Point,
        named_total: HashSet::new(),
        payer_above: None,
        has_positive: false,
        running: Running::default(),
        invoices: Invoices::default(),
        unit: positions.unit.clone(),
    };
    reader.survey(grid)?;
    for record in grid.lines() {
        reader.take(&record?)?;
    }
    Ok((reader.collector.finish()?, reader.mark))
}

fn check_titles(grid: &Grid, positions: &Positions, options: &Options) -> Result<(), Error> {
    let lacks = |field| positions.columns.heading(field).is_none();
    for title in &grid.titles {
        // Sorting a sheet can move its header down. The payments above it are not titles.
        let payee = title.text(positions.to[0]);
        let is_payee = match positions.asset {
            Some(asset) => !payee.is_empty() && !title.text(asset).is_empty(),
            None => options.party(payee).is_some(),
        };
        if is_payee && Written::of(title.text(positions.amount)).is_amount() {
            return Err(Cause::AboveHeader.at(title.line));
        }
        title::check(title, lacks, options)?;
    }
    Ok(())
}

struct Reader<'a> {
    header: &'a Record<'a>,
    positions: &'a Positions,
    shape: Option<Shape>,
    collector: Collector<'a>,
    mark: DecimalMark,
    /// The parties of payments whose names are words like `Total`, folded.
    named_total: HashSet<String>,
    payer_above: Option<Arc<Name>>,
    /// Whether any amount is above zero, so that one with a minus may be a credit note.
    has_positive: bool,
    running: Running,
    invoices: Invoices,
    /// What the amount's heading, or a line of units below it, says that it counts.
    unit: Option<String>,
}

impl Reader<'_> {
    /// The last line may be the one that says what the first one's `1,000` means.
    fn survey(&mut self, grid: &Grid) -> Result<(), Error> {
        let Positions { from, to, amount, .. } = self.positions;
        let mut evidence = Evidence::new(self.collector.options.decimal_mark);
        for record in grid.lines() {
            let record = record?;
            let at_line = |cause: Cause| cause.at(record.line);
            self.shape.iter().try_for_each(|it| it.check_quotes(&record)).map_err(at_line)?;
            if let Some(hold) = self.without_payee(&record) {
                if hold == Hold::Remark {
                    self.check_remark(&record)?;
                }
                continue;
            }
            self.shape.iter().try_for_each(|it| it.check(&record)).map_err(at_line)?;
            if let Some(layout) = &self.collector.options.layout {
                declared::check_line(layout, grid, &record).map_err(|it| at_line(it.into()))?;
            }
            let written = Written::of(record.text(*amount));
            self.has_positive |= written.is_positive();
            if !matches!(record.form(*amount), Form::Number | Form::Flawed(_)) {
                evidence.weigh(written.digits, record.line)?;
            }
            if let Some(payer) = from.first().map(|at| record.text(*at)).filter(|it| !it.is_empty())
            {
                let parties = [payer, record.text(to[0])].into_iter();
                self.named_total.extend(parties.filter(|it| says_total(it)).map(fold));
            }
        }
        self.mark = evidence.verdict()?;
        Ok(())
    }

    /// A line of units or a footnote is not just left out if it changes what the others mean.
    fn check_remark(&mut self, record: &Record) -> Result<(), Error> {
        let (options, text) = (self.collector.options, record.text(self.positions.amount));
        let Meaning { scaled, unit, .. } = options.meaning(text);
        if scaled && !title::is_listed(text, options) {
            return Err(Cause::Scaled { heading: text.into() }.at(record.line));
        }
        if let Some(unit) = unit.filter(|it| words::currencies(it).is_some()) {
            let differs = self.unit.as_ref().is_some_and(|other| !words::fits(&unit, other));
            if differs && !(options.settles(Field::Asset) && self.positions.asset.is_some()) {
                return Err(Cause::TwoUnits { text: text.into() }.at(record.line));
            }
            self.unit.get_or_insert(unit);
        }
        title::check(record, |field| self.positions.columns.heading(field).is_none(), options)
    }

    /// What a line is that pays nobody, unless it is a payment with a gap.
    fn without_payee(&self, record: &Record) -> Option<Hold> {
        let has_payee = self.positions.to.iter().any(|at| !record.text(*at).is_empty());
        if has_payee && record.filled().nth(1).is_some() {
            return None;
        }
        let has_amount = Written::of(record.text(self.positions.amount)).is_amount();
        let first_word = |text: &str| text.split(' ').next().is_some_and(says_total);
        let is_total = record.filled().any(|(_, text)| says_total(text) || first_word(text));
        let is_bare = |at| at == self.positions.amount || Some(at) == self.positions.asset;
        match has_amount {
            true if is_total || record.filled().all(|(at, _)| is_bare(at)) => Some(Hold::Total),
            true => None,
            false => Some(Hold::Remark),
        }
    }

    fn take(&mut self, record: &Record) -> Result<(), Error> {
        let payment = self.payment(record);
        let held =
            self.held(record, payment.as_ref().ok()).map_err(|cause| cause.at(record.line))?;
        if self.repeats_an_invoice(record, payment.as_ref().ok(), held.as_ref())? {
            return Ok(());
        }
        if let (None, Ok(payment)) = (&held, &payment) {
            self.warn_of_ignored_holds(record);
            if payment.from.is_some() {
                self.running.add(payment);
            } else if self.running.has_paid(&payment.asset)
                && self.collector.options.payer.is_none()
            {
                // Whoever pays with one key cannot issue from a file, and is refused instead.
                self.collector.warn(Concern::Issues, record.line);
            }
        }
        if held.as_ref().is_some_and(|it| it.hold == Hold::Total) {
            self.running.rule_off();
        }
        self.collector.take(record.line, held, payment)
    }

    /// Whether a line only repeats the total of an invoice that an earlier line stands for.
    fn repeats_an_invoice(
        &mut self,
        record: &Record,
        payment: Option<&Payment>,
        held: Option<&Reason>,
    ) -> Result<bool, Error> {
        let layout = self.collector.options.layout.as_ref();
        let has_totals = layout.is_some_and(|it| it.line == LineKind::InvoiceTotal);
        let Some(payment) = payment.filter(|_| has_totals) else { return Ok(false) };
        let number =
            if self.positions.invoice.is_some() { &payment.invoice } else { &payment.reference };
        let repeats = match number {
            Some(number) => self.invoices.has(payment, number, held.is_some()),
            None if held.is_some() => Ok(false),
            None => Err(Misfit::NoInvoice),
        };
        repeats.map_err(|it| Cause::from(it).at(record.line))
    }

    /// A layout's word counts, but a note like `do not pay` is not passed over in silence.
    fn warn_of_ignored_holds(&mut self, record: &Record) {
        let Positions { is_declared, ignored, reference, .. } = self.positions;
        let is_ignored = |at: &usize| ignored.binary_search(at).is_ok() || Some(*at) == *reference;
        for (_, text) in record.filled().filter(|(at, _)| *is_declared && is_ignored(at)) {
            if remark::speaks_against_paying(text) {
                let concern = Concern::IgnoredHold(text.into());
                self.collector.warn(concern, record.line);
            }
        }
    }

    /// The first reason not to pay a line. A cell that cannot be judged matters only if none is found.
    fn held(&self, record: &Record, payment: Option<&Payment>) -> Result<Option<Reason>, Cause> {
        let (Positions { gates, watches, amount, to, .. }, options) =
            (self.positions, self.collector.options);
        if let Some(hold) = self.without_payee(record).or(record.hold) {
            return Ok(Some(hold.into()));
        }
        let shown = |hold: Hold, at| Ok(Some(hold.shown(self.header.text(at), record.text(at))));
        if self.is_total(record, payment) {
            return shown(Hold::Total, to[0]);
        }
        let mut doubt = None;
        let watching = record.filled().filter_map(|(at, _)| watches.get(at)).flatten();
        for gate in gates.iter().chain(watching) {
            match gate.judge(record, payment, options) {
                Ok(None) => {}
                Ok(reason) => return Ok(reason),
                Err(cause) => doubt = doubt.or(Some(cause)),
            }
        }
        let written = Written::of(record.text(*amount));
        let is_credit = self.direction_beside(record, written) == Some(Word::Incoming);
        if is_credit || (options.debits_negative && written.is_positive()) {
            return shown(Hold::Incoming, *amount);
        }
        doubt.map_or(Ok(None), Err)
    }

    /// Whether a line whose payee is called `Total` sums up the others. Where a party has that name,
    /// or the payee is more like `Total for May`, only the amount can tell.
    fn is_total(&self, record: &Record, payment: Option<&Payment>) -> bool {
        let (payee, options) = (record.text(self.positions.to[0]), self.collector.options);
        if options.no_totals {
            return false;
        }
        if !says_total(payee) {
            return payment.is_some_and(|payment| {
                self.running.is_any_total(payment)
                    && words::mentions(payee, Word::Total)
                    && options.party(payment.to.as_str()).is_none()
            });
        }
        let PaymentFile { payments, left_out, .. } = &self.collector.contents;
        match options.party(payee).is_some() || self.named_total.contains(&fold(payee)) {
            true => payment.is_some_and(|payment| self.running.is_grand_total(payment)),
            false => payments.len() + left_out.len() > 0 || payment.is_none(),
        }
    }
}
