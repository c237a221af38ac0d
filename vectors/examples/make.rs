//! Makes the frozen files, from fixed seeds, in a folder that does not exist yet.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use pqtadl_client::key_file::{self, Passphrase};
use pqtadl_client::ledger::*;
use pqtadl_client::store::Store;
use pqtadl_ledger_compact::COMPACT;
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;

type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

const ALDER: AccountId = AccountId(0);
const BIRCH: AccountId = AccountId(1);
const USD: AssetId = AssetId(0);
const BOND: AssetId = AssetId(1);

fn main() -> Result<()> {
    let folder = &PathBuf::from(env::args_os().nth(1).ok_or("name a new folder")?);
    fs::create_dir(folder)?;
    let rng = &mut ChaCha20Rng::seed_from_u64(1);

    let keys = [1, 2, 3, 4].map(|seed| SecretKey::from_seed(&[seed; 32]));
    let passphrase = Passphrase::from("frozen in format 1, é".to_owned());
    for (name, key) in ["operator", "alder", "birch", "regulator"].into_iter().zip(&keys) {
        let passphrase = (name == "birch").then_some(&passphrase);
        let pair = key_file::write(&folder.join(name), key, passphrase, rng)?;
        if name != "alder" {
            fs::remove_file(pair.public_path)?;
        }
    }
    let per_asset = day(&folder.join("per-asset"), PER_ASSET, &keys, rng)?;
    let compact = day(&folder.join("compact"), COMPACT, &keys, rng)?;

    let now = &compact.snapshot()?;
    let cash = Leg { from: ALDER, to: BIRCH, asset: USD, amount: Amount(20_000) };
    let bonds = Leg { from: BIRCH, to: ALDER, asset: BOND, amount: Amount(2) };
    let swap = Wallet::open(now, &keys[1])?.propose(now, &[cash, bonds], &Decoys::Groups, rng)?;
    fs::write(folder.join("swap.tx"), swap.entry.as_bytes())?;

    let now = &per_asset.snapshot()?;
    let claim = Claim::parse(now, "100 <= USD - 0.3 * \"Bond 2030\" < 200")?;
    let proof = Wallet::open(now, &keys[2])?.prove_claim(now, &claim, "audit 7", 10, rng)?;
    fs::write(folder.join("birch.claim"), proof.as_bytes())?;

    let mut hashes = String::new();
    for store in [per_asset, compact] {
        let (now, mut stream) = (store.snapshot()?, Vec::new());
        now.export(&mut stream, |_, _| ())?;
        let Head { scheme, ledger, state, .. } = now.head();
        let export = blake3::hash(&stream);
        hashes += &format!("{scheme} ledger {ledger}\n{scheme} state {state}\n");
        hashes += &format!("{scheme} export {export}\n");
    }
    Ok(fs::write(folder.join("hashes.txt"), hashes)?)
}

/// A ledger with every kind of entry. Birch loses its auditor in one scheme, and gains it in the
/// other. The second asset comes late, since in the per-asset scheme it doubles each transaction.
fn day(
    folder: &Path,
    scheme: Scheme,
    keys: &[SecretKey; 4],
    rng: &mut ChaCha20Rng,
) -> Result<Store> {
    let operator = Operator::new(&keys[0]);
    let store = Store::create(folder, &operator.genesis(scheme, rng)?)?;
    let now = || store.snapshot();
    let submit = |entry: Entry| store.submit(&entry);

    let regulator = [ProvenKey::new(&keys[3], rng)?];
    let (first, later) = regulator.split_at(usize::from(scheme == PER_ASSET));
    for (name, key, auditors) in [("Alder", &keys[1], &[][..]), ("Birch Große", &keys[2], first)] {
        let owner = ProvenKey::new(key, rng)?;
        submit(operator.add_account(&now()?, name.parse()?, &owner, auditors, rng)?)?;
    }
    let (alder, birch) = (Wallet::open(&now()?, &keys[1])?, Wallet::open(&now()?, &keys[2])?);
    let (alone, together) = (&Decoys::Among(Vec::new()), &Decoys::Groups);

    submit(operator.add_asset(&now()?, "USD".parse()?, Decimals::new(2)?, ALDER, rng)?)?;
    submit(alder.issue(&now()?, ALDER, USD, Amount(u64::MAX), alone, rng)?.entry)?;
    submit(alder.redeem(&now()?, USD, Amount(u64::MAX - 100_000), alone, rng)?.entry)?;
    submit(alder.pay(&now()?, BIRCH, USD, Amount(12_550), together, rng)?.entry)?;
    submit(alder.checkpoint(&now()?, rng)?)?;
    submit(operator.add_asset(&now()?, "Bond 2030".parse()?, Decimals::new(0)?, BIRCH, rng)?)?;
    submit(birch.issue(&now()?, BIRCH, BOND, Amount(50), together, rng)?.entry)?;
    let change = review(&now()?, &birch.change_auditors(&now()?, later, rng)?)?;
    submit(operator.approve(&now()?, &change, rng)?)?;
    Ok(store)
}
