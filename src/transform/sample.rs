//! A few short spots of a chunk, and what they would cost under a transform.

use std::array;

use arrayvec::ArrayVec;

use super::shape::{MAX_PLANES, Transform};
use crate::{
    block::Entropy,
    huffman::ByteFrequencies,
    kernel::{Kernel, dispatch},
};

/// The bytes that a spot stands for.
const COMPARED: usize = 192;
/// The bytes before a spot that it may be compared with, and after it for a phase to reach into.
const HISTORY: usize = 48;
const SPOT: usize = HISTORY + COMPARED + MAX_PLANES;
const MOST_SPOTS: usize = 32;

type Spot = [u8; SPOT];

/// The bytes that a spot stands for, or those `lag` before them.
fn spot_bytes(spot: &Spot, lag: usize) -> &[u8; COMPARED] {
    &spot[HISTORY - lag..].as_chunks().0[0]
}

/// How often each value occurs at each position modulo 8.
pub(super) struct Columns([ByteFrequencies; MAX_PLANES]);

pub(super) struct Sample<'a> {
    kernel: Kernel,
    chunk_len: u64,
    /// Each begins at a multiple of 8 in the chunk.
    spots: ArrayVec<&'a Spot, MOST_SPOTS>,
}

impl<'a> Sample<'a> {
    pub(super) fn of(kernel: Kernel, chunk: &'a [u8]) -> Self {
        let count = (chunk.len() / SPOT).min(MOST_SPOTS);
        let stretch = chunk.len() / count.max(1) / 8 * 8;
        let spot = |index: usize| {
            // An uneven pace, so that rows of a regular size are seen from all sides.
            let jitter = (stretch - SPOT) * (index * 13 % MOST_SPOTS) / MOST_SPOTS;
            chunk[index * stretch + jitter / 8 * 8..].first_chunk()
        };
        Self { kernel, chunk_len: chunk.len() as u64, spots: (0..count).filter_map(spot).collect() }
    }

    /// The number of bytes that costs and closeness are given for.
    pub(super) fn len(&self) -> u64 {
        (self.spots.len() * COMPARED) as u64
    }

    pub(super) fn is_of_short_chunk(&self) -> bool {
        self.chunk_len < 64 << 10
    }

    /// How alike the bytes are to those `lag` before them, judging by every `pace`-th spot.
    pub(super) fn closeness(&self, lag: usize, pace: usize) -> u64 {
        self.points(pace, |index| {
            [spot_bytes(self.spots[index], 0), spot_bytes(self.spots[index], lag)]
        })
    }

    /// How alike the bytes of different spots are.
    pub(super) fn closeness_by_chance(&self) -> u64 {
        self.points(1, |index| {
            [index, (index + 1) % self.spots.len()].map(|index| spot_bytes(self.spots[index], 0))
        })
    }

    fn points(&self, pace: usize, pair: impl Fn(usize) -> [&'a [u8; COMPARED]; 2]) -> u64 {
        // A short chunk would spend as long on this as on its bits.
        let pace =
            if self.is_of_short_chunk() { (self.spots.len() / 6).max(1) * pace } else { pace };
        let pairs = (0..self.spots.len()).step_by(pace).map(pair);
        let sum: u32 = pairs
            .map(|[first, second]| dispatch!(self.kernel, |_simd| closeness(first, second)))
            .sum();
        u64::from(sum) * self.spots.len() as u64 / self.spots.len().div_ceil(pace) as u64
    }

    /// The counts after the filter of `transform`, in columns that begin at its phase.
    pub(super) fn columns(&self, transform: Transform) -> Columns {
        let mut columns = Columns([[0; 256]; MAX_PLANES]);
        let mut filtered = [0; COMPARED];
        for spot in &self.spots {
            transform.filter(
                self.kernel,
                &spot[transform.phase..][..HISTORY + COMPARED],
                &mut filtered,
            );
            for row in filtered.as_chunks::<MAX_PLANES>().0 {
                for (counts, &byte) in columns.0.iter_mut().zip(row) {
                    counts[usize::from(byte)] += 1;
                }
            }
        }
        columns
    }

    /// The bits that each of `count` planes would take, coded or stored.
    pub(super) fn plane_costs(&self, columns: &Columns, count: usize) -> [u64; MAX_PLANES] {
        array::from_fn(|plane| {
            if plane >= count {
                return 0;
            }
            let mut counts = columns.0[plane];
            for column in columns.0[plane..].iter().step_by(count).skip(1) {
                counts.iter_mut().zip(column).for_each(|(sum, count)| *sum += count);
            }
            self.coded_or_stored(&counts)
        })
    }

    pub(super) fn cost(&self, columns: &Columns, planes: usize) -> u64 {
        self.plane_costs(columns, planes).iter().sum()
    }

    /// The bits that the bytes would take as they are, with a new tree every few spots.
    pub(super) fn cost_in_blocks(&self) -> u64 {
        let block_cost = |spots: &[&Spot]| {
            let mut counts = [0; 256];
            for spot in spots {
                spot_bytes(spot, 0).iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            }
            self.coded_or_stored(&counts)
        };
        self.spots.chunks(4).map(block_cost).sum()
    }

    fn coded_or_stored(&self, counts: &ByteFrequencies) -> u64 {
        let entropy = Entropy::of(self.kernel, counts);
        // The sample bears its share of the frequency table, which in a short chunk is much.
        let coded =
            entropy.sampled_code_bits() + entropy.header_bits() * self.len() / self.chunk_len;
        let stored = 8 * u64::from(entropy.total);
        // So close to incompressible, the difference is the sample's own chance.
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
