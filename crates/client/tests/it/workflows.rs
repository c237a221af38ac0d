//! Swaps, auditors, statements, claims and exports on a stored ledger, in both schemes.

use pqtadl_client::{Client, Error, Location, Order};
use pqtadl_ledger::limits::MAX_CHECKPOINT_LANES;
use pqtadl_ledger::{
    AccountId, Amount, AssetId, Change, Decimals, Decoys, Entry, Lane, Leg, SecretKey,
};
use pqtadl_ledger_compact::SCHEMES;

use crate::banks::*;
use crate::unreliable::{Fault, Sent};

/// The height, change and balance of each line of a statement.
fn statement(
    client: &Client,
    key: &SecretKey,
    account: AccountId,
) -> Result<Vec<(u64, i128, u64)>, Error> {
    let mut lines = Vec::new();
    client.history::<Error>(key, account, |line| {
        lines.push((line.height, line.change.0, line.balance.0));
        Ok(())
    })?;
    Ok(lines)
}

#[test]
fn a_swap_is_shown_approved_and_settled() {
    for scheme in SCHEMES {
        let banks = Banks::with_scheme(*scheme);
        let (client, bond) = (&banks.client, AssetId(1));
        client.add_asset(&banks.alder, &name("BOND"), Decimals::new(0).unwrap(), BIRCH).unwrap();
        banks.birch().pay(&Order::Issue { to: BIRCH, asset: bond, amount: Amount(10) }).unwrap();
        let swap = Order::Transfer(vec![
            Leg { from: ALDER, to: BIRCH, asset: USD, amount: Amount(9850) },
            Leg { from: BIRCH, to: ALDER, asset: bond, amount: Amount(3) },
        ]);
        let proposal = client.draft(&banks.alder, &swap, &Decoys::Groups).unwrap().entry;
        assert!(client.submit(&proposal).unwrap_err().to_string().contains("approval of Birch"));

        let mut crafted = proposal.as_bytes().to_vec();
        crafted[1000] ^= 1;
        assert!(client.changes(&banks.birch, BIRCH, &Entry::from_bytes(crafted).unwrap()).is_err());

        let changes = [(USD, Change(9850)), (bond, Change(-3))].into();
        assert_eq!(client.changes(&banks.birch, BIRCH, &proposal).unwrap(), changes);
        let approved = client.approve(&banks.birch, &client.review(&proposal).unwrap()).unwrap();
        client.submit(&approved).unwrap();
        assert_eq!(client.changes(&banks.birch, BIRCH, &approved).unwrap(), changes);

        banks.birch().pay(&Order::Redeem { asset: bond, amount: Amount(2) }).unwrap();
        let balances = client.balances(&banks.birch, BIRCH).unwrap();
        assert_eq!(balances, [(USD, Amount(9850)), (bond, Amount(5))].into());
    }
}

#[test]
fn an_auditor_reads_its_own_term_and_a_claim_its_own_height() {
    for scheme in SCHEMES {
        let (banks, auditor) = (Banks::with_scheme(*scheme), key(9));
        let client = &banks.client;
        let appoint = |auditors: &[_]| {
            let request = client.draft_checkpoint(&banks.birch, Some(auditors)).unwrap();
            let request = client.review(&request).unwrap();
            assert!(client.approve(&banks.birch, &request).is_err());
            client.submit(&client.approve(&banks.alder, &request).unwrap()).unwrap();
        };
        let pay = |amount| banks.alder().pay(&cents(ALDER, BIRCH, amount)).unwrap();
        pay(1);
        appoint(&[proven(&auditor)]);
        pay(20);
        let birch = client.account_for(&auditor, Some(&name("birch"))).unwrap().id;
        assert_eq!(client.balances(&auditor, birch).unwrap()[&USD], Amount(21));
        appoint(&[]);
        pay(300);

        assert!(
            client.balances(&auditor, BIRCH).is_err()
                && client.account_for(&auditor, None).is_err()
        );
        assert_eq!(
            statement(client, &banks.birch, BIRCH).unwrap(),
            [(6, 1, 1), (8, 20, 21), (10, 300, 321)]
        );
        assert_eq!(statement(client, &auditor, BIRCH).unwrap(), [(7, 0, 1), (8, 20, 21)]);
        assert!(statement(client, &auditor, ALDER).is_err());

        assert!(client.prove_claim(&banks.birch, "USD == 0.21", "n", None).is_err());
        assert!(client.prove_claim(&banks.birch, "USD >= 0", "n", Some(11)).is_err());
        let claim = client.prove_claim(&banks.birch, "USD == 0.21", "n", Some(8)).unwrap();
        let finding = client.check_claim(&claim, "n", 8).unwrap();
        assert_eq!((finding.account.id, finding.height, finding.current_height), (BIRCH, 8, 10));
        assert!(client.check_claim(&claim, "n", 9).is_err());

        let mut stream = Vec::new();
        let head = client.export(&mut stream).unwrap();
        let copy =
            Client::import(&Location::new(banks.folder.path().join("copy")), &stream[..], drop)
                .unwrap();
        assert_eq!(
            (copy.verify().unwrap(), copy.check_claim(&claim, "n", 0).unwrap()),
            (head, finding)
        );
    }
}

#[test]
fn a_checkpoint_covers_every_lane_once_though_a_part_goes_stale() {
    let (banks, sent) = (Banks::open(), Sent::default());
    for lane in 1..=MAX_CHECKPOINT_LANES {
        let (asset, decimals) = (name(&format!("A{lane}")), Decimals::new(0).unwrap());
        banks.client.add_asset(&banks.alder, &asset, decimals, ALDER).unwrap();
    }
    let client = sent.client(&banks, &[Fault::None, Fault::FalselyStale]);
    let receipts = client.checkpoint(&banks.alder).unwrap();

    let now = client.snapshot().unwrap();
    let lanes = receipts.iter().flat_map(|part| now.summary(part.height).unwrap().lanes);
    assert!(lanes.eq((0..=MAX_CHECKPOINT_LANES as u32).map(Lane)));
    assert_eq!((receipts.len(), sent.ids().len()), (2, 3));
    assert_eq!(client.balances(&banks.alder, ALDER).unwrap()[&USD], Amount(10000));
}

#[test]
fn a_ledger_is_not_made_at_a_url() {
    let made = Client::create(&Location::new("http://127.0.0.1:1"), &key(1), SCHEMES[0]);
    assert!(matches!(made, Err(Error::NeedsFolder)));
}
