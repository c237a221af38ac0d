//! What this node has signed lately, so that it never contradicts itself.
//!
//! Simplex keeps its votes in a journal, but takes a damaged page for a torn write and forgets what
//! follows. So each vote is also written here, outside `consensus/`, before it is signed. Either
//! copy restores what the other has lost.
//!
//! ```text
//! "PQTADLVT" | version: u16 | owner: 32 bytes | floor: a round | count: u8
//! for each round          epoch: u64 | view: u64 | flags: u8 | notarized: 32 | finalized: 32
//! zeros, and then the BLAKE3 hash of all that, to make 4,096 bytes
//! ```

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Read},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    sync::Mutex,
};

use bytes::{Buf, BufMut};
use commonware_codec::Encode;
use commonware_consensus::{
    simplex::types::{Proposal, Subject},
    types::{Epoch, Round, View},
};
use commonware_cryptography::Digest;

use super::keys::PublicKey;
use crate::{
    error::Error,
    health::{Alarm, Health, lock},
};

const MAGIC: &[u8] = b"PQTADLVT\0\x01";
const FILE_BYTES: usize = 4096;
/// How many rounds fit. No vote is signed in a round before them.
const ROUNDS: usize = 48;
const NULLIFIED: u8 = 1;
/// The node may have cast any vote in this round.
const FORGOTTEN: u8 = 2;

/// The hash of a proposal, or zero for none.
type Hash = [u8; 32];
const NONE: Hash = [0; 32];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ballot {
    Notarize(Hash),
    Nullify,
    Finalize(Hash),
}

