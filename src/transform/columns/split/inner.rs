//! Fields within fields. A column whose values are many, but are made of the same few templates, is
//! divided: into the values of its `key=value` pairs, or into its numbers.

use super::{Fields, fields::MOST_COLUMNS, pairs};
use crate::{
    kernel::{Kernel, Simd, array_at, dispatch, first_bits, mask_of},
    transform::columns::{
        pattern::{DIGITS, SLOT},
        sample::{Census, Stats, Tally, sample_rows},
        span::{Span, mix},
    },
};

/// The parts of a shorter column could not pay for their headers.
const MIN_ROWS: usize = 32;
/// The rows of the sample whose bytes are looked at.
const LOOKED_AT: usize = 48;
/// A template must serve this many of those rows, on average.
const ROWS_PER_TEMPLATE: u64 = 5;
/// The rows that are hashed to see whether values recur far apart.
const HASHED_ROWS: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Division {
    Pairs,
    Numbers,
}

/// The values of pairs may hold numbers in turn, so there are two rounds.
pub(super) fn divide(kernel: Kernel, text: &[u8], fields: &mut Fields) {
    let mut judged = 0;
    for _ in 0..2 {
        let mut divisions = [None; MOST_COLUMNS];
        let (first, count) = (judged, fields.column_count());
        for (column, it) in (first..count).zip(&mut divisions[first..]) {
            *it = division(text, fields.column(column), fields.stats(column));
        }
        judged = count;
        if divisions[..judged].iter().all(Option::is_none) {
            return;
        }
        dispatch!(kernel, |simd| fields.divide(
            #[inline(always)]
            |field, fields| {
                let (span, parent) = (field.span, mix(3, field.column.into()));
                let division = divisions[usize::from(field.column) % MOST_COLUMNS];
                match division {
                    Some(Division::Pairs) => {
                        pairs::split(simd, text, span.start()..span.end(), Some(parent), fields)
                    }
                    Some(Division::Numbers) => split_numbers(simd, text, span, parent, fields),
                    None => {}
                }
                division.is_some()
            }
        ));
        fields.finish(text);
    }
}

/// How to divide a column, if at all. A value's template is its text with each number as one `0`.
/// The shares were chosen by trial.
fn division(text: &[u8], spans: &[Span], stats: Stats) -> Option<Division> {
    // An index is cheaper than the parts of a value that repeats.
    let repeats = 2 * stats.distinct <= stats.changes || 8 * stats.changes <= stats.rows;
    if spans.len() < MIN_ROWS || repeats {
        return None;
    }
    let values = || {
        sample_rows(spans.len())
            .step_by((stats.rows / LOOKED_AT) | 1)
            .map(|row| spans[row].of(text))
    };
    let [mut rows, mut signs, mut numbers, mut unreadable] = [0; 4];
    let mut lengths = 0u64;
    let middle = spans[spans.len() / 2].of(text);
    let templates = Tally::of(values().map(|value| {
        let mut template = 0;
        // The value's numbers and digits, and the class of its last byte.
        let (mut own, mut digits) = (0, 0);
        let mut last = 0;
        for (index, &byte) in value.iter().enumerate() {
            let is_point = byte == b'.'
                && last == b'0'
                && value.get(index + 1).is_some_and(u8::is_ascii_digit);
            let class = if byte.is_ascii_digit() || is_point { b'0' } else { byte };
            template =
                if (class, last) == (b'0', b'0') { template } else { mix(template, class.into()) };
            own += usize::from(class == b'0' && last != b'0');
            digits += usize::from(byte.is_ascii_digit());
            last = class;
            signs += usize::from(byte == b'=' && index > 0 && index + 2 < value.len());
        }
        rows += 1;
        numbers += own;
        lengths |= u64::from(own > 1) << (value.len() % 64);
        // Digits before the last 16 become a part of the pattern. That is harmless if they seldom
        // change, as a time's year does.
        let excess = &value[..digits.saturating_sub(DIGITS)];
        unreadable += usize::from(value.len() >= SLOT || !middle.starts_with(excess));
        mix(template, 1)
    }));
    // Several numbers are read well as one if each keeps its place, as in a date.
    let is_one_number = stats.is_numeric
        && 8 * unreadable < rows
        && (lengths.count_ones() <= 1 || numbers < 2 * rows);
    let first_key = |value: &[u8]| {
        value.iter().take_while(|&&it| it != b'=').fold(1, |key, &it| mix(key, it.into()))
    };
    let are_few = |tally: Tally| ROWS_PER_TEMPLATE * tally.distinct <= tally.rows;
    let division = if 2 * signs >= 3 * rows && are_few(Tally::of(values().map(first_key))) {
        Division::Pairs
    } else if !is_one_number && numbers >= rows / 2 && are_few(templates) {
        Division::Numbers
    } else {
        return None;
    };
    are_mostly_new(text, spans).then_some(division)
}

/// Whether two thirds of a column's changes are to new values. A sample cannot show that.
fn are_mostly_new(text: &[u8], spans: &[Span]) -> bool {
    let mut census = Census::EMPTY;
    for span in spans.iter().take(HASHED_ROWS) {
        census.add(span.key(text));
    }
    3 * census.distinct > 2 * census.changes
}

/// Each run of digits, with its decimal places, is named by all the text before it in the value.
#[inline(always)]
fn split_numbers(simd: impl Simd, text: &[u8], span: Span, mut name: u64, fields: &mut Fields) {
    let mut done = span.start();
    while done < span.end() {
        let step = array_at(text, done);
        let digits =
            mask_of(simd, step, |byte| byte.is_ascii_digit()) & first_bits(span.end() - done);
        let inside =
            digits | (mask_of(simd, step, |byte| byte == b'.') & digits << 1 & digits >> 1);
        let gap = (inside.trailing_zeros() as usize).min(span.end() - done);
        let (start, len) = (done + gap, inside.unbounded_shr(gap as u32).trailing_ones() as usize);
        name = mix(name, Span::new(done, gap).key(text));
        if len > 0 {
            fields.push_named(start, start + len, name);
        }
        done = start + len;
    }
}
