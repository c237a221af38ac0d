//! A statement as a camt.053.001.08 message.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

use pqtadl_ledger::{
    Account, AccountId, Amount, Asset, Date, Decimals, SecretKey, StatementLine, StatementNotes,
    get_account, list_assets,
};
use quick_xml::escape::escape;

use super::line::Line;
use crate::payment_file::today;
use crate::{Client, Error};

/// The standard's amounts have at most this many digits, and this many of them after the point.
const DIGITS: usize = 18;
const DECIMALS: usize = 5;

/// A message with a statement for each currency. It displays as XML.
///
/// In each statement the opening balance and the entries add up to the closing balance. The ledger
/// has no clock, so both balances bear the day on which the message is made.
#[derive(Debug, Clone)]
pub struct Camt053 {
    account: Account,
    /// Of the ledger as it was read.
    id: String,
    heights: [u64; 2],
    made: (Date, u64),
    statements: Vec<Run>,
    notes: Vec<String>,
}

/// An unbroken run of one currency's entries.
#[derive(Debug, Clone)]
struct Run {
    currency: String,
    decimals: Decimals,
    opening: Amount,
    lines: Vec<Line>,
}

impl Run {
    fn of(asset: &Asset, opening: Amount) -> Self {
        Self {
            currency: asset.name.to_string(),
            decimals: asset.decimals,
            opening,
            lines: Vec::new(),
        }
    }

    fn closing(&self) -> Amount {
        self.lines.last().map_or(self.opening, |line| line.booking.balance)
    }

    /// Whether the standard can hold each of its amounts exactly.
    fn fits(&self) -> bool {
        let changes = self.lines.iter().map(|line| line.change());
        let balances = [self.opening, self.closing()].map(|it| it.display(self.decimals));
        changes.chain(balances).all(|text| {
            let (whole, fraction) =
                unsigned(&text).split_once('.').unwrap_or((unsigned(&text), ""));
            let fraction = fraction.trim_end_matches('0').len();
            fraction <= DECIMALS && whole.trim_start_matches('0').len() + fraction <= DIGITS
        })
    }
}

/// An amount without its sign, and without the zeros past the standard's last decimal.
fn unsigned(amount: &str) -> &str {
    let amount = amount.trim_start_matches('-');
    let kept = amount.find('.').map_or(amount.len(), |point| point + 1 + DECIMALS);
    &amount[..amount.trim_end_matches('0').len().max(kept).min(amount.len())]
}

