//! The match finder of the lazy and optimal parsers: several hash tables, and no chains.
//!
//! Each table hashes a different number of bytes, its `min_match`, and keeps the latest position
//! for each hash. Together they give the nearest short match, the nearest longer one, and so on,
//! which is most of what a walk along a hash chain would find.
//!
//! It is fast because a batch of positions is hashed, looked up and inserted at once, in loops
//! without a branch on the data: the hashing vectorises and the cache misses overlap. Spare hash
//! bits in each entry reject most false candidates without a look at their bytes.

use std::{array, hint::select_unpredictable, mem};

use super::{MAX_LEN, MatchLengths};
use crate::kernel::{STEP, Simd, Step, array_at, array_at_mut};

/// The positions that are looked up at a time.
pub(super) const LOOKUP_BATCH: usize = 1024;
/// An entry has a position in its low bits, and more bits of its hash above them.
const POSITION_MASK: u32 = MAX_LEN as u32 - 1;
/// The largest `min_match`.
const MAX_HASHED: usize = STEP;

/// A table of this `hash_log` misses the cache, so its entries are fetched this many ahead.
const PREFETCHED_LOG: u32 = 19;
const PREFETCHED: usize = 24;

/// The batch to look up once the parser has left the one at `batch_start` for `position`. Of a long
/// match, only the end is inserted.
#[inline(always)]
pub(super) fn next_batch(batch_start: usize, position: usize) -> usize {
    (batch_start + LOOKUP_BATCH).max(position.saturating_sub(STEP))
}

/// The settings of one hash table.
#[derive(Clone, Copy)]
pub(crate) struct TableParams {
    /// How many bytes a match must have to be found here, for each of the [`MatchLengths`].
    pub min_match: [usize; 2],
    /// The logarithm of the table's entries.
    pub hash_log: u32,
    /// A position is used only if its byte is the least of this many from there on. Unlike a fixed
    /// stride, that samples the same positions in both copies of a string.
    pub sampling_window: usize,
}

impl TableParams {
    /// The table's entries for `len` bytes: no more than they can use.
    pub(super) fn entries(self, len: usize) -> usize {
        1 << self.hash_log.min((len / self.sampling_window).max(1).ilog2() + 2)
    }
}

pub(super) struct HashTables<'a, const TABLES: usize> {
    bytes: &'a [u8],
    params: [TableParams; TABLES],
    lengths: MatchLengths,
    tables: [&'a mut [u32]; TABLES],
    pub candidates: [Candidates; TABLES],
    work: Work,
}

#[repr(align(64))]
struct Work {
    /// The four bytes at each offset.
    words: [u32; LOOKUP_BATCH + MAX_HASHED],
    hashes: [u32; LOOKUP_BATCH],
    entries: [u32; LOOKUP_BATCH],
    /// The offsets that a table samples, a quarter of the batch at a time.
    offsets: [u8; 256 + STEP],
}

impl<'a, const TABLES: usize> HashTables<'a, TABLES> {
    /// Empty tables in `memory`, no larger than `bytes` can use. `params` ascend by min_match.
    pub(super) fn new(
        bytes: &'a [u8],
        mut params: [TableParams; TABLES],
        lengths: MatchLengths,
        memory: &'a mut Vec<u32>,
    ) -> Self {
        for table in &mut params {
            table.hash_log = table.entries(bytes.len()).ilog2();
        }
        memory.clear();
        memory.resize(params.iter().map(|params| 1 << params.hash_log).sum(), 0);
        let mut rest = &mut memory[..];
        Self {
            bytes,
            params,
            lengths,
            tables: params
                .map(|params| rest.split_off_mut(..1 << params.hash_log).unwrap_or_default()),
            candidates: array::from_fn(|_| Candidates { entries: [0; _], marks: [[0; 8]; _] }),
            work: Work { words: [0; _], hashes: [0; _], entries: [0; _], offsets: [0; _] },
        }
    }

