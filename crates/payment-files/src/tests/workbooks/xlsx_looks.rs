//! The ways in which an .xlsx sheet can show something other than it holds.

use super::*;

const AMOUNT: &str = "<c s=\"3\"><v>7.75</v></c>";
const UNSEEN: &str = "does not show what it holds";
const CONDITIONAL: &str = "conditional format";
const STRIKE: &str = "<font><strike/></font>";
const WHITE: &str = "<font><color rgb=\"FFFFFFFF\"/></font>";

fn book(edits: &[(&str, &str)]) -> Vec<u8> {
    with_edits(xlsx(&[("S", LOOKS)]), edits)
}

fn before_cells(elements: &str) -> Vec<u8> {
    book(&[("<sheetData>", &format!("{elements}<sheetData>"))])
}

/// With a style for the last amount: its font, the colour of its fill, and more of the style sheet.
fn styled(font: &str, fill: &str, more: &str) -> Vec<u8> {
    let kind = if fill.is_empty() { "none" } else { "solid" };
    let fill =
        format!("<fill><patternFill patternType=\"{kind}\"><fgColor {fill}/></patternFill></fill>");
    book(&[
        ("</fonts>", &format!("<font>{font}</font></fonts><fills><fill/>{fill}</fills>{more}")),
        (
            "numFmtId=\"164\"/>",
            "numFmtId=\"164\" fontId=\"2\" fillId=\"1\" borderId=\"1\" xfId=\"1\"/>",
        ),
    ])
}

/// With one overlay in the style sheet, and these elements after the cells.
fn ruled(overlay: &str, elements: &str) -> Vec<u8> {
    book(&[
        ("</styleSheet>", &format!("<dxfs><dxf>{overlay}</dxf></dxfs></styleSheet>")),
        ("</sheetData>", &format!("</sheetData>{elements}")),
    ])
}

fn rule(areas: &str, inside: &str) -> String {
    format!(
        "<conditionalFormatting sqref=\"{areas}\"><cfRule dxfId=\"0\">{inside}</cfRule></conditionalFormatting>"
    )
}

fn extension(rule: &str) -> String {
    format!(
        "<extLst><ext><x14:conditionalFormatting><x14:cfRule>{rule}</x14:cfRule>\
         <xm:sqref>C3:D3</xm:sqref></x14:conditionalFormatting></ext></extLst>"
    )
}

#[test]
fn a_hidden_column_is_not_read() {
    for looks in ["hidden=\"1\" width=\"9\"", "width=\"0\"", "width=\"0.3\" hidden=\"0\""] {
        let column =
            |first, last| format!("<cols><col min=\"{first}\" max=\"{last}\" {looks}/></cols>");
        for (first, last) in [(1, 1), (2, 3), (3, 3)] {
            is_open(before_cells(&column(first, last)), 2, "hidden column");
        }
        pays_both(before_cells(&column(4, 16384)));
    }
    let flat = "<sheetFormatPr defaultColWidth=\"0\"/>";
    is_open(before_cells(flat), 2, "hidden column");
    pays_both(before_cells(&format!("{flat}<cols><col min=\"1\" max=\"3\" width=\"9\"/></cols>")));
    // This hides only the rows that the file does not list.
    pays_both(before_cells("<sheetFormatPr zeroHeight=\"1\"/>"));
    holds_last(book(&[("<row r=\"3\"", "<row ht=\"0.75\" r=\"3\"")]), "hidden");
}

#[test]
fn a_strike_counts_wherever_it_comes_from() {
    let runs = |first, text| format!("<r><rPr>{first}</rPr><t>{text}</t></r><r><t>.75</t></r>");
    let inline =
        |runs: String| book(&[(AMOUNT, &format!("<c t=\"inlineStr\"><is>{runs}</is></c>"))]);
    holds_last(inline(runs("<strike/>", "7")), "struck out");
    pays_both(inline(runs("<strike val=\"0\"/><b/>", "7")));
    is_open(inline(runs("<color theme=\"0\"/>", "97")), 3, UNSEEN);
    let mut parts = xlsx(&[("S", LOOKS)]);
    let strings = format!("<sst><si/><si>{}</si></sst>", runs("<strike/>", "97"));
    parts.push(("xl/sharedStrings.xml".into(), strings));
    holds_last(edited(parts, AMOUNT, "<c t=\"s\"><v>1</v></c>"), "struck out");

    let unstyled = (AMOUNT, "<c><v>7.75</v></c>");
    let of_row = ("<row r=\"3\"", "<row s=\"2\" customFormat=\"1\" r=\"3\"");
    let of_column =
        ("<sheetData>", "<cols><col min=\"3\" max=\"3\" style=\"2\"/></cols><sheetData>");
    for around in [of_row, of_column] {
        holds_last(book(&[unstyled, around]), "struck out");
        pays_both(book(&[around]));
    }
    holds_last(
        styled("", "", "<cellStyleXfs><xf/><xf fontId=\"1\"/></cellStyleXfs>"),
        "struck out",
    );
    let crossed =
        "<borders><border/><border diagonalUp=\"1\"><diagonal style=\"thin\"/></border></borders>";
    holds_last(styled("", "", crossed), "struck out");
}

