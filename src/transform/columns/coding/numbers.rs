//! A column as numbers with patterns, counted from a base, from the row before or from a partner.

use std::{array, ops::Range};

use super::{Coding, Input, shapes::Shapes};
use crate::{
    block::ideal_bits,
    buffer::Buffer,
    kernel::{STEP, dispatch},
    transform::{
        Content, Sections,
        columns::{
            END_OF_ENTRY,
            integers::{self, Integers},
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

/// An earlier column that others may count from.
struct Partner {
    column: u8,
    origin: Origin,
    /// Where its heads and tails lie among the sections.
    integers: Integers,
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
    /// Fills the choices and the numbers. Of known distinct values, only the first need reading.
    fn read(&mut self, &Input { kernel, text, spans, distinct, .. }: &Input<'_>) -> Option<()> {
        let Self { shapes, choices, numbers, .. } = self;
        choices.clear();
        numbers.resize(spans.len(), 0);
        let choices = choices.claim(spans.len());
        let read = distinct.map_or(spans, |distinct| &distinct.firsts);
        dispatch!(kernel, |simd| shapes.read(simd, text, read, choices, numbers))?;
        // No row comes before its entry's number, so none is overwritten while it is needed.
        for (row, &entry) in distinct.iter().flat_map(|it| it.rows.iter().enumerate().rev()) {
            (choices[row], numbers[row]) = (choices[entry as usize], numbers[entry as usize]);
        }
        if shapes.has_number.contains(&false) {
            // A row without a number would break the run of those around it.
            for row in 1..numbers.len() {
                numbers[row] =
                    numbers[row - usize::from(!shapes.has_number[usize::from(choices[row])])];
            }
        }
        Some(())
    }

    /// The earlier columns from which the sample differs by the smallest or the steadiest amounts.
    fn likely_partners(&self) -> impl Iterator<Item = &Partner> {
        let mut best = [(u32::MAX, None); PRICED_PARTNERS];
        let rows = (0..self.sample.len()).step_by((self.sample.len() / SCREENED_ROWS) | 1);
        for partner in
            self.partners.iter().filter(|it| it.integers.heads.len() == self.numbers.len())
        {
            let (mut bits, mut last) = (0, 0);
            for difference in rows.clone().map(|row| self.sample[row] - partner.sample[row]) {
                bits += if difference == last {
                    0
                } else {
                    65 - difference.unsigned_abs().leading_zeros()
                };
                last = difference;
            }
            if bits <= best[PRICED_PARTNERS - 1].0 {
                best[PRICED_PARTNERS - 1] = (bits, Some(partner));
                best.sort_unstable_by_key(|&(bits, partner)| (bits, partner.map(|it| it.column)));
            }
        }
        best.into_iter().filter_map(|(_, partner)| partner)
    }
}

impl Coding for Numbers {
    fn price(&mut self, input: &Input<'_>) -> Option<u64> {
        let (kernel, count) = (input.kernel, input.spans.len());
        self.partners.retain(|_| input.number > 0);
        // A longer column has only a digit or two in each row, and as `i64`s would take several
        // times the chunk's memory.
        (input.stats.is_numeric && count <= (input.text.len() / 4).max(1 << 18)).then_some(())?;
        self.read(input)?;
        let (numbers, rows) = (&self.numbers, PerRow::from_iter(sample_rows(count)));
        self.sample = rows.iter().map(|&row| numbers[row]).collect();
        let median = *self.sample.clone().select_nth_unstable(rows.len().checked_sub(1)? / 2).1;
        let own = || self.sample.iter();
        let mut best =
            (integers::price(kernel, own().map(|own| own - median)), Origin::Base(median));
        let mut consider = |bits: u64, origin| {
            if bits + bits / ORIGIN_SAVING < best.0 {
                best = (bits, origin);
            }
        };
        let deltas = own().zip(&rows).map(|(own, row)| own - numbers[row - 1]);
        consider(integers::price(kernel, deltas), Origin::Previous(numbers[0]));
        for partner in self.likely_partners() {
            let differences = own().zip(&partner.sample).map(|(own, other)| own - other);
            consider(integers::price(kernel, differences), Origin::Partner(partner.column));
        }
        self.origin = best.1;
        let has_choices = self.shapes.has_number.len() > 1;
        let choices = if has_choices { ideal_bits(kernel, &self.choices) } else { 0 };
        Some(input.scale(best.0) + choices + 4 * self.shapes.patterns.len() as u64)
    }

    fn write(&mut self, input: &Input<'_>, sections: &mut Sections) -> Column {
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
        let mut partner = partner.map(|it| (it.integers.clone(), it.origin));
        let (has_gaps, mut from) = (shapes.has_number.contains(&false), [0; STEP]);
        tails.clear();
        sections.push(Content::Heads, |bytes| {
            dispatch!(input.kernel, |simd| for start in (0..numbers.len()).step_by(STEP) {
                let rows: Range<usize> = start..numbers.len().min(start + STEP);
                match (origin, &mut partner) {
                    (_, Some((integers, origin))) => {
                        // The partner is read back as the decoder will, which needs a spare step.
                        let len = bytes.len();
                        bytes.claim(STEP);
                        integers.read_numbers(simd, bytes, origin, &mut from);
                        bytes.truncate(len);
                    }
                    (Origin::Previous(first), _) => {
                        from[0] = start.checked_sub(1).map_or(first, |row| numbers[row]);
                        from[1..rows.len()].copy_from_slice(&numbers[start..rows.end - 1]);
                    }
                    (Origin::Base(base), _) => from = array::repeat(base),
                    (Origin::Partner(_), None) => unreachable!("it was priced"),
                }
                from.iter_mut()
                    .zip(&numbers[rows.clone()])
                    .for_each(|(from, own)| *from = own.wrapping_sub(*from));
                for (integer, &choice) in
                    from.iter_mut().zip(&choices[rows.clone()]).filter(|_| has_gaps)
                {
                    // A gap's number is not printed. For a delta, it is already that of the last row.
                    *integer *= i64::from(
                        shapes.has_number[usize::from(choice)]
                            || matches!(origin, Origin::Previous(_)),
                    );
                }
                integers::write(&from[..rows.len()], bytes, tails);
            })
        });
        sections.push(Content::Tails, |bytes| bytes.append(tails));
        if let ([.., (heads, _), (tails, _)], false) = (&sections.all[..], partner.is_some()) {
            let integers = Integers { heads: heads.clone(), tails: tails.clone() };
            partners.push(Partner {
                column: input.number,
                origin,
                integers,
                sample: self.sample.clone(),
            });
        }
        Column::Numbers(origin)
    }
}
