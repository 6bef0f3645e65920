//! The one sample of a column, and the statistics that every choice about it uses.

use arrayvec::ArrayVec;

use super::{pattern::SLOT, span::Span};
use crate::block::{LOG_FRACTION_BITS, log2, weighted_log2};

/// The most rows in a sample.
pub(super) const SAMPLE: usize = 256;
/// The rows that lie together, so that a sample shows how each follows from the one before.
const ADJACENT: usize = 8;

/// The sampled rows of a column of `count`. Row 0 is never among them, so each has one before it.
/// The stride is odd, so that it seldom falls in step with a period of the column.
#[inline]
pub(super) fn sample_rows(count: usize) -> impl Iterator<Item = usize> + Clone {
    let starts = (1..count).step_by((ADJACENT * count / SAMPLE).max(2 * ADJACENT) | 1);
    starts.flat_map(move |start| start..count.min(start + ADJACENT)).take(SAMPLE)
}

pub(super) type PerRow<T> = ArrayVec<T, SAMPLE>;

/// What a sample says of a column.
#[derive(Clone, Copy, Default)]
pub(super) struct Stats {
    /// The sampled rows, those that differ from the row before, and their distinct values.
    pub rows: usize,
    pub changes: usize,
    pub distinct: usize,
    /// Whether over a quarter of the bytes are digits.
    pub is_numeric: bool,
    /// About the bits that a new value takes as text, with LZ77.
    pub text_bits: u64,
}

impl Stats {
    pub(super) fn of(text: &[u8], spans: &[Span]) -> Self {
        let mut stats = Self::default();
        // A bit for each hash that has occurred.
        let mut seen = [0u64; 64];
        let [mut digits, mut others, mut fresh, mut looked_at] = [0; 4];
        let mut last: Option<(usize, u64)> = None;
        for row in sample_rows(spans.len()) {
            let known = last.filter(|&(last, _)| last == row - 1).map(|(_, key)| key);
            let key = spans[row].key(text);
            seen[(key >> 58) as usize] |= 1 << ((key >> 52) % 64);
            // Bytes take longer to examine than keys, so after the first group of adjacent rows,
            // only the first row of each is examined.
            if known.is_none() || stats.rows < ADJACENT {
                let [before, value] = [row - 1, row].map(|row| spans[row].of(text));
                let printable = if value.len() < SLOT { value } else { &[] };
                let own = printable.iter().filter(|it| it.is_ascii_digit()).count();
                digits += own;
                // A short word such as `NA` or `null` does not count against numbers.
                others += if own > 0 || value.len() > 4 { value.len() - own } else { 0 };
                fresh += fresh_len(before, value);
                looked_at += usize::from(before != value);
            }
            stats.changes += usize::from(key != known.unwrap_or_else(|| spans[row - 1].key(text)));
            stats.rows += 1;
            last = Some((row, key));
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
    let matched = |len: usize| if len >= 4 || len == value.len() { len } else { 0 };
    value.len() - matched(front) - matched(back.count())
}

/// How often each of a sample's hashes occurs.
#[derive(Default)]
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
        let mut tally = Self::default();
        let mut counts = [0u8; 4096];
        let weighted = |count: u8| weighted_log2(count.into());
        for hash in hashes.take(u8::MAX.into()) {
            let count = &mut counts[(hash >> 52) as usize];
            tally.logs += weighted(*count + 1) - weighted(*count);
            tally.distinct += u64::from(*count == 0);
            tally.single = tally.single + u64::from(*count == 0) - u64::from(*count == 1);
            *count += 1;
            tally.rows += 1;
        }
        tally
    }

    /// About the bits that the rows take in a dictionary. The charges for entries were chosen by
    /// trial.
    pub(super) fn bits(&self) -> u64 {
        let indices = weighted_log2(self.rows as u32).saturating_sub(self.logs);
        (indices >> LOG_FRACTION_BITS) + self.distinct + 6 * self.single
    }
}

/// Counts the values of more rows than a sample has, and so sees those that recur far apart.
pub(super) struct Census {
    /// A bit for each hash that has occurred.
    seen: [u64; 2048],
    last: u64,
    /// The rows that differ from the row before, and their distinct values.
    pub changes: usize,
    pub distinct: usize,
}

impl Census {
    pub(super) const EMPTY: Self = Self { seen: [0; _], last: 0, changes: 0, distinct: 0 };

    #[inline(always)]
    pub(super) fn add(&mut self, hash: u64) {
        let (word, bit) = (&mut self.seen[(hash >> 53) as usize], (hash >> 47) % 64);
        let is_change = hash != self.last;
        self.distinct += usize::from(is_change & (*word >> bit & 1 == 0));
        self.changes += usize::from(is_change);
        *word |= 1 << bit;
        self.last = hash;
    }

    /// About the bits that the rows take in a dictionary whose entries take `entry_bits` each.
    pub(super) fn bits(&self, entry_bits: u64) -> u64 {
        let recurred = (self.changes - self.distinct) as u64;
        let indices = recurred * u64::from(log2(self.distinct.max(1) as u32));
        (indices >> LOG_FRACTION_BITS) + self.distinct as u64 * entry_bits
    }
}
