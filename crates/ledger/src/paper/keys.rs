//! The keys to which an account's commitments are made: its owner's and its auditors'.

use alloc::{collections::BTreeMap, vec::Vec};

use pqtadl_zkp_etl::{AccountKeys, PublicKey};

use crate::{Account, Error, Fingerprint, View, model::directory::get_key};

/// The keys of a few accounts at a time. With their auditors', the keys of all 128 accounts of a
/// transaction would take three times its size.
#[derive(Default)]
pub(crate) struct KeyLoader(BTreeMap<Fingerprint, PublicKey>);

impl KeyLoader {
    /// How many accounts to load at once.
    pub(crate) const BATCH: usize = 32;

    /// The keys of `accounts`. It reads only those that the last call did not, and drops the rest.
    pub(crate) fn load(
        &mut self,
        view: &dyn View,
        accounts: &[Account],
    ) -> Result<Vec<AccountKeys>, Error> {
        self.0
            .retain(|key, _| accounts.iter().any(|a| a.owner == *key || a.auditors.contains(key)));
        let mut key = |fingerprint: &Fingerprint| -> Result<PublicKey, Error> {
            if !self.0.contains_key(fingerprint) {
                self.0.insert(*fingerprint, get_key(view, *fingerprint)?);
            }
            Ok(self.0[fingerprint].clone())
        };
        let keys = accounts.iter().map(|account| {
            let owner = key(&account.owner)?;
            account_keys(owner, account.auditors.iter().map(&mut key).collect::<Result<_, _>>()?)
        });
        keys.collect()
    }
}

pub(crate) fn account_keys(
    owner: PublicKey,
    auditors: Vec<PublicKey>,
) -> Result<AccountKeys, Error> {
    let count = auditors.len();
    AccountKeys::new(owner, auditors).map_err(|_| Error::TooManyAuditors(count))
}
