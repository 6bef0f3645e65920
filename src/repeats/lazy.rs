//! The search of the middle levels: weigh the next few matches on offer, and take the best.
//!
//! All of them are compared over the same 32 bytes, so that weighing them needs no branch.

use std::hint::select_unpredictable;

use super::{
    ladder::{Ladder, WINDOW, next_window},
    measure::{equal_bytes, full_length},
    writer::{Match, Writer},
};
use crate::kernel::{COMPARED_AT_ONCE, Vectors};

/// The links of each rung that are weighed.
const LINKS: usize = 2;
/// How far before the first link the compared bytes begin, if no match has covered them.
const LOOK_BACK: usize = 8;
/// The shortest match that is worth a new distance.
const SHORTEST: usize = 4;

/// A match within the compared bytes. Its score is in the highest bits, so the greatest is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(u64);

impl Offer {
    const NONE: Self = Self(0);
    /// Scores are in about bits saved, from this.
    const PAR: usize = 1024;

    /// A late start counts double: the bytes before it become literals.
    #[inline(always)]
    fn new(from: usize, to: usize, distance: usize, distance_score: usize) -> Self {
        let score = (distance_score + 4 * to - 8 * from) as u64;
        Self(score << 40 | (from as u64) << 32 | (to as u64) << 24 | distance as u64)
    }

    /// Where it starts and ends among the compared bytes, and its distance.
    #[inline(always)]
    fn fields(self) -> (usize, usize, usize) {
        let byte = |shift: u32| usize::from((self.0 >> shift) as u8);
        (byte(32), byte(24), self.0 as usize % (1 << 24))
    }
}

/// Gives the matches of `bytes` to `writer`. It weighs the next links of each rung and the recent
/// distances, as far as they start within `look_ahead` of the first link.
#[inline(always)]
pub(super) fn parse<const RUNGS: usize>(
    vectors: impl Vectors,
    bytes: &[u8],
    look_ahead: usize,
    ladder: &mut Ladder<'_, RUNGS>,
    writer: &mut Writer<'_>,
) {
    let end = bytes.len().saturating_sub(COMPARED_AT_ONCE);
    let (mut window, mut position) = (0, 1);
    while window < end {
        ladder.link(vectors, window);
        let stop = end.min(window + WINDOW);
        while position < stop {
            let mut marks = [0; RUNGS];
            for (marks, links) in marks.iter_mut().zip(&ladder.links) {
                *marks = links.marks(position - window) as u32;
            }
            let any = marks.iter().fold(0, |any, marks| any | marks);
            let first = position + any.trailing_zeros() as usize;
            if any == 0 || first >= stop {
                position = first.min(stop);
                continue;
            }

            let base = writer.covered.max(first.saturating_sub(LOOK_BACK));
            let mut best = Offer::NONE;
            for (links, mut marks) in ladder.links.iter().zip(marks) {
                for _ in 0..LINKS {
                    let at = position + marks.trailing_zeros() as usize;
                    let is_near = (marks != 0) & (at <= first + look_ahead);
                    marks &= marks.wrapping_sub(1);
                    let distance = at.wrapping_sub(links.source(at - window));
                    let (at, distance) =
                        select_unpredictable(is_near, (at, distance), (first, base));
                    let offer = linked_offer(vectors, bytes, base, at - base, distance);
                    best = best.max(select_unpredictable(is_near, offer, Offer::NONE));
                }
            }
            for (pick, &distance) in writer.recent.0.iter().enumerate() {
                let same = equal_bytes(vectors, bytes, base, base.wrapping_sub(distance as usize));
                let starts = same & same >> 1 & same >> 2;
                let from = starts.trailing_zeros() as usize;
                let to = (same | starts.wrapping_sub(1)).trailing_ones() as usize;
                // One that ends before the first link is in the way of none.
                let bonus = 100 * usize::from(base + to <= first);
                let offer = Offer::new(from, to, distance as usize, Offer::PAR + bonus - 2 - pick);
                let is_near = base + from <= first + look_ahead;
                best = best.max(select_unpredictable(is_near, offer, Offer::NONE));
            }
            position = match best {
                Offer::NONE => first + 1,
                _ => take(vectors, bytes, base, best, writer).max(position),
            };
        }
        window = next_window(window, position);
    }
}

/// The match at `distance` that includes the compared byte `at`.
#[inline(always)]
fn linked_offer(
    vectors: impl Vectors,
    bytes: &[u8],
    base: usize,
    at: usize,
    distance: usize,
) -> Offer {
    let differing = !equal_bytes(vectors, bytes, base, base.wrapping_sub(distance));
    let before = (1 << at) - 1;
    let from = COMPARED_AT_ONCE - (differing & before).leading_zeros() as usize;
    let to = (differing & !before).trailing_zeros() as usize;
    let score = Offer::PAR - 32 + (distance as u32).leading_zeros() as usize;
    select_unpredictable(to - from >= SHORTEST, Offer::new(from, to, distance, score), Offer::NONE)
}

/// Extends `offer` past the compared bytes both ways, writes it, and returns where it ends.
#[inline(always)]
fn take(
    vectors: impl Vectors,
    bytes: &[u8],
    base: usize,
    offer: Offer,
    writer: &mut Writer<'_>,
) -> usize {
    let (from, to, distance) = offer.fields();
    let (mut start, mut end) = (base + from, base + to);
    if to == COMPARED_AT_ONCE {
        end += full_length(vectors, bytes, end, end - distance);
    }
    if (from == 0) & (base > writer.covered) {
        while start > writer.covered.max(distance)
            && bytes[start - 1] == bytes[start - 1 - distance]
        {
            start -= 1;
        }
    }
    writer.push(Match { start, length: end - start, distance: distance as u32 });
    end
}
