//! One suite for every kernel: each routine against its plain definition, and so against the
//! portable kernel, at every short length and alignment.

mod sequences;

use std::io::Write;

use fastrand::Rng;

use super::{
    entropy::{LOG_FRACTION_BITS, log2},
    *,
};
use crate::error::Error;

/// Runs the suite as one test for each kernel.
macro_rules! test_kernels {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            match stringify!($name).parse() {
                Ok(kernel) => check_every_routine(kernel),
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

fn check_every_routine(kernel: Kernel) {
    let mut rng = Rng::with_seed(1);
    sequences::check(kernel, &mut rng);
    for len in (0..=200).chain([511, 512, 513, 1023, 1024, 1025, 1536, 4097, MAX_COUNTED]) {
        for alignment in (0..STEP).step_by(if len <= 200 { 1 } else { 21 }) {
            let mut case = Case { kernel, len, alignment, rng: &mut rng };
            case.count();
            case.translate();
            case.partition_and_merge();
            case.pack_and_unpack();
            case.split_and_join();
            case.arithmetic();
        }
    }
}

struct Case<'a> {
    kernel: Kernel,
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

impl Case<'_> {
    fn noise(&mut self, len: usize) -> Placed {
        let mut storage = vec![0; len + STEP];
        self.rng.fill(&mut storage);
        let start = self.alignment.wrapping_sub(storage.as_ptr().addr()) % STEP;
        Placed { storage, range: start..start + len }
    }

    /// Room for the case's symbols, with no more to spare than the routine asks for.
    fn room(&mut self, spare_steps: usize) -> Placed {
        self.noise(whole_steps(self.len) + spare_steps * STEP)
    }

    fn count(&mut self) {
        let mut bytes = self.noise(self.len);
        let (kept, set) =
            [(0xFF, 0), (0x7F, 0), (0, 0xFF), (0, 0), (0x83, 0x40)][self.rng.usize(..5)];
        bytes.iter_mut().for_each(|byte| *byte = *byte & kept | set);
        if self.rng.bool() {
            bytes.iter_mut().for_each(|byte| *byte = (byte.leading_zeros() * 32) as u8);
        }
        let mut expected = [0; 256];
        bytes.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
        // No guess, a right one, and a wrong one with values that share their low bits.
        let mut guesses: [guess::Guess; 3] = Default::default();
        guesses[1].update(&expected, self.len);
        guesses[2].update(&std::array::from_fn(|value| u32::from(value % 32 == 0) * 100), 800);
        for guess in &guesses {
            assert_eq!(self.kernel.count(&bytes, guess, &mut Scratch::default()), expected);
        }
        assert_eq!(self.kernel.spread(&expected), entropy::spread(&expected));
    }

    fn translate(&mut self) {
        let (bytes, mut target) = (self.noise(self.len), self.room(0));
        let table = std::array::from_fn(|_| self.rng.u8(..));
        self.kernel.translate(&table, &bytes, &mut target);
        let expected: Vec<_> = bytes.iter().map(|&byte| table[usize::from(byte)]).collect();
        assert_eq!(target[..self.len], expected);
    }

    fn partition_and_merge(&mut self) {
        let (len, threshold) = (whole_steps(self.len), self.rng.u8(..));
        let (ranks, mut mask) = (self.room(0), self.noise(len / 8));
        let (mut lower, mut upper, mut merged) = (self.room(1), self.room(1), self.room(0));
        let (expected_upper, expected_lower): (Vec<u8>, Vec<u8>) =
            ranks.iter().partition(|&&rank| rank >= threshold);

        for lower in [None, Some(&mut *lower)] {
            self.rng.fill(&mut upper);
            let ones =
                self.kernel.partition(ranks.as_chunks().0, threshold, &mut mask, lower, &mut upper);
            assert_eq!(upper[..ones], expected_upper);
            assert!((0..len).all(|index| bit(&mask, index) == (ranks[index] >= threshold)));
        }
        assert_eq!(lower[..expected_lower.len()], expected_lower);

        let all = (len / STEP, expected_upper.len());
        assert_eq!(
            self.kernel.merge(&mask, Lower::Symbols(&lower), &upper, merged.as_chunks_mut().0),
            all
        );
        assert_eq!(*merged, *ranks);
        assert_eq!(
            self.kernel.merge(&mask, Lower::Leaf(threshold), &upper, merged.as_chunks_mut().0),
            all
        );
        assert!(merged.iter().zip(&*ranks).all(|(&found, &rank)| found == rank.max(threshold)));

        // With short sides it stops before the first step that might run out.
        let (lower, upper) = (&lower[..self.rng.usize(..=len)], &upper[..self.rng.usize(..=len)]);
        let ones_in = |steps: usize| (0..steps * STEP).filter(|&index| bit(&mask, index)).count();
        let (steps, ones) =
            self.kernel.merge(&mask, Lower::Symbols(lower), upper, merged.as_chunks_mut().0);
        let has_room = |steps: usize| {
            let ones = ones_in(steps);
            ones + STEP <= upper.len() && (steps + 1) * STEP - ones <= lower.len()
        };
        assert!((steps == 0 || has_room(steps - 1)) && (steps == len / STEP || !has_room(steps)));
        assert_eq!((ones, &merged[..steps * STEP]), (ones_in(steps), &ranks[..steps * STEP]));
    }

    fn split_and_join(&mut self) {
        let count = 1 << self.rng.usize(..4);
        let len = self.len * count + self.rng.usize(..count);
        let (bytes, mut joined) = (self.noise(len), self.noise(len));
        let mut planes: Vec<_> =
            (0..count).map(|plane| self.noise((len + count - 1 - plane) / count)).collect();
        self.kernel
            .split(&bytes, &mut planes.iter_mut().map(|plane| &mut **plane).collect::<Vec<_>>());
        assert!((0..len).all(|index| planes[index % count][index / count] == bytes[index]));
        self.kernel.join(&planes.iter().map(|plane| &**plane).collect::<Vec<_>>(), &mut joined);
        assert_eq!(*joined, *bytes);
    }

    fn arithmetic(&mut self) {
        let width = 1 << self.rng.usize(..4);
        let (len, lag, bits) = (self.len / width * width, width * self.rng.usize(1..=4), 8 * width);
        let numbers = |bytes: &[u8]| -> Vec<i128> {
            let value = |number: &[u8]| {
                number.iter().rfold(0, |value, &byte| value << 8 | i128::from(byte))
            };
            bytes.chunks(width).map(value).collect()
        };
        let (bytes, mut changed) = (self.noise(len), self.noise(len));

        changed.copy_from_slice(&bytes);
        self.kernel.rotate(width, Direction::Left, &mut changed);
        let rotated = numbers(&bytes)
            .into_iter()
            .map(|value| 2 * value % (1 << bits) + (value >> (bits - 1)));
        assert!(rotated.eq(numbers(&changed)));
        self.kernel.rotate(width, Direction::Right, &mut changed);
        assert_eq!(*changed, *bytes);

        let earlier = [&vec![0; lag], &*bytes].concat();
        self.kernel.subtract(width, &bytes, &earlier, &mut changed);
        let zigzagged =
            numbers(&bytes).into_iter().zip(numbers(&earlier)).map(|(value, earlier)| {
                let twice = 2 * (value - earlier).rem_euclid(1 << bits);
                if twice < 1 << bits { twice } else { (2 << bits) - twice - 1 }
            });
        assert!(zigzagged.eq(numbers(&changed)));
        let middle = self.rng.usize(..=len / width) * width;
        self.kernel.add_up(width, lag, &mut changed[..middle], 0);
        self.kernel.add_up(width, lag, &mut changed, middle);
        assert_eq!(*changed, *bytes);

        let (a, b) = (self.noise(COMPARED), self.noise(COMPARED));
        let distances =
            a.iter().zip(&*b).map(|(a, b)| a.wrapping_sub(*b).cast_signed().unsigned_abs());
        let points = distances
            .map(|distance| [1, 4, 16, 64].iter().filter(|&&limit| distance < limit).count());
        let found = self.kernel.closeness(steps::window(&a, 0), steps::window(&b, 0));
        assert_eq!(found as usize, points.sum());
    }

    fn pack_and_unpack(&mut self) {
        let len = whole_steps(self.len);
        for width in 1..=8 {
            let index_mask = u8::MAX >> (8 - width);
            let first_rank = self.rng.u8(..=!index_mask);
            let (mut ranks, mut bits) = (self.room(0), self.noise(len * width / 8 + STEP));
            ranks.iter_mut().for_each(|rank| *rank = first_rank + (*rank & index_mask));
            let index_at = |bits: &[u8], n: usize| {
                (0..width).map(|place| u8::from(bit(bits, n * width + place)) << place).sum::<u8>()
            };

            self.kernel.pack(ranks.as_chunks().0, first_rank, width, &mut bits);
            assert!((0..len).all(|n| index_at(&bits, n) == ranks[n] - first_rank));

            let symbols = std::array::from_fn(|_| self.rng.u8(..));
            self.kernel.unpack(&bits, width, &symbols, ranks.as_chunks_mut().0);
            let look_up = |index: u8| if width == 8 { index } else { symbols[usize::from(index)] };
            assert!((0..len).all(|n| ranks[n] == look_up(index_at(&bits, n))));
        }
    }
}

#[test]
fn logarithms_are_close() {
    for value in 1..=1 << 20 {
        let found = f64::from(log2(value)) / f64::from(1 << LOG_FRACTION_BITS);
        assert!((found - f64::from(value).log2()).abs() < 0.0003, "log2({value}) is not {found}");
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
