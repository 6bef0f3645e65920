//! Finding where the kind of data changes, from the counts of its punctuation and its classes of
//! character. Short pieces are joined, the most alike first, until only unlike runs are left.

use std::{array, ops::Range};

use crate::{
    block::{Counter, Entropy, LOG_FRACTION_BITS, PIECE, SAMPLED_ONE_IN, log2, weighted_log2},
    kernel::{Kernel, dispatch},
    transform::{choose_planes, line_boundary},
};

/// A shorter run seldom pays for a chunk, and its sample says little. The last run may be as short
/// as a piece, since it may go on in the next segment.
const MIN_RUN: usize = 3 * PIECE;
/// A divergence of this much is one bit for each byte.
const ONE_BIT: u64 = 1024;
/// The divergence that keeps two runs of records apart. Pieces of one table differ by up to about
/// 30, and different logs by 100 or more.
pub(super) const RECORDS_DIVERGENCE: u64 = 60;
/// The divergence that keeps an array apart from text. They differ by thousands.
pub(super) const ARRAYS_DIVERGENCE: u64 = 600;

const CLASSES: usize = 64;
/// The class of each byte. Which letter or digit stands somewhere says little of the syntax, so
/// those share classes, as do rare controls and each 16 bytes from 128 up.
static CLASS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        let is_rare_control = matches!(byte, 3..=8 | 15..=29);
        let is_alphanumeric = matches!(byte as u8, b'1'..=b'9' | b'B'..=b'Z' | b'b'..=b'z');
        let is_like_the_last = is_rare_control || is_alphanumeric || (byte > 128 && byte % 16 > 0);
        table[byte] = table[byte - 1] + !is_like_the_last as u8;
        byte += 1;
    }
    table
};

/// Bytes of one kind.
pub(super) struct Run {
    pub range: Range<usize>,
    /// About its size with Huffman coding alone.
    pub huffman_len: usize,
    /// A sample's counts by class, and their entropy.
    counts: [u32; CLASSES],
    bits: u64,
}

impl Run {
    fn new(
        kernel: Kernel,
        range: Range<usize>,
        huffman_len: usize,
        counts: [u32; CLASSES],
    ) -> Self {
        let bits = dispatch!(kernel, |_simd| {
            let parts = counts.iter().copied().map(weighted_log2).sum();
            weighted_log2(counts.iter().sum()).saturating_sub(parts)
        });
        Self { range, huffman_len, counts, bits: bits >> LOG_FRACTION_BITS }
    }

    fn of_piece(kernel: Kernel, bytes: &[u8], range: Range<usize>, counter: &mut Counter) -> Self {
        let frequencies = counter.sample(kernel, &bytes[range.clone()]);
        // A class is a range of bytes, so its count is the difference of two running sums. That is
        // quicker than adding to one counter in memory again and again.
        let mut sums = [0; CLASSES + 1];
        let mut sum = 0;
        for (&class, count) in CLASS.iter().zip(frequencies) {
            sum += count;
            sums[usize::from(class) % CLASSES + 1] = sum;
        }
        let counts = array::from_fn(|class| sums[class + 1].saturating_sub(sums[class]));
        let bits = Entropy::of(kernel, &frequencies).code_bits() as usize;
        Self::new(kernel, range, bits * SAMPLED_ONE_IN / 8, counts)
    }

    fn join(&self, kernel: Kernel, next: &Self) -> Self {
        let counts = array::from_fn(|class| self.counts[class] + next.counts[class]);
        let range = self.range.start..next.range.end;
        Self::new(kernel, range, self.huffman_len + next.huffman_len, counts)
    }

    /// What one set of counts for both runs would lose, for about each byte of the shorter one.
    fn divergence(&self, kernel: Kernel, next: &Self) -> u64 {
        let lost = self.join(kernel, next).bits.saturating_sub(self.bits + next.bits);
        let [own, other] = [self, next].map(|run| run.range.len() as u64);
        // The extra half piece keeps short runs from seeming unlike by chance.
        let len = own * other / (own + other) + PIECE as u64 / 2;
        ONE_BIT * SAMPLED_ONE_IN as u64 * lost / len
    }

    /// Whether it has many of both classes of rare controls, as an array has and records have not.
    fn is_binary(&self) -> bool {
        let total: u32 = self.counts.iter().sum();
        [3, 15].iter().all(|&control| 256 * self.counts[usize::from(CLASS[control])] > total)
    }

