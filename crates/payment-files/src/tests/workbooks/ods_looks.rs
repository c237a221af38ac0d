//! The ways in which an .ods sheet can show something other than it holds.

use super::*;

const FIRST_ROW: &str = "<table:table-row>";
const LAST_ROW: &str =
    "<table:table-row><table:table-cell office:value-type=\"string\"><text:p>Cedar";
const AMOUNT: &str = "office:value=\"7.75\"";
const STRIKE: &str = "<style:text-properties style:text-line-through-type=\"single\"/>";
const WHITE: &str = "<style:text-properties fo:color=\"#ffffff\"/>";
const UNSEEN: &str = "does not show what it holds";
const CONDITIONAL: &str = "conditional format";

/// With these named styles, in a part of their own.
fn book(styles: &str, edits: &[(&str, &str)]) -> Vec<u8> {
    let mut parts = ods(&[("S", LOOKS)]);
    parts.push(("styles.xml".into(), format!("<d><office:styles>{styles}</office:styles></d>")));
    with_edits(parts, edits)
}

fn style(family: &str, name: &str, rest: &str) -> String {
    format!("<style:style style:family=\"{family}\" style:name=\"{name}\" {rest}</style:style>")
}

/// With the style `own` for the last amount, whose element goes on with `rest`.
fn styled(rest: &str, others: &str, edits: &[(&str, &str)]) -> Vec<u8> {
    let named = format!("{AMOUNT} table:style-name=\"own\"");
    book(&(style("table-cell", "own", rest) + others), &[&[(AMOUNT, &*named)], edits].concat())
}

/// With a third column that has these attributes, within a group that has those.
fn with_column(styles: &str, group: &str, attributes: &str) -> Vec<u8> {
    let columns = format!(
        "<table:table-column table:number-columns-repeated=\"2\"/><table:table-column-group {group}>\
         <table:table-column {attributes}/></table:table-column-group>{FIRST_ROW}"
    );
    book(styles, &[(FIRST_ROW, &columns)])
}

fn with_last_row(styles: &str, attributes: &str) -> Vec<u8> {
    book(styles, &[(LAST_ROW, &LAST_ROW.replacen('>', &format!(" {attributes}>"), 1))])
}

#[test]
fn hidden_columns_and_rows_are_not_read() {
    let sized = |family: &str, size| {
        style(family, "s", &format!("><style:{family}-properties style:{size}/>"))
    };
    let named = "table:style-name=\"s\"";
    for book in [
        with_column("", "", "table:visibility=\"collapse\""),
        with_column("", "table:display=\"false\"", ""),
        with_column(&sized("table-column", "column-width=\"0.01cm\""), "", named),
    ] {
        is_open(book, 2, "hidden column");
    }
    pays_both(with_column(&sized("table-column", "column-width=\"0.9in\""), "", named));

    holds_last(with_last_row("", "table:visibility=\"collapse\""), "hidden");
    holds_last(with_last_row(&sized("table-row", "row-height=\"0mm\""), named), "hidden");
    let group = format!("<table:table-row-group table:display=\"false\">{LAST_ROW}");
    let closed = ("</table:table>", "</table:table-row-group></table:table>");
    holds_last(book("", &[(LAST_ROW, &group), closed]), "hidden");
}

#[test]
fn a_strike_counts_wherever_it_comes_from() {
    let struck = style("table-cell", "gone", &format!(">{STRIKE}"));
    let by_default = "table:default-cell-style-name=\"gone\"";
    holds_last(with_last_row(&struck, by_default), "struck out");
    let heading = ("><text:p>Amount", " table:style-name=\"Default\"><text:p>Amount");
    let columns = format!(
        "<table:table-column table:number-columns-repeated=\"2\"/><table:table-column {by_default}/>{FIRST_ROW}"
    );
    refused(book(&struck, &[heading, (FIRST_ROW, &columns)]), &desk(), 2, &["struck out"]);

    let between = struck + &style("table-cell", "between", "style:parent-style-name=\"gone\">");
    let parent = "style:parent-style-name=\"between\">";
    holds_last(styled(parent, &between, &[]), "struck out");
    let undone = format!("{parent}<style:text-properties style:text-line-through-style=\"none\"/>");
    pays_both(styled(&undone, &between, &[]));
    refused(styled("style:parent-style-name=\"own\">", "", &[]), &desk(), 0, &["based on itself"]);
    let crossed = "><style:table-cell-properties style:diagonal-bl-tr=\"0.7pt solid #000000\"/>";
    holds_last(styled(crossed, "", &[]), "struck out");

    let span = |rest: &str| {
        let text = "<text:span text:style-name=\"t\"><text:a>Ce</text:a></text:span>dar";
        book(&style("text", "t", &format!(">{rest}")), &[("Cedar", text)])
    };
    holds_last(span(STRIKE), "struck out");
    is_open(span(WHITE), 3, UNSEEN);
    pays_both(span("<style:text-properties fo:font-weight=\"bold\"/>"));
}

