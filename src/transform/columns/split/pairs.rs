//! `key=value`, as in logfmt, the labels of metrics, or the attributes of GFF. A field is a value,
//! and its column is named by its key. The rest of a line is read as a log is.

use std::ops::Range;

use super::{Fields, find, log, without_zone};
use crate::{
    kernel::Simd,
    transform::columns::span::{Span, mix},
};

const LONGEST_KEY: usize = 48;

pub(super) fn is_in_key(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'_') | (byte == b'.') | (byte == b'-')
}

#[inline(always)]
fn is_separator(byte: u8) -> bool {
    (byte == b' ')
        | (byte == b',')
        | (byte == b';')
        | (byte == b'&')
        | (byte == b'|')
        | (byte == b'\t')
}

/// Splits `range`, which is either whole lines or a field with the name `parent`.
#[inline(always)]
pub(super) fn split(
    simd: impl Simd,
    text: &[u8],
    range: Range<usize>,
    parent: Option<u64>,
    fields: &mut Fields,
) {
    let mut done = range.start;
    let mut from = range.start;
    let end = range.end;
    loop {
        let sign = find(simd, text, from, end, |byte| byte == b'=');
        let key = text[from..sign].iter().rev().take(LONGEST_KEY).take_while(|&&it| is_in_key(it));
        let key_start = if sign < end { sign - key.count() } else { end };
        from = sign + 1;
        if key_start == sign && sign < end {
            continue;
        }
        if parent.is_none() && key_start > done + 2 {
            log::split(simd, text, done..key_start, fields);
        }
        if from >= end {
            return;
        }
        let before = if key_start > range.start { text[key_start - 1] } else { b'\n' };
        let value = value_at(simd, text, from..end, before);
        let name = mix(parent.unwrap_or(0), Span::new(key_start, sign - key_start).key(text));
        fields.push_named(value.start, without_zone(text, value.start, value.end), name);
        done = value.end;
        from = value.end;
    }
}

/// The value at the start of `room`. It ends at the separator that stood `before` its key.
#[inline(always)]
fn value_at(simd: impl Simd, text: &[u8], room: Range<usize>, before: u8) -> Range<usize> {
    let Range { start, end } = room;
    if let quote @ (b'"' | b'\'') = text[start] {
        let mut from = start + 1;
        loop {
            let at = find(simd, text, from, end, |byte| (byte == quote) | (byte == b'\n'));
            if at == end || text[at] == b'\n' || text[at - 1] != b'\\' {
                return start + 1..at;
            }
            from = at + 1;
        }
    }
    let stop = match before {
        b',' => find(simd, text, start, end, |it| {
            (it == b',') | (it == b')') | (it == b'}') | (it < b' ')
        }),
        _ if is_separator(before) => {
            find(simd, text, start, end, |it| (it == before) | (it < b' '))
        }
        _ => find(simd, text, start, end, |it| is_separator(it) | (it < b' ')),
    };
    start..stop - usize::from(stop > start && is_separator(text[stop - 1]))
}
