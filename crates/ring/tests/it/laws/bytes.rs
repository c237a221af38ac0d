//! Canonical bytes: every value has one encoding, and nothing else is accepted.

use pqtadl_ring::{DecodeError, Poly, Ring, Short, Slots, Vector};

use crate::oracle::pack;
use crate::support::{element, inputs, random};

pub(super) fn elements_have_one_encoding<R: Ring>() {
    assert_eq!(8 * R::BYTES, R::DEGREE * R::BITS, "there are bits to spare");
    for input in inputs(R::MODULUS, R::DEGREE) {
        let (poly, slots): (Poly<R>, Slots<R>) = (element(&input), element(&input));
        let (expected, mut bytes) = (pack(&input, R::BITS), vec![0xaa]);
        poly.encode(&mut bytes);
        slots.encode(&mut bytes);
        assert!(bytes == [&[0xaa], &expected[..], &expected].concat());
        assert_eq!((Poly::decode(&expected), Slots::decode(&expected)), (Ok(poly), Ok(slots)));

        let mut again = vec![0xaa];
        Vector::<Poly<R>>::decode(2, &bytes[1..]).unwrap().encode(&mut again);
        assert!(again == bytes);
    }
}

pub(super) fn a_value_of_q_or_more_is_refused_anywhere<R: Ring>() {
    let n = R::DEGREE;
    for index in (0..16).chain([n / 2, n - 2, n - 1]) {
        for value in [R::MODULUS, R::MODULUS + 1, (1 << R::BITS) - 1] {
            let mut fields = vec![0; 2 * n];
            fields[n + index] = value;
            let bytes = pack(&fields, R::BITS);
            assert_eq!(Poly::<R>::decode(&bytes[R::BYTES..]), Err(DecodeError::OutOfRange));
            assert_eq!(Vector::<Slots<R>>::decode(2, &bytes), Err(DecodeError::OutOfRange));
        }
    }
}

/// That covers every truncation, and padding with zeros.
pub(super) fn other_lengths_are_refused<R: Ring>() {
    let zeros = vec![0; 3 * R::BYTES];
    for found in 0..=zeros.len() {
        let (bytes, short) = (&zeros[..found], Short::<R>::encoded_len(3));
        let unless =
            |expected| (found != expected).then_some(DecodeError::Length { expected, found });
        assert_eq!(Poly::<R>::decode(bytes).err(), unless(R::BYTES));
        assert_eq!(Vector::<Slots<R>>::decode(2, bytes).err(), unless(2 * R::BYTES));
        assert_eq!(Short::<R>::decode(3, bytes).err(), unless(short));
    }
    // The second of these, times the length of an element, wraps round to the length of one.
    for huge in [usize::MAX, (1 << (usize::BITS - 1)) + 1] {
        let refusal = Vector::<Slots<R>>::decode(huge, &zeros[..R::BYTES]);
        assert!(matches!(refusal, Err(DecodeError::Length { .. })));
    }
}

pub(super) fn shorts_have_one_encoding_at_every_width<R: Ring>() {
    for bits in 1..=56 {
        let half = 1i64 << (bits - 1);
        let mut raised = random(bits.into(), R::DEGREE, 1 << bits);
        (raised[0], raised[R::DEGREE - 1]) = (0, (1 << bits) - 1);
        let short = Short::<R>::from_fn(|i| raised[i] as i64 - half);
        let fields: Vec<_> = short.coefficients().iter().map(|&c| c as u128).collect();

        let mut bytes = vec![0xaa];
        short.encode(bits, &mut bytes);
        assert!(bytes[0] == 0xaa && bytes[1..] == pack(&fields, bits as usize), "{bits} bits");
        assert_eq!(Short::decode(bits, &bytes[1..]), Ok(short), "{bits} bits");
    }
}
