//! A column as numbers with patterns, counted from a base, from the row before or from a partner.

use std::array;

use arrayvec::ArrayVec;

use super::{Coding, ColumnData, shapes::Shapes};
use crate::{
    block::ideal_bits,
    buffer::Buffer,
    kernel::{STEP, dispatch},
    transform::{
        Content, Sections,
        columns::{
            END_OF_ENTRY,
            integers::{self, Integers, NumberReader},
            layout::{Column, Origin},
            pattern::WHOLE_NUMBER,
            sample::{PerRow, sample_rows},
        },
    },
};

/// All earlier columns are compared on so many rows, and the likeliest are priced as partners.
const SCREENED_ROWS: usize = 24;
const PRICED_PARTNERS: usize = 2;
/// An origin that is slower to decode must save one part in this many.
const ORIGIN_SAVING: u64 = 32;
/// A column may have this many numbers, or one for every four bytes of its chunk. A longer one has
/// only a digit or two in each row, and as `i64`s would take several times the chunk's memory.
const ALWAYS_ALLOWED_ROWS: usize = 1 << 18;
/// About the bits that a byte of a pattern takes.
const PATTERN_BYTE_BITS: u64 = 4;

/// An earlier column that others may count from.
struct Partner {
    column: u8,
    /// Its numbers, as they lie among the sections.
    numbers: NumberReader,
    sample: PerRow<i64>,
}

/// Codes one column of numbers after another.
#[derive(Default)]
pub(super) struct Numbers {
    shapes: Shapes,
    choices: Buffer,
    numbers: Vec<i64>,
    sample: PerRow<i64>,
    origin: Origin,
    tails: Buffer,
    partners: Vec<Partner>,
}

impl Numbers {
    /// Fills the choices and the numbers. If the distinct values are known, each is read only once.
    fn read(&mut self, column: &ColumnData<'_>) -> Option<()> {
        let ColumnData { kernel, text, spans, distinct, .. } = *column;
        let Self { shapes, choices, numbers, .. } = self;
        choices.clear();
        numbers.resize(spans.len(), 0);
        let choices = choices.claim(spans.len());
        let read = distinct.map_or(spans, |distinct| &distinct.firsts);
        dispatch!(kernel, |simd| shapes.read(simd, text, read, choices, numbers))?;
        // Spread the entries to their rows. Entry n first occurs in row n or later, so going
        // backwards overwrites none that is still needed.
        for (row, &entry) in distinct.iter().flat_map(|it| it.rows.iter().enumerate().rev()) {
            choices[row] = choices[entry as usize];
            numbers[row] = numbers[entry as usize];
        }
        if shapes.has_number.contains(&false) {
            // A row without a number, such as `NA`, repeats the one before, to keep deltas small.
            for row in 1..numbers.len() {
                numbers[row] =
                    numbers[row - usize::from(!shapes.has_number[usize::from(choices[row])])];
            }
        }
        Some(())
    }

    /// The earlier columns from which the sample differs by the smallest or the steadiest amounts.
    fn likely_partners(&self) -> impl Iterator<Item = &Partner> {
        let mut best = ArrayVec::<(u32, &Partner), PRICED_PARTNERS>::new();
        let rows = (0..self.sample.len()).step_by((self.sample.len() / SCREENED_ROWS) | 1);
        let is_as_long = |it: &&Partner| it.numbers.integers.heads.len() == self.numbers.len();
        for partner in self.partners.iter().filter(is_as_long) {
            let (mut bits, mut last) = (0, 0);
            for difference in rows.clone().map(|row| self.sample[row] - partner.sample[row]) {
                if difference != last {
                    bits += 1 + u64::BITS - difference.unsigned_abs().leading_zeros();
                }
                last = difference;
            }
            // Between equals, the later column takes the last place.
            if best.len() == PRICED_PARTNERS && bits <= best[PRICED_PARTNERS - 1].0 {
                best.pop();
            }
            if best.try_push((bits, partner)).is_ok() {
                best.sort_unstable_by_key(|&(bits, partner)| (bits, partner.column));
            }
        }
        best.into_iter().map(|(_, partner)| partner)
    }
}

