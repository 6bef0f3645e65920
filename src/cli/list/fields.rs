//! What each field takes, summed over the chunks of a file.
//!
//! Each chunk numbers its columns afresh and leaves out constant ones, and the format names no
//! field. So a column is told by where its first value stands in its line.

use std::{cmp::Reverse, collections::BTreeMap, mem, ops::Range};

use huff::ColumnInfo;

use crate::cli::terminal::escape;

/// The most fields that are held while summing.
const MAX_HELD: usize = 4096;
/// How far a line is followed to each side of a value, since it may fill the chunk.
const REACH: usize = 16 << 10;
/// The most bytes of a value, or of the text before it, that are shown.
const SHOWN: usize = 32;

#[derive(Default)]
pub struct Field {
    pub compressed: u64,
    /// Each that some chunk chose.
    pub codings: Vec<&'static str>,
    /// Escaped and shortened.
    pub first_value: Option<String>,
}

#[derive(Default)]
pub struct Fields {
    by_name: BTreeMap<String, Field>,
    /// The sum of the small fields that have been dropped.
    rest: Option<u64>,
}

impl Fields {
    pub fn add(&mut self, column: &ColumnInfo<'_>) {
        if self.by_name.len() == MAX_HELD {
            let (largest, rest) = mem::take(self).largest(MAX_HELD / 2);
            *self = Self { by_name: largest.into_iter().collect(), rest };
        }
        let field = self.by_name.entry(name(column)).or_default();
        field.compressed += column.compressed;
        field.codings.extend(column.coding.filter(|coding| !field.codings.contains(coding)));
        if field.first_value.is_none() {
            field.first_value = column.first_value.clone().map(|at| shorten(&column.text[at]));
        }
    }

    /// Up to `count` fields by falling size, and the sum of any others.
    pub fn largest(self, count: usize) -> (Vec<(String, Field)>, Option<u64>) {
        let mut fields = Vec::from_iter(self.by_name);
        fields.sort_by_key(|(_, field)| Reverse(field.compressed));
        let others = fields.drain(count.min(fields.len())..).map(|(_, field)| field.compressed);
        let rest = others.chain(self.rest).reduce(|sum, size| sum + size);
        (fields, rest)
    }
}

fn shorten(value: &[u8]) -> String {
    if value.len() <= SHOWN {
        return escape::text(value);
    }
    // Not inside a character of UTF-8.
    let end = (SHOWN - 3..=SHOWN).rfind(|&end| value[end] & 0xC0 != 0x80).unwrap_or(SHOWN);
    escape::text(&value[..end]) + "..."
}

fn name(column: &ColumnInfo<'_>) -> String {
    let Some(number) = column.number else { return "skeleton".into() };
    let Some(Range { start, end }) = column.first_value else {
        return format!("column {number}, not decoded");
    };
    let (text, is_line_end) = (column.text, |byte: &u8| b"\n\r".contains(byte));
    let before = text[start.saturating_sub(REACH)..start].rsplit(is_line_end).next();
    let after = text[end..text.len().min(end + REACH)].split(is_line_end).next();
    let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
    if let Some(colon) = before.windows(2).rposition(|pair| pair == b"\":") {
        let key = before[..colon].iter().rposition(|&byte| byte == b'"');
        return name_after(&before[key.unwrap_or(0)..]);
    }
    name_in_row(&text[start - before.len()..end + after.len()], before.len(), after.len())
        .unwrap_or_else(|| {
            let letter = before.iter().rposition(u8::is_ascii_alphabetic).unwrap_or(0);
            let space = before[..letter].iter().rposition(u8::is_ascii_whitespace);
            name_after(&before[space.map_or(0, |space| space + 1)..])
        })
}

/// `3 of 19` in a table, whose width tells it from other tables. `None` if the value, which has
/// that many bytes of the `line` before and after it, is not at a delimiter.
fn name_in_row(line: &[u8], before: usize, after: usize) -> Option<String> {
    let count = |delimiter: u8, end: usize| {
        let mut is_quoted = false;
        let delimiters = line[..end].iter().filter(|&&byte| {
            // Tables with tabs seldom use quotes, and often hold lone ones.
            is_quoted ^= byte == b'"' && delimiter != b'\t';
            byte == delimiter && !is_quoted
        });
        delimiters.count()
    };
    let delimiter = b"|;,\t".iter().copied().max_by_key(|&byte| count(byte, line.len()))?;
    let end = line.len() - after;
    let mut neighbours = line[..before].iter().rev().chain(&line[end..]);
    neighbours.find(|byte| !b" \"".contains(byte)).filter(|&&byte| byte == delimiter)?;
    let [first, last, width] = [before, end, line.len()].map(|end| count(delimiter, end) + 1);
    // The encoder may join neighbours into one column.
    Some(if first == last {
        format!("{first} of {width}")
    } else {
        format!("{first}-{last} of {width}")
    })
}

/// `after "id":` or `after pid=`. Each number is a `#`, since it differs from chunk to chunk.
fn name_after(before: &[u8]) -> String {
    let runs = before.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let masked = Vec::from_iter(runs.map(|run| match run[0] {
        b'0'..=b'9' => b'#',
        byte => byte,
    }));
    match masked.trim_ascii() {
        [] => "start of line".into(),
        masked => format!("after {}", escape::text(&masked[masked.len().saturating_sub(SHOWN)..])),
    }
}
