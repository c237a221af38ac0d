//! A change of voters: the whole new list, and the signatures of those who approve of it.
//!
//! ```text
//! "PQTADLVC" | version: u16 | network: 32 bytes | the notice's number: u64
//! count: u16, and for each voter by ascending key      key: 1,952 | length: u16 | HOST:PORT
//! count: u16, and for each approval by ascending hash  BLAKE3 of the key: 32 | signature: 3,309
//! ```
//!
//! An approval signs the first two lines.

use std::collections::BTreeMap;

use bytes::{Buf, BufMut};
use commonware_cryptography::{Signer, Verifier, blake3::Digest};

use crate::{
    identity::{Committee, NodeKey, PublicKey, Signature},
    network::{Voters, parse_address},
};

const MAGIC: &[u8] = b"PQTADLVC\0\x01";
const NAMESPACE: &[u8] = b"pqtadl-node/1 change of voters";

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum ChangeError {
    #[error("it is not a change of voters that this version can read; check that it is whole")]
    Malformed,
    #[error("the change is for another network; check that it is the right file")]
    OtherNetwork,
    #[error("the voters have been changed since this change was proposed; propose it again")]
    Superseded,
    #[error("the change follows one that this node has not applied; wait until it has caught up")]
    Ahead,
    #[error(
        "the change has {found} of the {needed} approvals that it needs from the present voters; have more of them run `pqtadl-node voters approve`"
    )]
    NoQuorum { found: usize, needed: usize },
    #[error("the new voter {0} has not approved; have it run `pqtadl-node voters approve`")]
    Unwilling(PublicKey),
    #[error("the key {0} votes neither before nor after the change, so it has no say")]
    NoSay(PublicKey),
    #[error("the files hold different changes; give copies of one change")]
    Different,
    #[error("{0:?} is not a voter; give its node.pub, or a fingerprint from `voters list`")]
    NoSuchVoter(String),
    #[error("{0:?} is not FILE=HOST:PORT; name the new voter's node.pub and its address")]
    Newcomer(String),
    #[error("the change leaves {0} voters, and a network has 1 to {max}", max = Committee::MAX_MEMBERS)]
    Count(usize),
    #[error("nothing would change; give --add or --remove")]
    Nothing,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    network: Digest,
    number: u64,
    pub(crate) voters: Voters,
    approvals: BTreeMap<[u8; 32], Signature>,
}

fn handle(key: &PublicKey) -> [u8; 32] {
    blake3::hash(key).into()
}

impl Change {
    pub(crate) fn new(network: Digest, number: u64, voters: Voters) -> Result<Self, ChangeError> {
        if !(1..=Committee::MAX_MEMBERS).contains(&voters.len()) {
            return Err(ChangeError::Count(voters.len()));
        }
        Ok(Self { network, number, voters, approvals: BTreeMap::new() })
    }

