//! XML and HTML. A field is an attribute's value or the text of an element, and its column is named
//! by the tag.

use arrayvec::ArrayVec;

use super::{Fields, for_each_mark, pairs::is_in_key, without_zone};
use crate::{
    kernel::Simd,
    transform::columns::span::{LONGEST, Span, mix},
};

/// Later elements of one name in a row share a column.
const MOST_SIBLINGS: u64 = 48;

/// The hash of the name that begins at `start`.
#[inline(always)]
fn name_at(text: &[u8], start: usize) -> u64 {
    let name = text[start..].iter().take(32).take_while(|&&byte| is_in_key(byte) || byte == b':');
    Span::new(start, name.count()).key(text)
}

#[inline(always)]
pub(super) fn split(simd: impl Simd, text: &[u8], end: usize, is_keyed: bool, fields: &mut Fields) {
    // The open tag's name, and the start, end and name of each of its values.
    let mut tag = 0;
    let mut sibling = 0;
    let mut is_in_tag = false;
    let mut values = ArrayVec::<(usize, usize, u64), 64>::new();
    // The quote that is open or zero, where the latest value or text begins, and the text's name.
    let mut quote = 0;
    let mut from = 0;
    let mut text_name = None;
    // Setting the bit 2 turns `<` into `>`.
    let is_mark =
        |byte: u8| (byte | 2 == b'>') | (byte == b'"') | (byte == b'\'') | (byte == b'\n');
    for_each_mark!(simd, text, end, is_mark, |at| {
        match text[at] {
            b'\n' => {
                quote = 0;
                text_name = None;
            }
            byte if byte == quote => {
                let key = text[..from - 2].iter().rev().take(32).take_while(|&&it| is_in_key(it));
                let len = key.count();
                _ = values.try_push((from, at, mix(tag, Span::new(from - 2 - len, len).key(text))));
                quote = 0;
            }
            _ if quote != 0 => {}
            b'<' => {
                if let Some(name) = text_name.take().filter(|_| from < at || text[at + 1] == b'/') {
                    fields.push_named(from, without_zone(text, from, at), name);
                }
                is_in_tag = text[at + 1] != b'/';
                if is_in_tag {
                    let name = name_at(text, at + 1);
                    sibling = if name == tag { MOST_SIBLINGS.min(sibling + 1) } else { 0 };
                    tag = name;
                    values.clear();
                }
            }
            b'>' if is_in_tag => {
                let is_empty = text[at - 1] == b'/'
                    || text[at + 1] < b' '
                    || text[at + 1] == b'<' && text[at + 2] != b'/';
                // As in `<field name="price">`, the first value may say what the text is.
                let key = values.first().filter(|_| is_keyed && !is_empty);
                let key =
                    key.map(|&(from, to, _)| Span::new(from, LONGEST.min(to - from)).key(text));
                for &(from, to, name) in &values[usize::from(key.is_some())..] {
                    fields.push_named(from, without_zone(text, from, to), name);
                }
                let name = mix(tag, key.unwrap_or(if is_keyed { sibling } else { 0 }));
                is_in_tag = false;
                from = at + 1;
                text_name = (!is_empty).then_some(name);
            }
            byte @ (b'"' | b'\'') if is_in_tag && text[at - 1] == b'=' => {
                quote = byte;
                from = at + 1;
            }
            _ => {}
        }
    });
}
