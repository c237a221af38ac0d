//! The hidden lines with which the examples in the documentation start.

/// Makes `ledger`, on which the wallet `alder` holds 1,000.00 of `usd` and `birch` holds 50 of
/// `bond`, each as its issuer. The key `regulator` audits Alder.
macro_rules! two_banks {
    () => {
        r#"# use pqtadl_ledger::*;
# let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
# let [operator_key, alder_key, birch_key, regulator] = [(); 4].map(|()| SecretKey::generate(rng));
# let (operator, decoys, usd, bond) = (Operator::new(&operator_key), &Decoys::Groups, AssetId(0), AssetId(1));
# let mut ledger = Ledger::new(PER_ASSET, &operator.genesis(PER_ASSET, rng)?)?;
# let auditors = [ProvenKey::new(&regulator, rng)?];
# for (bank, key, auditors, name, decimals, asset, amount) in [
#     ("Alder", &alder_key, &auditors[..], "USD", 2, usd, 100_000),
#     ("Birch", &birch_key, &[], "BOND", 0, bond, 50),
# ] {
#     ledger.submit(&operator.add_account(&ledger, bank.parse()?, &ProvenKey::new(key, rng)?, auditors, rng)?)?;
#     let (issuer, decimals) = (Wallet::open(&ledger, key)?, Decimals::new(decimals)?);
#     ledger.submit(&operator.add_asset(&ledger, name.parse()?, decimals, issuer.account(), rng)?)?;
#     ledger.submit(&issuer.issue(&ledger, issuer.account(), asset, Amount(amount), decoys, rng)?.entry)?;
# }
# let (alder, birch) = (Wallet::open(&ledger, &alder_key)?, Wallet::open(&ledger, &birch_key)?);"#
    };
}
pub(crate) use two_banks;
