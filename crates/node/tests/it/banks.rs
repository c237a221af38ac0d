//! A founding ledger, and the banks that pay each other on it.

use std::path::Path;

use pqtadl_ledger::{
    AccountId, Amount, AssetId, Decimals, Decoys, Entry, Operator, PER_ASSET, ProvenKey, Scheme,
    SecretKey, Wallet,
};
use pqtadl_store::{Snapshot, Source, Store};
use rand_core::{CryptoRng, UnwrapErr};

/// What each bank starts with.
pub(crate) const FUNDS: u64 = 1_000_000;

pub(crate) fn rng() -> impl CryptoRng {
    UnwrapErr(getrandom::SysRng)
}

pub(crate) struct Banks {
    pub(crate) operator: SecretKey,
    pub(crate) keys: Vec<SecretKey>,
}

impl Banks {
    /// Makes a ledger in `folder` on which `count` banks each hold [`FUNDS`] of asset 0.
    pub(crate) fn found(folder: &Path, count: u32) -> Self {
        Self::found_with(folder, PER_ASSET, count, &[])
    }

    pub(crate) fn found_with(
        folder: &Path,
        scheme: Scheme,
        count: u32,
        auditors: &[ProvenKey],
    ) -> Self {
        let rng = &mut rng();
        let keys = (0..count).map(|_| SecretKey::generate(rng)).collect();
        let banks = Self { operator: SecretKey::generate(rng), keys };
        let operator = Operator::new(&banks.operator);
        let store = Store::create(folder, &operator.genesis(scheme, rng).unwrap()).unwrap();
        for (number, key) in banks.keys.iter().enumerate() {
            let (name, key) = (format!("Bank {number}"), ProvenKey::new(key, rng).unwrap());
            let view = store.snapshot().unwrap();
            let entry = operator.add_account(&view, name.parse().unwrap(), &key, auditors, rng);
            store.submit(&entry.unwrap()).unwrap();
        }
        store.submit(&banks.new_asset(&store, "USD")).unwrap();
        for bank in (0..count).map(AccountId) {
            let view = store.snapshot().unwrap();
            let issuer = Wallet::open(&view, &banks.keys[0]).unwrap();
            let alone = Decoys::Among(Vec::new());
            let draft = issuer.issue(&view, bank, AssetId(0), Amount(FUNDS), &alone, rng);
            store.submit(&draft.unwrap().entry).unwrap();
        }
        banks
    }

    pub(crate) fn new_asset(&self, ledger: &dyn Source, name: &str) -> Entry {
        let (view, name) = (Snapshot::latest(ledger).unwrap(), name.parse().unwrap());
        let operator = Operator::new(&self.operator);
        operator
            .add_asset(&view, name, Decimals::new(2).unwrap(), AccountId(0), &mut rng())
            .unwrap()
    }

    /// Proves a payment of one unit on the two parties' columns alone.
    pub(crate) fn payment(&self, ledger: &dyn Source, from: u32, to: u32) -> Entry {
        self.payment_among(ledger, from, to, 0..0)
    }

    pub(crate) fn payment_among(
        &self,
        ledger: &dyn Source,
        from: u32,
        to: u32,
        decoys: std::ops::Range<u32>,
    ) -> Entry {
        let view = Snapshot::latest(ledger).unwrap();
        let wallet = Wallet::open(&view, &self.keys[from as usize]).unwrap();
        let decoys = Decoys::Among(decoys.map(AccountId).collect());
        wallet.pay(&view, AccountId(to), AssetId(0), Amount(1), &decoys, &mut rng()).unwrap().entry
    }

    pub(crate) fn balance(&self, ledger: &dyn Source, bank: u32) -> u64 {
        let view = Snapshot::latest(ledger).unwrap();
        let wallet = Wallet::open(&view, &self.keys[bank as usize]).unwrap();
        wallet.viewer().balances(&view).unwrap()[&AssetId(0)].0
    }
}
