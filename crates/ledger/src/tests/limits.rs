//! Honest work at the limits, and how much of the state a payment reads.

use core::cell::{Cell, RefCell};

use super::prelude::*;
use crate::limits::{COLUMN_BUDGET, COLUMN_WARNING};

#[test]
fn a_payment_among_128_accounts_verifies() {
    let mut ledger = empty(PER_ASSET);
    (0..128).for_each(|index| ledger.join(&format!("bank {index}"), &[]));
    ledger.register("USD", 2, ALDER);
    let (payer, payee) = (AccountId(127), AccountId(40));
    ledger.issue(payer, USD, 10);
    let everyone = Decoys::Among((0..128).map(AccountId).collect());
    let draft =
        ledger.wallet(payer).pay(&ledger, payee, USD, Amount(7), &everyone, &mut rng()).unwrap();
    assert_eq!(draft.entry.commitments().len(), 128);
    ledger.submit(&draft.entry).unwrap();
    assert_eq!([ALDER, payee, payer].map(|it| ledger.balances(it)), [[0], [7], [3]]);
}

/// One commitment is summed over and over, so that its noise adds up in step and never cancels.
#[test]
fn the_last_cell_of_a_noisy_column_can_be_a_spend_and_a_checkpoint_frees_it() {
    let ledger = banks(COMPACT);
    let (mut state, id) = (ledger.state().clone(), column(BIRCH, 0));
    let once = state.column(id).unwrap().unwrap().sum;
    let mut sum = once.clone();
    for _ in 1..COLUMN_BUDGET.ilog2() {
        sum = sum.checked_add(&sum).unwrap().checked_add(&once).unwrap();
    }
    state.tamper(|effects| effects.columns.push((id, Column::new(id, 1, COLUMN_BUDGET - 1, sum))));
    let submit = |state: &mut State, entry: &Entry| {
        state.apply(verify(state, entry).unwrap().effects(state).unwrap());
    };

    let birch = ledger.wallet(BIRCH);
    let pay = |state: &State| birch.pay(state, CEDAR, BOND, Amount(50), &alone(), &mut rng());
    let last = pay(&state).unwrap();
    assert_eq!(
        last.warnings,
        [Warning::ColumnNearlyFull { lane: Lane(0), count: COLUMN_BUDGET - 1 }]
    );
    submit(&mut state, &last.entry);
    assert_refused!(pay(&state), Error::ColumnFull { .. });
    let balance = Amount(50 * u64::from(COLUMN_BUDGET - 2));
    assert_eq!(Viewer::new(key(AUDITORS[0]), BIRCH).balances(&state).unwrap()[&BOND], balance);

    let checkpoint = birch.checkpoint(&state, &mut rng()).unwrap();
    submit(&mut state, &checkpoint);
    assert_eq!(birch.viewer().balances(&state).unwrap()[&BOND], balance);
    assert_eq!(pay(&state).unwrap().warnings, []);
}

#[test]
fn the_verifier_keeps_the_column_budget() {
    let ledger = banks(PER_ASSET);
    let payment = ledger.draft(&[leg(ALDER, CEDAR, USD, 1)]);
    let mut state = ledger.state().clone();
    state.set_count(column(CEDAR, 1), COLUMN_BUDGET);
    assert_refused!(verify(&state, &payment), Error::ColumnFull { account, lane: Lane(1) } if account == name("Cedar"));
}

#[test]
fn a_wallet_warns_well_before_its_column_is_full() {
    let ledger = banks(PER_ASSET);
    let mut state = ledger.state().clone();
    state.set_count(column(ALDER, 0), COLUMN_WARNING - 1);
    state.set_count(column(ALDER, 1), COLUMN_WARNING);
    let warning = Warning::ColumnNearlyFull { lane: Lane(1), count: 196_608 };
    assert_eq!(ledger.wallet(ALDER).warnings(&state).unwrap(), [warning]);
}

