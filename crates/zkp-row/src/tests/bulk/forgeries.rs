//! Dishonest payers of bulk rows, by the step of the relation that stops them. Each breaks one
//! equation and keeps all the others, so each would get through without it.

use pqtadl_zkp_core::Short;

use super::*;
use crate::bulk::BulkValues;
use crate::nullifier::LOW_BITS;
use crate::proofs::bulk_relation::Bulk;
use crate::proofs::pieces::owner_secret;
use crate::seal::sealed_bits;
use crate::spend::Spend;
use crate::suite::{ENTRY, HEADER, SERIAL, WORDS};
use crate::tests::forger::Forge;
use crate::words::Opened;

/// The real prover of a bulk row, with none of its own checks. Whatever is not changed is honest.
struct Forger {
    forge: Forge,
    s: Vec<Short>,
    seals: Vec<Seal>,
    values: BulkValues,
    spend: Spend,
    /// What is added to each cell before it is rounded.
    stray: Vec<Poly>,
    /// A last change to the binary polynomials, of which the accounts' flags come first.
    bits: fn(&mut [Short]),
}

impl Forger {
    fn new(table: &Table, payout: &Payout) -> Self {
        let key = key(payout.legs()[0].payer as usize);
        Self::starting(Forge::new(table, key, |_| (), |_| ()), payout)
    }

    fn starting(forge: Forge, payout: &Payout) -> Self {
        let seals = payout.seals().to_vec();
        let values = BulkValues::new(&forge.table.accounts, payout);
        let spend = forge.spend(payout.legs()[0].payer as usize, values.debit(payout));
        Self {
            stray: forge.no_strays(),
            s: owner_secret(forge.key).to_vec(),
            forge,
            seals,
            values,
            spend,
            bits: |_| (),
        }
    }

    fn verdict(&self) -> Result<(), Error> {
        let Self { forge: Forge { table, r, .. }, values, spend, .. } = self;
        table.with_bulk(&self.seals, |row, view| {
            let messages = values.messages(row.listing, spend);
            let ciphertext = self.forge.encrypt(row.listing, &messages, &self.stray);
            let nullifier = Nullifier::of(&spend.tag);
            let bulk = Bulk::new(*row, view, &ciphertext, &nullifier)?;
            let (relation, variables) = bulk.relation()?;
            let mut bits = variables.bits(values, spend);
            (self.bits)(&mut bits);
            let witness = variables.witness(values, spend, &bits, &self.s, r);
            let proof = relation.prove(&row.within(&context()), &witness, &entropy().dishonest());
            BulkProof(proof.unwrap()).verify(&context(), row, view, &ciphertext, &nullifier)
        })
    }

    /// Seals another leg for the account at this position, and changes nothing else.
    fn seal(&mut self, at: usize, leg: &Leg) {
        (self.seals[at], self.values.sealed[at]) = (Seal::of(leg), sealed_bits(leg));
    }
}

const DECOY: usize = 3;

/// Among four with no auditors, the second account pays 30 to the first and 70 to the third.
fn paying() -> Forger {
    let table = Table::funded_among(4);
    Forger::new(&table, &table.usual_payout())
}

/// The second account, which has 100 USD, pays these amounts of an asset.
fn paying_out(asset: u8, paid: &[(u32, u64)]) -> Forger {
    let table = Table::funded_among(4);
    Forger::new(&table, &table.payout(1, asset, paid))
}

#[track_caller]
fn refused(mut forger: Forger, change: impl FnOnce(&mut Forger)) {
    change(&mut forger);
    assert_refused(forger.verdict());
}

#[test]
fn the_forger_passes_when_it_tells_the_truth() {
    let table = Table::audited_bulk();
    assert_eq!(paying().verdict(), Ok(()));
    assert_eq!(Forger::new(&table, &table.usual_payout()).verdict(), Ok(()));
}

/// Gives the decoy's cell what the relation computes for it from the flag p.
fn flag_decoy(f: &mut Forger, p: &Poly) {
    let held = p.clone().into_slots() * &f.values.header;
    f.stray[DECOY] = (held * Fixed::Gadget.slots()).into_poly();
}

