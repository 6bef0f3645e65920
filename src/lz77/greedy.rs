//! The greedy parser: it takes the first match that a hash table knows of.
//!
//! From level 2 a second table hashes more bytes and is preferred, like zstd's double-fast. It is
//! fast because positions inside a match are not searched, and a round of four positions is looked
//! up with one branch for them all. Spare hash bits in each entry reject most false candidates
//! without a look at their bytes.
//!
//! It is bound by mispredicted branches and by the wait for each match's length. So prefetching,
//! smaller tables, longer minimum matches and skipping sooner each gain under 3%.

use std::{hint::select_unpredictable, mem};

use super::{
    MAX_LEN, MatchLengths,
    match_length::{equal_bytes, full_length},
    token::Match,
    writer::Writer,
};
use crate::kernel::{COMPARED_AT_ONCE, Simd, array_at};

/// Rounds of 3, 6 or 8 are no faster.
const ROUND: usize = 4;
/// A match that a round has found is packed into one number, with its offset in the round above its
/// distance. So the least number is the earliest match, and a number from [`MISS`] up is no match.
const DISTANCE_BITS: u32 = MAX_LEN.ilog2();
const MISS: u32 = (ROUND as u32) << DISTANCE_BITS;
/// A shorter match can only come from a clash of hashes.
const MIN_NEW_MATCH: usize = 4;
/// A match at the latest distance beats a long one if it reaches this far.
const LONG_ENOUGH: u32 = 12;
/// Such a match also wins if it starts this much later than the other, and ends no earlier.
const SLIGHTLY_LATER: usize = 3;
/// After this many literals in a row, rounds begin only at anchors.
const ANCHORED_RUN: usize = 8192;
/// The most positions that are skipped unseen, and the most that are searched for an anchor.
const MAX_SKIP: usize = 512;
/// Each time that this many literals have passed without a match, the next must be a byte longer.
const RUN_PER_BYTE: usize = 64 << 10;

/// The settings of the greedy parser. With one table, only `min_match` and `hash_log` count.
#[derive(Clone, Copy)]
pub(crate) struct GreedyParams {
    /// How many bytes a match must have to be found, up to 7, for each of the [`MatchLengths`].
    pub min_match: [usize; 2],
    /// How many it must have to be found in the second table: up to 8 more.
    pub long_match: [usize; 2],
    /// The logarithm of the first table's entries. The second has twice as many.
    pub hash_log: u32,
    /// How many of the last positions of a match go into both tables, up to [`MIN_NEW_MATCH`].
    pub inserted: usize,
}

/// An entry has a position in its low bits, and more bits of its hash in its high bits.
/// Subtracting an earlier entry gives their distance if the hash bits agree, and a miss if not.
struct HashTable<'a> {
    entries: &'a mut [u32],
    shift: u32,
}

impl<'a> HashTable<'a> {
    #[inline(always)]
    fn new(memory: &'a mut [u32], hash_log: u32) -> Self {
        let shift = u64::BITS - hash_log;
        Self { entries: &mut memory[..=(u64::MAX >> shift) as usize], shift }
    }

    /// Inserts `position`, and returns how far back its hash was seen.
    #[inline(always)]
    fn swap(&mut self, hash: u64, position: usize) -> u32 {
        let entry = (hash >> 14) as u32 & MISS.wrapping_neg() | position as u32;
        let slot = (hash >> self.shift) as usize & (self.entries.len() - 1);
        entry.wrapping_sub(mem::replace(&mut self.entries[slot], entry))
    }
}