impl Camt053 {
    /// Reads an account's entries from height `since` on, for its owner or an auditor.
    pub fn read(
        client: &Client,
        key: &SecretKey,
        account: AccountId,
        since: u64,
    ) -> Result<Self, Error> {
        let (statement, mut lines) = (client.statement_since(key, account, since)?, Vec::new());
        let now = &statement.now;
        let is_currency = |it: &Asset| {
            let name = it.name.as_str();
            name.len() == 3 && name.bytes().all(|letter| letter.is_ascii_uppercase())
        };
        let (currencies, others): (Vec<_>, Vec<_>) =
            list_assets(now)?.into_iter().partition(is_currency);
        let StatementNotes { opening, warnings, .. } = statement.read(|line| {
            lines.extend(is_currency(&line.asset).then_some(line));
            Ok::<_, Error>(())
        })?;
        let first_run = |it: &Asset| Run::of(it, opening.get(&it.id).copied().unwrap_or_default());
        let mut runs: BTreeMap<_, _> =
            currencies.iter().map(|it| (it.id, vec![first_run(it)])).collect();
        for line in lines {
            let StatementLine { balance, brought_forward, .. } = line.booking;
            let runs = runs.entry(line.asset.id).or_default();
            match runs.last_mut() {
                Some(run) if !brought_forward => run.lines.push(line),
                Some(run) if run.lines.is_empty() => run.opening = balance,
                Some(run) if run.closing() == balance => {}
                // An auditor could not read what came between two of its terms.
                _ => runs.push(Run::of(&line.asset, balance)),
            }
        }

        let (fitting, unfit): (Vec<_>, Vec<_>) =
            runs.into_values().partition(|runs| runs.iter().all(Run::fits));
        let left_out = |why: &str, names: Vec<&str>| {
            (!names.is_empty()).then(|| format!("left out, since {why}: {}", names.join(", ")))
        };
        let others = others.iter().map(|it| it.name.as_str()).collect();
        let unfit = unfit.iter().map(|runs| runs[0].currency.as_str()).collect();
        let notes = [
            left_out("a currency in camt.053 is three capital letters", others),
            left_out("an amount in camt.053 has at most 18 digits and 5 decimals", unfit),
        ];
        let notes = notes.into_iter().flatten().chain(warnings.iter().map(ToString::to_string));

        let mut statements: Vec<_> = fitting.into_iter().flatten().collect();
        if statements.is_empty() {
            // A message must have a statement. XXX is the code for no currency.
            let decimals = Decimals::new(0).map_err(pqtadl_ledger::Error::from)?;
            statements.push(Run {
                currency: "XXX".into(),
                decimals,
                opening: Amount(0),
                lines: Vec::new(),
            });
        }
        let (head, clock) = (now.head(), SystemTime::now().duration_since(UNIX_EPOCH));
        let id = blake3::hash(format!("{} {} {since}", head.state, account.0).as_bytes());
        Ok(Self {
            account: get_account(now, account)?,
            id: id.to_hex()[..24].into(),
            heights: [since.max(1), head.height],
            made: (today(), clock.unwrap_or_default().as_secs() % 86_400),
            statements,
            notes: notes.collect(),
        })
    }

    /// What the message leaves out, and what else its reader should know. It holds these too.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn statement(&self, xml: &mut Xml, statement: &Run, number: usize) -> fmt::Result {
        let (name, [first, last]) = (self.account.name.as_str(), self.heights);
        xml.leaf("Id", &format!("{}-{number}", self.id))?;
        xml.leaf("CreDtTm", &self.time())?;
        xml.within("Acct", |xml| {
            let is_short = name.chars().count() <= 34;
            xml.leaf(
                "Id/Othr/Id",
                &if is_short { name.into() } else { self.account.id.0.to_string() },
            )?;
            xml.leaf("Ccy", &statement.currency)?;
            xml.leaf("Ownr/Nm", name)
        })?;
        for (code, balance) in [("OPBD", statement.opening), ("CLBD", statement.closing())] {
            xml.within("Bal", |xml| {
                xml.leaf("Tp/CdOrPrtry/Cd", code)?;
                xml.money(&balance.display(statement.decimals), &statement.currency)?;
                xml.leaf("Dt/Dt", &self.made.0.to_string())
            })?;
        }
        // One transaction may have several entries, and each needs a reference of its own.
        for lines in statement.lines.chunk_by(|a, b| a.booking.height == b.booking.height) {
            for (line, place) in lines.iter().zip(1..) {
                xml.within("Ntry", |xml| entry(xml, line, place, name))?;
            }
        }
        match first <= last {
            true => xml.leaf("AddtlStmtInf", &format!("Heights {first} to {last}")),
            false => xml.leaf("AddtlStmtInf", &format!("No entry after height {last}")),
        }
    }

    fn time(&self) -> String {
        let (day, seconds) = self.made;
        format!("{day}T{:02}:{:02}:{:02}Z", seconds / 3600, seconds / 60 % 60, seconds % 60)
    }
}

