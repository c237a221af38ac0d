//! What one heading says, word by word.

use unicode_normalization::UnicodeNormalization;

use crate::words::{self, HeadingWord, Sense};

/// Which of a party's or an asset's designations a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Plain,
    Name,
    Account,
    Bank,
}

/// The meaning of a heading, before any cell has been looked at.
#[derive(Debug, Clone)]
pub(crate) struct Meaning {
    pub(crate) sense: Sense,
    /// Of two columns for one field, the lower is the surer.
    pub(crate) rank: u8,
    pub(crate) role: Role,
    /// Whether it is made of several entries, as `Payment amount` is.
    pub(crate) composite: bool,
    /// Whether it has a word that no entry explains.
    pub(crate) doubtful: bool,
    /// Whether it speaks of thousands or of cents.
    pub(crate) scaled: bool,
    /// Whether it speaks of a payer or a payee, as `Alternative payee` does.
    pub(crate) of_a_party: bool,
    /// A currency or an asset that it names.
    pub(crate) unit: Option<String>,
}

/// The rank of a heading like `Treasury hold` or `Block number`, which only its cells can explain.
pub(crate) const VAGUE: u8 = 9;

/// The rank of a heading like `Volume` or `Stock`, which need not be a trade's.
pub(crate) const LOOSE: u8 = 4;

/// The rank of a heading like `PO number`, among those of invoices.
pub(crate) const ORDER: u8 = 6;

/// The rank of a heading like `Month`, among those of invoices.
pub(crate) const PERIOD: u8 = 7;

/// The rank of an invoice's date, which lies behind whoever pays it.
pub(crate) const BYGONE: u8 = 5;

/// Of several things that a heading mentions, it is about the first of these: `Invoice date` is a
/// date, and `Payee reference` a reference.
const PRECEDENCE: [Sense; 25] = {
    use Sense::*;
    [
        Aside, Status, Direction, Kind, Id, Day, Date, Adjustment, Price, Currency, Valuta,
        Quantity, Amount, Value, Reference, Invoice, Stop, Go, From, To, Debit, Credit, Asset,
        Instrument, State,
    ]
};

impl Meaning {
    /// `is_asset` knows the ledger's assets, any of which a heading may name as its unit.
    pub(crate) fn of(heading: &str, is_asset: impl Fn(&str) -> bool) -> Self {
        let mut meaning = Self {
            sense: Sense::Unknown,
            rank: 0,
            role: Role::Plain,
            composite: false,
            doubtful: false,
            scaled: heading.contains(['%', '‰', '¢']),
            of_a_party: false,
            unit: None,
        };
        if heading.len() > words::MAX_BYTES {
            return meaning;
        }
        let tokens = meaning.tokens(&heading.nfc().collect::<String>(), is_asset);
        match words::whole(&tokens.concat()).filter(|term| PRECEDENCE.contains(&term.sense)) {
            Some(term) => (meaning.sense, meaning.rank) = (term.sense, term.rank),
            None => meaning.combine(&terms(&tokens)),
        }
        meaning
    }

    /// Whether it names an account, a bank or a number of some kind, as `Payee IBAN` does.
    pub(crate) fn is_designation(&self) -> bool {
        self.role != Role::Plain
    }

    /// The keys of a heading's words, but for a unit, which is noted.
    fn tokens(&mut self, heading: &str, is_asset: impl Fn(&str) -> bool) -> Vec<String> {
        let is_shouted = !heading.contains(char::is_lowercase);
        let mut is_unit = |text: &str| {
            let is_code = text.len() == 3 && text.bytes().all(|it| it.is_ascii_uppercase());
            let is_known = words::currencies(text).is_some();
            let is_sign =
                text.contains(is_currency_sign) && (is_known || text.chars().all(is_currency_sign));
            let found = is_sign
                || (words::whole(&words::key(text)).is_none()
                    && (is_known
                        || (text.len() > 2 && is_asset(text))
                        || (is_code && !is_shouted)));
            // The sign in `USD ($)` says nothing new.
            if found && !self.unit.as_ref().is_some_and(|unit| is_sign && words::fits(text, unit)) {
                self.doubtful |= self.unit.replace(text.into()).is_some();
            }
            found
        };
        let mut tokens = Vec::new();
        for chunk in heading.split(|c: char| c.is_whitespace() || "()[],/_-:".contains(c)) {
            if !chunk.is_empty() && !is_unit(chunk) {
                let pieces =
                    words::pieces(chunk).into_iter().filter(|it| *it == chunk || !is_unit(it));
                tokens.extend(pieces.map(words::key).filter(|key| !key.is_empty()));
            }
        }
        tokens
    }

