//! What each field takes, summed over the chunks of a file.
//!
//! Each chunk numbers its columns afresh and leaves out constant ones, and the format names no
//! field. So a column is named after where its first value stands in its line, such as `3 of 19`
//! or `after "id":`, and the columns with the same name are one field.

use std::{cmp::Reverse, collections::BTreeMap, mem, ops::Range};

use huff::ColumnInfo;

use crate::cli::terminal::escape;

/// The most fields that are held while summing. Each chunk may bring new names, so without a
/// limit the memory would grow with the file.
const MAX_HELD: usize = 4096;
/// How far a line is followed to each side of a value. One line may fill the whole chunk, and
/// reading all of it for each column would be slow.
const REACH: usize = 16 << 10;
/// The most bytes of a value, or of the text before it, that are shown.
const SHOWN: usize = 32;

/// The columns with one name.
#[derive(Default)]
pub struct Field {
    pub compressed: u64,
    /// Each coding that some chunk chose for it.
    pub codings: Vec<&'static str>,
    /// Escaped and shortened.
    pub first_value: Option<String>,
}

/// The fields of one file.
#[derive(Default)]
pub struct Fields {
    by_name: BTreeMap<String, Field>,
    /// The sum of the small fields that have been dropped.
    rest: Option<u64>,
}

/// What [`Fields::rank`] gives.
pub struct Ranking {
    /// The largest fields with their names, by falling size.
    pub largest: Vec<(String, Field)>,
    /// The sum of the other fields, if there are any.
    pub rest: Option<u64>,
}

impl Fields {
    pub fn add(&mut self, column: &ColumnInfo<'_>) {
        if self.by_name.len() == MAX_HELD {
            let Ranking { largest, rest } = mem::take(self).rank(MAX_HELD / 2);
            *self = Self { by_name: largest.into_iter().collect(), rest };
        }
        let field = self.by_name.entry(name(column)).or_default();
        field.compressed += column.compressed;
        if let Some(coding) = column.coding
            && !field.codings.contains(&coding)
        {
            field.codings.push(coding);
        }
        if field.first_value.is_none() {
            field.first_value = column.first_value.clone().map(|at| shorten(&column.text[at]));
        }
    }

    /// Keeps the `count` largest fields, and sums the others.
    pub fn rank(self, count: usize) -> Ranking {
        let mut fields = Vec::from_iter(self.by_name);
        fields.sort_by_key(|(_, field)| Reverse(field.compressed));
        let others = fields.drain(count.min(fields.len())..).map(|(_, field)| field.compressed);
        let rest = others.chain(self.rest).reduce(|sum, size| sum + size);
        Ranking { largest: fields, rest }
    }
}

fn shorten(value: &[u8]) -> String {
    if value.len() <= SHOWN {
        return escape::text(value);
    }
    // Do not cut a character of UTF-8, which has up to three bytes of the form 10xxxxxx.
    let end = (SHOWN - 3..=SHOWN).rfind(|&end| value[end] & 0xC0 != 0x80).unwrap_or(SHOWN);
    escape::text(&value[..end]) + "..."
}

fn name(column: &ColumnInfo<'_>) -> String {
    let Some(number) = column.number else { return "skeleton".into() };
    let Some(value) = column.first_value.clone() else {
        return format!("column {number}, not decoded");
    };
    let text = column.text;
    let is_line_end = |byte: &u8| b"\n\r".contains(byte);
    let before = &text[value.start.saturating_sub(REACH)..value.start];
    let before = before.rsplit(is_line_end).next().unwrap_or_default();
    let after = &text[value.end..text.len().min(value.end + REACH)];
    let after = after.split(is_line_end).next().unwrap_or_default();

    // In JSON, the name begins with the last key before the value.
    if let Some(key_end) = before.windows(2).rposition(|pair| pair == b"\":") {
        let key_start = before[..key_end].iter().rposition(|&byte| byte == b'"').unwrap_or(0);
        return name_after(&before[key_start..]);
    }
    let line = &text[value.start - before.len()..value.end + after.len()];
    if let Some(name) = name_in_row(line, before.len()..line.len() - after.len()) {
        return name;
    }
    // In other text, it begins with the last word before the value that has a letter.
    let letter = before.iter().rposition(u8::is_ascii_alphabetic).unwrap_or(0);
    let space = before[..letter].iter().rposition(u8::is_ascii_whitespace);
    name_after(&before[space.map_or(0, |space| space + 1)..])
}

/// `3 of 19` for the third of a row's 19 fields. The 19 keeps apart the tables of one file. Gives
/// `None` if `value`, a range of `line`, is not next to a delimiter.
fn name_in_row(line: &[u8], value: Range<usize>) -> Option<String> {
    let delimiter = b"|;,\t".iter().copied().max_by_key(|&byte| count_delimiters(line, byte))?;
    // Look before the value, past any padding and quotes, or after it if it begins the line.
    let mut neighbours = line[..value.start].iter().rev().chain(&line[value.end..]);
    if neighbours.find(|byte| !b" \"".contains(byte)) != Some(&delimiter) {
        return None;
    }
    let field_at = |offset: usize| count_delimiters(&line[..offset], delimiter) + 1;
    let [first, last, width] = [value.start, value.end, line.len()].map(field_at);
    // The encoder may join neighbouring fields into one column.
    Some(if first == last {
        format!("{first} of {width}")
    } else {
        format!("{first}-{last} of {width}")
    })
}

/// How often `delimiter` occurs outside quotes.
fn count_delimiters(text: &[u8], delimiter: u8) -> usize {
    let mut count = 0;
    let mut is_quoted = false;
    for &byte in text {
        // Tables with tabs seldom quote their fields, and often hold quotes that are not closed.
        if byte == b'"' && delimiter != b'\t' {
            is_quoted = !is_quoted;
        } else if byte == delimiter && !is_quoted {
            count += 1;
        }
    }
    count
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