#[test]
fn step_1_flags_packed_as_x10_plus_x246() {
    // u + conj(u) is 0, so the decoy is no payer, and its p is u/X^128. That turns the header's
    // first word, X^121, into one unit of the asset at place 3.
    refused(paying(), |f| {
        flag_decoy(f, &(word(118usize, 1) + &word(138usize, -1)));
        let minted = Opened::new(f.stray[DECOY].clone()).read(USD.into()).word;
        assert_eq!(minted, 1);
        f.bits = |bits| [10, 246].into_iter().for_each(|j| bits[DECOY].coefficients_mut()[j] = 1);
    });
}

#[test]
fn step_1_a_flag_that_moves_the_header_into_a_balance() {
    // The p is X^138, which needs the coefficient −1 at place 10 of u.
    refused(paying(), |f| {
        flag_decoy(f, &word(135 + USD, 1));
        f.bits = |bits| bits[DECOY].coefficients_mut()[10] = -1;
    });
}

#[test]
fn step_1_a_flag_that_is_not_a_bit() {
    // A flag of −1 would take a bar off the count, and one of 2 doubles the header.
    for flag in [-1, 2] {
        refused(paying(), |f| f.values.flags.payee[DECOY] = flag);
    }
}

#[test]
fn step_1_no_payer_and_no_key() {
    // With every b at 0, the key, the column and the payer's number are all 0, and s = 0 fits them.
    let table = Table::empty(3);
    refused(Forger::new(&table, &table.payout(0, USD, &[])), |f| {
        f.values.flags.payer[0] = 0;
        f.s.fill(Short::zero());
        f.spend.tag.fill(Scalar::ZERO);
    });
}

#[test]
fn step_1_the_payer_among_its_payees() {
    refused(paying_out(USD, &[(1, 5)]), |_| ());
    refused(paying(), |f| f.values.flags.payee[1] = 1);
}

#[test]
fn step_1_two_assets_or_a_serial_word() {
    // The second asset has the place 0, so the sum of the places does not show it.
    let table = Table::empty(3);
    refused(Forger::new(&table, &table.payout(1, USD, &[])), |f| {
        f.values.flags.asset.coefficients_mut()[0] = 1
    });
    refused(paying_out(SERIAL.start as u8, &[(0, 1)]), |_| ());
}

#[test]
fn step_1_a_barred_payer_or_any_one_barred_payee() {
    let table = Table::funded_among(4);
    let bars = [
        (&[(1, USD)][..], &[][..]),
        (&[], &[(0, USD)]),
        (&[], &[(2, USD)]),
        (&[], &[(0, USD), (2, USD)]),
    ];
    for (paying, being_paid) in bars {
        refused(Forger::new(&table.barring(paying, being_paid), &table.usual_payout()), |_| ());
    }
}

#[test]
fn step_2_any_one_seal_of_another_leg() {
    for at in 0..4 {
        refused(paying(), |f| f.seals[at] = Seal::of(&leg(1, at as u32, USD, 29)));
    }
}

#[test]
fn step_2_a_sealed_leg_from_another_payer_to_another_account_or_in_another_asset() {
    let mut honest = paying();
    honest.seal(2, &leg(1, 2, USD, 70));
    assert_eq!(honest.verdict(), Ok(()), "a leg under another K still counts");
    for told in [leg(0, 2, USD, 70), leg(1, 3, USD, 70), leg(1, 2, BOND, 70)] {
        refused(paying(), |f| f.seal(2, &told));
    }
}

#[test]
fn step_3_another_accounts_key() {
    // Any key opens an empty column.
    let table = Table::empty(3);
    let forge = Forge::new(&table, key(0), |_| (), |_| ());
    refused(Forger::starting(forge, &table.payout(1, USD, &[])), |_| ());
}

#[test]
fn step_4_randomness_one_past_its_bound() {
    let with_norm = |excess: i64| {
        // 711,065 is 2,777 times 16², and 12² + 3².
        let values = [16; 2_777].into_iter().chain([12, 3, excess]).chain(core::iter::repeat(0));
        let change = |r: &mut [Short]| {
            r.iter_mut().flat_map(Short::coefficients_mut).zip(values).for_each(|(r, it)| *r = it);
        };
        let table = Table::funded_among(3);
        Forger::starting(Forge::new(&table, key(1), change, |_| ()), &table.usual_payout())
            .verdict()
    };
    assert_eq!(with_norm(0), Ok(()));
    assert_refused(with_norm(1));
}

