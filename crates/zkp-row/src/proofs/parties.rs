//! Who pays and who is paid: the flags b and p of a row's accounts.
//!
//! Each account has one binary polynomial u = b + X^128·p. Since conj(X^128) = −X^128, a sum and a
//! difference part the two: u + conj(u) = 2b, and u − conj(u) = 2·X^128·p. The constants that these
//! meet carry the inverse factors, so that parting them takes no product.

use alloc::vec::Vec;
use core::array;
use core::ops::Add;

use pqtadl_zkp_core::{Expression, Form, Number, Quadratic, Scalar, Statement, Var};

use super::pieces::key_part;
use crate::Account;
use crate::bars::Bar;
use crate::flags::Party;
use crate::setting::classes;
use crate::suite::{Fixed, KEY_EQUATIONS, WORDS};

/// The flags of each account.
pub(crate) struct Parties {
    /// u.
    flags: Vec<Var>,
    /// Each u again, named so that its coefficients can stand in equations.
    packed: Vec<Expression>,
    /// 2b.
    pays: Vec<Var>,
    /// 2·X^128·p.
    is_paid: Vec<Var>,
}

/// What a cell holds for the payer and what it holds for the payee, ready for [`Parties::share`].
#[derive(Clone, Copy)]
pub(crate) struct Shares {
    of_payer: Var,
    of_payee: Var,
}

impl Shares {
    pub(crate) fn new(st: &mut Statement<'_>, of_payer: Var, of_payee: Var) -> Self {
        let of_payer = st.define(of_payer * Fixed::PerPayer.constant());
        Self { of_payer, of_payee: st.define(of_payee * Fixed::PerPayee.constant()) }
    }
}

impl Parties {
    /// Requires one payer and one payee, given polynomials that are required to be binary.
    ///
    /// Bits cannot cancel, so if the u sum to 1 + X^128 then exactly one has each of those two
    /// coefficients, and none has any other.
    pub(crate) fn require_one_payee(st: &mut Statement<'_>, flags: &[Var]) -> Self {
        let sum: Form = flags.iter().copied().sum();
        st.require_zero(sum - Scalar::ONE - Fixed::HalfTurn.constant());
        Self::parted(st, flags)
    }

    /// Requires one payer, and any number of payees but the payer, given binary polynomials.
    ///
    /// Bits cannot cancel, so if Σ u − 1 is 0 outside X^128 then exactly one u has a constant
    /// coefficient, and none has a third. That matters: X^10 + X^246 would part into b = 0 and
    /// p = X^118 − X^138, which turns the header into a balance.
    pub(crate) fn require_other_payees(st: &mut Statement<'_>, flags: &[Var]) -> Self {
        let payees = st.expression(flags.iter().copied().sum::<Form>() - Scalar::ONE);
        st.require_zero_outside(payees, WORDS..WORDS + 1);
        let parties = Self::parted(st, flags);
        st.require_zero(products(&parties.pays, &parties.is_paid));
        parties
    }

    fn parted(st: &mut Statement<'_>, flags: &[Var]) -> Self {
        let parted = flags.iter().map(|&u| {
            let conjugate = st.conjugate(u);
            (st.define(Form::from(u) + conjugate), st.define(Form::from(u) - conjugate))
        });
        let (pays, is_paid) = parted.unzip();
        let packed = flags.iter().map(|&u| st.expression(u)).collect();
        Self { flags: flags.to_vec(), packed, pays, is_paid }
    }

