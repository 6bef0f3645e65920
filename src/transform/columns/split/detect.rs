//! Which splitters may suit a chunk. This is quick, so that other bytes lose little time.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::{Dialect, Syntax, delimited::WIDEST, fixed};
use crate::kernel::{Kernel, STEP, Simd, dispatch, mask_of};

/// The most splitters that are tried on one text.
pub(crate) const MAX_SPLITTERS: usize = 3;
/// A shorter text has too few rows.
const MIN_LEN: usize = 1024;
/// How many of the commonest punctuation marks are tried as the delimiter.
const DELIMITERS: usize = 6;
/// In a row of at least twice this many fields, the later ones are also tried as a single column.
/// They may be a list of like values, such as genotypes.
const BEFORE_LIST: u8 = 12;

/// The splitters that are worth trying on a chunk with this sample.
pub(crate) fn detect(kernel: Kernel, sample: &[u8]) -> ArrayVec<Syntax, MAX_SPLITTERS> {
    dispatch!(kernel, |simd| detect_with(simd, sample))
}

/// How often a sample has the signs of each syntax.
#[derive(Default)]
struct Signs {
    len: usize,
    lines: usize,
    lines_with_digits: usize,
    controls: usize,
    digits: usize,
    /// `":`
    keys: usize,
    /// `[` before a digit.
    brackets: usize,
    /// `),` or `);`
    tuples: usize,
    /// `</` or `/>`
    tags: usize,
    /// `=` after a letter and before anything but a space.
    pairs: usize,
    /// A bracket just after a colon or another bracket, and `">` before text.
    nestings: usize,
    keyed_texts: usize,
    /// Two spaces after something else.
    paddings: usize,
}

impl Signs {
    #[inline(always)]
    fn of(simd: impl Simd, sample: &[u8]) -> Self {
        let mut signs = Self::default();
        let mut has_digit = false;
        for step in sample.as_chunks::<STEP>().0 {
            let count = |mask: u64| mask.count_ones() as usize;
            macro_rules! mask {
                ($($byte:literal)|+) => { mask_of(simd, step, |byte| false $(| (byte == $byte))+) };
            }
            let (newlines, digits) = (mask!(b'\n'), mask_of(simd, step, |it| it.is_ascii_digit()));
            let (spaces, slashes) = (mask!(b' '), mask!(b'/'));
            signs.controls +=
                count(mask_of(simd, step, |it| (it < b' ') & !(b'\t'..=b'\r').contains(&it)));
            signs.keys += count(mask!(b'"') << 1 & mask!(b':'));
            signs.brackets += count(mask!(b'[') << 1 & digits);
            signs.tuples += count(mask!(b')') << 1 & mask!(b',' | b';'));
            signs.tags += count(mask!(b'<') << 1 & slashes | slashes << 1 & mask!(b'>'));
            let (opening, before) = (mask!(b'[' | b'{'), mask!(b':' | b'['));
            signs.nestings += count((before << 1 | before << 2 & spaces << 1) & opening);
            signs.keyed_texts +=
                count(mask!(b'"') << 2 & mask!(b'>') << 1 & !mask!(b'<' | b'\n' | b'\r'));
            signs.pairs += count(simd.at_least(step, b'A') << 1 & mask!(b'=') & !spaces >> 1);
            signs.paddings += count(!(spaces | newlines) << 2 & spaces << 1 & spaces);
            // Adding the digits to the other bytes makes a carry run from each to the end of its
            // line.
            let (sum, overflows) = (!newlines).overflowing_add(digits);
            let (sum, carries) = sum.overflowing_add(has_digit.into());
            has_digit = overflows | carries;
            signs.lines_with_digits += count(sum & newlines);
            signs.lines += count(newlines);
            signs.digits += count(digits);
            signs.len += STEP;
        }
        signs
    }
}

