//! What a row ledger's member learns from, and gives away by, the files that it writes.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::desk::Desk;

fn with_cedar() -> Desk {
    let desk = Desk::with_banks("row");
    desk.all("keygen cedar\naccount add Cedar --pub cedar.pub --key operator.key");
    desk
}

fn each(list: &Value, key: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|object| object[key].clone()).collect()
}

#[test]
fn a_receipt_shows_only_the_items_that_it_is_asked_for() {
    let desk = with_cedar();
    desk.write("day.csv", "to,asset,amount,ref\nBirch,USD,1,a\nCedar,USD,2,b\nBirch,USD,3,c\n");
    desk.ok("pay --batch day.csv --key alder.key");
    let height = desk.height();
    let make = format!("receipt make {height} --out it.receipt");
    let whole = desk.run(&format!("{make} --key alder.key"));
    assert!(whole.stderr.contains("--item") && whole.ok().contains(&format!("h{height}r2")));

    let items = each(&desk.json(&format!("show {height} --key alder.key"))["legs"], "item");
    let history = each(&desk.json("history --key alder.key")["history"], "item");
    assert_eq!(history[history.len() - 3..], items);
    let [first, second, third] = [0, 1, 2].map(|at| items[at].as_str().unwrap());
    let shown = |flags: String| {
        desk.ok(&format!("{make} {flags}"));
        each(&desk.json("receipt check it.receipt")["legs"], "reference")
    };
    assert_eq!(shown(format!("--item {second} --key alder.key")), ["b"]);
    assert_eq!(shown(format!("--item {third} --item {first} --key birch.key")), ["a", "c"]);

    let before = desk.read("it.receipt");
    desk.refuses(&format!("{make} --item {second} --key birch.key"), "not one of this account's");
    desk.refuses(&format!("{make} --item 1 --key birch.key"), "like h12r3");
    assert_eq!(desk.read("it.receipt"), before);
}

#[test]
fn a_payer_shows_its_own_payment_before_it_lands() {
    let desk = Desk::with_banks("row");
    for (command, change) in
        [("pay 2 USD --to Birch --ref rent", "-2.00"), ("pay 2 USD --to Birch --id 7", "-2.00")]
    {
        desk.ok(&format!("{command} --key alder.key --out it.tx"));
        let shown = desk.json("show it.tx --key alder.key");
        assert_eq!(json!([shown["status"], shown["changes"]]), json!(["ready", {"USD": change}]));
        desk.refuses("show it.tx --key birch.key", "no envelope");
    }
}

#[test]
fn one_that_is_no_party_proposes_and_the_payers_stand_in_any_order() {
    let desk = with_cedar();
    desk.write("swap.csv", "from,to,asset,amount\nAlder,Birch,USD,40\nBirch,Alder,BOND,3\n");
    let mut alder_is_first = BTreeSet::new();
    for _ in 0..40 {
        let file = desk.json("propose swap.csv --key cedar.key --out swap.tx");
        assert_eq!(file["waiting_for"], json!(["Alder", "Birch"]));
        desk.ok("approve swap.tx --key alder.key --yes");
        alder_is_first.insert(desk.json("show swap.tx")["rows"][0]["anchor"].is_u64());
        if alder_is_first.len() == 2 {
            break;
        }
    }
    assert_eq!(alder_is_first.len(), 2);
    assert_eq!(desk.json("show swap.tx --key cedar.key")["changes"], json!({}));
    desk.all("approve swap.tx --key birch.key --yes\nsubmit swap.tx");
    assert_eq!(desk.balances("alder")["BOND"], "3");
}

#[test]
fn a_change_of_key_or_auditors_warns_that_it_never_lapses_until_it_has_landed() {
    let desk = Desk::with_banks("row");
    let warns = |line: &str| {
        let run = desk.run(line);
        assert_eq!(run.status, Some(0), "{run:?}");
        ["never lapses", "keep the new key"].map(|words| run.stderr.contains(words))
    };
    assert_eq!(warns("checkpoint --key birch.key --no-auditors --out none.tx"), [true, false]);
    assert_eq!(warns("checkpoint --key birch.key --out plain.tx"), [false; 2]);
    for line in [
        "key rotate second --key alder.key --out it.tx",
        "show it.tx",
        "approve it.tx --key operator.key --yes",
    ] {
        assert_eq!(warns(line), [true; 2], "{line}");
    }
    desk.ok("submit it.tx");
    assert_eq!(warns("show it.tx"), [false; 2]);

    // There a checkpoint does withdraw the change.
    let desk = Desk::with_banks("compact");
    let run = desk.run("checkpoint --key birch.key --no-auditors");
    assert!(run.status == Some(0) && !run.stderr.contains("lapses"), "{run:?}");
}

#[test]
fn balances_are_carried_to_new_auditors_after_their_close_was_pruned() {
    let desk = Desk::with_banks("row");
    desk.all(
        "keygen watcher
         checkpoint --key alder.key --auditor watcher.pub
         approve auditors.tx --key operator.key --yes
         submit auditors.tx
         key rotate second --key alder.key --out rotation.tx
         approve rotation.tx --key operator.key --yes
         submit rotation.tx
         prune --keep 0
         pay 1 USD --to Birch --key second.key",
    );
    assert_eq!(desk.json("balance --key watcher.key --account Alder")["balances"]["USD"], "99.00");
}
