//! Encodings, separators and ways to write an amount.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const CLEAN: &str = "from,to,asset,amount,ref
,Société,USD,1234567.50,
Société,010,USD,1234.50,dvp
010,Société,BOND,100,dvp
";
const LINES: [&str; 3] =
    [">Société 1234567.50 USD ", "Société>010 1234.50 USD dvp", "010>Société 100 BOND dvp"];

fn parse(bytes: impl AsRef<[u8]>) -> Result<PaymentFile, Error> {
    PaymentFile::parse(bytes.as_ref(), &Options::default())
}

fn lines(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let describe = |payment: &Payment| {
        let from = payment.from.as_ref().map(ToString::to_string).unwrap_or_default();
        let reference = payment.reference.as_deref().unwrap_or_default();
        format!("{from}>{} {} {} {reference}", payment.to, payment.amount, payment.asset)
    };
    parse(bytes).unwrap().payments.iter().map(describe).collect()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, line: u64, cause: &str) {
    let error = parse(bytes).unwrap_err();
    assert!(error.line() == Some(line) && error.to_string().contains(cause), "{error}");
}

/// A file with one line for each amount.
fn with_amounts(amounts: &[&str]) -> String {
    let lines: String = amounts.iter().map(|amount| format!("A;B;USD;{amount}\n")).collect();
    format!("from;to;asset;amount\n{lines}")
}

fn amounts(file: &PaymentFile) -> Vec<String> {
    file.payments.iter().map(|it| it.amount.to_string()).collect()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_encoding_gives_the_clean_lines() {
    let marked = format!("\u{feff}{CLEAN}");
    for text in [CLEAN, &marked] {
        assert_eq!(lines(text), LINES);
        assert_eq!(lines(utf16(text, u16::to_le_bytes)), LINES);
        assert_eq!(lines(utf16(text, u16::to_be_bytes)), LINES);
    }
    assert_eq!(lines(encoding_rs::WINDOWS_1252.encode(CLEAN).0), LINES);
    assert_eq!(lines(CLEAN.replace('é', "e\u{301}")), LINES);
}

#[test]
fn doubtful_encodings_are_refused() {
    assert_refused([CLEAN.as_bytes(), b"010,Soci\xe9t\xe9,USD,1,"].concat(), 5, "not UTF-8");
    let cyrillic = CLEAN.replace("Société", "Сбербанк");
    assert_refused(encoding_rs::WINDOWS_1251.encode(&cyrillic).0, 2, "save the file as UTF-8");
    assert_refused(encoding_rs::GBK.encode(CLEAN).0, 2, "save the file as UTF-8");
    let whole = utf16(CLEAN, u16::to_le_bytes);
    assert_refused(&whole[..whole.len() - 1], 4, "not UTF-16");
    assert!(matches!(parse(b"%PDF-1.7"), Err(Error::NotCsv { .. })));
}

#[test]
fn every_layout_gives_the_clean_lines() {
    for text in [
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(",\n", "\n"),
        CLEAN.replace('\n', "\n\n  \n,,,,\n"),
        CLEAN.replace("1234.50", " \"1,234.50\" "),
        CLEAN.replace("ref\n", "ref,Value,Note\n").replace("dvp\n", "dvp,7,\"a \"\"b\"\",\nc\"\n"),
        CLEAN.replace("from,to,asset,amount,ref", " PAYER ,Beneficiary,Ccy,Amount,Reference"),
        CLEAN.replace("from,to,asset", "Debtor Account,creditor_name,Currency code"),
        CLEAN.replace(',', "|"),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        format!("\"Q3\" payments, from us to them\nExported;2027-01-04\n\n{CLEAN}\u{1a}"),
        CLEAN.lines().map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n").collect(),
    ] {
        assert_eq!(lines(&text), LINES, "{text}");
    }
}

#[test]
fn lines_are_counted_under_any_line_end() {
    let text = "Title\n\nfrom,to,asset,amount,note\nA,B,X,1,\"two\nlines\"\n\nA,B,X,-1,\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_refused(text.replace('\n', end), 7, "negative");
    }
}

