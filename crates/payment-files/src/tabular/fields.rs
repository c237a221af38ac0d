//! From a line's cells to a payment, whether or not it is to be paid.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::Reader;
use crate::choices::Field;
use crate::collector;
use crate::decimal::Decimal;
use crate::error::Cause;
use crate::excerpt::Excerpt;
use crate::grid::Record;
use crate::name::Name;
use crate::number::{self, Written};
use crate::payment::Payment;
use crate::words::{self, Word};

impl Reader<'_> {
    /// The `CR` or `DR` that may follow an amount.
    pub(super) fn direction_beside(&self, record: &Record, written: Written) -> Option<Word> {
        let asset = self.positions.asset.map_or("", |at| record.text(at));
        let unit = written.unit.filter(|unit| !words::fits(unit, asset))?;
        words::word(unit).filter(|word| matches!(word, Word::Incoming | Word::Outgoing))
    }

    pub(super) fn payment(&mut self, record: &Record) -> Result<Payment, Cause> {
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
        let written = self.label(Field::Id, positions.uetr, record)?;
        let (id, displaced_id) = match written.as_deref().and_then(collector::uetr) {
            Some(uetr) => (Some(uetr), other_id),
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
        // To name the asset's column overrules a heading, but never a unit on the line itself.
        let is_chosen = cell.is_some() && options.settles(Field::Asset);
        let of_heading = self.unit.as_deref().filter(|_| !is_chosen);
        for (is_beside, unit) in [(true, beside), (false, of_heading)] {
            let Some(unit) = unit.filter(|unit| !words::fits(unit, asset.as_str())) else {
                continue;
            };
            let place = if is_beside { "the amount" } else { "the amount's heading" };
            let remedy = match positions.asset.filter(|_| cell.is_some()) {
                Some(_) if is_beside => "correct the line".into(),
                Some(at) => format!(
                    "only if the heading is wrong, pass --column asset={}",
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