    /// Requires that no bar applies to the payer or to a payee, in the asset that M marks.
    ///
    /// uᵢ·M has bᵢ·M in its lower half and pᵢ·M in its upper. Its inner product with the marks of
    /// the account's bar counts the bars that apply, and counts cannot cancel. Accounts with equal
    /// bars share one product, and a row with no bars has no such equation.
    pub(crate) fn require_unbarred(&self, st: &mut Statement<'_>, bars: &[Bar], m: Var) {
        let alike = classes(bars.len(), |i, j| bars[i] == bars[j]);
        let counts = alike.iter().filter(|class| bars[class[0]] != Bar::NONE).map(|class| {
            let barred = st.define(Form::inner(&bars[class[0]].marks(), m));
            Quadratic::product(sum_at(st, &self.flags, class), barred)
        });
        if let Some(applying) = counts.reduce(Add::add) {
            st.require_constant_term_zero(applying);
        }
    }

    /// Requires that an account's entry is 0 unless it is paid, given entries whose words are in
    /// [0, 2^64). Such words cannot cancel, so the one equation Σ (pᵢ − 1)·entryᵢ = 0 serves.
    pub(crate) fn require_only_for_payees(&self, st: &mut Statement<'_>, entries: &[Var]) {
        let all = st.define(entries.iter().copied().sum::<Form>());
        let turned = st.define(all * Fixed::HalfTurn.constant());
        st.require_zero(products(&self.is_paid, entries) - turned - turned);
    }

    /// b, for the account at this position.
    pub(crate) fn pays(&self, at: usize) -> Number {
        self.packed[at].coefficient(0)
    }

    /// The payer's, of one value for each account.
    pub(crate) fn payers(&self, values: impl Iterator<Item = Scalar>) -> Number {
        self.chosen(0, values)
    }

    /// The payee's, of one value for each account.
    pub(crate) fn payees(&self, values: impl Iterator<Item = Scalar>) -> Number {
        self.chosen(WORDS, values)
    }

    fn chosen(&self, place: usize, values: impl Iterator<Item = Scalar>) -> Number {
        self.packed.iter().zip(values).map(|(u, value)| u.coefficient(place) * value).sum()
    }

    /// The first parts of a party's key: Σ bᵢ·pk₁ᵢ, or Σ pᵢ·pk₁ᵢ where there is one payee.
    pub(crate) fn key_of<'a>(
        &self,
        st: &mut Statement<'a>,
        party: Party,
        accounts: &[Account<'a>],
    ) -> [Form<'a>; KEY_EQUATIONS] {
        array::from_fn(|k| {
            let chosen = |flags: &[Var]| -> Form<'a> {
                flags.iter().zip(accounts).map(|(&flag, it)| flag * key_part(it.key, k)).sum()
            };
            let twice = match party {
                Party::Payer => chosen(&self.pays),
                // X^128·X^128 = −1.
                Party::Payee => -(st.define(chosen(&self.is_paid)) * Fixed::HalfTurn.constant()),
            };
            st.define(twice) * Fixed::Half.constant()
        })
    }

    /// 2·Σ bᵢ over some positions.
    pub(crate) fn twice_pays(&self, st: &mut Statement<'_>, positions: &[usize]) -> Var {
        sum_at(st, &self.pays, positions)
    }

    /// g·Σ (bᵢ·the payer's share + pᵢ·the payee's), over some positions.
    pub(crate) fn share<'a>(
        &self,
        st: &mut Statement<'a>,
        positions: &[usize],
        shares: Shares,
    ) -> Quadratic<'a> {
        Quadratic::product(sum_at(st, &self.pays, positions), shares.of_payer)
            + Quadratic::product(sum_at(st, &self.is_paid, positions), shares.of_payee)
    }
}

/// Σ leftᵢ·rightᵢ.
fn products(left: &[Var], right: &[Var]) -> Quadratic<'static> {
    let each = left.iter().zip(right).map(|(&left, &right)| Quadratic::product(left, right));
    each.fold(Quadratic::default(), Add::add)
}

fn sum_at(st: &mut Statement<'_>, flags: &[Var], positions: &[usize]) -> Var {
    match positions {
        [only] => flags[*only],
        _ => st.define(positions.iter().map(|&at| flags[at]).sum::<Form>()),
    }
}
