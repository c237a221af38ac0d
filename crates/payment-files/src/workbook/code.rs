//! A number format, like `#,##0.00 [$€-407];[Red]-#,##0.00`. It has a section for each range of
//! numbers, and perhaps one for text.

use super::colour::Colour;
use super::shown::{self, Format, PRECISION};
use crate::error::{Cause, Flaw};

/// The longest format. Excel allows 255 characters.
const MAX_BYTES: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    /// A character that is shown as it is.
    Literal(char),
    /// What stands between `[` and `]`.
    Bracket(&'a str),
    /// A character that may have a meaning. `General` is `@`.
    Symbol(char),
}

fn tokens(mut code: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(first) = code.chars().next() {
        let rest = &code[first.len_utf8()..];
        let until = |end| rest.split_once(end).unwrap_or((rest, ""));
        code = match first {
            '"' => {
                tokens.extend(until('"').0.chars().map(Token::Literal));
                until('"').1
            }
            '[' => {
                tokens.push(Token::Bracket(until(']').0));
                until(']').1
            }
            // The last two pad with the next character, or with its width.
            '\\' | '_' | '*' => {
                let mut rest = rest.chars();
                tokens.extend(rest.next().filter(|_| first == '\\').map(Token::Literal));
                rest.as_str()
            }
            _ if code.get(..7).is_some_and(|it| it.eq_ignore_ascii_case("general")) => {
                tokens.push(Token::Symbol('@'));
                &code[7..]
            }
            _ => {
                tokens.push(Token::Symbol(first));
                rest
            }
        };
    }
    tokens
}

/// What a section makes of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Number,
    Date,
    /// A span of time, like `[h]:mm`.
    Span,
}

/// One section of a format.
#[derive(Debug)]
pub(super) struct Section {
    /// A comparison like `>=`, and with what.
    condition: Option<(String, f64)>,
    pub(super) ink: Option<Colour>,
    pub(super) sort: Sort,
    format: Format,
    /// Whether it has a place for digits, or for whatever the cell holds.
    has_digits: bool,
    has_text: bool,
    /// Whether it adds letters or digits of its own.
    has_words: bool,
}

impl Section {
    fn of(tokens: &[Token], built_in: bool) -> Self {
        let brackets = || {
            tokens
                .iter()
                .filter_map(|it| if let Token::Bracket(it) = it { Some(*it) } else { None })
        };
        let has = |symbols: &str| {
            tokens.iter().any(|it| matches!(it, Token::Symbol(it) if symbols.contains(*it)))
        };
        let condition = brackets().find_map(|it| {
            let bound = it.trim_start_matches(['<', '=', '>']);
            let comparison = it.strip_suffix(bound).filter(|it| !it.is_empty())?;
            Some((comparison.into(), bound.trim().parse().ok()?))
        });
        let is_span = |it: &str| !it.is_empty() && it.chars().all(|c| "hmsHMS".contains(c));
        let is_word =
            |it: &Token| matches!(it, Token::Literal(c) | Token::Symbol(c) if c.is_alphanumeric());
        Self {
            condition,
            ink: brackets().find_map(Colour::named),
            sort: match (brackets().any(is_span), has("dmyhsDMYHS")) {
                (true, _) => Sort::Span,
                (_, true) => Sort::Date,
                _ => Sort::Number,
            },
            format: format(tokens, built_in),
            has_digits: has("0#?"),
            has_text: has("@"),
            has_words: tokens.iter().any(is_word),
        }
    }

    /// Whether it shows a number at all or, with `None`, a text and nothing else.
    pub(super) fn shows(&self, number: Option<f64>) -> bool {
        match number {
            Some(_) => self.has_digits || self.has_text || self.sort != Sort::Number,
            None => self.has_text && !self.has_words,
        }
    }

    fn admits(&self, value: f64) -> Option<bool> {
        let (comparison, bound) = self.condition.as_ref()?;
        let outcomes = [('<', value < *bound), ('=', value == *bound), ('>', value > *bound)];
        Some(outcomes.iter().any(|(sign, holds)| *holds && comparison.contains(*sign)))
    }
}