impl Coding for Numbers {
    fn price(&mut self, column: &ColumnData<'_>) -> Option<u64> {
        let (kernel, count) = (column.kernel, column.spans.len());
        if column.number == 0 {
            self.partners.clear();
        }
        if !column.stats.is_numeric || count > (column.text.len() / 4).max(ALWAYS_ALLOWED_ROWS) {
            return None;
        }
        self.read(column)?;
        let (numbers, rows) = (&self.numbers, PerRow::from_iter(sample_rows(count)));
        self.sample = rows.iter().map(|&row| numbers[row]).collect();
        let median = *self.sample.clone().select_nth_unstable(rows.len().checked_sub(1)? / 2).1;
        let own = || self.sample.iter();
        let mut best_bits = integers::price(kernel, own().map(|own| own - median));
        let mut best_origin = Origin::Base(median);
        let mut consider = |bits: u64, origin| {
            if bits + bits / ORIGIN_SAVING < best_bits {
                best_bits = bits;
                best_origin = origin;
            }
        };
        let deltas = own().zip(&rows).map(|(own, row)| own - numbers[row - 1]);
        consider(integers::price(kernel, deltas), Origin::Previous(numbers[0]));
        for partner in self.likely_partners() {
            let differences = own().zip(&partner.sample).map(|(own, other)| own - other);
            consider(integers::price(kernel, differences), Origin::Partner(partner.column));
        }
        self.origin = best_origin;
        let has_choices = self.shapes.has_number.len() > 1;
        let choices = if has_choices { ideal_bits(kernel, &self.choices) } else { 0 };
        Some(
            column.scale(best_bits)
                + choices
                + PATTERN_BYTE_BITS * self.shapes.patterns.len() as u64,
        )
    }

    fn write(&mut self, column: &ColumnData<'_>, sections: &mut Sections) -> Column {
        let Self { shapes, choices, numbers, tails, partners, .. } = self;
        let is_whole = shapes.patterns.strip_suffix(&[END_OF_ENTRY]) == Some(WHOLE_NUMBER);
        sections.push(Content::Text, |bytes| {
            bytes.append(if is_whole { &[] } else { &shapes.patterns })
        });
        let has_choices = shapes.has_number.len() > 1;
        sections
            .push(Content::Heads, |bytes| bytes.append(if has_choices { choices } else { &[] }));

        let origin = self.origin;
        let partner = partners.iter().find(|it| origin == Origin::Partner(it.column));
        let mut partner = partner.map(|it| it.numbers.clone());
        let has_gaps = shapes.has_number.contains(&false);
        let mut from = [0; STEP];
        tails.clear();
        sections.push(Content::Heads, |bytes| {
            dispatch!(column.kernel, |simd| for start in (0..numbers.len()).step_by(STEP) {
                let rows = start..numbers.len().min(start + STEP);
                match (origin, &mut partner) {
                    (_, Some(partner)) => {
                        // The partner is read back as the decoder will, which needs a spare step.
                        let len = bytes.len();
                        bytes.claim(STEP);
                        partner.read(simd, bytes, &mut from);
                        bytes.truncate(len);
                    }
                    (Origin::Previous(first), _) => {
                        from[0] = start.checked_sub(1).map_or(first, |row| numbers[row]);
                        from[1..rows.len()].copy_from_slice(&numbers[start..rows.end - 1]);
                    }
                    (Origin::Base(base), _) => from = array::repeat(base),
                    (Origin::Partner(_), None) => unreachable!("it was priced"),
                }
                for (from, own) in from.iter_mut().zip(&numbers[rows.clone()]) {
                    *from = own.wrapping_sub(*from);
                }
                // A row without a number gets a zero, which its delta is already.
                if has_gaps && !matches!(origin, Origin::Previous(_)) {
                    for (integer, &choice) in from.iter_mut().zip(&choices[rows.clone()]) {
                        *integer *= i64::from(shapes.has_number[usize::from(choice)]);
                    }
                }
                integers::write(&from[..rows.len()], bytes, tails);
            })
        });
        sections.push(Content::Tails, |bytes| bytes.append(tails));
        // A column that has a partner cannot be one.
        if partner.is_none()
            && let [.., (heads, _), (tails, _)] = &sections.all[..]
        {
            let integers = Integers { heads: heads.clone(), tails: tails.clone() };
            let numbers = NumberReader { integers, origin };
            partners.push(Partner { column: column.number, numbers, sample: self.sample.clone() });
        }
        Column::Numbers(origin)
    }
}
