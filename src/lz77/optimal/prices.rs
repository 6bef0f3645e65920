//! What each part of a sequence will cost, judged by the lanes so far.
//!
//! Two things were tried and left out. Priming the prices makes the output no smaller, and a charge
//! for each sequence or far match speeds decoding up by under 3%.

use std::{array, hint::select_unpredictable};

use crate::{
    block::{LOG_FRACTION_BITS, log2},
    huffman::ByteFrequencies,
    kernel::COMPARED_AT_ONCE,
    lz77::{
        lane::{LANES, Lane},
        token::{
            ESCAPE, FAR, LONG_LENGTH, LONG_RUN, MIN_LENGTH, NEW_DISTANCE, distance_bytes, token,
        },
    },
};

/// Prices are in eighths of a bit.
const BIT: u32 = 8;
/// No byte of a lane is priced higher.
pub(super) const MAX_PRICE: u32 = 14 * BIT;
/// The bytes of an escape are rare, and code badly.
const ESCAPE_PRICE: u32 = 16 * BIT;
/// A lane's counts are halved when they pass this, so that they follow the data.
const MEMORY: u32 = 1 << 15;
/// The first prices of literals come from this many bytes.
const LITERAL_SAMPLE: usize = 2048;

pub(in crate::lz77) struct Prices {
    counts: [ByteFrequencies; LANES],
    /// How much of each lane is in `counts`.
    counted: [usize; LANES],
    of_bytes: [[u16; 256]; LANES],
    /// For each run, how its own price changes with one more literal.
    of_longer_runs: [i16; 256],
    /// By the token's run and repeat index: the price of each length from the shortest on.
    of_short_matches: [[[u16; COMPARED_AT_ONCE]; NEW_DISTANCE as usize + 1]; LONG_RUN as usize + 1],
}

impl Prices {
    /// First guesses for the sequences of `bytes`, from the built-in tables.
    #[inline(always)]
    pub(super) fn new(bytes: &[u8]) -> Self {
        let mut counts = Lane::ALL
            .map(|lane| lane.built_in().exponents().map(|exponent| 1 + (1 << exponent >> 2)));
        for &byte in bytes.iter().take(LITERAL_SAMPLE) {
            counts[Lane::Literals as usize][usize::from(byte)] += 1;
        }
        let mut prices = Self {
            counts,
            counted: [0; _],
            of_bytes: [[0; _]; _],
            of_longer_runs: [0; _],
            of_short_matches: [[[0; _]; _]; _],
        };
        prices.learn([&[]; LANES]);
        prices
    }

    /// Takes in what has been added to `lanes` since the last call.
    #[inline(always)]
    pub(super) fn learn(&mut self, lanes: [&[u8]; LANES]) {
        for (index, lane) in lanes.into_iter().enumerate() {
            let counts = &mut self.counts[index];
            for &byte in &lane[self.counted[index]..] {
                counts[usize::from(byte)] += 1;
            }
            self.counted[index] = lane.len();
            let total = counts.iter().sum();
            for (price, &count) in self.of_bytes[index].iter_mut().zip(&*counts) {
                let bits = log2(total).saturating_sub(log2(count));
                *price = ((bits * BIT) >> LOG_FRACTION_BITS).clamp(BIT, MAX_PRICE) as u16;
            }
            if total > MEMORY {
                counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
            }
        }
        self.of_longer_runs = array::from_fn(|run| self.run(run + 1) as i16 - self.run(run) as i16);
        for run in 0..=LONG_RUN {
            for repeat_index in 0..=NEW_DISTANCE {
                self.of_short_matches[usize::from(run)][usize::from(repeat_index)] =
                    array::from_fn(|less| {
                        self.token_and_length(run.into(), repeat_index, MIN_LENGTH + less) as u16
                    });
            }
        }
    }

    #[inline(always)]
    fn of(&self, lane: Lane, byte: u8) -> u32 {
        self.of_bytes[lane as usize][usize::from(byte)].into()
    }

    /// The price of a run or a length in its own lane, if it is `long` or more.
    #[inline(always)]
    fn beyond_token(&self, lane: Lane, value: usize, long: u8) -> u32 {
        let byte = value.min(ESCAPE.into()) as u8;
        u32::from(byte >= long) * self.of(lane, byte) + u32::from(byte == ESCAPE) * ESCAPE_PRICE
    }

    /// The `price` of a path that ends in a `run` of literals, once `byte` has joined them.
    #[inline(always)]
    pub(super) fn after_literal(&self, price: u32, run: u32, byte: u8) -> u32 {
        let longer = self.of_longer_runs[run.min(ESCAPE.into()) as usize];
        price.wrapping_add_signed(longer.into()) + self.of(Lane::Literals, byte)
    }

    /// What a run takes besides its token and its literals.
    #[inline(always)]
    pub(super) fn run(&self, run: usize) -> u32 {
        self.beyond_token(Lane::Runs, run, LONG_RUN)
    }

    #[inline(always)]
    pub(super) fn token_and_length(&self, run: usize, repeat_index: u8, length: usize) -> u32 {
        let (run, length) = (run.min(LONG_RUN.into()) as u8, length - MIN_LENGTH);
        let token = token(run, length.min(LONG_LENGTH.into()) as u8, repeat_index);
        self.of(Lane::Tokens, token) + self.beyond_token(Lane::Lengths, length, LONG_LENGTH)
    }

    /// [`Self::token_and_length`] for each length from the shortest on.
    #[inline(always)]
    pub(super) fn short_matches(&self, run: usize, repeat_index: u8) -> &[u16; COMPARED_AT_ONCE] {
        &self.of_short_matches[run.min(LONG_RUN.into())][usize::from(repeat_index)]
    }

    #[inline(always)]
    pub(super) fn new_distance(&self, distance: u32) -> u32 {
        let [class, low, middle] = distance_bytes(distance);
        self.of(Lane::DistanceClasses, class)
            + self.of(Lane::DistanceLows, low)
            + select_unpredictable(class >= FAR, self.of(Lane::DistanceMiddles, middle), 0)
    }
}
