//! Steps 1, 2 and 5, as far as they speak of one leg: its asset, its seal and its words. The steps
//! have the numbers that they have in `docs/row.md`.

use core::ops::Range;

use pqtadl_zkp_core::{Form, Number, Quadratic, Scalar, Statement, Var};

use super::pool::Pool;
use crate::suite::{ASSETS, Fixed};
use crate::{Error, Seal, seal};

/// The payer, the payee and the asset that a row's flags mark.
pub(crate) struct Marked {
    pub(crate) payer: Number,
    pub(crate) payee: Number,
    pub(crate) asset: Number,
}

/// A leg's numbers, as they are sealed.
pub(crate) struct Sealed {
    pub(crate) payer: Number,
    pub(crate) payee: Number,
    pub(crate) asset: Number,
    pub(crate) amount: Number,
    pub(crate) key: [Number; 4],
}

/// Step 1: the binary M has a single 1, at the place of an asset. Returns that place.
pub(crate) fn require_one_asset(st: &mut Statement<'_>, m: Var) -> Number {
    st.require_constant_term_zero(m * Fixed::Count.constant() - Scalar::ONE);
    let whole = st.expression(m);
    st.require_zero_outside(whole, 0..ASSETS);
    st.expression(m * Fixed::Place.constant()).coefficient(0)
}

/// Step 2: the seal opens to the binary w, whose first polynomial holds a leg's numbers and nothing
/// else. The leg's payer, payee and asset are the marked ones.
pub(crate) fn require_seal(
    st: &mut Statement<'_>,
    seal: &Seal,
    w: &[Var],
    marked: Marked,
) -> Result<Sealed, Error> {
    let residues = seal.residues()?;
    for k in 0..seal::RESIDUES {
        st.require_constant_term_zero(Form::line(seal::matrix().row(k), w) - residues.get(k));
    }
    let sealed = Pool::new(st, &w[..2]);
    st.require_zero_outside(sealed.part(0), 0..seal::AMOUNT.end());
    let [payer, payee, asset, amount] =
        [seal::PAYER, seal::PAYEE, seal::ASSET, seal::AMOUNT].map(|field| sealed.number(field));
    st.require_equal(marked.payer, payer.clone());
    st.require_equal(marked.payee, payee.clone());
    st.require_equal(marked.asset, asset.clone());
    Ok(Sealed { payer, payee, asset, amount, key: seal::KEY.map(|word| sealed.number(word)) })
}

/// Step 5: `moved` is the amount times M, since conj(M)·`moved` is that integer.
pub(crate) fn require_moved(st: &mut Statement<'_>, m: Var, moved: Var, amount: &Number) {
    let at_asset = st.expression(Quadratic::inner(&[m], &[moved]));
    st.require_equal(at_asset.coefficient(0), amount.clone());
    st.require_zero_outside(at_asset, 0..1);
}

/// Step 5: a message has these words at these places, and is 0 everywhere else.
pub(crate) fn require_words(
    st: &mut Statement<'_>,
    message: Var,
    places: Range<usize>,
    words: impl IntoIterator<Item = Number>,
) {
    let (message, mut words) = (st.expression(message), words.into_iter());
    for place in places.clone() {
        let word = words.next().expect("the caller gives a word for each place");
        st.require_equal(message.coefficient(place), word);
    }
    st.require_zero_outside(message, places);
}
