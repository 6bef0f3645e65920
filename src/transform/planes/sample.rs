//! A few short excerpts of a chunk, and what they would cost under a transform.

use std::array;

use arrayvec::ArrayVec;

use super::shape::{MAX_PLANES, Transform};
use crate::{
    block::{Entropy, count_bytes},
    huffman::ByteFrequencies,
    kernel::{Kernel, dispatch},
};

/// The bytes of an excerpt that are counted.
const COMPARED: usize = 192;
/// The bytes before those, which a delta may reach back to. After them is room for any phase.
const HISTORY: usize = 48;
const EXCERPT: usize = HISTORY + COMPARED + MAX_PLANES;
const MOST_EXCERPTS: usize = 32;

type Excerpt = [u8; EXCERPT];

/// The counted bytes of an excerpt, or those `lag` before them.
fn excerpt_bytes(excerpt: &Excerpt, lag: usize) -> &[u8; COMPARED] {
    &excerpt[HISTORY - lag..].as_chunks().0[0]
}

/// How often each value occurs at each position modulo 8.
pub(super) struct PositionCounts([ByteFrequencies; MAX_PLANES]);

pub(super) struct Sample<'a> {
    kernel: Kernel,
    chunk_len: u64,
    /// Each begins at a multiple of 8 in the chunk.
    excerpts: ArrayVec<&'a Excerpt, MOST_EXCERPTS>,
}

impl<'a> Sample<'a> {
    pub(super) fn of(kernel: Kernel, chunk: &'a [u8]) -> Self {
        let count = (chunk.len() / EXCERPT).min(MOST_EXCERPTS);
        let stretch = chunk.len() / count.max(1) / 8 * 8;
        let excerpt = |index: usize| {
            // Uneven gaps, so that rows of a regular size are seen from all sides.
            let jitter = (stretch - EXCERPT) * (index * 13 % MOST_EXCERPTS) / MOST_EXCERPTS;
            chunk[index * stretch + jitter / 8 * 8..].first_chunk()
        };
        Self {
            kernel,
            chunk_len: chunk.len() as u64,
            excerpts: (0..count).filter_map(excerpt).collect(),
        }
    }

    /// The number of bytes that costs and closeness are given for.
    pub(super) fn len(&self) -> u64 {
        (self.excerpts.len() * COMPARED) as u64
    }

    pub(super) fn is_of_small_chunk(&self) -> bool {
        self.chunk_len < 64 << 10
    }

    /// How alike the bytes are to those `lag` before them, judging by one excerpt in `one_in`.
    pub(super) fn closeness(&self, lag: usize, one_in: usize) -> u64 {
        self.points(one_in, |index| {
            [excerpt_bytes(self.excerpts[index], 0), excerpt_bytes(self.excerpts[index], lag)]
        })
    }

    /// How alike the bytes of different excerpts are.
    pub(super) fn closeness_by_chance(&self) -> u64 {
        self.points(1, |index| {
            [index, (index + 1) % self.excerpts.len()]
                .map(|index| excerpt_bytes(self.excerpts[index], 0))
        })
    }

    fn points(&self, one_in: usize, pair: impl Fn(usize) -> [&'a [u8; COMPARED]; 2]) -> u64 {
        // A small chunk gets about six excerpts, or this would take as long as coding it.
        let one_in = if self.is_of_small_chunk() {
            (self.excerpts.len() / 6).max(1) * one_in
        } else {
            one_in
        };
        let pairs = (0..self.excerpts.len()).step_by(one_in).map(pair);
        let sum: u32 = pairs
            .map(|[first, second]| dispatch!(self.kernel, |_simd| closeness(first, second)))
            .sum();
        u64::from(sum) * self.excerpts.len() as u64 / self.excerpts.len().div_ceil(one_in) as u64
    }

    /// The counts after the filter of `transform`, with positions that start at its phase.
    pub(super) fn counts(&self, transform: Transform) -> PositionCounts {
        let mut by_position = PositionCounts([[0; 256]; MAX_PLANES]);
        let mut filtered = [0; COMPARED];
        for excerpt in &self.excerpts {
            let numbers = &excerpt[transform.phase..][..HISTORY + COMPARED];
            transform.filter(self.kernel, numbers, &mut filtered);
            for row in filtered.as_chunks::<MAX_PLANES>().0 {
                for (counts, &byte) in by_position.0.iter_mut().zip(row) {
                    counts[usize::from(byte)] += 1;
                }
            }
        }
        by_position
    }

    /// The bits that each of `count` planes would take, coded or stored.
    pub(super) fn plane_costs(
        &self,
        by_position: &PositionCounts,
        count: usize,
    ) -> [u64; MAX_PLANES] {
        array::from_fn(|plane| {
            if plane >= count {
                return 0;
            }
            let mut counts = by_position.0[plane];
            for position in by_position.0[plane..].iter().step_by(count).skip(1) {
                counts.iter_mut().zip(position).for_each(|(sum, count)| *sum += count);
            }
            self.coded_or_stored(&counts)
        })
    }

    pub(super) fn cost(&self, by_position: &PositionCounts, planes: usize) -> u64 {
        self.plane_costs(by_position, planes).iter().sum()
    }

    /// The bits that the bytes would take as they are, with a new tree every few excerpts.
    pub(super) fn cost_in_blocks(&self) -> u64 {
        let block_cost = |excerpts: &[&Excerpt]| {
            let bytes = excerpts.iter().flat_map(|excerpt| excerpt_bytes(excerpt, 0));
            self.coded_or_stored(&count_bytes(bytes))
        };
        self.excerpts.chunks(4).map(block_cost).sum()
    }

    fn coded_or_stored(&self, counts: &ByteFrequencies) -> u64 {
        let entropy = Entropy::of(self.kernel, counts);
        // The sample bears its share of the frequency table, which in a small chunk is much.
        let coded =
            entropy.sampled_code_bits() + entropy.header_bits() * self.len() / self.chunk_len;
        let stored = 8 * u64::from(entropy.total);
        // A sample can show a saving of under a 64th by chance.
        if coded + stored / 64 > stored { stored } else { coded }
    }
}

/// A point for each pair of bytes that differ by less than 64, and one more each for less than
/// 16, 4 and 1. So a point stands for about two bits that a delta filter would save.
#[inline(always)]
fn closeness(bytes: &[u8; COMPARED], earlier: &[u8; COMPARED]) -> u32 {
    let mut points = [0u8; 64];
    for (bytes, earlier) in bytes.chunks_exact(64).zip(earlier.chunks_exact(64)) {
        for ((points, &byte), &earlier) in points.iter_mut().zip(bytes).zip(earlier) {
            let distance = byte.wrapping_sub(earlier).min(earlier.wrapping_sub(byte));
            let below = |limit| u8::from(distance < limit);
            *points = points.wrapping_add(below(64) + below(16) + below(4) + below(1));
        }
    }
    points.into_iter().map(u32::from).sum()
}