#[test]
fn a_text_that_cannot_be_seen_is_not_read() {
    let on = |fill| format!("<style:table-cell-properties fo:background-color=\"{fill}\"/>");
    for properties in [
        WHITE.into(),
        on("transparent") + WHITE,
        on("#ffff00") + "<style:text-properties fo:color=\"#FFFA00\"/>",
        "<style:text-properties fo:font-size=\"2pt\"/>".into(),
        "<style:text-properties text:display=\"none\"/>".into(),
        "<style:table-cell-properties style:cell-protect=\"hidden-and-protected\"/>".into(),
    ] {
        is_open(styled(&format!(">{properties}"), "", &[]), 3, UNSEEN);
    }
    // A text with no colour of its own turns white on black.
    for properties in [on("#000000"), on("#003366") + WHITE] {
        pays_both(styled(&format!(">{properties}"), "", &[]));
    }
    is_open(book("", &[(">7.75<", ">void<")]), 3, UNSEEN);
    is_open(
        book("", &[("><text:p>Cedar", " office:string-value=\"Birch\"><text:p>Cedar")]),
        3,
        UNSEEN,
    );
    let across = ("><text:p>Cedar", " table:number-columns-spanned=\"2\"><text:p>Cedar");
    is_open(book("", &[across]), 3, "under a merged cell");
}

#[test]
fn a_number_format_counts_where_no_text_was_saved() {
    let digits = |more| format!("<number:number number:decimal-places=\"2\" {more}/>");
    let formatted = |parts: &str| {
        let formats = format!(
            "<number:number-style style:name=\"N\">{parts}</number:number-style>\
             <number:number-style style:name=\"None\"><number:text/></number:number-style>"
        );
        styled("style:data-style-name=\"N\">", &formats, &[(">7.75<", "><")])
    };
    let unless = |condition| {
        digits("")
            + &format!(
                "<style:map style:condition=\"{condition}\" style:apply-style-name=\"None\"/>"
            )
    };
    for parts in ["<number:text/>".into(), unless("value()&gt;=0"), WHITE.to_owned() + &digits("")]
    {
        is_open(formatted(&parts), 3, UNSEEN);
    }
    is_open(formatted(&digits("number:display-factor=\"1000\"")), 3, "another number");
    is_open(formatted("<number:number number:decimal-places=\"0\"/>"), 3, "another number");
    pays_both(formatted(&unless("value()&lt;0")));
}

#[test]
fn a_rule_that_may_strike_or_hide_refuses_and_any_other_does_not() {
    let applied = |rest: &str| {
        style("table-cell", "If_20_so", &format!("style:display-name=\"If so\">{rest}"))
    };
    let mapped =
        |rest| styled("><style:map style:apply-style-name=\"If_20_so\"/>", &applied(rest), &[]);
    let extended = |rest, target: &str, rule: &str| {
        let formats = format!(
            "<calcext:conditional-format calcext:target-range-address=\"{target}\">{rule}\
             </calcext:conditional-format></table:table>"
        );
        book(&applied(rest), &[("</table:table>", &formats)])
    };
    let condition = "<calcext:condition calcext:apply-style-name=\"If so\"/>";
    for rest in [STRIKE, WHITE] {
        is_open(mapped(rest), 3, CONDITIONAL);
        is_open(extended(rest, "S.F1:S.F2 'A: b.c'.A3:'A: b.c'.C3", condition), 3, CONDITIONAL);
        pays_both(extended(rest, "$S.$A$4:$S.$D$99", condition));
    }
    let red = "<style:text-properties fo:color=\"#cc0000\"/>";
    pays_both(mapped(red));
    pays_both(extended(red, "S.A1:S.D3", condition));
    pays_both(extended("", "S.C2:S.C3", "<calcext:data-bar/>"));
    let bare = "<calcext:data-bar calcext:show-value=\"false\"/>";
    is_open(extended("", "S.C2:S.C3", bare), 2, CONDITIONAL);
}

#[test]
fn a_comment_that_speaks_against_paying_holds_its_row() {
    let commented = |text: &str| {
        let comment =
            format!("<office:annotation><text:p>{text}</text:p></office:annotation><text:p>Cedar");
        book("", &[("<text:p>Cedar", &comment)])
    };
    holds_last(commented("On hold until June"), "comment");
    pays_both(commented("New address"));
}

#[test]
fn a_text_box_that_speaks_against_paying_holds_the_sheet() {
    let frame = |text: &str| {
        format!("<draw:frame><draw:text-box><text:p>{text}</text:p></draw:text-box></draw:frame>")
    };
    let in_a_cell = |text| book("", &[("<text:p>Cedar", &(frame(text) + "<text:p>Cedar"))]);
    let on_the_page = |text| {
        book(
            "",
            &[(FIRST_ROW, &format!("<table:shapes>{}</table:shapes>{FIRST_ROW}", frame(text)))],
        )
    };
    for book in [in_a_cell("Cancelled"), on_the_page("do<text:s/>not pay")] {
        refused(&book, &desk(), 2, &["text box"]);
    }
    pays_both(in_a_cell("New address"));
    pays_both(on_the_page("Payments for May"));
}

#[test]
fn a_footnotes_mark_is_no_digit() {
    let marked = |place: &str| {
        let mark = style(
            "text",
            "m",
            &format!("><style:text-properties style:text-position=\"{place}\"/>"),
        );
        book(
            &mark,
            &[("<text:p>64.20", "<text:p>64.2<text:span text:style-name=\"m\">0</text:span>")],
        )
    };
    is_open(marked("super 58%"), 2, "footnote");
    pays_both(marked("0% 100%"));
}