#[test]
fn a_text_that_cannot_be_seen_is_not_read() {
    for (font, fill) in [
        ("<color rgb=\"00FFFFFF\"/>", ""),
        ("<color theme=\"0\" tint=\"-0.05\"/>", ""),
        ("<color indexed=\"9\"/>", "theme=\"0\""),
        ("<color rgb=\"FFFFFF00\"/>", "indexed=\"13\""),
        ("<color theme=\"4\"/>", "rgb=\"FF4472C4\""),
        ("", "theme=\"1\""),
        ("<sz val=\"1\"/>", ""),
    ] {
        is_open(styled(font, fill, ""), 3, UNSEEN);
    }
    pays_both(styled("<color theme=\"0\"/>", "theme=\"4\"", ""));
    pays_both(styled("<color rgb=\"FF9C0006\"/>", "rgb=\"FFFFC7CE\"", ""));
}

#[test]
fn the_section_of_a_format_that_applies_is_the_one_that_counts() {
    let formatted = |code| book(&[("'0.00'", &format!("'{code}'"))]);
    for code in [";;;", "\"void\"", "[White]0.00", "[Color 2]0.00", "[&lt;10]\"\";0.00", "**"] {
        is_open(formatted(code), 3, UNSEEN);
    }
    for code in
        ["[&gt;100]0.00;0.0,", "0.00\"00\"", "\"1\"0.00", "0.0E+00", "# ?/2", "[=7.75]0%;0.00"]
    {
        is_open(formatted(code), 3, "another number");
    }
    for code in ["0.00;;;", "[Red]0.00", "[&gt;999]0,\"k\";0.00", "GENERAL", "@", "0.00E+00"] {
        pays_both(formatted(code));
    }
    let of_text = |code: &str| {
        let payee =
            ("<c s=\"0\" t=\"inlineStr\"><is><t>Cedar", "<c s=\"3\" t=\"inlineStr\"><is><t>Cedar");
        book(&[payee, ("'0.00'", &format!("'0.00;0.00;0;{code}'"))])
    };
    for code in ["", "\"Birch\"", "@\" (void)\"", "[White]@"] {
        is_open(of_text(code), 3, UNSEEN);
    }
    pays_both(of_text("_(@_)"));
    let sheet = "Payee|Currency|Amount\nBirch|USD|n:-5:0.00;;0:";
    let debits = desk().with_debits_negative(true);
    refused(packed(&xlsx(&[("S", sheet)]), false), &debits, 2, &[UNSEEN]);
}

#[test]
fn a_rule_that_may_strike_or_hide_refuses_and_any_other_does_not() {
    for areas in ["A3:D3", "F9 $D$3", "3:1048576"] {
        is_open(ruled(STRIKE, &rule(areas, "")), 3, CONDITIONAL);
    }
    is_open(ruled(STRIKE, &rule("D:D", "")), 2, CONDITIONAL);
    let black = "<fill><patternFill><bgColor rgb=\"FF000000\"/></patternFill></fill>";
    let hiding = "<numFmt numFmtId=\"170\" formatCode=\";;;\"/>";
    for overlay in [STRIKE, WHITE, black, hiding, "<numFmt numFmtId=\"170\" formatCode=\"0,\"/>"] {
        is_open(ruled(overlay, &rule("C3", "")), 3, CONDITIONAL);
        is_open(ruled("", &extension(&format!("<x14:dxf>{overlay}</x14:dxf>"))), 3, CONDITIONAL);
        pays_both(ruled(overlay, &rule("A4:D99 E1:E3", "")));
    }
    for inside in ["<dataBar showValue=\"0\"/>", "<colorScale><color theme=\"1\"/></colorScale>"] {
        is_open(ruled("", &rule("C3", inside)), 3, CONDITIONAL);
    }
    pays_both(ruled(WHITE, &rule("D2:D3", "")));
    pays_both(ruled(&format!("{WHITE}{black}"), &rule("A1:D3", "")));
    pays_both(ruled("<font><strike val=\"0\"/><color rgb=\"FFC00000\"/></font>", &rule("A:D", "")));
}

