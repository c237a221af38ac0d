//! The two ledgers, in memory and on one thread.

use pqtadl_ledger::*;

use crate::{Rng, Workload, keep, seeded};

/// `pqtadl-ledger`.
pub fn ledger() -> Vec<Workload> {
    among_four(PER_ASSET).unwrap()
}

/// `pqtadl-ledger-compact`.
pub fn ledger_compact() -> Vec<Workload> {
    among_four(pqtadl_ledger_compact::COMPACT).unwrap()
}

fn among_four(scheme: Scheme) -> Result<Vec<Workload>, Error> {
    let rng = &mut seeded();
    let [operator, banks @ ..] = keep([(); 5].map(|()| SecretKey::generate(rng)));
    let operator = Operator::new(operator);
    let mut ledger = Ledger::new(scheme, &operator.genesis(scheme, rng)?)?;
    for (name, key) in ["Alder", "Birch", "Cedar", "Dogwood"].into_iter().zip(banks) {
        let public = ProvenKey::new(key, rng)?;
        ledger.submit(&operator.add_account(&ledger, name.parse()?, &public, &[], rng)?)?;
    }
    let wallet = keep(Wallet::open(&ledger, &banks[0])?);
    let (payer, payee, usd) = (wallet.account(), AccountId(1), AssetId(0));
    ledger.submit(&operator.add_asset(
        &ledger,
        "USD".parse()?,
        Decimals::new(2)?,
        payer,
        rng,
    )?)?;
    ledger
        .submit(&wallet.issue(&ledger, payer, usd, Amount(1_000), &Decoys::Groups, rng)?.entry)?;

    let ledger = keep(ledger);
    let pay = move |rng: &mut Rng| {
        wallet.pay(ledger, payee, usd, Amount(25), &Decoys::Groups, rng).unwrap().entry
    };
    let bytes = pay(rng).as_bytes().to_vec();
    Ok(vec![
        Workload::new("prove a payment among 4", pay),
        Workload::new("verify a payment among 4", move |_| {
            let entry = Entry::from_bytes(bytes.clone()).unwrap();
            verify(ledger, &entry).unwrap().effects(ledger).unwrap()
        }),
        Workload::new("read the balances", |_| wallet.viewer().balances(ledger).unwrap()),
    ])
}
