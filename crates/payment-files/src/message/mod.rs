//! ISO 20022 orders to pay: pain.001, pacs.008 and pacs.009.
//!
//! Elements are known by their names alone, under any prefix. Only one payment is held at a time.

mod allowed;
mod block;
mod chain;
mod kind;
mod timing;
mod transfer;

use self::allowed::Level;
use self::block::{Block, TRANSFER};
use self::kind::Kind;
use self::transfer::Transfers;
use super::collector::Collector;
use super::error::{Cause, Error};
use super::options::Options;
use super::payment::PaymentFile;
use super::reason::Concern;
use super::xml::{Step, Tag, Xml};
use crate::decimal::Decimal;

/// The most namespace prefixes that are remembered.
const MAX_PREFIXES: usize = 256;

/// Reads the one `Document` in a text. It may stand in an envelope, beside a business header.
pub(super) fn read(text: &str, options: &Options) -> Result<PaymentFile, Error> {
    check_options(options).map_err(Cause::anywhere)?;
    let (mut xml, mut namespaces) = (Xml::new(text), Vec::<(usize, String, String)>::new());
    let (mut contents, mut warnings) = (None::<PaymentFile>, Vec::new());
    while let Some(step) = xml.step().map_err(|cause| xml.refuse(cause))? {
        let Step::Open(tag) = step else { continue };
        // A prefix ends with the element that declares it.
        namespaces.truncate(namespaces.partition_point(|(depth, ..)| *depth < xml.depth()));
        for (name, value) in tag.attributes().filter(|(name, _)| name.starts_with("xmlns")) {
            if namespaces.len() < MAX_PREFIXES {
                let prefix = name["xmlns".len()..].trim_start_matches(':');
                namespaces.push((xml.depth(), prefix.into(), value.into_owned()));
            }
        }
        match tag.name() {
            "AppHdr" if is_duplicate(&Block::read(&mut xml)?)? => {
                warnings = vec![Concern::Duplicate.at(None)]
            }
            "Document" if contents.is_some() => return Err(xml.refuse(twice("Document"))),
            "Document" => {
                let prefix = tag.prefix().unwrap_or_default();
                let namespace = namespaces.iter().rfind(|(_, it, _)| it == prefix);
                let Some(root) = child(&mut xml)? else { continue };
                // An envelope may have the same name.
                if root.name() == "AppHdr" {
                    warnings.extend(
                        is_duplicate(&Block::read(&mut xml)?)?.then(|| Concern::Duplicate.at(None)),
                    );
                    continue;
                }
                let kind = Kind::of(root.name(), namespace.map_or("", |(.., it)| it));
                contents = Some(message(&mut xml, kind.map_err(Cause::anywhere)?, options)?);
                if child(&mut xml)?.is_some() {
                    return Err(xml.refuse(twice("the message")));
                }
            }
            TRANSFER if contents.is_some() => return Err(xml.refuse(out_of_place(TRANSFER))),
            _ => {}
        }
    }
    let unknown = || Cause::OtherMessage("XML with no ISO 20022 Document".into()).anywhere();
    let mut contents = contents.ok_or_else(unknown)?;
    contents.warnings.append(&mut warnings);
    contents.columns.taken.sort_by_key(|(field, _)| *field);
    Ok(contents)
}

fn check_options(options: &Options) -> Result<(), Cause> {
    let refused = options.columns.iter().find(|(field, it)| !transfer::can_take(**field, it));
    let flag = match refused {
        Some((field, _)) => format!("this --column {field}"),
        None if options.debits_negative => "--debits-negative".into(),
        None => return Ok(()),
    };
    Err(Cause::Inapplicable { flag, kind: "an ISO 20022 message" })
}

/// Whether a business header says that the message may have been sent before. One that
/// announces no order is refused.
fn is_duplicate(header: &Block) -> Result<bool, Error> {
    allowed::check_business_header(header).map_err(|cause| cause.at(header.line))?;
    let is_possible = header.all("PssblDplct").any(|it| matches!(it, "true" | "1"));
    Ok(is_possible || header.all("CpyDplct").next().is_some())
}

