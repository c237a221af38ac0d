//! What is particular to the compact scheme: 256 assets to a lane.

use pqtadl_ledger_compact::{COMPACT, ledger::*, scheme_named, scheme_of};

use crate::Market;

#[test]
fn a_genesis_names_its_scheme() -> Result<(), Error> {
    for scheme in [COMPACT, PER_ASSET] {
        let market = Market::new(scheme, 1, 0)?;
        let [genesis, account] = market.ledger.entries() else { panic!("two entries") };
        assert_eq!(scheme_of(genesis)?, scheme);
        assert!(matches!(scheme_of(account), Err(Error::MisplacedGenesis)));
    }
    let other = Market::new(Scheme::new("other", Packing::Full), 0, 0)?;
    assert!(matches!(scheme_of(&other.ledger.entries()[0]), Err(Error::UnknownScheme(_))));
    assert_eq!(scheme_named("other"), None);
    Ok(())
}

#[test]
fn the_257th_asset_opens_a_second_lane() -> Result<(), Error> {
    assert_eq!([0, 255, 256].map(|id| COMPACT.lane_of(AssetId(id)).0), [0, 0, 1]);
    let mut market = Market::new(COMPACT, 2, 257)?;
    assert_eq!(market.ledger.head()?.lanes(), 2);
    let (first, second, last, beyond) = (AccountId(0), AccountId(1), AssetId(255), AssetId(256));
    market.issue(first, last, Amount(u64::MAX))?;
    market.issue(second, beyond, Amount(9))?;
    let swap = market.settle(&[
        Leg { from: first, to: second, asset: last, amount: Amount(u64::MAX) },
        Leg { from: second, to: first, asset: beyond, amount: Amount(4) },
    ])?;
    assert_eq!(swap.commitments().len(), 4);
    let mut expected = vec![0; 257];
    expected[255..].copy_from_slice(&[u64::MAX.into(), 5]);
    assert_eq!(market.balances(&market.regulator, 1), expected);

    // The widest claim: 256 terms, across both lanes.
    let Market { ledger, banks, rng, .. } = &mut market;
    let sum = Vec::from_iter((1..=256).map(|id| format!("A{id}"))).join(" + ");
    let claim = Claim::parse(ledger, &format!("{sum} == {}", i128::from(u64::MAX) + 5))?;
    let proof = Wallet::open(ledger, &banks[1])?.prove_claim(
        ledger,
        &claim,
        "n",
        ledger.head()?.height,
        rng,
    )?;
    assert_eq!(proof.check(ledger, "n", 0)?.claim, claim);
    Ok(())
}
