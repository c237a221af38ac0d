//! Keeps the transport's list of peers in step with the voters and the settings.

use std::{
    collections::BTreeMap,
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use commonware_p2p::{
    Address, AddressableManager, AddressableTrackedPeers, authenticated::lookup::Oracle,
};
use commonware_utils::ordered::Map;
use tokio::sync::watch;

use super::parts::Parts;
use crate::{
    identity::PublicKey,
    network::{Contacts, Voters, Welcome, parse_address},
};

/// How long a voter that has been removed may still call. It may be the first to hold the block that
/// removed it.
const FAREWELL: Duration = Duration::from_secs(60);

type Peers = BTreeMap<PublicKey, Address>;

/// Those whom this node calls, and those who may only call it.
fn peers(voters: [&Voters; 2], retired: &Voters, contacts: &Contacts) -> (Peers, Peers) {
    let own = |key| contacts.get(key).and_then(|contact| contact.address.clone());
    let with =
        |welcome| contacts.iter().filter(move |(_, it)| it.welcome == welcome).map(|it| it.0);
    let voters =
        voters.into_iter().flatten().map(|(key, at)| (key, own(key).or(parse_address(at))));
    let others = with(Welcome::Called).map(|key| (key, own(key)));
    let called: Peers =
        voters.chain(others).filter_map(|(key, at)| Some((key.clone(), at?))).collect();
    // The transport ends a connection when its peer's address changes.
    let nowhere = || Address::from(SocketAddr::from((Ipv4Addr::UNSPECIFIED, 0)));
    let address =
        |key| own(key).or_else(|| parse_address(retired.get(key)?)).unwrap_or_else(nowhere);
    let callers =
        with(Welcome::MayCall).chain(retired.keys()).filter(|it| !called.contains_key(it));
    let callers = callers.map(|key| (key.clone(), address(key))).collect();
    (called, callers)
}

/// `room` is how many peers the transport was made for.
pub(super) async fn keep(
    Parts { epochs, links, time, health, me, .. }: Parts,
    mut oracle: Oracle<PublicKey>,
    mut contacts: watch::Receiver<Contacts>,
    room: usize,
) {
    let crowded = health.warning("too_many_peers");
    let (mut electorate, mut retired) = (epochs.present(), Voters::new());
    for index in 0.. {
        let voters = [&*electorate.voters, &*epochs.latest()];
        let (called, callers) = peers(voters, &retired, &contacts.borrow_and_update());
        crowded.set((called.len() + callers.len() > room).then_some(
            "more peers are listed than this node made room for when it started; restart it",
        ));
        let called: Peers = called.into_iter().take(room).collect();
        let callers: Peers = callers.into_iter().take(room - called.len()).collect();
        let all = called.keys().chain(callers.keys()).filter(|key| **key != me);
        links.admit(all.cloned(), electorate.voters.keys().cloned().collect());
        let [called, callers] = [called, callers].map(Map::from_iter_dedup);
        oracle.track(index, AddressableTrackedPeers::new(called, callers));

        tokio::select! {
            biased;
            () = epochs.until_after(electorate.epoch) => {
                retired = Voters::clone(&std::mem::replace(&mut electorate, epochs.present()).voters);
            }
            Ok(()) = contacts.changed() => {}
            () = time.sleep(FAREWELL), if !retired.is_empty() => retired.clear(),
        }
    }
}
