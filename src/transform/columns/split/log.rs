//! Logs in free form. A field is a number, numbers joined as in a date or an address, or a
//! hexadecimal id. Its column is named by its shape and by the bytes before it.

use std::{array, ops::Range};

use super::Fields;
use crate::{
    kernel::{STEP, Simd, array_at, first_bits, mask_of},
    transform::columns::span::mix,
};

/// The bytes around a step that tell whether one of its bytes joins two numbers.
const BEFORE: usize = 8;
const AROUND: usize = BEFORE + STEP + 4;
/// A shorter id could be a word.
const MIN_ID: usize = 7;
/// The shape of an IPv4 address. A shape is the first three bytes that join a field's numbers.
const DOTS: u64 = u64::from_le_bytes(*b"...\0\0\0\0\0");

/// The mask of the digits in a step, and of the bytes that join them.
#[inline(always)]
fn numbers_in(simd: impl Simd, around: &[u8; AROUND]) -> u64 {
    let flags = array::from_fn(|offset| {
        let near = |by: isize| around[(BEFORE + offset).wrapping_add_signed(by)];
        let (byte, is_digit) = (near(0), |by| near(by).is_ascii_digit());
        // One of `-./:`, the `T` or space between a date and a time, or the comma in
        // `10:15:07,123`.
        let is_joint = (b'-'..=b':').contains(&byte)
            | (((byte == b' ') | (byte == b'T'))
                & (near(3) == b':')
                & ((near(-3) == b'-') | (near(-3) == b'/') | (near(-3) == b' ')))
            | ((byte == b',') & (near(-3) == b':') & (near(-6) == b':'));
        u8::from(is_digit(0) | (is_joint & is_digit(-1) & is_digit(1)))
    });
    mask_of(simd, &flags, |flag| flag != 0)
}

/// What the splitter remembers of the field before.
struct LastField {
    end: usize,
    name: u64,
    /// The end of the latest hexadecimal digits that were not an id, so that they are read only
    /// once.
    no_id_before: usize,
}

#[inline(always)]
pub(super) fn split(simd: impl Simd, text: &[u8], range: Range<usize>, fields: &mut Fields) {
    let mut last = LastField { end: range.start, name: 0, no_id_before: 0 };
    // Where the latest number began, and a 1 if it goes on from the step before.
    let (mut begun, mut carry) = (0, 0);
    for step in (range.start.max(BEFORE)..range.end).step_by(STEP) {
        let inside = numbers_in(simd, array_at(text, step - BEFORE));
        let inside = inside & first_bits(range.end - step);
        let mut starts = inside & !(inside << 1 | carry);
        let mut ends = !inside & (inside << 1 | carry);
        while ends != 0 {
            if carry == 0 {
                begun = step + starts.trailing_zeros() as usize;
                starts &= starts - 1;
            }
            let end = step + ends.trailing_zeros() as usize;
            ends &= ends - 1;
            carry = 0;
            if begun >= last.end {
                take(simd, text, begun..end, range.end, &mut last, fields);
            }
        }
        begun = if starts != 0 { step + starts.trailing_zeros() as usize } else { begun };
        carry = inside >> 63;
    }
}

/// Adds the field around a `number`. It lies between the `last` field, which it replaces, and
/// `limit`.
#[inline(always)]
fn take(
    simd: impl Simd,
    text: &[u8],
    number: Range<usize>,
    limit: usize,
    last: &mut LastField,
    fields: &mut Fields,
) {
    let room = last.end..limit;
    let Range { mut start, mut end } = number;
    let bytes: &[u8; 32] = array_at(text, start);
    let digits = simd.equal(bytes, &array::from_fn(|at| bytes[at].clamp(b'0', b'9')));
    let mut joints = !digits & ((1 << (end - start).min(31)) - 1);
    let mut shape = 0;
    for shift in [0, 8, 16] {
        let joint = if joints == 0 { 0 } else { bytes[joints.trailing_zeros() as usize % 32] };
        shape |= u64::from(joint) << shift;
        joints &= joints.wrapping_sub(1);
    }
    let mut port = None;
    if shape == DOTS && joints != 0 {
        let joint = start + joints.trailing_zeros() as usize;
        port = Some(joint + 1..end);
        end = joint;
    } else if (text[end] | 0x20).wrapping_sub(b'a') < 6
        || text[end] == b'x'
        || (text[start - 1] | 0x20).wrapping_sub(b'a') < 6
    {
        if start >= last.no_id_before {
            match id_around(text, start..end, room.clone()) {
                HexDigits::Id(id) => {
                    shape = ((id.len() / 4) as u64) << 32;
                    Range { start, end } = id;
                }
                HexDigits::Word { end } => last.no_id_before = end,
            }
        }
    } else if text[start - 1] == b'-'
        && start > room.start + 1
        && text[start - 2] < b'A'
        && !text[start - 2].is_ascii_digit()
    {
        start -= 1;
    }

    // Up to 8 bytes before the field, back to the last field or the start of the line.
    let before = start.checked_sub(8).map_or(0, |from| u64::from_be_bytes(*array_at(text, from)));
    let newlines = before ^ u64::from_ne_bytes([b'\n'; 8]);
    let newlines = newlines.wrapping_sub(0x0101_0101_0101_0101) & !newlines & 0x8080_8080_8080_8080;
    let (line, gap) = (newlines.trailing_zeros() as usize / 8, start - room.start);
    let context = before & !u64::MAX.unbounded_shl(8 * gap.min(line + 1).min(8) as u32);
    // If the last field lies within those bytes, its name is a part of this one's.
    let earlier = if gap <= line { last.name } else { 0 };
    // All addresses share one column, wherever they stand.
    let name = if shape == DOTS { mix(shape, 1) } else { mix(mix(earlier ^ shape, 2), context) };
    fields.push_named(start, end, name);
    if let Some(port) = port {
        fields.push_named(port.start, port.end, mix(name, context));
        end = port.end;
    }
    last.end = end;
    last.name = name;
}

/// What the hexadecimal digits around a number are.
enum HexDigits {
    Id(Range<usize>),
    Word { end: usize },
}

#[inline(never)]
fn id_around(text: &[u8], number: Range<usize>, room: Range<usize>) -> HexDigits {
    const LONGEST_ID: usize = 160;
    let before = text[room.start..number.start].iter().rev().take(LONGEST_ID);
    let mut start = number.start - before.take_while(|byte| byte.is_ascii_hexdigit()).count();
    let mut end = number.end;
    let has_prefix = &text[start..=end] == b"0x" && end + 1 < room.end;
    if has_prefix {
        start = end + 1;
        end += 1;
    }
    let stop = room.end.min(end + LONGEST_ID);
    while end < stop
        && (text[end].is_ascii_hexdigit()
            || (text[end] == b'-' && text[end + 1].is_ascii_hexdigit()))
    {
        end += 1;
    }
    let least = if has_prefix { 1 } else { MIN_ID };
    if end - start >= least && !text[end].is_ascii_alphabetic() {
        HexDigits::Id(start..end)
    } else {
        HexDigits::Word { end }
    }
}
