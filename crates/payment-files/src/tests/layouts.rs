//! Layouts: their format, reading under one, and drafting one.

use proptest::prelude::*;

use super::meanings::{BOTH, FIRST, with};
use super::*;

const HEAD: &str = "format = 'pqtadl-layout'\nversion = 1\n";

const PLAIN: &str = "header = true
line = 'payment'
unit = 'major'
decimal-mark = 'point'
date-order = 'dmy'
column = [
  { heading = 'Kto', role = 'to' },
  { heading = 'Ile', role = 'amount' },
  { heading = 'Czego', role = 'asset' },
  { heading = 'Kiedy', role = 'date' },
  { heading = 'Stan', role = 'check', pay = ['A', ''], leave-out = ['B'] },
  { heading = 'Amount', role = 'ignore' },
]";
const HEADER: &str = "Kto,Ile,Czego,Kiedy,Stan,Amount";

#[track_caller]
fn under(text: &str) -> Options {
    desk().with_layout(Some(
        Layout::parse(text.as_bytes()).unwrap_or_else(|it| panic!("{it}\n{text}")),
    ))
}

fn edited(old: &str, new: &str) -> String {
    assert!(PLAIN.contains(old));
    format!("{HEAD}{}", PLAIN.replace(old, new))
}

fn plain() -> Options {
    under(&format!("{HEAD}{PLAIN}"))
}

#[track_caller]
fn drafted(file: impl AsRef<[u8]>, options: &Options) -> Draft {
    draft(file.as_ref(), options).unwrap()
}

/// A draft whose undecided values are these, in order.
fn decided(draft: &Draft, values: &[&str]) -> Options {
    assert_eq!(draft.undecided.len(), values.len(), "{}", draft.text);
    let fill = |text: String, value: &&str| text.replacen("= \"?\"", &format!("= \"{value}\""), 1);
    under(&values.iter().fold(draft.text.clone(), fill))
}

#[test]
fn a_layout_alone_says_what_is_paid() {
    let file = format!("Run 7\n{HEADER}\nBirch,64.20,USD,03/04/2026,a,999\nCedar,7.75,USD,,,1");
    let read = read(&file, &plain());
    assert_eq!(money(&file, &plain()), BOTH);
    assert_eq!(money(file.replace(',', ";"), &plain()), BOTH);
    assert_eq!(
        (read.payments[0].date, read.columns.ignored()),
        (Date::new(2026, 4, 3), &["Amount".to_owned()][..])
    );
    refused(&file, &plain().with_ignored("Stan"), 0, &["--ignore-column", "layout"]);
    refused("<?xml version='1.0'?><Document/>", &plain(), 0, &["XML", "layout"]);
}

#[test]
fn an_unknown_header_column_or_value_is_refused() {
    for (header, words) in [
        ("Ile,Kto,Czego,Kiedy,Stan,Amount", "column 1"),
        ("KTO,ILE,CZEGO,KIEDY,STAN,AMOUNT", "column 1"),
        ("Kto,Ile,Czego,Kiedy,Stan", "column 6"),
        ("Kto,Ile,Czego,Kiedy,Stan,amount", "column 6"),
        ("Kto,Ile,Czego,Kiedy,Stan,Amount,Rest", "column 7"),
    ] {
        refused(format!("{header}\nBirch,1.00,USD,,,"), &plain(), 1, &[words]);
    }
    refused("to,asset,sum\nBirch,USD,1", &plain(), 0, &["layout's header"]);
    refused(format!("{HEADER},\nBirch,1.00,USD,,,,x"), &plain(), 2, &["column 7"]);
    for (line, words) in [
        ("Birch,1.00,USD,,C,", "does not list"),
        ("Birch,\"1,00\",USD,,,", "decimal-mark"),
        ("Birch,1.00,USD,04/25/2026,,", "date-order"),
        ("Birch,1.00,USD,Q3 2024,,", "date-order"),
        ("Birch,€1.00,USD,,,", "€"),
    ] {
        refused(format!("{HEADER}\n{line}"), &plain().with_only_due(true), 2, &[words]);
    }
    let year_first = under(&edited("'dmy'", "'ymd'"));
    refused(format!("{HEADER}\nBirch,1.00,USD,03.04.2026,,"), &year_first, 2, &["date-order"]);
    refused(format!("{HEADER}\nBirch,1.00,USD,270115,,"), &year_first, 2, &["2027-01-15"]);
    let whole = under(&edited("'point'", "'none'"));
    refused(format!("{HEADER}\nBirch,1.000,USD,,,"), &whole, 2, &["\"none\""]);
}

