//! Who pays and who is paid. A message names a chain of banks from the debtor to the creditor, and
//! orders one step along it: from the bank that sends it to the bank that receives it.

use std::sync::Arc;

use super::block::Block;
use super::kind::Kind;
use crate::choices::Field;
use crate::collector::{self, Collector};
use crate::error::Cause;
use crate::name::Name;
use crate::particulars::Party;
use crate::reason::Concern;

/// One half of the chain.
pub(super) struct Side {
    pub(super) field: Field,
    /// The elements of its links, from the step that is ordered outward. The last two are the
    /// party's bank and the party.
    links: &'static [&'static str],
    /// The element of the party's account.
    account: &'static str,
}

pub(super) const PAYER: Side = Side {
    field: Field::From,
    links: &[
        "InstgAgt",
        "PrvsInstgAgt3",
        "PrvsInstgAgt2",
        "PrvsInstgAgt1",
        "PrvsInstgAgt",
        "DbtrAgt",
        "Dbtr",
    ],
    account: "DbtrAcct",
};

pub(super) const PAYEE: Side = Side {
    field: Field::To,
    links: &["InstdAgt", "IntrmyAgt1", "IntrmyAgt2", "IntrmyAgt3", "CdtrAgt", "Cdtr"],
    account: "CdtrAcct",
};

/// Where the names of a party, an account or a bank stand, the main ones first. Those with one
/// letter are of one sort, and can be compared.
const NAMES: [(&str, char); 13] = [
    ("Nm", 'n'),
    ("FinInstnId/Nm", 'n'),
    ("Id/IBAN", 'i'),
    ("Id/OrgId/AnyBIC", 'b'),
    ("Id/OrgId/BICOrBEI", 'b'),
    ("Id/OrgId/LEI", 'l'),
    ("FinInstnId/BICFI", 'b'),
    ("FinInstnId/BIC", 'b'),
    ("FinInstnId/LEI", 'l'),
    ("Id/Othr/Id", 'i'),
    ("Id/OrgId/Othr/Id", 'o'),
    ("FinInstnId/Othr/Id", 'o'),
    ("FinInstnId/ClrSysMmbId/MmbId", 'm'),
];

/// All that a message calls one link, the main name first, each with its place in [`NAMES`].
struct Names<'b>(Vec<(usize, &'b str)>);

impl<'b> Names<'b> {
    /// The names in an element, and the ids of its `account`, whose own name is only a label.
    fn of(
        block: &'b Block,
        element: &'static str,
        account: Option<&'static str>,
    ) -> Result<Self, Cause> {
        let of_account = account.into_iter().flat_map(|it| block.within(it));
        let values = block.within(element).chain(of_account.filter(|(path, _)| *path != "Nm"));
        let placed = |(path, value)| Some((NAMES.iter().position(|(it, _)| *it == path)?, value));
        let mut found: Vec<_> =
            values.filter(|(_, it)| *it != "NOTPROVIDED").filter_map(placed).collect();
        found.sort_by_key(|(place, _)| *place);
        if found.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].0 <= 2) {
            return Err(Cause::Element { element, problem: "is given twice" });
        }
        Ok(Self(found))
    }

    fn texts(&self) -> Vec<&'b str> {
        self.0.iter().map(|(_, text)| *text).collect()
    }

    /// Whether both are one bank, if they have names of one sort. A BIC's branch does not count.
    fn is_same_as(&self, other: &Self) -> Option<bool> {
        let main = |sort, names: &Self| {
            let (_, text) = names.0.iter().find(|(place, _)| NAMES[*place].1 == sort)?;
            Some(text.get(..8).filter(|_| sort == 'b').unwrap_or(text).to_lowercase())
        };
        let verdicts = "blmon".chars().filter_map(|it| Some(main(it, self)? == main(it, other)?));
        verdicts.reduce(|a, b| a || b)
    }
}

/// The blocks that name a payment's links: its own, and the header or batch that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Chain<'b> {
    pub(super) kind: Kind,
    pub(super) own: &'b Block,
    pub(super) shared: &'b Block,
}

impl Side {
    /// Whether the caller may name this element for the field.
    pub(super) fn has(&self, field: Field, element: &str) -> bool {
        self.field == field && self.links.contains(&element)
    }

    /// The element of the party, and that of its bank.
    fn ends(&self) -> [&'static str; 2] {
        [1, 2].map(|it| self.links[self.links.len() - it])
    }
}

