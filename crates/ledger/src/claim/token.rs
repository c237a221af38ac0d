//! The words and signs of a claim.

use alloc::{string::String, vec::Vec};

use super::{ClaimError, ratio::Ratio};
use crate::{
    AmountError, Decimal, Error, Name, limits::MAX_CLAIM_TEXT_BYTES, model::name::is_printable,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Token {
    Number(Ratio),
    Asset(Name),
    Compare(Comparison),
    /// One of `+ - * / ( )`.
    Sign(char),
}

/// Longer spellings come first.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("≤", Comparison::AtMost),
    ("≥", Comparison::AtLeast),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
    ("=", Comparison::Equal),
];

/// The tokens of `text`, each with the place of its first character, counted from 1.
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token)>, Error> {
    if text.len() > MAX_CLAIM_TEXT_BYTES {
        return Err(ClaimError::TooLong.into());
    }
    // The checker prints this text, so it must show all that it says.
    if let Some(index) = text.chars().position(|character| !is_printable(character)) {
        return Err(ClaimError::Syntax { at: index + 1, expected: "a printable character" }.into());
    }
    let (mut tokens, mut rest, mut at) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let (token, length) = if first.is_whitespace() {
            (None, first.len_utf8())
        } else if let Some((sign, it)) = COMPARISONS.iter().find(|(sign, _)| rest.starts_with(sign))
        {
            (Some(Token::Compare(*it)), sign.len())
        } else if "+-*/()".contains(first) {
            (Some(Token::Sign(first)), 1)
        } else {
            let (token, length) = if first == '"' { quoted(rest, at)? } else { word(rest, at)? };
            (Some(token), length)
        };
        tokens.extend(token.map(|token| (at, token)));
        at += rest[..length].chars().count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

/// A trimmed text that has tokens, without the padding that could push a part of it out of sight:
/// a run of spaces between tokens becomes one space, and those around a quoted name go.
pub(super) fn unpadded(mut text: &str) -> Result<String, Error> {
    let mut plain = String::new();
    while let Some(first) = text.chars().next() {
        let length = if first == '"' {
            let (_, length) = quoted(text, 1)?;
            plain.extend(["\"", text[1..length - 1].trim(), "\""]);
            length
        } else if first.is_whitespace() {
            plain.push(' ');
            text.len() - text.trim_start().len()
        } else {
            plain.push(first);
            first.len_utf8()
        };
        text = &text[length..];
    }
    Ok(plain)
}

/// A name in double quotes, in which two quotes stand for one.
fn quoted(text: &str, at: usize) -> Result<(Token, usize), Error> {
    let mut name = String::new();
    let mut characters = text.char_indices().skip(1).peekable();
    while let Some((index, character)) = characters.next() {
        if character == '"' && characters.next_if(|(_, next)| *next == '"').is_none() {
            return Ok((Token::Asset(Name::new(&name)?), index + 1));
        }
        name.push(character);
    }
    Err(ClaimError::Syntax { at, expected: "a name with a closing quote" }.into())
}

/// A number or a bare name. A hyphen ends a number but not a name: `BOND-2030` is one asset, and
/// is never taken for a subtraction.
#[expect(clippy::wildcard_enum_match_arm, reason = "a number has no other fault here")]
fn word(text: &str, at: usize) -> Result<(Token, usize), Error> {
    let is_number = text.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    let ends = |c: char| c.is_whitespace() || "+*/()<>=≤≥\"".contains(c) || (is_number && c == '-');
    let word = &text[..text.find(ends).unwrap_or(text.len())];
    if !is_number {
        return Ok((Token::Asset(Name::new(word)?), word.len()));
    }
    let decimal: Decimal = word.parse().map_err(|error| match error {
        AmountError::NotADecimal => {
            ClaimError::Syntax { at, expected: "a number like 1234.50, or a name in double quotes" }
        }
        _ => ClaimError::TooLarge,
    })?;
    Ok((Token::Number(Ratio::from_decimal(decimal)?), word.len()))
}
