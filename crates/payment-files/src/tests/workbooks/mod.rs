//! .xlsx and .ods.

mod ods_looks;
#[path = "../../../tests/support/workbooks.rs"]
mod written;
mod xlsx_looks;

use self::written::{Parts, ods, packed, xlsx};
use super::*;

const FIRST: &str = "Alder>Birch 64.20 USD";
const PAYMENT: &str = "Payee|Currency|Amount\nBirch|USD|n:64.2:0.00:64,20";

fn both(sheets: &[(&str, &str)]) -> [Vec<u8>; 2] {
    [xlsx(sheets), ods(sheets)].map(|parts| packed(&parts, true))
}

fn edited(parts: Parts, old: &str, new: &str) -> Vec<u8> {
    with_edits(parts, &[(old, new)])
}

/// A workbook in which the first of each old text has become the new one.
fn with_edits(mut parts: Parts, edits: &[(&str, &str)]) -> Vec<u8> {
    for (old, new) in edits {
        let (_, content) = parts.iter_mut().find(|(_, it)| it.contains(old)).expect(old);
        *content = content.replacen(old, new, 1);
    }
    packed(&parts, false)
}

/// The sheet whose looks are changed. Its last amount is a number, and nothing reads `Desk`.
const LOOKS: &str =
    "Payee|Currency|Amount|Desk\nBirch|USD|64.20|west\nCedar|USD|n:7.75:0.00:7.75|east";

#[track_caller]
fn pays_both(book: Vec<u8>) {
    assert_eq!(money(book, &desk()), format!("{FIRST}; Alder>Cedar 7.75 USD"));
}

/// The last row of [`LOOKS`] refuses the file, or is left out when asked.
#[track_caller]
fn holds_last(book: Vec<u8>, reason: &str) {
    refused(&book, &desk(), 3, &[reason, "--only-due"]);
    assert_eq!(money(&book, &desk().with_only_due(true)), FIRST);
}

/// It is open what a line shows, so nothing is paid, and no line is left out either.
#[track_caller]
fn is_open(book: Vec<u8>, line: u64, words: &str) {
    refused(&book, &desk(), line, &[words]);
    refused(&book, &desk().with_only_due(true), line, &[words]);
}

#[test]
fn a_sheet_reads_as_it_shows() {
    let sheet = "Payments\n\n|Payee|Currency|Amount|Ref|Value date\n\
                 |Birch|USD|n:64.2:#,##0.00:64,20|n:451:000000:000451|d:46120:2026-04-08\n\
                 |Cedar|EUR|1.234,50||";
    for book in both(&[("May", sheet)]) {
        assert_eq!(money(&book, &desk()), "Alder>Birch 64.20 USD; Alder>Cedar 1234.50 EUR");
        let row = read(&book, &desk()).payments[0].clone();
        assert_eq!((row.line, row.reference.as_deref()), (4, Some("000451")));
        assert_eq!(row.date, Date::new(2026, 4, 8));
    }
}

