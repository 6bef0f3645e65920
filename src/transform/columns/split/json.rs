//! JSON. A field is a value, and its column is named by its key, perhaps by the keys around that,
//! and by its index in a short array.

use arrayvec::ArrayVec;

use super::{Fields, NOWHERE, for_each_mark, without_zone};
use crate::{
    kernel::Simd,
    transform::columns::span::{LONGEST, Span, mix},
};

/// Later values of an array share one column.
const SHORT_ARRAY: u64 = 4;

#[inline(always)]
pub(super) fn split(
    simd: impl Simd,
    text: &[u8],
    end: usize,
    is_nested: bool,
    fields: &mut Fields,
) {
    // The name and the index outside each open bracket.
    let mut outside = ArrayVec::<(u64, u64), 32>::new();
    let mut name = 0;
    let mut index = 0;
    let mut parent = 0;
    let mut too_deep = 0u32;
    // Where the text after the last mark begins, and whether that is inside a string.
    let mut from = 0;
    let mut is_string = false;
    let mut escaped = NOWHERE;
    // An object's index in an array is a part of its path, except at the top, where it is a record.
    let path = |name: u64, index: u64| {
        if is_nested && name != 0 { mix(name, index.min(SHORT_ARRAY)) } else { 0 }
    };
    // Setting the bit 0x20 turns a square bracket into a curly one.
    let is_mark = |byte: u8| {
        let is_bracket = (byte | 0x20 == b'{') | (byte | 0x20 == b'}');
        is_bracket | (byte == b'"') | (byte == b',') | (byte == b'\\') | (byte == b'\n')
    };
    for_each_mark!(simd, text, end, is_mark, |at| {
        let byte = text[at];
        if byte == b'"' && at != escaped {
            let next = text[at + 1];
            if !is_string {
                from = at + 1;
                is_string = true;
            } else if next == b':' || (next == b' ' && text[at + 2] == b':') {
                name = mix(parent, Span::new(from, (at - from).min(LONGEST)).key(text));
                index = 0;
                from = at + 2 + usize::from(next == b' ');
                is_string = false;
            } else if next <= b' ' || next == b',' || next | 0x20 == b'}' {
                fields.push_named(from, without_zone(text, from, at), mix(name, SHORT_ARRAY + 1));
                from = NOWHERE;
                is_string = false;
            } else {
                // No string ends like this. The chunk began inside one, and this quote opens the
                // next.
                from = at + 1;
            }
        } else if byte == b'\\' {
            escaped = if at == escaped { NOWHERE } else { at + 1 };
        } else if !is_string || byte == b'\n' {
            if !is_string && from < at {
                let mut to = at;
                while from < to && text[from] <= b' ' {
                    from += if text[from..].starts_with(b"    ") { 4 } else { 1 };
                }
                while from < to && text[to - 1] <= b' ' {
                    to -= 1;
                }
                if from < to {
                    fields.push_named(from, to, mix(name, index.min(SHORT_ARRAY)));
                    index += 1;
                }
            }
            from = at + 1;
            is_string = false;
            if byte | 0x20 == b'{' {
                too_deep += u32::from(outside.try_push((name, index)).is_err());
                parent = path(name, index);
                index = 0;
                name = if is_nested { parent } else { name };
            } else if byte | 0x20 == b'}' && too_deep > 0 {
                too_deep -= 1;
            } else if byte | 0x20 == b'}' {
                if outside.is_empty() {
                    fields.drop_cut_record();
                }
                (name, index) = outside.pop().unwrap_or_default();
                parent = outside.last().map_or(0, |&(name, index)| path(name, index));
                index += u64::from(is_nested);
            }
        }
    });
}
