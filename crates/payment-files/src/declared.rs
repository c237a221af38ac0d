//! Reading a table under a layout: its header must be the layout's, and each column has its role.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::choices::{DecimalMark, Field};
use crate::date::{Calendar, Readings};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::gate::{Gate, Test};
use crate::grid::{Form, Grid, Record};
use crate::layout::{ColumnRole, Layout};
use crate::limits::MAX_MEANINGFUL_COLUMNS;
use crate::name::Name;
use crate::number::{self, Written};
use crate::objection::Misfit;
use crate::options::Options;
use crate::payment::{Columns, Payment, fold};
use crate::positions::{self, Positions};

/// Where each part of a payment stands in a table that has the layout's header.
pub(crate) fn positions(
    layout: &Layout,
    grid: &Grid,
    options: &Options,
) -> Result<Positions, Error> {
    use ColumnRole::*;
    let at_header = |cause: Cause| cause.at(grid.header.line);
    check_header(layout, &grid.header).map_err(|it| at_header(it.into()))?;
    let first = |roles| layout.having(roles).next();
    let party =
        |main, aliases| layout.having(main).chain(layout.having(aliases)).collect::<Vec<_>>();
    let (from, to) = (party(&[From], &[FromAlias]), party(&[To], &[ToAlias]));
    if from.is_empty() && options.payer.is_none() {
        return Err(at_header(Misfit::NoPayer.into()));
    }
    let ignored: Vec<_> = layout.having(&[Ignore]).collect();
    if layout.columns.len() - ignored.len() > MAX_MEANINGFUL_COLUMNS {
        let (limit, what) = (MAX_MEANINGFUL_COLUMNS as u64, "columns that bear on a payment");
        return Err(at_header(Cause::Limit { limit, what }));
    }
    let amount = first(&[Amount]).expect("no layout is without an amount");
    let (asset, date, invoice) = (first(&[Asset]), first(&[Date]), first(&[Invoice]));
    let (reference, uetr) = (first(&[Reference, ReferenceAndId]), first(&[Uetr]));
    let id = first(&[Id, ReferenceAndId]);

    let heading = |at: usize| match grid.header.text(at) {
        "" => format!("#{}", at + 1),
        text => text.into(),
    };
    let calendar = options.calendar();
    let mut gates: Vec<_> = (layout.columns.iter().enumerate())
        .filter_map(|(at, column)| {
            let test = test(column.role, layout, calendar, amount, date)?;
            Some(Gate { at, heading: heading(at), test, listed: column.values.clone() })
        })
        .collect();
    // The first column of a field is its main one.
    gates.sort_by_key(|gate| Some(gate.at) != date);

    let fields = [
        (Field::From, from.clone()),
        (Field::To, to.clone()),
        (Field::Asset, asset.into_iter().collect()),
        (Field::Amount, vec![amount]),
        (Field::Reference, reference.into_iter().chain(invoice).collect()),
        (Field::Id, id.into_iter().chain(uetr).collect()),
    ];
    let fields =
        fields.into_iter().flat_map(|(field, all)| all.into_iter().map(move |at| (field, at)));
    let taken = fields.chain(gates.iter().filter_map(|gate| Some((gate.field()?, gate.at))));
    let columns = Columns {
        taken: taken.map(|(field, at)| (field, heading(at))).collect(),
        ignored: ignored.iter().map(|at| heading(*at)).collect(),
        unexplained: Vec::new(),
    };
    Ok(Positions {
        is_declared: true,
        from,
        to,
        asset,
        amount,
        unit: None,
        reference,
        tied: layout.tied,
        plain_reference: positions::plain_reference(&grid.header),
        invoice,
        id,
        uetr,
        date: date.map(|at| (at, calendar)),
        gates,
        watches: Vec::new(),
        open: Vec::new(),
        ignored,
        columns,
    })
}

fn test(
    role: ColumnRole,
    layout: &Layout,
    calendar: Calendar,
    amount: usize,
    date: Option<usize>,
) -> Option<Test> {
    let mark = layout.decimal_mark.unwrap_or(DecimalMark::Point);
    Some(match role {
        ColumnRole::Date | ColumnRole::NotBefore => Test::DeclaredDate { calendar, unless: None },
        ColumnRole::DueDate => Test::DeclaredDate { calendar, unless: date },
        ColumnRole::SameAsAmount => Test::SameAsAmount { amount, mark },
        ColumnRole::SameAsAsset => Test::SameAsAsset,
        ColumnRole::Check => Test::Listed,
        _ => return None,
    })
}

fn check_header(layout: &Layout, header: &Record) -> Result<(), Misfit> {
    for (at, column) in layout.columns.iter().enumerate() {
        if !header.text(at).nfc().eq(column.heading.chars()) {
            let (found, expected) = (header.text(at).into(), column.heading.as_str().into());
            return Err(Misfit::Heading { position: at + 1, found, expected });
        }
    }
    check_no_further_cell(layout, header)
}

fn check_no_further_cell(layout: &Layout, record: &Record) -> Result<(), Misfit> {
    match record.filled().find(|(at, _)| *at >= layout.columns.len()) {
        Some((at, text)) => Err(Misfit::ExtraColumn { position: at + 1, text: text.into() }),
        None => Ok(()),
    }
}

/// Refuses a line with a cell that the layout does not know. In text with no header, only the
/// number of cells ties a line to its layout.
pub(crate) fn check_line(layout: &Layout, grid: &Grid, record: &Record) -> Result<(), Misfit> {
    let (expected, found) = (layout.columns.len(), record.cells.len());
    if !layout.has_header && grid.separator.is_some() && found != expected {
        return Err(Misfit::Width { expected, found });
    }
    check_no_further_cell(layout, record)?;
    let has_a_mark = |at: &usize| {
        let digits = Written::of(record.text(*at)).digits;
        record.form(*at) != Form::Number && number::is_amount(digits) && digits.contains(['.', ','])
    };
    match layout
        .having(&[ColumnRole::Amount])
        .find(|at| layout.decimal_mark.is_none() && has_a_mark(at))
    {
        Some(at) => Err(Misfit::Mark { text: record.text(at).into() }),
        None => Ok(()),
    }
}

/// What every line of one invoice must agree on: its asset, total, id and date, and whether to pay it.
type InvoiceTerms = (Arc<Name>, Decimal, Option<String>, Option<Readings>, bool);

/// The invoices met so far, in a table whose lines each repeat their invoice's total.
#[derive(Default)]
pub(crate) struct Invoices(HashMap<InvoiceName, (u64, InvoiceTerms)>);

/// An invoice's payer, payee and number.
type InvoiceName = (Option<Arc<Name>>, Arc<Name>, String);

impl Invoices {
    /// Whether an earlier line stands for the invoice with this number.
    pub(crate) fn has(
        &mut self,
        line: &Payment,
        number: &str,
        is_held: bool,
    ) -> Result<bool, Misfit> {
        let terms = (line.asset.clone(), line.amount, line.id.clone(), line.readings, is_held);
        match self.0.entry((line.from.clone(), line.to.clone(), fold(number))) {
            Entry::Occupied(first) if first.get().1 == terms => Ok(true),
            Entry::Occupied(first) => Err(Misfit::Invoice { other_line: first.get().0 }),
            Entry::Vacant(place) => {
                place.insert((line.line, terms));
                Ok(false)
            }
        }
    }
}
