//! What is paid again, and what is not.

use std::fs::{self, File};

use serde_json::json;

use crate::desk::Desk;

in_every_scheme!(
    an_id_is_paid_once,
    a_new_invoice_is_paid_and_a_file_saved_again_is_not,
    a_lost_journal_pays_nothing_again,
    a_lost_journal_is_noticed_after_a_reference_has_gained_rows,
    doubtful_arguments_are_not_passed_over,
    proposing_and_approving_warn_that_others_ids_are_not_kept,
    a_paid_id_with_another_date_is_refused_until_a_flag_skips_it,
    a_payment_that_waits_for_the_journal_says_so_and_gives_up,
);

const BATCH: &str = "pay --batch rows.csv --key alder.key";
const RENT: &str = "from,to,asset,amount,ref\nAlder,Birch,USD,12.00,000731\n";

/// Runs a file, and gives how many rows that paid.
#[track_caller]
fn paid(desk: &Desk, text: &str, flags: &str) -> u64 {
    desk.write("rows.csv", text);
    desk.json(&format!("{BATCH} {flags}"))["paid"].as_u64().unwrap()
}

fn an_id_is_paid_once(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    for (command, id) in [
        ("pay 1 USD --to Birch", "wire-1"),
        ("issue 2 USD --to Birch", "wire-2"),
        ("redeem 4 USD", "wire-3"),
    ] {
        let first = desk.json(&format!("{command} --id {id} --key alder.key"));
        let again = desk.json(&format!("{command} --id ' {}' --key alder.key", id.to_uppercase()));
        assert_eq!(json!([first["already"], again["already"]]), json!([false, true]));
        assert_eq!([&first["id"], &first["height"]], [&again["id"], &again["height"]]);
    }
    for other in [
        "pay 2 USD --to Birch",
        "pay 1 USD --to Alder",
        "pay 1 BOND --to Birch",
        "issue 1 USD --to Birch",
    ] {
        desk.refuses(
            &format!("{other} --id wire-1 --key alder.key"),
            "another payee, asset or amount",
        );
    }
    desk.refuses("pay 1 USD --to Birch --id '' --key alder.key", "empty");
    desk.refuses("pay 1 USD --to Birch --id wire-1 --out again.tx --key alder.key", "paid already");

    // A file's end-to-end id is the same id, in whatever batch.
    let file = |amount| format!("to,asset,amount,EndToEndId\nBirch,USD,{amount},Wire-1\n");
    assert_eq!(paid(&desk, &file(1), "--batch-id other"), 0);
    desk.write("rows.csv", file(5));
    desk.refuses(BATCH, "line 2: this id was paid");
    desk.write("rows.csv", "to,asset,amount,EndToEndId\nBirch,USD,1,twin\nBirch,USD,1,twin\n");
    desk.refuses(BATCH, "line 3");

    // So is that of a transaction that was only written at first.
    desk.all("pay 8 USD --to Birch --id slow --out slow.tx --key alder.key\nsubmit slow.tx");
    assert_eq!(desk.json("pay 8 USD --to Birch --id slow --key alder.key")["already"], true);
    assert_eq!(desk.balances("birch")["USD"], "11.00");
}

fn a_new_invoice_is_paid_and_a_file_saved_again_is_not(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let invoice = |month: u8| {
        format!(
            "Date,Payer,Payee,Currency,Amount,Invoice,EndToEndId\n\
             2024-0{month}-15,Alder,Birch,USD,3.00,A-{month}7,T{month}\n"
        )
    };
    assert_eq!([4, 5, 4, 5].map(|month| paid(&desk, &invoice(month), "")), [1, 1, 0, 0]);

    let ids = ["Nov", "nov", "'Nov '"];
    assert_eq!(ids.map(|id| paid(&desk, RENT, &format!("--batch-id {id}"))), [1, 0, 0]);
    assert_eq!(paid(&desk, &RENT.replace("ref", "Invoice"), "--batch-id nov"), 0);
    let saved = RENT.replace("12.00,000731", "12,731");
    desk.write("rows.csv", &saved);
    desk.refuses(&format!("{BATCH} --batch-id nov"), "line 2: but for leading zeros");
    desk.refuses(&format!("{BATCH} --batch-id nov --dry-run"), "--batch-id");
    desk.write("rows.csv", RENT.replace("000731", "2.02404E+14"));
    desk.refuses(&format!("{BATCH} --batch-id nov"), "line 2");
    assert_eq!(paid(&desk, &saved, "--batch-id dec"), 1);
    assert_eq!(desk.balances("birch")["USD"], "30.00");
}

