//! Random days of business in both schemes, beside a plain table of integers.

use pqtadl_ledger_compact::{COMPACT, ledger::*};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::Market;

const BANKS: u32 = 3;
const ASSETS: u32 = 2;

/// Each bank's balance of each asset.
type Table = [[i128; ASSETS as usize]; BANKS as usize];

#[derive(Debug, Clone)]
enum Step {
    Issue(AccountId, AssetId, Amount),
    Redeem(AssetId, Amount),
    Settle(Vec<Leg>),
    Checkpoint(AccountId),
}

fn step() -> impl Strategy<Value = Step> {
    let (account, asset) = ((0..BANKS).prop_map(AccountId), (0..ASSETS).prop_map(AssetId));
    let amount = prop_oneof![6 => 1..120u64, 1 => u64::MAX - 500..].prop_map(Amount);
    let leg = (account.clone(), account.clone(), asset.clone(), amount.clone())
        .prop_map(|(from, to, asset, amount)| Leg { from, to, asset, amount });
    prop_oneof![
        3 => (account.clone(), asset.clone(), amount.clone()).prop_map(|(a, b, c)| Step::Issue(a, b, c)),
        1 => (asset, amount).prop_map(|(asset, amount)| Step::Redeem(asset, amount)),
        6 => prop::collection::vec(leg, 1..4).prop_map(Step::Settle),
        1 => account.prop_map(Step::Checkpoint),
    ]
}

impl Step {
    /// The table afterwards, if no balance falls below zero and no supply reaches 2^64.
    fn on_paper(&self, mut table: Table) -> Option<Table> {
        let mut post = |account: AccountId, asset: AssetId, sign: i128, amount: Amount| {
            table[account.0 as usize][asset.0 as usize] += sign * i128::from(amount.0);
        };
        match self {
            Self::Issue(to, asset, amount) => post(*to, *asset, 1, *amount),
            Self::Redeem(asset, amount) => post(AccountId(0), *asset, -1, *amount),
            Self::Settle(legs) => legs.iter().for_each(|leg| {
                post(leg.from, leg.asset, -1, leg.amount);
                post(leg.to, leg.asset, 1, leg.amount);
            }),
            Self::Checkpoint(_) => {}
        }
        let solvent = table.as_flattened().iter().all(|balance| *balance >= 0);
        (solvent && supplies(&table).iter().all(|supply| *supply < 1 << 64)).then_some(table)
    }

    fn on_ledger(&self, market: &mut Market) -> Result<(), Error> {
        let Market { ledger, banks, rng, .. } = market;
        match self {
            Self::Issue(to, asset, amount) => market.issue(*to, *asset, *amount).map(drop),
            Self::Settle(legs) => market.settle(legs).map(drop),
            Self::Redeem(asset, amount) => {
                let issuer = Wallet::open(ledger, &banks[0])?;
                let draft = issuer.redeem(ledger, *asset, *amount, &Decoys::Groups, rng)?;
                ledger.submit(&draft.entry).map(drop)
            }
            Self::Checkpoint(account) => {
                let owner = Wallet::open(ledger, &banks[account.0 as usize])?;
                ledger.submit(&owner.checkpoint(ledger, rng)?).map(drop)
            }
        }
    }
}

fn supplies(table: &Table) -> Vec<i128> {
    (0..ASSETS as usize).map(|asset| table.iter().map(|row| row[asset]).sum()).collect()
}

fn run(scheme: Scheme, steps: &[Step]) -> Result<(), Error> {
    let (mut market, mut table) =
        (Market::new(scheme, BANKS as usize, ASSETS as usize)?, Table::default());
    let opening = [(0, 0), (1, 0), (1, 1), (2, 1)]
        .map(|(account, asset)| Step::Issue(AccountId(account), AssetId(asset), Amount(100)));
    for step in opening.iter().chain(steps) {
        let before = market.ledger.head()?;
        match (step.on_paper(table), step.on_ledger(&mut market)) {
            (Some(after), Ok(())) => table = after,
            (
                None,
                Err(Error::Overdraft { .. } | Error::SupplyOutOfRange(_) | Error::Amount(_)),
            ) => {
                assert_eq!(market.ledger.head()?, before);
            }
            (paper, ledger) => {
                panic!("{step:?} gives {paper:?} on paper and {ledger:?} on the ledger")
            }
        }
        for (account, key) in (0..).zip(&market.banks) {
            assert_eq!(market.balances(key, account), table[account as usize]);
        }
        assert_eq!(market.balances(&market.regulator, 1), table[1]);
        let assets = list_assets(&market.ledger)?;
        assert_eq!(
            Vec::from_iter(assets.iter().map(|it| i128::from(it.supply.0))),
            supplies(&table)
        );
    }

    // The regulator's statement ends at the same balances.
    let (mut statement, mut closing) =
        (Viewer::new(&market.regulator, AccountId(1)).statement(), [0; 2]);
    for entry in market.ledger.entries() {
        for line in statement.read(&market.ledger, entry)? {
            closing[line.asset.0 as usize] += line.change.0;
            assert_eq!(closing[line.asset.0 as usize], line.balance.0.into());
        }
    }
    assert_eq!(closing, table[1]);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5,
        rng_seed: RngSeed::Fixed(3),
        max_shrink_iters: 20,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_per_asset_ledger_agrees_with_the_table(steps in prop::collection::vec(step(), 20)) {
        run(PER_ASSET, &steps)?;
    }

    #[test]
    fn a_compact_ledger_agrees_with_the_table(steps in prop::collection::vec(step(), 20)) {
        run(COMPACT, &steps)?;
    }
}
