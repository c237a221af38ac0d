//! Layouts, a table under one, and the draft of one. A form feed parts the layout from the table.
#![no_main]

use pqtadl_payment_files::{Layout, Options, PaymentFile, draft};

const TABLES: [&str; 4] = [
    "Payee,Ccy,Amount,Status,Due date,Open,Mode\nBirch,USD,4.50,open,25/01/2026,4.5,Bank\nCedar,USD,1,void,,1,Cash",
    "From;To;IBAN;Betrag (EUR);Rechnung;UETR;Note\nAlder;Birch;DE02;1.234,50;R-4;u;a\nAlder;Birch;;2;R-5;;\"b\"",
    "Vendor,Invoice,Ccy,Amount,Item,Cost\nBirch,R-4,JPY,90,Nails,70\nBirch,R-4,JPY,90,Glue,20",
    "Birch|450|USD\nCedar|7|USD",
];

fn options() -> Options {
    let name = |text: &str| text.parse().unwrap();
    let known = Options::default().with_known(["Alder", "Birch"].map(name), ["USD"].map(name));
    known.with_payer(Some(name("Alder"))).with_today("2026-06-01".parse().ok()).with_only_due(true)
}

/// Each table below its draft, with the doubts in that decided.
fn sow() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/layout");
    std::fs::create_dir_all(&folder).unwrap();
    for (number, table) in TABLES.iter().enumerate() {
        let text = draft(table.as_bytes(), &options()).unwrap().text;
        let lines =
            text.lines().filter_map(|line| line.split("# ").next()).filter(|it| !it.is_empty());
        let mut text = lines
            .collect::<Vec<_>>()
            .join("\n")
            .replace("line = \"?\"", "line = \"invoice-total\"");
        text = text.replace("asset = \"?\"", "asset = \"USD\"");
        for role in ["to", "amount", "asset"] {
            text = text.replacen("\"?\"", &format!("\"{role}\""), 1);
        }
        let text = if number < 2 { text } else { text.replace("major", "minor") };
        std::fs::write(folder.join(format!("seed-{number}")), format!("{text}\n\x0c{table}"))
            .unwrap();
    }
}

fn accepted<T>(result: Result<T, pqtadl_payment_files::Error>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().contains(char::is_control))).ok()
}

fn check(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |byte| *byte == 0x0c);
    let (layout, table) = (parts.next().unwrap(), parts.next().unwrap_or_default());
    let under = |layout| options().with_layout(Some(layout));
    if let Some(layout) = accepted(Layout::parse(layout)) {
        accepted(PaymentFile::parse(table, &under(layout.clone())));
        PaymentFile::parse_without_layout(table, &under(layout));
    }

    let Some(draft) = accepted(draft(table, &options())) else { return };
    assert!(draft.text.chars().all(|it| it == '\n' || !it.is_control()));
    let Some(layout) = accepted(Layout::parse(draft.text.as_bytes())) else { return };
    assert!(draft.undecided.is_empty());
    if let Some(declared) = accepted(PaymentFile::parse(table, &under(layout))) {
        let guessed = PaymentFile::parse(table, &options()).unwrap().payments;
        for it in declared.payments {
            let same = guessed.iter().find(|other| other.line == it.line).unwrap();
            assert_eq!(
                (&it.from, &it.to, &it.asset, it.amount),
                (&same.from, &same.to, &same.asset, same.amount)
            );
        }
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| check(bytes));