    /// The start of the line near their border that is likeliest to be the first of `next`. That is
    /// where the evidence for this run, summed from the left, is greatest.
    fn border(&self, next: &Self, bytes: &[u8]) -> usize {
        /// A prime, so that every field of a row of fixed width is seen.
        const STRIDE: usize = 7;
        let log_share = |run: &Self, byte: usize| {
            let count = run.counts[usize::from(CLASS[byte])];
            i64::from(log2(count + 1)) - i64::from(log2((run.range.len() / SAMPLED_ONE_IN) as u32))
        };
        let evidence: [_; 256] =
            array::from_fn(|byte| log_share(self, byte) - log_share(next, byte));
        // Each run keeps its middle third, however both of its borders move.
        let reach = |run: &Self| PIECE.min(run.range.len() / 3);
        let start = next.range.start - reach(self);
        let near = &bytes[start..next.range.start + reach(next)];
        let mut sum = 0;
        let sums = (0..near.len()).step_by(STRIDE).map(|at| {
            sum += evidence[usize::from(near[at])];
            (sum, at)
        });
        start + line_boundary(near, sums.max().map_or(0, |(_, at)| at))
    }
}

/// Finds runs, keeping its memory from one segment to the next.
#[derive(Default)]
pub(super) struct RunFinder {
    counter: Counter,
    /// One for each piece. Runs are too large to move often, so each stays at its first piece.
    runs: Vec<Run>,
    /// The first piece of each run that is left.
    firsts: Vec<usize>,
    /// The divergence of each of those runs from the next.
    divergences: Vec<u64>,
}

impl RunFinder {
    /// The runs of `bytes` that differ by at least the divergence `least`, or in a sound by
    /// [`ARRAYS_DIVERGENCE`].
    pub(super) fn find(&mut self, kernel: Kernel, bytes: &[u8], least: u64) -> &[Run] {
        let Self { counter, runs, firsts, divergences } = self;
        runs.clear();
        runs.extend((0..bytes.len()).step_by(PIECE).map(|start| {
            Run::of_piece(kernel, bytes, start..bytes.len().min(start + PIECE), counter)
        }));
        firsts.clear();
        firsts.extend(0..runs.len());
        // The loud and the quiet parts of a sound differ as much as two tables do, but belong
        // together. The parts of a program differ as much too, and gain from being kept apart.
        let is_sound = least < ARRAYS_DIVERGENCE
            && bytes.len() > MIN_RUN
            && choose_planes(kernel, bytes).is_some_and(|planes| planes.is_for_sound(bytes.len()));
        // Each divergence is scaled as if its threshold were that for arrays.
        let divergence = |run: &Run, next: &Run| {
            let is_array = is_sound && (run.is_binary() || next.is_binary());
            let least = if is_array { ARRAYS_DIVERGENCE } else { least };
            run.divergence(kernel, next) * ARRAYS_DIVERGENCE / least
        };
        divergences.clear();
        divergences.extend(runs.windows(2).map(|pair| divergence(&pair[0], &pair[1])));

        while let Some(index) = next_join(runs, firsts, divergences) {
            let next = firsts.remove(index + 1);
            runs[firsts[index]] = runs[firsts[index]].join(kernel, &runs[next]);
            divergences.remove(index);
            for pair in index.saturating_sub(1)..divergences.len().min(index + 1) {
                divergences[pair] = divergence(&runs[firsts[pair]], &runs[firsts[pair + 1]]);
            }
        }
        for (index, &first) in firsts.iter().enumerate() {
            runs.swap(index, first);
        }
        runs.truncate(firsts.len());
        for index in 1..runs.len() {
            let border = runs[index - 1].border(&runs[index], bytes);
            runs[index - 1].range.end = border;
            runs[index].range.start = border;
        }
        runs
    }
}

/// The pair of neighbours to join next: the most alike, if they diverge too little to stay apart, or
/// else the most alike pair that has too short a run.
fn next_join(runs: &[Run], firsts: &[usize], divergences: &[u64]) -> Option<usize> {
    let pairs = 0..divergences.len();
    let most_alike = pairs.clone().min_by_key(|&pair| divergences[pair])?;
    if divergences[most_alike] < ARRAYS_DIVERGENCE {
        return Some(most_alike);
    }
    let is_short = |index: usize| {
        runs[firsts[index]].range.len() < if index + 1 < firsts.len() { MIN_RUN } else { PIECE }
    };
    pairs.filter(|&pair| is_short(pair) || is_short(pair + 1)).min_by_key(|&pair| divergences[pair])
}
