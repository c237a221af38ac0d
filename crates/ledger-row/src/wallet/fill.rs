//! A payer's approval: it fills all its rows together, at the newest height, and follows only its
//! own.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};

use pqtadl_ledger::{
    Amount, EntryId, Error, Payments, get_asset,
    kit::{self, Bytes},
};
use pqtadl_zkp_row::{Entropy, Role, RowProof, encrypt, open};
use subtle::ConstantTimeEq;

use super::{
    paid::serial_reached,
    reader::{Reader, gain_vartime},
    sound::expect_sound,
};
use crate::{
    chain::{self, Link, Stage},
    format::{
        leg::Shown,
        transaction::{Anchor, Fill, RowTerms},
    },
    layout::{place_of, position},
    refusal::Refusal,
    transcript,
};

/// A row's fill and its proof.
pub(crate) struct Filled {
    pub(crate) place: usize,
    pub(crate) content: Vec<u8>,
    pub(crate) proof: RowProof,
}

/// `parts`, with these rows' in their places.
pub(crate) fn merge<'a>(
    mut parts: Vec<Option<(&'a [u8], &'a [u8])>>,
    filled: &'a [Filled],
) -> Vec<Option<(&'a [u8], &'a [u8])>> {
    for row in filled {
        parts[row.place] = Some((&row.content, row.proof.as_bytes()));
    }
    parts
}

/// Fills the rows of `own`, which ascend. Those of one lane must be adjacent, and make one chain.
///
/// `paid` must be caught up. A nullifier gives away any change to its column's serial, so each chain
/// starts only from a column with the serial that the account's own rows lead to.
pub(crate) fn fill(
    owner: &Reader<'_>,
    id: EntryId,
    rows: &[RowTerms<'_>],
    own: &[Shown],
    paid: &Payments,
    entropy: &Entropy,
) -> Result<Vec<Filled>, Error> {
    let anchor = Anchor { height: owner.head.height, state: owner.head.state };
    let mut links: Vec<Link<'_>> = Vec::new();
    for place in own.iter().map(Shown::place) {
        let terms = &rows[place];
        let before = links.iter().rfind(|link| link.terms.lane == terms.lane);
        if before.is_some_and(|before| before.place + 1 != place) {
            return Err(Refusal::Scattered.into());
        }
        links.push(Link { place, terms, anchor: anchor.height, follows: before.is_some() });
    }

    let (key, payer) = (owner.key, owner.account.id);
    let (term, name) = (owner.lineage.present.member.term, &owner.account.name);
    let (mut transcripts, mut legs) = (transcript::Rows::new(id), own.iter());
    let step = |Link { place, terms, follows, .. }: Link<'_>, stage: &Stage| {
        let not_listed = Refusal::Prover(pqtadl_zkp_row::Error::NotListed);
        let (shown, at) = legs.next().zip(position(&terms.groups, payer)).ok_or(not_listed)?;
        if !follows {
            let words =
                stage.with(|_, columns| open(key, Role::Owner, columns[at].head, columns[at].cell));
            expect_sound(name, words.serial().ct_eq(&*serial_reached(paid, term, terms.lane)))?;
        }
        let context = &transcripts.unfilled(place);
        let (ciphertext, nullifier, opening) = stage
            .with(|setting, columns| {
                encrypt(context, setting, columns[at], &shown.leg, key, entropy)
            })
            .map_err(Refusal::Prover)?;
        let (wire, bytes) = (ciphertext.to_wire(), nullifier.to_bytes());
        let content =
            kit::encode(&Fill { anchor, follows, nullifier: bytes, ciphertext: Bytes(&wire) });
        let transcript = transcripts.next(place, &content, follows);
        Ok((ciphertext, (content, transcript, nullifier, opening)))
    };
    chain::walk(owner.ledger, owner.head, &links, step, |link, stage, ciphertext, state| {
        let (content, at, nullifier, opening) = state;
        let proof = stage.with(|setting, columns| {
            RowProof::prove(&at, setting, columns, ciphertext, &nullifier, &opening, key, entropy)
        });
        Ok(Filled { place: link.place, content, proof: proof.map_err(Refusal::Prover)? })
    })
}

/// Refuses rows that the account's present columns do not cover, one after another, before any is
/// proved. What others pay it in the same transaction is not in its anchored columns.
pub(super) fn expect_funds_vartime(
    owner: &Reader<'_>,
    rows: &[RowTerms<'_>],
    own: &[Shown],
) -> Result<(), Error> {
    // For each asset: what the rows so far have given, and the most that they have needed.
    let mut needs = BTreeMap::<_, (i128, i128)>::new();
    for shown in own {
        let (leg, row) = (shown.moved(rows), &rows[shown.place()]);
        let (given, most) = needs.entry((row.lane, leg.asset)).or_default();
        *most = (*most).max(*given + i128::from(leg.amount.0) - row.change());
        *given -= gain_vartime(owner.account.id, leg, row.change());
    }
    let needs = Vec::from_iter(needs.into_iter().filter(|(_, (_, most))| *most > 0));
    for needs in needs.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
        let words = owner.column(&owner.lineage.present, needs[0].0.0)?;
        let words = words.ok_or_else(|| owner.not_a_reader())?;
        for &((_, asset), (_, needed)) in needs {
            let held = words.balances()[usize::from(place_of(asset))];
            if held < needed {
                let [held, needed] =
                    [held, needed].map(|it| Amount(it.try_into().unwrap_or(u64::MAX)));
                let (account, asset) =
                    (owner.account.name.clone(), get_asset(owner.ledger, asset)?);
                return Err(Error::Overdraft { account, asset: Box::new(asset), held, needed });
            }
        }
    }
    Ok(())
}
