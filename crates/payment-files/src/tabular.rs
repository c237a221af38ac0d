//! Turns a table's rows into payments, whether it came from text or from a sheet.

use std::collections::HashSet;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::choices::{DecimalMark, Field};
use crate::collector::{self, Collector};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::excerpt::Excerpt;
use crate::grid::{Form, Grid, Record};
use crate::header;
use crate::heading::Meaning;
use crate::name::Name;
use crate::number::{self, Evidence, Written};
use crate::options::Options;
use crate::payment::{Payment, PaymentFile, fold};
use crate::positions::Positions;
use crate::reason::{Concern, Hold, Reason};
use crate::table::Shape;
use crate::totals::{Running, says_total};
use crate::words::{self, Word};

/// `legacy` says that the text was read as Windows-1252.
pub(crate) fn read(grid: &Grid, legacy: bool, options: &Options) -> Result<PaymentFile, Error> {
    let layout = Positions::of(grid, options)?;
    // Columns that were named by their positions do not make a payment a header.
    if Written::of(grid.header.text(layout.amount)).is_amount() {
        return Err(Error::NoHeader);
    }
    check_titles(grid, &layout, options)?;
    let mut reader = Reader {
        header: &grid.header,
        shape: Shape::of(grid, &layout),
        layout: &layout,
        collector: Collector::new(options, legacy),
        mark: DecimalMark::Point,
        named_total: HashSet::new(),
        payer_above: None,
        running: Running::default(),
        unit: layout.unit.clone(),
    };
    reader.survey(grid)?;
    for record in grid.lines() {
        reader.take(&record?)?;
    }
    let contents = reader.collector.finish()?;
    Ok(PaymentFile { tied: layout.tied, columns: layout.columns, ..contents })
}

fn check_titles(grid: &Grid, layout: &Positions, options: &Options) -> Result<(), Error> {
    let lacks = |field| layout.columns.heading(field).is_none();
    for title in &grid.titles {
        // Sorting a sheet can move its header down. The payments above it are not titles.
        let payee = title.text(layout.to[0]);
        let is_payee = match layout.asset {
            Some(asset) => !payee.is_empty() && !title.text(asset).is_empty(),
            None => options.party(payee).is_some(),
        };
        if is_payee && Written::of(title.text(layout.amount)).is_amount() {
            return Err(Cause::AboveHeader.at(title.line));
        }
        header::check_title(title, lacks, options)?;
    }
    Ok(())
}

struct Reader<'a> {
    header: &'a Record<'a>,
    layout: &'a Positions,
    shape: Option<Shape>,
    collector: Collector<'a>,
    mark: DecimalMark,
    /// The parties of payments whose names are words like `Total`, folded.
    named_total: HashSet<String>,
    payer_above: Option<Arc<Name>>,
    running: Running,
    /// What the amount's heading, or a row of units below it, says that it counts.
    unit: Option<String>,
}

