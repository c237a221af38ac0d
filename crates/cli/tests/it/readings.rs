//! How far a statement goes, and what reading costs at a URL.

use std::fs;

use pqtadl_client::remote::{Options, Remote};
use pqtadl_client::store::{Key, Source};
use serde_json::{Value, json};

use crate::desk::{Desk, Run};
use crate::stand_in::StandIn;

const AUDITOR: &str = "--account Alder --key regulator.key";

in_every_scheme!(a_late_statement_is_the_end_of_the_whole_one_and_fetches_no_more);

fn a_late_statement_is_the_end_of_the_whole_one_and_fetches_no_more(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let node = StandIn::serving(&desk, None);
    desk.ok("pay 1 USD --to Birch --key alder.key");
    let read_to = node.measure(&format!("history {AUDITOR}")).0["height"].as_u64().unwrap();
    assert_eq!(read_to, desk.height());
    let new_bytes = desk.json("pay 2 USD --to Birch --key alder.key")["bytes"].as_u64().unwrap();

    for reader in ["--key alder.key", AUDITOR] {
        let (late, traffic) = node.measure(&format!("history --since {} {reader}", read_to + 1));
        let whole = desk.json(&format!("history {reader}"));
        let last = whole["history"].as_array().unwrap().last().unwrap();
        assert_eq!((&late["history"], &last["balance"]), (&json!([last]), &json!("97.00")));
        // In the row scheme an owner's columns come with the few rows that their stored sums lack.
        if scheme != "row" || reader == AUDITOR {
            assert!(traffic.entry_bytes as u64 <= new_bytes, "{traffic:?} of {new_bytes}");
        }
        let message = desk.ok(&format!("history --camt053 --since {} {reader}", read_to + 1));
        assert!(message.contains(">99.00</Amt>") && message.contains(">97.00</Amt>"), "{message}");
    }

    let next = desk.height() + 1;
    let empty = desk.json(&format!("history --since {next} --key alder.key"));
    assert_eq!((&empty["history"], &empty["height"]), (&json!([]), &json!(next - 1)));
    let message = desk.ok(&format!("history --camt053 --since {next} --key alder.key"));
    assert!(message.contains(&format!("No entry after height {}", next - 1)), "{message}");
    for (since, form) in [(next + 1, ""), (9999, "--csv"), (u64::MAX, "--camt053")] {
        let line = format!("history --since {since} {form} --key alder.key");
        desk.refuses(&line, &format!("no entry at height {since}"));
    }
}

#[test]
fn an_auditors_cache_is_private_and_never_gives_a_wrong_balance() {
    let desk = Desk::with_banks("row");
    let node = StandIn::serving(&desk, None);
    let dollars = |node: &StandIn<'_>| {
        let (read, traffic) = node.measure(&format!("balance {AUDITOR}"));
        (read["balances"]["USD"].as_str().unwrap().to_owned(), traffic.entry_bytes)
    };
    desk.ok("export before.pqx");
    desk.ok("pay 1 USD --to Birch --key alder.key");
    let (held, whole) = dollars(&node);
    assert!(held == "99.00" && whole > 0);
    assert_eq!(dollars(&node), (held.clone(), 0));

    let files: Vec<_> = desk.path("regulator.cache").read_dir().unwrap().collect();
    let [Ok(file)] = &files[..] else { panic!("{files:?}") };
    #[cfg(unix)]
    for path in [file.path(), desk.path("regulator.cache")] {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0);
    }
    let good = fs::read(file.path()).unwrap();
    let flipped = [0, 9, 20, good.len() / 2, good.len() - 1].map(|place| {
        let mut bytes = good.clone();
        bytes[place] ^= 1;
        bytes
    });
    for damaged in flipped.into_iter().chain([Vec::new(), good[..good.len() / 2].into()]) {
        fs::write(file.path(), damaged).unwrap();
        assert_eq!(dollars(&node), (held.clone(), whole));
    }

    // An old copy of the cache, and another node, which is asked for everything.
    desk.ok("pay 2 USD --to Birch --key alder.key");
    fs::write(file.path(), &good).unwrap();
    let (held, new) = dollars(&node);
    assert!(held == "97.00" && new < whole);
    assert_eq!(dollars(&StandIn::serving(&desk, None)), (held, whole + new));

    // A ledger that was restored from an older copy, and has since gone another way.
    let in_folder =
        |ledger| desk.json(&format!("balance {AUDITOR} --ledger {ledger}"))["balances"].take();
    assert_eq!(in_folder("ledger")["USD"], "97.00");
    desk.ok("import before.pqx --ledger fork");
    for id in ["a", "b"] {
        desk.ok(&format!("pay 10 USD --to Birch --id {id} --key alder.key --ledger fork"));
    }
    assert_eq!(
        (&in_folder("fork")["USD"], &in_folder("ledger")["USD"]),
        (&json!("80.00"), &json!("97.00"))
    );

    let mut nowhere = node.command(&format!("balance {AUDITOR}"));
    let run = Run::from(nowhere.env("PQTADL_CACHE", "before.pqx/cache").output().unwrap());
    assert!(run.json()["balances"]["USD"] == "97.00" && run.stderr.contains("PQTADL_CACHE"));
    desk.ok("history --since 9 --key alder.key");
    assert!(!desk.path("alder.cache").exists());
}

