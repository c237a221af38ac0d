//! What a sampler leaves in the buffer that it had its generator fill.
//!
//! Linux lets a process read its own memory as a file, so a freed buffer can be read in safe Rust.

use std::convert::Infallible;
use std::fs::File;
use std::hint::black_box;
use std::os::unix::fs::FileExt;

use pqtadl_ring::{LedgerRing, Slots};
use pqtadl_sampling::{Gaussian, bin1, chi, uniform};
use rand_core::{Rng, TryRng, utils};

/// Every sampler keeps candidates that are made of this byte alone.
const MARK: u8 = 0x15;

/// Gives only the mark, and notes where it last wrote.
#[derive(Default)]
struct Marker {
    address: usize,
    len: usize,
}

impl TryRng for Marker {
    type Error = Infallible;

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill(MARK);
        *self = Self { address: bytes.as_ptr().addr(), len: black_box(bytes).len() };
        Ok(())
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }
}

/// The marked words in the buffer once the sampler has returned. Nothing is allocated meanwhile.
fn words_left(sampler: fn(&mut dyn Rng)) -> usize {
    let (memory, mut copy) = (File::open("/proc/self/mem").unwrap(), vec![0; 1 << 16]);
    let mut marker = Marker::default();
    black_box(sampler)(&mut marker);
    let copy = &mut copy[..marker.len];
    memory.read_exact_at(copy, marker.address as u64).unwrap();
    assert!(marker.len >= 1024, "the buffer is too small to judge");
    copy.chunks(8).filter(|&word| word == [MARK; 8]).count()
}

#[test]
fn random_bytes_are_wiped_once_used() {
    // The controls: what is not wiped is found, on the heap and on the stack.
    assert!(words_left(|rng| rng.fill_bytes(&mut black_box(vec![0; 2048]))) > 200);
    assert!(words_left(|rng| rng.fill_bytes(&mut [0; 2048])) > 200);

    assert_eq!(words_left(|rng| drop(chi::<LedgerRing>(16, rng))), 0);
    assert_eq!(words_left(|rng| drop(bin1::<LedgerRing>(16, rng))), 0);
    assert_eq!(words_left(|rng| drop::<Slots<LedgerRing>>(uniform(rng))), 0);
    assert_eq!(words_left(|rng| drop(Gaussian::new(19).unwrap().sample::<LedgerRing>(2, rng))), 0);
}
