//! Votes and certificates. ML-DSA signatures do not aggregate, so a certificate is a list of them.

use std::{collections::BTreeMap, fmt, sync::Arc};

use commonware_codec::{FixedSize, MaxEncodeSize, RangeCfg, Read, varint::UInt};
use commonware_consensus::{
    simplex::{scheme::Namespace, types::Subject},
    types::Round,
};
use commonware_cryptography::{
    Digest, Signer, Verifier,
    certificate::{self, AssemblyError, Attestation, Membership, Subject as _, Verification},
};
use commonware_parallel::Strategy;
use commonware_utils::{
    N3f1, Participant,
    iter::NonEmpty,
    ordered::{Quorum, Set},
};
use rand_core::CryptoRng;

use super::{
    keys::{NodeKey, PublicKey, Signature},
    record::Ballot,
};

/// The signatures of a quorum, in strictly ascending order of signer.
type Certificate = Vec<(Participant, Signature)>;

/// Says whether a vote may be signed, and remembers that it was.
pub(crate) type VoteGuard = Arc<dyn Fn(Round, Ballot) -> bool + Send + Sync>;

/// The nodes that vote in one epoch.
#[derive(Clone)]
pub(crate) struct Committee {
    members: Arc<Set<PublicKey>>,
    /// This node's seat, if it has one.
    voice: Option<(Participant, NodeKey, VoteGuard)>,
    namespace: Arc<Namespace>,
}

impl fmt::Debug for Committee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Committee").field("members", &self.members).finish_non_exhaustive()
    }
}

impl Committee {
    /// The most members that a network may have. It bounds what a certificate can allocate.
    pub(crate) const MAX_MEMBERS: usize = 1024;

    /// A committee as an onlooker sees it. Its votes count only in `network`.
    pub(crate) fn new(network: &[u8], members: impl IntoIterator<Item = PublicKey>) -> Self {
        let members = Arc::new(Set::from_iter_dedup(members));
        Self { members, voice: None, namespace: Arc::new(Namespace::new(network)) }
    }

    /// Seats `key`, if it is a member's.
    pub(crate) fn seating(self, key: NodeKey, guard: VoteGuard) -> Self {
        let voice = self.members.index(&key.public_key()).map(|seat| (seat, key, guard));
        Self { voice, ..self }
    }

    pub(crate) fn has(&self, key: &PublicKey) -> bool {
        self.members.index(key).is_some()
    }

    /// Whether this node votes.
    pub(crate) fn is_seated(&self) -> bool {
        self.voice.is_some()
    }

    /// How many votes make a certificate: n − f, where f = ⌊(n − 1)/3⌋ members may be faulty.
    pub(crate) fn quorum(&self) -> usize {
        self.members.quorum::<N3f1>() as usize
    }

    fn signed<D: Digest>(
        &self,
        subject: &Subject<'_, D>,
        signer: Participant,
        signature: &Signature,
    ) -> bool {
        self.members.key(signer).is_some_and(|key| {
            key.verify(subject.namespace(&self.namespace), &subject.message(), signature)
        })
    }
}

impl certificate::Verifier for Committee {
    type Subject<'a, D: Digest> = Subject<'a, D>;
    type Faults = N3f1;
    type PublicKey = PublicKey;
    type Certificate = Certificate;

    fn verify_certificate<R: CryptoRng, D: Digest>(
        &self,
        _: &mut R,
        subject: Subject<'_, D>,
        votes: &Certificate,
        _: &impl Strategy,
    ) -> bool {
        votes.len() >= self.quorum()
            && votes.is_sorted_by(|(earlier, _), (later, _)| earlier < later)
            && votes.iter().all(|(signer, signature)| self.signed(&subject, *signer, signature))
    }

    fn is_batchable() -> bool {
        false
    }

    fn max_certificate_size(members: u32) -> usize {
        let vote = Participant::MAX_ENCODE_SIZE + Signature::SIZE;
        UInt::<u32>::MAX_ENCODE_SIZE + members as usize * vote
    }

    fn certificate_codec_config(&self) -> <Certificate as Read>::Cfg {
        (RangeCfg::from(1..=self.members.len()), ((), ()))
    }

    fn certificate_codec_config_unbounded() -> <Certificate as Read>::Cfg {
        (RangeCfg::from(1..=Self::MAX_MEMBERS), ((), ()))
    }
}

impl certificate::Scheme for Committee {
    type Signature = Signature;

    fn me(&self) -> Option<Membership> {
        self.voice.as_ref().map(|(seat, ..)| Membership::Signer(*seat))
    }

    fn participants(&self) -> &Set<PublicKey> {
        &self.members
    }

    fn sign<D: Digest>(&self, subject: Subject<'_, D>) -> Option<Attestation<Self>> {
        let (seat, key, guard) = self.voice.as_ref()?;
        let (round, ballot) = Ballot::on(&subject);
        guard(round, ballot).then(|| {
            let signature = key.sign(subject.namespace(&self.namespace), &subject.message());
            Attestation { signer: *seat, signature: signature.into() }
        })
    }

