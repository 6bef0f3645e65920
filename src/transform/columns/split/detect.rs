//! Which splitters may suit a chunk. This is quick, so that other bytes lose little time.

use arrayvec::ArrayVec;

use super::{Syntax, line_end};
use crate::kernel::{Kernel, STEP, Simd, dispatch, mask_of};

/// A shorter text has too few rows.
const MIN_LEN: usize = 1024;
const DELIMITERS: [u8; 5] = *b"\t,;| ";

/// The splitters that are worth trying on a chunk with this sample.
pub(crate) fn detect(kernel: Kernel, sample: &[u8]) -> ArrayVec<Syntax, 2> {
    dispatch!(kernel, |simd| detect_with(simd, sample))
}

#[inline(always)]
fn detect_with(simd: impl Simd, sample: &[u8]) -> ArrayVec<Syntax, 2> {
    let [mut controls, mut digits, mut keys, mut brackets, mut tuples] = [0; 5];
    // All lines, and those with a digit.
    let (mut lines, mut numbered, mut has_digit) = (0, 0, false);
    let steps = sample.as_chunks::<STEP>().0;
    for step in steps {
        let count = |mask: u64| mask.count_ones() as usize;
        let (newlines, own) = (
            mask_of(simd, step, |byte| byte == b'\n'),
            mask_of(simd, step, |byte| byte.is_ascii_digit()),
        );
        controls +=
            count(mask_of(simd, step, |byte| (byte < b' ') & !(b'\t'..=b'\r').contains(&byte)));
        keys += count(
            mask_of(simd, step, |byte| byte == b'"') << 1
                & mask_of(simd, step, |byte| byte == b':'),
        );
        brackets += count(mask_of(simd, step, |byte| byte == b'[') << 1 & own);
        let after_bracket = mask_of(simd, step, |byte| byte == b')') << 1;
        tuples +=
            count(after_bracket & mask_of(simd, step, |byte| (byte == b',') | (byte == b';')));
        // A carry runs from each digit to the end of its line.
        let (sum, overflows) = (!newlines).overflowing_add(own);
        let (sum, carries) = sum.overflowing_add(has_digit.into());
        (lines, numbered, has_digit) =
            (lines + count(newlines), numbered + count(sum & newlines), overflows | carries);
        digits += count(own);
    }
    let (len, mut found) = (STEP * steps.len(), ArrayVec::new());
    let has_numbers = 32 * digits > len && 3 * numbered >= 2 * lines;
    let is_sql = has_numbers && 1024 * tuples > len && 2 * tuples > lines;
    let is_array = lines < 4
        && 4 * digits > len
        && (brackets > 0 || !sample.contains(&b' '))
        && line_end(sample) == b'\n';
    if len < MIN_LEN || 16 * controls > len {
        return found;
    } else if is_fastq(sample) {
        found.push(Syntax::Fastq);
    } else if 256 * keys > len || (is_array && !is_sql) {
        found.extend([true, false].map(|is_nested| Syntax::Json { is_nested }));
    } else {
        let table = if is_sql { Some((Syntax::Tuples, false)) } else { table(simd, sample) };
        found.extend(table.map(|(syntax, _)| syntax));
        found.extend(
            (has_numbers && table.is_none_or(|(_, is_sure)| !is_sure)).then_some(Syntax::Log),
        );
    }
    found
}

fn is_fastq(sample: &[u8]) -> bool {
    let lines = sample[..sample.len().min(4096)].split(|&byte| byte == b'\n').skip(1);
    let firsts = ArrayVec::<_, 11>::from_iter(lines.take(11).map(|line| line.first().copied()));
    let is_record =
        |lines: &[_]| matches!(lines, [Some(b'@'), _, Some(b'+'), _, Some(b'@'), _, Some(b'+')]);
    firsts.windows(7).any(is_record)
}

/// The delimiter that most lines have as often as the line before, and whether that rules out a
/// log.
#[inline(always)]
fn table(simd: impl Simd, sample: &[u8]) -> Option<(Syntax, bool)> {
    let [mut own, mut before, mut regular, mut total] = [[0usize; DELIMITERS.len()]; 4];
    let (mut lines, mut quoted, line_end) = (0, 0u64, line_end(sample));
    // The middle, since a table may have a title or a long header.
    let len = (sample.len() / 2).clamp(2048, 8192);
    for step in
        sample[sample.len().saturating_sub(len) / 2..].as_chunks::<STEP>().0.iter().take(len / STEP)
    {
        let mut ends = mask_of(simd, step, |byte| byte == line_end);
        let mut marks = [0; DELIMITERS.len()];
        for (marks, delimiter) in marks.iter_mut().zip(DELIMITERS) {
            *marks = mask_of(simd, step, |byte| byte == delimiter);
        }
        // Each bit says whether an odd number of quotes lies before it in its line.
        let quotes = mask_of(simd, step, |byte| byte == b'"') ^ quoted >> 63;
        quoted = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |odd, shift| odd ^ odd << shift);
        loop {
            let line = ends ^ ends.wrapping_sub(1);
            for (index, marks) in marks.iter_mut().enumerate() {
                let ignored = if DELIMITERS[index] == b'\t' { 0 } else { quoted };
                own[index] += (*marks & line & !ignored).count_ones() as usize;
                *marks &= !line;
            }
            if ends == 0 {
                break;
            }
            quoted = if quoted >> ends.trailing_zeros() & 1 == 1 { !quoted } else { quoted };
            for index in 0..DELIMITERS.len() {
                regular[index] += usize::from(own[index] > 0 && own[index] == before[index]);
                total[index] += own[index];
            }
            (before, own, lines, ends) = (own, [0; _], lines + 1, ends & (ends - 1));
        }
    }
    let is_regular = |&index: &usize| lines >= 4 && 3 * regular[index] >= 2 * (lines - 2);
    let [.., spaces] = total;
    // Spaces are the last resort.
    let weight =
        |&index: &usize| if DELIMITERS[index] == b' ' { total[index] / 8 } else { total[index] };
    let best = (0..DELIMITERS.len()).filter(is_regular).max_by_key(weight)?;
    Some((Syntax::Delimited(DELIMITERS[best]), total[best] > 2 * lines && total[best] > spaces))
}
