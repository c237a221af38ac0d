//! What a cheat can do: write any terms, fill them against any state, and change any byte.

use std::{format, string::ToString, sync::LazyLock, vec::Vec};

use pqtadl_ledger::kit::{self, Bytes};
use pqtadl_zkp_row::{LegKey, Nullifier, RowProof, Seal, encrypt};

use super::world::*;
use crate::{
    chain::{self, Link, Stage},
    format::{
        annex::{self, Envelope, Label, envelopes, nonce_of},
        leg::{Legs, Shown},
        memo::{Memo, Remittance, TAG_BYTES},
        transaction::{Anchor, Fill, RowTerms, Transaction, TransactionTerms},
    },
    layout::{Group, lane_of, place_of, position},
    rules::RowRules,
    transcript,
    wallet::envelope::{contents_vartime, open_vartime, seal},
};

/// The first asset of the second lane.
pub(super) const GOLD: AssetId = AssetId(118);

/// Requires an error that matches a pattern.
macro_rules! assert_refused {
    ($result:expr, $pattern:pat) => {
        match $result {
            Err($pattern) => {}
            other => panic!("not {}: {:?}", stringify!($pattern), other.map(drop)),
        }
    };
}
pub(super) use assert_refused;

/// Requires the refusal of bad input, with these words in it.
#[track_caller]
pub(super) fn assert_says<T>(result: Result<T, Error>, words: &str) {
    let error = result.map(drop).unwrap_err();
    assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(words), "{error}");
}

/// A transaction in pieces.
#[derive(Clone)]
pub(super) struct Loose {
    pub(super) ledger: EntryId,
    pub(super) expiry: u64,
    pub(super) nonce: [u8; 32],
    pub(super) rows: Vec<Row>,
    pub(super) letters: Vec<Letter>,
    /// Those that the cheat knows.
    pub(super) legs: Vec<Shown>,
}

#[derive(Clone)]
pub(super) struct Row {
    pub(super) lane: Lane,
    pub(super) groups: Vec<Group>,
    pub(super) seal: Vec<u8>,
    pub(super) supply: Option<SupplyChange>,
    pub(super) memo: Vec<u8>,
    pub(super) fill: Option<Filling>,
}

#[derive(Clone)]
pub(super) struct Filling {
    pub(super) anchor: Anchor,
    pub(super) follows: bool,
    pub(super) nullifier: [u8; Nullifier::BYTES],
    pub(super) ciphertext: Vec<u8>,
    pub(super) proof: Vec<u8>,
}

/// An envelope in pieces.
#[derive(Clone)]
pub(super) struct Letter {
    pub(super) label: Label,
    pub(super) capsule: Vec<u8>,
    pub(super) text: Vec<u8>,
}

impl Filling {
    fn content(&self) -> Vec<u8> {
        let Self { anchor, follows, nullifier, .. } = *self;
        kit::encode(&Fill { anchor, follows, nullifier, ciphertext: Bytes(&self.ciphertext) })
    }
}

impl Row {
    pub(super) fn terms(&self) -> RowTerms<'_> {
        let (groups, seal, memo) = (self.groups.iter().copied(), &self.seal, &self.memo);
        let Self { lane, supply, .. } = *self;
        RowTerms { lane, groups: groups.collect(), seal: Bytes(seal), supply, memo: Bytes(memo) }
    }

    pub(super) fn change_supply(&mut self, asset: AssetId, change: i128) {
        self.supply = Some(SupplyChange { asset, change: Change(change) });
    }
}

impl Loose {
    /// An unfilled row for each leg, which lists every group.
    pub(super) fn new(world: &World, legs: &[Leg]) -> Self {
        let head = world.head().unwrap();
        let mut loose = Self {
            ledger: head.ledger,
            expiry: kit::expiry_at(head.height),
            nonce: [0; 32],
            rows: Vec::new(),
            letters: Vec::new(),
            legs: Vec::new(),
        };
        for (place, &Leg { from, to, asset, amount }) in legs.iter().enumerate() {
            let (payer, payee, key) = (from.0, to.0, LegKey::generate(&mut rng()));
            let (lane, asset, amount) = (lane_of(asset), place_of(asset), amount.0);
            let leg = pqtadl_zkp_row::Leg { payer, payee, asset, amount, key };
            let seal = Vec::from(Seal::of(&leg).to_bytes());
            let memo = Memo::write(&leg.key, &seal, &[0; TAG_BYTES], &Remittance::default());
            let groups = (0..head.accounts.div_ceil(8)).map(Group).collect();
            loose.rows.push(Row { lane, groups, seal, supply: None, memo, fill: None });
            loose.legs.push(Shown::new(place, leg));
        }
        loose
    }

