//! Names, amounts and hashes as text.

use proptest::prelude::*;

use super::{prelude::*, seeded};

#[test]
fn names_compare_after_trimming_normalising_and_folding() {
    let same = [
        ("Société", " SOCIE\u{301}TE\u{301}\t"),
        ("Straße", "STRASSE"),
        ("ΟΔΟΣ", "οδος"),
        ("\u{212b}", "å"),
        ("می\u{200c}بانک", "می\u{200c}بانک "),
    ];
    for (a, b) in same {
        assert_eq!(name(a), name(b));
    }
    for (a, b) in [("010", "10"), ("a b", "ab"), ("e", "é")] {
        assert_ne!(name(a), name(b));
    }
    assert_eq!(name(" Socie\u{301}te\u{301} ").as_str(), "Société");
}

#[test]
fn a_name_is_printable_and_at_most_64_characters() {
    assert!(Name::new(&"e\u{301}".repeat(64)).is_ok());
    assert_eq!(Name::new(&"銀".repeat(65)), Err(NameError::TooLong));
    // Long text is refused by its length, before any character of it is looked at.
    for character in ["\u{301}", "\0"] {
        assert_eq!(Name::new(&character.repeat(1 << 20)), Err(NameError::TooLong));
    }
    for text in ["", " \u{a0} ", "\u{200d}"] {
        assert_eq!(Name::new(text), Err(NameError::Empty));
    }
    for bad in
        ['\0', '\n', '\u{1b}', '\u{9b}', '\u{200b}', '\u{202e}', '\u{2028}', '\u{e000}', '\u{ffff}']
    {
        assert_eq!(Name::new(&format!("a{bad}b")), Err(NameError::Unprintable(bad)));
    }
}

#[test]
fn money_is_never_rounded_or_guessed() {
    let parse = |text: &str| Amount::parse(text, Decimals::new(2).unwrap());
    let good = [
        ("0", 0),
        ("1", 100),
        (".5", 50),
        ("007.10", 710),
        ("1.2300", 123),
        ("184467440737095516.15", u64::MAX),
    ];
    for (text, minor) in good {
        assert_eq!(parse(text), Ok(Amount(minor)));
    }
    for text in ["", ".", "1.2E+11", "1,000", "1.2.3", "+1", "1 000", "١", "NaN"] {
        assert_eq!(parse(text), Err(AmountError::NotADecimal), "{text}");
    }
    assert_eq!(parse("1.005"), Err(AmountError::TooManyDecimals { allowed: 2, found: 3 }));
    assert_eq!(parse("-1"), Err(AmountError::Negative));
    assert_eq!(parse("184467440737095516.16"), Err(AmountError::TooLarge));
    assert_eq!(parse(&"9".repeat(100)), Err(AmountError::TooLarge));
    assert_eq!(Decimals::new(19), Err(AmountError::DecimalsOutOfRange));
    assert_eq!(Change(-5).display(Decimals::new(2).unwrap()), "-0.05");
}

#[test]
fn a_decimal_remembers_its_scale_but_compares_by_value() {
    let [short, long] = ["1.5", "01.500"].map(|text| text.parse::<Decimal>().unwrap());
    assert_eq!((short, short.scale(), long.scale()), (long, 1, 3));
    assert_eq!(long.to_string(), "1.5");

    let finest = |decimals: usize| format!("0.{:0>decimals$}", 1).parse::<Decimal>();
    assert_eq!(finest(38).unwrap().scale(), 38);
    assert_refused!(finest(39), AmountError::TooManyDecimals { found: 39, .. });
}

proptest! {
    #![proptest_config(seeded(2_000))]

    #[test]
    fn an_amount_reads_back_from_its_text(minor: u64, shift in 0..64u32, decimals in 0..=18u8) {
        let (amount, decimals) = (Amount(minor >> shift), Decimals::new(decimals).unwrap());
        prop_assert_eq!(Amount::parse(&amount.display(decimals), decimals), Ok(amount));
    }

    #[test]
    fn a_name_reads_back_as_itself(text in "(\\PC|\\p{M}|\\s){0,8}") {
        if let Ok(first) = Name::new(&text) {
            let second = name(first.as_str());
            prop_assert_eq!((second.as_str(), second.folded()), (first.as_str(), first.folded()));
        }
    }

    #[test]
    fn an_id_reads_back_from_its_text(bytes: [u8; 32]) {
        let text = EntryId(bytes).to_string();
        prop_assert_eq!(text.parse(), Ok(EntryId(bytes)));
        prop_assert!(text[1..].parse::<EntryId>().is_err());
    }
}
