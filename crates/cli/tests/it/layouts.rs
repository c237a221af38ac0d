//! Layouts, expected totals, and what every run says of its file.

use serde_json::json;

use crate::desk::{Desk, Run};

in_every_scheme!(a_file_is_paid_once_with_a_layout_or_without);

const BATCH: &str = "pay --batch file --key alder.key";

fn edit(desk: &Desk, old: &str, new: &str) {
    let text = String::from_utf8(desk.read("kind.toml")).unwrap();
    assert!(text.contains(old), "{text}");
    desk.write("kind.toml", text.replacen(old, new, 1));
}

fn a_file_is_paid_once_with_a_layout_or_without(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let under_layout = format!("{BATCH} --layout kind.toml");
    let header = "Payee,Ccy,Amount,Invoice,Due date,Note";
    desk.write("file", format!("{header}\nBirch,USD,7,R-4,2025-02-03,x"));
    assert_eq!(desk.json(BATCH)["paid"], 1);
    assert_eq!(desk.json("layout file --out kind.toml")["undecided"], json!([]));
    assert_eq!(desk.json(&under_layout)["skipped"], 1);

    desk.write("file", format!("{header}\nBirch,USD,7,R-4,2025-02-03,x\nBirch,USD,2,R-5,,y"));
    assert_eq!(desk.json(&under_layout)["paid"], 1);
    assert_eq!(desk.json(BATCH)["skipped"], 2);
    assert_eq!(desk.balances("birch")["USD"], "9.00");

    // A layout that reads other amounts gives the lines other names.
    edit(&desk, "unit = \"major\"", "unit = \"minor\"");
    for flags in ["--dry-run", ""] {
        desk.refuses(&format!("{under_layout} {flags}"), "looks like the payment at height");
    }
    assert_eq!(desk.run(&format!("{under_layout} --json")).json()["code"], "looks_paid");
    assert_eq!(desk.json(&format!("{under_layout} --pay-anyway"))["paid"], 2);
    assert_eq!(desk.json(&under_layout)["skipped"], 2);
    assert_eq!(desk.balances("birch")["USD"], "9.09");
}

#[test]
fn a_draft_is_of_no_use_until_its_doubts_are_decided() {
    let desk = Desk::with_banks("row");
    desk.write(
        "file",
        "Vendor,Bill,Ccy,Amount,Product\nBirch,R-4,USD,9.00,Nails\nBirch,R-4,USD,9.00,Glue",
    );
    desk.refuses(BATCH, "pqtadl layout");
    assert!(desk.ok("layout file --out kind.toml").contains("until you decide: \"line\""));
    desk.refuses("layout file --out kind.toml", "already exists");
    let under_layout = format!("{BATCH} --layout kind.toml");
    desk.refuses(&under_layout, "`line` is still");
    assert_eq!(desk.run(&format!("{under_layout} --json")).json()["code"], "bad_file");

    edit(&desk, "line = \"?\"", "line = \"invoice-total\"");
    desk.refuses(&format!("{under_layout} --asset USD"), "does not go with --layout");
    let proposal = desk.json("propose file --layout kind.toml --out swap.tx --key alder.key");
    assert_eq!(
        (&proposal["totals"], &proposal["ignored"]),
        (&json!({ "USD": "9.00" }), &json!(["Product"]))
    );
    desk.ok(&under_layout);
    assert_eq!(desk.balances("birch")["USD"], "9.00");
}

#[test]
fn cents_are_caught_by_a_total_and_paid_by_a_layout() {
    let desk = Desk::with_banks("row");
    desk.write("file", "payee,memo,amount,currency\nBirch,Share,35,USD\nBirch,Tips,12,USD");
    desk.refuses(&format!("{BATCH} --expect '0.47 USD'"), "come to 47 USD");
    assert_eq!(desk.run(&format!("{BATCH} --expect 47")).status, Some(2));
    desk.ok("layout file --out kind.toml");
    edit(&desk, "unit = \"major\"", "unit = \"minor\"");
    let paid = desk.json(&format!("{BATCH} --layout kind.toml --expect '0.47 USD'"));
    assert_eq!(paid["totals"], json!({ "USD": "0.47" }));
    assert_eq!(desk.balances("birch")["USD"], "0.47");
}

#[test]
fn the_demo_and_a_draft_need_no_ledger() {
    let desk = Desk::empty();
    desk.write("file", "Od;Do;Co;Ile\n;A;USD;5,50");
    let flags = "--column from=Od --column to=Do --column asset=Co --column amount=Ile";
    desk.write("kind.toml", desk.ok(&format!("layout file {flags}")));
    let report = desk.json("demo file --scheme row --layout kind.toml --expect '5.5 USD'");
    assert_eq!(
        (&report["balances"]["A"]["USD"], &report["totals"]["USD"]),
        (&json!("5.50"), &json!("5.50"))
    );
}

const STRANGE: &str = "Payee,Ccy,Amount,Note,Zrodlo\nBirch,USD,1.50,a,x1";

#[test]
fn every_run_ends_with_its_totals_and_what_it_ignored() {
    let desk = Desk::with_banks("row");
    desk.write("file", STRANGE);
    let text = desk.ok(BATCH);
    let end = "Ignored: \"Note\" and \"Zrodlo\"\nNot known to be harmless: \"Zrodlo\"\nTotal: 1.50 USD in 1 row\n";
    assert!(text.ends_with(end), "{text}");
    let again = desk.json(BATCH);
    assert_eq!(
        [&again["totals"], &again["ignored"], &again["unexplained"]],
        [&json!({ "USD": "1.50" }), &json!(["Note", "Zrodlo"]), &json!(["Zrodlo"])]
    );
}

/// util-linux's `script` gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_is_asked_about_a_column_that_is_not_known_to_be_harmless() {
    let desk = Desk::with_banks("row");
    let asked = |file: &str, flags: &str, answer: &str| {
        desk.write("file", file);
        desk.write("answer", answer);
        let line = format!("'{}' {BATCH} {flags}", env!("CARGO_BIN_EXE_pqtadl"));
        let input = std::fs::File::open(desk.path("answer")).unwrap();
        let output =
            desk.program("script").args(["-qec", &line, "/dev/null"]).stdin(input).output();
        let run = Run::from(output.unwrap());
        (run.stdout.contains("[y/N]"), run.status, desk.balances("birch")["USD"].clone())
    };
    assert_eq!(asked(STRANGE, "", "n\n"), (true, Some(1), json!("0.00")));
    assert_eq!(asked(STRANGE, "", "y\n"), (true, Some(0), json!("1.50")));
    assert_eq!(asked(STRANGE, "", "n\n"), (false, Some(0), json!("1.50")));
    assert_eq!(asked(STRANGE, "--batch-id 2 --yes", "n\n"), (false, Some(0), json!("3.00")));
    let plain = "Payee,Ccy,Amount,Note\nBirch,USD,2.00,a";
    assert_eq!(asked(plain, "", "n\n"), (false, Some(0), json!("5.00")));
}
