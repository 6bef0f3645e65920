//! One suite for every kernel: each operation against its plain definition, and so against the
//! portable kernel, at every short length and alignment.

mod sequences;

use std::io::Write;

use fastrand::Rng;

use super::*;
use crate::{buffer::Scratch, error::Error};

/// Runs the suite as one test for each kernel.
macro_rules! test_kernels {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            match stringify!($name).parse::<Kernel>() {
                Ok(kernel) => dispatch!(kernel, |simd| check_every_operation(simd)),
                // Written past the harness's capture, so that the skip is seen.
                Err(reason @ Error::UnsupportedKernel { .. }) => {
                    assert!(!cfg!(emulate_avx512) || stringify!($name) != "avx512", "{reason}");
                    writeln!(std::io::stderr(), "SKIPPED: {reason}").unwrap();
                }
                Err(error) => panic!("{error}"),
            }
        }
    )*};
}

test_kernels!(portable, avx2, avx512, neon);

fn check_every_operation(simd: impl Simd) {
    let mut rng = Rng::with_seed(1);
    sequences::check(simd, &mut rng);
    for _ in 0..200 {
        let bytes = [(); 16].map(|()| rng.u8(..));
        let order = [(); 16].map(|()| if rng.u8(..4) == 0 { 128 } else { rng.u8(..16) });
        let expected = order.map(|index| bytes.get(usize::from(index)).copied().unwrap_or(0));
        assert_eq!(simd.shuffle(&bytes, &order), expected);
    }
    for len in (0..=200).chain([511, 512, 513, 1023, 1024, 1025, 1536, 4097, MAX_COUNTED]) {
        for alignment in (0..STEP).step_by(if len <= 200 { 1 } else { 21 }) {
            let mut case = Case { simd, len, alignment, rng: &mut rng };
            case.count();
            case.translate();
            case.partition_and_merge();
            case.pack_and_unpack();
        }
    }
}

struct Case<'a, S> {
    simd: S,
    len: usize,
    alignment: usize,
    rng: &'a mut Rng,
}

/// Random bytes at a chosen distance from a cache line.
struct Placed {
    storage: Vec<u8>,
    range: std::ops::Range<usize>,
}

impl std::ops::Deref for Placed {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.range.clone()]
    }
}

impl std::ops::DerefMut for Placed {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.range.clone()]
    }
}

fn bit(bytes: &[u8], index: usize) -> bool {
    bytes.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
}