    fn combine(&mut self, terms: &[HeadingWord]) {
        use Sense::*;
        let find = |sense| terms.iter().find(|term| term.sense == sense);
        let has = |senses: &[Sense]| senses.iter().any(|sense| find(*sense).is_some());
        let roles = [(Bank, Role::Bank), (Name, Role::Name), (Account, Role::Account)];
        self.role = roles.iter().find(|(it, _)| has(&[*it])).map_or(Role::Plain, |(_, role)| *role);
        self.composite = true;
        self.doubtful |= has(&[Unknown]);
        self.scaled |= has(&[Scale]);
        let Some(head) = PRECEDENCE.into_iter().find_map(find) else { return };

        let (of_a_party, is_designation) = (has(&[From, To]), self.role != Role::Plain);
        self.of_a_party = of_a_party;
        // `Account type`, and not `Transaction type code`.
        let is_account_of_some_kind = terms.first().is_some_and(|it| it.sense == Account);
        let is_vague = self.doubtful || is_designation;
        (self.sense, self.rank) = match head.sense {
            Status if has(&[Date]) => (Aside, 0),
            Status if of_a_party => (State, 0),
            Kind if of_a_party || has(&[Asset, Currency, Instrument, Id, Reference]) => (Aside, 0),
            Kind if is_account_of_some_kind => (Aside, 0),
            Direction if self.doubtful => (Kind, 0),
            Date if has(&[Stop]) => (Stop, 0),
            Date if has(&[Go]) => (Go, 0),
            Date if of_a_party && head.rank == 0 => (Day, 0),
            Date if of_a_party => (Aside, 0),
            Date if has(&[Value, Valuta, Debit]) => (Date, 0),
            Date if head.rank > 1 && !is_vague && has(&[Invoice]) => (Date, BYGONE),
            Date if head.rank > 1 && (is_vague || has(&[Reference])) => (Date, 4),
            Date | Id | Invoice if !self.doubtful => (head.sense, head.rank),
            Currency | Valuta if has(&[Amount, Value]) => (AmountOrCurrency, 2),
            Amount | Value | Quantity if has(&[Stop]) => (Adjustment, 0),
            Amount | Value if has(&[Credit]) => (Credit, 1),
            Amount | Value if has(&[Debit]) => (Debit, 1),
            Amount | Value | Quantity | Debit | Credit if is_designation => (Unknown, 0),
            Value => (Amount, 3),
            From | To if has(&[From]) && has(&[To]) => (Unknown, 0),
            Stop | Go if is_vague || of_a_party => (head.sense, VAGUE),
            From | To | Id | Invoice | Reference if self.doubtful => (Unknown, 0),
            Date => (Date, head.rank),
            From | To if self.role == Role::Bank => (head.sense, 7),
            From | To => (head.sense, head.rank.max(2)),
            sense => (sense, head.rank.max(1) + 1),
        };
    }
}

fn is_currency_sign(c: char) -> bool {
    matches!(c, '$' | '£'..='¥' | '֏' | '؋' | '৳' | '฿' | '៛' | '\u{20a0}'..='\u{20cf}' | '﷼')
}

/// The fewest entries that spell these words, with as few words left unexplained as can be.
fn terms(tokens: &[String]) -> Vec<HeadingWord> {
    const UNKNOWN: HeadingWord = HeadingWord { sense: Sense::Unknown, rank: 0 };
    let mut best: Vec<(usize, Vec<HeadingWord>)> = vec![(0, Vec::new())];
    for end in 1..=tokens.len() {
        let last = &tokens[end - 1];
        let phrases = (end.saturating_sub(5)..end)
            .filter_map(|start| Some((start, 1, vec![words::part(&tokens[start..end].concat())?])));
        // `Restbetrag` is some kind of amount, whatever `Rest` is.
        let tails = last.char_indices().map(|(at, _)| &last[at..]).filter(|tail| tail.len() >= 5);
        let word = match compound(last, 0) {
            Some(parts) => (end - 1, parts.len(), parts),
            None => {
                let known = tails.filter_map(words::part).take(1);
                (end - 1, 100, [UNKNOWN].into_iter().chain(known).collect())
            }
        };
        let cheapest =
            phrases.fold(word, |a, b| if best[b.0].0 + b.1 < best[a.0].0 + a.1 { b } else { a });
        let (start, cost, parts) = cheapest;
        best.push((best[start].0 + cost, [&best[start].1[..], &parts].concat()));
    }
    best.pop().unwrap_or_default().1
}

/// The entries of one word like `Zahlungsbetrag` or `TOACCOUNT`, which follows `depth` others.
fn compound(word: &str, depth: usize) -> Option<Vec<HeadingWord>> {
    if let Some(term) = words::part(word) {
        let is_word = word.len() > 2 || depth == 0 || matches!(word, "id" | "nr" | "no");
        return is_word.then(|| vec![term]);
    }
    word.char_indices().rev().filter(|_| depth < 3).find_map(|(at, _)| {
        let (first, rest) = word.split_at(at);
        let term = words::part(first).filter(|_| at > 2 || (first == "to" && rest.len() > 3))?;
        if rest == "s" && at > 3 {
            return Some(vec![term]);
        }
        let links = ["", "s", "n", "en"].into_iter().filter_map(|link| rest.strip_prefix(link));
        let others = links.filter(|it| !it.is_empty()).find_map(|it| compound(it, depth + 1))?;
        Some([vec![term], others].concat())
    })
}