impl Ballot {
    pub(crate) fn on<D: Digest>(subject: &Subject<'_, D>) -> (Round, Self) {
        let mark = |proposal: &Proposal<D>| blake3::hash(&proposal.encode()).into();
        match *subject {
            Subject::Notarize { proposal } => (proposal.round, Self::Notarize(mark(proposal))),
            Subject::Nullify { round } => (round, Self::Nullify),
            Subject::Finalize { proposal } => (proposal.round, Self::Finalize(mark(proposal))),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Cast {
    flags: u8,
    notarized: Hash,
    finalized: Hash,
}

impl Cast {
    fn allows(&self, ballot: Ballot) -> bool {
        match ballot {
            _ if self.flags & FORGOTTEN != 0 => false,
            Ballot::Nullify => self.finalized == NONE,
            Ballot::Notarize(mark) => {
                self.notarized == mark || (self.notarized == NONE && self.flags == 0)
            }
            Ballot::Finalize(mark) => self.flags == 0 && [NONE, mark].contains(&self.finalized),
        }
    }

    fn add(&mut self, ballot: Ballot) {
        match ballot {
            Ballot::Nullify => self.flags |= NULLIFIED,
            Ballot::Notarize(mark) => self.notarized = mark,
            Ballot::Finalize(mark) => self.finalized = mark,
        }
    }
}

#[derive(Clone, PartialEq)]
struct Votes {
    /// Stands for the network and the key.
    owner: Hash,
    /// The last round that was dropped for lack of room.
    floor: Round,
    rounds: BTreeMap<Round, Cast>,
}

impl Votes {
    fn trim(&mut self) {
        while self.rounds.len() > ROUNDS {
            self.floor = self.rounds.pop_first().map_or(self.floor, |(round, _)| round);
        }
    }

    fn encode(&self) -> Vec<u8> {
        let round = |round: &Round| [round.epoch().get(), round.view().get()].map(u64::to_be_bytes);
        let mut bytes = [MAGIC, &self.owner, round(&self.floor).as_flattened()].concat();
        bytes.put_u8(self.rounds.len() as u8);
        for (at, Cast { flags, notarized, finalized }) in &self.rounds {
            bytes.extend([round(at).as_flattened(), &[*flags], notarized, finalized].concat());
        }
        bytes.resize(FILE_BYTES - blake3::OUT_LEN, 0);
        bytes.extend(*blake3::hash(&bytes).as_bytes());
        bytes
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        fn round(bytes: &mut &[u8]) -> Option<Round> {
            let epoch = Epoch::new(bytes.try_get_u64().ok()?);
            Some(Round::new(epoch, View::new(bytes.try_get_u64().ok()?)))
        }
        fn mark(bytes: &mut &[u8]) -> Option<Hash> {
            bytes.split_off(..NONE.len())?.try_into().ok()
        }
        let (body, checksum) = bytes.split_last_chunk::<{ blake3::OUT_LEN }>()?;
        let body = &mut body.strip_prefix(MAGIC).filter(|_| blake3::hash(body) == *checksum)?;
        let (owner, floor, count) = (mark(body)?, round(body)?, body.try_get_u8().ok()?);
        let cast = |_| {
            let (at, flags) = (round(body)?, body.try_get_u8().ok()?);
            Some((at, Cast { flags, notarized: mark(body)?, finalized: mark(body)? }))
        };
        Some(Self { owner, floor, rounds: (0..count).map(cast).collect::<Option<_>>()? })
    }
}

/// The state in which a record was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RecordState {
    Whole,
    /// There is none for this key in this network.
    Missing,
    Damaged,
}

pub(crate) struct VoteRecord {
    path: PathBuf,
    file: File,
    votes: Mutex<(Votes, RecordState)>,
    withheld: Alarm,
    unwritable: Alarm,
}

impl VoteRecord {
    pub(crate) fn open(
        path: &Path,
        network: &[u8],
        key: &PublicKey,
        health: &Health,
    ) -> Result<Self, Error> {
        let open = || {
            let file =
                File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            path.parent().map(File::open).transpose()?.map_or(Ok(()), |it| it.sync_all())?;
            let mut bytes = Vec::new();
            (&file).take(FILE_BYTES as u64).read_to_end(&mut bytes)?;
            Ok::<_, io::Error>((file, bytes))
        };
        let (file, bytes) = open().map_err(Error::at(path))?;
        let owner = blake3::hash(&[network, key].concat()).into();
        let blank = Votes { owner, floor: Round::zero(), rounds: BTreeMap::new() };
        let votes = match Votes::decode(&bytes) {
            Some(votes) if votes.owner == owner => (votes, RecordState::Whole),
            None if !bytes.is_empty() => (blank, RecordState::Damaged),
            _ => (blank, RecordState::Missing),
        };
        let (withheld, unwritable) = (health.warning("vote_withheld"), health.stall("votes_file"));
        Ok(Self { path: path.into(), file, votes: Mutex::new(votes), withheld, unwritable })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn found(&self) -> RecordState {
        lock(&self.votes).1
    }

    fn write(&self, votes: &Votes) -> Result<(), Error> {
        let written = self.file.write_all_at(&votes.encode(), 0);
        written.and_then(|()| self.file.sync_data()).map_err(Error::at(&self.path))
    }

    /// Whether `ballot` may be signed. If so, it is on the disk.
    pub(crate) fn permits(&self, round: Round, ballot: Ballot) -> bool {
        let (votes, _) = &mut *lock(&self.votes);
        let mut after = votes.clone();
        let cast = after.rounds.entry(round).or_default();
        if round <= votes.floor || !cast.allows(ballot) {
            self.withheld.raise(format_args!(
                "this node holds back a vote in view {} of epoch {}, where it may have voted otherwise before; it votes again when the others reach a later view, and only if every node has started afresh, remove the file `votes` at each",
                round.view(),
                round.epoch()
            ));
            return false;
        }
        cast.add(ballot);
        after.trim();
        if after != *votes {
            if let Err(error) = self.write(&after) {
                self.unwritable.raise(format_args!("this node cannot vote: {error}"));
                return false;
            }
            *votes = after;
            self.unwritable.clear();
            self.withheld.clear();
        }
        true
    }

    /// Takes in the votes that simplex's journal has, and the rounds in which it may have lost some.
    /// Returns the rounds from `from` on, in its epoch, in which the journal lacks a vote.
    pub(crate) fn reconcile(
        &self,
        journal: &[(Round, Ballot)],
        cut: &[Round],
        from: Round,
    ) -> Result<Vec<Round>, Error> {
        let (votes, found) = &mut *lock(&self.votes);
        let mut kept = BTreeMap::<_, Cast>::new();
        for &(round, ballot) in journal {
            kept.entry(round).or_default().add(ballot);
            if round > votes.floor {
                votes.rounds.entry(round).or_default().add(ballot);
            }
        }
        if *found != RecordState::Whole {
            cut.iter().for_each(|round| votes.rounds.entry(*round).or_default().flags |= FORGOTTEN);
        }
        let lacks = |(round, cast): (&Round, &Cast)| {
            (round.epoch() == from.epoch() && kept.get(round) != Some(cast)).then_some(*round)
        };
        let lacking = votes.rounds.range(from..).filter_map(lacks).collect();
        votes.trim();
        self.write(votes)?;
        *found = RecordState::Whole;
        Ok(lacking)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use commonware_cryptography::Signer;

    use super::{Ballot::*, *};
    use crate::identity::NodeKey;

    fn view(view: u64) -> Round {
        Round::new(Epoch::new(1), View::new(view))
    }

    fn open(path: &Path, network: &[u8]) -> VoteRecord {
        let key = NodeKey::from_seed(1).public_key();
        VoteRecord::open(path, network, &key, &Health::default()).unwrap()
    }

    #[test]
    fn after_a_restart_a_vote_may_be_repeated_but_not_contradicted() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("votes");
        let (a, b) = ([1; 32], [2; 32]);
        let ballots = [Notarize(a), Notarize(b), Nullify, Finalize(a), Finalize(b)];
        for (round, (first, then)) in (1..).zip([
            (Notarize(a), [true, false, true, true, true]),
            (Nullify, [false, false, true, false, false]),
            (Finalize(a), [true, true, false, true, false]),
        ]) {
            assert!(open(&path, b"ours").permits(view(round), first));
            let saved = fs::read(&path).unwrap();
            for (second, allowed) in ballots.into_iter().zip(then) {
                assert_eq!(open(&path, b"ours").permits(view(round), second), allowed);
                fs::write(&path, &saved).unwrap();
            }
        }

        let record = open(&path, b"ours");
        assert!((4..=ROUNDS as u64 + 2).all(|round| record.permits(view(round), Nullify)));
        let record = open(&path, b"ours");
        assert!(!record.permits(view(2), Nullify), "it has been dropped");
        assert!(!record.permits(Round::new(Epoch::zero(), View::new(99)), Nullify));
        assert!(record.permits(view(3), Finalize(a)));
        assert_eq!(open(&path, b"theirs").found(), RecordState::Missing);
    }

    #[test]
    fn any_damage_is_noticed_and_the_journal_makes_it_good() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("votes");
        assert!(open(&path, b"ours").permits(view(1), Nullify));
        assert_eq!(open(&path, b"ours").reconcile(&[], &[], view(0)).unwrap(), [view(1)]);
        let mut bytes = fs::read(&path).unwrap();
        for place in 0..FILE_BYTES {
            assert!(Votes::decode(&bytes[..place]).is_none());
            bytes[place] ^= 1;
            assert!(Votes::decode(&bytes).is_none());
            bytes[place] ^= 1;
        }

        fs::write(&path, &bytes[1..]).unwrap();
        let record = open(&path, b"ours");
        assert_eq!(record.found(), RecordState::Damaged);
        assert_eq!(
            record.reconcile(&[(view(1), Nullify)], &[view(2)], view(0)).unwrap(),
            [view(2)]
        );
        let record = open(&path, b"ours");
        assert!(!record.permits(view(1), Finalize([1; 32])) && !record.permits(view(2), Nullify));
        assert!(record.permits(view(3), Nullify));
    }
}