    /// Finds the candidates of the batch at `start`, and inserts its positions.
    #[inline(always)]
    pub(super) fn look_up_batch(&mut self, simd: impl Simd, start: usize) {
        const READ: usize = LOOKUP_BATCH + MAX_HASHED + STEP;
        let rest = &self.bytes[start..];
        let mut padded = None;
        let bytes: &[u8; READ] = rest.first_chunk().unwrap_or_else(|| {
            let padded = padded.insert([0; READ]);
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        for line in (0..LOOKUP_BATCH).step_by(STEP) {
            simd.prefetch(rest, READ + LOOKUP_BATCH + line);
        }
        let work = &mut self.work;
        for (offset, word) in work.words.iter_mut().enumerate() {
            let byte = |index: usize| u32::from(bytes[offset + index]) << (8 * index);
            *word = byte(0) | byte(1) | byte(2) | byte(3);
        }
        let first_bytes =
            u32::MAX >> (8 * 4usize.saturating_sub(self.lengths.pick(&self.params[0].min_match)));
        for (hash, word) in work.hashes.iter_mut().zip(&work.words) {
            *hash = (word & first_bytes).wrapping_mul(0x85EB_CA6B);
        }
        let mut hashed = 4;
        for ((&params, table), candidates) in
            self.params.iter().zip(&mut self.tables).zip(&mut self.candidates)
        {
            while hashed < self.lengths.pick(&params.min_match) {
                hashed = self.lengths.pick(&params.min_match).min(hashed + 4);
                work.extend_hashes(hashed);
            }
            work.look_up(simd, bytes, start as u32, params, table, candidates);
        }
    }

    /// As [`Self::look_up_batch`], and gives every offset a distance from every table.
    #[inline(always)]
    pub(super) fn look_up_distances(&mut self, simd: impl Simd, start: usize) {
        self.look_up_batch(simd, start);
        let mut rows = [[0; _]; 2];
        for candidates in &mut self.candidates {
            candidates.make_distances(start as u32, &mut rows);
        }
    }
}

impl Work {
    /// Takes the four bytes before `min_match` into each hash.
    #[inline(always)]
    fn extend_hashes(&mut self, min_match: usize) {
        for (hash, word) in self.hashes.iter_mut().zip(&self.words[(min_match - 4) % MAX_HASHED..])
        {
            *hash = (hash.rotate_left(15) ^ word).wrapping_mul(0x9E37_79B1);
        }
    }

    #[inline(always)]
    fn look_up(
        &mut self,
        simd: impl Simd,
        bytes: &[u8],
        start: u32,
        params: TableParams,
        table: &mut [u32],
        candidates: &mut Candidates,
    ) {
        const OFFSETS: [Step; 4] = {
            let mut offsets = [[0; STEP]; 4];
            let mut offset = 0;
            while offset < 256 {
                offsets[offset / STEP][offset % STEP] = offset as u8;
                offset += 1;
            }
            offsets
        };
        for (offset, (entry, hash)) in (0u32..).zip(self.entries.iter_mut().zip(&self.hashes)) {
            *entry = hash << params.hash_log & !POSITION_MASK | (start + offset) & POSITION_MASK;
        }
        let shift = 32 - params.hash_log;
        let table = &mut table[..=(u32::MAX >> shift) as usize];
        let slot = |offset: usize| (self.hashes[offset % LOOKUP_BATCH] >> shift) as usize;
        let mut swap = |table: &mut [u32], offset: usize| {
            candidates.entries[offset] =
                mem::replace(&mut table[slot(offset)], self.entries[offset]);
        };
        let mut used = [u64::MAX; LOOKUP_BATCH / STEP];
        if params.sampling_window == 1 && params.hash_log < PREFETCHED_LOG {
            for offset in 0..LOOKUP_BATCH {
                swap(table, offset);
            }
        } else if params.sampling_window == 1 {
            for offset in 0..LOOKUP_BATCH {
                simd.prefetch(table, slot(offset + PREFETCHED));
                swap(table, offset);
            }
        } else {
            for (quarter, used) in used.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut count = 0;
                for (index, (used, offsets)) in used.iter_mut().zip(&OFFSETS).enumerate() {
                    let step = &bytes[256 * quarter + STEP * index..];
                    *used = least_of(simd, step, params.sampling_window);
                    simd.select(offsets, *used, array_at_mut(&mut self.offsets, count));
                    count += used.count_ones() as usize;
                }
                for &offset in &self.offsets[..count] {
                    swap(table, 256 * quarter + usize::from(offset));
                }
            }
        }

        let steps =
            candidates.entries.as_chunks::<STEP>().0.iter().zip(self.entries.as_chunks::<STEP>().0);
        for (((earlier, entries), used), marks) in steps.zip(used).zip(&mut candidates.marks) {
            let mut flags = [0; STEP];
            for offset in 0..STEP {
                flags[offset] = u8::from(earlier[offset] ^ entries[offset] <= POSITION_MASK);
            }
            *marks = (simd.at_least(&flags, 1) & used).to_le_bytes();
        }
    }
}

/// Which bytes of the first step are the least of the `sampling_window` that they begin.
#[inline(always)]
fn least_of(simd: impl Simd, bytes: &[u8], sampling_window: usize) -> u64 {
    let own: &Step = array_at(bytes, 0);
    let mut least = *own;
    for offset in 1..sampling_window {
        let later: &Step = array_at(bytes, offset);
        for offset in 0..STEP {
            least[offset] = least[offset].min(later[offset]);
        }
    }
    let mut flags = [0; STEP];
    for offset in 0..STEP {
        flags[offset] = own[offset] - least[offset];
    }
    !simd.at_least(&flags, 1)
}

/// What one hash table has found for a batch of positions.
#[repr(align(64))]
pub(super) struct Candidates {
    /// For each offset, what the table held for its hash.
    entries: [u32; LOOKUP_BATCH],
    /// A bit for each offset with a likely match, and spare zeros.
    marks: [[u8; 8]; LOOKUP_BATCH / STEP + 1],
}

impl Candidates {
    /// The marks of at least 56 offsets from `offset` on.
    #[inline(always)]
    pub(super) fn marks(&self, offset: usize) -> u64 {
        u64::from_le_bytes(*array_at(self.marks.as_flattened(), offset % LOOKUP_BATCH / 8))
            >> (offset % 8)
    }

