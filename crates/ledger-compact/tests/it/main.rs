//! Both schemes through the public interface alone.

mod lanes;
mod random_days;

use pqtadl_ledger_compact::ledger::*;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

/// A ledger in which the first bank issues every asset, and one regulator audits the second.
struct Market {
    ledger: Ledger,
    banks: Vec<SecretKey>,
    regulator: SecretKey,
    rng: ChaCha20Rng,
}

impl Market {
    fn new(scheme: Scheme, banks: usize, assets: usize) -> Result<Self, Error> {
        let mut rng = ChaCha20Rng::seed_from_u64(2);
        let [key, regulator] = [(); 2].map(|()| SecretKey::generate(&mut rng));
        let banks: Vec<_> = (0..banks).map(|_| SecretKey::generate(&mut rng)).collect();
        let operator = Operator::new(&key);
        let mut ledger = Ledger::new(scheme, &operator.genesis(scheme, &mut rng)?)?;
        for (index, bank) in banks.iter().enumerate() {
            let (name, owner) = (format!("bank {index}").parse()?, ProvenKey::new(bank, &mut rng)?);
            let auditor = (index == 1).then(|| ProvenKey::new(&regulator, &mut rng)).transpose()?;
            ledger.submit(&operator.add_account(
                &ledger,
                name,
                &owner,
                auditor.as_slice(),
                &mut rng,
            )?)?;
        }
        for index in 0..assets {
            let (name, decimals) = (format!("A{index}").parse()?, Decimals::new(0)?);
            ledger.submit(&operator.add_asset(
                &ledger,
                name,
                decimals,
                AccountId(0),
                &mut rng,
            )?)?;
        }
        Ok(Self { ledger, banks, regulator, rng })
    }

    fn issue(&mut self, to: AccountId, asset: AssetId, amount: Amount) -> Result<Receipt, Error> {
        let Self { ledger, banks, rng, .. } = self;
        let issuer = Wallet::open(ledger, &banks[0])?;
        ledger.submit(&issuer.issue(ledger, to, asset, amount, &Decoys::Among(vec![]), rng)?.entry)
    }

    /// The first payer proposes, and each other payer approves a copy read from bytes.
    fn settle(&mut self, legs: &[Leg]) -> Result<Entry, Error> {
        let Self { ledger, banks, rng, .. } = self;
        let wallet = |account: AccountId| Wallet::open(ledger, &banks[account.0 as usize]);
        let mut entry = wallet(legs[0].from)?.propose(ledger, legs, &Decoys::Groups, rng)?.entry;
        while let Content::Transaction(transaction) = entry.content()
            && let Some(payer) = transaction.waiting_for.last()
        {
            let copy = Entry::from_bytes(entry.as_bytes().to_vec())?;
            entry = wallet(*payer)?.approve(ledger, &review(ledger, &copy)?, rng)?;
        }
        ledger.submit(&entry)?;
        Ok(entry)
    }

    fn balances(&self, key: &SecretKey, account: u32) -> Vec<i128> {
        let balances = Viewer::new(key, AccountId(account)).balances(&self.ledger).unwrap();
        balances.values().map(|amount| amount.0.into()).collect()
    }
}