#[test]
fn what_a_layout_leaves_out_is_listed_and_a_note_is_warned_of() {
    let file = format!(
        "{HEADER}\nBirch,64.20,USD,,A,do not pay\nCedar,7.75,USD,,B,\nCedar,1,USD,01/07/2026,,"
    );
    refused(&file, &plain(), 3, &["layout leaves out", "--only-due"]);
    let options = under(&edited("header = true", "header = true\nonly-due = true"));
    let read = read(&file, &options);
    assert_eq!((money(&file, &options), read.left_out.len()), (FIRST.into(), 2));
    assert_eq!(read.warnings.iter().map(Warning::line).collect::<Vec<_>>(), [Some(2)]);
}

#[test]
fn the_unit_is_the_layouts() {
    let file = |amount, asset| format!("{HEADER}\nBirch,{amount},{asset},,,");
    for (unit, amount, asset, paid) in [
        ("minor", "450", "USD", "4.50"),
        ("minor", "7", "eur", "0.07"),
        ("minor", "450", "JPY", "450"),
        ("minor", "450", "KWD", "0.450"),
        ("0.001", "12.5", "BOND", "0.0125"),
        ("1000", "1.5", "USD", "1500"),
        ("1000", "1.23456", "USD", "1234.56"),
    ] {
        let options = under(&edited("major", unit));
        assert_eq!(money(file(amount, asset), &options), format!("Alder>Birch {paid} {asset}"));
    }
    let minor = under(&edited("major", "minor"));
    refused(file("4.00", "USD"), &minor, 2, &["decimals"]);
    refused(file("4", "BOND"), &minor, 2, &["BOND", "0.01"]);

    let titled = format!("Amounts in thousands\n{}", file("2", "USD"));
    refused(&titled, &plain(), 1, &["`titles`"]);
    let thousands = under(&edited("'major'", "'1000'\ntitles = ['Amounts in thousands']"));
    assert_eq!(money(&titled, &thousands), "Alder>Birch 2000 USD");
}

#[test]
fn a_faulty_layout_is_refused_with_its_line() {
    for (old, new, words) in [
        ("header = true", "header = true\nheaders = 1", "line 4: unknown field `headers`"),
        ("header = true", "header = false", "delete it"),
        ("header = true", "header =\u{a0}true", "line 3: there is a no-break space"),
        ("header = true", "header = ", "line 3"),
        ("unit = 'major'\n", "", "missing field `unit`"),
        ("major", "?", "line 5: `unit` is still"),
        ("major", "0.5", "power of ten"),
        ("'ignore'", "'amount'", "line 14: a second column"),
        ("'ignore'", "'note'", "one of from,"),
        ("'ignore'", "'check'", "lacks `pay`"),
        ("'check'", "'ignore'", "lists values"),
        ("['B']", "['a']", "both"),
        ("role = 'to'", "role = 'ignore'", "no column is the `to`"),
        ("date-order = 'dmy'", "", "no `date-order`"),
        ("'payment'", "'invoice-total'", "one invoice from the next"),
        ("'payment'", "'payment'\nundecided = ''", "still open"),
    ] {
        let message = Layout::parse(edited(old, new).as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with("in the layout, ") && message.contains(words), "{message}");
    }
    let refusal = |text: String| Layout::parse(text.as_bytes()).unwrap_err().to_string();
    assert!(refusal(PLAIN.into()).contains("pqtadl-layout"));
    assert!(refusal(HEAD.replace('1', "2") + "later = true").contains("upgrade"));
    assert!(refusal(format!("a = {}", "[".repeat(100_000))).contains("TOML"));
    let saved = format!("\u{feff}{HEAD}{PLAIN}").replace('\n', "\r\n");
    let wide: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(Layout::parse(saved.as_bytes()).is_ok() && Layout::parse(&wide).is_ok());
    assert!(crate::layout::ColumnRole::ALL.iter().all(|(role, name, _)| role.name() == *name));
}