    pub(super) fn of(entry: &Entry) -> Self {
        let transaction = Transaction::of(entry).unwrap();
        let rows = transaction.terms.rows.iter().zip(&transaction.fills).map(|(row, fill)| Row {
            lane: row.lane,
            groups: row.groups.to_vec(),
            seal: row.seal.0.into(),
            supply: row.supply,
            memo: row.memo.0.into(),
            fill: fill.map(|(Fill { anchor, follows, nullifier, ciphertext }, part)| {
                let (ciphertext, proof) = (ciphertext.0.into(), part.proof.into());
                Filling { anchor, follows, nullifier, ciphertext, proof }
            }),
        });
        let letters = envelopes(&transaction).unwrap().into_iter().map(|it| Letter {
            label: it.label,
            capsule: it.capsule.0.into(),
            text: it.legs.0.into(),
        });
        let TransactionTerms { expiry, nonce, .. } = transaction.terms;
        let (rows, letters) = (rows.collect(), letters.collect());
        Self { ledger: entry.ledger(), expiry, nonce, rows, letters, legs: Vec::new() }
    }

    /// The same, with the legs that `party` finds in its envelope.
    pub(super) fn opened_by(world: &World, party: AccountId, file: &Entry) -> Self {
        let (head, transaction) = (world.head().unwrap(), Transaction::of(file).unwrap());
        let legs = open_vartime(head, &transaction, party, key(party.0)).unwrap().unwrap();
        Self { legs, ..Self::of(file) }
    }

    pub(super) fn packet(&self) -> PacketDraft {
        let rows = self.rows.iter().map(Row::terms).collect();
        let terms = TransactionTerms { expiry: self.expiry, nonce: self.nonce, rows };
        PacketDraft::new(self.ledger, PacketKind::Transaction, &kit::encode(&terms))
    }

    pub(super) fn entry(&self) -> Entry {
        let fills = self.rows.iter().map(|row| row.fill.as_ref());
        let fills = Vec::from_iter(fills.map(|it| it.map(|it| (it.content(), &it.proof))));
        let parts = fills.iter().map(|it| it.as_ref().map(|(a, b)| (&a[..], &b[..])));
        let envelopes = Vec::from_iter(self.letters.iter().map(|it| Envelope {
            label: it.label.clone(),
            capsule: Bytes(&it.capsule),
            legs: Bytes(&it.text),
        }));
        let annex = annex::encode(self.packet().id(), &envelopes);
        self.packet().finish(&Vec::from_iter(parts), &annex).unwrap()
    }

    /// The entry after a change to a copy.
    pub(super) fn with(&self, change: impl FnOnce(&mut Self)) -> Entry {
        let mut copy = self.clone();
        change(&mut copy);
        copy.entry()
    }

    pub(super) fn filling(&mut self, place: usize) -> &mut Filling {
        self.rows[place].fill.as_mut().unwrap()
    }

    /// Fills every row truthfully, each at an anchor and with its `follows`.
    pub(super) fn filled(self, world: &World, plan: &[(u64, bool)]) -> Self {
        self.fill(world, plan, None)
    }

    /// Fills its one row with this key, and with a prover that checks nothing.
    pub(super) fn forged(self, world: &World, signer: AccountId) -> Self {
        let plan = [(world.height(), false)];
        self.fill(world, &plan, Some(signer))
    }