/// A view that counts its look-ups. It can move to a later state as the first key or sum is read,
/// and can answer every request for a key with one wrong key.
struct Probe {
    state: RefCell<State>,
    later: Cell<Option<State>>,
    wrong_key: Option<PublicKey>,
    reads: Cell<usize>,
}

impl Probe {
    fn new(state: &State) -> Self {
        Self { state: state.clone().into(), later: None.into(), wrong_key: None, reads: 0.into() }
    }

    fn move_on(&self) {
        if let Some(later) = self.later.take() {
            self.state.replace(later);
        }
    }

    fn read(&self) -> core::cell::Ref<'_, State> {
        self.reads.update(|reads| reads + 1);
        self.state.borrow()
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $type:ty)?) -> $output:ty;)*) => {$(
        fn $method(&self, $($argument: $type)?) -> Result<$output, ViewError> {
            self.read().$method($($argument)?)
        }
    )*};
}

impl View for Probe {
    forward! {
        head() -> Head;
        account(id: AccountId) -> Option<Account>;
        account_named(name: &Name) -> Option<Account>;
        account_owned_by(owner: Fingerprint) -> Option<Account>;
        asset(id: AssetId) -> Option<Asset>;
        asset_named(name: &Name) -> Option<Asset>;
        column_head(id: ColumnId) -> Option<ColumnHead>;
        height_of(id: EntryId) -> Option<u64>;
    }

    fn column(&self, id: ColumnId) -> Result<Option<Column>, ViewError> {
        self.move_on();
        self.read().column(id)
    }

    fn key(&self, fingerprint: Fingerprint) -> Result<Option<PublicKey>, ViewError> {
        self.move_on();
        Ok(self.wrong_key.clone().or(self.read().key(fingerprint)?))
    }
}

#[test]
fn a_payment_reads_no_more_of_a_larger_or_older_ledger() {
    let ledger = banks(COMPACT);
    let [small, large] = [(16, 10), (160, 1_000)].map(|(accounts, height)| {
        let mut state = ledger.state().clone();
        state.crowd(accounts, 2);
        state.tamper(|effects| effects.head.height = height);
        let (probe, alder) = (Probe::new(&state), ledger.wallet(ALDER));
        let entry = alder.pay(&probe, CEDAR, USD, Amount(1), &alone(), &mut rng()).unwrap().entry;
        verify(&probe, &entry).unwrap().effects(&probe).unwrap();
        alder.viewer().balances(&probe).unwrap();
        probe.reads.get()
    });
    assert_eq!(small, large);
}

#[test]
fn a_ledger_that_moves_during_the_work_makes_it_stale_and_not_invalid() {
    let (ledger, mut later) = (banks(COMPACT), banks(COMPACT));
    later.submit(&later.auditor_change(ALDER, &AUDITORS[..1])).unwrap();
    let moving =
        || Probe { later: Some(later.state().clone()).into(), ..Probe::new(ledger.state()) };
    assert_refused!(
        verify(&moving(), &ledger.draft(&[leg(ALDER, CEDAR, USD, 1)])),
        Error::Stale { .. }
    );
    let paid = ledger.wallet(ALDER).pay(&moving(), CEDAR, USD, Amount(1), &alone(), &mut rng());
    assert_refused!(paid, Error::Stale { .. });
    assert_refused!(ledger.wallet(ALDER).viewer().balances(&moving()), Error::Superseded);
}

#[test]
fn a_key_that_does_not_match_its_fingerprint_is_not_used() {
    let ledger = banks(COMPACT);
    let probe =
        Probe { wrong_key: Some(key(OPERATOR).public().clone()), ..Probe::new(ledger.state()) };
    let paid = ledger.wallet(ALDER).pay(&probe, CEDAR, USD, Amount(1), &alone(), &mut rng());
    assert_refused!(paid, Error::DamagedKey(_));
}
