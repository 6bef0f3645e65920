//! Which of a splitter's columns are taken out of the text, and which are better joined.

use std::cmp::Reverse;

use super::{
    END_OF_ENTRY,
    dictionary::key,
    layout::MAX_COLUMNS,
    numbers::looks_numeric,
    split::{Fields, LONGEST, Span},
};
use crate::block::{LOG_FRACTION_BITS, log2};

/// A column of fewer fields could not pay for its headers.
const MIN_ROWS: usize = 16;
/// The most rows on which two columns are compared.
const SAMPLE: usize = 256;

/// The bytes before a field of a log that may tell its value.
const CONTEXT: usize = 16;

/// What becomes of the fields of one of the splitter's columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    /// They stay in the skeleton.
    Left,
    /// They make the column of this number.
    Taken(u8),
    /// Each is the end of the value that the field before it began.
    Joined,
}

/// The fate of each column, and the ones that are taken, in the order of their first fields.
#[derive(Default)]
pub(super) struct Selection {
    pub fates: Vec<Fate>,
    pub taken: Vec<usize>,
}

impl Selection {
    pub(super) fn select(&mut self, fields: &mut Fields, text: &[u8], is_log: bool) {
        let Self { fates, taken } = self;
        taken.clear();
        taken.extend(
            (0..fields.column_count())
                .filter(|&column| is_worth_taking(fields.column(column), text)),
        );
        taken.sort_unstable_by_key(|&column| (Reverse(fields.column(column).len()), column));
        // One number is kept for bytes that look like a marker.
        taken.truncate(MAX_COLUMNS - 1);
        taken.sort_unstable_by_key(|&column| fields.column(column)[0].start());
        fates.clear();
        fates.resize(fields.column_count(), Fate::Left);
        taken.iter().for_each(|&column| fates[column] = Fate::Joined);

        let (mut count, mut last) = (0, None);
        for index in 0..taken.len() {
            let column = taken[index];
            let earlier =
                std::iter::successors(fields.before(column), |&other| fields.before(other));
            let before = earlier.take(8).find(|&other| fates[other] != Fate::Left);
            let is_next = count > 0 && before.is_some() && before == last;
            last = Some(column);
            if is_next
                && are_better_joined(fields.column(taken[count - 1]), fields.column(column), text)
            {
                fields.join(taken[count - 1], column);
            } else if is_log && follows_its_context(fields, fates, column, text) {
                (fates[column], last) = (Fate::Left, None);
            } else {
                (fates[column], taken[count]) = (Fate::Taken(count as u8), column);
                count += 1;
            }
        }
        taken.truncate(count);
    }
}

/// A column that is rare, or all but constant, stays in the skeleton.
fn is_worth_taking(spans: &[Span], text: &[u8]) -> bool {
    let mut sample = spans.iter().step_by((spans.len() / 64) | 1).skip(1);
    spans.len() >= MIN_ROWS && sample.any(|span| span.of(text) != spans[spans.len() / 2].of(text))
}

/// How often each of some hashes occurs.
struct Tally {
    counts: [u8; 4096],
    /// The sum of `count * log2(count)`.
    logs: u64,
    rows: u64,
    distinct: u64,
    /// How many occur only once, and so stand for values that are still to come.
    single: u64,
}

impl Tally {
    fn of(hashes: impl Iterator<Item = u64>) -> Self {
        let mut tally = Self { counts: [0; _], logs: 0, rows: 0, distinct: 0, single: 0 };
        let weighted = |count: u8| u64::from(count) * u64::from(log2(count.into()));
        for hash in hashes.take(SAMPLE - 1) {
            let count = &mut tally.counts[(hash >> 52) as usize];
            tally.logs += weighted(*count + 1) - weighted(*count);
            tally.distinct += u64::from(*count == 0);
            tally.single = tally.single + u64::from(*count == 0) - u64::from(*count == 1);
            (*count, tally.rows) = (*count + 1, tally.rows + 1);
        }
        tally
    }

    /// About the bits that the rows take in a dictionary.
    fn bits(&self) -> u64 {
        let indices = (self.rows * u64::from(log2(self.rows as u32))).saturating_sub(self.logs)
            >> LOG_FRACTION_BITS;
        indices + self.distinct + 6 * self.single
    }
}

fn rows(spans: &[Span]) -> impl Iterator<Item = usize> + use<> {
    (0..spans.len()).step_by(spans.len().div_ceil(SAMPLE) | 1)
}

fn pair(first: u64, second: u64) -> u64 {
    (first.rotate_left(32) ^ second).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Whether one field tells so much of the next, as a town does of its county, that one index should
/// stand for both.
fn are_better_joined(first: &[Span], second: &[Span], text: &[u8]) -> bool {
    // Numbers may gain more from deltas, which a sample of rows does not show.
    if first.len() < 4 * MIN_ROWS || looks_numeric(text, first) || looks_numeric(text, second) {
        return false;
    }
    let keys = |spans: &[Span]| {
        arrayvec::ArrayVec::<_, SAMPLE>::from_iter(rows(spans).map(|row| key(text, spans[row])))
    };
    let firsts = keys(first);
    let alone = Tally::of(firsts.iter().copied());
    if 3 * alone.single > alone.rows {
        return false;
    }
    let seconds = keys(second);
    let (other, both) = (
        Tally::of(seconds.iter().copied()),
        Tally::of(firsts.iter().zip(&seconds).map(|(&a, &b)| pair(a, b))),
    );
    let fits = |(a, b): (&Span, &Span)| {
        b.end() - a.start() <= LONGEST && !text[a.end()..b.start()].contains(&END_OF_ENTRY)
    };
    3 * both.single <= both.rows
        && 100 * both.bits() < 92 * (alone.bits() + other.bits())
        && first.iter().zip(second).all(fits)
}

/// Whether the text before a field tells its value, as a package's name does its version. LZ77 then
/// gets it for nothing.
fn follows_its_context(fields: &Fields, fates: &[Fate], column: usize, text: &[u8]) -> bool {
    let spans = fields.column(column);
    let sample = || spans[spans.len() / 2..].iter().take(SAMPLE / 2).copied();
    let context = |span: Span| key(text, span.before(CONTEXT));
    let contexts = Tally::of(sample().map(context));
    if 2 * contexts.distinct > contexts.rows || contexts.distinct < 3 {
        return false;
    }
    let both = Tally::of(sample().map(|span| pair(context(span), key(text, span))));
    let is_in_skeleton = |span: Span| {
        let (all, start) = (fields.in_order(), span.before(CONTEXT).start());
        let earlier = all[..all.partition_point(|field| field.span.start() < span.start())].iter();
        earlier
            .rev()
            .take_while(|field| field.span.end() > start)
            .all(|field| fates[usize::from(field.column)] == Fate::Left)
    };
    8 * both.distinct <= 9 * contexts.distinct
        && sample().step_by(8).take(8).filter(|&span| !is_in_skeleton(span)).count() <= 2
}
