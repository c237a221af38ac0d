//! The bytes of a response z: plain fields, or a Golomb–Rice code.
//!
//! The code maps 0, −1, 1, −2, … to 0, 1, 2, 3, …, which takes the box [−8σ, 8σ) to [0, 16σ). The
//! remainders mod σ of all coefficients come first, in fields. The quotients follow, each as that
//! many 0 bits and then a 1, and 0 bits fill the room that is left. So each z has one encoding.

use alloc::vec::Vec;

use pqtadl_ring::secret::at_most;
use pqtadl_ring::{Vector, vectorized};
use subtle::Choice;

use crate::proof::ProofReader;
use crate::{DEGREE, Error, Parameters, Short};

/// The quotients of the values in the box are below this.
const QUOTIENTS: u8 = 16;

#[inline(always)]
fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)).cast_unsigned()
}

#[inline(always)]
fn unzigzag(value: i64) -> i64 {
    (value >> 1) ^ -(value & 1)
}

/// Whether the quotients fit their room. A prover restarts if they do not.
pub(crate) fn fits(parameters: &Parameters, z: &[Short]) -> Choice {
    if !parameters.compressed {
        return Choice::from(1);
    }
    let bits = parameters.field_bits();
    let of_part = |part: &Short| {
        let quotients = part.coefficients().iter().map(|&value| zigzag(value) >> bits);
        vectorized(
            #[inline(always)]
            || quotients.fold(DEGREE as u64, u64::wrapping_add),
        )
    };
    let used = z.iter().map(of_part).fold(0, u64::wrapping_add);
    at_most(used.into(), 8 * parameters.unary_len() as u128)
}

/// Appends a response that is public. Nothing is lost if it lies in its box and [`fits`].
pub(crate) fn encode_vartime(parameters: &Parameters, z: &[Short], out: &mut Vec<u8>) {
    let bits = parameters.field_bits();
    if !parameters.compressed {
        return z.iter().for_each(|part| part.encode(bits, out));
    }
    for part in z {
        Short::from_fn(|i| zigzag(part.coefficients()[i]).cast_signed()).encode(bits, out);
    }
    let (start, mut at) = (out.len(), 0usize);
    out.resize(start + parameters.unary_len(), 0);
    for &value in z.iter().flat_map(Short::coefficients) {
        at += usize::from(u8::try_from(zigzag(value) >> bits).unwrap_or(u8::MAX));
        if let Some(byte) = out.get_mut(start + at / 8) {
            *byte |= 1 << (at % 8);
        }
        at += 1;
    }
}

/// Reads a response.
pub(crate) fn decode(
    parameters: &Parameters,
    reader: &mut ProofReader<'_>,
) -> Result<Vector<Short>, Error> {
    let (bits, len) = (parameters.field_bits(), parameters.witness_len());
    let field = |_| reader.short(bits).map(|(part, _)| part);
    let mut z: Vector<Short> = (0..len).map(field).collect::<Result<_, _>>()?;
    if parameters.compressed {
        let quotients = quotients(reader.bytes(parameters.unary_len()), len * DEGREE)?;
        for (part, quotients) in z.iter_mut().zip(quotients.chunks_exact(DEGREE)) {
            let values = part.coefficients_mut().iter_mut().zip(quotients);
            vectorized(
                #[inline(always)]
                || {
                    for (value, &quotient) in values {
                        *value = unzigzag(i64::from(quotient) << bits | *value & ((1 << bits) - 1));
                    }
                },
            );
        }
    }
    Ok(z)
}

/// The length of the run of 0 bits before each 1. There must be exactly `count`.
fn quotients(bytes: &[u8], count: usize) -> Result<Vec<u8>, Error> {
    let (mut quotients, mut next) = (Vec::with_capacity(count), 0);
    for (index, chunk) in bytes.chunks(8).enumerate() {
        let mut word = chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        while word != 0 {
            let at = 64 * index + word.trailing_zeros() as usize;
            let quotient = u8::try_from(at - next).ok().filter(|&run| run < QUOTIENTS);
            quotients.push(quotient.ok_or(Error::ResponseCode)?);
            (next, word) = (at + 1, word & (word - 1));
        }
    }
    if quotients.len() != count {
        return Err(Error::ResponseCode);
    }
    Ok(quotients)
}
