//! Samples that keep the structure which a transform looks for: whole lines, or whole numbers.

use std::ops::Range;

use crate::buffer::Buffer;

/// The bytes that show a syntax.
pub(super) const MIN_LEN: usize = 16 << 10;
/// The rows that a column needs to show what it is worth.
const MIN_ROWS: usize = 64;
/// Every usual size of a number or a pixel divides this, so an array's excerpts stay in step.
const FRAME: usize = 96;
/// How many excerpts a sample consists of. Text has fewer, so that each holds many lines.
const TEXT_EXCERPTS: usize = 4;
const ARRAY_EXCERPTS: usize = 16;

/// Replaces `sample` by about `len` bytes of `run` in whole lines, or by all of a short run.
pub(super) fn sample_lines(run: &[u8], len: usize, sample: &mut Buffer) {
    take(run, len, TEXT_EXCERPTS, sample, |start, len| {
        line_boundary(run, start)..line_boundary(run, start + len)
    });
}

/// As [`sample_lines`], but if records are long it takes up to an eighth of the run, to get
/// [`MIN_ROWS`] of them.
pub(crate) fn sample_records(run: &[u8], len: usize, sample: &mut Buffer) {
    let middle = &run[run.len().saturating_sub(MIN_LEN) / 2..][..run.len().min(MIN_LEN)];
    let for_rows = MIN_ROWS * middle.len() / rows(middle).max(1);
    sample_lines(run, len.max(for_rows.min(run.len() / 8)), sample);
}

/// As [`sample_lines`], in whole numbers.
pub(crate) fn sample_numbers(run: &[u8], len: usize, sample: &mut Buffer) {
    take(run, len, ARRAY_EXCERPTS, sample, |start, len| {
        let start = start / FRAME * FRAME;
        start..start + len / FRAME * FRAME
    });
}

/// Replaces `sample` by `count` excerpts. `adjust` moves the ends of each, given its start and
/// length.
fn take(
    run: &[u8],
    len: usize,
    count: usize,
    sample: &mut Buffer,
    adjust: impl Fn(usize, usize) -> Range<usize>,
) {
    sample.clear();
    if run.len() <= 2 * len {
        return sample.append(run);
    }
    let (stretch, len) = (run.len() / count, len / count);
    for index in 0..count {
        // The gaps are uneven, so that a header that recurs at a regular pace cannot fill the
        // sample.
        let offset = (stretch - len) * (2 * (index * 7 % count) + 1) / (2 * count);
        sample.append(&run[adjust(index * stretch + offset, len)]);
    }
}

/// About how many records `text` holds: its lines, or for JSON its objects if those are fewer.
fn rows(text: &[u8]) -> usize {
    let count = |end: u8| text.iter().filter(|&&byte| byte == end).count();
    let is_json = text.windows(2).take(2048).any(|pair| pair == b"\":");
    let ends = [count(b'\n'), if is_json { count(b'}') } else { 0 }];
    ends.into_iter().filter(|&count| count > 1).min().unwrap_or(text.len())
}

/// The start of a line that is near to `at`, or `at` itself if lines are very long. It is the
/// nearest of the least indented, so that a record of several lines stays whole.
pub(crate) fn line_boundary(text: &[u8], at: usize) -> usize {
    const REACH: usize = 1024;
    let start = at.saturating_sub(REACH);
    let near = &text[start..text.len().min(at + REACH)];
    let rank = |&line: &usize| {
        let rest = &near[line..];
        let indent = rest.iter().position(|byte| !matches!(byte, b' ' | b'\t'));
        let is_opening =
            |indent: usize| !matches!(rest[indent..], [b'}' | b']', ..] | [b'<', b'/', ..]);
        // A line that closes a record comes last, as does one that is blank as far as it is seen.
        let indent = indent.filter(|&indent| is_opening(indent)).unwrap_or(near.len());
        (indent, (start + line).abs_diff(at))
    };
    let lines = memchr::memchr_iter(b'\n', near).map(|end| end + 1);
    lines.min_by_key(rank).map_or(at, |line| start + line)
}
