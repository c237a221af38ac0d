//! From a binary fraction to the decimal that its cell shows.

use crate::error::Flaw;
use crate::{number, words};

/// The significant digits that a spreadsheet shows at most.
pub(super) const PRECISION: usize = 15;

/// How a cell shows its number.
#[derive(Debug, Clone, Default)]
pub(super) struct Format {
    /// The fewest and the most decimals. `None` shows whatever there is.
    pub(super) decimals: Option<(usize, usize)>,
    /// The digits that it shows before an exponent, if it has one.
    pub(super) significant: Option<usize>,
    /// The fewest digits before the point, as in `000451`.
    pub(super) digits: usize,
    /// Whether it shows another number: a percentage, or thousands.
    pub(super) distorts: bool,
    /// What it shows before the digits and after them, like a unit.
    pub(super) around: [String; 2],
}

impl Format {
    /// From the text that was saved beside a value, in whichever country's way.
    pub(super) fn of_text(shown: &str, value: f64) -> Self {
        let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
        if digits.is_empty() || number::has_exponent(shown.trim_start_matches('-')) {
            return Self::default();
        }
        let fits = |places: &usize| {
            let rounded = format!("{:.places$}", value.abs()).replace('.', "");
            rounded.trim_start_matches('0') == digits.trim_start_matches('0')
        };
        let places = match value == 0.0 {
            true => Some(digits.len().min(PRECISION) - 1),
            false => (0..=PRECISION).find(fits),
        };
        if places.is_none() && shown.parse() == Ok(value) {
            return Self::default();
        }
        let is_digit = |c: char| c.is_ascii_digit();
        let before = shown.split(is_digit).next().unwrap_or_default();
        let after = shown.rsplit(is_digit).next().unwrap_or_default();
        let figure = &shown[before.len()..shown.len() - after.len()];
        let has_false_point =
            places == Some(0) && figure.rsplit_once(['.', ',']).is_some_and(|(_, it)| it.len() < 3);
        // A negative number brings its own sign.
        let is_sign = |c: char| value < 0.0 && "()-−".contains(c);
        let [before, after] = [before, after].map(|it| it.replace(is_sign, ""));
        let after = match after.starts_with(['.', ',']) {
            true => after.trim_start_matches(['.', ',', '-', '–', '—']),
            false => &after,
        };
        let before = if value.abs() < 1.0 { before.trim_end_matches(['.', ',']) } else { &before };
        Self {
            decimals: places.map(|it| (it, it)),
            significant: None,
            digits: if figure == digits { digits.len().min(2 * PRECISION) } else { 0 },
            distorts: places.is_none() || shown.contains('%') || has_false_point,
            around: around(before, after),
        }
    }
}

/// What stands around a number. A currency goes after it, where no point of `Fr.` can run into it.
pub(super) fn around(before: &str, after: &str) -> [String; 2] {
    let both = format!("{before}{after}");
    match both.trim() {
        "" | "+" => Default::default(),
        unit if words::currencies(unit).is_some() => [String::new(), format!(" {unit}")],
        _ => [before.trim_start().into(), after.trim_end().into()],
    }
}

/// The decimal that a cell shows, with a point and whatever stands around it, if that is what it holds but
/// for the error of binary arithmetic.
pub(super) fn text(value: f64, format: &Format) -> Result<String, Flaw> {
    let size = value.abs();
    if !size.is_finite() || size >= 1e15 {
        return Err(Flaw::Long);
    }
    let most = PRECISION - if size < 1.0 { 0 } else { format!("{:.0}", size.trunc()).len() };
    let rounded = |places: usize| format!("{size:.places$}");
    let error = |places| rounded(places).parse().map_or(f64::INFINITY, |it: f64| (it - size).abs());
    // A few steps of rounding, or what is left when sums of millions are subtracted, but never a
    // digit that the cell shows. With no format, it shows about ten.
    let (fewest, shown) = format.decimals.unwrap_or((0, most));
    let unseen = format.decimals.map_or(size * 1e-11, |(_, shown)| 0.1f64.powi(shown as i32 + 2));
    let noise = (size * 1e-15).max(unseen.min(1e-8)).min(1e-3);
    let places = (0..=most).find(|places| error(*places) <= noise);
    let places = places.or((size < 1e9 && size > 1e-9).then_some(most)).ok_or(Flaw::Long)?;
    let is_cut = |digits: usize| format!("{size:.*e}", digits - 1).parse() != Ok(size);
    if format.distorts || places > shown || format.significant.is_some_and(is_cut) {
        return Err(Flaw::Rounded);
    }

    let digits = rounded(places);
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let (sign, width) = (if value < 0.0 { "-" } else { "" }, format.digits);
    let point = if fewest + places == 0 { "" } else { "." };
    let [before, after] = &format.around;
    Ok(format!("{sign}{before}{whole:0>width$}{point}{fraction:0<fewest$}{after}"))
}
