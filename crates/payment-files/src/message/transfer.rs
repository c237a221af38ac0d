//! One payment of a message.

use std::sync::Arc;

use super::allowed::{self, Level};
use super::block::Block;
use super::chain::{Chain, PAYEE, PAYER};
use super::kind::Kind;
use super::timing::{self, Timing};
use crate::choices::Field;
use crate::collector::{self, Collector};
use crate::date::{Calendar, Readings};
use crate::decimal::Decimal;
use crate::error::{Cause, Error};
use crate::particulars::{MAX_REFERENCE_CHARS, Particulars};
use crate::payment::Payment;
use crate::reason::Concern;

/// Whether a message can be told to take a field from this element, or from none.
pub(super) fn can_take(field: Field, element: &str) -> bool {
    PAYER.has(field, element)
        || PAYEE.has(field, element)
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
pub(super) struct Shared {
    /// Only its parties and banks, and how it settles, since each payment looks through them.
    block: Block,
    timing: Timing,
}

impl Transfers<'_> {
    /// Notes for a dry run that a field came from an element.
    fn note(&mut self, field: Field, element: &str) {
        let taken = &mut self.collector.contents.columns.taken;
        if !taken.iter().any(|(it, known)| *it == field && known == element) {
            taken.push((field, element.into()));
        }
    }

    /// Refuses a block that holds what is not known to mean "pay this now".
    pub(super) fn allow(&mut self, block: &Block, level: Level) -> Result<(), Cause> {
        let ignored = &mut self.collector.contents.columns.ignored;
        allowed::check(block, (self.kind, level), self.collector.options, ignored)
    }

    pub(super) fn shared(&mut self, block: &Block, level: Level) -> Result<Shared, Error> {
        let mut read = || {
            self.allow(block, level)?;
            let timing = self.timing(Timing::default(), block)?;
            let elements = ["Dbtr", "DbtrAcct", "DbtrAgt", "InstgAgt", "InstdAgt", "SttlmInf"];
            Ok(Shared { block: block.only(&elements)?, timing })
        };
        read().map_err(|cause: Cause| cause.at(block.line))
    }

    fn timing(&mut self, outer: Timing, block: &Block) -> Result<Timing, Cause> {
        if self.collector.options.settles(Field::Date) {
            return Ok(outer);
        }
        let timing = outer.within(block, self.kind, self.calendar.today)?;
        if timing.day.is_some() {
            self.note(Field::Date, timing::day_paths(self.kind)[0]);
        }
        Ok(timing)
    }

    /// Takes a payment, and gives its amount, which counts even if the payment is left out.
    pub(super) fn take(&mut self, block: &Block, shared: &Shared) -> Result<Decimal, Error> {
        let at_line = |cause: Cause| cause.at(block.line);
        let chain = Chain { kind: self.kind, own: block, shared: &shared.block };
        let (amount, currency) = self.money(chain).map_err(at_line)?;
        let timing = self.timing(shared.timing, block).map_err(at_line)?;
        let held = timing.hold(self.calendar).map_err(at_line)?.map(Into::into);
        let payment = self.payment(chain, (amount, currency), timing);
        self.collector.take(block.line, held, payment)?;
        Ok(amount)
    }

    fn payment(
        &mut self,
        chain: Chain,
        (amount, currency): (Decimal, &str),
        timing: Timing,
    ) -> Result<Payment, Cause> {
        let block = chain.own;
        let (from, payers) = chain.account(&PAYER, &mut self.collector)?;
        let (to, payees) = chain.account(&PAYEE, &mut self.collector)?;
        self.allow(block, Level::Payment)?;
        for (side, account, link) in [(&PAYER, &from, payers), (&PAYEE, &to, payees)] {
            chain.check(side, (account, link), &from, &mut self.collector)?;
            self.note(side.field, link);
        }
        let ([id, displaced_id], particulars) = self.particulars(chain)?;
        Ok(Payment {
            line: block.line,
            from: Some(from),
            to,
            asset: self.collector.asset(currency)?,
            amount,
            reference: self.reference(block),
            id,
            displaced_id,
            date: timing.day,
            invoice: None,
            readings: timing.day.map(Readings::only),
            plain_reference: None,
            particulars: Some(Arc::new(particulars)),
        })
    }

    /// The payment's id, the one that it has displaced, and its particulars. A UETR is unique in
    /// the world, so it comes first.
    fn particulars(&mut self, chain: Chain) -> Result<([Option<String>; 2], Particulars), Cause> {
        let paths = ["PmtId/EndToEndId", "PmtId/UETR", "PmtId/TxId"];
        let [end_to_end_id, written, own] =
            paths.map(|path| chain.own.one(&[path]).map(|it| it.and_then(collector::label)));
        let (end_to_end_id, written, own) = (end_to_end_id?, written?, own?);
        let uetr = written.as_deref().and_then(collector::uetr);
        let is_wanted = !self.collector.options.settles(Field::Id);
        let candidates = [(paths[1], &uetr), (paths[0], &end_to_end_id), (paths[2], &own)];
        let chosen = candidates.into_iter().find_map(|(path, id)| Some((path, id.clone()?)));
        let id = chosen.filter(|_| is_wanted).map(|(path, id)| {
            self.note(Field::Id, path);
            id
        });
        let displaced = end_to_end_id.clone().or(written).or(own);
        let displaced = displaced.filter(|it| is_wanted && Some(it) != id.as_ref());
        let (debtor, creditor) = (chain.party(&PAYER)?, chain.party(&PAYEE)?);
        Ok(([id, displaced], Particulars { end_to_end_id, uetr, debtor, creditor }))
    }

    /// The first remittance information that is more than a placeholder.
    fn reference(&mut self, block: &Block) -> Option<String> {
        let paths = ["RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb"];
        let text = |path: &str| collector::label(&block.all(path).collect::<Vec<_>>().join(" "));
        let is_wanted = !self.collector.options.settles(Field::Reference);
        let (path, reference) =
            paths.iter().filter(|_| is_wanted).find_map(|path| Some((path, text(path)?)))?;
        self.note(Field::Reference, path);
        if reference.chars().count() > MAX_REFERENCE_CHARS {
            self.collector.warn(Concern::LongReference, block.line);
        }
        Some(reference)
    }

    fn money<'b>(&mut self, chain: Chain<'b>) -> Result<(Decimal, &'b str), Cause> {
        let block = chain.own;
        // Between banks, each converts for its own customer, so only the settling account counts.
        let (amounts, currencies, others): (&[_], &[_], &[_]) = match self.kind {
            Kind::Initiation => (
                &["Amt/InstdAmt", "Amt/EqvtAmt/Amt"],
                &["Amt/InstdAmt@Ccy", "Amt/EqvtAmt/Amt@Ccy"],
                &["Amt/EqvtAmt/CcyOfTrf", "DbtrAcct/Ccy", "CdtrAcct/Ccy"],
            ),
            _ => (&["IntrBkSttlmAmt"], &["IntrBkSttlmAmt@Ccy"], &["SttlmInf/SttlmAcct/Ccy"]),
        };
        let required = |paths: &[&'static str]| {
            block.one(paths)?.ok_or(Cause::Element { element: paths[0], problem: "is missing" })
        };
        let (amount, currency) = (decimal(required(amounts)?)?, required(currencies)?);
        for path in others {
            // `XXX` is the code for no currency, as of an account that holds several.
            let differs = |other: &str| other != currency && other != "XXX";
            if block.all(path).chain(chain.shared.all(path)).any(differs) {
                let why = "is not the amount's, which asks for a change of currency; \
                           order the amount in the currency that is paid";
                return Err(Cause::Barred { what: (*path).into(), why });
            }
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
}

/// A number as XML writes it.
pub(super) fn decimal(text: &str) -> Result<Decimal, Cause> {
    Ok(text.strip_prefix('+').unwrap_or(text).parse()?)
}
