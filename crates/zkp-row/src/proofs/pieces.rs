//! What all the relations share: a key, a well-formed ciphertext, and their sizes.

use alloc::vec::Vec;

use pqtadl_commit::Line;
use pqtadl_zkp_core::{
    Constant, DEGREE, Expression, Form, LedgerRing, Outline, Quadratic, Relation, Short, Statement,
    Var,
};
use pqtadl_zkp_etl::{PublicKey, SecretKey, commitment_parameters};

use crate::suite::{
    KEY_BOUND, KEY_EQUATIONS, RANK, WIDTH, check_key_binding, check_noise_budget, flood_bound,
    matrix_a,
};
use crate::{Cell, Ciphertext, Column, Error};

/// Declares a proof: a type of its own around the engine's bytes.
macro_rules! proof_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(pub(crate) pqtadl_zkp_core::Proof);

        impl $name {
            /// Wraps bytes, unchecked. Verifying checks their exact length and encoding.
            pub fn from_bytes(bytes: alloc::vec::Vec<u8>) -> Self {
                Self(pqtadl_zkp_core::Proof::from_bytes(bytes))
            }

            /// The bytes.
            pub fn as_bytes(&self) -> &[u8] {
                self.0.as_bytes()
            }
        }
    };
}
pub(crate) use proof_type;

/// A part of pk₁.
pub(crate) fn key_part(key: &PublicKey, part: usize) -> Constant<'_> {
    Constant::entry(key.matrix(), 0, part)
}

/// The parts of pk₁ that a proof uses, for a key that everyone can name.
pub(crate) fn key_parts(key: &PublicKey) -> [Form<'_>; KEY_EQUATIONS] {
    core::array::from_fn(|part| key_part(key, part).into())
}

/// s₁, the witness of [`require_key`].
pub(crate) fn owner_secret(key: &SecretKey) -> &[Short] {
    commitment_parameters().split_key(key.expanded().parts())[0].0
}

/// Declares the s₁ of the key whose pk₁ has these parts: s and pk₁ − Aᵀs are both short.
pub(crate) fn require_key<'a>(
    statement: &mut Statement<'a>,
    parts: [Form<'a>; KEY_EQUATIONS],
) -> Vec<Var> {
    let s = statement.short(RANK, KEY_BOUND);
    let error = |(i, part): (usize, Form<'a>)| {
        statement.define(part - Form::line(matrix_a().column(i), &s))
    };
    let errors: Vec<_> = parts.into_iter().enumerate().map(error).collect();
    statement.project(&[&s[..], &errors].concat(), KEY_BOUND);
    s
}

/// cell − sᵀ·head, for a column that everyone can name.
pub(crate) fn opened<'a>(
    statement: &mut Statement<'a>,
    column: Column<'a>,
    s: &[Var],
) -> Expression {
    statement.expression(Form::from(column.cell.to_slots()) - Form::dot(&column.head.0, s))
}

/// Declares the r of a ciphertext, given each reader's key and the g·v that its cell must hold.
/// The head is A·r, ‖r‖² is exactly within its bound, and each pkᵀr + g·v − cell, which is −f, is
/// short.
pub(crate) fn require_ciphertext<'a>(
    statement: &mut Statement<'a>,
    ciphertext: &'a Ciphertext,
    r_bound: u128,
    readers: &[Line<'a, LedgerRing>],
    held: impl IntoIterator<Item = Quadratic<'a>>,
) -> Result<Vec<Var>, Error> {
    Error::unless_within("cells", readers.len()..=readers.len(), ciphertext.cells.len())?;
    if !ciphertext.cells.iter().all(Cell::is_rounded_vartime) {
        return Err(Error::NotRounded);
    }
    let r = statement.bounded(WIDTH, r_bound);
    for (i, part) in ciphertext.head.0.iter().enumerate() {
        statement.require_zero(Form::line(matrix_a().row(i), &r) - part);
    }
    let cells = held.into_iter().zip(readers).zip(&ciphertext.cells);
    let floods: Vec<_> = cells
        .map(|((held, &key), cell)| {
            statement.expression(held + Form::line(key, &r) - cell.to_slots())
        })
        .collect();
    statement.project_expressions(&floods, flood_bound(readers.len()));
    Ok(r)
}

/// Finishes a statement. It refuses one whose projection is so loose that a full column could be
/// unreadable, or a key could have a second s.
pub(crate) fn build(mut statement: Statement<'_>) -> Result<Relation<'_>, Error> {
    statement.compress_response();
    let relation = statement.build()?;
    let proved = relation.parameters().proved_norm().unwrap_or_default();
    check_noise_budget(proved)
        .and(check_key_binding(proved))
        .map_err(pqtadl_zkp_core::Error::from)?;
    Ok(relation)
}

/// The length of a proof with so many binary polynomials and messages, a key, and perhaps a
/// ciphertext: its number of readers, and the bound on its ‖r‖².
pub(crate) fn proof_len(
    bits: usize,
    messages: usize,
    ciphertext: Option<(usize, u128)>,
) -> Result<usize, Error> {
    let (readers, r_bound) = ciphertext.unwrap_or_default();
    let r_len = if ciphertext.is_some() { WIDTH + 1 } else { 0 };
    let mut outline = Outline::default();
    outline.short_len = bits + RANK + r_len;
    outline.short_bound = (bits * DEGREE) as u128 + KEY_BOUND + r_bound;
    outline.projected_len = outline.short_len + KEY_EQUATIONS + readers;
    outline.projected_bound = outline.short_bound + flood_bound(readers);
    (outline.messages, outline.quadratic, outline.compressed) = (messages, true, true);
    Ok(outline.proof_len().map_err(pqtadl_zkp_core::Error::from)?)
}
