//! What values take on the heap, and what they leave there.
//!
//! Linux lets a process read its own memory as a file, so freed memory can be searched in safe
//! Rust. Registers are not searched, and the stack only after encoding.

use std::fs::{self, File};
use std::hint::black_box;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use pqtadl_ring::{LedgerRing, MlDsaRing, MlKemRing, Poly, Ring, Scalar, Short, Slots, Vector};
use zeroize::Zeroize;

/// The addresses from which the allocator now serves this thread.
fn heap() -> Range<u64> {
    let probe = black_box(vec![1u8; 4096]);
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let ranges = maps.lines().map(|line| {
        let mut ends = line.split(['-', ' ']).map(|end| u64::from_str_radix(end, 16).unwrap());
        ends.next().unwrap()..ends.next().unwrap()
    });
    ranges.into_iter().find(|range| range.contains(&(probe.as_ptr().addr() as u64))).unwrap()
}

/// How often a word is on the heap while a value lives, and once it is dropped. Nothing is
/// allocated between the two counts, so only the value's own code can have overwritten it.
fn copies<T>(word: u64, value: T) -> [usize; 2] {
    let (memory, heap) = (File::open("/proc/self/mem").unwrap(), heap());
    let count = || {
        let in_page = |address| {
            // A page that was given back to the system cannot be read, and holds nothing.
            let mut page = [[0; 8]; 512];
            _ = memory.read_exact_at(page.as_flattened_mut(), address);
            page.iter().filter(|&&bytes| u64::from_ne_bytes(bytes) == word).count()
        };
        heap.clone().step_by(4096).map(in_page).sum()
    };
    let value = black_box(value);
    let alive = count();
    drop(value);
    [alive, count()]
}

fn filled<R: Ring>(value: u64) -> Poly<R> {
    Poly::from_fn(|_| Scalar::new(value.into()).unwrap())
}

/// The control: the search does find what was freed and not wiped.
#[test]
fn a_plain_vector_is_left_behind() {
    const WORD: u64 = 0x1_5ec2_e75e_c2e7;
    let [alive, dropped] = copies(WORD, vec![WORD; 256]);
    assert!(alive == 256 && dropped > 240, "{alive} and {dropped}");
}

#[test]
fn elements_are_wiped_on_drop() {
    const WORD: u64 = 0x2_5ec2_e75e_c2e7;
    let poly = filled::<LedgerRing>(WORD);
    assert_eq!(copies(WORD, poly.clone()), [512, 256]);
    assert_eq!(copies(WORD, poly.into_slots().into_poly()), [256, 0]);
    let slots = || Slots::<LedgerRing>::constant(Scalar::new(WORD.into()).unwrap());
    assert_eq!(copies(WORD, (0..9).map(|_| slots()).collect::<Vector<_>>()), [9 * 128, 0]);
}

#[test]
fn shorts_and_their_scratch_space_are_wiped_on_drop() {
    const WORD: u64 = 0x3_5ec2_e75e_c2e7;
    let short = Short::<LedgerRing>::from_fn(|_| WORD as i64);
    let product = short.mul_monomials_vartime(&[0], u64::MAX);
    assert_eq!(copies(WORD, (short, product)), [512, 0]);
}

#[test]
fn small_primes_use_small_words_and_are_wiped_too() {
    assert_eq!(copies(0x0b57_0b57_0b57_0b57, filled::<MlKemRing>(0xb57)), [256 / 4, 0]);
    assert_eq!(copies(0x005e_c2e7_005e_c2e7, filled::<MlDsaRing>(0x5e_c2e7)), [256 / 2, 0]);
}

#[test]
fn zeroize_leaves_a_usable_zero() {
    let (mut poly, mut short) = (filled::<LedgerRing>(5), Short::<LedgerRing>::from_fn(|_| 5));
    poly.zeroize();
    short.zeroize();
    assert_eq!((poly, short), (Poly::zero(), Short::zero()));

    let mut vector = Vector::from(vec![filled::<LedgerRing>(5); 3]);
    vector.zeroize();
    assert_eq!(vector, Vector::zero(3));
}

/// A dropped element's buffer may serve the next one, which takes it to be zero.
#[test]
fn a_new_element_holds_nothing_of_a_dropped_one() {
    drop(vec![Poly::<LedgerRing>::from_fn(|_| -Scalar::ONE); 8]);
    let fresh = Vector::<Slots<LedgerRing>>::zero(8);
    assert!(fresh.iter().flat_map(Slots::values).all(|value| value.value() == 0));
}

/// Whether 16 words of this byte lie in a row in the stack that `work` used.
fn is_left_on_the_stack(byte: u8, work: &dyn Fn()) -> bool {
    const DEPTH: usize = 1 << 14;

    /// Works below some padding, which later calls may overwrite, and gives the padding's address.
    #[inline(never)]
    fn deeper(work: &dyn Fn()) -> usize {
        let padding = [0u8; DEPTH];
        let address = black_box(&padding).as_ptr().addr();
        black_box(work)();
        black_box(&padding);
        address
    }

    let (memory, mut stack) = (File::open("/proc/self/mem").unwrap(), vec![0; DEPTH]);
    memory.read_exact_at(&mut stack, (deeper(work) - DEPTH) as u64).unwrap();
    stack.windows(128).any(|run| run.iter().all(|&found| found == byte))
}

#[test]
fn encoding_leaves_no_run_of_its_bytes_on_the_stack() {
    assert!(is_left_on_the_stack(0x77, &|| _ = black_box(&[black_box(0x77u8); 200])));

    // Fields of 100 bits with every digit a 6 pack to equal bytes.
    let poly = Poly::<LedgerRing>::from_fn(|_| Scalar::new((1 << 100) / 15 * 6).unwrap());
    let encode = || {
        let mut bytes = vec![];
        poly.encode(&mut bytes);
        assert!(bytes.iter().all(|&byte| byte == 0x66));
    };
    assert!(!is_left_on_the_stack(0x66, &encode));
}