fn entry(xml: &mut Xml, line: &Line, place: usize, own_name: &str) -> fmt::Result {
    let (StatementLine { height, id, change, .. }, currency) =
        (line.booking, line.asset.name.as_str());
    let is_debit = change.0 < 0;
    xml.leaf("NtryRef", &format!("{height}-{currency}-{place}"))?;
    xml.money(&line.change(), currency)?;
    xml.leaf("Sts/Cd", "BOOK")?;
    line.date.iter().try_for_each(|date| xml.leaf("ValDt/Dt", &date.to_string()))?;
    xml.leaf("AcctSvcrRef", &format!("{id:.24}-{currency}-{place}"))?;
    xml.within("BkTxCd", |xml| {
        xml.within("Domn", |xml| {
            xml.leaf("Cd", "PMNT")?;
            xml.within("Fmly", |xml| {
                xml.leaf("Cd", if is_debit { "ICDT" } else { "RCDT" })?;
                xml.leaf("SubFmlyCd", "BOOK")
            })
        })
    })?;
    let details = |xml: &mut Xml| {
        if let Some(other) = &line.counterparty {
            let [payer, payee] =
                if is_debit { [own_name, other.as_str()] } else { [other.as_str(), own_name] };
            xml.within("RltdPties", |xml| {
                xml.leaf("Dbtr/Pty/Nm", payer)?;
                xml.leaf("Cdtr/Pty/Nm", payee)
            })?;
        }
        line.reference.iter().try_for_each(|text| xml.leaf("RmtInf/Ustrd", text.as_str()))
    };
    if line.counterparty.is_some() || line.reference.is_some() {
        xml.within("NtryDtls", |xml| xml.within("TxDtls", details))?;
    }
    xml.leaf("AddtlNtryInf", &format!("Entry {id} at height {height}"))
}

impl fmt::Display for Camt053 {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
        writeln!(out, "<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:camt.053.001.08\">")?;
        Xml { out, depth: 1 }.within("BkToCstmrStmt", |xml| {
            xml.within("GrpHdr", |xml| {
                xml.leaf("MsgId", &self.id)?;
                xml.leaf("CreDtTm", &self.time())?;
                let notes: String = self.notes.join("; ").chars().take(500).collect();
                if notes.is_empty() { Ok(()) } else { xml.leaf("AddtlInf", &notes) }
            })?;
            let mut statements = self.statements.iter().zip(1..);
            statements.try_for_each(|(it, number)| {
                xml.within("Stmt", |xml| self.statement(xml, it, number))
            })
        })?;
        writeln!(out, "</Document>")
    }
}

/// Writes indented elements. All text goes through [`leaf`](Self::leaf), which escapes it.
struct Xml<'a> {
    out: &'a mut dyn fmt::Write,
    depth: usize,
}

impl Xml<'_> {
    fn line(&mut self, text: fmt::Arguments) -> fmt::Result {
        writeln!(self.out, "{:indent$}{text}", "", indent = 2 * self.depth)
    }

    fn within(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut Self) -> fmt::Result,
    ) -> fmt::Result {
        self.line(format_args!("<{name}>"))?;
        self.depth += 1;
        content(self)?;
        self.depth -= 1;
        self.line(format_args!("</{name}>"))
    }

    /// Text within each element of a path like `Dbtr/Pty/Nm`.
    fn leaf(&mut self, path: &str, text: &str) -> fmt::Result {
        let wrap = |inner: String, name| format!("<{name}>{inner}</{name}>");
        let element = path.rsplit('/').fold(escape(text).into_owned(), wrap);
        self.line(format_args!("{element}"))
    }

    /// An amount, and whether it is a debit or a credit.
    fn money(&mut self, amount: &str, currency: &str) -> fmt::Result {
        self.line(format_args!("<Amt Ccy=\"{currency}\">{}</Amt>", unsigned(amount)))?;
        self.leaf("CdtDbtInd", if amount.starts_with('-') { "DBIT" } else { "CRDT" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_loses_its_sign_and_only_surplus_zeros() {
        for (amount, written) in [
            ("-120.00", "120.00"),
            ("1000", "1000"),
            ("0", "0"),
            ("1.50000000", "1.50000"),
            ("0.00000100", "0.000001"),
        ] {
            assert_eq!(unsigned(amount), written);
        }
    }
}