#[test]
fn step_4_an_accounts_cell_that_holds_something_else() {
    refused(paying(), |f| f.stray[DECOY] = encoded(USD, 1));
    refused(paying(), |f| f.stray[DECOY] = encoded(SERIAL.start, 1));
    refused(paying(), |f| f.stray[DECOY] = word(9usize, 1 << 39));
    refused(paying(), |f| f.stray[1] = encoded(USD, 100));
    refused(paying(), |f| f.stray[2] = encoded(USD, 1));
}

#[test]
fn step_4_any_one_auditor_misled() {
    let table = Table::audited_bulk();
    for (auditor, place) in [(4, 0), (4, HEADER.start), (5, 10), (6, 15)] {
        refused(Forger::new(&table, &table.usual_payout()), |f| {
            f.stray[auditor] = encoded(place, 1)
        });
    }
}

#[test]
fn step_5_more_moved_than_is_sealed_or_a_second_asset() {
    for (at, asset) in [(0, USD), (DECOY, USD), (0, BOND), (DECOY, BOND)] {
        refused(paying(), |f| f.values.moved[at] += &slots(asset, 1));
    }
}

#[test]
fn step_5_any_one_false_word_of_an_entry() {
    ENTRY.for_each(|place| refused(paying(), |f| f.values.entries[2] += &slots(place, 1)));
}

#[test]
fn step_5_money_or_a_header_in_an_entry() {
    for place in [USD.into(), ENTRY.start - 1, WORDS] {
        refused(paying(), |f| f.values.entries[2] += &slots(place, 1));
    }
}

#[test]
fn step_5_a_header_with_a_false_count_payer_or_asset() {
    for (place, more) in [(HEADER.start, 1), (HEADER.start + 1, 128), (HEADER.start + 1, 1)] {
        refused(paying(), |f| f.values.header += &slots(place, more));
    }
}

#[test]
fn step_5_money_or_an_entry_in_the_header() {
    for place in [USD.into(), HEADER.start - 1, HEADER.end] {
        refused(paying(), |f| f.values.header += &slots(place, 1));
    }
}

#[test]
fn step_5_a_payee_not_told_who_paid_and_so_past_its_bar() {
    refused(paying(), |f| f.values.flags.payee[2] = 0);
    let barred = Table::funded_among(4).barring(&[], &[(0, USD)]);
    refused(Forger::new(&barred, &barred.usual_payout()), |f| f.values.flags.payee[0] = 0);
}

#[test]
fn step_6_a_richer_column_than_the_views() {
    refused(paying_out(USD, &[(0, 31), (2, 70)]), |f| {
        f.spend.opened += &encoded(USD, 1).into_slots();
        *f.spend.balance = Opened::new(f.spend.opened.clone().into_poly()).read(USD.into());
        *f.spend.left = 0;
    });
}

#[test]
fn step_7_paying_out_more_than_is_held() {
    refused(paying_out(USD, &[(0, 31), (2, 70)]), |_| ());
    refused(paying_out(BOND, &[(0, 30), (2, 70)]), |_| ());
}

#[test]
fn step_7_paying_out_2_to_the_67_from_a_balance_of_100() {
    let table = Table::funded_among(10);
    let most = [0, 2, 3, 4, 5, 6, 7, 8].map(|payee| (payee, u64::MAX));
    let payout = table.payout(1, USD, &[&most[..], &[(9, 8)]].concat());
    refused(Forger::new(&table, &payout), |f| {
        // 2^33·2^67 is 18,687 mod q, so a slightly other noise makes 100 read as 100 + 2^67.
        assert_eq!(*f.values.total, 1 << 67);
        f.spend.balance.noise[0] -= 18_687;
        f.spend.balance.noise[1] -= 18_687 << 33;
        *f.spend.left = 100;
    });
}

#[test]
fn step_8_a_nullifier_that_is_made_up_or_a_serial_left_as_it_was() {
    refused(paying(), |f| f.spend.tag[0] += Scalar::from(1i64 << LOW_BITS));
    refused(paying(), |f| f.spend.step = Slots::zero());
    refused(paying(), |f| f.spend.step += &slots(USD, 100));
}