#[test]
fn a_formula_in_an_extension_belongs_to_no_cell() {
    let bar = extension("<x14:dataBar><x14:cfvo><xm:f>0</xm:f></x14:cfvo></x14:dataBar>");
    pays_both(ruled("", &bar));
    let after = format!("</sheetData>{bar}<anchor><xdr:row>1</xdr:row></anchor>");
    let noted = book(&[("east", "cancelled by Cedar"), ("</sheetData>", &after)]);
    refused(noted, &desk(), 3, &["cancelled by Cedar"]);
}

#[test]
fn a_tables_style_counts_for_its_body() {
    let with_table = |table: &str, part: &str| {
        let mut parts = xlsx(&[("S", LOOKS)]);
        let link = "<Relationships><Relationship Type=\"x/table\" Target=\"../xl/t.xml\"/></Relationships>";
        parts.push(("xl/_rels/s1.xml.rels".into(), link.into()));
        parts.push(("xl/t.xml".into(), format!("<table ref=\"A1:D3\"{table}</table>")));
        let styles = format!(
            "<dxfs><dxf>{STRIKE}</dxf></dxfs><tableStyles><tableStyle name=\"Own\">\
             <tableStyleElement type=\"{part}\" dxfId=\"0\"/></tableStyle></tableStyles></styleSheet>"
        );
        edited(parts, "</styleSheet>", &styles)
    };
    let own = "><tableStyleInfo name=\"Own\"/>";
    let column = "><tableColumns><tableColumn/><tableColumn dataDxfId=\"0\"/></tableColumns>";
    for table in [own, column, " dataDxfId=\"0\">"] {
        is_open(with_table(table, "secondRowStripe"), 2, CONDITIONAL);
    }
    pays_both(with_table(own, "totalRow"));
    pays_both(with_table("><tableStyleInfo name=\"TableStyleMedium2\"/>", "wholeTable"));
}

#[test]
fn escapes_are_undone_and_a_phonetic_guide_is_no_text() {
    pays_both(book(&[("<t>Cedar</t>", "<t>_x0043_ed&#97;r</t><rPh><t>シーダー</t></rPh>")]));
}

#[test]
fn rules_cannot_take_time_without_bound() {
    let sheet = LOOKS.to_owned() + &"\nBirch|USD|1|west".repeat(2_000);
    let rules =
        format!("</sheetData>{}", rule(&"Z:Z ".repeat(20_000), "<dataBar showValue=\"0\"/>"));
    refused(edited(xlsx(&[("S", &sheet)]), "</sheetData>", &rules), &desk(), 0, &["rules"]);
}

#[test]
fn a_comment_that_speaks_against_paying_holds_its_row() {
    let commented = |text: &str| {
        let mut parts = xlsx(&[("S", LOOKS)]);
        let link =
            "<Relationships><Relationship Type=\"x/comments\" Target=\"c.xml\"/></Relationships>";
        let comment = format!(
            "<comment ref=\"F3\"><text><r><t>Ann:</t></r><r><t>{text}</t></r></text></comment>"
        );
        parts.push(("xl/_rels/s1.xml.rels".into(), link.into()));
        parts.push((
            "xl/c.xml".into(),
            format!("<comments><commentList>{comment}</commentList></comments>"),
        ));
        packed(&parts, false)
    };
    for text in ["Cancelled", "please do not pay this one"] {
        holds_last(commented(text), "comment");
    }
    pays_both(commented("Paid leave for May"));
}

#[test]
fn a_text_box_that_speaks_against_paying_holds_the_sheet() {
    let stamped = |first: &str, second: &str| {
        let mut parts = xlsx(&[("S", LOOKS)]);
        let link =
            "<Relationships><Relationship Type=\"x/drawing\" Target=\"d.xml\"/></Relationships>";
        let runs = format!("<r><t>{first}</t></r><r><t>{second}</t></r>");
        parts.push(("xl/_rels/s1.xml.rels".into(), link.into()));
        parts.push((
            "xl/d.xml".into(),
            format!("<wsDr><sp><txBody><p>{runs}</p></txBody></sp></wsDr>"),
        ));
        packed(&parts, false)
    };
    refused(stamped("CANCEL", "LED"), &desk(), 2, &["text box"]);
    pays_both(stamped("Payments", " for May"));
}

#[test]
fn a_footnotes_mark_is_no_digit() {
    let marked = |place: &str| {
        let mark = format!("<r><rPr><vertAlign val=\"{place}\"/></rPr><t>5</t></r>");
        book(&[(AMOUNT, &format!("<c t=\"inlineStr\"><is><r><t>7.7</t></r>{mark}</is></c>"))])
    };
    is_open(marked("superscript"), 3, "footnote");
    pays_both(marked("baseline"));
}
