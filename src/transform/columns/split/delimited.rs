//! Tables. A field is the text between delimiters, and its column is named by its index and by the
//! number of fields in its row, which tells the tables of a dump apart.

use arrayvec::ArrayVec;

use super::{Fields, NOWHERE, for_each_mark, without_zone};
use crate::{
    kernel::Simd,
    transform::columns::span::{Span, mix},
};

/// The most fields of a row that get a column each.
pub(super) const WIDEST: u8 = 200;
/// Two lines without a delimiter start a new table, once the last has this many rows.
const MIN_TABLE: usize = 64;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub delimiter: u8,
    /// What ends a row, besides a newline.
    pub row_end: u8,
    /// Fields from this one on share a column, which suits those that are alike within a row.
    pub width: u8,
}

impl Dialect {
    /// Tables with tabs or other controls seldom use quotes, and often hold unpaired ones.
    pub(super) fn has_quotes(delimiter: u8) -> bool {
        delimiter >= b' ' && delimiter != b'"'
    }
}

/// Where each field of the current row ends. The rest of a longer row stays in the skeleton.
type Ends = ArrayVec<u32, 4096>;

#[inline(always)]
pub(super) fn split(
    simd: impl Simd,
    text: &[u8],
    end: usize,
    dialect: Dialect,
    fields: &mut Fields,
) {
    let Dialect { delimiter, row_end, width } = dialect;
    let quote = if Dialect::has_quotes(delimiter) { b'"' } else { delimiter };
    let mut ends = Ends::new();
    let mut start = 0;
    let mut is_quoted = false;
    let mut table = 0;
    // The table's rows so far, and the lines without a delimiter since the last of them.
    let (mut rows, mut other_lines) = (0, 0);
    for_each_mark!(
        simd,
        text,
        end,
        |byte| (byte == delimiter) | (byte == b'\n') | (byte == quote) | (byte == row_end),
        |at| {
            if text[at] == delimiter {
                if !is_quoted {
                    _ = ends.try_push(at as u32);
                }
            } else if text[at] == quote {
                is_quoted = !is_quoted;
            } else {
                if ends.is_empty() {
                    other_lines += 1;
                } else {
                    if other_lines > 1 && rows >= MIN_TABLE {
                        table += 1;
                        rows = 0;
                    }
                    let has_return = text[at - 1] == b'\r' && delimiter != b'\r';
                    _ = ends.try_push((at - usize::from(has_return)) as u32);
                    push_row(text, start, &ends, table, width, fields);
                    rows += 1;
                    other_lines = 0;
                }
                ends.clear();
                start = at + 1;
                is_quoted = false;
            }
        }
    );
}

/// Splits the rows of SQL's `INSERT`. A table is named by the text before its first bracket.
#[inline(always)]
pub(super) fn split_tuples(simd: impl Simd, text: &[u8], end: usize, fields: &mut Fields) {
    let mut ends = Ends::new();
    let mut start = 0;
    let mut is_quoted = false;
    let mut depth = 0;
    let mut table = 0;
    let mut after_row = 0;
    let mut escaped = NOWHERE;
    let is_mark =
        |byte| (b'\''..=b')').contains(&byte) | (byte == b',') | (byte == b'\\') | (byte == b'\n');
    for_each_mark!(simd, text, end, is_mark, |at| {
        match text[at] {
            b'\n' => {
                is_quoted = false;
                depth = 0;
                after_row = at + 1;
            }
            _ if at == escaped => {}
            b'\\' => escaped = at + 1,
            b'\'' => is_quoted = !is_quoted,
            // A chunk may begin inside a string, and these bytes seldom stand in one.
            b')' if is_quoted && text[at..].starts_with(b"),(") => {
                is_quoted = false;
                depth = 0;
                after_row = at + 1;
            }
            _ if is_quoted => {}
            b'(' if depth == 0 => {
                if at - after_row > 4 {
                    let is_new_line = after_row == 0 || text[after_row - 1] == b'\n';
                    let name = Span::new(after_row, (at - after_row).min(64)).key(text);
                    table = mix(if is_new_line { 0 } else { table }, name);
                }
                ends.clear();
                start = at + 1;
                depth = 1;
            }
            b'(' => depth += 1,
            b',' if depth == 1 => _ = ends.try_push(at as u32),
            b')' if depth == 1 => {
                _ = ends.try_push(at as u32);
                push_row(text, start, &ends, table, WIDEST, fields);
                depth = 0;
                after_row = at + 1;
            }
            b')' if depth > 1 => depth -= 1,
            _ => {}
        }
    });
}

#[inline(always)]
fn push_row(
    text: &[u8],
    mut start: usize,
    ends: &Ends,
    table: u64,
    width: u8,
    fields: &mut Fields,
) {
    let width = usize::from(width);
    let name = mix(mix(table, 1), ends.len() as u64);
    let Some(first) = fields.columns_named(name, ends.len().min(width)) else { return };
    // Where every field has quotes or spaces around it, they are the skeleton's.
    let (first_end, last_end) = (ends[0] as usize, ends[ends.len() - 1] as usize);
    let is_quoted = text[start] == b'"'
        && text[last_end.saturating_sub(1)] == b'"'
        && text[first_end + 1] == b'"';
    let padding = if is_quoted { b'"' } else { b' ' };
    let is_padded = text[first_end + 1] == padding;
    for (index, &end) in ends.iter().enumerate() {
        let mut from = start;
        let mut to = end as usize;
        if is_padded {
            from += usize::from(from < to && text[from] == padding);
            to -= usize::from(from < to && text[to - 1] == padding);
        }
        fields.push(from, without_zone(text, from, to), first + index.min(width - 1));
        start = end as usize + 1;
    }
}
