//! Tables of fixed width, or aligned with spaces. A field is a range of offsets in a line, with its
//! padding, so that the skeleton is the same in every row.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{Fields, for_each_mark, log};
use crate::kernel::Simd;

/// The most offsets and lines that are looked at.
const WIDEST: usize = 1024;
const LINES: usize = 240;

pub(super) type FieldRanges = ArrayVec<Range<usize>, 200>;

/// How many lines have each kind of byte at one offset.
#[derive(Clone, Copy, Default)]
struct OffsetCounts {
    filled: u8,
    digits: u8,
    zeros: u8,
    letters: u8,
    /// Those in which a word begins here, or has ended just before.
    starts: u8,
    ends: u8,
}

/// Up to `most` whole lines from some stretches of `text`.
fn sample(text: &[u8], most: usize) -> impl Iterator<Item = &[u8]> + Clone {
    let stretches = text.chunks(text.len().div_ceil(most / 8).max(WIDEST));
    let lines = stretches.flat_map(|stretch| {
        let stretch = &stretch[..stretch.len().min(10 * WIDEST)];
        stretch.split_inclusive(|&byte| byte == b'\n').skip(1).take(8)
    });
    lines.filter(|line| line.ends_with(b"\n")).take(most)
}

/// The two capitals with which a third of the lines begin, if there are such. They name a type of
/// record, and other lines have other layouts.
fn record_type(text: &[u8]) -> Option<[u8; 2]> {
    let mut types = ArrayVec::<_, LINES>::from_iter(
        sample(text, LINES).filter_map(|it| it.first_chunk().copied()),
    );
    types.sort_unstable();
    let commonest = types.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?;
    (3 * commonest.len() > types.len() && commonest[0].iter().all(u8::is_ascii_uppercase))
        .then_some(commonest[0])
}

/// The fields of a table, going by up to `most` lines that begin with `prefix`.
pub(super) fn layout(text: &[u8], most: usize, prefix: &[u8]) -> FieldRanges {
    let mut offsets = [OffsetCounts::default(); WIDEST + 3];
    let mut lines = 0;
    let mut width = 0;
    for line in sample(text, most).filter(|line| line.starts_with(prefix)) {
        let line = line.trim_ascii_end();
        let mut was_filled = false;
        for (offset, &byte) in offsets[..WIDEST].iter_mut().zip(line) {
            let is_filled = byte != b' ';
            offset.filled += u8::from(is_filled);
            offset.digits += u8::from(byte.is_ascii_digit());
            offset.zeros += u8::from(byte == b'0');
            offset.letters += u8::from(byte.is_ascii_alphabetic());
            offset.starts += u8::from(is_filled & !was_filled);
            offset.ends += u8::from(!is_filled & was_filled);
            was_filled = is_filled;
        }
        lines += 1;
        width = width.max(line.len().min(WIDEST));
    }
    // A gutter is an offset at which nearly all lines have a space. A header or a few long values
    // may reach into it.
    let few = (lines / 64) as u8;
    let mut layout = FieldRanges::new();
    let mut start = 0;
    for at in 0..=width {
        if offsets[at].filled <= few || (at > start && is_border(&offsets[at - 1..], few)) {
            if start < at {
                _ = layout.try_push(start..at);
            }
            start = at + usize::from(offsets[at].filled <= few);
        }
    }
    layout
}

/// Whether one field ends at the first of these offsets, and the next begins without a gutter. The
/// shares were chosen by trial.
fn is_border(offsets: &[OffsetCounts], few: u8) -> bool {
    let [last, first, second, third, ..] = offsets else { return false };
    let most_of = |part: u8, offset: &OffsetCounts| {
        part > 4 * few && part >= offset.filled - offset.filled / 32
    };
    let half_of = |part: u8, offset: &OffsetCounts| part > offset.filled / 2;
    let ends_in_digit = most_of(last.digits, last);
    let begins_with_digit = most_of(first.digits, first);
    // A right-aligned number ends here: some lines have a space next, and in the others, the next
    // field does not end within a byte or two.
    let is_number_end =
        ends_in_digit && first.ends > last.filled / 8 && second.ends.max(third.ends / 8) <= few;
    // A word starts here, after left-aligned text that has already ended in most lines.
    let is_word_start = half_of(first.starts, first)
        && last.starts <= few
        && last.filled < first.filled / 2
        && !begins_with_digit;
    let is_zero_padded = ends_in_digit && most_of(first.zeros, first) && !half_of(last.zeros, last);
    is_number_end
        || is_word_start
        || is_zero_padded
        || (ends_in_digit && most_of(first.letters, first))
        || (most_of(last.letters, last) && begins_with_digit)
}

#[inline(always)]
pub(super) fn split(simd: impl Simd, text: &[u8], end: usize, fields: &mut Fields) {
    let record_type = record_type(text);
    let prefix = record_type.as_ref().map_or(&[][..], |it| it);
    let layout = layout(text, LINES, prefix);
    let mut start = 0;
    let Some(first) = fields.columns_named(0, layout.len()) else { return };
    for_each_mark!(simd, text, end, |byte| byte == b'\n', |at| {
        let mut len = at - start - usize::from(at > start && text[at - 1] == b'\r');
        if record_type.is_some_and(|it| it != [text[start], text[start + 1]]) {
            log::split(simd, text, start..at + 1, fields);
            len = 0;
        }
        for (index, range) in layout.iter().enumerate().take_while(|(_, it)| it.start < len) {
            // The last field takes all the rest, since it may be free text.
            let to = if index + 1 == layout.len() { len } else { range.end.min(len) };
            fields.push(start + range.start, start + to, first + index);
        }
        start = at + 1;
    });
}
