//! What each frozen file must still mean. No expectation here may ever change.

use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::ledger::*;
use pqtadl_client::store::{Snapshot, Store};
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

use crate::{assert_frozen, export_header, frozen, ledger, quietly, read};

const SCHEMES: [&str; 2] = ["per-asset", "compact"];
const ALDER: AccountId = AccountId(0);
const BIRCH: AccountId = AccountId(1);

/// The key that a file holds, without the cost of its passphrase.
fn key(name: &str) -> SecretKey {
    let place = ["operator", "alder", "birch", "regulator"].iter().position(|it| *it == name);
    SecretKey::from_seed(&[place.unwrap() as u8 + 1; 32])
}

fn balances(now: &Snapshot<'_>, reader: &str, account: AccountId) -> Result<Vec<u64>, Error> {
    Ok(Viewer::new(&key(reader), account).balances(now)?.values().map(|it| it.0).collect())
}

#[test]
fn the_key_files_open() {
    for name in ["operator", "alder", "birch", "regulator"] {
        let mut asked = false;
        let secret = key_file::read_secret(&frozen(&format!("{name}.key")), || {
            asked = true;
            Some(Passphrase::from("frozen in format 1, é".to_owned()))
        });
        assert_eq!((secret.unwrap().seed(), asked), (key(name).seed(), name == "birch"));
    }
    let public = key_file::read_public(&frozen("alder.pub")).unwrap();
    assert_eq!(public.key(), key("alder").public());
}

#[test]
fn each_ledger_verifies_and_its_keys_read_it() {
    for scheme in SCHEMES {
        let (_folder, store) = ledger(scheme);
        let head = store.verify(quietly).unwrap();
        assert_frozen(scheme, "ledger", head.ledger);
        assert_frozen(scheme, "state", head.state);

        let now = store.snapshot().unwrap();
        let kinds: Vec<_> = now.log(1).map(|it| it.unwrap().kind.to_string()).collect();
        assert_eq!(
            kinds.join(" "),
            "genesis account account asset transaction transaction transaction checkpoint \
             asset transaction checkpoint"
        );
        assert_eq!(find_account(&now, &"BIRCH GROSSE".parse().unwrap()).unwrap().id, BIRCH);
        assert_eq!(balances(&now, "alder", ALDER).unwrap(), [87_450, 0]);
        assert_eq!(balances(&now, "birch", BIRCH).unwrap(), [12_550, 50]);

        let before = now.rewind(10).unwrap();
        let (during, outside) = if scheme == "compact" { (now, before) } else { (before, now) };
        assert_eq!(balances(&during, "regulator", BIRCH).unwrap(), [12_550, 50]);
        assert!(matches!(balances(&outside, "regulator", BIRCH), Err(Error::NotAReader(_))));
    }
}

/// A stream would repeat its database's megabytes. So its hash is frozen, and it is laid out here.
#[test]
fn each_ledgers_export_stream_imports() {
    for scheme in SCHEMES {
        let (_folder, store) = ledger(scheme);
        let now = store.snapshot().unwrap();
        let head = now.head();
        let mut stream = export_header(head.height, head.ledger.0, head.state.0);
        for entry in (1..=head.height).map(|height| now.entry(height).unwrap()) {
            stream.extend((entry.as_bytes().len() as u32).to_le_bytes());
            stream.extend(entry.as_bytes());
        }
        assert_frozen(scheme, "export", blake3::hash(&stream));

        let folder = tempfile::tempdir().unwrap();
        let copy = Store::import(folder.path(), &stream[..], quietly).unwrap();
        assert_eq!(copy.snapshot().unwrap().head(), head);
    }
}

#[test]
fn the_proposal_is_approved_and_lands_on_the_old_ledger() {
    let ((_folder, store), birch) = (ledger("compact"), key("birch"));
    let now = store.snapshot().unwrap();
    let proposal = review(&now, &Entry::from_bytes(read("swap.tx")).unwrap()).unwrap();
    let wallet = Wallet::open(&now, &birch).unwrap();
    let offer = wallet.viewer().preview(&now, &proposal).unwrap();
    assert_eq!(Vec::from_iter(offer.into_values()), [Change(20_000), Change(-2)]);

    let swap = wallet.approve(&now, &proposal, &mut ChaCha20Rng::seed_from_u64(2)).unwrap();
    assert_eq!(store.submit(&swap).unwrap().height, 12);
    assert_eq!(balances(&store.snapshot().unwrap(), "alder", ALDER).unwrap(), [67_450, 2]);
}

#[test]
fn the_claim_checks() {
    let (_folder, store) = ledger("per-asset");
    let proof = Attestation::from_bytes(read("birch.claim")).unwrap();
    let finding = proof.check(&store.snapshot().unwrap(), "audit 7", 0).unwrap();
    assert_eq!(
        (finding.account.id, finding.claim.text(), finding.height),
        (BIRCH, "100 <= USD - 0.3 * \"Bond 2030\" < 200", 10)
    );
}