fn twice(element: &'static str) -> Cause {
    Cause::Element { element, problem: "is given twice" }
}

fn out_of_place(element: &'static str) -> Cause {
    Cause::Element { element, problem: "is out of place" }
}

/// The next element within the open one, or `None` once that has closed.
fn child<'a>(xml: &mut Xml<'a>) -> Result<Option<Tag<'a>>, Error> {
    loop {
        match xml.step().map_err(|cause| xml.refuse(cause))? {
            Some(Step::Open(tag)) => return Ok(Some(tag)),
            Some(Step::Text(_)) => {}
            Some(Step::Close) | None => return Ok(None),
        }
    }
}

fn message(xml: &mut Xml, kind: Kind, options: &Options) -> Result<PaymentFile, Error> {
    if child(xml)?.is_none_or(|tag| tag.name() != "GrpHdr") {
        return Err(xml.refuse(Cause::Element { element: "GrpHdr", problem: "is missing" }));
    }
    let header = Block::read(xml)?;
    let collector = Collector::new(options, false);
    let mut transfers = Transfers { kind, collector, calendar: options.calendar() };
    let shared = transfers.shared(&header, Level::Header)?;
    let mut tally = Tally::default();
    while let Some(tag) = child(xml)? {
        match (tag.name(), kind) {
            ("PmtInf", Kind::Initiation) => tally.add(batch(xml, &mut transfers)?),
            (TRANSFER, Kind::Customer | Kind::Institution) => {
                tally.add(Tally::of(transfers.take(&Block::read(xml)?, &shared)?));
            }
            ("SplmtryData", _) => {
                let mut block = Block::at(xml.line());
                block.add(xml, &tag)?;
                transfers.allow(&block, Level::Header).map_err(|cause| cause.at(block.line))?;
            }
            _ => return Err(xml.refuse(out_of_place("this element"))),
        }
    }
    tally.check(&header)?;
    let message_id = header.all("MsgId").next().map(String::from);
    Ok(PaymentFile { message_id, ..transfers.collector.finish()? })
}

/// Reads a `PmtInf`: what its payments share, and then those.
fn batch(xml: &mut Xml, transfers: &mut Transfers) -> Result<Tally, Error> {
    let (mut block, mut tally) = (Block::at(xml.line()), Tally::default());
    let mut next = child(xml)?;
    while let Some(tag) = next.take_if(|tag| tag.name() != TRANSFER) {
        block.add(xml, &tag)?;
        next = child(xml)?;
    }
    let shared = transfers.shared(&block, Level::Batch)?;
    while let Some(tag) = next {
        if tag.name() != TRANSFER {
            return Err(xml.refuse(out_of_place("this element")));
        }
        tally.add(Tally::of(transfers.take(&Block::read(xml)?, &shared)?));
        next = child(xml)?;
    }
    tally.check(&block)?;
    Ok(tally)
}

/// How many payments there are, and their sum, whatever their currencies.
#[derive(Default)]
struct Tally {
    count: u64,
    sum: Decimal,
}

impl Tally {
    fn of(amount: Decimal) -> Self {
        Self { count: 1, sum: amount }
    }

    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
    }

    /// Compares with each count and sum that a block states.
    fn check(&self, block: &Block) -> Result<(), Error> {
        for (path, stated, line) in block.values() {
            let is_sum = || transfer::decimal(stated).is_ok_and(|it| it == self.sum);
            let (element, found) = match path {
                "NbOfTxs" if stated.parse() != Ok(self.count) => {
                    ("NbOfTxs", self.count.to_string())
                }
                "CtrlSum" if !is_sum() => ("CtrlSum", self.sum.to_string()),
                "TtlIntrBkSttlmAmt" if !is_sum() => ("TtlIntrBkSttlmAmt", self.sum.to_string()),
                _ => continue,
            };
            return Err(Cause::Control { element, stated: stated.into(), found }.at(line));
        }
        Ok(())
    }
}
