//! From a layout's TOML to a layout that is whole and has no contradiction.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;
use unicode_normalization::UnicodeNormalization;

use super::{ColumnRole, DeclaredColumn, FORMAT, Layout, LineKind, UNDECIDED, Unit, VERSION};
use crate::choices::{DateOrder, DecimalMark};
use crate::error::Error;
use crate::excerpt::Excerpt;
use crate::limits::MAX_COLUMNS;
use crate::name::{Name, is_printable};
use crate::payment::fold;
use crate::text;

type Text = Spanned<String>;

/// What every version of the format starts with.
#[derive(Deserialize)]
struct Preamble {
    format: Option<String>,
    version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Document {
    #[serde(rename = "format")]
    _format: String,
    #[serde(rename = "version")]
    _version: i64,
    undecided: Option<Text>,
    header: bool,
    separator: Option<Text>,
    sheet: Option<String>,
    line: Text,
    unit: Text,
    decimal_mark: Text,
    date_order: Option<Text>,
    asset: Option<Text>,
    #[serde(default)]
    tie_by_ref: bool,
    #[serde(default)]
    only_due: bool,
    #[serde(default)]
    fill_down: bool,
    #[serde(default)]
    no_totals: bool,
    #[serde(default)]
    debits_negative: bool,
    #[serde(default)]
    titles: Vec<String>,
    column: Vec<ColumnEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ColumnEntry {
    heading: Option<String>,
    role: Text,
    pay: Option<Vec<String>>,
    leave_out: Option<Vec<String>>,
}

/// A layout's text, which gives its faults their lines.
struct Source<'a>(&'a str);

fn whole(problem: impl Into<String>) -> Error {
    Error::Whole(problem.into().into())
}

pub(super) fn layout(bytes: &[u8]) -> Result<Layout, Error> {
    if bytes.len() as u64 > Layout::MAX_BYTES {
        return Err(whole("there is more than 1 MiB; check that it is the right file"));
    }
    let text = text::decode(bytes).map_err(|error| match error {
        Error::NotCsv { format } => {
            whole(format!("there is no text but {format}; give the TOML file"))
        }
        other => other,
    })?;
    let source = Source(&text.content);
    let Preamble { format, version } = source.deserialize()?;
    if format.as_deref() != Some(FORMAT) {
        return Err(whole(format!(
            "the line format = \"{FORMAT}\" is missing; draft a layout with `pqtadl layout`"
        )));
    }
    if version != Some(VERSION) {
        return Err(whole(format!(
            "`version` is not {VERSION}, the one that this release reads; \
             upgrade, or draft the layout again"
        )));
    }
    source.layout(source.deserialize()?)
}

impl Source<'_> {
    fn lines_before(&self, offset: usize) -> usize {
        self.0.bytes().take(offset).filter(|byte| *byte == b'\n').count()
    }

    fn fault(&self, offset: usize, problem: String) -> Error {
        Error::Line { line: 1 + self.lines_before(offset) as u64, cause: problem.into() }
    }

    fn at(&self, value: &Text, problem: impl Into<String>) -> Error {
        self.fault(value.span().start, problem.into())
    }

    fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        toml::from_str(self.0).map_err(|error| {
            let shown = |it: char| if is_printable(it) { it } else { ' ' };
            let message: String = error.message().chars().take(400).map(shown).collect();
            let start = error.span().map_or(0, |it| it.start);
            let line = self.0.split('\n').nth(self.lines_before(start)).unwrap_or_default();
            let problem = match line.contains(['\u{a0}', '“', '”', '‘', '’']) {
                true => "there is a no-break space or a curly quote; type the line again in a plain editor".into(),
                false => format!("{}; correct the TOML, or draft it again", message.trim()),
            };
            match error.span().filter(|it| it.end > 0) {
                Some(span) => self.fault(span.start, problem),
                None => whole(problem),
            }
        })
    }

    /// A value that a person has decided on.
    fn decided<'v>(&self, key: &str, value: &'v Text) -> Result<&'v str, Error> {
        match value.get_ref().trim() {
            UNDECIDED => Err(self.at(
                value,
                format!(
                    "`{key}` is still \"{UNDECIDED}\"; decide it, as the comment above it says"
                ),
            )),
            text => Ok(text),
        }
    }

    fn one_of<T: Copy>(&self, key: &str, value: &Text, choices: &[(&str, T)]) -> Result<T, Error> {
        let text = self.decided(key, value)?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(_, choice)| *choice).ok_or_else(|| {
            let names = choices.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            self.at(
                value,
                format!("`{key}` cannot be {}; write one of {names}", Excerpt::from(text)),
            )
        })
    }

    fn layout(&self, document: Document) -> Result<Layout, Error> {
        use {DateOrder::*, DecimalMark::*, LineKind::*};
        if let Some(undecided) = &document.undecided {
            return Err(
                self.at(undecided, "a doubt is still open; settle it and delete `undecided`")
            );
        }
        let lines = [
            ("payment", Payment),
            ("invoice-total", InvoiceTotal),
            ("invoice-share", InvoiceShare),
        ];
        let marks = [("point", Some(Point)), ("comma", Some(Comma)), ("none", None)];
        let orders = [("dmy", Some(DayFirst)), ("mdy", Some(MonthFirst)), ("ymd", None)];
        let date_order = document.date_order.map(|it| self.one_of("date-order", &it, &orders));
        let date_order = date_order.transpose()?;
        let layout = Layout {
            has_header: document.header,
            separator: document.separator.map(|it| self.separator(&it)).transpose()?,
            sheet: document.sheet,
            line: self.one_of("line", &document.line, &lines)?,
            unit: self.unit(&document.unit)?,
            decimal_mark: self.one_of("decimal-mark", &document.decimal_mark, &marks)?,
            date_order: date_order.flatten(),
            asset: document.asset.map(|it| self.asset(&it)).transpose()?,
            tied: document.tie_by_ref,
            only_due: document.only_due,
            fill_down: document.fill_down,
            no_totals: document.no_totals,
            debits_negative: document.debits_negative,
            titles: document.titles.iter().map(|it| normal(it)).collect(),
            columns: (document.column.iter().map(|it| self.column(it, document.header)))
                .collect::<Result<_, _>>()?,
        };
        self.check_roles(&layout, &document.column, date_order.is_some())?;
        Ok(layout)
    }

    fn separator(&self, value: &Text) -> Result<char, Error> {
        let is_allowed = |it: &char| !it.is_alphanumeric() && !"\"\r\n.".contains(*it);
        let separator = value.get_ref().parse().ok().filter(is_allowed);
        separator.ok_or_else(|| {
            self.at(value, "`separator` is one sign; write it like \";\" or \"\\t\"")
        })
    }

    fn asset(&self, value: &Text) -> Result<Name, Error> {
        Name::new(self.decided("asset", value)?)
            .map_err(|it| self.at(value, format!("in `asset`, {it}")))
    }

    fn unit(&self, value: &Text) -> Result<Unit, Error> {
        let written = |power: &i8| match "0".repeat(power.unsigned_abs().into()) {
            zeros if *power < 0 => format!("0.{}1", &zeros[1..]),
            zeros => format!("1{zeros}"),
        };
        match self.decided("unit", value)? {
            "major" => Ok(Unit::Power(0)),
            "minor" => Ok(Unit::Minor),
            text => (-18..=12).find(|it| written(it) == text).map(Unit::Power).ok_or_else(|| {
                let text = Excerpt::from(text);
                let remedy = "write major, minor, or a power of ten like \"0.01\" or \"1000\"";
                self.at(value, format!("`unit` cannot be {text}; {remedy}"))
            }),
        }
    }

    fn column(&self, entry: &ColumnEntry, has_header: bool) -> Result<DeclaredColumn, Error> {
        let role =
            self.one_of("role", &entry.role, &ColumnRole::ALL.map(|(it, name, _)| (name, it)))?;
        let fault = |problem: &str| Err(self.at(&entry.role, problem));
        match (has_header, &entry.heading) {
            (true, None) => {
                return fault("the column has no `heading`; give it, or set header = false");
            }
            (false, Some(_)) => {
                return fault("the column has a `heading`; delete it, or set header = true");
            }
            _ => {}
        }
        let has_values = entry.pay.is_some() || entry.leave_out.is_some();
        match role == ColumnRole::Check {
            true if entry.pay.is_none() => {
                return fault("the column lacks `pay`; list the values whose lines are paid");
            }
            false if has_values => {
                return fault(
                    "the column lists values; give it the role \"check\", or delete them",
                );
            }
            _ => {}
        }
        let mut values = HashMap::new();
        for (list, is_paid) in [(&entry.pay, true), (&entry.leave_out, false)] {
            for value in list.iter().flatten() {
                if values.insert(fold(&normal(value)), is_paid) == Some(!is_paid) {
                    let value = Excerpt::from(value.as_str());
                    return fault(&format!(
                        "{value} is under both `pay` and `leave-out`; keep one"
                    ));
                }
            }
        }
        Ok(DeclaredColumn {
            heading: normal(entry.heading.as_deref().unwrap_or_default()),
            role,
            values,
        })
    }

    fn check_roles(
        &self,
        layout: &Layout,
        entries: &[ColumnEntry],
        has_order: bool,
    ) -> Result<(), Error> {
        use ColumnRole::*;
        if entries.len() > MAX_COLUMNS {
            return Err(whole(format!(
                "there are more than {MAX_COLUMNS} columns; list only the table's"
            )));
        }
        let single: [&[_]; 9] = [
            &[From],
            &[To],
            &[Asset],
            &[Amount],
            &[Reference, ReferenceAndId],
            &[Id, ReferenceAndId],
            &[Invoice],
            &[Uetr],
            &[Date],
        ];
        for roles in single {
            if let Some(second) = layout.having(roles).nth(1) {
                let problem = format!("a second column is the `{}`; keep one", roles[0].name());
                return Err(self.at(&entries[second].role, problem));
            }
        }
        let has = |roles| layout.having(roles).next().is_some();
        let lacks = [
            (!has(&[To]), "no column is the `to`; give one that role"),
            (!has(&[Amount]), "no column is the `amount`; give one that role"),
            (
                has(&[FromAlias]) && !has(&[From]),
                "there is a `from-alias` and no `from`; give a column that role",
            ),
            (
                has(&[DueDate]) && !has(&[Date]),
                "there is a `due-date` and no `date`; make it the `date`",
            ),
            (
                has(&[Date, NotBefore]) && !has_order,
                "there are dates and no `date-order`; set it to dmy, mdy or ymd",
            ),
            (
                layout.line == LineKind::InvoiceTotal
                    && !has(&[Invoice, Reference, ReferenceAndId]),
                "no column tells one invoice from the next; give one the role `invoice` or `ref`",
            ),
        ];
        lacks
            .into_iter()
            .find(|(is_so, _)| *is_so)
            .map_or(Ok(()), |(_, problem)| Err(whole(problem)))
    }
}

/// A text as a cell has it.
fn normal(text: &str) -> String {
    text::trim(text).nfc().collect()
}
