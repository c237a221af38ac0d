//! Dishonest payers, by the step of the relation that stops them. Each breaks one equation and
//! keeps all the others, so each would get through without it.

use pqtadl_zkp_core::{DEGREE, Short};

use super::forger::{Forger, refused};
use super::*;
use crate::nullifier::{LOW_BITS, top};
use crate::proofs::spending::POOL_BITS;
use crate::seal::{self, sealed_bits};
use crate::suite::{KEY_EQUATIONS, RANK, RECORD, SERIAL, WORDS};
use crate::words::{Opened, Reading};

/// The second account, which has 100 USD, pays the third so much.
fn paying(amount: u64) -> Forger {
    Forger::new(&Table::funded(), &leg(1, 2, USD, amount))
}

#[test]
fn the_forger_passes_when_it_tells_the_truth() {
    assert_eq!(paying(100).verdict(), Ok(()));
    let issue = Forger::new(&Table::empty(3).issuing(0, USD, 5), &leg(0, 1, USD, 5));
    assert_eq!(issue.verdict(), Ok(()));
}

#[test]
fn step_1_two_payees_or_none() {
    // The first account has the number 0, so the sum of the payees' numbers does not show it.
    refused(paying(30), |f| f.leg.flags.payee[0] = 1);
    refused(Forger::new(&Table::funded(), &leg(1, 0, USD, 30)), |f| f.leg.flags.payee[0] = 0);
}

#[test]
fn step_1_issuing_a_second_asset_besides() {
    // That asset has the place 0, so the sum of the places does not show it.
    let issue = Forger::new(&Table::empty(3).issuing(0, USD, 5), &leg(0, 0, USD, 0));
    refused(issue, |f| f.leg.flags.asset.coefficients_mut()[0] = 1);
}

#[test]
fn step_1_paying_from_a_serial_word() {
    refused(Forger::new(&Table::funded(), &leg(1, 2, SERIAL.start as u8, 1)), |_| ());
}

#[test]
fn step_2_any_one_false_residue_of_the_seal() {
    for k in 0..seal::RESIDUES {
        refused(paying(30), |f| {
            let mut bytes = f.seal.to_bytes();
            bytes[k * 100 / 8 + 1] ^= 1;
            f.seal = Seal::from_bytes(&bytes).unwrap();
        });
    }
}

#[test]
fn step_2_a_bit_past_the_legs_numbers() {
    for place in [seal::AMOUNT.end(), DEGREE - 1] {
        refused(paying(30), |f| {
            f.leg.sealed[0].coefficients_mut()[place] = 1;
            f.seal = Seal::of_bits(&f.leg.sealed);
        });
    }
}

#[test]
fn step_2_sealing_and_recording_another_leg_than_is_paid() {
    for told in [leg(0, 2, USD, 30), leg(1, 0, USD, 30), leg(1, 2, BOND, 30), leg(1, 2, USD, 0)] {
        refused(paying(30), |f| {
            let words = RECORD.zip(*told.record()).map(|(at, value)| slots(at, value.into()));
            (f.seal, f.leg.sealed) = (Seal::of(&told), sealed_bits(&told));
            f.leg.record = words.sum();
            *f.spend.left = 100 - i128::from(told.amount);
        });
    }
}

#[test]
fn a_leg_that_is_blinded_otherwise_still_counts() {
    let forger = paying(30).with(|f| {
        f.leg.sealed[seal::PARTS - 1] = Short::zero();
        f.seal = Seal::of_bits(&f.leg.sealed);
    });
    assert_ne!(forger.seal, paying(30).seal);
    assert_eq!(forger.verdict(), Ok(()));
}

#[test]
fn step_3_another_accounts_key() {
    // Any key opens an empty column.
    refused(Forger::with_key(&Table::empty(3), &leg(1, 2, USD, 0), key(0)), |_| ());
}

#[test]
fn step_3_a_key_that_differs_in_any_one_of_its_first_parts() {
    for part in 0..KEY_EQUATIONS {
        let (mut table, mut bytes) = (Table::empty(3), key(1).public().to_bytes());
        bytes[part * Cell::BYTES] ^= 1;
        table.accounts[1].key =
            std::boxed::Box::leak(PublicKey::from_bytes(&bytes).unwrap().into());
        refused(Forger::new(&table, &leg(1, 2, USD, 0)), |_| ());
    }
}

#[test]
fn step_4_any_one_false_part_of_the_head() {
    let (table, pay) = (Table::funded(), leg(1, 2, USD, 30));
    for part in 0..RANK {
        let change = |head: &mut [Slots]| head[part] += &slots(0usize, 1);
        refused(Forger::starting(&table, &pay, key(1), |_| (), change), |_| ());
    }
}

#[test]
fn step_4_randomness_one_past_its_bound() {
    let with_norm = |excess: i64| {
        // 745,472 is 2,912 times 16².
        let change = |r: &mut [Short]| {
            for (at, value) in r.iter_mut().flat_map(Short::coefficients_mut).enumerate() {
                *value = if at < 2_912 { 16 } else { excess * i64::from(at == 2_912) };
            }
        };
        Forger::starting(&Table::funded(), &leg(1, 2, USD, 30), key(1), change, |_| ()).verdict()
    };
    assert_eq!(with_norm(0), Ok(()));
    assert_refused(with_norm(1));
}