#[test]
fn a_draft_of_a_clear_file_reads_it_just_as_no_layout_does() {
    for (headings, first, second) in [
        ("Ref;Invoice;End-to-end ID;Note", "Lease;I-7;E-1;thanks", ";;;"),
        (
            "Execution date;Due date;Booking date",
            "2026-05-04;2099-01-01;2026-01-02",
            ";2026-05-01;2026-01-02",
        ),
        ("Status;Approved by;Hold;Discount;D/C", "Approved;J. Roe;;0.00;D", "open;A. Doe;no;;D"),
        (
            "Beneficiary IBAN;VAT;Method;Datum",
            "DE02;1.00;wire;04.05.2026",
            "DE03;0.10;SEPA;03.05.2026",
        ),
        ("Description;\"a \"\"b\"\" \\\u{202e}\nc\";Date", "x;y;25/01/2026", "x;z;03/02/2026"),
    ] {
        let file = with(headings, first, second);
        let (guessed, declared) =
            (read(&file, &desk()), read(&file, &decided(&drafted(&file, &desk()), &[])));
        assert_eq!(
            (&declared.payments, declared.tied),
            (&guessed.payments, guessed.tied),
            "{headings}"
        );
    }
}

#[test]
fn a_draft_holds_later_files_to_what_the_first_one_showed() {
    for (heading, good, bad) in [
        ("Residual", ["64.20", "7.75"], "1.00"),
        ("Pay mode", ["Bank", "Bank"], "Cash"),
        ("Status", ["Approved", "Approved"], "open"),
        ("Target currency", ["USD", "USD"], "PHP"),
        ("Discount", ["", "0.00"], "2.00"),
        ("Etap", ["K2", "K2"], "K9"),
        ("Uwagi", ["", ""], "nie"),
    ] {
        let file = with(heading, good[0], good[1]);
        let options = decided(&drafted(&file, &desk()), &[]);
        assert_eq!(money(&file, &options), BOTH);
        refused(with(heading, good[0], bad), &options, 3, &[heading, bad]);
    }
    let euros = "To,Ccy,Amount (EUR)\nBirch,EUR,1.00";
    refused(
        format!("{euros}\nCedar,USD,2.00"),
        &decided(&drafted(euros, &desk()), &[]),
        3,
        &["USD"],
    );
    let items = "Vendor,Invoice,Ccy,Amount,Product\nBirch,R-4,USD,90.00,Nails";
    let options = decided(&drafted(items, &desk()), &[]);
    refused(format!("{items}\nBirch,R-4,USD,90.00,Glue"), &options, 3, &["invoice-total"]);
}

#[test]
fn a_draft_leaves_open_whatever_the_word_lists_doubt() {
    let cases: [(String, &[&str], &[&str], &str); 8] = [
        (
            with("Residual", "4.00", "7.75"),
            &["Amount", "Residual"],
            &["ignore", "amount"],
            "4.00 USD",
        ),
        (
            with("Net amount", "4.00", "7.75"),
            &["Amount", "Net amount"],
            &["amount", "ignore"],
            "64.20 USD",
        ),
        (with("Note", "do not pay", ""), &["Note"], &["ignore"], "64.20 USD"),
        (with("Date", "03/04/2026", ""), &["date-order"], &["mdy"], "64.20 USD"),
        ("To;Ccy;Amount\nBirch;USD;1.500".into(), &["decimal-mark"], &["comma"], "1500 USD"),
        ("To,Ccy,Amount in cents\nBirch,USD,150".into(), &["unit"], &["minor"], "1.50 USD"),
        ("To,Amount\nBirch,1.50".into(), &["asset"], &["EUR"], "1.50 EUR"),
        (
            "Kto,Ile,Czego\nBirch,1.50,USD".into(),
            &["Kto", "Ile", "Czego"],
            &["to", "amount", "asset"],
            "1.50 USD",
        ),
    ];
    for (file, open, values, paid) in cases {
        let mut draft = drafted(&file, &desk());
        if open[0] == "Kto" {
            draft.text = draft.text.replace("asset = \"?\"", "");
            draft.undecided.retain(|it| it != "asset");
        }
        assert_eq!(draft.undecided, open, "{}", draft.text);
        assert!(Layout::parse(draft.text.as_bytes()).is_err());
        assert!(
            money(&file, &decided(&draft, values)).starts_with(&format!("Alder>Birch {paid}")),
            "{file}"
        );
    }
    let hidden_payer = "Płatnik,To,Ccy,Amount\nCedar,Birch,USD,1.50";
    for options in [desk(), Options::default()] {
        assert_eq!(drafted(hidden_payer, &options).undecided, ["Płatnik"]);
    }
    assert_eq!(drafted(with("Description", "Lease", "VOID"), &desk()).undecided, ["undecided"]);
    let codes = with("Transaction code", "17", "99");
    refused(&codes, &decided(&drafted(&codes, &desk()), &[]), 2, &["17", "does not list"]);
    let cash = with("Pay mode", "Bank", "Cash");
    assert_eq!(money(&cash, &decided(&drafted(&cash, &desk().with_only_due(true)), &[])), FIRST);
}

