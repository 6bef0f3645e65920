//! Samples that keep the structure which a transform looks for: whole lines, or whole numbers.

use crate::buffer::Buffer;

/// The bytes that show a syntax.
pub(super) const MIN_LEN: usize = 16 << 10;
/// The rows that a column needs to show what it is worth.
const MIN_ROWS: usize = 64;
/// Any pixel's size divides this, so planes stay in step.
const FRAME: usize = 96;

/// Replaces `sample` by at least `len` bytes of `run`, or by all of a short one.
pub(crate) fn take_sample(run: &[u8], len: usize, is_array: bool, sample: &mut Buffer) {
    if !is_array {
        let middle = &run[run.len().saturating_sub(MIN_LEN) / 2..][..run.len().min(MIN_LEN)];
        let for_rows = MIN_ROWS * middle.len() / rows(middle).max(1);
        return take_lines(run, len.max(for_rows.min(run.len() / 8)), sample);
    }
    take(run, len, 16, sample, |start, len| {
        start / FRAME * FRAME..start / FRAME * FRAME + len / FRAME * FRAME
    });
}

/// As [`take_sample`], with about `len` bytes in whole lines.
pub(super) fn take_lines(run: &[u8], len: usize, sample: &mut Buffer) {
    take(run, len, 4, sample, |start, len| {
        line_boundary(run, start)..line_boundary(run, start + len)
    });
}

fn take(
    run: &[u8],
    len: usize,
    count: usize,
    sample: &mut Buffer,
    adjust: impl Fn(usize, usize) -> std::ops::Range<usize>,
) {
    sample.clear();
    if run.len() <= 2 * len {
        return sample.append(run);
    }
    let (stretch, len) = (run.len() / count, len / count);
    for index in 0..count {
        // Uneven gaps, so that a header at a regular pace cannot fill the sample.
        let offset = (stretch - len) * (2 * (index * 7 % count) + 1) / (2 * count);
        sample.append(&run[adjust(index * stretch + offset, len)]);
    }
}

/// About how many records `text` holds: lines, or objects if it is JSON with longer ones or none.
fn rows(text: &[u8]) -> usize {
    let count = |end: u8| text.iter().filter(|&&byte| byte == end).count();
    let is_json = text.windows(2).take(2048).any(|pair| pair == b"\":");
    let ends = [count(b'\n'), if is_json { count(b'}') } else { 0 }];
    ends.into_iter().filter(|&count| count > 1).min().unwrap_or(text.len())
}

/// The start of a line that is nearest to `at`, or `at` itself if lines are very long.
pub(crate) fn line_boundary(text: &[u8], at: usize) -> usize {
    const REACH: usize = 1024;
    let is_start = |&at: &usize| text.get(at.wrapping_sub(1)) == Some(&b'\n');
    (0..REACH).flat_map(|by| [at.wrapping_sub(by), at + by]).find(is_start).unwrap_or(at)
}