#[test]
fn step_4_a_cell_that_holds_something_else() {
    let (decoy, payer, payee, auditor) = (0, 1, 2, 3);
    refused(paying(30), |f| f.stray[decoy] = encoded(USD, 1));
    refused(paying(30), |f| f.stray[decoy] = encoded(SERIAL.start, 1));
    refused(paying(30), |f| f.stray[payer] = encoded(USD, 30));
    refused(paying(30), |f| f.stray[payee] = encoded(USD, 1));
    refused(paying(30), |f| f.stray[auditor] = encoded(RECORD.start + 2, 1));
}

#[test]
fn step_4_a_decoy_flooded_with_noise() {
    refused(paying(30), |f| f.stray[0] = word(9usize, 1 << 39));
}

#[test]
fn step_5_a_second_asset_moved() {
    refused(paying(30), |f| f.leg.moved += &slots(BOND, -1));
}

#[test]
fn step_5_any_one_false_word_of_the_record() {
    RECORD.for_each(|place| refused(paying(30), |f| f.leg.record += &slots(place, 1)));
}

#[test]
fn step_5_money_or_a_serial_in_the_record() {
    for place in [USD.into(), RECORD.start - 1, WORDS] {
        refused(paying(30), |f| f.leg.record += &slots(place, 1));
    }
}

#[test]
fn step_5_money_or_a_record_in_the_serials_step() {
    for place in [SERIAL.start - 1, SERIAL.end] {
        refused(paying(30), |f| f.spend.step += &slots(place, 1));
    }
}

#[test]
fn step_6_a_richer_column_than_the_views() {
    refused(paying(101), |f| {
        f.spend.opened += &encoded(USD, 1).into_slots();
        *f.spend.balance = Opened::new(f.spend.opened.clone().into_poly()).read(USD.into());
        *f.spend.left = 0;
    });
}

#[test]
fn step_7_spending_more_than_is_held() {
    let table = Table::funded();
    refused(paying(101), |_| ());
    refused(Forger::new(&table, &leg(1, 2, BOND, 1)), |_| ());
    refused(Forger::new(&table.issuing(1, USD, -101), &leg(1, 1, USD, 0)), |_| ());
}

#[test]
fn step_7_a_debt_written_with_a_negative_bit() {
    refused(paying(101), |f| {
        *f.spend.left = 0;
        f.bits = |variables, bits| {
            let pool = bits.len() - POOL_BITS.div_ceil(DEGREE);
            bits[pool].coefficients_mut()[variables.spend.as_ref().unwrap().left.start] = -1;
        };
    });
}

/// Two false readings, of which each fits one coefficient: how much larger the word is, and how
/// much smaller each noise. The second works since 2^66·2^34 is 18,687 mod q.
const HALF_TRUTHS: [(i128, [i128; 2]); 2] = [(1, [1 << 33, 0]), (1 << 34, [0, 18_687])];

fn misread(reading: &mut Reading, (more, less): (i128, [i128; 2])) {
    reading.word += more;
    reading.noise = [0, 1].map(|i| reading.noise[i] - less[i]);
}

#[test]
fn step_7_a_balance_that_fits_only_one_of_its_coefficients() {
    for lie in HALF_TRUTHS {
        refused(paying(101), |f| {
            misread(&mut f.spend.balance, lie);
            *f.spend.left += lie.0;
        });
    }
}

#[test]
fn step_8_a_false_old_serial_for_a_fresh_nullifier() {
    for (j, lie) in (0..SERIAL.len()).flat_map(|j| HALF_TRUTHS.map(|lie| (j, lie))) {
        refused(paying(30), |f| {
            misread(&mut f.spend.old[j], lie);
            f.spend.tag[j] += Scalar::from(lie.0 << LOW_BITS);
            f.spend.step -= &slots(SERIAL.start + j, lie.0);
        });
    }
}

#[test]
fn step_8_a_nullifier_that_is_made_up() {
    for j in 0..SERIAL.len() {
        refused(paying(30), |f| f.spend.tag[j] += Scalar::from(1i64 << LOW_BITS));
    }
}

#[test]
fn step_8_a_chosen_next_serial() {
    for j in 0..SERIAL.len() {
        refused(paying(30), |f| {
            f.spend.step += &slots(SERIAL.start + j, 7 - i128::from(top(f.spend.new[j])));
            f.spend.new[j] = Scalar::from(7i64 << LOW_BITS);
        });
    }
}

#[test]
fn step_8_a_serial_left_as_it_was() {
    for (j, place) in SERIAL.enumerate() {
        refused(paying(30), |f| {
            f.spend.step += &slots(place, f.spend.old[j].word - i128::from(top(f.spend.new[j])));
        });
    }
}

#[test]
fn step_8_the_nullifier_with_two_forms() {
    let pay = leg(1, 2, USD, 0);
    for (j, place) in SERIAL.enumerate() {
        let mut table = Table::empty(3);
        let now = top(Forger::new(&table, &pay).spend.tag[j]);
        table.columns[1].1.0 += &encoded(place, (u64::MAX - now).into());
        assert_eq!(Forger::new(&table, &pay).verdict(), Err(Error::InvalidNullifier));
        let honest = table.with(&Seal::of(&pay), |setting, view| {
            encrypt(&context(), setting, view[1], &pay, key(1), &entropy()).err()
        });
        assert_eq!(honest, Some(Error::InvalidNullifier));
    }
}

#[test]
fn step_9_issuing_as_another_or_another_asset() {
    let table = Table::funded().issuing(0, USD, 5);
    refused(Forger::new(&table, &leg(1, 1, USD, 5)), |_| ());
    refused(Forger::new(&table, &leg(0, 1, BOND, 5)), |_| ());
}