/// Gives the matches of `bytes` to `writer`, using one hash table or two.
#[inline(always)]
pub(super) fn parse<const TABLES: usize>(
    simd: impl Simd,
    bytes: &[u8],
    params: GreedyParams,
    lengths: MatchLengths,
    memory: &mut Vec<u32>,
    writer: &mut Writer<'_>,
) {
    let (min_match, long_match) =
        (lengths.pick(&params.min_match), lengths.pick(&params.long_match));
    let hash_log = params.hash_log.min(bytes.len().max(1).ilog2().max(7));
    memory.clear();
    memory.resize(if TABLES == 2 { 3 << hash_log } else { 1 << hash_log }, 0);
    let (short, long) = memory.split_at_mut(1 << hash_log);
    let mut short = HashTable::new(short, hash_log);
    let mut long = if TABLES == 2 { Some(HashTable::new(long, hash_log + 1)) } else { None };
    // A factor that ends in zeros ignores the later bytes of a word.
    let short_factor = 0x9E37_79B1_85EB_CA87u64.unbounded_shl(64 - 8 * min_match as u32);
    let long_factor =
        0xC2B2_AE3D_27D4_EB4Fu64.unbounded_shl(64 - 8 * (long_match - min_match) as u32);
    let mut insert = |here: &[u8; 16], position: usize| {
        let word = |start: usize| u64::from_le_bytes(*array_at(here, start % 8));
        let hash = word(0).wrapping_mul(short_factor);
        let long_hash = word(min_match).wrapping_mul(long_factor) ^ hash;
        let long = long.as_mut().map_or(MISS, |long| long.swap(long_hash, position));
        [short.swap(hash, position), long]
    };

    // After this many literals in a row, each round skips one more position.
    let misses_per_skip = if TABLES == 2 { 128 } else { 64 };
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE + ROUND);
    let mut position = 1;
    while position < end {
        let here: &[u8; COMPARED_AT_ONCE] = array_at(bytes, position);
        let mut first = [u32::MAX; 2];
        for offset in 0..ROUND {
            let distances = insert(array_at(here, offset), position + offset);
            for (first, distance) in first.iter_mut().zip(distances) {
                *first = (*first).min(distance | (offset as u32) << DISTANCE_BITS);
            }
        }
        simd.prefetch(bytes, position + 512);
        let latest = writer.repeats.0[0];
        let same = equal_bytes(simd, bytes, position, position - latest as usize);
        let found = choose(first[0], first[1], latest, same);
        let run = position - writer.covered;
        if found >= MISS {
            // The longer there has been no match, the more is skipped.
            position += ROUND + (run / misses_per_skip).min(MAX_SKIP);
            if run > ANCHORED_RUN {
                position = next_anchor(simd, bytes, position);
            }
            continue;
        }
        let start = position + (found >> DISTANCE_BITS) as usize;
        let distance = found % (1 << DISTANCE_BITS);
        let source = start - distance as usize;
        let length = full_length(simd, bytes, start, source);
        // A short match after a very long run is likely chance, and not worth an end to skipping.
        if length < MIN_NEW_MATCH + (run / RUN_PER_BYTE).min(LONG_ENOUGH as usize) {
            position += ROUND;
            continue;
        }
        let mut found = Match { start, length, distance };
        // A new distance costs more than a few literals, if the latest does as well after them.
        let later = start + SLIGHTLY_LATER;
        let reach = (same >> (later - position)).trailing_ones() as usize;
        if TABLES == 2 && distance != latest && reach >= LONG_ENOUGH as usize {
            let length = full_length(simd, bytes, later, later - latest as usize);
            if SLIGHTLY_LATER + length >= found.length {
                found = Match { start: later, length, distance: latest };
            }
        }
        position = found.start + found.length;
        writer.push_extended(simd, found);
        if position < end {
            // With one table there is time for one entry, and `position - 2` gains most.
            let inside = if TABLES == 2 { params.inserted } else { 2 };
            for inside in position - inside..position - usize::from(TABLES == 1) {
                insert(array_at(bytes, inside), inside);
            }
        }
    }
}

/// The first position from `start` on whose byte equals the one before it. Unlike a stride, that
/// picks the same positions in both copies of a string, however few are looked up.
#[inline(always)]
fn next_anchor(simd: impl Simd, bytes: &[u8], start: usize) -> usize {
    let end = (start + MAX_SKIP).min(bytes.len().saturating_sub(COMPARED_AT_ONCE));
    for position in (start..end).step_by(COMPARED_AT_ONCE) {
        let same = equal_bytes(simd, bytes, position, position - 1);
        if same != 0 {
            return position + same.trailing_zeros() as usize;
        }
    }
    start.max(end)
}

/// The best of a round's first short match, its first long one, and one at the `latest` distance,
/// where the bytes in the mask `same` agree.
#[inline(always)]
fn choose(short: u32, long: u32, latest: u32, same: u32) -> u32 {
    let starts = same & same >> 1 & same >> 2 & same >> 3;
    let (from, to) = (starts.trailing_zeros(), (same | starts.wrapping_sub(1)).trailing_ones());
    let is_best = (from < ROUND as u32) & ((long >= MISS) | (to >= LONG_ENOUGH));
    let hashed = select_unpredictable(long < MISS, long, short);
    select_unpredictable(is_best, from << DISTANCE_BITS | latest, hashed)
}
