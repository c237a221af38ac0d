//! `history`, as text, CSV and camt.053.

use serde_json::json;

use crate::desk::Desk;

in_every_scheme!(a_statement_adds_up);

/// The text of each element that starts so, in order.
fn texts<'a>(xml: &'a str, start: &str) -> Vec<&'a str> {
    xml.split(start).skip(1).map(|rest| rest.split('<').next().unwrap()).collect()
}

/// The opening balance, the closing balance and each entry of a statement in USD, with their signs.
fn amounts(xml: &str) -> Vec<String> {
    let signs = texts(xml, "<CdtDbtInd>").into_iter().map(|it| if it == "DBIT" { "-" } else { "" });
    signs.zip(texts(xml, "<Amt Ccy=\"USD\">")).map(|(sign, it)| format!("{sign}{it}")).collect()
}

fn a_statement_adds_up(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let height = &desk.json("pay 30.25 USD --to Birch --key alder.key")["height"];
    desk.ok("pay 0.05 USD --to Alder --key birch.key");
    let run = desk.run("history --camt053 --key alder.key");
    assert!(run.stderr.contains("BOND"), "{run:#?}");
    let whole = run.ok();
    assert_eq!(amounts(&whole), ["0.00", "69.80", "100.00", "-30.25", "0.05"]);
    assert!(texts(&whole, "<AddtlInf>")[0].ends_with("BOND") && !whole.contains("\"BOND\""));
    let since = |height: &str| {
        desk.ok(&format!("history --camt053 --since {height} --account Alder --key regulator.key"))
    };
    assert_eq!(amounts(&since(&height.to_string())), ["100.00", "69.80", "-30.25", "0.05"]);
    assert_eq!(amounts(&since(&(desk.height() + 1).to_string())), ["69.80", "69.80"]);

    let named: &[&str] = if scheme == "row" { &["Birch", "Alder"] } else { &[] };
    assert!(texts(&whole, "<Cdtr><Pty><Nm>").ends_with(named));
    let line = &desk.json(&format!("history --since {height} --key alder.key"))["history"][0];
    assert_eq!((&line["change"], &line["counterparty"]), (&json!("-30.25"), &json!(named.first())));
}

#[test]
fn a_strangers_reference_stays_text() {
    let desk = Desk::with_banks("row");
    desk.write("file", "to,asset,amount,date,ref\nBirch,USD,1,2025-02-03,\"=A1,\"\"</Ustrd>&é\"\n");
    desk.ok("pay --batch file --key alder.key");
    let line = &desk.json("history --key birch.key")["history"][1];
    let told = json!([line["counterparty"], line["reference"], line["date"]]);
    assert_eq!(told, json!(["Alder", "=A1,\"</Ustrd>&é", "2025-02-03"]));
    assert!(desk.ok("history --key birch.key").ends_with("Alder         =A1,\"</Ustrd>&é\n"));
    let csv = desk.ok("history --csv --key birch.key");
    assert!(
        csv.starts_with("\u{feff}height,id,asset,change,balance,counterparty,reference,date\n")
    );
    assert!(csv.ends_with(",USD,1.00,1.00,Alder,\"'=A1,\"\"</Ustrd>&é\",2025-02-03\n"), "{csv}");
    let xml = desk.ok("history --camt053 --key birch.key");
    assert_eq!(texts(&xml, "<Ustrd>"), ["=A1,&quot;&lt;/Ustrd&gt;&amp;é"]);
    assert_eq!(texts(&xml, "<ValDt><Dt>"), ["2025-02-03"]);
}

#[test]
fn a_currency_that_the_standard_cannot_hold_is_left_out() {
    let desk = Desk::with_banks("row");
    desk.all(
        "asset add BTC --decimals 8 --issuer Alder --key operator.key
         issue 1.5 BTC --to Alder --key alder.key",
    );
    let statement = || desk.ok("history --camt053 --key alder.key");
    assert_eq!(texts(&statement(), "<Amt Ccy=\"BTC\">"), ["0.00000", "1.50000", "1.50000"]);
    desk.ok("pay 0.000001 BTC --to Birch --key alder.key");
    let xml = statement();
    assert!(!xml.contains("\"BTC\"") && texts(&xml, "<AddtlInf>")[0].ends_with("decimals: BTC"));
}
