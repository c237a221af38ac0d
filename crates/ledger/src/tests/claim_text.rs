//! From a claim's text to its weights and bounds.

use std::sync::LazyLock;

use proptest::prelude::*;

use super::{prelude::*, seeded};

const FAR: i128 = 1 << 96;

/// USD has two decimals, and every other asset none.
static STATE: LazyLock<State> = LazyLock::new(|| {
    let mut ledger = banks(PER_ASSET);
    for text in ["BOND-2030", "010", "US \"T\" bill"] {
        ledger.register(text, 0, ALDER);
    }
    let mut state = ledger.state().clone();
    state.crowd(3, 300);
    state
});

/// The weights by asset, and the bounds.
type Scaled = (Vec<(u32, i32)>, i128, i128);

fn scaled(text: &str) -> Result<Scaled, Error> {
    let claim = Claim::parse(&*STATE, text)?;
    Ok((
        claim.weights.iter().map(|(asset, weight)| (asset.0, *weight)).collect(),
        claim.low,
        claim.high,
    ))
}

#[test]
fn display_units_are_scaled_exactly() {
    let cases: [(&str, Scaled); 12] = [
        ("USD == 120.50", (vec![(0, 1)], 12_050, 12_050)),
        ("usd>=1000", (vec![(0, 1)], 100_000, FAR)),
        ("USD > 0.005", (vec![(0, 1)], 1, FAR)),
        ("100 <= BOND < 500", (vec![(1, 1)], 100, 499)),
        ("500 ≥ BOND - 1 > 100", (vec![(1, 1)], 102, 501)),
        ("BOND <= 0.3 * (USD + BOND)", (vec![(0, -3), (1, 700)], -FAR, 0)),
        ("BOND <= (USD + BOND) / 3", (vec![(0, -1), (1, 200)], -FAR, 0)),
        ("-2 * BOND >= -7", (vec![(1, -1)], -3, FAR)),
        ("USD - USD + 1000000000 * BOND = 0", (vec![(1, 1)], 0, 0)),
        ("BOND-2030 >= 5-1", (vec![(2, 1)], 4, FAR)),
        ("\"010\" >= 010", (vec![(3, 1)], 10, FAR)),
        ("\"us \"\"t\"\" bill\" <= 1", (vec![(4, 1)], -FAR, 1)),
    ];
    for (text, expected) in cases {
        assert_eq!(scaled(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn padding_is_dropped_and_claims_compare_by_meaning() {
    let claim = |text: &str| Claim::parse(&*STATE, text).unwrap();
    let padded = claim(" \"  US \"\"T\"\" bill \u{a0}\" \u{3000}  >=1  +\u{a0}2 ");
    assert_eq!(padded.text(), "\"US \"\"T\"\" bill\" >=1 + 2");

    let threshold = claim("USD >= 1");
    for same in ["usd>=1.00", "2 <= 2 * USD", "USD > 0.99", "-USD <= -1"] {
        assert!(claim(same).means_the_same(&threshold), "{same}");
    }
    for other in
        ["USD > 1", "USD <= 1", "-USD >= 1", "BOND >= 100", "1 <= USD <= 9", "USD >= 1 * 0"]
    {
        assert!(!claim(other).means_the_same(&threshold), "{other}");
    }
}

#[test]
fn a_claim_that_cannot_be_meant_is_refused_with_its_reason() {
    use ClaimError::*;
    let cases = [
        ("USD * BOND >= 1", NotLinear),
        ("BOND / (USD + BOND) <= 0.3", NotLinear),
        ("USD / (1 - 1) >= 1", DivisionByZero),
        ("1 <= USD >= 2", NotABand),
        ("1 == USD == 1", NotABand),
        ("BOND <= USD <= 5", NotABand),
        ("5 <= USD <= 9 - BOND", NotABand),
        ("010 >= 2", NoAsset),
        ("USD == USD", NoAsset),
        ("USD == 0.001", Unsatisfiable),
        ("5 <= USD <= 4", Unsatisfiable),
        ("A5 + 16777216 * BOND >= 0", WeightTooLarge(name("BOND"))),
        ("BOND <= 79228162514264337593543950337", TooLarge),
        ("BOND >= -79228162514264337593543950337", TooLarge),
        ("BOND <= 99999999999999999999 * 99999999999999999999", TooLarge),
    ];
    for (text, expected) in cases {
        assert_refused!(scaled(text), Error::Claim(error) if error == expected);
    }
    assert_refused!(scaled("USD-BOND >= 0"), Error::NoAssetNamed { .. });
}

#[test]
fn a_syntax_error_names_its_place() {
    let cases = [
        ("", 1),
        ("USD", 4),
        ("USD >=", 7),
        ("USD >= 1,000", 8),
        ("USD >= 1e3", 8),
        ("USD ≥ 1 000", 9),
        ("(USD >= 1", 6),
        ("\"USD >= 1", 1),
        ("1 < USD < 2 < 3", 13),
        ("USD >= 1\r9", 9),
        ("USD >= \u{202e}01", 8),
    ];
    for (text, place) in cases {
        assert_refused!(scaled(text), Error::Claim(ClaimError::Syntax { at, .. }) if at == place);
    }
}

#[test]
fn each_limit_is_kept_at_its_edge() {
    let sum =
        |count: u32| Vec::from_iter((5..5 + count).map(|id| format!("A{id}"))).join("+") + ">=0";
    assert!(scaled(&sum(16)).is_ok());
    assert_refused!(scaled(&sum(17)), Error::Claim(ClaimError::TooManyLanes(17)));
    let mut compact = banks(COMPACT).state().clone();
    compact.crowd(3, 300);
    assert!(Claim::parse(&compact, &sum(256)).is_ok());
    assert_refused!(Claim::parse(&compact, &sum(257)), Error::Claim(ClaimError::TooManyTerms));

    let nested = |depth| format!("{}USD{} >= 0", "(".repeat(depth), ")".repeat(depth));
    assert!(scaled(&nested(16)).is_ok());
    assert_refused!(scaled(&nested(17)), Error::Claim(ClaimError::TooDeep));
    assert_refused!(scaled(&nested(1 << 20)), Error::Claim(ClaimError::TooLong));
}

proptest! {
    #![proptest_config(seeded(2_000))]

    /// Both sides are worked out apart, in thousandths of a display unit.
    #[test]
    fn the_scaled_claim_means_what_its_text_says(
        tenths in [1..40i128, -40..40i128],
        balances in [0..400i128, 0..6i128],
        offset in -12..=12i128,
        comparison in 0..5usize,
    ) {
        let sum = tenths[0] * balances[0] + tenths[1] * balances[1] * 100;
        let bound = sum + offset;
        let show = |value, decimals| Change(value).display(Decimals::new(decimals).unwrap());
        let sign = ["<", "<=", "==", ">=", ">"][comparison];
        let text = format!("{} * USD + BOND * {} {sign} {}", show(tenths[0], 1), show(tenths[1], 1), show(bound, 3));
        let expected = [sum < bound, sum <= bound, sum == bound, sum >= bound, sum > bound][comparison];
        let holds = match scaled(&text) {
            Err(Error::Claim(ClaimError::Unsatisfiable)) => false,
            other => {
                let (weights, low, high) = other.unwrap();
                let terms = weights.iter().map(|(asset, k)| i128::from(*k) * balances[*asset as usize]);
                (low..=high).contains(&terms.sum())
            }
        };
        prop_assert_eq!(holds, expected, "{}", text);
    }

    #[test]
    fn any_text_is_refused_or_reads_back_as_itself(
        text in prop_oneof![
            "(-?(USD|BOND|[0-9]{1,39}|0\\.[0-9]{1,39})( [-+*/] | <= | == )){1,6}[0-9]{1,3}",
            "(USD|[-+*/()<>=≤\" .0-9]|\\PC){0,20}",
        ],
    ) {
        if let Ok(claim) = Claim::parse(&*STATE, &text) {
            prop_assert!(-FAR <= claim.low && claim.low <= claim.high && claim.high <= FAR);
            prop_assert_eq!(Claim::parse(&*STATE, claim.text()).unwrap(), claim);
        }
    }
}
