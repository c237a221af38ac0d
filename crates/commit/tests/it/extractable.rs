//! Keys, the extractable commitment, and Extract.

use pqtadl_commit::{Commitment, Error, Opening, Parameters, PublicKey, Reader, SecretKey};
use pqtadl_ring::{
    DecodeError, LedgerRing, MlDsaRing, MlKemRing, Poly, Ring, Scalar, Short, Vector,
};
use pqtadl_sampling::{Stream, chi, uniform};
use rand_chacha::ChaCha20Rng;
use rand_core::{CryptoRng, SeedableRng};

use crate::{Bits65, corner, misfit, seeded};

/// An owner's key, and then its auditors'.
struct Account<R: Ring> {
    parameters: Parameters<R>,
    secrets: Vec<SecretKey<R>>,
    keys: Vec<PublicKey<R>>,
    rng: Stream,
}

impl<R: Ring> Account<R> {
    fn new(rank: usize, width: usize, auditors: usize) -> Self {
        let (parameters, mut rng) = (Parameters::new("test", rank, width), seeded("account"));
        let (secrets, keys) = (0..=auditors).map(|_| parameters.keygen(&mut rng)).unzip();
        Self { parameters, secrets, keys, rng }
    }

    fn commit(&mut self, value: &Poly<R>) -> (Commitment<R>, Opening<R>) {
        let auditors: Vec<_> = self.keys[1..].iter().collect();
        self.parameters.commit(&self.keys[0], &auditors, value, &mut self.rng).unwrap()
    }

    fn open(&self, opening: &Opening<R>) -> Result<Commitment<R>, Error> {
        let auditors: Vec<_> = self.keys[1..].iter().collect();
        self.parameters.commit_with(&self.keys[0], &auditors, opening)
    }

    fn readers(&self) -> impl Iterator<Item = Reader> {
        [Reader::Owner].into_iter().chain((0..self.keys.len() - 1).map(Reader::Auditor))
    }

    /// What each reader extracts.
    fn read(&self, commitment: &Commitment<R>) -> Vec<Poly<R>> {
        let extract = |(key, reader)| self.parameters.extract(key, commitment, reader).unwrap();
        self.secrets.iter().zip(self.readers()).map(extract).collect()
    }

    /// Uniform, and constants at the edges of the field and of rounding.
    fn values(&mut self) -> Vec<Poly<R>> {
        let (half_q, delta) = (R::MODULUS as i128 / 2, 1 << Parameters::<R>::LOG_DELTA);
        let edges = [0, 1, -1, half_q, -half_q, delta / 2, -delta / 2, delta, u64::MAX.into()];
        let constants = edges.into_iter().map(|edge| Poly::from_fn(|_| Scalar::from(edge)));
        constants.chain([uniform(&mut self.rng)]).collect()
    }
}

/// Makes each check a test, run on the ledger's parameters and on two other rings.
macro_rules! on_three_accounts {
    ($($check:ident,)*) => {
        mod in_three_rings {
            use super::*;
            $(
                #[test]
                fn $check() {
                    super::$check(Account::<LedgerRing>::new(16, 35, 4));
                    super::$check(Account::<MlDsaRing>::new(4, 11, 1));
                    super::$check(Account::<Bits65>::new(1, 5, 0));
                }
            )*
        }
    };
}

on_three_accounts! {
    keys_are_their_definition,
    rows_are_their_definition,
    every_reader_and_nobody_else_extracts_any_value,
    commitments_add_and_subtract,
    extract_is_exact_up_to_the_largest_noise,
    bytes_are_canonical,
}

fn keys_are_their_definition<R: Ring>(Account { parameters, secrets, keys, .. }: Account<R>) {
    let (rank, width) = (parameters.rank(), parameters.width());
    let parts = secrets[0].parts();
    assert_eq!(*parts, chi(2 * (rank + width), &mut seeded("account")));
    for (j, half) in parts.to_slots().chunks(rank + width).enumerate() {
        let (s, e) = half.split_at(rank);
        let row = corner(parameters.a(), rank, width).transpose_mul_vector(s) + &e.to_vec().into();
        assert!(keys[0].matrix().row(j).entries().eq(&row));
    }
    assert!(keys[1..].iter().all(|other| *other != keys[0]));
}

