//! The grammar of a claim.
//!
//! ```text
//! claim   = sum comparison sum [comparison sum]
//! sum     = product {("+" | "-") product}
//! product = factor {("*" | "/") factor}
//! factor  = ["-"] (number | asset | "(" sum ")")
//! ```

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::{iter::Peekable, mem};

use super::{
    ClaimError,
    ratio::Ratio,
    token::{Comparison, Token, tokens},
};
use crate::{
    Error, Name,
    limits::{MAX_CLAIM_DEPTH, MAX_CLAIM_TERMS},
};

/// constant + Σ coefficient·balance, in display units.
#[derive(Clone)]
pub(super) struct Linear {
    pub(super) constant: Ratio,
    pub(super) coefficients: BTreeMap<Name, Ratio>,
}

impl Linear {
    fn times(mut self, factor: Ratio) -> Result<Self, ClaimError> {
        for ratio in self.coefficients.values_mut().chain([&mut self.constant]) {
            *ratio = ratio.times(factor)?;
        }
        Ok(self)
    }

    fn plus(mut self, other: Self) -> Result<Self, ClaimError> {
        self.constant = self.constant.plus(other.constant)?;
        for (name, coefficient) in other.coefficients {
            let sum = self.coefficients.entry(name).or_insert(Ratio::ZERO);
            *sum = sum.plus(coefficient)?;
        }
        if self.coefficients.len() > MAX_CLAIM_TERMS {
            return Err(ClaimError::TooManyTerms);
        }
        Ok(self)
    }

    pub(super) fn minus(self, other: Self) -> Result<Self, ClaimError> {
        self.plus(other.times(Ratio::MINUS_ONE)?)
    }
}

/// Two or three sums, and the comparisons between them.
pub(super) fn parse(text: &str) -> Result<(Vec<Linear>, Vec<Comparison>), Error> {
    let tokens = tokens(text)?.into_iter().peekable();
    let mut parser = Parser { tokens, end: text.chars().count() + 1 };
    let (mut sums, mut comparisons) = (vec![parser.sum(0)?], Vec::new());
    while comparisons.len() < 2
        && let Some(&(_, Token::Compare(comparison))) = parser.tokens.peek()
    {
        parser.tokens.next();
        comparisons.push(comparison);
        sums.push(parser.sum(0)?);
    }
    if comparisons.is_empty() {
        return Err(parser.expected("an operator, or a comparison such as >=").into());
    }
    if parser.tokens.peek().is_some() {
        return Err(parser.expected("an operator, or the end").into());
    }
    Ok((sums, comparisons))
}

struct Parser {
    tokens: Peekable<vec::IntoIter<(usize, Token)>>,
    end: usize,
}

impl Parser {
    fn expected(&mut self, expected: &'static str) -> ClaimError {
        ClaimError::Syntax { at: self.tokens.peek().map_or(self.end, |(at, _)| *at), expected }
    }

    fn take(&mut self, sign: char) -> bool {
        self.tokens.next_if(|(_, token)| *token == Token::Sign(sign)).is_some()
    }

    fn sum(&mut self, depth: usize) -> Result<Linear, ClaimError> {
        let mut sum = self.product(depth)?;
        loop {
            if self.take('+') {
                sum = sum.plus(self.product(depth)?)?;
            } else if self.take('-') {
                sum = sum.minus(self.product(depth)?)?;
            } else {
                return Ok(sum);
            }
        }
    }

    /// The numbers are gathered first, so that a long sum is scaled once however many there are.
    fn product(&mut self, depth: usize) -> Result<Linear, ClaimError> {
        let (mut product, mut scale) = (self.factor(depth)?, Ratio::ONE);
        loop {
            let divides = self.take('/');
            if !divides && !self.take('*') {
                return product.times(scale);
            }
            let mut factor = self.factor(depth)?;
            if !divides && product.coefficients.is_empty() {
                mem::swap(&mut product, &mut factor);
            }
            if !factor.coefficients.is_empty() {
                return Err(ClaimError::NotLinear);
            }
            scale =
                scale.times(if divides { factor.constant.inverse()? } else { factor.constant })?;
        }
    }

    fn factor(&mut self, depth: usize) -> Result<Linear, ClaimError> {
        let sign = if self.take('-') { Ratio::MINUS_ONE } else { Ratio::ONE };
        let missing = self.expected("a number, an asset or an opening parenthesis");
        let factor = match self.tokens.next() {
            Some((_, Token::Number(constant))) => {
                Linear { constant, coefficients: BTreeMap::new() }
            }
            Some((_, Token::Asset(name))) => {
                Linear { constant: Ratio::ZERO, coefficients: BTreeMap::from([(name, Ratio::ONE)]) }
            }
            Some((_, Token::Sign('('))) if depth == MAX_CLAIM_DEPTH => {
                return Err(ClaimError::TooDeep);
            }
            Some((_, Token::Sign('('))) => {
                let inner = self.sum(depth + 1)?;
                if !self.take(')') {
                    return Err(self.expected("a closing parenthesis"));
                }
                inner
            }
            _ => return Err(missing),
        };
        factor.times(sign)
    }
}
