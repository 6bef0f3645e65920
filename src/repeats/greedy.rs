//! The search of the lowest levels: take the first match that a hash table knows of.
//!
//! A few places are looked up in each round, with one branch for them all. Places inside a match
//! are skipped, which is what makes this quicker than the ladder.

use std::{hint::select_unpredictable, mem};

use super::{
    measure::{equal_bytes, full_length, length_before},
    writer::{Match, Writer},
};
use crate::kernel::{COMPARED_AT_ONCE, Vectors, window};

const ROUND: usize = 4;
/// A match that a round has found is one number: its offset in the round above its distance. So
/// the least is the first, and any from [`MISS`] on is none.
const DISTANCE_BITS: u32 = 20;
const MISS: u32 = (ROUND as u32) << DISTANCE_BITS;
/// A shorter match can only come from a clash of hashes.
const SHORTEST: usize = 4;

/// What the search of one level uses.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How many bytes a match must have to be found, up to 7.
    pub context: usize,
    /// How many more it must have to be found in the second table, and then preferred.
    pub longer: usize,
    /// The logarithm of the first table's entries. The second has twice as many.
    pub size: u32,
    /// How many of the last places of a match are entered in the tables, up to [`SHORTEST`].
    pub entered: usize,
}

/// An entry has a position in its low bits, and more bits of its context's hash in its high bits.
/// So an entry less an earlier one is their distance if those agree, and a miss if not.
struct HashTable<'a> {
    entries: &'a mut [u32],
    shift: u32,
}

impl<'a> HashTable<'a> {
    #[inline(always)]
    fn new(memory: &'a mut [u32], size: u32) -> Self {
        let shift = u64::BITS - size;
        Self { entries: &mut memory[..=(u64::MAX >> shift) as usize], shift }
    }

    /// Enters `position`, and returns how far back its hash was seen.
    #[inline(always)]
    fn swap(&mut self, hash: u64, position: usize) -> u32 {
        let entry = (hash >> 14) as u32 & MISS.wrapping_neg() | position as u32;
        let slot = (hash >> self.shift) as usize & (self.entries.len() - 1);
        entry.wrapping_sub(mem::replace(&mut self.entries[slot], entry))
    }
}

/// Gives the matches of `bytes` to `writer`. `THOROUGH` adds the second table, and a look at the
/// latest distance.
#[inline(always)]
pub(super) fn parse<const THOROUGH: bool>(
    vectors: impl Vectors,
    bytes: &[u8],
    effort: Effort,
    memory: &mut Vec<u32>,
    writer: &mut Writer<'_>,
) {
    let size = effort.size.min(bytes.len().max(1).ilog2() + 1);
    memory.clear();
    memory.resize(if THOROUGH { 3 << size } else { 1 << size }, 0);
    let (short, long) = memory.split_at_mut(1 << size);
    let mut short = HashTable::new(short, size);
    let mut long = if THOROUGH { Some(HashTable::new(long, size + 1)) } else { None };
    // A factor that ends in zeros ignores the later bytes of a word.
    let short_factor = 0x9E37_79B1_85EB_CA87u64.unbounded_shl(64 - 8 * effort.context as u32);
    let long_factor = 0xC2B2_AE3D_27D4_EB4Fu64.unbounded_shl(64 - 8 * effort.longer as u32);
    let mut enter = |here: &[u8; 16], position: usize| {
        let word = |start: usize| u64::from_le_bytes(*window(here, start % 8));
        let hash = word(0).wrapping_mul(short_factor);
        let long_hash = word(effort.context).wrapping_mul(long_factor) ^ hash;
        let long = long.as_mut().map_or(MISS, |long| long.swap(long_hash, position));
        [short.swap(hash, position), long]
    };

    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE + ROUND);
    let mut position = 1;
    while position < end {
        let here: &[u8; COMPARED_AT_ONCE] = window(bytes, position);
        let mut first = [u32::MAX; 2];
        for offset in 0..ROUND {
            let distances = enter(window(here, offset), position + offset);
            for (first, distance) in first.iter_mut().zip(distances) {
                *first = (*first).min(distance | (offset as u32) << DISTANCE_BITS);
            }
        }
        vectors.prefetch(bytes, position + 512);
        let found = match THOROUGH {
            true => choose(vectors, bytes, position, first, writer.recent.0[0]),
            false => first[0],
        };
        if found >= MISS {
            // The longer there has been no match, the more is skipped.
            position += ROUND + (position - writer.covered) / if THOROUGH { 128 } else { 64 };
            continue;
        }
        let start = position + (found >> DISTANCE_BITS) as usize;
        let distance = found % (1 << DISTANCE_BITS);
        let source = start - distance as usize;
        let length = full_length(vectors, bytes, start, source);
        if length < SHORTEST {
            position += ROUND;
            continue;
        }
        position = start + length;
        let start = start - length_before(bytes, start, source).min(start - writer.covered);
        writer.push(Match { start, length: position - start, distance });
        if THOROUGH && position < end {
            for place in position - effort.entered..position {
                enter(window(bytes, place), place);
            }
        }
    }
}

/// The best of a round's first short match, its first long one, and one at the `latest` distance.
#[inline(always)]
fn choose(
    vectors: impl Vectors,
    bytes: &[u8],
    position: usize,
    [short, long]: [u32; 2],
    latest: u32,
) -> u32 {
    /// A match at the latest distance beats a long one if it reaches this far.
    const LONG_ENOUGH: u32 = 12;
    let same = equal_bytes(vectors, bytes, position, position - latest as usize);
    let starts = same & same >> 1 & same >> 2 & same >> 3;
    let (from, to) = (starts.trailing_zeros(), (same | starts.wrapping_sub(1)).trailing_ones());
    let is_best = (from < ROUND as u32) & ((long >= MISS) | (to >= LONG_ENOUGH));
    let hashed = select_unpredictable(long < MISS, long, short);
    select_unpredictable(is_best, from << DISTANCE_BITS | latest, hashed)
}
