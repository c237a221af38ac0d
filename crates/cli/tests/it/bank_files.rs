//! Banks' own files: what is paid, what is refused, and what is shown first.

use serde_json::json;

use crate::desk::Desk;

in_every_scheme!(no_wrong_money_moves, ordinary_files_are_paid, the_demo_heeds_gaps_and_totals);

const BATCH: &str = "pay --batch file --key alder.key";

/// Alder has 100.00 USD and 10 BOND, and Birch nothing.
fn desk(scheme: &str) -> Desk {
    let desk = Desk::with_banks(scheme);
    desk.ok("pay 10 BOND --to Alder --key birch.key");
    desk
}

fn no_wrong_money_moves(scheme: &str) {
    let desk = desk(scheme);
    let plain = "Payee,Currency,Amount";
    // Each file, the line and the flag that its refusal names, and the flags that settle it.
    for (file, line, named, flags) in [
        (
            "To,Instrument,Quantity,Settlement amount,Currency\nBirch,BOND,1,9.00,USD".into(),
            1,
            "--column",
            "--column amount=Quantity --column asset=Instrument",
        ),
        (
            "To,Security,Quantity,Price,Amount\nBirch,BOND,2,3,6".into(),
            1,
            "--column",
            "--column amount=Quantity",
        ),
        (
            "Payee,Ccy,Value,Payment amount\nBirch,USD,46120,0.01".into(),
            1,
            "--column",
            "--column 'amount=Payment amount'",
        ),
        (format!("{plain} (€)\nBirch,USD,0.02"), 2, "--column", "--column asset=Currency"),
        (
            format!(
                "{plain},Status\nBirch,USD,0.04,Approved\nBirch,USD,9,CANCELLED\nBirch,USD,8,PAID"
            ),
            3,
            "--only-due",
            "--only-due",
        ),
        (
            format!("{plain},Execution date\nBirch,USD,0.08,2025-02-03\nBirch,USD,9,2999-01-15"),
            3,
            "--only-due",
            "--only-due",
        ),
        (
            format!("{plain},CdtDbtInd\nBirch,USD,0.16,DBIT\nBirch,USD,9,CRDT"),
            3,
            "--only-due",
            "--only-due",
        ),
    ] {
        desk.write("file", &file);
        let run = desk.run(BATCH);
        assert!(run.stderr.contains(named), "{run:#?}");
        run.refused(&format!("line {line}:"));
        let report = desk.json(&format!("{BATCH} {flags}"));
        assert_eq!(report["paid"], 1, "{file}");
        assert_eq!(report["left_out"][0]["line"].as_u64(), (line == 3).then_some(3), "{file}");
    }
    assert_eq!(desk.balances("birch"), json!({ "USD": "0.31", "BOND": "3" }));
}

fn ordinary_files_are_paid(scheme: &str) {
    let desk = desk(scheme);
    desk.write("parties.csv", "iban,account\nNL02 ABNA 0123 4567 89,Birch\n");
    let message = "<Document><CstmrCdtTrfInitn><GrpHdr><NbOfTxs>1</NbOfTxs></GrpHdr><PmtInf>\
        <Dbtr><Nm>Alder</Nm></Dbtr><CdtTrfTxInf><Amt><InstdAmt Ccy=\"USD\">8</InstdAmt></Amt>\
        <Cdtr><Nm>Berk BV</Nm></Cdtr><CdtrAcct><Id><IBAN>NL02ABNA0123456789</IBAN></Id></CdtrAcct>\
        </CdtTrfTxInf></PmtInf></CstmrCdtTrfInitn></Document>";
    desk.write("file", message);
    desk.refuses(BATCH, "--parties");
    for (file, flags) in [
        ("Recipient,Amount,Note\nBirch,1.00,Stamps", "--asset USD"),
        ("Payer|Payee|Currency|Amount\nAlder|Birch|USD|2.00", ""),
        ("Auftraggeber;Empfänger;Währung;Betrag;Verwendungszweck\nAlder;Birch;USD;4,50;Pacht", ""),
        (message, "--parties parties.csv"),
    ] {
        desk.write("file", file);
        assert_eq!(desk.json(&format!("{BATCH} {flags}"))["paid"], 1, "{file}");
    }
    assert_eq!(desk.balances("birch")["USD"], "15.50");
}

fn the_demo_heeds_gaps_and_totals(scheme: &str) {
    let desk = Desk::empty();
    let demo = |flags| desk.run(&format!("demo file --scheme {scheme} --json {flags}"));
    desk.write("file", "from,to,asset,amount\n,A,USD,50\nA,B,USD,6\n,B,USD,3\n");
    let run = demo("");
    assert!(run.stderr.contains("line 4") && run.stderr.contains("--fill-down"), "{run:#?}");
    assert_eq!(run.json()["balances"]["A"]["USD"], "44");
    assert_eq!(demo("--fill-down").json()["balances"]["A"]["USD"], "41");

    desk.write("file", "from,to,asset,amount\n,A,USD,50\n,Total,USD,50\n");
    demo("").json()["error"].as_str().unwrap().strip_prefix("line 3: the line is a total").unwrap();
    assert_eq!(demo("--no-totals").json()["balances"]["Total"]["USD"], "50");

    let rows = "A,B,USD,6,NOTPROVIDED\nB,A,USD,90,NOTPROVIDED\nA,B,USD,3,NOTPROVIDED";
    desk.write("file", format!("from,to,asset,amount,Reference\n,A,USD,50,\n{rows}"));
    let report = demo("").json();
    assert_eq!(
        report["refused"].as_array().unwrap().iter().map(|it| &it["line"]).collect::<Vec<_>>(),
        [4]
    );
    assert_eq!(report["balances"]["B"]["USD"], "9");
}

#[test]
fn a_dry_run_shows_columns_rows_and_totals() {
    let desk = Desk::with_banks("row");
    let file = "Payee,Ccy,Amount,Status,Note\nBirch,USD,1.50,open,x\n";
    desk.write("file", file);
    desk.ok(BATCH);
    desk.write("file", format!("{file}Birch,USD,2,void,\nBirch,USD,20.25,open,\n"));
    let (line, height) = (format!("{BATCH} --dry-run --only-due"), desk.height());
    let shown = desk.json(&line);
    assert_eq!(
        (&shown["columns"]["asset"], &shown["columns"]["from"]),
        (&json!("Ccy"), &json!(null))
    );
    assert_eq!(shown["ignored"], json!(["Note"]));
    let rows = shown["rows"].as_array().unwrap().iter();
    let rows = rows.map(|it| json!([it["line"], it["from"], it["amount"], it["paid_before"]]));
    assert_eq!(
        json!(rows.collect::<Vec<_>>()),
        json!([[2, "Alder", "1.50", true], [4, "Alder", "20.25", false]])
    );
    assert_eq!(
        (&shown["totals"]["USD"], &shown["totals_to_pay"]["USD"]),
        (&json!("21.75"), &json!("20.25"))
    );
    assert_eq!(shown["left_out"][0]["line"], 3);
    let text = desk.ok(&line);
    for part in ["\"Ccy\"", "Ignored: \"Note\"", "1.50", "line 3, which is cancelled", "21.75 USD"]
    {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(desk.height(), height);
    assert_eq!(desk.run("pay 1 USD --to Birch --only-due --key alder.key").status, Some(2));
}
