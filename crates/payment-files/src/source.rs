//! Tells a file's format from its content, and hands it to the reader for that.

use crate::choices::Field;
use crate::error::{Cause, Error};
use crate::grid::Grid;
use crate::layout::ColumnRole;
use crate::limits::MAX_BYTES;
use crate::objection::Misfit;
use crate::options::Options;
use crate::payment::PaymentFile;
use crate::reason::Warning;
use crate::{advice, expect, message, table, tabular, text, workbook, xml};

/// What a file holds.
pub(crate) enum Source<'a, 'g> {
    /// `legacy` says that the text was read as Windows-1252. The options have a workbook's own epoch.
    Table {
        grid: &'a Grid<'g>,
        legacy: bool,
        options: &'a Options,
    },
    Message(&'a str),
}

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<PaymentFile, Error> {
    let options = &*options.under_its_layout().map_err(|it| Cause::from(it).anywhere())?;
    let mut is_table = true;
    let read = open(bytes, options, |source| match source {
        Source::Table { grid, legacy, options } => tabular::read(grid, legacy, options),
        Source::Message(_) if options.layout.is_some() => {
            Err(Cause::from(Misfit::Message).anywhere())
        }
        Source::Message(text) => {
            is_table = false;
            message::read(text, options)
        }
    });
    let advise =
        |error| if is_table { advice::advise(error, options.layout.as_ref()) } else { error };
    let (mut file, warning) = read.map_err(advise)?;
    file.warnings.extend(warning);
    expect::check(&file, &options.expected).map_err(|it| Cause::from(it).anywhere())?;
    Ok(file)
}

/// What a run with no layout would have paid of a table that has one, if no ignored column had
/// stopped it. Where the word lists cannot choose, the layout's columns stand in for the flags.
pub(crate) fn read_without_layout(bytes: &[u8], options: &Options) -> Option<PaymentFile> {
    let (layout, declared) = (options.layout.as_ref()?, options.under_its_layout().ok()?);
    let bare = Options { only_due: true, ..declared.without_reading_flags() };
    let Options { asset, fill_down, no_totals, debits_negative, .. } = declared.into_owned();
    let told = Options {
        asset,
        fill_down,
        no_totals,
        debits_negative,
        decimal_mark: layout.decimal_mark,
        ..bare.clone()
    };
    let fields: [(Field, &[_]); 3] = [
        (Field::To, &[ColumnRole::To]),
        (Field::Asset, &[ColumnRole::Asset]),
        (Field::Amount, &[ColumnRole::Amount]),
    ];
    let named =
        fields.into_iter().filter_map(|(field, role)| Some((field, layout.having(role).next()?)));
    let named = named
        .fold(told.clone(), |all, (field, at)| all.with_column(field, &format!("#{}", at + 1)));
    [bare, told, named].into_iter().find_map(|options| {
        let read = open(bytes, &options, |source| match source {
            Source::Table { grid, legacy, options } => {
                tabular::read_unwatched(grid, legacy, options)
            }
            Source::Message(_) => Err(Error::NoHeader),
        });
        read.ok().map(|(file, _)| file)
    })
}

/// What `read` makes of a file's table or message, and a warning if the file holds more than that.
pub(crate) fn open<T>(
    bytes: &[u8],
    options: &Options,
    read: impl FnOnce(Source) -> Result<T, Error>,
) -> Result<(T, Option<Warning>), Error> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::TooLarge);
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(bytes, options, |grid, options| {
            read(Source::Table { grid, legacy: false, options })
        });
    }
    let text = text::decode(bytes)?;
    // A layout that names a sheet also serves for that sheet saved as text.
    if options.sheet.is_some() && options.layout.as_ref().is_none_or(|it| it.sheet != options.sheet)
    {
        let kind = "a file that is no workbook";
        return Err(Cause::Inapplicable { flag: "--sheet".into(), kind }.anywhere());
    }
    let read = match xml::is_xml(&text.content) {
        true => read(Source::Message(&text.content)),
        false => read(Source::Table {
            grid: &table::find(&text.content, options)?,
            legacy: text.legacy,
            options,
        }),
    };
    Ok((read?, None))
}