impl<'b> Chain<'b> {
    fn names(self, side: &Side, link: &'static str) -> Result<Names<'b>, Cause> {
        let account = (link == side.ends()[0]).then_some(side.account);
        let own = Names::of(self.own, link, account)?;
        if own.0.is_empty() { Names::of(self.shared, link, account) } else { Ok(own) }
    }

    /// The debtor or the creditor, as the message names it.
    pub(super) fn party(self, side: &Side) -> Result<Party, Cause> {
        let [party, _] = side.ends();
        let block = if self.own.within(party).next().is_some() { self.own } else { self.shared };
        let is_id = |path: &str| matches!(path, "Id/IBAN" | "Id/Othr/Id" | "Prxy/Id");
        let account = block.within(side.account).find(|(path, _)| is_id(path));
        let name =
            Names::of(block, party, None)?.0.first().and_then(|(_, it)| collector::label(it));
        Ok(Party { name, account: account.and_then(|(_, it)| collector::label(it)) })
    }

    /// The account of one side, and the link that it was taken from. A pacs.008 is settled between
    /// the customers' banks, so there a party that is no account has its bank stand in. Any other
    /// link must be asked for.
    pub(super) fn account(
        self,
        side: &Side,
        collector: &mut Collector,
    ) -> Result<(Arc<Name>, &'static str), Cause> {
        let (field, [party, bank]) = (side.field, side.ends());
        let asked = collector.options.columns.get(&field);
        let asked = side.links.iter().find(|link| asked.is_some_and(|it| it == *link));
        let is_account = |link| -> Result<bool, Cause> {
            Ok(collector.account(field, &self.names(side, link)?.texts())?.is_some())
        };
        let link = match asked {
            Some(link) => *link,
            None if self.kind == Kind::Customer && !is_account(party)? && is_account(bank)? => {
                collector.warn(Concern::Agent(field), self.own.line);
                bank
            }
            None => party,
        };
        let names = self.names(side, link)?.texts();
        if names.is_empty() {
            return Err(Cause::Element { element: link, problem: "has no name, IBAN, BIC or LEI" });
        }
        Ok((collector.party(field, &names)?, link))
    }

    /// Refuses to take `account` from the link `taken` if that skips a bank. The bank would act on
    /// the message all the same, and the money would reach the creditor twice.
    pub(super) fn check(
        self,
        side: &Side,
        (account, taken): (&Name, &'static str),
        payer: &Name,
        collector: &mut Collector,
    ) -> Result<(), Cause> {
        let (field, [party, bank]) = (side.field, side.ends());
        let is_customers = self.kind == Kind::Initiation;
        // A customer orders a payment to its creditor, and leaves the way there to its bank.
        if is_customers && taken == party && collector.options.settles(field) {
            return Ok(());
        }
        let skipped = side.links.iter().take_while(|it| **it != taken);
        for link in skipped.filter(|it| !(is_customers && **it == bank)) {
            let names = self.names(side, link)?;
            let Some((_, name)) = names.0.first() else { continue };
            match collector.account(field, &names.texts())? {
                Some(other) if other == account || other == payer => {}
                Some(other) => {
                    let (bank, account) = (other.as_str().into(), account.as_str().into());
                    return Err(Cause::SkippedBank { field, link, bank, account });
                }
                // Only the bank that is paid could pass the money on to one that is no account.
                None if field == Field::From || *link == bank => {}
                None if taken == party && self.kind != Kind::Institution => {}
                None => self.check_stranger((link, name, &names), taken, collector)?,
            }
        }
        Ok(())
    }

    /// Judges a bank that is no account, and stands before the bank that is to be paid.
    fn check_stranger(
        self,
        (link, name, names): (&'static str, &str, &Names),
        taken: &'static str,
        collector: &mut Collector,
    ) -> Result<(), Cause> {
        let mut verdict = None;
        for other in [taken, "CdtrAgt"] {
            verdict = verdict.max(names.is_same_as(&self.names(&PAYEE, other)?));
        }
        // A clearing system is instructed in the payee's place, and the ledger stands in for it.
        let is_cleared = self.shared.all("SttlmInf/SttlmMtd").any(|it| it == "CLRG");
        match verdict {
            Some(true) => Ok(()),
            _ if link == "InstdAgt" && (is_cleared || verdict.is_none()) => {
                collector.warn(Concern::InstructedBank(name.into()), self.own.line);
                Ok(())
            }
            _ => Err(Cause::StrangeBank { link, bank: name.into() }),
        }
    }
}
