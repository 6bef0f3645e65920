//! The lazy parser: before it takes a match, it weighs those that start a little later.
//!
//! At the first position with a candidate, it scores the next two candidates of each hash table and
//! the repeat distances, and takes the best. It is fast because all of them are compared over the
//! same 32 bytes, one SIMD comparison each, and each becomes one integer with its score on top. So
//! choosing is a `max`, with no branch to mispredict.

use std::hint::select_unpredictable;

use super::{
    hash_tables::{HashTables, LOOKUP_BATCH, next_batch},
    match_length::{equal_bytes, full_length},
    token::Match,
    writer::Writer,
};
use crate::kernel::{COMPARED_AT_ONCE, Simd};

/// The candidates of each table that are weighed.
const CANDIDATES_PER_TABLE: usize = 2;
/// How far before the first candidate the compared bytes begin, if no match has covered them.
const LOOK_BACK: usize = 8;
/// How much later a match at a repeat distance may start. In tables, it beats a short match in the
/// field before it.
const REPEAT_LOOK_AHEAD: usize = 4;
/// The shortest match that is worth a new distance.
const MIN_NEW_MATCH: usize = 4;

/// Scores are in about bits saved. They start from this, so that none is negative.
const BASE_SCORE: usize = 1024;
/// What a matched byte saves.
const BYTE_SCORE: usize = 4;
/// A late start counts double: the bytes before it become literals.
const DELAY_PENALTY: usize = 2 * BYTE_SCORE;
/// What the first repeat distance costs. Each later one costs a bit more.
const REPEAT_PENALTY: usize = 2;
/// A repeat match that ends before the first candidate displaces nothing, so it always wins.
const NO_OVERLAP_BONUS: usize = 100;

/// A match within the compared bytes. Its score is in the highest bits, so the greatest is the
/// best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ScoredMatch(u64);

impl ScoredMatch {
    const NONE: Self = Self(0);

    #[inline(always)]
    fn new(from: usize, to: usize, distance: usize, distance_score: usize) -> Self {
        let score = (distance_score + BYTE_SCORE * to - DELAY_PENALTY * from) as u64;
        Self(score << 40 | (from as u64) << 32 | (to as u64) << 24 | distance as u64)
    }

    /// Where it starts and ends among the compared bytes, and its distance.
    #[inline(always)]
    fn fields(self) -> (usize, usize, usize) {
        let byte = |shift: u32| usize::from((self.0 >> shift) as u8);
        (byte(32), byte(24), self.0 as usize % (1 << 24))
    }
}

/// Gives the matches of `bytes` to `writer`. It weighs the candidates that start within
/// `look_ahead` of the first.
#[inline(always)]
pub(super) fn parse<const TABLES: usize>(
    simd: impl Simd,
    bytes: &[u8],
    look_ahead: usize,
    tables: &mut HashTables<'_, TABLES>,
    writer: &mut Writer<'_>,
) {
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE);
    let (mut batch_start, mut position) = (0, 1);
    while batch_start < end {
        tables.look_up_batch(simd, batch_start);
        let stop = end.min(batch_start + LOOKUP_BATCH);
        while position < stop {
            let mut marks = [0; TABLES];
            for (marks, candidates) in marks.iter_mut().zip(&tables.candidates) {
                *marks = candidates.marks(position - batch_start) as u32;
            }
            let any = marks.iter().fold(0, |any, marks| any | marks);
            let first = position + any.trailing_zeros() as usize;
            if any == 0 || first >= stop {
                position = first.min(stop);
                continue;
            }

            let base = writer.covered.max(first.saturating_sub(LOOK_BACK));
            let mut best = ScoredMatch::NONE;
            for (candidates, mut marks) in tables.candidates.iter().zip(marks) {
                for _ in 0..CANDIDATES_PER_TABLE {
                    let at = position + marks.trailing_zeros() as usize;
                    let is_near = (marks != 0) & (at <= first + look_ahead);
                    marks &= marks.wrapping_sub(1);
                    let distance = at.wrapping_sub(candidates.source(at - batch_start));
                    let (at, distance) =
                        select_unpredictable(is_near, (at, distance), (first, base));
                    let candidate = hashed_candidate(simd, bytes, base, at - base, distance);
                    best = best.max(select_unpredictable(is_near, candidate, ScoredMatch::NONE));
                }
            }
            for (repeat_index, &distance) in writer.repeats.0.iter().enumerate() {
                let same = equal_bytes(simd, bytes, base, base.wrapping_sub(distance as usize));
                let starts = same & same >> 1 & same >> 2;
                let from = starts.trailing_zeros() as usize;
                let to = (same | starts.wrapping_sub(1)).trailing_ones() as usize;
                let bonus = NO_OVERLAP_BONUS * usize::from(base + to <= first);
                let score = BASE_SCORE + bonus - REPEAT_PENALTY - repeat_index;
                let candidate = ScoredMatch::new(from, to, distance as usize, score);
                let is_near = base + from <= first + REPEAT_LOOK_AHEAD;
                best = best.max(select_unpredictable(is_near, candidate, ScoredMatch::NONE));
            }
            position = match best {
                ScoredMatch::NONE => first + 1,
                _ => take(simd, bytes, base, best, writer).max(position),
            };
        }
        batch_start = next_batch(batch_start, position);
    }
}

/// The match at `distance` that includes the compared byte `at`.
#[inline(always)]
fn hashed_candidate(
    simd: impl Simd,
    bytes: &[u8],
    base: usize,
    at: usize,
    distance: usize,
) -> ScoredMatch {
    let differing = !equal_bytes(simd, bytes, base, base.wrapping_sub(distance));
    let before = (1 << at) - 1;
    let from = COMPARED_AT_ONCE - (differing & before).leading_zeros() as usize;
    let to = (differing & !before).trailing_zeros() as usize;
    // A new distance costs about as many bits as it has.
    let score = BASE_SCORE - (u32::BITS - (distance as u32).leading_zeros()) as usize;
    select_unpredictable(
        to - from >= MIN_NEW_MATCH,
        ScoredMatch::new(from, to, distance, score),
        ScoredMatch::NONE,
    )
}

/// Extends `candidate` past the compared bytes both ways, writes it, and returns where it ends.
#[inline(always)]
fn take(
    simd: impl Simd,
    bytes: &[u8],
    base: usize,
    candidate: ScoredMatch,
    writer: &mut Writer<'_>,
) -> usize {
    let (from, to, distance) = candidate.fields();
    let start = base + from;
    let mut end = base + to;
    if to == COMPARED_AT_ONCE {
        end += full_length(simd, bytes, end, end - distance);
    }
    writer.push_extended(simd, Match { start, length: end - start, distance: distance as u32 });
    end
}