#[test]
fn a_file_settles_its_own_decimal_mark() {
    for (written, read) in [
        (["1,000", "2.50"], ["1000", "2.50"]),
        (["1,000", "2,50"], ["1.000", "2.50"]),
        (["1.000", "1.234,50"], ["1000", "1234.50"]),
        (["1.000", "1,000,000"], ["1.000", "1000000"]),
        (["1.000", "0.125"], ["1.000", "0.125"]),
        (["1 234,50", "1\u{202f}234"], ["1234.50", "1234"]),
        (["1'234.50", "1’234"], ["1234.50", "1234"]),
        (["12,34,567.5", "+.5"], ["1234567.5", "0.5"]),
    ] {
        assert_eq!(amounts(&parse(with_amounts(&written)).unwrap()), read);
    }
}

#[test]
fn an_open_decimal_mark_is_asked_for() {
    let text = with_amounts(&["5", "1,000", "2.000"]);
    assert_refused(&text, 3, "--decimal-mark");
    let given = |text: &str, mark| {
        PaymentFile::parse(text.as_bytes(), &Options::default().with_decimal_mark(Some(mark)))
    };
    assert_eq!(amounts(&given(&text, DecimalMark::Point).unwrap()), ["5", "1000", "2.000"]);
    assert_eq!(amounts(&given(&text, DecimalMark::Comma).unwrap()), ["5", "1.000", "2000"]);
    assert_eq!(given(&with_amounts(&["2.50"]), DecimalMark::Comma).unwrap_err().line(), Some(2));
    assert_refused(with_amounts(&["2.50", "1,000", "2,50"]), 4, "line 2");
}

#[test]
fn money_is_never_guessed() {
    for amount in ["-5", "−5", "5-", "(5.00)"] {
        assert_refused(with_amounts(&[amount]), 2, "negative");
    }
    for amount in ["1.2E+11", "1,2e11", "5e-3"] {
        assert_refused(with_amounts(&[amount]), 2, "exponent");
    }
    for amount in ["NaN", "5k", "5%", "1 23", "1,23,4.5", "1.2.3", "5.", ".", "１２", "#REF!"] {
        assert_refused(with_amounts(&[amount]), 2, "not an amount");
    }
    assert_refused(with_amounts(&[""]), 2, "empty");
    assert_eq!(parse(with_amounts(&[&"9".repeat(60)])).unwrap_err().line(), Some(2));
}

#[test]
fn an_unquoted_comma_does_not_shrink_an_amount() {
    for body in ["A,B,X,1,234.50", "A,B,X,1,234.50,", "A,B,X,1,000", "A,B,X,12,50,"] {
        assert_refused(format!("from,to,asset,amount,ref\n{body}"), 2, "in quotes");
    }
    assert_refused("from,to,asset,amount,ref\nA,B,X,1,250\nA,B,X,7", 2, "in quotes");
    assert_refused("from,to,asset,amount\nA,B,X,1,250", 2, "in quotes");
    assert_eq!(lines("from,to,asset,amount,ref\nA,B,X,1,250"), ["A>B 1 X 250"]);
}

#[test]
fn no_line_is_dropped_in_silence() {
    let header = "from,to,asset,amount,note\n";
    assert_refused(format!("{header}A,B,X,1,\"open\nA,B,X,2,\n"), 2, "quote");
    assert_refused(format!("{header}A,B,X,1,\"\nA,B,X,2,\"\n"), 2, "quote");
    assert_refused("from\tto\tnote\tasset\tamount\nA\tB\t\"\tX\t1\nA\tB\t\"\tX\t2", 2, "quote");
    assert_refused(format!("A,B,X,1,\n{header}A,B,X,2,\n"), 1, "above the header");
    assert_refused(format!("{header}A,B,X,1,\nTotal,,,1,\n"), 3, "`to` cell is empty");
    assert_refused(format!("{header}A,B,X\n"), 2, "this line 3");
    assert_refused(format!("{header}A,B,X,1,,more\n"), 2, "this line 6");
}

