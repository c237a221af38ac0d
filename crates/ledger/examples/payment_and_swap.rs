//! A payment and an atomic swap between two banks, on a per-asset ledger in memory.

use pqtadl_ledger::*;

fn main() -> Result<(), Error> {
    let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
    let [operator_key, alder_key, birch_key] = [(); 3].map(|()| SecretKey::generate(rng));

    // The operator founds the ledger, admits two banks, and lets each issue one asset.
    let operator = Operator::new(&operator_key);
    let mut ledger = Ledger::new(PER_ASSET, &operator.genesis(PER_ASSET, rng)?)?;
    for (bank, key, asset) in [("Alder", &alder_key, "USD"), ("Birch", &birch_key, "BOND")] {
        let public = ProvenKey::new(key, rng)?;
        ledger.submit(&operator.add_account(&ledger, bank.parse()?, &public, &[], rng)?)?;
        let (issuer, decimals) = (Wallet::open(&ledger, key)?.account(), Decimals::new(0)?);
        ledger.submit(&operator.add_asset(&ledger, asset.parse()?, decimals, issuer, rng)?)?;
    }
    let (alder, birch) = (Wallet::open(&ledger, &alder_key)?, Wallet::open(&ledger, &birch_key)?);
    let (a, b, usd, bond) = (alder.account(), birch.account(), AssetId(0), AssetId(1));
    let decoys = &Decoys::Groups;
    ledger.submit(&alder.issue(&ledger, a, usd, Amount(1_000), decoys, rng)?.entry)?;
    ledger.submit(&birch.issue(&ledger, b, bond, Amount(50), decoys, rng)?.entry)?;

    // A payment. The public sees neither the payer, nor the asset, nor the amount.
    ledger.submit(&alder.pay(&ledger, b, usd, Amount(25), decoys, rng)?.entry)?;

    // A swap. Birch verifies Alder's proposal, sees its own side of it, and approves.
    let cash = Leg { from: a, to: b, asset: usd, amount: Amount(900) };
    let bonds = Leg { from: b, to: a, asset: bond, amount: Amount(10) };
    let proposal = review(&ledger, &alder.propose(&ledger, &[cash, bonds], decoys, rng)?.entry)?;
    println!("Birch is offered {:?}", birch.viewer().preview(&ledger, &proposal)?);
    ledger.submit(&birch.approve(&ledger, &proposal, rng)?)?;

    let balances = birch.viewer().balances(&ledger)?;
    println!("Birch holds {} USD and {} BOND", balances[&usd].0, balances[&bond].0);
    assert_eq!((balances[&usd], balances[&bond]), (Amount(925), Amount(40)));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