fn rows_are_their_definition<R: Ring>(mut account: Account<R>) {
    let value: Poly<R> = uniform(&mut account.rng);
    let (commitment, opening) = account.commit(&value);
    let (rank, width) = (account.parameters.rank(), account.parameters.width());
    let (randomness, v) = (opening.randomness.to_slots(), opening.value.into_slots());
    let (r, f) = randomness.split_at(width);
    let messages = Vector::from(vec![v.clone(), &v * Scalar::from(1i64 << (R::BITS / 2))]);
    let pair = |key: &PublicKey<R>| corner(key.matrix(), 2, width).mul_vector(r) + &messages;

    let binding = corner(account.parameters.a(), rank, width).mul_vector(r);
    let value_row = &corner(account.parameters.b(), 1, width).mul_vector(r)[0] + &v;
    assert_eq!((commitment.binding_rows(), commitment.value_row()), (&binding[..], &value_row));
    let mut rows = [&binding[..], &pair(&account.keys[0]), &[value_row]].concat();
    for (key, f) in account.keys[1..].iter().zip(f.chunks(2)) {
        rows.extend(pair(key) + &f.to_vec().into());
    }
    let mut bytes = vec![];
    Vector::from(rows).encode(&mut bytes);
    assert!(commitment.to_bytes() == bytes);

    // r and every f are fresh from χ.
    account.rng = seeded("fresh");
    let (again, opening) = account.commit(&value);
    assert_eq!(opening.randomness, chi(randomness.len(), &mut seeded("fresh")));
    assert_ne!(again, commitment);
}

fn every_reader_and_nobody_else_extracts_any_value<R: Ring>(mut account: Account<R>) {
    let rng: &mut dyn CryptoRng = &mut ChaCha20Rng::seed_from_u64(1);
    let (stranger, _) = account.parameters.keygen(rng);
    for value in account.values() {
        let (commitment, _) = account.commit(&value);
        assert_eq!(account.read(&commitment), vec![value.clone(); account.keys.len()]);
        for reader in account.readers() {
            let guess = account.parameters.extract(&stranger, &commitment, reader).unwrap();
            assert!(guess.values().zip(value.values()).filter(|(a, b)| a == b).count() < 2);
        }
    }
}

fn commitments_add_and_subtract<R: Ring>(mut account: Account<R>) {
    let (a, b): (Poly<R>, Poly<R>) = (uniform(&mut account.rng), uniform(&mut account.rng));
    let ((first, of_first), (second, of_second)) = (account.commit(&a), account.commit(&b));
    let (sum, difference) =
        (first.checked_add(&second).unwrap(), first.checked_sub(&second).unwrap());
    let randomness = of_first.randomness + &of_second.randomness;
    assert_eq!(account.open(&Opening { value: &a + &b, randomness }).unwrap(), sum);
    assert_eq!(account.read(&sum), vec![&a + &b; account.keys.len()]);
    assert_eq!(account.read(&difference), vec![&a - &b; account.keys.len()]);
    assert_eq!(account.parameters.zero(first.auditors()).checked_add(&first), Ok(first));
}

/// A commitment with no randomness has no noise, so noise of any size can be put in its rows.
fn extract_is_exact_up_to_the_largest_noise<R: Ring>(mut account: Account<R>) {
    let (most, rank) = (Parameters::<R>::MAX_NOISE as i64, account.parameters.rank());
    let (auditors, half_delta) = (account.keys.len() - 1, 1 << (Parameters::<R>::LOG_DELTA - 1));
    assert_eq!(most, half_delta - 1);
    // Each pair of −size, 0 and size arises among the first nine coefficients.
    let noise = |size: i64| {
        let pair = [1, 3].map(|period| Short::<R>::from_fn(|i| size * (i as i64 / period % 3 - 1)));
        let (pair, mut bytes) = (pair.map(|short| short.to_slots()), vec![]);
        let (above, between) = (Vector::zero(rank), Vector::zero(1));
        let rows = [&[&above[..], &pair, &between], &vec![&pair[..]; auditors][..]].concat();
        Vector::from(rows.concat()).encode(&mut bytes);
        bytes
    };
    for value in account.values() {
        let randomness = vec![Short::zero(); account.parameters.width() + 2 * auditors].into();
        let clean = account.open(&Opening { value: value.clone(), randomness }).unwrap();
        for (size, exact) in [(most, true), (half_delta + 1, false)] {
            let noise = account.parameters.decode_commitment(auditors, &noise(size)).unwrap();
            let read = account.read(&clean.checked_add(&noise).unwrap());
            assert!(read.iter().all(|read| (*read == value) == exact), "a noise of {size}");
        }
    }
}

fn bytes_are_canonical<R: Ring>(mut account: Account<R>) {
    let (commitment, _) = account.commit(&Poly::zero());
    let (parameters, key, auditors) =
        (&account.parameters, &account.keys[0], commitment.auditors());
    assert_eq!(parameters.decode_key(&key.to_bytes()).as_ref(), Ok(key));
    assert_eq!(
        parameters.decode_commitment(auditors, &commitment.to_bytes()).as_ref(),
        Ok(&commitment)
    );

    type Decoder<'a> = &'a dyn Fn(&[u8]) -> Option<Error>;
    let formats: [(_, Decoder); 2] = [
        (key.to_bytes(), &|bytes| parameters.decode_key(bytes).err()),
        (commitment.to_bytes(), &|bytes| parameters.decode_commitment(auditors, bytes).err()),
    ];
    for (mut bytes, refusal) in formats {
        let expected = bytes.len();
        bytes.resize(expected + 2 * R::BYTES, 0);
        for found in (0..=bytes.len()).filter(|&found| found != expected) {
            assert_eq!(
                refusal(&bytes[..found]),
                Some(DecodeError::Length { expected, found }.into())
            );
        }
        bytes[expected - 13..].fill(0xff);
        assert_eq!(refusal(&bytes[..expected]), Some(DecodeError::OutOfRange.into()));
    }
    assert!(parameters.decode_commitment(usize::MAX, &commitment.to_bytes()).is_err());
}

