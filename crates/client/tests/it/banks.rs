//! Two banks on a stored ledger. Alder is also the operator, and has issued itself 100.00 USD.

use std::path::{Path, PathBuf};

use pqtadl_client::payment_file::{Options, PaymentFile};
use pqtadl_client::schemes::SCHEMES;
use pqtadl_client::{Client, Details, Location, Order, Payer};
use pqtadl_ledger::{
    AccountId, Amount, AssetId, Decimals, Decoys, Feature, Leg, Name, PER_ASSET, ProvenKey, Scheme,
    SecretKey,
};
use rand_chacha::ChaCha20Rng;
use rand_core::SeedableRng;
use tempfile::TempDir;

pub(crate) const ALDER: AccountId = AccountId(0);
pub(crate) const BIRCH: AccountId = AccountId(1);
pub(crate) const USD: AssetId = AssetId(0);
/// The ledger's height when the banks open.
pub(crate) const OPENED: u64 = 5;

pub(crate) struct Banks {
    pub(crate) folder: TempDir,
    pub(crate) client: Client,
    pub(crate) alder: SecretKey,
    pub(crate) birch: SecretKey,
}

impl Banks {
    pub(crate) fn open() -> Self {
        Self::with_scheme(PER_ASSET)
    }

    pub(crate) fn with_scheme(scheme: Scheme) -> Self {
        let (folder, alder, birch) = (tempfile::tempdir().unwrap(), key(1), key(2));
        let client =
            Client::create(&Location::new(ledger_in(folder.path())), &alder, scheme).unwrap();
        client.add_account(&alder, &name("Alder"), &proven(&alder), &[]).unwrap();
        client.add_account(&alder, &name("Birch"), &proven(&birch), &[]).unwrap();
        client.add_asset(&alder, &name("USD"), Decimals::new(2).unwrap(), ALDER).unwrap();
        let issue = Order::Issue { to: ALDER, asset: USD, amount: Amount(10000) };
        client
            .submit(&client.draft(&alder, &issue, &Decoys::Among(vec![])).unwrap().entry)
            .unwrap();
        Self { folder, client, alder, birch }
    }

    /// Alder, paying through `client`.
    pub(crate) fn alder_on<'a>(&'a self, client: &'a Client) -> Payer<'a> {
        Payer::open(client, &self.alder, &journals_in(self.folder.path())).unwrap()
    }

    pub(crate) fn alder(&self) -> Payer<'_> {
        self.alder_on(&self.client)
    }

    pub(crate) fn birch(&self) -> Payer<'_> {
        Payer::open(&self.client, &self.birch, &journals_in(self.folder.path())).unwrap()
    }

    pub(crate) fn birchs_cents(&self) -> u64 {
        self.client.balances(&self.birch, BIRCH).unwrap()[&USD].0
    }

    pub(crate) fn height(&self) -> u64 {
        self.client.snapshot().unwrap().head().height
    }
}

pub(crate) fn ledger_in(folder: &Path) -> PathBuf {
    folder.join("ledger")
}

pub(crate) fn journals_in(folder: &Path) -> PathBuf {
    folder.join("journals")
}

pub(crate) fn key(seed: u8) -> SecretKey {
    SecretKey::from_seed(&[seed; 32])
}

pub(crate) fn proven(key: &SecretKey) -> ProvenKey {
    ProvenKey::new(key, &mut ChaCha20Rng::seed_from_u64(0)).unwrap()
}

pub(crate) fn name(text: &str) -> Name {
    text.parse().unwrap()
}

pub(crate) fn cents(from: AccountId, to: AccountId, amount: u64) -> Order {
    Order::Transfer(vec![Leg { from, to, asset: USD, amount: Amount(amount) }])
}

pub(crate) fn id(text: &str) -> Details {
    Details::new(Some(text), None).unwrap()
}

pub(crate) fn file(text: &str) -> PaymentFile {
    PaymentFile::parse(text.as_bytes(), &Options::default().with_only_due(true)).unwrap()
}

pub(crate) fn with_ids_on_the_ledger(wanted: bool) -> impl Iterator<Item = Scheme> {
    SCHEMES.iter().copied().filter(move |it| it.offers(Feature::PaymentIds) == wanted)
}

/// A payment file of these rows, which are separated by spaces.
pub(crate) fn rows(rows: &str) -> PaymentFile {
    let text = format!("from,to,asset,amount,ref\n{}", rows.replace(' ', "\n"));
    PaymentFile::parse(text.as_bytes(), &Options::default()).unwrap()
}

/// The database of the one journal that has been opened.
pub(crate) fn journal_file(banks: &Banks) -> PathBuf {
    let mut paths =
        journals_in(banks.folder.path()).read_dir().unwrap().map(|it| it.unwrap().path());
    paths.find(|path| path.extension().unwrap() == "sqlite").unwrap()
}
