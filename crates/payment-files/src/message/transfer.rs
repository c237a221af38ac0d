//! One payment of a message, as a row.

use std::sync::Arc;

use super::block::Block;
use super::kind::Kind;
use crate::choices::Field;
use crate::collector::{self, Collector};
use crate::date::{Calendar, Readings};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::gate;
use crate::name::Name;
use crate::payment::Payment;
use crate::reason::Concern;

/// The elements of a party, of its account and of its bank.
const PARTIES: [(Field, [&str; 3]); 2] =
    [(Field::From, ["Dbtr", "DbtrAcct", "DbtrAgt"]), (Field::To, ["Cdtr", "CdtrAcct", "CdtrAgt"])];

/// Where the names of any of the three stand, the main ones first.
const NAMES: [&str; 13] = [
    "Nm",
    "FinInstnId/Nm",
    "Id/IBAN",
    "Id/OrgId/AnyBIC",
    "Id/OrgId/BICOrBEI",
    "Id/OrgId/LEI",
    "FinInstnId/BICFI",
    "FinInstnId/BIC",
    "FinInstnId/LEI",
    "Id/Othr/Id",
    "Id/OrgId/Othr/Id",
    "FinInstnId/Othr/Id",
    "FinInstnId/ClrSysMmbId/MmbId",
];

/// Whether a message can be told to take a field from this element, or from none.
pub(super) fn can_take(field: Field, element: &str) -> bool {
    let is_own = |(it, [party, _, bank]): &(_, [&str; 3])| {
        *it == field && [*party, *bank].contains(&element)
    };
    PARTIES.iter().any(is_own)
        || (element.is_empty()
            && !matches!(field, Field::From | Field::To | Field::Asset | Field::Amount))
}

/// Reads the payments of one message.
pub(super) struct Transfers<'o> {
    pub(super) kind: Kind,
    pub(super) collector: Collector<'o>,
    pub(super) calendar: Calendar,
}

/// What a batch, or a group header, says for all of its payments.
#[derive(Default)]
pub(super) struct Shared {
    payer: Option<Arc<Name>>,
    date: Option<(Readings, String)>,
}