impl<S: Simd> Case<'_, S> {
    fn random(&mut self, len: usize) -> Placed {
        let mut storage = vec![0; len + STEP];
        self.rng.fill(&mut storage);
        let start = self.alignment.wrapping_sub(storage.as_ptr().addr()) % STEP;
        Placed { storage, range: start..start + len }
    }

    /// Room for the case's symbols, with no more to spare than the operation asks for.
    fn room(&mut self, spare_steps: usize) -> Placed {
        self.random(whole_steps(self.len) + spare_steps * STEP)
    }

    fn count(&mut self) {
        let mut bytes = self.random(self.len);
        let (kept, set) =
            [(0xFF, 0), (0x7F, 0), (0, 0xFF), (0, 0), (0x83, 0x40)][self.rng.usize(..5)];
        bytes.iter_mut().for_each(|byte| *byte = *byte & kept | set);
        if self.rng.bool() {
            bytes.iter_mut().for_each(|byte| *byte = (byte.leading_zeros() * 32) as u8);
        }
        let mut expected = [0; 256];
        bytes.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
        // No common values, the right ones, and wrong ones that share their low bits.
        let right = (0..=255).filter(|&value| expected[usize::from(value)] > 0).take(MAX_COMMON);
        for common in [vec![], right.collect(), (0..=255).step_by(32).collect()] {
            assert_eq!(self.simd.count(&bytes, &common, &mut Scratch::default()), expected);
        }
    }

    fn translate(&mut self) {
        let (bytes, mut target) = (self.room(0), self.room(0));
        let table = std::array::from_fn(|_| self.rng.u8(..));
        self.simd.translate(&table, bytes.as_chunks().0, target.as_chunks_mut().0);
        let expected: Vec<_> = bytes.iter().map(|&byte| table[usize::from(byte)]).collect();
        assert_eq!(*target, expected);
    }

    fn partition_and_merge(&mut self) {
        let (len, threshold) = (whole_steps(self.len), self.rng.u8(..));
        let (ranks, mut mask) = (self.room(0), self.random(len / 8));
        let (mut lower, mut upper, mut merged) = (self.room(1), self.room(1), self.room(0));
        let (expected_upper, expected_lower): (Vec<u8>, Vec<u8>) =
            ranks.iter().partition(|&&rank| rank >= threshold);

        for lower in [None, Some(&mut *lower)] {
            self.rng.fill(&mut upper);
            let ones = self.simd.partition(
                ranks.as_chunks().0,
                threshold,
                mask.as_chunks_mut().0,
                lower,
                &mut upper,
            );
            assert_eq!(upper[..ones], expected_upper);
            assert!((0..len).all(|index| bit(&mask, index) == (ranks[index] >= threshold)));
        }
        assert_eq!(lower[..expected_lower.len()], expected_lower);

        let all = (len / STEP, expected_upper.len());
        assert_eq!(
            self.simd.merge(
                mask.as_chunks().0,
                Lower::Symbols(&lower),
                &upper,
                merged.as_chunks_mut().0
            ),
            all
        );
        assert_eq!(*merged, *ranks);
        assert_eq!(
            self.simd.merge(
                mask.as_chunks().0,
                Lower::Leaf(threshold),
                &upper,
                merged.as_chunks_mut().0
            ),
            all
        );
        assert!(merged.iter().zip(&*ranks).all(|(&found, &rank)| found == rank.max(threshold)));

        // With short sides it stops before the first step that might run out.
        let (lower, upper) = (&lower[..self.rng.usize(..=len)], &upper[..self.rng.usize(..=len)]);
        let ones_in = |steps: usize| (0..steps * STEP).filter(|&index| bit(&mask, index)).count();
        let (steps, ones) = self.simd.merge(
            mask.as_chunks().0,
            Lower::Symbols(lower),
            upper,
            merged.as_chunks_mut().0,
        );
        let has_room = |steps: usize| {
            let ones = ones_in(steps);
            ones + STEP <= upper.len() && (steps + 1) * STEP - ones <= lower.len()
        };
        assert!((steps == 0 || has_room(steps - 1)) && (steps == len / STEP || !has_room(steps)));
        assert_eq!((ones, &merged[..steps * STEP]), (ones_in(steps), &ranks[..steps * STEP]));
    }

    fn pack_and_unpack(&mut self) {
        let len = whole_steps(self.len);
        for width in 1..=7 {
            let index_mask = u8::MAX >> (8 - width);
            let first_rank = self.rng.u8(..=!index_mask);
            let (mut ranks, mut bits) = (self.room(0), self.random(len * width / 8 + STEP));
            ranks.iter_mut().for_each(|rank| *rank = first_rank + (*rank & index_mask));
            let index_at = |bits: &[u8], n: usize| {
                (0..width).map(|index| u8::from(bit(bits, n * width + index)) << index).sum::<u8>()
            };

            self.simd.pack(ranks.as_chunks().0, first_rank, width, &mut bits);
            assert!((0..len).all(|n| index_at(&bits, n) == ranks[n] - first_rank));

            let symbols = std::array::from_fn(|_| self.rng.u8(..));
            self.simd.unpack(&bits, width, &symbols, ranks.as_chunks_mut().0);
            let look_up = |index: u8| symbols[usize::from(index)];
            assert!((0..len).all(|n| ranks[n] == look_up(index_at(&bits, n))));
        }
    }
}

#[test]
fn a_wrong_name_lists_the_usable_ones() {
    let message = "sse9".parse::<Kernel>().unwrap_err().to_string();
    assert!(
        message.starts_with("unknown kernel \"sse9\"") && message.ends_with("portable"),
        "{message}"
    );
}