#[test]
fn a_binary_fraction_gives_the_decimal_shown_or_a_refusal() {
    let books = |cell| both(&[("S", &format!("Payee|Currency|Amount\nBirch|USD|{cell}"))]);
    for (cell, amount) in [
        ("n:0.30000000000000004:General:0.3", "0.3"),
        ("n:0.10000000000002274:0.00:0.10", "0.10"),
        ("n:1234567.8899999999:#,##0.00:1.234.567,89", "1234567.89"),
        ("n:0.30000000000000004:General:0.30000000000000004", "0.3"),
        ("n:1.005:General:1.005", "1.005"),
        ("n:1.00000001:General:1.00000001", "1.00000001"),
        ("n:1000:#,##0:1,000", "1000"),
        ("n:9999999999999.99:0.00:9999999999999.99", "9999999999999.99"),
        ("n:5:[$$-409]0.00:$5.00", "5.00"),
        ("n:5:0.-:5.-", "5"),
        ("n:0.5:#.00:.50", "0.50"),
        ("n:1234.5:#\\ ##0.00:1 234,50", "1234.50"),
        ("n:1234:#\\.##0:1.234", "1234"),
    ] {
        for book in books(cell) {
            assert_eq!(money(book, &desk()), format!("Alder>Birch {amount} USD"), "{cell}");
        }
    }
    for (cell, words) in [
        ("n:33.333333333333336:0.00:33.33", "another number"),
        ("n:35.5:0:36", "another number"),
        ("n:0.05:0%:5%", "another number"),
        ("n:120000:#,##0,:120", "another number"),
        ("n:12345678901234567:0:12345678901234600", "more digits"),
        ("n:5:0.00 [$€-407]:5,00 €", "€"),
        ("n:-5:0.00:-5.00", "negative"),
        ("n:5:-0.00:-5.00", "negative"),
        ("n:5:0\"k\":5k", "not an amount"),
        ("n:5:0\" Mio. €\":5 Mio. €", "not an amount"),
        ("n:5:0\" BOND\":5 BOND", "BOND"),
        ("n:5:0.00\" CR\":5.00 CR", "incoming"),
        ("n:6420:0\\.00:64.20", "another number"),
        ("d:46120:2026-04-08", "not an amount"),
        ("#REF!", "error"),
        ("=", "not saved"),
    ] {
        books(cell).iter().for_each(|book| refused(book, &desk(), 2, &[words]));
    }
}

#[test]
fn dates_stay_dates() {
    let sheet = "Payee|Currency|Value|Payment amount\nBirch|USD|d:46120:2026-04-08|64.20\n\
                 Cedar|USD|d:72700:2099-01-15|7.75";
    for book in both(&[("S", sheet)]) {
        refused(&book, &desk(), 3, &["not due until 2099-01-15"]);
        assert_eq!(money(&book, &desk().with_only_due(true)), FIRST);
    }
    let from_1904 =
        edited(xlsx(&[("S", sheet)]), "<sheets>", "<workbookPr date1904=\"1\"/><sheets>");
    refused(from_1904, &desk(), 2, &["not due until 2030-04-09"]);
}

#[test]
fn a_bare_number_counts_from_its_workbooks_first_day() {
    let sheets = [("S", "Payee|Currency|Amount|Pay date\nBirch|USD|64.20|n:45400:General:45400")];
    let null_date = "<table:null-date table:date-value=\"1904-01-01\"/><table:table ";
    for book in [
        edited(xlsx(&sheets), "<sheets>", "<workbookPr date1904=\"true\"/><sheets>"),
        edited(ods(&sheets), "<table:table ", null_date),
    ] {
        refused(&book, &desk(), 2, &["not due until 2028-04-19"]);
        let later = read(&book, &desk().with_today(Date::new(2028, 4, 19)));
        assert_eq!(later.payments[0].readings.unwrap().by_usual_count, Date::new(2024, 4, 18));
    }
    for book in both(&sheets) {
        assert_eq!(read(book, &desk()).payments[0].date, Date::new(2024, 4, 18));
    }
}

#[test]
fn a_struck_heading_refuses_its_table() {
    for book in both(&[("S", &PAYMENT.replace("Amount", "~Amount"))]) {
        is_open(book, 1, "heading that is struck out");
    }
}

