//! Reading values as a pattern and a number. Values of one shape are read alike, so the work of
//! telling how is done once for each shape.

use std::{array, iter, ops::Range};

use arrayvec::ArrayVec;

use crate::{
    buffer::Buffer,
    kernel::{Simd, array_at},
    transform::columns::{
        END_OF_ENTRY,
        pattern::{DIGITS, MAX_PATTERNS, NOTHING, SLOT, from_eight_digits},
        sample::sample_rows,
        span::Span,
    },
};

const TABLE_LOG: u32 = 11;
/// A column with more shapes, or with more that collide in the table, does not hold numbers.
const MOST_SHAPES: usize = 768;
const MOST_PROBES: usize = 24;
/// An empty slot of the table holds an index that no shape has.
const EMPTY: u16 = u16::MAX;

/// The values that show how a column writes its decimals.
const STYLE_ROWS: usize = 32;

/// How a column writes its decimals.
#[derive(Clone, Copy, Default)]
struct Style {
    /// The places that its numbers are scaled to, and the fewest that it prints.
    scale: usize,
    kept: usize,
    /// Whether it has leading zeros.
    is_padded: bool,
}

/// The digits before and after the point, if `value` is nothing but those and a sign.
fn decimal(value: &[u8]) -> Option<(&[u8], &[u8])> {
    let size = value.strip_prefix(b"-").unwrap_or(value);
    let (whole, rest) = size.split_at(size.iter().take_while(|byte| byte.is_ascii_digit()).count());
    match rest {
        _ if whole.is_empty() => None,
        [] => Some((whole, rest)),
        [b'.', fraction @ ..]
            if !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit) =>
        {
            Some((whole, fraction))
        }
        _ => None,
    }
}

impl Style {
    fn of<'a>(sample: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut places = ArrayVec::<_, STYLE_ROWS>::new();
        let mut padded = 0;
        for (whole, fraction) in sample.take(STYLE_ROWS).filter_map(decimal) {
            padded += usize::from(whole.len() > 1 && whole[0] == b'0');
            places.extend((whole.len() + fraction.len() < DIGITS).then_some(fraction.len()));
        }
        let kept = places.iter().copied().min().unwrap_or(0);
        let scale = places.iter().copied().max().unwrap_or(0);
        Self { scale, kept, is_padded: padded > 1 }
    }
}

/// Values that differ only in their digits, such as `12:30` and `17:45`, and have the same key.
struct Shape {
    text: [u8; SLOT],
    /// Which digits go where among those of the number.
    order: [[u8; DIGITS]; 2],
    key: u64,
    /// The bits of the bytes that may differ from `text`.
    free: u32,
    sign: i8,
    pattern: u8,
}

/// The shapes and the patterns of one column after another.
#[derive(Default)]
pub(super) struct Shapes {
    style: Style,
    table: Vec<u16>,
    shapes: Vec<Shape>,
    /// The patterns, each followed by the end of an entry, and where each lies.
    pub patterns: Buffer,
    ranges: Vec<Range<usize>>,
    /// For each pattern, whether it prints a number.
    pub has_number: ArrayVec<bool, MAX_PATTERNS>,
}

