//! The one sample of a column, and the statistics that every choice about it uses.

use arrayvec::ArrayVec;

use super::{pattern::SLOT, span::Span};
use crate::block::{LOG_FRACTION_BITS, log2};

/// The most rows in a sample.
pub(super) const SAMPLE: usize = 256;
/// The rows that lie together, so that a sample shows how each follows from the one before.
const RUN: usize = 8;

/// The rows that stand for a column of `count`, the first never among them. Columns with as many
/// rows get the same ones. The gaps are odd, so that no period of a column hides.
#[inline]
pub(super) fn sample_rows(count: usize) -> impl Iterator<Item = usize> + Clone {
    let runs = (1..count).step_by((RUN * count / SAMPLE).max(2 * RUN) | 1);
    runs.flat_map(move |start| start..count.min(start + RUN)).take(SAMPLE)
}

pub(super) type PerRow<T> = ArrayVec<T, SAMPLE>;

/// What a sample says of a column.
#[derive(Clone, Copy, Default)]
pub(super) struct Stats {
    /// The sampled rows, those that differ from the row before, and their distinct values.
    pub rows: usize,
    pub changes: usize,
    pub distinct: usize,
    /// Whether the values that have digits are mostly digits and punctuation.
    pub is_numeric: bool,
    /// About the bits that a new value takes as text, with LZ77.
    pub text_bits: u64,
}

impl Stats {
    pub(super) fn of(text: &[u8], spans: &[Span]) -> Self {
        let (mut stats, mut seen, mut last) = (Self::default(), [0u64; 64], (usize::MAX, 0));
        let [mut digits, mut others, mut fresh, mut looked_at] = [0; 4];
        for row in sample_rows(spans.len()) {
            let before = if last.0 == row - 1 { last.1 } else { spans[row - 1].key(text) };
            let key = spans[row].key(text);
            seen[(key >> 58) as usize] |= 1 << ((key >> 52) % 64);
            // Bytes take longer to look at than keys, so only the first row of each run is.
            if last.0 != row - 1 || stats.rows < RUN {
                let [before, value] = [row - 1, row].map(|row| spans[row].of(text));
                let is_short = value.len() < SLOT;
                let own = if is_short {
                    value.iter().filter(|it| it.is_ascii_digit()).count()
                } else {
                    0
                };
                digits += own;
                others += if own > 0 || value.len() > 4 { value.len() - own } else { 0 };
                fresh += fresh_len(before, value);
                looked_at += usize::from(before != value);
            }
            stats.changes += usize::from(key != before);
            (stats.rows, last) = (stats.rows + 1, (row, key));
        }
        stats.distinct = seen.iter().map(|word| word.count_ones() as usize).sum();
        stats.is_numeric = digits > 0 && 3 * digits > others;
        // A digit takes under four bits, and the end of a value or a match about two digits' worth.
        stats.text_bits = (4 * (fresh + 4) / (looked_at + 1) + 8) as u64;
        stats
    }
}

/// The bytes of `value` between those that it shares with `before` at either end.
fn fresh_len(before: &[u8], value: &[u8]) -> usize {
    let front = before.iter().zip(value).take_while(|(a, b)| a == b).count();
    let back = before.iter().rev().zip(value[front..].iter().rev()).take_while(|(a, b)| a == b);
    // LZ77 has no shorter matches.
    value.len()
        - [front, back.count()]
            .into_iter()
            .filter(|&len| len >= 4 || len == value.len())
            .sum::<usize>()
}

/// How often each of a sample's hashes occurs.
pub(super) struct Tally {
    /// The sum of `count * log2(count)`.
    logs: u64,
    pub rows: u64,
    pub distinct: u64,
    /// How many occur only once, and so stand for values that are still to come.
    pub single: u64,
}

impl Tally {
    pub(super) fn of(hashes: impl Iterator<Item = u64>) -> Self {
        let (mut tally, mut counts) =
            (Self { logs: 0, rows: 0, distinct: 0, single: 0 }, [0u8; 4096]);
        let weighted = |count: u8| u64::from(count) * u64::from(log2(count.into()));
        for hash in hashes.take(u8::MAX.into()) {
            let count = &mut counts[(hash >> 52) as usize];
            tally.logs += weighted(*count + 1) - weighted(*count);
            tally.distinct += u64::from(*count == 0);
            tally.single = tally.single + u64::from(*count == 0) - u64::from(*count == 1);
            (*count, tally.rows) = (*count + 1, tally.rows + 1);
        }
        tally
    }

    /// About the bits that the rows take in a dictionary.
    pub(super) fn bits(&self) -> u64 {
        let indices = (self.rows * u64::from(log2(self.rows as u32))).saturating_sub(self.logs);
        (indices >> LOG_FRACTION_BITS) + self.distinct + 6 * self.single
    }
}
