//! A node that names auditors of its own gets nothing encrypted for them.

use core::{cell::Cell, ops::RangeInclusive};

use super::prelude::*;

/// A ledger as a node shows it that lies about who audits Birch.
struct Lying<'a> {
    ledger: &'a Ledger,
    /// How many look-ups of Birch it answers truly, before it names the operator as the auditor.
    truths: Cell<usize>,
    /// What it shows at one height.
    replaced: Option<(u64, Entry)>,
    /// The operator that its head names, if not the true one.
    operator: Option<Fingerprint>,
    /// The account that it says Birch's key owns, if not Birch.
    passed_off: Option<AccountId>,
}

impl<'a> Lying<'a> {
    fn after(truths: usize, ledger: &'a Ledger) -> Self {
        Self { ledger, truths: truths.into(), replaced: None, operator: None, passed_off: None }
    }
}

macro_rules! unchanged {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $output:ty;)*) => {$(
        fn $name(&self, $($argument: $kind),*) -> Result<$output, ViewError> {
            self.ledger.$name($($argument),*)
        }
    )*};
}

impl View for Lying<'_> {
    unchanged! {
        key(fingerprint: Fingerprint) -> Option<PublicKey>;
        account_named(name: &Name) -> Option<Account>;
        asset(id: AssetId) -> Option<Asset>;
        asset_named(name: &Name) -> Option<Asset>;
        column_head(id: ColumnId) -> Option<ColumnHead>;
        column(id: ColumnId) -> Option<Column>;
        height_of(id: EntryId) -> Option<u64>;
    }

    fn head(&self) -> Result<Head, ViewError> {
        let head = self.ledger.head()?;
        Ok(Head { operator: self.operator.unwrap_or(head.operator), ..head })
    }

    fn account_owned_by(&self, owner: Fingerprint) -> Result<Option<Account>, ViewError> {
        self.passed_off.map_or_else(|| self.ledger.account_owned_by(owner), |id| self.account(id))
    }

    fn account(&self, id: AccountId) -> Result<Option<Account>, ViewError> {
        let account = self.ledger.account(id)?;
        if self.passed_off == Some(id) {
            return Ok(account.map(|it| Account { owner: proven(BIRCH.0).fingerprint(), ..it }));
        }
        if id != BIRCH || self.truths.replace(self.truths.get().saturating_sub(1)) > 0 {
            return Ok(account);
        }
        Ok(account.map(|it| Account { auditors: vec![proven(OPERATOR).fingerprint()], ..it }))
    }
}

impl History for Lying<'_> {
    unchanged! {
        account_at(id: AccountId, height: u64) -> Option<Account>;
        column_at(id: ColumnId, height: u64) -> Option<Column>;
    }
}

impl Archive for Lying<'_> {
    unchanged! { heights_listing(account: AccountId, heights: RangeInclusive<u64>) -> Vec<u64>; }

    fn entry_at(&self, height: u64) -> Result<Entry, ViewError> {
        let replaced = self.replaced.clone().filter(|(at, _)| *at == height);
        replaced.map_or_else(|| self.ledger.entry_at(height), |(_, entry)| Ok(entry))
    }
}

fn checkpoint(ledger: &dyn Archive) -> Result<Option<Entry>, Error> {
    COMPACT.wallet().checkpoint(Holder { ledger, key: key(BIRCH.0) }, 0, &mut rng())
}

#[test]
fn balances_are_not_encrypted_for_an_auditor_that_only_the_records_name() {
    for scheme in SCHEMES {
        let (ledger, paid) = (banks(scheme), &mut Payments::default());
        let mut request = Request::new([leg(BIRCH, ALDER, BOND, 1)]);
        request.decoys = alone();
        // The node lies from the start, or only once the wallet has checked.
        for truths in [0, 1] {
            let lying = || Lying::after(truths, &ledger);
            assert_refused!(checkpoint(&lying()), Error::UnprovenAuditors(_));
            let holder = Holder { ledger: &lying(), key: key(BIRCH.0) };
            let draft = scheme.wallet().draft(holder, &request, paid, &mut rng());
            assert_refused!(draft, Error::UnprovenAuditors(_));
        }
    }
}