fn a_lost_journal_pays_nothing_again(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    // Neither of these is taken for the file's row.
    desk.all(
        "pay 12 USD --to Birch --key alder.key\npay 12 USD --to Birch --out a.tx --key alder.key",
    );
    desk.ok("submit a.tx");
    assert_eq!(paid(&desk, RENT, ""), 1);

    fs::create_dir(desk.path("elsewhere")).unwrap();
    fs::copy(desk.path("alder.key"), desk.path("elsewhere/alder.key")).unwrap();
    fs::remove_dir_all(desk.path("alder.journal")).unwrap();
    for key in ["alder.key", "elsewhere/alder.key"] {
        let batch = format!("pay --batch rows.csv --key {key}");
        if scheme == "row" {
            assert_eq!(desk.json(&batch)["skipped"], 1);
        } else {
            desk.refuses(&batch, "PQTADL_JOURNAL");
            desk.refuses(&batch, "--pay-anyway");
        }
    }
    desk.write("rows.csv", RENT.replace("000731", "731"));
    desk.refuses(BATCH, "line 2");
    assert_eq!(desk.balances("birch")["USD"], "36.00");
    let anyway = [(); 2].map(|()| paid(&desk, &RENT.replace("000731", "731"), "--pay-anyway"));
    assert_eq!(anyway, [1, 0]);
    assert_eq!(paid(&desk, &RENT.replace("12.00", "13.00"), ""), 1);
}

fn a_lost_journal_is_noticed_after_a_reference_has_gained_rows(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let file = |amounts: &[u8]| {
        let rows = amounts.iter().map(|it| format!("Birch,USD,{it},Wages\n"));
        format!("to,asset,amount,ref\n{}", rows.collect::<String>())
    };
    assert_eq!(paid(&desk, &file(&[1, 2]), ""), 2);
    fs::remove_dir_all(desk.path("alder.journal")).unwrap();
    for amounts in [&[1, 2, 4, 8][..], &[4, 8, 1, 2], &[1, 4, 2]] {
        desk.write("rows.csv", file(amounts));
        match scheme {
            "row" => assert_eq!(desk.json(&format!("{BATCH} --dry-run"))["skipped"], 2),
            _ => desk.refuses(BATCH, "PQTADL_JOURNAL"),
        }
    }
    assert_eq!(paid(&desk, &file(&[4, 8]), ""), 2);
}

fn doubtful_arguments_are_not_passed_over(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    for among in ["''", "' , '", "Birch --among ''"] {
        desk.refuses(
            &format!("pay 1 USD --to Birch --among {among} --key alder.key"),
            "hide nobody",
        );
    }
    let run = desk.run("pay 25.000 USD --to Birch --key alder.key");
    assert!(run.stderr.contains("read as 25.00 USD, not as 25000"), "{run:#?}");
    assert!(run.ok().starts_with("Paid 25.00 USD to Birch"));
    assert_eq!(desk.run("pay 0.500 USD --to Birch --key alder.key").stderr, "");
}

fn a_paid_id_with_another_date_is_refused_until_a_flag_skips_it(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let month = |month: u8| {
        format!(
            "to,asset,amount,EndToEndId,date\n\
             Birch,USD,3,FLAT-2,2024-0{month}-01\nBirch,USD,1,FEE-{month},2024-0{month}-01\n"
        )
    };
    assert_eq!(paid(&desk, &month(4), ""), 2);
    desk.write("rows.csv", month(5));
    desk.refuses(BATCH, "--skip-paid-ids");
    let refusal = desk.run(&format!("{BATCH} --json")).json();
    assert_eq!(json!([refusal["code"], refusal["line"]]), json!(["id_conflict", 2]));
    assert_eq!(paid(&desk, &month(5), "--skip-paid-ids"), 1);
    assert_eq!(desk.balances("birch")["USD"], "5.00");
}

fn a_payment_that_waits_for_the_journal_says_so_and_gives_up(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let mut paths = desk.path("alder.journal").read_dir().unwrap().map(|it| it.unwrap().path());
    let lock = File::open(paths.find(|it| it.extension().unwrap() == "lock").unwrap()).unwrap();
    lock.lock().unwrap();
    let run = desk.run("pay 1 USD --to Birch --wait 2 --key alder.key --json");
    assert_eq!((run.status, &run.json()["code"]), (Some(1), &json!("unavailable")));
    assert!(run.stderr.contains("this one waits"), "{run:#?}");
    assert_eq!(desk.balances("birch")["USD"], "0.00");
}

fn proposing_and_approving_warn_that_others_ids_are_not_kept(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    for (number, (lines, is_warned)) in [
        ("Birch,Alder,BOND,1,MINE\nAlder,Birch,USD,5,", false),
        ("Alder,Birch,USD,5,", true),
        // Netting settles Alder's line, and Alder is never asked.
        ("Birch,Alder,BOND,3,\nAlder,Birch,BOND,1,BILL-2", true),
        ("Alder,Birch,USD,5,BILL-1", true),
    ]
    .into_iter()
    .enumerate()
    {
        desk.write("legs.csv", format!("from,to,asset,amount,EndToEndId\n{lines}\n"));
        let run = desk.run(&format!("propose legs.csv --out {number}.tx --key birch.key"));
        assert_eq!(run.stderr.contains("are not kept"), is_warned, "{run:#?}");
        assert!(desk.path(&format!("{number}.tx")).exists(), "{run:#?}");
    }
    let approval = desk.json("approve 3.tx --yes --key alder.key");
    assert!(approval["warnings"].to_string().contains("are not kept"), "{approval}");
}
