//! A payment and an atomic swap on a compact ledger in memory. However many assets change hands,
//! each bank has one cell.

use pqtadl_ledger_compact::{COMPACT, ledger::*};

fn main() -> Result<(), Error> {
    let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
    let keys = [(); 3].map(|()| SecretKey::generate(rng));
    let operator = Operator::new(&keys[0]);
    let mut ledger = Ledger::new(COMPACT, &operator.genesis(COMPACT, rng)?)?;
    for (bank, key) in [("Alder", &keys[1]), ("Birch", &keys[2])] {
        let public = ProvenKey::new(key, rng)?;
        ledger.submit(&operator.add_account(&ledger, bank.parse()?, &public, &[], rng)?)?;
    }
    let (alder, birch) = (Wallet::open(&ledger, &keys[1])?, Wallet::open(&ledger, &keys[2])?);
    let (a, b, decoys) = (alder.account(), birch.account(), &Decoys::Groups);

    // Alder issues three currencies: dollars to itself, and the other two to Birch.
    let [usd, eur, jpy] = [0, 1, 2].map(AssetId);
    for (name, asset, holder) in [("USD", usd, a), ("EUR", eur, b), ("JPY", jpy, b)] {
        ledger.submit(&operator.add_asset(&ledger, name.parse()?, Decimals::new(0)?, a, rng)?)?;
        ledger.submit(&alder.issue(&ledger, holder, asset, Amount(100_000), decoys, rng)?.entry)?;
    }
    ledger.submit(&alder.pay(&ledger, b, usd, Amount(25), decoys, rng)?.entry)?;

    // Dollars for a basket of the other two.
    let legs = [(a, b, usd, 1_000), (b, a, eur, 450), (b, a, jpy, 75_000)]
        .map(|(from, to, asset, amount)| Leg { from, to, asset, amount: Amount(amount) });
    let proposal = review(&ledger, &alder.propose(&ledger, &legs, decoys, rng)?.entry)?;
    println!("Birch is offered {:?}", birch.viewer().preview(&ledger, &proposal)?);
    let swap = birch.approve(&ledger, &proposal, rng)?;
    ledger.submit(&swap)?;

    println!("The swap has {} cells and {} bytes", swap.commitments().len(), swap.as_bytes().len());
    let balances: Vec<_> = alder.viewer().balances(&ledger)?.into_values().collect();
    assert_eq!(balances, [98_975, 450, 75_000].map(Amount));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