#[test]
fn an_invoices_total_is_paid_once() {
    let file = "Vendor,Invoice,Ccy,Amount,Product,Status\nBirch,R-4,USD,64.20,Nails,open\n\
                Cedar,R-4,USD,7.75,Tape,open\nBirch,r-4,USD,64.2,Glue,open\nCedar,R-9,USD,1.00,Tape,void";
    let draft = drafted(file, &desk().with_only_due(true));
    let totals = decided(&draft, &["invoice-total"]);
    assert_eq!(money(file, &totals), BOTH);
    assert_eq!(read(file, &decided(&draft, &["invoice-share"])).payments.len(), 3);
    refused(file, &decided(&draft, &["payment"]), 4, &["invoice-total", "invoice-share"]);
    for (old, new) in [("64.2,", "60.0,"), ("Glue,open", "Glue,void")] {
        refused(file.replace(old, new), &totals, 4, &["line 2", "same invoice"]);
    }
    refused(file.replace("r-4", ""), &totals, 4, &["no invoice number"]);
}

#[test]
fn a_layout_may_be_tied_to_no_header() {
    let file = "Birch;64,20;USD;\nCedar;7,75;USD;";
    let options = decided(&drafted(file, &with_columns(&["to=#1", "amount=#2", "asset=#3"])), &[]);
    assert_eq!(money(file, &options), BOTH);
    refused(format!("To;Amount;Ccy;\n{file}"), &options, 0, &["start with a payment"]);
    refused(file.replace(';', "\t"), &options, 0, &["start with a payment"]);
    refused(file.replace("USD;", "USD"), &options, 1, &["4 columns"]);
    refused(format!("{file}x"), &options, 2, &["#4"]);
    assert!(drafted(file, &desk()).text.contains("header = false"));
}

#[test]
fn what_would_be_paid_without_the_layout_can_be_asked() {
    let without = |file: &str, options: &Options| {
        let read = PaymentFile::parse_without_layout(file.as_bytes(), options)?;
        Some(read.payments[0].amount.to_string())
    };
    let residual = with("Residual", "4.00", "7.75");
    assert_eq!(without(&residual, &desk()), None);
    let owed = decided(&drafted(&residual, &desk()), &["ignore", "amount"]);
    assert_eq!(without(&residual, &owed).unwrap(), "64.20");
    let cents = under(&edited("major", "minor").replace("'Amount'", "'Inne'"));
    assert_eq!(without("Kto,Ile,Czego,Kiedy,Stan,Inne\nBirch,450,USD,,,", &cents).unwrap(), "450");
}

proptest! {
    /// Whatever the further columns hold, a draft that nobody has edited pays nothing else than the
    /// word lists do.
    #[test]
    fn an_unedited_draft_pays_nothing_else(
        columns in prop::collection::vec((
            prop::sample::select(&["Status", "Rest", "Mode", "Note", "Invoice", "Date", "Total", "Xyz", "Ccy", "Hold", "", "Credit"][..]),
            prop::array::uniform2(prop::sample::select(&["", "64.20", "7.75", "0", "void", "open", "Cash", "EUR", "Cedar", "03/07/2026", "R-1"][..])),
        ), 1..4),
    ) {
        let cells = |line: usize| columns.iter().map(|it| it.1[line]).collect::<Vec<_>>().join(";");
        let file = with(&columns.iter().map(|it| it.0).collect::<Vec<_>>().join(";"), &cells(0), &cells(1));
        let options = desk().with_only_due(true);
        let layout = Layout::parse(drafted(&file, &options).text.as_bytes());
        let declared = layout.and_then(|it| PaymentFile::parse(file.as_bytes(), &desk().with_layout(Some(it))));
        if let Ok(declared) = declared {
            let guessed = money(&file, &options);
            prop_assert!(declared.payments.iter().all(|it| guessed.contains(&format!("{} {} {}", it.to, it.amount, it.asset))), "{}", file);
        }
    }
}
