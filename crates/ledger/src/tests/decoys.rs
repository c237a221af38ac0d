//! Which accounts and lanes a wallet lists.

use core::ops::Range;

use super::prelude::*;
use crate::{
    limits::COLUMN_BUDGET,
    paper::wallet::plan::{Plan, Posting},
};

fn crowd(accounts: u32, assets: u32) -> State {
    let mut state = banks(PER_ASSET).state().clone();
    state.crowd(accounts, assets);
    state
}

type Listed = (Vec<u32>, Vec<u32>, Vec<Warning>);

/// The accounts and lanes of a transaction that needs these (account, asset) cells.
fn listed(state: &State, needs: &[(u32, u32)], decoys: &Decoys) -> Result<Listed, Error> {
    let postings: Vec<_> =
        needs.iter().map(|it| Posting::new(AccountId(it.0), AssetId(it.1), 0)).collect();
    let Plan { header, warnings, .. } = Plan::new_vartime(state, &postings, Vec::new(), decoys)?;
    let accounts = header.accounts.iter().map(|account| account.0).collect();
    Ok((accounts, header.lanes.iter().map(|lane| lane.0).collect(), warnings))
}

fn all(range: Range<u32>) -> Vec<u32> {
    range.collect()
}

#[test]
fn accounts_form_fixed_groups_of_eight_beyond_sixteen() {
    let cases = [
        (16, 3, 0..16),
        (17, 7, 0..8),
        (17, 8, 8..17),
        (23, 22, 8..23),
        (24, 16, 16..24),
        (100, 97, 88..100),
    ];
    for (total, party, group) in cases {
        assert_eq!(listed(&crowd(total, 2), &[(party, 0)], &Decoys::Groups).unwrap().0, all(group));
    }
    let (accounts, ..) =
        listed(&crowd(160, 2), &[(9, 0), (159, 0), (12, 1)], &Decoys::Groups).unwrap();
    assert_eq!(accounts, [all(8..16), all(152..160)].concat());
}

#[test]
fn lanes_form_fixed_groups_of_four() {
    for (total, asset, group) in [(4, 1, 0..4), (7, 6, 0..7), (8, 3, 0..4), (9, 4, 4..9)] {
        assert_eq!(listed(&crowd(3, total), &[(0, asset)], &Decoys::Groups).unwrap().1, all(group));
    }
}

#[test]
fn named_decoys_join_the_parties() {
    let among = |ids: &[u32]| Decoys::Among(ids.iter().copied().map(AccountId).collect());
    assert_eq!(
        listed(&crowd(20, 2), &[(5, 0), (1, 0)], &among(&[19, 5, 19])).unwrap().0,
        [1, 5, 19]
    );
    assert_refused!(
        listed(&crowd(20, 2), &[(5, 0)], &among(&[20])),
        Error::UnknownAccount(AccountId(20))
    );
}

#[test]
fn past_128_cells_the_decoy_lanes_go_and_then_the_wallet_refuses() {
    let state = crowd(160, 4);
    let groups = |count: u32| {
        listed(&state, &Vec::from_iter((0..count).map(|i| (8 * i, 1))), &Decoys::Groups)
    };
    assert_eq!(groups(4).unwrap(), (all(0..32), all(0..4), vec![]));
    assert_eq!(groups(5).unwrap(), (all(0..40), vec![1], vec![Warning::DecoyLanesDropped]));
    assert_eq!(groups(16).unwrap().0, all(0..128));
    assert_refused!(groups(17), Error::TooManyCells(136));

    let legs = Vec::from_iter((1..17).map(|i| leg(ALDER, AccountId(8 * i), USD, 1)));
    assert!(Decoys::Groups.check(&state, &legs[1..]).is_ok());
    assert_refused!(Decoys::Groups.check(&state, &legs), Error::TooManyCells(136));
}

#[test]
fn decoys_with_a_full_column_are_left_out() {
    let mut state = crowd(4, 3);
    state.set_count(column(CEDAR, 1), COLUMN_BUDGET);
    let left_out = vec![Warning::DecoyLeftOut(name("Cedar"))];
    assert_eq!(
        listed(&state, &[(0, 0)], &Decoys::Groups).unwrap(),
        (vec![0, 1, 3], all(0..3), left_out)
    );
    // When Cedar is a party, a transaction without that lane would say so.
    for asset in [0, 1] {
        let refusal = listed(&state, &[(2, asset)], &Decoys::Groups);
        assert_refused!(refusal, Error::ColumnFull { lane: Lane(1), .. });
    }
}
