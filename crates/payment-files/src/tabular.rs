//! Turns a table's lines into payments, whether it came from text or from a sheet.

use std::collections::HashSet;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::choices::{DecimalMark, Field};
use crate::collector::{self, Collector};
use crate::column::TableColumn;
use crate::decimal::Decimal;
use crate::declared::{self, Invoices};
use crate::doubt::{Findings, invoice};
use crate::error::{Cause, Error};
use crate::excerpt::Excerpt;
use crate::grid::{Form, Grid, Record};
use crate::heading::Meaning;
use crate::layout::LineKind;
use crate::name::Name;
use crate::number::{self, Evidence, Written};
use crate::objection::Misfit;
use crate::options::Options;
use crate::payment::{Columns, Payment, PaymentFile, fold};
use crate::positions::Positions;
use crate::reason::{Concern, Hold, Reason};
use crate::table::Shape;
use crate::totals::{Running, says_total};
use crate::words::{self, Word};
use crate::{remark, title};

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

    /// The `CR` or `DR` that may follow an amount.
    fn direction_beside(&self, record: &Record, written: Written) -> Option<Word> {
        let asset = self.positions.asset.map_or("", |at| record.text(at));
        let unit = written.unit.filter(|unit| !words::fits(unit, asset))?;
        words::word(unit).filter(|word| matches!(word, Word::Incoming | Word::Outgoing))
    }

    fn payment(&mut self, record: &Record) -> Result<Payment, Cause> {
        let positions = self.positions;
        let from = self.payer(record)?;
        let to = self.party(Field::To, &positions.to, record)?;
        let (amount, unit) = self.amount(record)?;
        let asset = self.asset(record, unit)?;
        let amount = match &self.collector.options.layout {
            Some(layout) => layout.unit.amount(amount, &asset)?,
            None => amount,
        };
        let readings = positions.date.and_then(|(at, calendar)| match positions.is_declared {
            true => calendar.read_as_declared(record.text(at)),
            false => calendar.read(record.text(at)),
        });
        let other_id = self.label(Field::Id, positions.id, record)?;
        let (id, displaced_id) = match self.label(Field::Id, positions.uetr, record)? {
            Some(uetr) => (Some(uetr.to_lowercase()), other_id),
            None => (other_id, None),
        };
        let released =
            positions.plain_reference.map(|at| record.text(at)).filter(|it| !it.is_empty());
        Ok(Payment {
            line: record.line,
            from,
            to: to.ok_or(Cause::EmptyCell { column: Field::To })?,
            asset,
            amount,
            reference: self.label(Field::Reference, positions.reference, record)?,
            id,
            date: readings.and_then(|it| it.certain()),
            invoice: positions.invoice.and_then(|at| collector::label(record.text(at))),
            readings,
            plain_reference: released.map(|text| text.nfc().collect()),
            displaced_id,
            particulars: None,
        })
    }

    fn party(
        &mut self,
        field: Field,
        columns: &[usize],
        record: &Record,
    ) -> Result<Option<Arc<Name>>, Cause> {
        let mut names =
            columns.iter().map(|at| record.sound_text(*at)).collect::<Result<Vec<_>, _>>()?;
        names.retain(|name| !name.is_empty());
        (!names.is_empty()).then(|| self.collector.party(field, &names)).transpose()
    }

    fn payer(&mut self, record: &Record) -> Result<Option<Arc<Name>>, Cause> {
        let options = self.collector.options;
        if let Some(payer) = options.payer.as_ref().filter(|_| self.positions.from.is_empty()) {
            return self.collector.name(Field::From, payer.as_str()).map(Some);
        }
        let above = self.payer_above.take();
        let payer = self.party(Field::From, &self.positions.from, record)?;
        let payer = payer.filter(|_| self.without_payee(record).is_none());
        self.payer_above = payer.clone().or(above);
        Ok(if options.fill_down { self.payer_above.clone() } else { payer })
    }

    /// The amount, and the unit that stands beside it.
    fn amount<'r>(&self, record: &'r Record) -> Result<(Decimal, Option<&'r str>), Cause> {
        let (at, options) = (self.positions.amount, self.collector.options);
        let text = record.sound_text(at)?;
        let written = Written::of(text);
        let amount = number::read(written.digits, record.mark(at, self.mark))?;
        if written.negative && !options.debits_negative {
            return Err(Cause::Negative { text: text.into(), is_mixed: self.has_positive });
        }
        let unit = written.unit.filter(|_| self.direction_beside(record, written).is_none());
        let named = self.positions.asset.map_or("", |at| record.text(at));
        let is_unit = |it| words::currencies(it).is_some() || options.known_asset(it).is_some();
        if unit.is_some_and(|unit| !is_unit(unit) && !words::fits(unit, named)) {
            return Err(Cause::NotAnAmount { text: text.into() });
        }
        Ok((amount, unit))
    }

    /// The asset that the cell, the caller, the amount and its heading agree on.
    fn asset(&mut self, record: &Record, beside: Option<&str>) -> Result<Arc<Name>, Cause> {
        let (positions, options) = (self.positions, self.collector.options);
        let cell = positions
            .asset
            .map(|at| record.sound_text(at))
            .transpose()?
            .filter(|it| !it.is_empty());
        let asset = match (
            cell.or(options.asset.as_ref().map(Name::as_str)),
            beside.or(self.unit.as_deref()),
        ) {
            (Some(sign), _)
                if !sign.contains(char::is_alphanumeric) && !options.assets.is_empty() =>
            {
                options.asset_meant_by(sign)?
            }
            (Some(name), _) => name,
            (None, Some(unit)) => options.asset_meant_by(unit)?,
            (None, None) if positions.asset.is_some() => "",
            (None, None) => return Err(Cause::MissingColumn { column: Field::Asset }),
        };
        let asset = self.collector.asset(asset)?;
        if cell.is_some() && options.settles(Field::Asset) {
            return Ok(asset);
        }
        for (place, unit) in
            [("the amount's heading", self.unit.as_deref()), ("the amount", beside)]
        {
            let Some(unit) = unit.filter(|unit| !words::fits(unit, asset.as_str())) else {
                continue;
            };
            let remedy = match positions.asset.filter(|_| cell.is_some()) {
                Some(at) => format!(
                    "choose with --column asset={}, or with --column asset= for the former",
                    Excerpt::from(self.header.text(at))
                ),
                None => "correct the file or --asset".into(),
            };
            return Err(Cause::Units {
                place,
                unit: unit.into(),
                asset: asset.as_str().into(),
                remedy,
            });
        }
        Ok(asset)
    }

    fn label(
        &self,
        column: Field,
        at: Option<usize>,
        record: &Record,
    ) -> Result<Option<String>, Cause> {
        let Some(at) = at else { return Ok(None) };
        let text = record.sound_text(at)?;
        if text.contains('+')
            && number::has_exponent(text)
            && !self.collector.options.settles(column)
        {
            let heading = self.header.text(at).into();
            return Err(Cause::Mangled { column, text: text.into(), heading });
        }
        Ok(collector::label(text))
    }
}
