//! The table from IBANs, BICs, LEIs and other names to accounts.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::choices::Field;
use crate::error::{Cause, Error};
use crate::grid::Record;
use crate::heading::Meaning;
use crate::limits::{HEADER_LINES, MAX_LINES};
use crate::name::Name;
use crate::payment::fold;
use crate::records::{self, Records};
use crate::text;
use crate::words::{self, Sense};

/// What the column of accounts may be called, the surest first.
const ACCOUNT_HEADINGS: [&str; 9] = [
    "ledgeraccount",
    "account",
    "accountname",
    "konto",
    "compte",
    "cuenta",
    "conto",
    "rekening",
    "name",
];

/// What the columns are called whose cells are one account's alone.
const UNIQUE_HEADINGS: [&str; 2] = ["iban", "lei"];

/// What a column of the table holds.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// Names that no two accounts may share.
    Unique,
    /// Names like a BIC. One that two accounts share stands for neither.
    Names,
    /// Something like a country or a note.
    Nothing,
}

impl Holds {
    fn under(heading: &str) -> Self {
        use Sense::*;
        match Meaning::of(heading, |_| false).sense {
            _ if UNIQUE_HEADINGS.contains(&words::key(heading).as_str()) => Self::Unique,
            Aside | Currency | Kind | Status | Date => Self::Nothing,
            _ => Self::Names,
        }
    }
}

/// Which account each IBAN, BIC, LEI or other name stands for.
///
/// It is read from CSV. Under a header, the column `account` holds the account and every other cell
/// of the line a name for it, unless its heading is like `country` or `note`. Without one, a line is a name and then its account.
///
/// ```
/// use pqtadl_payment_files::Parties;
///
/// let parties = Parties::parse(b"account,iban,bic\nBirch,DE02 1203 0000 0000 2020 51,BIRCDEFF")?;
/// assert_eq!(parties.account("de02120300000000202051").unwrap().as_str(), "Birch");
/// assert_eq!(parties.account("BIRCDEFFXXX").unwrap().as_str(), "Birch");
/// # Ok::<(), pqtadl_payment_files::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Parties {
    /// Each name's account, unless several share it, and whether they may not.
    accounts: HashMap<String, (Option<Name>, bool)>,
}

impl Parties {
    /// Reads the table. An IBAN, an LEI or a pair's name that it gives to two accounts is refused.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes).map_err(|error| Error::Parties(error.into()))
    }

    fn read(bytes: &[u8]) -> Result<Self, Error> {
        let text = text::decode(bytes)?.content;
        let records = |separator| {
            Records::new(&text, 1, separator).filter(|record| {
                !record
                    .as_ref()
                    .is_ok_and(|record| record.is_blank() || words::key(record.text(0)) == "sep")
            })
        };
        let below_titles = |separator| {
            let mut records =
                records(separator).take(HEADER_LINES).map_while(Result::ok).enumerate();
            records
                .find(|(_, record)| is_header(record))
                .map(|(place, record)| (record, place, separator))
        };
        let first = |separator| Some((records(separator).next()?.ok()?, 0, separator));
        let separators = records::separators(&text);
        let (header, place, separator) = (separators.clone().find_map(below_titles))
            .or_else(|| separators.filter_map(first).max_by_key(|(record, ..)| record.cells.len()))
            .ok_or_else(|| Cause::PartiesLine("there is no line; write name,account").at(1))?;
        let column = account_column(&header);
        let holds = |at| match column {
            Some(column) if column != at => Holds::under(header.text(at)),
            _ => Holds::Unique,
        };
        let columns: Vec<_> = (0..header.cells.len()).map(holds).collect();

        let mut parties = Self::default();
        for record in records(separator).skip(place + usize::from(column.is_some())) {
            let record = record?;
            parties.add(&record, column, &columns).map_err(|cause| cause.at(record.line))?;
        }
        Ok(parties)
    }

    fn add(
        &mut self,
        record: &Record,
        column: Option<usize>,
        columns: &[Holds],
    ) -> Result<(), Cause> {
        if column.is_none() && record.filled().map(|(at, _)| at).ne([0, 1]) {
            let remedy =
                "the line is not a name and its account; for more, head one column `account`";
            return Err(Cause::PartiesLine(remedy));
        }
        let account = Name::new(record.text(column.unwrap_or(1)))
            .map_err(|problem| Cause::Name { column: Field::To, problem })?;
        // An account stands for itself, so that no other can borrow its name.
        for (at, name) in record.filled() {
            let holds = columns.get(at).copied().unwrap_or(Holds::Unique);
            if holds == Holds::Nothing {
                continue;
            }
            let (known, is_unique) =
                self.accounts.entry(key(name)).or_insert_with(|| (Some(account.clone()), false));
            *is_unique |= holds == Holds::Unique;
            known.take_if(|known| *known != account);
            if known.is_none() && *is_unique {
                return Err(Cause::PartiesLine("a name stands for two accounts; keep it for one"));
            }
        }
        if self.accounts.len() > MAX_LINES { Err(Cause::TooManyLines) } else { Ok(()) }
    }

    /// The account that a name stands for. Case and spaces do not count, nor a BIC's last `XXX`.
    pub fn account(&self, name: &str) -> Option<&Name> {
        if self.accounts.is_empty() { None } else { self.accounts.get(&key(name))?.0.as_ref() }
    }

    /// The account of each name that stands for one. An account may come more than once.
    pub fn accounts(&self) -> impl Iterator<Item = &Name> {
        self.accounts.values().filter_map(|(account, _)| account.as_ref())
    }
}

/// Whether a line is a header wherever it stands, and no pair.
fn is_header(record: &Record) -> bool {
    let is_code = |text| matches!(words::key(text).as_str(), "iban" | "bic" | "lei" | "alias");
    account_column(record).is_some() && record.filled().any(|(_, text)| is_code(text))
}

fn account_column(header: &Record) -> Option<usize> {
    let headed = |heading| header.filled().find(|(_, text)| words::key(text) == heading);
    ACCOUNT_HEADINGS.into_iter().find_map(headed).map(|(column, _)| column)
}

fn key(name: &str) -> String {
    let key = fold(&name.nfc().filter(|c| !c.is_whitespace()).collect::<String>());
    match key.strip_suffix("xxx") {
        Some(bic) if bic.len() == 8 => bic.into(),
        _ => key,
    }
}
