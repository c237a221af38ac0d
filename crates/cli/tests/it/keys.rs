//! Key files.

use crate::desk::{Desk, Run};

#[test]
fn keygen_needs_no_ledger_and_never_overwrites() {
    let desk = Desk::empty();
    desk.ok("keygen alder");
    let key = desk.read("alder.key");
    desk.run("keygen alder").refused("already exists");
    assert_eq!(desk.read("alder.key"), key);
    desk.run("keygen keys/").refused("folder");
    assert!(desk.path("alder.pub").exists() && !desk.path("ledger").exists());
}

#[test]
fn each_wrong_key_has_its_own_message() {
    let desk = Desk::with_banks("compact");
    let with = |passphrase: &str, line: &str| {
        Run::from(desk.command(line).env("PQTADL_PASSPHRASE", passphrase).output().unwrap())
    };
    with("", "keygen cedar --passphrase").refused("empty");
    with("open sesame", "keygen cedar --passphrase").ok();
    assert!(with("open sesame", "keygen plain").stderr.contains("not encrypted"));
    desk.ok("account add Cedar --pub cedar.pub --key operator.key");
    assert!(with("open sesame", "balance --key cedar.key").ok().contains("Cedar"));

    let wrong = with("open barley", "balance --key cedar.key");
    assert!(!wrong.stderr.contains("barley"));
    wrong.refused("passphrase");
    desk.refuses("balance --key cedar.key", "PQTADL_PASSPHRASE");
    desk.refuses("balance --key cedar.pub", "public key");
    desk.refuses("balance --key operator.key", "no account");
    desk.refuses("balance --key missing.key", "missing.key");
    desk.refuses("account add Dogwood --pub operator.key --key operator.key", "secret key");
}

#[cfg(unix)]
#[test]
fn a_key_that_others_can_read_gets_a_warning() {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    let desk = Desk::empty();
    desk.ok("keygen operator");
    let path = desk.path("operator.key");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(desk.run("init --key operator.key").stderr, "");

    fs::set_permissions(&path, fs::Permissions::from_mode(0o644)).unwrap();
    let run = desk.run("init --key operator.key --ledger second");
    assert!(run.stderr.starts_with("warning: ") && run.stderr.contains("chmod 600"), "{run:#?}");
    run.ok();
}
