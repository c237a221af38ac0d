//! The ledger's rules: which entries it accepts, and what each changes.
//!
//! `admission` holds the checks against the state, which are cheap. `proofs` holds the rest.

mod admission;
mod proofs;

use alloc::{vec, vec::Vec};

use admission::expect_complete;
pub(crate) use admission::{Basis, admit, expect_distinct_keys, expect_ledger, supply_after};
use pqtadl_zkp_etl::PublicKey;
pub(crate) use proofs::supply_in;

use crate::{
    Account, AccountId, Amount, Asset, AssetId, Column, ColumnId, Content, Digest, Effects, Entry,
    Error, Fingerprint, Head, Scheme, View, directory::get_column_head, entry::wire::Parts,
};

/// Checks a genesis, and gives the first state of its ledger. `scheme` must be the one it names.
pub fn verify_genesis(scheme: Scheme, entry: &Entry) -> Result<Effects, Error> {
    let Parts::Genesis(body) = entry.parts() else { return Err(Error::MisplacedGenesis) };
    if body.scheme.as_str() != scheme.name() {
        return Err(Error::UnknownScheme(body.scheme));
    }
    let key = body.operator.verify()?;
    let before = Head {
        ledger: entry.id(),
        scheme,
        operator: Fingerprint::of(&key),
        height: 0,
        accounts: 0,
        assets: 0,
        state: Digest([0; 32]),
    };
    Ok(Effects::new(before, entry.id(), vec![key], Vec::new()))
}

/// Checks everything about an entry but its proofs. It reads no key and no column's sum.
pub fn check(view: &dyn View, entry: &Entry) -> Result<(), Error> {
    expect_complete(entry, &admit(view, entry)?.basis)
}

/// Checks everything about an entry. The view need not hold still, so a writer can do this before
/// it takes its lock.
///
/// ```
/// # use pqtadl_ledger::*;
/// # let rng = &mut rand_core::UnwrapErr(getrandom::SysRng);
/// # let key = SecretKey::generate(rng);
/// let operator = Operator::new(&key);
/// let mut state = State::new(PER_ASSET, &operator.genesis(PER_ASSET, rng)?)?;
/// let entry = operator.add_account(&state, "Alder".parse()?, &ProvenKey::new(&key, rng)?, &[], rng)?;
///
/// let verified = verify(&state, &entry)?; // slow, and needs no lock
/// let effects = verified.effects(&state)?; // quick, under the lock
/// state.apply(effects);
/// assert_eq!(check(&state, &entry).unwrap_err().kind(), ErrorKind::Accepted);
/// # Ok::<(), Error>(())
/// ```
pub fn verify(view: &dyn View, entry: &Entry) -> Result<Verified, Error> {
    let basis = admit(view, entry)?.basis;
    expect_complete(entry, &basis)?;
    let written = proofs::verify(view, entry, &basis)?;
    Ok(Verified { entry: entry.clone(), basis, written })
}

/// Checks everything about an entry, but lets approvals be missing. This is what a wallet does
/// with a file before its key touches it.
pub fn review(view: &dyn View, entry: &Entry) -> Result<Reviewed, Error> {
    let basis = admit(view, entry)?.basis;
    proofs::verify(view, entry, &basis)?;
    Ok(Reviewed { entry: entry.clone(), basis })
}

/// The keys and columns that an entry brings, worked out while its proofs are verified.
#[derive(Debug, Clone, Default)]
struct Written {
    keys: Vec<PublicKey>,
    columns: Vec<(ColumnId, Column)>,
}

/// A complete entry whose proofs hold. Only [`verify`] makes one.
#[derive(Debug, Clone)]
pub struct Verified {
    entry: Entry,
    basis: Basis,
    written: Written,
}