/// One commitment added to itself, so that its noise grows as fast as it can.
#[test]
fn the_ledgers_budget_of_summed_commitments_extracts() {
    let mut account = Account::<LedgerRing>::new(16, 35, 4);
    let value: Poly<_> = uniform(&mut account.rng);
    let sum = (0..18).fold(account.commit(&value).0, |sum, _| sum.checked_add(&sum).unwrap());
    assert_eq!(account.read(&sum), vec![value * Scalar::from(1i64 << 18); 5]);
}

#[test]
fn wrong_shapes_are_errors() {
    let [mut account, mut unaudited, mut taller] = [(2, 7, 1), (2, 7, 0), (4, 9, 0)]
        .map(|(k, m, auditors)| Account::<MlDsaRing>::new(k, m, auditors));
    let (commitment, mut opening) = account.commit(&Poly::zero());
    let (parameters, zero) = (&account.parameters, Poly::zero());

    // The taller commitment has as many rows as the audited one.
    let (fewer_rows, as_many_rows) = (unaudited.commit(&zero).0, taller.commit(&zero).0);
    for (other, numbers) in [(&fewer_rows, (7, 5)), (&as_many_rows, (2, 4))] {
        assert_eq!(misfit(commitment.checked_add(other)), numbers);
        assert_eq!(misfit(commitment.checked_sub(other)), numbers);
    }
    assert_eq!(
        misfit(parameters.extract(&account.secrets[0], &as_many_rows, Reader::Owner)),
        (2, 4)
    );
    for absent in [1, usize::MAX].map(Reader::Auditor) {
        let refusal = parameters.extract(&account.secrets[1], &commitment, absent);
        assert_eq!(refusal, Err(Error::NoSuchReader));
    }

    let (fitting, wider) = (&account.keys[0], &taller.keys[0]);
    assert_eq!(misfit(parameters.commit_with(wider, &[fitting], &opening)), (7, 9));
    assert_eq!(misfit(parameters.commit_with(fitting, &[wider], &opening)), (7, 9));
    assert_eq!(misfit(unaudited.open(&opening)), (7, 9));
    opening.randomness = opening.randomness[1..].to_vec().into();
    assert_eq!(misfit(account.open(&opening)), (9, 8));
}

#[test]
fn parameters_that_would_not_hide_or_extract_are_refused() {
    let refusal = |rank, width| Parameters::<MlDsaRing>::try_new("test", rank, width).err();
    for (rank, width) in [(0, 9), (4, 7), (4, 2), (4, 0), (usize::MAX, usize::MAX)] {
        assert_eq!(refusal(rank, width), Some(Error::NoHiding), "{rank} × {width}");
    }
    // Twelve deviations are 120·√m, and the largest noise is 1,023.
    assert_eq!([refusal(4, 8), refusal(4, 72)], [None; 2]);
    assert_eq!([refusal(4, 73), refusal(4, usize::MAX)], [Some(Error::NoRoomForNoise); 2]);
    assert_eq!(Parameters::<MlKemRing>::try_new("test", 1, 5).err(), Some(Error::NoRoomForNoise));
}

#[test]
#[should_panic(expected = "nothing is hidden")]
fn new_panics_with_the_reason() {
    Parameters::<LedgerRing>::new("test", 16, 19);
}

#[test]
fn copies_of_keys_serve_as_the_keys_do() {
    let mut account = Account::<MlDsaRing>::new(2, 7, 1);
    let value: Poly<_> = uniform(&mut account.rng);
    let (commitment, opening) = account.commit(&value);
    let Account { parameters, secrets, keys, rng } = account;
    let copy = Account {
        parameters: parameters.clone(),
        secrets: secrets.clone(),
        keys: keys.clone(),
        rng,
    };
    drop((parameters, secrets, keys));
    assert_eq!(copy.read(&commitment), [value.clone(), value]);
    assert_eq!(copy.open(&opening), Ok(commitment));
}

#[test]
fn debug_prints_the_same_whatever_the_secret() {
    let mut account = Account::<MlDsaRing>::new(2, 7, 1);
    let openings = [1i64, 2].map(|value| account.commit(&Poly::constant(value.into())).1);
    let [first, second] = [0, 1].map(|i| format!("{:#?}", (&account.secrets[i], &openings[i])));
    assert_eq!(first, second);
}
