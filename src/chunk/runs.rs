//! Finding where the kind of data changes, from the counts of its punctuation and its classes of
//! character. Short pieces are joined, the most alike first, until only unlike runs are left.

use std::{array, ops::Range};

use crate::{
    block::{Counter, Entropy, LOG_FRACTION_BITS, PIECE, SAMPLED_ONE_IN, log2},
    kernel::{Kernel, dispatch},
    transform::line_boundary,
};

/// A shorter run seldom pays for a chunk, and its sample says little. The last may be shorter,
/// since it may go on in the next input.
const MIN_RUN: usize = 3 * PIECE;
/// The least divergence of two runs, in 1,024ths of a bit a byte. Pieces of one table differ by up
/// to about 30, and different logs by 100 or more. An array differs from text by thousands.
pub(super) const OF_RECORDS: u64 = 60;
pub(super) const OF_ARRAYS: u64 = 600;

/// Bytes of one kind.
#[derive(Clone)]
pub(super) struct Run {
    pub range: Range<usize>,
    /// About its size with Huffman coding alone.
    pub plain: usize,
    /// A sample's counts by class, and their entropy.
    counts: [u32; CLASSES],
    bits: u64,
}

const CLASSES: usize = 64;
/// The class of each byte. Which letter or digit stands somewhere says little of the syntax.
static CLASS: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        let is_like_the_last = matches!(byte as u8, 3..=8 | 15..=29 | b'1'..=b'9' | b'B'..=b'Z' | b'b'..=b'z')
            || (byte > 128 && byte % 16 > 0);
        table[byte] = table[byte - 1] + !is_like_the_last as u8;
        byte += 1;
    }
    table
};

impl Run {
    fn new(kernel: Kernel, range: Range<usize>, plain: usize, counts: [u32; CLASSES]) -> Self {
        let weighted = |count: u32| u64::from(count) * u64::from(log2(count));
        let bits = dispatch!(kernel, |_simd| {
            weighted(counts.iter().sum()).saturating_sub(counts.iter().copied().map(weighted).sum())
        });
        Self { range, plain, counts, bits: bits >> LOG_FRACTION_BITS }
    }

    fn join(&self, kernel: Kernel, next: &Self) -> Self {
        let counts = array::from_fn(|class| self.counts[class] + next.counts[class]);
        Self::new(kernel, self.range.start..next.range.end, self.plain + next.plain, counts)
    }

    /// What one set of counts for both would lose. Short runs are given the benefit of the doubt.
    fn divergence(&self, kernel: Kernel, next: &Self) -> u64 {
        let lost = self.join(kernel, next).bits.saturating_sub(self.bits + next.bits);
        let [own, other] = [self, next].map(|run| run.range.len() as u64);
        1024 * SAMPLED_ONE_IN as u64 * lost / (own * other / (own + other) + PIECE as u64 / 2)
    }

    /// The line near their border that is likeliest to be the first of `next`.
    fn border(&self, next: &Self, bytes: &[u8]) -> usize {
        /// A prime, so that every field of a row of fixed width is seen.
        const STRIDE: usize = 7;
        let log_share = |run: &Self, byte: usize| {
            let count = run.counts[usize::from(CLASS[byte])];
            i64::from(log2(count + 1)) - i64::from(log2((run.range.len() / SAMPLED_ONE_IN) as u32))
        };
        let leads: [_; 256] = array::from_fn(|byte| log_share(self, byte) - log_share(next, byte));
        let [back, on] = [self, next].map(|run| PIECE.min(run.range.len() / 3));
        let (near, mut sum) = (next.range.start - back..next.range.start + on, 0);
        let sums = near.clone().step_by(STRIDE).map(|at| {
            sum += leads[usize::from(bytes[at])];
            (sum, at)
        });
        near.start
            + line_boundary(&bytes[near.clone()], sums.max().map_or(0, |(_, at)| at - near.start))
    }
}

/// Finds runs, keeping its memory from one input to the next.
#[derive(Default)]
pub(super) struct RunFinder {
    counter: Counter,
    /// One for each piece. A run lies in the place of its first piece.
    runs: Vec<Run>,
    /// For each run, its place and its divergence from the next.
    order: Vec<(usize, u64)>,
}

impl RunFinder {
    /// The runs of `bytes` that differ by at least the divergence `least`.
    pub(super) fn find(&mut self, kernel: Kernel, bytes: &[u8], least: u64) -> &[Run] {
        let Self { counter, runs, order } = self;
        runs.clear();
        runs.extend((0..bytes.len()).step_by(PIECE).map(|start| {
            let range = start..bytes.len().min(start + PIECE);
            let (all, mut counts) = (counter.sample(kernel, &bytes[range.clone()]), [0; CLASSES]);
            // Sums so far, since adding to one counter again and again would be slow.
            CLASS.iter().zip(all).fold(0, |sum, (&class, count)| {
                counts[usize::from(class) % CLASSES] = sum + count;
                sum + count
            });
            counts = array::from_fn(|class| {
                counts[class].saturating_sub(class.checked_sub(1).map_or(0, |last| counts[last]))
            });
            let plain = Entropy::of(kernel, &all).code_bits() as usize * SAMPLED_ONE_IN / 8;
            Run::new(kernel, range, plain, counts)
        }));
        let divergence = |runs: &[Run], own: usize, next: usize| {
            runs.get(next).map_or(u64::MAX, |next| runs[own].divergence(kernel, next))
        };
        order.clear();
        order.extend((0..runs.len()).map(|own| (own, divergence(runs, own, own + 1))));
        while let Some(index) = next_join(runs, order, least) {
            let (own, next) = (order[index].0, order.remove(index + 1).0);
            runs[own] = runs[own].join(kernel, &runs[next]);
            for index in index.saturating_sub(1)..=index {
                let next = order.get(index + 1).map_or(usize::MAX, |&(next, _)| next);
                order[index].1 = divergence(runs, order[index].0, next);
            }
        }
        order.iter().enumerate().for_each(|(index, &(place, _))| runs.swap(index, place));
        runs.truncate(order.len());
        for index in 1..runs.len() {
            let border = runs[index - 1].border(&runs[index], bytes);
            (runs[index - 1].range.end, runs[index].range.start) = (border, border);
        }
        runs
    }
}

/// The most alike neighbours, among those that are alike or of which one is too short.
fn next_join(runs: &[Run], order: &[(usize, u64)], least: u64) -> Option<usize> {
    let is_short = |index: usize| {
        runs[order[index].0].range.len() < if index + 1 < order.len() { MIN_RUN } else { PIECE }
    };
    let pairs = || 0..order.len().saturating_sub(1);
    let divergence = |index: &usize| order[*index].1;
    pairs().min_by_key(divergence).filter(|index| divergence(index) < least).or_else(|| {
        pairs().filter(|&index| is_short(index) || is_short(index + 1)).min_by_key(divergence)
    })
}