/// How a section shows a number. A `built_in` one's currency sign is the reader's own, and says
/// nothing.
fn format(tokens: &[Token], built_in: bool) -> Format {
    let is_digit = |it: &&Token| matches!(it, Token::Symbol('0' | '#'));
    let is_mark = |it: &Token| matches!(it, Token::Symbol('.' | ',') | Token::Literal('.' | ','));
    let (mut pattern, mut literal, mut before) = (String::new(), String::new(), None);
    let (mut misleads, mut exponent) = (false, false);
    for (at, token) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        match *token {
            Token::Bracket(inside) => {
                literal.extend(inside.strip_prefix('$').and_then(|it| it.split('-').next()));
            }
            Token::Symbol('E' | 'e') if matches!(rest.first(), Some(Token::Symbol('+' | '-'))) => {
                exponent = true;
                break;
            }
            Token::Symbol(place @ ('0' | '#' | '?' | '@')) => {
                let passed = std::mem::take(&mut literal);
                // `0"."00` shows cents as if they were whole, and `0"."000` groups thousands.
                let is_false_point = matches!(passed.as_str(), "." | ",")
                    && rest.iter().take_while(is_digit).count() < 2
                    && !rest.iter().any(is_mark);
                misleads |= before.is_some()
                    && (is_false_point || passed.contains(|c: char| c.is_ascii_digit()));
                before.get_or_insert(passed);
                pattern.push(place);
            }
            Token::Symbol(mark @ ('.' | ',' | '%' | '/')) => pattern.push(mark),
            Token::Symbol(other) | Token::Literal(other) => literal.push(other),
        }
    }
    // The dash of `120.-` stands for no cents.
    if pattern.ends_with('.') || literal.starts_with(['.', ',']) {
        literal = literal.trim_start_matches(['.', ',', '-', '–', '—']).into();
    }
    let before = before.unwrap_or_default();
    // `0"000"` shows a number that the cell does not hold, and `"RE-2026-"000` a reference.
    let added = || before.chars().chain(literal.chars());
    misleads |= added().any(|c| c.is_ascii_digit())
        && added().all(|c| c.is_ascii_digit() || ".,' ".contains(c));
    let (whole, fraction) = pattern.split_once('.').unwrap_or((&pattern, ""));
    let places = |marks: &[char]| fraction.matches(marks).count().min(PRECISION);
    let decimals = (places(&['0']), places(&['0', '#', '?']));
    Format {
        decimals: match (pattern.contains(['0', '#', '?']), pattern.contains('/'), exponent) {
            // A fraction like `1/3` is exact only for whole numbers.
            (true, true, _) => Some((0, 0)),
            (true, _, false) => Some(decimals),
            _ => None,
        },
        significant: exponent.then_some(1 + decimals.1),
        digits: whole.matches('0').count().min(2 * PRECISION),
        distorts: misleads
            || pattern.contains('%')
            || pattern.ends_with(',')
            || whole.ends_with(','),
        around: if built_in { Default::default() } else { shown::around(&before, &literal) },
    }
}

/// A whole format.
#[derive(Debug)]
pub(super) struct Code {
    numbers: Vec<Section>,
    text: Option<Section>,
}

impl Code {
    pub(super) fn parse(code: &str, built_in: bool) -> Result<Self, Cause> {
        if code.len() > MAX_BYTES {
            return Err(Cause::Limit { limit: MAX_BYTES as u64, what: "bytes in a number format" });
        }
        let tokens = tokens(if code.is_empty() { "@" } else { code });
        let sections: Vec<_> = tokens.split(|it| *it == Token::Symbol(';')).take(4).collect();
        let section = |tokens: &&[Token]| Section::of(tokens, built_in);
        // `General` in the last of fewer than four sections is for numbers alone.
        let is_for_text =
            sections.len() == 4 || code.rsplit(';').next().is_some_and(|it| it.contains('@'));
        let text = sections.last().filter(|_| is_for_text).map(section);
        let count = (sections.len() - usize::from(is_for_text)).max(1);
        Ok(Self { numbers: sections[..count].iter().map(section).collect(), text })
    }

    /// The section for a number or, with `None`, for a text. If there is none, it is shown plainly.
    pub(super) fn section(&self, number: Option<f64>) -> Option<&Section> {
        let Some(value) = number else { return self.text.as_ref() };
        let (count, has_conditions) = (self.numbers.len(), self.has_conditions());
        let by_place = |place| match place {
            _ if place + 1 == count => true,
            0 if has_conditions => value > 0.0,
            // A zero is read as the positive numbers are, though its own section may show a dash.
            0 => value >= 0.0,
            _ => value < 0.0,
        };
        let mut sections = self.numbers.iter().enumerate();
        let found =
            sections.find(|(place, it)| it.admits(value).unwrap_or_else(|| by_place(*place)));
        found.map(|(_, section)| section)
    }

    fn has_conditions(&self) -> bool {
        self.numbers.iter().any(|it| it.condition.is_some())
    }

    /// What it makes of a number.
    pub(super) fn sort(&self, value: f64) -> Sort {
        self.section(Some(value)).map_or(Sort::Number, |it| it.sort)
    }

    /// The decimal that it shows, if that is the one that the cell holds.
    pub(super) fn text(&self, value: f64) -> Result<String, Flaw> {
        let Some(own) = self.section(Some(value)) else {
            return shown::text(value, &Format::default());
        };
        let text = shown::text(value, &own.format)?;
        // A negative number is given its sign, in place of the brackets that its section may have.
        if value > 0.0 { Ok(text) } else { shown::text(value, &self.numbers[0].format) }
    }
}
