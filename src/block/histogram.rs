//! Counting the frequencies of one piece after another.
//!
//! SIMD comparisons count a few values faster than a table of counters does. So each piece's common
//! symbols are counted apart in the next. If they have changed, that costs only time.

use crate::{
    buffer::Scratch,
    huffman::ByteFrequencies,
    kernel::{CountCosts, Kernel, MAX_COMMON, MAX_COUNTED, STEP, Simd, dispatch},
};

/// Finding the common symbols after every piece would cost more than it gains.
const PIECES_PER_UPDATE: usize = 4;

/// A sample has one byte in this many.
pub(crate) const SAMPLED_ONE_IN: usize = 16;

/// Takes histograms, keeping its memory from one to the next.
#[derive(Default)]
pub(crate) struct Counter {
    /// The commonest first.
    common: Vec<u8>,
    /// For each common symbol, the share in 256ths that it and the commoner ones had together.
    shares: Vec<u32>,
    pieces_counted: usize,
    scratch: Scratch,
}

impl Counter {
    /// How often each value occurs in at most [`MAX_COUNTED`] bytes.
    pub(super) fn count(&mut self, kernel: Kernel, bytes: &[u8]) -> ByteFrequencies {
        let frequencies = dispatch!(kernel, |simd| self.count_with(simd, bytes));
        if bytes.len() == MAX_COUNTED {
            if self.pieces_counted.is_multiple_of(PIECES_PER_UPDATE) {
                self.find_common(&frequencies);
            }
            self.pieces_counted = self.pieces_counted.wrapping_add(1);
        }
        frequencies
    }

    /// As [`Self::count`], for a sample. Its gaps are uneven, so records of a regular size are seen
    /// from all sides.
    pub(crate) fn sample(&mut self, kernel: Kernel, bytes: &[u8]) -> ByteFrequencies {
        let mut sample = [[0; STEP]; MAX_COUNTED / SAMPLED_ONE_IN / STEP];
        let stretches = bytes.as_chunks().0.as_chunks::<SAMPLED_ONE_IN>().0;
        for (index, (step, stretch)) in sample.iter_mut().zip(stretches).enumerate() {
            *step = stretch[index * 7 % SAMPLED_ONE_IN];
        }
        self.count(kernel, sample[..stretches.len()].as_flattened())
    }

    #[inline(always)]
    fn count_with<S: Simd>(&mut self, simd: S, bytes: &[u8]) -> ByteFrequencies {
        let worthwhile = S::COUNT_COSTS.map_or(0, |costs| self.worth_counting_apart(costs));
        simd.count(bytes, &self.common[..worthwhile], &mut self.scratch)
    }

    fn find_common(&mut self, frequencies: &ByteFrequencies) {
        const TOTAL: u32 = MAX_COUNTED as u32;
        // Each entry packs a count above its byte value, so that one sort orders both.
        // Only a symbol with over a 128th of the bytes is common.
        let mut common = [0; 256];
        let mut len = 0;
        for (value, &count) in frequencies.iter().enumerate() {
            common[len % 256] = count << 8 | value as u32;
            len += usize::from(count > TOTAL / 128);
        }
        common[..len].sort_unstable_by(|a, b| b.cmp(a));
        self.common.clear();
        self.shares.clear();
        let mut covered = 0;
        for &entry in &common[..len.min(MAX_COMMON)] {
            covered += entry >> 8;
            self.common.push(entry as u8);
            self.shares.push(covered * 256 / TOTAL);
        }
    }

    /// How many of the common symbols save more than their passes cost.
    fn worth_counting_apart(&self, costs: CountCosts) -> usize {
        let (mut best_len, mut best_gain) = (0, 0);
        for (passes, shares) in (1..).zip(self.shares.chunks(costs.values_per_pass)) {
            let gain =
                shares[shares.len() - 1].saturating_sub(costs.fixed + passes * costs.per_pass);
            if gain > best_gain {
                best_len = passes as usize * costs.values_per_pass;
                best_gain = gain;
            }
        }
        best_len.min(self.common.len())
    }
}
