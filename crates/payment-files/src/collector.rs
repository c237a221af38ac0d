//! What is the same for every format: names become accounts, lines that are not to be paid are
//! refused or left out, and no two payments have one id.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::choices::Field;
use crate::error::{Cause, Error};
use crate::limits::{MAX_LINES, MAX_WARNINGS};
use crate::name::{Name, NameError};
use crate::options::Options;
use crate::payment::{LeftOut, Payment, PaymentFile, fold};
use crate::reason::{Concern, Hold, Reason};
use crate::words::{self, Word};
use crate::{number, text};

type PayerAndId = (Option<Arc<Name>>, String);

/// Takes a file's lines one by one.
pub(crate) struct Collector<'o> {
    pub(crate) options: &'o Options,
    pub(crate) contents: PaymentFile,
    /// Whether the text was read as Windows-1252.
    legacy: bool,
    names: HashMap<String, Arc<Name>>,
    /// For each payer and id, the first line that has it and whether that line is to be paid.
    ids: HashMap<PayerAndId, (u64, bool)>,
}

impl<'o> Collector<'o> {
    pub(crate) fn new(options: &'o Options, legacy: bool) -> Self {
        let (names, ids) = (HashMap::new(), HashMap::new());
        Self { options, contents: PaymentFile::default(), legacy, names, ids }
    }

    pub(crate) fn name(&mut self, column: Field, text: &str) -> Result<Arc<Name>, Cause> {
        if let Some(name) = self.names.get(text) {
            return Ok(name.clone());
        }
        if text.is_empty() {
            return Err(Cause::EmptyCell { column });
        }
        if self.legacy && text::looks_misdecoded(text) {
            return Err(Cause::CodePage { text: text.into() });
        }
        let name = Arc::new(Name::new(text).map_err(|problem| Cause::Name { column, problem })?);
        self.names.insert(text.into(), name.clone());
        Ok(name)
    }

    /// The asset that a line names. It must be the one that the caller gave, if any.
    pub(crate) fn asset(&mut self, text: &str) -> Result<Arc<Name>, Cause> {
        let asset = self.name(Field::Asset, text)?;
        match self.options.asset.as_ref().filter(|given| **given != *asset) {
            Some(given) => Err(Cause::Units {
                place: "--asset",
                unit: given.as_str().into(),
                asset: text.into(),
                remedy: "leave --asset out, since the file names its own".into(),
            }),
            None => Ok(asset),
        }
    }

    pub(crate) fn warn(&mut self, concern: Concern, line: impl Into<Option<u64>>) {
        let warnings = &mut self.contents.warnings;
        match warnings.len() {
            ..MAX_WARNINGS => warnings.push(concern.at(line)),
            MAX_WARNINGS => warnings.push(Concern::More.at(None)),
            _ => {}
        }
    }

    /// The account that a party's names lead to, through the table of parties or on the ledger.
    /// `names` starts with the main one, and the others are such as its IBAN. All that lead
    /// anywhere must agree; and a number among the others counts by itself only if the table has
    /// it, since a supplier's number may be an account's name by chance.
    pub(crate) fn account(&self, column: Field, names: &[&str]) -> Result<Option<&'o Name>, Cause> {
        let options = self.options;
        let leads = |(place, name): (usize, &&str)| match place > 0 && number::is_digits(name) {
            true => options.parties.account(name),
            false => options.party(name),
        };
        let mut found = names.iter().enumerate().filter_map(leads);
        let Some(first) = found.next() else { return Ok(None) };
        match found.find(|other| *other != first) {
            Some(second) => Err(Cause::TwoAccounts {
                column,
                first: first.as_str().into(),
                second: second.as_str().into(),
            }),
            None => Ok(Some(first)),
        }
    }

    /// A party's account or, if its names lead to none, the first of them.
    pub(crate) fn party(&mut self, column: Field, names: &[&str]) -> Result<Arc<Name>, Cause> {
        let account = self.account(column, names)?.map(Name::as_str);
        let text = account.or(names.first().copied()).unwrap_or_default();
        self.name(column, text).map_err(|cause| match cause {
            Cause::Name { problem: NameError::TooLong, .. } => {
                Cause::LongName { column, text: text.into() }
            }
            other => other,
        })
    }

    /// Takes a line. One that is held back need not be a well-formed payment.
    pub(crate) fn take(
        &mut self,
        line: u64,
        held: Option<Reason>,
        payment: Result<Payment, Cause>,
    ) -> Result<(), Error> {
        if self.contents.payments.len() + self.contents.left_out.len() == MAX_LINES {
            return Err(Cause::TooManyLines.at(line));
        }
        let Some(reason) = held else {
            let payment = payment.map_err(|cause| cause.at(line))?;
            self.claim_id(&payment, true)?;
            self.contents.payments.push(payment);
            return Ok(());
        };
        if !self.options.only_due {
            return Err(Cause::Held { reason }.at(line));
        }
        let payment = payment.ok().filter(|_| !matches!(reason.hold, Hold::Total | Hold::Remark));
        // A cancelled payment may be made again under its id, but a settled one may not.
        if let Some(payment) = payment.as_ref().filter(|_| reason.hold == Hold::Settled) {
            self.claim_id(payment, false)?;
        }
        self.contents.left_out.push(LeftOut { line, reason, payment: payment.map(Box::new) });
        Ok(())
    }

    fn claim_id(&mut self, payment: &Payment, payable: bool) -> Result<(), Error> {
        let Some(id) = &payment.id else { return Ok(()) };
        match self.ids.entry((payment.from.clone(), fold(id))) {
            Entry::Vacant(place) => drop(place.insert((payment.line, payable))),
            Entry::Occupied(other) if payable || other.get().1 => {
                let (id, other_line) = (id.as_str().into(), other.get().0);
                return Err(Cause::IdTwice { id, other_line }.at(payment.line));
            }
            Entry::Occupied(_) => {}
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<PaymentFile, Error> {
        let PaymentFile { payments, left_out, .. } = &self.contents;
        if payments.is_empty() && left_out.is_empty() {
            Err(Error::Empty)
        } else {
            Ok(self.contents)
        }
    }
}

/// A reference or an id in NFC, unless it only says that there is none.
pub(crate) fn label(text: &str) -> Option<String> {
    let is_placeholder =
        text.chars().all(|c| "-–—.?/".contains(c)) || words::word(text) == Some(Word::Nothing);
    (!is_placeholder).then(|| text.nfc().collect())
}

/// The UETR in a text. Systems that have none yet write a word like `pending`, or zeros with or
/// without a UUID's version. As an id, that would make the next equal payment a repeat.
pub(crate) fn uetr(text: &str) -> Option<String> {
    let has_a_digit = text.replace("-4000-8000-", "").contains(|c| matches!(c, '1'..='9'));
    has_a_digit.then(|| text.to_lowercase())
}
