//! Printing a number by a pattern: a value with its digits blanked, such as `00:00:00` or `0.99`.

use crate::kernel::{Simd, Value};

/// A number has at most this many digits.
pub(super) const DIGITS: usize = 16;
/// The room for one printed number: its sign and the longest pattern.
pub(super) const SLOT: usize = 32;
/// A row chooses its pattern with one byte.
pub(super) const MAX_PATTERNS: usize = 256;
/// The pattern of a column that lists none.
pub(super) const WHOLE_NUMBER: &[u8] = b"0";
/// The index that makes a shuffle give a zero.
pub(super) const NOTHING: u8 = 0x80;

/// If `entry` is a decimal pattern: the places that it always prints, and those that it may drop.
fn places(entry: &[u8]) -> Option<(usize, usize)> {
    let fraction = match entry {
        WHOLE_NUMBER => &[],
        [b'0', b'.', fraction @ ..] if (1..DIGITS).contains(&fraction.len()) => fraction,
        _ => return None,
    };
    let kept = fraction.iter().take_while(|&&byte| byte == b'0').count();
    fraction[kept..].iter().all(|&byte| byte == b'9').then_some((kept, fraction.len() - kept))
}

/// How the rows that choose a pattern get their text.
pub(super) enum Format {
    Printed(Pattern),
    /// The pattern is too long for a slot, and is copied as it is.
    Copied(Value),
}

/// A pattern of fewer than [`SLOT`] bytes, ready for printing.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    /// For each byte of the slot, which digit goes there, and what is added to it.
    order: [[u8; DIGITS]; 2],
    text: [u8; SLOT],
    end: u8,
    /// The most zeros that are dropped at the front and at the end.
    leading: u8,
    trailing: u8,
    /// If this many are dropped at the end, the point goes too. Without a point that can, it is
    /// more than any number has.
    point: u8,
    has_sign: bool,
}

impl Pattern {
    pub(super) fn new(entry: &[u8]) -> Self {
        let mut pattern = Self {
            order: [[NOTHING; _]; _],
            text: [0; _],
            end: 0,
            leading: 0,
            trailing: 0,
            point: u8::MAX,
            has_sign: false,
        };
        let mut start = 1;
        if let Some((kept, optional)) = places(entry) {
            pattern.leading = (DIGITS - 1 - kept - optional) as u8;
            pattern.trailing = optional as u8;
            pattern.point = if kept == 0 && optional > 0 { optional as u8 } else { u8::MAX };
            pattern.has_sign = true;
            start += usize::from(pattern.leading);
            pattern.text[1..start].fill(b'0');
        }
        pattern.text[start..][..entry.len()].copy_from_slice(entry);
        pattern.end = (start + entry.len()) as u8;
        let slots = pattern.text.iter_mut().zip(pattern.order.as_flattened_mut()).rev();
        for ((byte, order), digit) in
            slots.filter(|(byte, _)| byte.is_ascii_digit()).zip((0..DIGITS as u8).rev())
        {
            *byte = b'0';
            *order = digit;
        }
        pattern
    }

    /// Whether zeros at the end of a number can make it shorter.
    pub(super) fn drops_zeros(&self) -> bool {
        self.trailing > 0
    }

    /// Writes the pattern with `digits` in its blanks.
    #[inline(always)]
    pub(super) fn place(&self, simd: impl Simd, digits: &[u8; DIGITS], slot: &mut [u8; SLOT]) {
        let placed = [simd.shuffle(digits, &self.order[0]), simd.shuffle(digits, &self.order[1])];
        for ((byte, placed), text) in slot.iter_mut().zip(placed.as_flattened()).zip(self.text) {
            *byte = placed | text;
        }
    }

    /// Writes a minus before a number whose digits begin with `leading` zeros.
    #[inline(always)]
    pub(super) fn put_sign(&self, leading: u32, slot: &mut [u8; SLOT]) {
        slot[leading.min(self.leading.into()) as usize % SLOT] = b'-';
    }

    /// Where in its slot a number begins and ends, if its digits have so many zeros at either end.
    #[inline(always)]
    pub(super) fn bounds(&self, leading: u32, trailing: u32, is_negative: bool) -> (u32, u32) {
        let start = leading.min(self.leading.into()) + u32::from(!(is_negative & self.has_sign));
        let dropped = trailing.min(self.trailing.into());
        (start, u32::from(self.end) - dropped - u32::from(dropped == u32::from(self.point)))
    }
}

/// The number with these digits. It ignores the high half of each byte.
#[inline(always)]
pub(super) fn from_eight_digits(digits: [u8; 8]) -> u64 {
    let ones = u64::from_le_bytes(digits) & 0x0F0F_0F0F_0F0F_0F0F;
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0xFF_00FF_00FF_00FF;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0xFFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}