impl Reader<'_> {
    /// The last row may be the one that says what the first one's `1,000` means.
    fn survey(&mut self, grid: &Grid) -> Result<(), Error> {
        let Positions { from, to, amount, .. } = self.layout;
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
            if !matches!(record.form(*amount), Form::Number | Form::Flawed(_)) {
                evidence.weigh(Written::of(record.text(*amount)).digits, record.line)?;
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

    /// A row of units or a footnote is not just left out if it changes what the others mean.
    fn check_remark(&mut self, record: &Record) -> Result<(), Error> {
        let (options, text) = (self.collector.options, record.text(self.layout.amount));
        let Meaning { scaled, unit, .. } = options.meaning(text);
        if scaled {
            return Err(Cause::Scaled { heading: text.into() }.at(record.line));
        }
        if let Some(unit) = unit.filter(|it| words::currencies(it).is_some()) {
            let differs = self.unit.as_ref().is_some_and(|other| !words::fits(&unit, other));
            if differs && !(options.settles(Field::Asset) && self.layout.asset.is_some()) {
                return Err(Cause::TwoUnits { text: text.into() }.at(record.line));
            }
            self.unit.get_or_insert(unit);
        }
        header::check_title(record, |field| self.layout.columns.heading(field).is_none(), options)
    }

    /// What a row is that pays nobody, unless it is a payment with a gap.
    fn without_payee(&self, record: &Record) -> Option<Hold> {
        let has_payee = self.layout.to.iter().any(|at| !record.text(*at).is_empty());
        if has_payee && record.filled().nth(1).is_some() {
            return None;
        }
        let has_amount = Written::of(record.text(self.layout.amount)).is_amount();
        let first_word = |text: &str| text.split(' ').next().is_some_and(says_total);
        let is_total = record.filled().any(|(_, text)| says_total(text) || first_word(text));
        let is_bare = |at| at == self.layout.amount || Some(at) == self.layout.asset;
        match has_amount {
            true if is_total || record.filled().all(|(at, _)| is_bare(at)) => Some(Hold::Total),
            true => None,
            false => Some(Hold::Remark),
        }
    }

    fn take(&mut self, record: &Record) -> Result<(), Error> {
        let row = self.row(record);
        let held = self.held(record, row.as_ref().ok()).map_err(|cause| cause.at(record.line))?;
        if let (None, Ok(row)) = (&held, &row) {
            if row.from.is_some() {
                self.running.add(row);
            } else if self.running.has_paid(&row.asset) && self.collector.options.payer.is_none() {
                // Whoever pays with one key cannot issue from a file, and is refused instead.
                self.collector.warn(Concern::Issues, record.line);
            }
        }
        if held.as_ref().is_some_and(|it| it.hold == Hold::Total) {
            self.running.rule_off();
        }
        self.collector.take(record.line, held, row)
    }

    /// The first reason not to pay a row. A cell that cannot be judged matters only if none is found.
    fn held(&self, record: &Record, row: Option<&Payment>) -> Result<Option<Reason>, Cause> {
        let (Positions { gates, watches, amount, to, .. }, options) =
            (self.layout, self.collector.options);
        if let Some(hold) = self.without_payee(record).or(record.hold) {
            return Ok(Some(hold.into()));
        }
        let shown = |hold: Hold, at| Ok(Some(hold.shown(self.header.text(at), record.text(at))));
        if self.is_total(record, row) {
            return shown(Hold::Total, to[0]);
        }
        let mut doubt = None;
        let watching = record.filled().filter_map(|(at, _)| watches.get(at)).flatten();
        for gate in gates.iter().chain(watching) {
            match gate.judge(record, row, options) {
                Ok(None) => {}
                Ok(reason) => return Ok(reason),
                Err(cause) => doubt = doubt.or(Some(cause)),
            }
        }
        let written = Written::of(record.text(*amount));
        let is_positive = written.is_amount() && !written.negative && !written.is_nil();
        let is_credit = self.direction_beside(record, written) == Some(Word::Incoming);
        if is_credit || (options.debits_negative && is_positive) {
            return shown(Hold::Incoming, *amount);
        }
        doubt.map_or(Ok(None), Err)
    }

    /// Whether a row whose payee is called `Total` sums up the others. Where a party has that name,
    /// or the payee is more like `Total for May`, only the amount can tell.
    fn is_total(&self, record: &Record, row: Option<&Payment>) -> bool {
        let (payee, options) = (record.text(self.layout.to[0]), self.collector.options);
        if options.no_totals {
            return false;
        }
        if !says_total(payee) {
            return row.is_some_and(|row| {
                self.running.is_any_total(row)
                    && words::mentions(payee, Word::Total)
                    && options.party(row.to.as_str()).is_none()
            });
        }
        let PaymentFile { payments, left_out, .. } = &self.collector.contents;
        match options.party(payee).is_some() || self.named_total.contains(&fold(payee)) {
            true => row.is_some_and(|row| self.running.is_grand_total(row)),
            false => payments.len() + left_out.len() > 0 || row.is_none(),
        }
    }

    /// The `CR` or `DR` that may follow an amount.
    fn direction_beside(&self, record: &Record, written: Written) -> Option<Word> {
        let asset = self.layout.asset.map_or("", |at| record.text(at));
        let unit = written.unit.filter(|unit| !words::fits(unit, asset))?;
        words::word(unit).filter(|word| matches!(word, Word::Incoming | Word::Outgoing))
    }

    fn row(&mut self, record: &Record) -> Result<Payment, Cause> {
        let layout = self.layout;
        let from = self.payer(record)?;
        let to = self.party(Field::To, &layout.to, record)?;
        let (amount, unit) = self.amount(record)?;
        let readings = layout.date.and_then(|(at, calendar)| calendar.read(record.text(at)));
        let released = layout.plain_reference.map(|at| record.text(at)).filter(|it| !it.is_empty());
        Ok(Payment {
            line: record.line,
            from,
            to: to.ok_or(Cause::EmptyCell { column: Field::To })?,
            asset: self.asset(record, unit)?,
            amount,
            reference: self.label(Field::Reference, layout.reference, record)?,
            id: self.label(Field::Id, layout.id, record)?,
            date: readings.and_then(|it| it.certain()),
            invoice: layout.invoice.and_then(|at| collector::label(record.text(at))),
            readings,
            plain_reference: released.map(|text| text.nfc().collect()),
            displaced_id: None,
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
        if let Some(payer) = options.payer.as_ref().filter(|_| self.layout.from.is_empty()) {
            return self.collector.name(Field::From, payer.as_str()).map(Some);
        }
        let above = self.payer_above.take();
        let payer = self.party(Field::From, &self.layout.from, record)?;
        let payer = payer.filter(|_| self.without_payee(record).is_none());
        self.payer_above = payer.clone().or(above);
        Ok(if options.fill_down { self.payer_above.clone() } else { payer })
    }

    /// The amount, and the unit that stands beside it.
    fn amount<'r>(&self, record: &'r Record) -> Result<(Decimal, Option<&'r str>), Cause> {
        let (at, options) = (self.layout.amount, self.collector.options);
        let text = record.sound_text(at)?;
        let written = Written::of(text);
        let mark = if record.form(at) == Form::Number { DecimalMark::Point } else { self.mark };
        let amount = number::read(written.digits, mark)?;
        if written.negative && !options.debits_negative {
            return Err(Cause::Negative { text: text.into() });
        }
        let unit = written.unit.filter(|_| self.direction_beside(record, written).is_none());
        let named = self.layout.asset.map_or("", |at| record.text(at));
        let is_unit = |it| words::currencies(it).is_some() || options.known_asset(it).is_some();
        if unit.is_some_and(|unit| !is_unit(unit) && !words::fits(unit, named)) {
            return Err(Cause::NotAnAmount { text: text.into() });
        }
        Ok((amount, unit))
    }

    /// The asset that the cell, the caller, the amount and its heading agree on.
    fn asset(&mut self, record: &Record, beside: Option<&str>) -> Result<Arc<Name>, Cause> {
        let (layout, options) = (self.layout, self.collector.options);
        let cell =
            layout.asset.map(|at| record.sound_text(at)).transpose()?.filter(|it| !it.is_empty());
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
            (None, None) if layout.asset.is_some() => "",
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
            let remedy = match layout.asset.filter(|_| cell.is_some()) {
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