impl Verified {
    /// The entry.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// What the entry changes, if it comes next in `view`. This repeats [`check`], and refuses a
    /// state in which anything that the proofs spoke of is different, even on a fork with the same
    /// versions. Apply the effects before the view changes.
    pub fn effects(&self, view: &dyn View) -> Result<Effects, Error> {
        let admitted = admit(view, &self.entry)?;
        self.basis.expect_same(&admitted.basis)?;
        let Written { keys, columns } = self.written.clone();
        let mut effects = Effects::new(admitted.head, self.entry.id(), keys, columns);
        match self.entry.content().clone() {
            Content::Genesis(_) => return Err(Error::MisplacedGenesis),
            Content::Account(new) => {
                let (id, name) = (AccountId(effects.head.accounts), new.name);
                effects.accounts.push(Account {
                    id,
                    name,
                    owner: new.owner,
                    auditors: new.auditors,
                });
                effects.head.accounts += 1;
            }
            Content::Asset(new) => {
                let (id, name, supply) = (AssetId(effects.head.assets), new.name, Amount(0));
                let (decimals, issuer) = (new.decimals, new.issuer);
                effects.assets.push(Asset { id, name, decimals, issuer, supply });
                effects.head.assets += 1;
            }
            Content::Transaction(_) => effects.assets = admitted.assets,
            Content::Checkpoint(checkpoint) => {
                if let Some(auditors) = checkpoint.auditors {
                    effects.accounts.push(Account { auditors, ..self.basis.accounts[0].clone() });
                }
            }
        }
        Ok(effects)
    }
}

/// An entry that may lack approvals, but in which all that is present holds. Only [`review`] makes
/// one, and a key touches no other commitments from outside its ledger.
#[derive(Debug, Clone)]
pub struct Reviewed {
    entry: Entry,
    basis: Basis,
}

impl Reviewed {
    /// The entry.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// What it was reviewed against, if `view` still holds the same.
    pub(crate) fn basis(&self, view: &dyn View) -> Result<&Basis, Error> {
        self.basis.expect_same(&admit(view, &self.entry)?.basis)?;
        Ok(&self.basis)
    }
}

/// What has become of an entry that may have been submitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It is in the ledger, at this height.
    Accepted(u64),
    /// It may yet be accepted. Submit the same bytes again; do not make another.
    Live,
    /// It is not in the ledger and never can be. It is safe to make another.
    Lapsed,
}

/// Tells a payer whether it may prove a payment again without paying twice.
///
/// It asks first whether the entry has lapsed, and then whether it was accepted. Neither answer
/// can change once it is yes, so the verdict is right even if the ledger moves in between. A view
/// that lags behind the one on which the entry was made gives [`Standing::Live`].
///
/// ```
#[doc = crate::example::two_banks!()]
/// let payment = alder.pay(&ledger, birch.account(), usd, Amount(1), decoys, rng)?.entry;
/// assert_eq!(standing(&ledger, &payment)?, Standing::Live);
///
/// // Another entry reaches one of its columns first.
/// ledger.submit(&birch.checkpoint(&ledger, rng)?)?;
/// assert_eq!(standing(&ledger, &payment)?, Standing::Lapsed);
/// # Ok::<(), Error>(())
/// ```
pub fn standing(view: &dyn View, entry: &Entry) -> Result<Standing, Error> {
    let head = view.head()?;
    expect_ledger(&head, entry.ledger())?;
    let mut lapsed = match entry.content() {
        Content::Account(new) => head.membership() > new.counter,
        Content::Asset(new) => head.membership() > new.counter,
        Content::Transaction(transaction) => head.height >= transaction.expiry,
        Content::Checkpoint(it) => it.auditors.is_some() && head.lanes() as usize > it.lanes.len(),
        Content::Genesis(_) => false,
    };
    for (column, made_for) in entry.content().columns() {
        lapsed = lapsed || get_column_head(view, column)?.version > made_for;
    }
    Ok(match view.height_of(entry.id())? {
        Some(height) => Standing::Accepted(height),
        None if lapsed => Standing::Lapsed,
        None => Standing::Live,
    })
}