#[test]
fn a_header_must_be_whole_and_clear() {
    assert_refused("Title\nto,asset,amount\nB,X,1", 2, "no `from` column");
    assert_refused("from,to,asset,amount,Payee\nA,B,X,1,C", 1, "\"to\" and \"Payee\"");
    assert!(matches!(parse("A,B,X,1"), Err(Error::NoHeader)));
    for text in ["", " \n", "from,to,asset,amount\n,,,\n"] {
        assert!(matches!(parse(text), Err(Error::Empty)));
    }
}

#[test]
fn limits_are_kept() {
    assert!(matches!(parse(vec![0; MAX_BYTES as usize + 1]), Err(Error::TooLarge)));
    assert_refused(format!("{CLEAN}{}", ",".repeat(20_000)), 5, "16384 cells");
    assert_refused(
        format!("{CLEAN}{}", ",\n".repeat(MAX_LINES)),
        MAX_LINES as u64 + 2,
        "1048576 lines",
    );
    assert_refused(
        CLEAN.replace("ref\n", &format!("ref{}\n", ",status".repeat(99))),
        1,
        "100 columns",
    );

    let lines: String = (0..10_000).map(|i| format!("A,B{i},X,{i}.25,r{}\n", i / 2)).collect();
    let file = parse(format!("from,to,asset,amount,ref\n{lines}")).unwrap();
    assert_eq!((file.payments.len(), groups(&file)), (10_000, 5_000));
}

fn grouped(whole: u64, mark: &str) -> String {
    let digits = whole.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
    groups.collect::<Vec<_>>().join(mark)
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(500)
    })]

    /// However it is saved, a file gives the amounts that were meant, or asks for its mark.
    #[test]
    fn a_file_is_read_right_or_not_at_all(
        payments in prop::collection::vec(
            ("[A-Zé][a-z,;\" ]{0,6}[a-z]", prop_oneof![0..2000u64, 0..1u64 << 40], "[0-9]{0,4}"),
            1..4,
        ),
        (mark, thousands) in prop::sample::select(
            &[(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u{a0}")][..]
        ),
        separator in "[,;\t]",
        end in "\n|\r\n|\r",
        encoding in 0..3,
    ) {
        let cell = |text: &str| match text.contains(&separator) || text.contains('"') {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.into(),
        };
        let mut text = ["to", "amount", "from", "asset"].join(&separator);
        let mut meant = Vec::new();
        for (name, whole, fraction) in &payments {
            let tail = |mark| if fraction.is_empty() { String::new() } else { format!("{mark}{fraction}") };
            let amount = grouped(*whole, thousands) + &tail(mark);
            text += &(end.clone() + &[name, &amount, "A", "X"].map(cell).join(&separator));
            meant.push(format!("A>{name} {whole}{} X ", tail(".")));
        }
        let bytes = match encoding {
            0 => text.clone().into_bytes(),
            1 => utf16(&text, u16::to_le_bytes),
            _ => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        };
        match parse(&bytes) {
            Ok(_) => prop_assert_eq!(lines(&bytes), meant),
            Err(error) => {
                prop_assert!(error.to_string().contains("ambiguous"), "{error}");
                prop_assert!(payments.iter().all(|(_, _, fraction)| fraction.len() % 3 == 0));
            }
        }
    }

    /// Damage gives lines that write and read back the same, or one line without control characters.
    #[test]
    fn damaged_files_never_panic(
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 0..4),
        cut in any::<prop::sample::Index>(),
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        for bytes in [&bytes[..], &bytes[..cut.index(bytes.len())]] {
            match parse(bytes) {
                Ok(file) => {
                    let written = amounts(&file);
                    let written = with_amounts(&written.iter().map(String::as_str).collect::<Vec<_>>());
                    let point = Options::default().with_decimal_mark(Some(DecimalMark::Point));
                    let again = PaymentFile::parse(written.as_bytes(), &point).unwrap();
                    prop_assert_eq!(amounts(&again), amounts(&file));
                }
                Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
            }
        }
    }
}
