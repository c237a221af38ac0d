//! Every failure has a code that a script can act on.

use pqtadl_client::ErrorKind;

use crate::desk::Desk;

#[test]
fn each_failure_has_the_code_of_its_cause() {
    let desk = Desk::with_banks("row");
    desk.all(
        "pay 1 USD --to Birch --id a --key alder.key
         pay 1 USD --to Birch --key alder.key --out old.tx
         pay 2 USD --to Birch --key alder.key",
    );
    desk.write("swap.csv", "from,to,asset,amount\nAlder,Birch,USD,1\nBirch,Alder,BOND,1\n");
    desk.ok("propose swap.csv --key alder.key --out swap.tx");
    desk.write("much.csv", "to,asset,amount\nBirch,USD,1\nBirch,USD,500\n");
    desk.write("same.csv", "to,asset,amount,id\nBirch,USD,3,a\n");
    desk.write("junk", "junk");
    for (line, code) in [
        ("pay 500 USD --to Birch --key alder.key", "insufficient_funds"),
        ("pay --batch much.csv --key alder.key", "insufficient_funds"),
        ("pay 2 USD --to Birch --id a --key alder.key", "id_conflict"),
        ("pay --batch same.csv --key alder.key", "id_conflict"),
        ("pay 1 USD --to Birch --id a --key alder.key --out again.tx", "already_paid"),
        ("submit old.tx", "stale"),
        ("submit swap.tx", "awaiting_approval"),
        ("approve swap.tx --key birch.key", "declined"),
        ("submit junk", "bad_file"),
        ("submit missing.tx", "bad_file"),
        ("import junk --ledger copy", "bad_file"),
        ("balance --key junk", "bad_file"),
        ("pay --batch junk --key alder.key", "bad_file"),
        ("pay 1,5 USD --to Birch --key alder.key", "bad_input"),
        ("audit prove 'USD >' --nonce n --out c --key alder.key", "bad_input"),
        ("audit prove 'USD > 500' --nonce n --out c --key alder.key", "refused"),
        ("pay 1 USD --to Cedar --key alder.key", "not_found"),
        ("status --ledger nowhere", "not_found"),
        ("keygen alder", "exists"),
        ("issue 1 USD --to Birch --key birch.key", "wrong_key"),
        ("export missing/all.pqx", "storage"),
        ("balance", "usage"),
        ("stauts", "usage"),
    ] {
        let run = desk.run(&format!("{line} --json"));
        assert_eq!(run.json()["code"], code, "{line}: {run:#?}");
        assert_eq!(run.status, Some(if code == "usage" { 2 } else { 1 }), "{line}");
    }
    assert_eq!(desk.run("pay --batch much.csv --key alder.key --json").json()["line"], 3);
}

#[test]
fn the_manual_lists_every_code_and_no_other() {
    let manual = include_str!("../../../../docs/commands.md");
    let table = manual.lines().skip_while(|line| !line.starts_with("| `code` |")).skip(2);
    let listed: Vec<_> = table.map_while(|line| line.split('`').nth(1)).collect();
    assert_eq!(listed, Vec::from_iter(ErrorKind::ALL.iter().map(|kind| kind.code())));
}

#[test]
fn the_help_of_init_warns_of_what_cannot_be_undone() {
    let help = Desk::empty().ok("init --help").split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(help.contains("for good") && help.contains("no security proof"), "{help}");
}