#[test]
fn hidden_and_struck_rows_are_not_paid() {
    for (row, reason) in [("!Cedar|USD|7.75", "hidden"), ("~Cedar|USD|7.75", "struck out")] {
        for book in both(&[("S", &format!("{PAYMENT}\n{row}"))]) {
            refused(&book, &desk(), 3, &[reason, "--only-due"]);
            assert_eq!(money(&book, &desk().with_only_due(true)), FIRST);
        }
    }
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let books = |sheet: &str, range, top| {
        let merged = format!("</sheetData><mergeCell ref=\"{range}\"/>");
        let spanned = format!(" table:number-rows-spanned=\"2\"><text:p>{top}");
        [
            edited(xlsx(&[("S", sheet)]), "</sheetData>", &merged),
            edited(ods(&[("S", sheet)]), &format!("><text:p>{top}"), &spanned),
        ]
    };
    let dated =
        "Payee|Currency|Amount|Pay date\nCedar|USD|1|2099-01-15\nCedar|USD|2|\nBirch|USD|64.20|";
    for book in books(dated, "D2:D3", "2099") {
        assert_eq!(money(book, &desk().with_only_due(true)), FIRST);
    }
    for book in books("Payee|Currency|Amount\nBirch|USD|64.20\nCedar|USD|", "C2:C3", "64.20") {
        refused(book, &desk(), 3, &["empty"]);
    }
    for (sheet, range, top) in [
        ("Payee|Currency|Amount\nBirch|USD|64.20\nCedar|USD|64.20", "C2:C3", "64.20"),
        ("Payee|Currency|Amount\nBirch|USD|1\nCedar|USD|2", "A2:A3", "Birch"),
    ] {
        books(sheet, range, top).into_iter().for_each(|it| is_open(it, 3, "under a merged cell"));
    }
    for book in books("Payee|Currency|Amount\nBirch|USD|1\nBirch|USD|2", "A2:A3", "Birch") {
        assert_eq!(read(book, &desk()).payments.len(), 2);
    }
    let struck = "Payee|Currency|Amount\n~Cedar|USD|1\n|USD|2\nBirch|USD|64.20";
    for book in books(struck, "A2:A3", "Cedar") {
        assert_eq!(money(book, &desk().with_only_due(true)), FIRST);
    }
    for book in books("Payee|Currency|Amount\n||net\nBirch|USD|64.20", "A1:A2", "Payee") {
        assert_eq!(money(book, &desk().with_only_due(true)), FIRST);
    }
}

#[test]
fn what_a_script_has_written_is_read_as_it_shows() {
    // Text with no type, which a spreadsheet shows all the same.
    let mut parts = ods(&[(
        "S",
        "Payee|Currency|Amount|Status\nBirch|USD|n:64.2:0.00:64,20|open\nCedar|USD|7.75|void",
    )]);
    parts[2].1 = parts[2].1.replace("office:value-type=\"string\"", "");
    refused(packed(&parts, false), &desk(), 3, &["cancelled"]);
    assert_eq!(money(packed(&parts, false), &desk().with_only_due(true)), FIRST);

    // A result of 0 that only stands in for one.
    let mut parts = xlsx(&[("S", "Payee|Currency|Amount\nBirch|USD|=")]);
    parts[0].1 = parts[0].1.replace("<v></v>", "<v>0</v>");
    assert_eq!(money(packed(&parts, false), &desk()), "Alder>Birch 0 USD");
    let stale = edited(parts, "</sheets>", "</sheets><calcPr fullCalcOnLoad=\"1\"/>");
    refused(stale, &desk(), 2, &["not saved"]);

    let flat = edited(xlsx(&[("S", PAYMENT)]), "<row r=\"2\"", "<row ht=\"0\" r=\"2\"");
    refused(flat, &desk(), 2, &["hidden"]);
    for book in both(&[("S", "Payee|Currency|Amount|Ref\nBirch|USD|1|n:7:\"RE-\"000:RE-007")]) {
        assert_eq!(read(book, &desk()).payments[0].reference.as_deref(), Some("RE-007"));
    }
}

#[test]
fn a_sheet_of_cancelled_payments_is_paid_only_by_name() {
    for book in both(&[("Cancelled", PAYMENT)]) {
        refused(&book, &desk(), 0, &["not to be paid", "--sheet"]);
        assert_eq!(money(&book, &desk().with_sheet(Some("Cancelled".into()))), FIRST);
    }
}