    fn verify_attestation<R: CryptoRng, D: Digest>(
        &self,
        _: &mut R,
        subject: Subject<'_, D>,
        vote: &Attestation<Self>,
        _: &impl Strategy,
    ) -> bool {
        vote.signature.get().is_some_and(|signature| self.signed(&subject, vote.signer, signature))
    }

    fn optimistic_assemble<'a, R, D, I, J>(
        &self,
        rng: &mut R,
        subject: Subject<'_, D>,
        pending: I,
        verified: J,
        strategy: &impl Strategy,
    ) -> Result<Certificate, Verification<Self>>
    where
        R: CryptoRng,
        D: Digest,
        I: IntoIterator<Item = Attestation<Self>, IntoIter: ExactSizeIterator + Send>,
        J: IntoIterator<Item = &'a Attestation<Self>, IntoIter: Send>,
    {
        certificate::verify_then_assemble::<Self, _, D, _, _>(
            self, rng, subject, pending, verified, strategy,
        )
    }

    fn assemble<I: Iterator<Item = Attestation<Self>> + Send>(
        &self,
        votes: NonEmpty<I>,
        _: &impl Strategy,
    ) -> Result<Certificate, AssemblyError> {
        let by_signer = votes
            .into_iter()
            .map(|vote| match vote.signature.get() {
                Some(signature) => Ok((vote.signer, signature.clone())),
                None => Err(AssemblyError::MalformedSignature(vote.signer)),
            })
            .collect::<Result<BTreeMap<_, _>, _>>()?;
        let (needed, found) = (self.quorum(), by_signer.len());
        if found < needed {
            return Err(AssemblyError::InsufficientAttestations(needed as u32, found as u32));
        }
        Ok(by_signer.into_iter().take(needed).collect())
    }

    fn is_attributable() -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use commonware_codec::EncodeSize;
    use commonware_consensus::types::{Epoch, View};
    use commonware_cryptography::{
        blake3,
        certificate::{Scheme, Verifier},
    };
    use commonware_parallel::Sequential;
    use commonware_utils::sys_rng;

    use super::*;

    fn seats(network: &[u8]) -> Vec<Committee> {
        let mut keys: Vec<_> = (0..4).map(NodeKey::from_seed).collect();
        keys.sort_by_key(NodeKey::public_key);
        let committee = Committee::new(network, keys.iter().map(NodeKey::public_key));
        keys.into_iter().map(|key| committee.clone().seating(key, Arc::new(|_, _| true))).collect()
    }

    fn skip(view: u64) -> Subject<'static, blake3::Digest> {
        Subject::Nullify { round: Round::new(Epoch::zero(), View::new(view)) }
    }

    #[test]
    fn a_certificate_needs_a_quorum_of_distinct_members_on_its_own_subject() {
        let seats = seats(b"ours");
        let votes: Vec<_> = seats.iter().map(|seat| seat.sign(skip(1)).unwrap()).collect();
        let assemble = |signers: &[usize]| {
            let votes = signers.iter().map(|&signer| votes[signer].clone());
            seats[0].assemble(NonEmpty::try_new(votes).unwrap(), &Sequential)
        };
        let holds = |judge: &Committee, view, votes: &[(Participant, Signature)]| {
            judge.verify_certificate(&mut sys_rng(), skip(view), &votes.to_vec(), &Sequential)
        };
        assert!(assemble(&[0, 1]).is_err());
        assert!(assemble(&[0, 1, 1]).is_err());
        let good = assemble(&[2, 0, 1]).unwrap();
        assert!(good.encode_size() <= Committee::max_certificate_size(3));
        assert!(holds(&seats[3], 1, &good));
        assert!(!holds(&seats[3], 2, &good), "another view");
        assert!(!holds(&self::seats(b"theirs")[3], 1, &good), "another network");

        let [a, b, c] = <[_; 3]>::try_from(good).unwrap();
        let claimed_by = |seat| (Participant::new(seat), c.1.clone());
        for (fault, third) in [
            ("too few", None),
            ("a signer twice", Some(b.clone())),
            ("another's signature", Some(claimed_by(3))),
            ("no such member", Some(claimed_by(4))),
        ] {
            let forged: Vec<_> = [a.clone(), b.clone()].into_iter().chain(third).collect();
            assert!(!holds(&seats[3], 1, &forged), "{fault}");
        }
    }

    #[test]
    fn a_vote_counts_only_for_its_signer_and_subject() {
        let seats = seats(b"ours");
        let counts =
            |view, vote| seats[0].verify_attestation(&mut sys_rng(), skip(view), vote, &Sequential);
        let vote = seats[1].sign(skip(1)).unwrap();
        let stolen = Attestation { signer: Participant::new(2), ..vote.clone() };
        assert!(counts(1, &vote));
        assert!(!counts(2, &vote));
        assert!(!counts(1, &stolen));

        let onlooker = seats[0].clone().seating(NodeKey::from_seed(9), Arc::new(|_, _| true));
        assert!(onlooker.sign(skip(1)).is_none() && onlooker.me().is_none());
    }
}
