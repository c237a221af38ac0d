//! Eight blocks of BLAKE3's output at once.
//!
//! The `blake3` crate makes its output one block at a time unless the CPU has AVX-512. The blocks
//! differ only in a counter, so here the compression function runs on eight counters side by side.

use core::array::from_fn;

use pqtadl_ring::words::{self, WordJob, Words};
use zeroize::Zeroize;

/// The bytes in a block, of input or of output.
pub(crate) const BLOCK: usize = blake3::BLOCK_LEN;
/// The blocks that are made together.
const WIDTH: usize = 8;
/// Their bytes.
pub(crate) const BATCH: usize = WIDTH * BLOCK;

const IV: [u32; 4] = [0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a];
const PERMUTATION: [usize; 16] = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];
/// A chunk's start and its end, the root, and a keyed hash.
const FLAGS: u32 = 1 | 2 | 8 | 16;

/// A keyed hash of at most one block, which is then the root of its tree. Wiped on drop.
pub(crate) struct Root {
    key: [u32; 8],
    message: [u32; 16],
    len: u32,
}

impl Root {
    /// Nothing, if the input is longer than a block.
    pub(crate) fn new(key: &[u8; 32], input: &[u8]) -> Option<Self> {
        let len = u32::try_from(input.len()).ok().filter(|_| input.len() <= BLOCK)?;
        let mut root = Self { key: [0; 8], message: [0; 16], len };
        for (words, bytes) in [(&mut root.key[..], &key[..]), (&mut root.message[..], input)] {
            for (at, &byte) in bytes.iter().enumerate() {
                words[at / 4] |= u32::from(byte) << (8 * (at % 4));
            }
        }
        Some(root)
    }

    /// Writes the output from block number `first` on, if the back end has the lanes for it, and
    /// says whether it has. The longest streams have an empty input, whose words need not be added.
    pub(crate) fn fill(&self, first: u64, batches: &mut [[u8; BATCH]]) -> bool {
        match self.len {
            0 => words::run(Fill::<true> { root: self, first, batches }),
            _ => words::run(Fill::<false> { root: self, first, batches }),
        }
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        self.key.zeroize();
        self.message.zeroize();
    }
}

struct Fill<'a, const EMPTY: bool> {
    root: &'a Root,
    first: u64,
    batches: &'a mut [[u8; BATCH]],
}

impl<const EMPTY: bool> WordJob for Fill<'_, EMPTY> {
    #[inline(always)]
    fn run<W: Words>(self) {
        let Root { key, message, len } = self.root;
        for (batch, first) in self.batches.iter_mut().zip((self.first..).step_by(WIDTH)) {
            let mut v = [W::splat(FLAGS); 16];
            for (v, &word) in v.iter_mut().zip(key.iter().chain(&IV)) {
                *v = W::splat(word);
            }
            for (at, shift) in [(12, 0), (13, 32)] {
                v[at] = W::load(&from_fn(|i| ((first + i as u64) >> shift & 0xffff_ffff) as u32));
            }
            v[14] = W::splat(*len);
            rounds(&mut v, if EMPTY { [0; 16] } else { *message });

            let (mut low, mut high) = ([v[0]; 8], [v[0]; 8]);
            for i in 0..8 {
                (low[i], high[i]) = (v[i].xor(v[i + 8]), v[i + 8].xor(W::splat(key[i])));
            }
            let blocks = batch.as_chunks_mut().0.as_chunks_mut::<2>().0;
            let (low, high) = (W::transpose(low), W::transpose(high));
            for i in 0..WIDTH {
                low[i].store(&mut blocks[i][0]);
                high[i].store(&mut blocks[i][1]);
            }
        }
    }
}

/// Written out, so that each place in the message is a constant.
#[inline(always)]
fn rounds<W: Words>(v: &mut [W; 16], mut m: [u32; 16]) {
    round(v, &mut m);
    round(v, &mut m);
    round(v, &mut m);
    round(v, &mut m);
    round(v, &mut m);
    round(v, &mut m);
    round(v, &mut m);
}

/// Mixes the columns and then the diagonals, and permutes the message.
#[inline(always)]
fn round<W: Words>(v: &mut [W; 16], m: &mut [u32; 16]) {
    let columns = [[0, 4, 8, 12], [1, 5, 9, 13], [2, 6, 10, 14], [3, 7, 11, 15]];
    let diagonals = [[0, 5, 10, 15], [1, 6, 11, 12], [2, 7, 8, 13], [3, 4, 9, 14]];
    mix(v, columns, [m[0], m[2], m[4], m[6]], [16, 12]);
    mix(v, columns, [m[1], m[3], m[5], m[7]], [8, 7]);
    mix(v, diagonals, [m[8], m[10], m[12], m[14]], [16, 12]);
    mix(v, diagonals, [m[9], m[11], m[13], m[15]], [8, 7]);
    let before = *m;
    for i in 0..16 {
        m[i] = before[PERMUTATION[i]];
    }
}

/// Half of the function G, on four quadruples.
#[inline(always)]
fn mix<W: Words>(v: &mut [W; 16], places: [[usize; 4]; 4], m: [u32; 4], rotations: [i32; 2]) {
    for i in 0..4 {
        let [a, b, c, d] = places[i];
        v[a] = v[a].add(W::splat(m[i])).add(v[b]);
        v[d] = v[d].xor(v[a]).rotate_right(rotations[0]);
        v[c] = v[c].add(v[d]);
        v[b] = v[b].xor(v[c]).rotate_right(rotations[1]);
    }
}

#[cfg(test)]
mod tests {
    use pqtadl_ring::Backend;

    use super::*;

    #[test]
    #[ignore = "it needs a CPU with AVX2 or NEON; CI runs it"]
    fn the_counter_carries_into_its_high_word_within_a_batch() {
        let (first, mut batches, mut expected) = ((1 << 32) - 3, [[0; BATCH]; 2], [0; 2 * BATCH]);
        Backend::Avx2.select().or_else(|_| Backend::Neon.select()).unwrap();
        assert!(Root::new(&[7; 32], b"input").unwrap().fill(first, &mut batches));
        let mut reader = blake3::Hasher::new_keyed(&[7; 32]).update(b"input").finalize_xof();
        reader.set_position(first * BLOCK as u64);
        reader.fill(&mut expected);
        assert!(batches.as_flattened() == expected);
    }
}