impl Transfers<'_> {
    /// Notes for `--dry-run` that a field came from an element.
    fn note(&mut self, field: Field, element: &str) {
        let taken = &mut self.collector.contents.columns.taken;
        if !taken.iter().any(|(it, known)| *it == field && known == element) {
            taken.push((field, element.into()));
        }
    }

    pub(super) fn shared(&mut self, block: &Block) -> Result<Shared, Cause> {
        if block.one(&["PmtMtd"])?.is_some_and(|method| !matches!(method, "TRF" | "TRA")) {
            return Err(Cause::Element { element: "PmtMtd", problem: "is not TRF, a transfer" });
        }
        let payer = (self.kind == Kind::Initiation).then(|| self.party(block, 0)).transpose()?;
        Ok(Shared { payer, date: self.date(block)? })
    }

    fn date(&mut self, block: &Block) -> Result<Option<(Readings, String)>, Cause> {
        let paths: &[_] = match self.kind {
            Kind::Initiation => &["ReqdExctnDt", "ReqdExctnDt/Dt", "ReqdExctnDt/DtTm"],
            _ => &["IntrBkSttlmDt"],
        };
        let wanted = !self.collector.options.settles(Field::Date);
        let Some(text) = block.one(paths)?.filter(|_| wanted) else { return Ok(None) };
        self.note(Field::Date, paths[0]);
        let date = text.get(..10).and_then(|day| day.parse().ok());
        let date = date.ok_or_else(|| Cause::NotADate { text: text.into() })?;
        Ok(Some((Readings::only(date), date.to_string())))
    }

    /// Takes a payment, and gives its amount, which counts even if the payment is left out.
    pub(super) fn take(&mut self, block: &Block, shared: &Shared) -> Result<Decimal, Error> {
        let at_line = |cause: Cause| cause.at(block.line);
        let (amount, currency) = self.money(block).map_err(at_line)?;
        let own = self.date(block).map_err(at_line)?;
        let date = own.as_ref().or(shared.date.as_ref());
        let held = date.map(|(day, text)| gate::due(*day, self.calendar, text)).transpose();
        let held = held.map_err(at_line)?.flatten().map(Into::into);
        let row = self.row(block, shared, (amount, currency), date.map(|(day, _)| *day));
        self.collector.take(block.line, held, row)?;
        Ok(amount)
    }

    fn row(
        &mut self,
        block: &Block,
        shared: &Shared,
        (amount, currency): (Decimal, &str),
        readings: Option<Readings>,
    ) -> Result<Payment, Cause> {
        let from = shared.payer.clone().map_or_else(|| self.party(block, 0), Ok)?;
        let ids = ["PmtId/EndToEndId", "PmtId/UETR", "PmtId/TxId"];
        let references =
            ["RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb"];
        block.one(&ids[..1])?;
        Ok(Payment {
            line: block.line,
            from: Some(from),
            to: self.party(block, 1)?,
            asset: self.collector.asset(currency)?,
            amount,
            reference: self.label(Field::Reference, block, &references),
            id: self.label(Field::Id, block, &ids),
            date: readings.and_then(Readings::certain),
            invoice: None,
            readings,
            plain_reference: None,
        })
    }

    /// What the first of these paths says that is more than a placeholder.
    fn label(&mut self, field: Field, block: &Block, paths: &[&str]) -> Option<String> {
        let text = |path: &str| collector::label(&block.all(path).collect::<Vec<_>>().join(" "));
        let wanted = !self.collector.options.settles(field);
        let (path, label) =
            paths.iter().filter(|_| wanted).find_map(|path| Some((path, text(path)?)))?;
        self.note(field, path);
        Some(label)
    }

    fn money<'b>(&mut self, block: &'b Block) -> Result<(Decimal, &'b str), Cause> {
        let (amounts, currencies): (&[_], &[_]) = match self.kind {
            Kind::Initiation => {
                (&["Amt/InstdAmt", "Amt/EqvtAmt/Amt"], &["Amt/InstdAmt@Ccy", "Amt/EqvtAmt/Amt@Ccy"])
            }
            _ => (&["IntrBkSttlmAmt"], &["IntrBkSttlmAmt@Ccy"]),
        };
        let required = |paths: &[&'static str]| {
            block.one(paths)?.ok_or(Cause::Element { element: paths[0], problem: "is missing" })
        };
        let (amount, currency) = (decimal(required(amounts)?)?, required(currencies)?);
        if block.one(&["Amt/EqvtAmt/CcyOfTrf"])?.is_some_and(|other| other != currency) {
            let problem = "asks for a change of currency, and there is no rate to do that at";
            return Err(Cause::Element { element: "EqvtAmt", problem });
        }
        let instructed = block.all("InstdAmt").next().map(decimal).transpose()?;
        let other_currency = block.all("InstdAmt@Ccy").any(|other| other != currency);
        if other_currency || instructed.is_some_and(|other| other != amount) {
            self.collector.warn(Concern::Instructed, block.line);
        }
        self.note(Field::Asset, currencies[0]);
        self.note(Field::Amount, amounts[0]);
        Ok((amount, currency))
    }

    /// The payer, for `side` 0, or the payee. A pacs.008 is settled between the customers' banks,
    /// so there a party that is no account has its bank stand in. Elsewhere that must be asked for.
    fn party(&mut self, block: &Block, side: usize) -> Result<Arc<Name>, Cause> {
        let (field, [party, account, bank]) = PARTIES[side];
        let asked = self.collector.options.columns.get(&field).map(String::as_str);
        let (own, banks) = (names(block, &[party, account])?, names(block, &[bank])?);
        let stands_in = asked.is_none()
            && self.kind == Kind::Customer
            && self.collector.account(field, &own)?.is_none()
            && self.collector.account(field, &banks)?.is_some();
        if stands_in {
            self.collector.warn(Concern::Agent(field), block.line);
        }
        let (element, names) =
            if stands_in || asked == Some(bank) { (bank, banks) } else { (party, own) };
        if names.is_empty() {
            return Err(Cause::Element { element, problem: "has no name, IBAN, BIC or LEI" });
        }
        self.note(field, element);
        self.collector.party(field, &names)
    }
}

/// All that these elements call their party. An account's own name is only a label.
fn names<'b>(block: &'b Block, elements: &[&'static str]) -> Result<Vec<&'b str>, Cause> {
    let mut found = Vec::new();
    for (path, value, _) in block.values() {
        let Some((element, rest)) = path.split_once('/') else { continue };
        let Some(owner) = elements.iter().position(|it| *it == element) else { continue };
        let place = NAMES.iter().position(|it| *it == rest).filter(|it| owner == 0 || *it > 0);
        found.extend(place.filter(|_| value != "NOTPROVIDED").map(|place| (place, value)));
    }
    found.sort_by_key(|(place, _)| *place);
    if found.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].0 <= 2) {
        return Err(Cause::Element { element: elements[0], problem: "is given twice" });
    }
    Ok(found.into_iter().map(|(_, name)| name).collect())
}

/// A number as XML writes it.
pub(super) fn decimal(text: &str) -> Result<Decimal, Cause> {
    let number = text.strip_prefix('+').unwrap_or(text).parse();
    Ok(number?)
}