    /// The earlier position that a marked offset probably matches.
    #[inline(always)]
    pub(super) fn source(&self, offset: usize) -> usize {
        (self.entries[offset % LOOKUP_BATCH] & POSITION_MASK) as usize
    }

    /// A distance to try at `offset`, after [`Self::make_distances`].
    #[inline(always)]
    pub(super) fn distance(&self, offset: usize) -> u32 {
        self.entries[offset % LOOKUP_BATCH]
    }

    /// Turns the entries of the batch at `start` into distances. An offset without a candidate
    /// borrows one from just after it, or else from before it, since that match may reach here too.
    #[inline(always)]
    fn make_distances(&mut self, start: u32, rows: &mut [Row; 2]) {
        let [row, spare] = rows;
        let eighths = self.entries.as_chunks::<8>().0.iter().zip(self.marks.as_flattened());
        let positions = (start..).step_by(8);
        for ((own, (entries, &marks)), position) in
            row[ROW_MARGIN..].as_chunks_mut::<8>().0.iter_mut().zip(eighths).zip(positions)
        {
            for bit in 0..8 {
                let distance = (position + bit as u32).wrapping_sub(entries[bit]) & POSITION_MASK;
                own[bit] = if u32::from(marks) & 1 << bit != 0 { distance } else { 0 };
            }
        }
        // Each pass doubles the reach: to 3 offsets after, and then to 15 before.
        for [first, second] in [[1, 2], [-1, -2], [-4, -8]] {
            fill_from_neighbours(row, first, spare);
            fill_from_neighbours(spare, second, row);
        }
        for (distance, &found) in self.entries.iter_mut().zip(&row[ROW_MARGIN..]) {
            *distance = found.max(1);
        }
    }
}

/// A number for each offset of a batch, with a margin at either end.
type Row = [u32; ROW_MARGIN + LOOKUP_BATCH + ROW_MARGIN];
const ROW_MARGIN: usize = 8;

/// Copies a row, and fills each zero from `shift` offsets away.
#[inline(always)]
fn fill_from_neighbours(from: &Row, shift: isize, to: &mut Row) {
    let pairs = from[ROW_MARGIN..].iter().zip(&from[ROW_MARGIN.wrapping_add_signed(shift)..]);
    for (to, (&own, &other)) in to[ROW_MARGIN..][..LOOKUP_BATCH].iter_mut().zip(pairs) {
        *to = select_unpredictable(own != 0, own, other);
    }
}