    fn terms(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &self.network, &self.number.to_be_bytes()].concat();
        bytes.put_u16(self.voters.len() as u16);
        for (key, address) in &self.voters {
            bytes.put_slice(key);
            bytes.put_u16(address.len() as u16);
            bytes.put_slice(address.as_bytes());
        }
        bytes
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.terms();
        bytes.put_u16(self.approvals.len() as u16);
        for (signer, signature) in &self.approvals {
            bytes.put_slice(signer);
            bytes.put_slice(signature);
        }
        bytes
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, ChangeError> {
        // Encoding the change again finds any repeat, disorder or surplus.
        Self::decode(bytes).filter(|it| it.to_bytes() == bytes).ok_or(ChangeError::Malformed)
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        fn array<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
            bytes.split_off(..N)?.try_into().ok()
        }
        let bytes = &mut bytes.strip_prefix(MAGIC)?;
        let (network, number) = (Digest(array(bytes)?), bytes.try_get_u64().ok()?);
        let count = bytes.try_get_u16().ok()?;
        let voter = |_| {
            let (key, length) = (PublicKey::from(array(bytes)?), bytes.try_get_u16().ok()?);
            let address = str::from_utf8(bytes.split_off(..usize::from(length))?).ok()?;
            parse_address(address).map(|_| (key, address.to_owned()))
        };
        let change = Self::new(network, number, (0..count).map(voter).collect::<Option<_>>()?);
        let count = bytes.try_get_u16().ok()?;
        let approval = |_| Some((array(bytes)?, Signature::from(array(bytes)?)));
        Some(Self { approvals: (0..count).map(approval).collect::<Option<_>>()?, ..change.ok()? })
    }

    pub(crate) fn approve(&mut self, key: &NodeKey, present: &Voters) -> Result<(), ChangeError> {
        let public = key.public_key();
        if !present.contains_key(&public) && !self.voters.contains_key(&public) {
            return Err(ChangeError::NoSay(public));
        }
        self.approvals.insert(handle(&public), key.sign(NAMESPACE, &self.terms()));
        Ok(())
    }

    /// Takes the approvals that hold from another copy.
    pub(crate) fn merge(&mut self, copy: &Self, present: &Voters) -> Result<(), ChangeError> {
        if self.terms() != copy.terms() {
            return Err(ChangeError::Different);
        }
        for key in copy.approvers(present.keys().chain(copy.voters.keys())) {
            self.approvals.insert(handle(key), copy.approvals[&handle(key)].clone());
        }
        Ok(())
    }

    /// The keys among `keys` whose approval holds.
    pub(crate) fn approvers<'k>(
        &self,
        keys: impl Iterator<Item = &'k PublicKey>,
    ) -> Vec<&'k PublicKey> {
        let terms = self.terms();
        let approves = |key: &&PublicKey| {
            self.approvals.get(&handle(key)).is_some_and(|it| key.verify(NAMESPACE, &terms, it))
        };
        keys.filter(approves).collect()
    }

    pub(crate) fn expect_next(&self, network: &Digest, number: u64) -> Result<(), ChangeError> {
        match self.number {
            _ if self.network != *network => Err(ChangeError::OtherNetwork),
            earlier if earlier < number => Err(ChangeError::Superseded),
            later if later > number => Err(ChangeError::Ahead),
            _ => Ok(()),
        }
    }

    /// Asks for a quorum of the present voters, and for every newcomer. That shows that someone
    /// holds each new key, so that a wrong file cannot cost the network its quorum.
    pub(crate) fn expect_approved(&self, present: &Voters) -> Result<(), ChangeError> {
        let needed = Committee::new(&self.network, present.keys().cloned()).quorum();
        let found = self.approvers(present.keys()).len();
        if found < needed {
            return Err(ChangeError::NoQuorum { found, needed });
        }
        let mut newcomers = self.voters.keys().filter(|key| !present.contains_key(key));
        let willing = self.approvers(newcomers.clone());
        let unwilling = newcomers.find(|key| !willing.contains(key));
        unwilling.map_or(Ok(()), |key| Err(ChangeError::Unwilling(key.clone())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn voters(keys: &[NodeKey]) -> Voters {
        keys.iter().map(|key| (key.public_key(), "node.example:7500".into())).collect()
    }

    #[test]
    fn a_change_needs_a_quorum_and_every_newcomer_on_its_own_terms() {
        let (keys, network) = (Vec::from_iter((0..6).map(NodeKey::from_seed)), Digest([1; 32]));
        let present = voters(&keys[..4]);
        let blank = Change::new(network, 3, voters(&keys[1..5])).unwrap();
        let approved_by = |signers: &[usize]| {
            let mut change = blank.clone();
            signers.iter().for_each(|&signer| change.approve(&keys[signer], &present).unwrap());
            change
        };
        let short = |found| Err(ChangeError::NoQuorum { found, needed: 3 });
        assert_eq!(approved_by(&[0, 1, 1, 4]).expect_approved(&present), short(2));
        let unwilling = Err(ChangeError::Unwilling(keys[4].public_key()));
        assert_eq!(approved_by(&[0, 1, 2, 3]).expect_approved(&present), unwilling);
        assert!(matches!(blank.clone().approve(&keys[5], &present), Err(ChangeError::NoSay(_))));

        let mut good = approved_by(&[0, 1]);
        good.merge(&approved_by(&[2, 4]), &present).unwrap();
        assert_eq!(good.expect_approved(&present), Ok(()));
        for moved in [
            Change { number: 4, ..good.clone() },
            Change { network: Digest([2; 32]), ..good.clone() },
            Change { voters: voters(&keys[2..5]), ..good.clone() },
        ] {
            assert_eq!(moved.expect_approved(&present), short(0));
            assert_eq!(good.merge(&moved, &present), Err(ChangeError::Different));
        }
        assert_eq!(good.expect_next(&network, 3), Ok(()));
        assert_eq!(good.expect_next(&network, 4), Err(ChangeError::Superseded));
        assert_eq!(good.expect_next(&network, 2), Err(ChangeError::Ahead));
        assert_eq!(good.expect_next(&Digest([2; 32]), 3), Err(ChangeError::OtherNetwork));
    }

    #[test]
    fn a_change_has_one_encoding() {
        let key = NodeKey::from_seed(1);
        let present = voters(std::slice::from_ref(&key));
        let mut change = Change::new(Digest([1; 32]), 0, present.clone()).unwrap();
        change.approve(&key, &present).unwrap();
        let bytes = change.to_bytes();
        assert_eq!(bytes.len(), 10 + 32 + 8 + 2 + (1952 + 2 + 17) + 2 + (32 + 3309));
        assert_eq!(Change::from_bytes(&bytes).as_ref(), Ok(&change));
        assert!((0..bytes.len()).all(|length| Change::from_bytes(&bytes[..length]).is_err()));
        assert!(Change::from_bytes(&[&bytes[..], &[0]].concat()).is_err());

        change.voters.insert(key.public_key(), "\u{1b}[2J:1".into());
        assert_eq!(Change::from_bytes(&change.to_bytes()), Err(ChangeError::Malformed));
        assert_eq!(Change::new(Digest([1; 32]), 0, Voters::new()), Err(ChangeError::Count(0)));
    }
}