/// Each test asks how common a sign is: `256 * keys > len` means more than one key in 256 bytes.
/// The thresholds were chosen by trial, and a wrong guess costs only time, since a sample is then
/// coded.
#[inline(always)]
fn detect_with(simd: impl Simd, sample: &[u8]) -> ArrayVec<Syntax, MAX_SPLITTERS> {
    let signs = Signs::of(simd, sample);
    let Signs { len, lines, digits, .. } = signs;
    let mut found = ArrayVec::new();
    if len < MIN_LEN {
        return found;
    }
    let table = table(simd, sample);
    let is_control = |byte: u8| byte < b' ' && byte != b'\t';
    let is_binary =
        16 * signs.controls > len && table.is_none_or(|it| !is_control(it.dialect.delimiter));
    if is_binary {
        return found;
    }
    let has_digits = 32 * digits > len;
    let has_numbers = has_digits && 3 * signs.lines_with_digits >= 2 * lines;
    let is_sql = has_numbers && 1024 * signs.tuples > len && 2 * signs.tuples > lines;
    let is_array = lines < 4
        && 4 * digits > len
        && table.is_none()
        && (signs.brackets > 0 || !sample.contains(&b' '));
    let is_json = 256 * signs.keys > len || (is_array && !is_sql);
    let is_xml = 256 * signs.tags > len && 3 * signs.tags > lines.min(len / 32) / 2;
    let has_pairs = 64 * signs.pairs > len && 2 * signs.pairs > lines;
    let is_sure = table.is_some_and(|table| table.is_sure);
    if is_fastq(sample) {
        found.push(Syntax::Fastq);
    } else if is_json {
        found.push(Syntax::Json { is_nested: true });
        found.extend((signs.nestings > 0).then_some(Syntax::Json { is_nested: false }));
    } else if is_xml {
        found.push(Syntax::Xml { is_keyed: true });
        found.extend((signs.keyed_texts > 0).then_some(Syntax::Xml { is_keyed: false }));
        found.extend(has_digits.then_some(Syntax::Log));
    } else if is_sql {
        found.extend([Syntax::Tuples, Syntax::Log]);
    } else {
        if has_pairs && !is_sure {
            found.push(Syntax::Pairs);
        } else if !is_sure && is_aligned(sample, &signs) {
            found.push(Syntax::Fixed);
            if let Some(table) = table.filter(|table| table.dialect.delimiter != b' ') {
                found.push(Syntax::Delimited(table.dialect));
            }
        } else if let Some(TableGuess { dialect, fields, .. }) = table {
            found.push(Syntax::Delimited(dialect));
            let list = Syntax::Delimited(Dialect { width: BEFORE_LIST, ..dialect });
            found.extend((fields >= 2 * usize::from(BEFORE_LIST)).then_some(list));
        }
        found.extend((has_numbers && (has_pairs || !is_sure)).then_some(Syntax::Log));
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

/// Whether the lines are equally long, or are padded and have at least three fields in fixed
/// places.
fn is_aligned(sample: &[u8], signs: &Signs) -> bool {
    let mut lengths = sample.split(|&byte| byte == b'\n').skip(1).map(<[u8]>::len).take(8);
    let first = lengths.next();
    let is_even = signs.lines > 8 && first >= Some(16) && lengths.all(|len| Some(len) == first);
    is_even || (signs.paddings >= signs.lines.max(8) && fixed::layout(sample, 32, &[]).len() >= 3)
}

#[derive(Clone, Copy)]
struct TableGuess {
    dialect: Dialect,
    /// How many fields an average row has.
    fields: usize,
    /// Whether this rules out a log.
    is_sure: bool,
}

/// What ends a row, and the commonest marks, which may be delimiters. Any left over are `row_end`.
fn marks(text: &[u8]) -> (u8, [u8; DELIMITERS]) {
    let mut counts = [0u16; 256];
    text.iter().take(2048).for_each(|&byte| counts[usize::from(byte)] += 1);
    let count = |byte: &u8| counts[usize::from(*byte)];
    let is_in_text = |end: &u8| text.contains(end);
    // Without the usual ends of lines, the rarer of two controls ends the rows.
    let other_end = || (1..b' ').filter(|byte| count(byte) > 1).min_by_key(count);
    let row_end = [b'\n', b'\r'].into_iter().find(is_in_text).or_else(other_end).unwrap_or(b'\n');
    let is_mark = |byte: &u8| {
        !byte.is_ascii_alphanumeric() && ![b'\r', b'"', row_end].contains(byte) && count(byte) > 0
    };
    let mut all = ArrayVec::<_, 255>::from_iter((1..=u8::MAX).filter(is_mark));
    all.sort_unstable_by_key(|byte| (Reverse(usize::from(count(byte)) * weight(*byte)), *byte));
    (row_end, std::array::from_fn(|index| all.get(index).copied().unwrap_or(row_end)))
}

/// How likely a mark is to be a delimiter. A `.` must be 64 times as common as a `,` to beat it.
fn weight(mark: u8) -> usize {
    match mark {
        ..b' ' | b',' | b';' | b'|' | b'^' | b'~' => 64,
        b' ' => 8,
        b'.' | b'-' | b'_' | b'/' | b':' | b'=' | b'\'' | 0x80.. => 1,
        _ => 4,
    }
}

/// Finds a delimiter of which two thirds of the rows have as many as the row before.
#[inline(always)]
fn table(simd: impl Simd, sample: &[u8]) -> Option<TableGuess> {
    // Only the middle is examined, since a table may have a title or a long header.
    let len = (sample.len() / 2).clamp(2048, 8192).min(sample.len());
    let middle = &sample[(sample.len() - len) / 2..][..len];
    let (row_end, delimiters) = marks(middle);
    let [mut own, mut before, mut regular, mut total] = [[0usize; DELIMITERS]; 4];
    let mut lines = 0;
    let mut quoted = 0u64;
    for step in middle.as_chunks::<STEP>().0 {
        let mut ends = mask_of(simd, step, |byte| byte == row_end);
        let mut marks = [0; DELIMITERS];
        for (marks, delimiter) in marks.iter_mut().zip(delimiters) {
            *marks = mask_of(simd, step, |byte| byte == delimiter) & !ends;
        }
        // Each bit says whether an odd number of quotes lies before it in its line.
        let quotes = mask_of(simd, step, |byte| byte == b'"') ^ quoted >> 63;
        quoted = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |odd, shift| odd ^ odd << shift);
        loop {
            let line = ends ^ ends.wrapping_sub(1);
            for (index, marks) in marks.iter_mut().enumerate() {
                let ignored = if Dialect::has_quotes(delimiters[index]) { quoted } else { 0 };
                own[index] += (*marks & line & !ignored).count_ones() as usize;
                *marks &= !line;
            }
            if ends == 0 {
                break;
            }
            quoted = if quoted >> ends.trailing_zeros() & 1 == 1 { !quoted } else { quoted };
            for index in 0..DELIMITERS {
                regular[index] += usize::from(own[index] > 0 && own[index] == before[index]);
                total[index] += own[index];
            }
            before = own;
            own = [0; _];
            lines += 1;
            ends &= ends - 1;
        }
    }
    let is_regular = |&index: &usize| lines >= 4 && 3 * regular[index] >= 2 * (lines - 2);
    let best =
        (0..DELIMITERS).filter(is_regular).max_by_key(|&it| total[it] * weight(delimiters[it]))?;
    let spaces = delimiters.iter().position(|&it| it == b' ').map_or(0, |index| total[index]);
    let (delimiter, fields) = (delimiters[best], total[best] / lines + 1);
    let is_sure = weight(delimiter) > weight(b' ')
        && fields > 3
        && (total[best] > spaces || delimiter < b' ');
    Some(TableGuess { dialect: Dialect { delimiter, row_end, width: WIDEST }, fields, is_sure })
}
