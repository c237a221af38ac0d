//! How a line is to be paid: by a transfer, or in cash, by cheque, by card or by direct debit.

use crate::heading::{Meaning, Role};
use crate::words::{self, Clue, Clues, Sense, Word};

/// What a cell says of that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Transfer,
    Cash,
    Other,
}

impl Way {
    /// The longest cell that is taken for a way of paying, and not for a note.
    const MAX_BYTES: usize = 32;

    pub(crate) fn of(text: &str) -> Option<Self> {
        let is_words = text.len() <= Self::MAX_BYTES && text.starts_with(char::is_alphabetic);
        let clues = is_words.then(|| Clues::of(text))?;
        // A `Bank cheque` is a cheque.
        [(Clue::OtherWay, Self::Other), (Clue::Cash, Self::Cash), (Clue::Transfer, Self::Transfer)]
            .into_iter()
            .find_map(|(clue, way)| clues.has(clue).then_some(way))
    }
}

/// Whether a note is no more than `paid in cash` or `by cheque`.
pub(crate) fn is_named_by_note(text: &str) -> bool {
    let Some((first, rest)) = text.split_once(' ') else { return false };
    let opens = || matches!(words::word(first), Some(Word::Link | Word::Settled | Word::Payable));
    rest.matches(' ').count() <= 1
        && opens()
        && matches!(Way::of(rest), Some(Way::Cash | Way::Other))
}

/// Whether a cell is nothing but a way of paying that is no transfer.
fn is_bare(text: &str) -> bool {
    Clues::of_word(text).has_any(&[Clue::Cash, Clue::OtherWay]) && text.len() > 3
}

/// How many of a column's cells name each way of paying.
#[derive(Default)]
pub(crate) struct WayCounts {
    transfer: usize,
    cash: usize,
    other: usize,
    /// Those that are nothing but a word like `cash` or `cheque`.
    bare: usize,
    /// Those that are a bank's code for a credit or a debit, before any that is not.
    codes: usize,
    /// Whether one is a debit's code other than `01`, which may number anything.
    has_a_debit: bool,
}

impl WayCounts {
    pub(crate) fn count(&mut self, text: &str) {
        match Way::of(text) {
            Some(Way::Transfer) => self.transfer += 1,
            Some(Way::Cash) => self.cash += 1,
            Some(Way::Other) => self.other += 1,
            None => return,
        }
        self.bare += usize::from(is_bare(text));
    }

    /// Counts a cell with a digit, which is the column's `filled`th.
    pub(crate) fn count_code(&mut self, text: &str, filled: usize) {
        if text.len() == 2 && self.codes + 1 == filled {
            let clues = Clues::of_word(text);
            self.codes += usize::from(clues.has_any(&[Clue::Credit, Clue::Debit]));
            self.has_a_debit |= clues.has(Clue::Debit) && text != "01";
        }
    }

    /// Whether any of them names one.
    pub(crate) fn any(&self) -> bool {
        self.transfer + self.cash + self.other > 0
    }
}

/// What the cells of a column may not say.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct WayTest {
    /// Whether its words are ways of paying. `Cash` under `Type` may be a trade's cash leg.
    words: bool,
    /// Whether a word that is not known is refused, since the column tells some lines from others.
    only_known: bool,
    /// Whether a cell like `17` is a bank's code for the kind of transaction.
    codes: bool,
    /// Whether any text in it is the mandate of a direct debit.
    mandates: bool,
    /// Whether `CASH` in place of a bank's name counts.
    bare: bool,
    /// Whether a `yes` does, as under `Cash?`.
    marks: bool,
}

/// What is known of a column that may say how its lines are paid.
pub(crate) struct WayEvidence<'a> {
    /// The clues in its heading, and the heading as it is written.
    pub(crate) heading: Clues,
    pub(crate) title: &'a str,
    /// What its heading alone means.
    pub(crate) sense: Sense,
    pub(crate) meaning: &'a Meaning,
    pub(crate) counts: &'a WayCounts,
    pub(crate) filled: usize,
    pub(crate) varies: bool,
    /// Its first cell that is not empty.
    pub(crate) first: &'a str,
}

impl WayTest {
    /// The test for a column, if its heading or its cells show it to be about the way of paying.
    pub(crate) fn of(column: WayEvidence) -> Option<Self> {
        let WayEvidence { heading, title, sense, meaning, counts, filled, varies, first } = column;
        let is_payments = heading.has(Clue::Payment);
        let is_mixed = counts.transfer > 0 && counts.cash + counts.other > 0;
        let named = counts.transfer + counts.cash + counts.other;
        // A `Delivery method` is the payment's if its cells are `ACH` and `Check`.
        let is_elsewhere = heading.has(Clue::Elsewhere) && !(is_mixed && named == filled);
        if !is_payments && (is_elsewhere || heading.has_any(&[Clue::Other, Clue::Vat])) {
            return None;
        }
        // A bank may be called anything.
        if matches!(meaning.role, Role::Bank | Role::Name) && !heading.has(Clue::Way) {
            let bare = meaning.role == Role::Bank && counts.bare > 0;
            return bare.then(|| Self { bare, ..Self::default() });
        }
        let is_way = heading.has(Clue::Way) && !heading.has(Clue::Elsewhere);
        let is_open = matches!(sense, Sense::Kind | Sense::Instrument | Sense::Unknown)
            || (is_payments && counts.bare == filled);
        let are_ways = named * 2 >= filled;
        let is_all_cash =
            sense == Sense::Unknown && !meaning.is_designation() && counts.cash == filled;
        let is_telling = counts.other > 0 || (counts.cash > 0 && (is_payments || is_all_cash));
        let words = is_way
            || (is_mixed && are_ways)
            || (is_open && is_telling && (are_ways || (sense == Sense::Kind && !meaning.doubtful)));
        let only_known = is_way && varies && (is_payments || counts.any());
        let are_codes = counts.has_a_debit && counts.codes == filled;
        let codes = heading.has(Clue::Code)
            || (are_codes && (sense == Sense::Kind || words::key(title) == "code"));
        let mandates = heading.has(Clue::Mandate);
        // A mark under `Check` may only say that the line was checked.
        let marks = is_bare(title)
            && words::key(title) != "check"
            && matches!(words::word(first), Some(Word::Yes | Word::No));
        let test = Self { words, only_known, codes, mandates, bare: false, marks };
        (words || codes || mandates || marks).then_some(test)
    }

    /// Whether a cell lets its line be paid by a transfer. `None` if that is not known.
    pub(crate) fn allows(self, text: &str) -> Option<bool> {
        if self.mandates {
            return Some(
                !text.contains(char::is_alphanumeric) || words::word(text) == Some(Word::Nothing),
            );
        }
        if (self.bare && is_bare(text)) || (self.marks && words::word(text) == Some(Word::Yes)) {
            return Some(false);
        }
        let is_code = text.len() <= 2 && text.contains(|c: char| c.is_ascii_digit());
        if self.codes && is_code {
            let is_credit = Clues::of_word(text).has(Clue::Credit);
            return is_credit.then_some(true);
        }
        let says_pay = || matches!(words::word(text), Some(Word::Outgoing | Word::Payable));
        match Way::of(text) {
            Some(Way::Cash | Way::Other) if self.words => Some(false),
            None if self.only_known && !text.is_empty() && !says_pay() => None,
            _ => Some(true),
        }
    }
}