    fn fill(mut self, world: &World, plan: &[(u64, bool)], forger: Option<AccountId>) -> Self {
        let terms = Vec::from_iter(self.rows.iter().map(Row::terms));
        let links = terms.iter().zip(plan).enumerate();
        let links = links.map(|(place, (terms, &(anchor, follows)))| Link {
            place,
            terms,
            anchor,
            follows,
        });
        let states = Vec::from_iter(plan.iter().map(|(at, _)| world.head_at(*at).unwrap().state));
        let signer = |place: usize| key(forger.map_or(self.legs[place].leg.payer, |it| it.0));
        let entropy = key(SPARE).entropy(&mut rng());
        let entropy = &if forger.is_some() { entropy.dishonest() } else { entropy };

        let mut transcripts = transcript::Rows::new(self.packet().id());
        let step = |Link { place, terms, anchor, follows }: Link<'_>, stage: &Stage| {
            let (leg, context) = (&self.legs[place].leg, transcripts.unfilled(place));
            let own = position(&terms.groups, AccountId(leg.payer)).unwrap();
            let (ciphertext, nullifier, opening) = stage
                .with(|it, view| encrypt(&context, it, view[own], leg, signer(place), entropy))
                .unwrap();
            let filling = Filling {
                anchor: Anchor { height: anchor, state: states[place] },
                follows,
                nullifier: nullifier.to_bytes(),
                ciphertext: ciphertext.to_wire(),
                proof: Vec::new(),
            };
            let context = transcripts.next(place, &filling.content(), follows);
            Ok((ciphertext, (filling, context, nullifier, opening)))
        };
        let (head, links) = (world.head().unwrap(), Vec::from_iter(links));
        let fillings = chain::walk(&**world, head, &links, step, |link, stage, sent, state| {
            let ((filling, at, nullifier, opening), key) = (state, signer(link.place));
            let proof = stage.with(|setting, view| {
                RowProof::prove(&at, setting, view, sent, &nullifier, &opening, key, entropy)
            });
            Ok(Filling { proof: proof.unwrap().as_bytes().into(), ..filling })
        });
        self.rows.iter_mut().zip(fillings.unwrap()).for_each(|(row, it)| row.fill = Some(it));
        self
    }

    /// Gives each party its true legs. The terms must not change afterwards.
    pub(super) fn posted(self) -> Self {
        let contents = contents_vartime(&self.legs);
        self.posted_as(&contents)
    }

    /// Gives one party these legs, under a label that fits them.
    pub(super) fn telling(self, party: AccountId, legs: &[Shown]) -> Self {
        let legs: Legs = legs.iter().cloned().collect();
        self.posted_as(&[(Label::of_vartime(party, &legs), legs)])
    }

    pub(super) fn posted_as(mut self, contents: &[(Label, Legs)]) -> Self {
        self.nonce = nonce_of(contents.iter().map(|(label, _)| label));
        let letter = |(label, legs): &(Label, Legs)| self.letter(label, label.party.0, legs);
        self.letters = contents.iter().map(letter).collect();
        self
    }

    /// An envelope for the key with this index.
    pub(super) fn letter(&self, label: &Label, index: u32, legs: &Legs) -> Letter {
        let (capsule, text) =
            seal(key(index).public(), self.packet().id(), legs, &LegKey::generate(&mut rng()).0);
        Letter { label: label.clone(), capsule, text }
    }
}

/// A packet with other terms or parts than it had.
pub(super) fn repacked(
    entry: &Entry,
    change: impl FnOnce(&mut Vec<u8>, &mut Vec<Option<(Vec<u8>, Vec<u8>)>>),
) -> Entry {
    let Pieces { kind, terms, parts, annex, .. } = entry.pieces().unwrap();
    let owned = parts.iter().map(|it| it.map(|it| (it.content.into(), it.proof.into())));
    let (mut terms, mut parts) = (terms.into(), Vec::from_iter(owned));
    change(&mut terms, &mut parts);
    let parts = Vec::from_iter(parts.iter().map(|it| it.as_ref().map(|(a, b)| (&a[..], &b[..]))));
    PacketDraft::new(entry.ledger(), kind, &terms).finish(&parts, annex).unwrap()
}

impl World {
    /// The three banks, with a second lane. Birch issues its `GOLD`, and holds 7.
    pub(super) fn two_lanes() -> Self {
        static WORLD: LazyLock<World> = LazyLock::new(|| {
            let mut world = World::banks();
            (2..=GOLD.0).for_each(|number| world.register(&format!("A{number}"), BIRCH));
            world.issue(BIRCH, GOLD, 7);
            world
        });
        WORLD.clone()
    }

    /// The three banks, in the first of two full groups.
    pub(super) fn two_groups() -> Self {
        static WORLD: LazyLock<World> = LazyLock::new(|| World::of(16));
        WORLD.clone()
    }

    /// Appends a transaction under every rule but its proofs.
    pub(super) fn force(&mut self, entry: &Entry) -> u64 {
        let other = Loose::new(self, &[leg(ALDER, ALDER, USD, 0)]).entry();
        let proven = RowRules.verify(&self.0, &other, Demand::Proposal).unwrap();
        let effects = proven.effects(&self.0, entry).unwrap();
        self.0.append(entry, effects).height
    }

    /// Requires that the ledger refuses `entry` and stays as it was, and gives the refusal.
    #[track_caller]
    pub(super) fn refuse(&mut self, entry: &Entry) -> Result<(), Error> {
        let (before, verdict) = (self.head().unwrap(), self.submit(entry).map(drop));
        assert!(verdict.is_err() && self.head().unwrap() == before, "it was accepted");
        verdict
    }

    /// What `party` is told, which must be the same whether it looks or approves.
    #[track_caller]
    pub(super) fn rebuff(&self, party: AccountId, file: &Entry) -> Refusal {
        let refusals =
            [refusal(self.preview(party, file)), refusal(self.approve(key(party.0), file))];
        assert_eq!(refusals[0], refusals[1]);
        refusals[0].clone()
    }
}