#[test]
fn the_sheet_is_found_or_asked_for() {
    let other = PAYMENT.replace("Birch", "Cedar");
    for book in
        both(&[("Cover", "Prepared by|J. Roe"), ("!Old", &other), ("May", PAYMENT), ("Empty", "")])
    {
        assert_eq!(money(&book, &desk()), FIRST);
        assert!(read(&book, &desk()).warnings[0].to_string().contains("\"May\""));
    }
    for book in both(&[("April", &other), ("May", PAYMENT)]) {
        refused(&book, &desk(), 0, &["\"April\", \"May\"", "--sheet"]);
        assert_eq!(money(&book, &desk().with_sheet(Some("may".into()))), FIRST);
        refused(&book, &desk().with_sheet(Some("June".into())), 0, &["no such sheet"]);
    }
    refused(
        "to,asset,amount\nBirch,USD,1",
        &desk().with_sheet(Some("May".into())),
        0,
        &["--sheet"],
    );
}

#[test]
fn a_small_workbook_cannot_grow_without_bound() {
    let (xlsx, ods) = (|| xlsx(&[("S", PAYMENT)]), || ods(&[("S", PAYMENT)]));
    let cell = "<table:table-cell office";
    let wide = "<table:table-cell table:number-columns-repeated=\"4000000000\" office";
    refused(edited(ods(), cell, wide), &desk(), 0, &["cells"]);
    let tall = "<table:table-row table:number-rows-repeated=\"4000000000\">";
    refused(edited(ods(), "<table:table-row>", tall), &desk(), 0, &["lines"]);
    refused(edited(ods(), "Birch", "<text:s text:c=\"2000000000\"/>"), &desk(), 0, &["bytes"]);
    refused(edited(ods(), "<office:doc", "<!DOCTYPE d><office:doc"), &desk(), 0, &["DOCTYPE"]);
    refused(edited(xlsx(), "<worksheet>", "<!DOCTYPE d><worksheet>"), &desk(), 0, &["DOCTYPE"]);
    refused(edited(xlsx(), "Birch", &"<a>".repeat(99)), &desk(), 0, &["levels"]);
    let far: String =
        (3..300).map(|r| format!("<row r=\"{r}\"><c r=\"XFD{r}\"><v>1</v></c></row>")).collect();
    refused(edited(xlsx(), "</sheetData>", &(far + "</sheetData>")), &desk(), 0, &["cells"]);

    // The size that the archive's directory states for its first part: too large, and too small.
    for size in [u32::MAX - 1, 10] {
        let mut book = packed(&xlsx(), true);
        let entry = book.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
        book[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        refused(book, &desk(), 0, &[if size == 10 { "file" } else { "unpacked" }]);
    }
    refused(packed(&vec![("a.csv".into(), PAYMENT.into())], true), &desk(), 0, &["ZIP archive"]);
    refused(&packed(&xlsx(), true)[..200], &desk(), 0, &["damaged"]);
}

#[test]
fn one_layout_serves_a_workbook_and_its_text() {
    let under_the_draft_of = |file: &[u8], options: &Options| {
        let layout = Layout::parse(draft(file, options).unwrap().text.as_bytes()).unwrap();
        desk().with_layout(Some(layout))
    };
    let of_text = under_the_draft_of(b"Payee;Currency;Amount\nBirch;USD;1,50", &desk());
    for book in both(&[("Notes", "To|Amount\nCedar|9"), ("May", PAYMENT)]) {
        assert_eq!(money(&book, &of_text), FIRST);
        let of_sheet = under_the_draft_of(&book, &desk().with_sheet(Some("May".into())));
        assert_eq!(money(&book, &of_sheet), FIRST);
    }
    for book in both(&[("May", &format!("{PAYMENT}|cancelled"))]) {
        refused(&book, &of_text, 2, &["column 4", "no such column"]);
    }
    let by_position = with_columns(&["to=#1", "asset=#2", "amount=#3"]);
    for book in both(&[("May", PAYMENT.lines().nth(1).unwrap())]) {
        assert_eq!(money(&book, &by_position), FIRST);
        assert_eq!(money(&book, &under_the_draft_of(&book, &by_position)), FIRST);
    }
}