in_every_scheme!(more_accounts_and_assets_take_no_more_requests);

fn more_accounts_and_assets_take_no_more_requests(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let node = StandIn::serving(&desk, None);
    let auditors = format!("balance {AUDITOR}");
    let lines = ["account list", "asset list", "log", "balance --key birch.key", &auditors];
    let grow = |numbers: std::ops::Range<u8>| {
        for number in numbers {
            desk.all(&format!(
                "keygen bank{number}
                 account add Bank{number} --pub bank{number}.pub --key operator.key
                 asset add A{number} --decimals 0 --issuer Bank{number} --key operator.key"
            ));
        }
        node.measure(&auditors);
    };
    grow(0..1);
    let few = lines.map(|line| node.measure(line).1.requests);
    grow(1..5);
    for (line, few) in lines.into_iter().zip(few) {
        let (read, traffic) = node.measure(line);
        assert!(traffic.requests <= few, "{line}: {traffic:?}, and {few} before");
        assert_eq!(read, desk.json(line));
    }
}

#[test]
fn a_key_is_fetched_once() {
    let desk = Desk::with_banks("row");
    let node = StandIn::serving(&desk, None);
    let key = |account: &Value| Key::PublicKey(account["key"].as_str().unwrap().parse().unwrap());
    let keys =
        Vec::from_iter(desk.json("account list")["accounts"].as_array().unwrap().iter().map(key));
    let remote = Remote::new(&node.url, "token", Options::default()).unwrap();

    let first = remote.read(7, &keys[1..]).unwrap();
    let both = remote.read(7, &keys).unwrap();
    assert!(both[1..] == first && both[0].is_some() && both[0] != both[1]);
    assert!(remote.read(7, &keys).unwrap() == both);
    assert_eq!(node.traffic().keys, 2);
    // Birch had not joined by then.
    assert!(remote.read(2, &keys).unwrap() == [both[0].clone(), None]);
}

#[test]
fn an_issuers_statement_names_each_payee() {
    let desk = Desk::with_banks("row");
    desk.ok("issue 5 USD --to Birch --ref Loan --key alder.key");
    let csv = desk.ok("history --csv --since 8 --key alder.key");
    let cells = |line: &str| line.split(',').skip(2).take(5).collect::<Vec<_>>().join(",");
    let lines = Vec::from_iter(csv.lines().skip(1).map(cells));
    assert_eq!(lines, ["USD,5.00,105.00,,Loan", "USD,-5.00,100.00,Birch,Loan"]);
}