impl Shapes {
    /// Fills `choices` and `numbers` from the fields of a column. `None` if it has too many shapes.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        simd: impl Simd,
        text: &[u8],
        spans: &[Span],
        choices: &mut [u8],
        numbers: &mut [i64],
    ) -> Option<()> {
        self.begin(text, spans);
        for ((span, choice), number) in spans.iter().zip(choices).zip(numbers) {
            let (bytes, len): (&[u8; SLOT], _) = (array_at(text, span.start()), span.len());
            if len >= SLOT {
                *choice = self.pattern(span.of(text), false)?;
                *number = 0;
                continue;
            }
            let used = (1 << len) - 1;
            let digits =
                simd.equal(bytes, &array::from_fn(|at| bytes[at].clamp(b'0', b'9'))) & used;
            let others = digits & !simd.equal(bytes, &[b'0'; SLOT]);
            // The key holds the length and the places of the digits. It also tells apart `0.5`,
            // `1.0` and `0.0`, since a zero at either end, or all zeros, may need another pattern.
            let ends = digits & digits.wrapping_neg() | (used ^ used >> 1);
            let key = u64::from(digits | (used + 1)) << 32
                | u64::from(others & ends) << 1
                | u64::from(others == 0);
            let mut slot = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - TABLE_LOG)) as usize;
            let last_slot = slot + MOST_PROBES;
            let shape = loop {
                match self.shapes.get(usize::from(self.table[slot])) {
                    Some(shape)
                        if (shape.key == key)
                            & (simd.equal(bytes, &shape.text) | shape.free == u32::MAX) =>
                    {
                        break shape;
                    }
                    Some(_) if slot == last_slot => return None,
                    Some(_) => slot += 1,
                    None => self.add(span.of(text), key, slot)?,
                }
            };
            let halves = bytes.as_chunks().0;
            let [low, high] = [
                simd.shuffle(&halves[0], &shape.order[0]),
                simd.shuffle(&halves[1], &shape.order[1]),
            ];
            let digits: [u8; DIGITS] = array::from_fn(|at| low[at] | high[at]);
            let size = from_eight_digits(*array_at(&digits, 0)) * 100_000_000
                + from_eight_digits(*array_at(&digits, 8));
            *choice = shape.pattern;
            *number = size.cast_signed() * i64::from(shape.sign);
        }
        Some(())
    }

    fn begin(&mut self, text: &[u8], spans: &[Span]) {
        // `spans` may be just the distinct values, and so be few.
        let step = if spans.len() < 4 * STYLE_ROWS {
            1
        } else {
            (spans.len() / STYLE_ROWS / 2).min(8) | 1
        };
        let sample = (0..spans.len().min(2)).chain(sample_rows(spans.len()).step_by(step));
        self.style = Style::of(sample.map(|row| spans[row].of(text)));
        self.table.clear();
        self.table.resize((1 << TABLE_LOG) + MOST_PROBES, EMPTY);
        self.shapes.clear();
        self.patterns.clear();
        self.ranges.clear();
        self.has_number.clear();
    }

    /// Puts the shape of `value` in an empty `slot`. `None` if there are too many.
    #[cold]
    fn add(&mut self, value: &[u8], key: u64, slot: usize) -> Option<()> {
        let Style { scale, kept, is_padded } = self.style;
        let is_zero = !value.iter().any(|byte| (b'1'..=b'9').contains(byte));
        let is_negative = value.first() == Some(&b'-');
        let plain = decimal(value).filter(|(whole, fraction)| {
            (whole.len() == 1 || whole[0] != b'0')
                && !(is_negative && is_zero)
                && !is_padded
                && fraction.len() <= scale
                && whole.len() + scale <= DIGITS
        });
        let mut shape = Shape {
            text: [0; _],
            order: [[NOTHING; _]; _],
            key,
            free: u32::MAX << value.len(),
            sign: 1,
            pattern: 0,
        };
        shape.text[..value.len()].copy_from_slice(value);
        let mut entry = ArrayVec::<u8, SLOT>::from_iter(value.iter().copied());
        let places = (0..DIGITS - plain.map_or(0, |(_, fraction)| scale - fraction.len())).rev();
        for (at, place) in
            (0..value.len()).rev().filter(|&at| value[at].is_ascii_digit()).zip(places)
        {
            shape.order[at / DIGITS][place] = (at % DIGITS) as u8;
            shape.free |= 1 << at;
            entry[at] = b'0';
        }
        if let Some((_, fraction)) = plain {
            let kept = if fraction.last() == Some(&b'0') {
                fraction.len()
            } else {
                kept.min(fraction.len())
            };
            let places = iter::repeat_n(b'0', kept).chain(iter::repeat_n(b'9', scale - kept));
            entry = b"0.".iter().copied().take(1 + scale).chain(places).collect();
            shape.sign = if is_negative { -1 } else { 1 };
        }
        shape.pattern = self.pattern(&entry, value.iter().any(u8::is_ascii_digit))?;
        self.table[slot] = self.shapes.len() as u16;
        self.shapes.push(shape);
        (self.shapes.len() <= MOST_SHAPES).then_some(())
    }

    /// The index of `entry` among the patterns, which it joins if it is new.
    #[cold]
    fn pattern(&mut self, entry: &[u8], has_number: bool) -> Option<u8> {
        let is_it = |range: &Range<usize>| self.patterns[range.clone()] == *entry;
        if let Some(index) = self.ranges.iter().position(is_it) {
            return Some(index as u8);
        }
        self.has_number.try_push(has_number).ok()?;
        self.ranges.push(self.patterns.len()..self.patterns.len() + entry.len());
        self.patterns.append(entry);
        self.patterns.extend([END_OF_ENTRY]);
        Some((self.has_number.len() - 1) as u8)
    }
}