#[test]
fn nor_does_an_approval_encrypt_them_for_it() {
    let (ledger, paid) = (banks(COMPACT), &mut Payments::default());
    let lying = |truths: usize| Lying::after(truths, &ledger);
    let legs = [leg(BIRCH, ALDER, BOND, 1)];
    let file = ledger.wallet(ALDER).propose(&lying(0), &legs, &alone(), &mut rng()).unwrap().entry;
    let proposal = review(&lying(0), &file).unwrap();
    for truths in [0, 1] {
        let holder = Holder { ledger: &lying(truths), key: key(BIRCH.0) };
        let approval =
            COMPACT.wallet().approve(holder, &proposal, paid, Overrides::default(), &mut rng());
        assert_refused!(approval, Error::UnprovenAuditors(_));
    }
}

#[test]
fn a_change_of_auditors_counts_only_with_the_operators_signature_on_it() {
    let mut ledger = banks(COMPACT);
    let auditors = [proven(AUDITORS[1])];
    let unsigned = ledger.wallet(BIRCH).change_auditors(&ledger, &auditors, &mut rng()).unwrap();
    let change = ledger.auditor_change(BIRCH, &AUDITORS[1..2]);
    let mut forged = change.as_bytes().to_vec();
    *forged.iter_mut().nth_back(100).unwrap() ^= 1;
    let others = [
        unsigned,
        Entry::from_bytes(forged).unwrap(),
        ledger.auditor_change(ALDER, &AUDITORS[1..2]),
        ledger.auditor_change(BIRCH, &AUDITORS[2..3]),
        ledger.entries()[2].clone(),
    ];
    let height = ledger.submit(&change).unwrap().height;
    ledger.pay(ALDER, BIRCH, USD, 1);
    assert!(checkpoint(&ledger).unwrap().is_some());
    for other in others {
        let lying = Lying { replaced: Some((height, other)), ..Lying::after(usize::MAX, &ledger) };
        assert_refused!(checkpoint(&lying), Error::UnprovenAuditors(_));
    }
}

#[test]
fn another_accounts_change_of_auditors_does_not_pass_for_this_ones() {
    for scheme in SCHEMES {
        let mut ledger = banks(scheme);
        let change = ledger.auditor_change(CEDAR, &AUDITORS[1..2]);
        ledger.submit(&change).unwrap();
        let cedar = Holder { ledger: &ledger, key: key(CEDAR.0) };
        assert!(scheme.wallet().checkpoint(cedar, 0, &mut rng()).unwrap().is_some());

        let lying = Lying { passed_off: Some(CEDAR), ..Lying::after(usize::MAX, &ledger) };
        let birch = Holder { ledger: &lying, key: key(BIRCH.0) };
        let verdict = scheme.wallet().checkpoint(birch, 0, &mut rng());
        assert_refused!(verdict, Error::UnprovenAuditors(_));
    }
}

#[test]
fn a_claim_is_not_committed_to_another_key_than_the_owners() {
    let ledger = banks(COMPACT);
    let claim = Claim::parse(&ledger, "BOND >= 1").unwrap();
    let mut question = Question::new(&ledger, BIRCH, claim, "n", ledger.height()).unwrap();
    question.account.owner = proven(OPERATOR).fingerprint();
    let holder = Holder { ledger: &ledger, key: key(BIRCH.0) };
    assert_refused!(
        COMPACT.wallet().prove_claim(holder, &question, &mut rng()),
        Error::NotAReader(_)
    );
}

#[test]
fn the_operator_that_signed_must_be_the_one_that_the_head_shows() {
    let (ledger, operator) = (banks(COMPACT), Some(proven(AUDITORS[0]).fingerprint()));
    let lying = Lying { operator, ..Lying::after(usize::MAX, &ledger) };
    assert_refused!(checkpoint(&lying), Error::UnprovenAuditors(_));
}
