//! A column of numbers: choosing what to count them from, and writing their sections.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{
    END_OF_ENTRY,
    dictionary::{Dictionary, key},
    integers,
    layout::Origin,
    pattern::{SLOT, WHOLE_NUMBER},
    shapes::Shapes,
    split::Span,
};
use crate::{
    block::ideal_bits,
    buffer::Buffer,
    kernel::{Kernel, dispatch},
};

/// The most rows that origins are priced on.
const SAMPLE: usize = 256;
/// How many of the columns before are tried as a partner.
const PARTNERS: usize = 4;

/// Whether the values that have digits are mostly digits and punctuation.
pub(super) fn looks_numeric(text: &[u8], spans: &[Span]) -> bool {
    let (mut digits, mut letters) = (0, 0);
    for value in spans.iter().step_by(spans.len() / 16 + 1).map(|span| span.of(text)) {
        let own = if value.len() < SLOT {
            value.iter().filter(|byte| byte.is_ascii_digit()).count()
        } else {
            0
        };
        digits += own;
        letters += if own > 0 || value.len() > 4 { value.len() - own } else { 0 };
    }
    digits > 0 && 3 * digits > letters
}

/// Short runs of rows, so that no period of the column hides from the sample.
fn sample_rows(count: usize) -> impl Iterator<Item = usize> {
    let runs = (1..count).step_by((8 * count / SAMPLE).max(16) | 1);
    runs.flat_map(move |start| start..count.min(start + 8)).take(SAMPLE)
}

/// Whether values repeat so often that a dictionary may beat numbers.
pub(super) fn has_repeats(text: &[u8], spans: &[Span]) -> bool {
    let (mut seen, mut rows) = ([0u64; 64], 0);
    for hash in sample_rows(spans.len()).map(|row| key(text, spans[row]) >> 52) {
        seen[hash as usize / 64] |= 1 << (hash % 64);
        rows += 1;
    }
    8 * seen.iter().map(|word| word.count_ones()).sum::<u32>() < 7 * rows
}

/// The origin that suits a column.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub origin: Origin,
    /// About the bits that the column takes with it.
    pub bits: u64,
}

/// Codes one column of numbers after another.
#[derive(Default)]
pub(super) struct NumberEncoder {
    shapes: Shapes,
    choices: Buffer,
    numbers: Vec<i64>,
    /// The latest columns that others may count from, and their numbers.
    partners: [(Option<u8>, Vec<i64>); PARTNERS],
    next_partner: usize,
}

impl NumberEncoder {
    pub(super) fn begin_chunk(&mut self) {
        self.partners.iter_mut().for_each(|(column, _)| *column = None);
        self.next_partner = 0;
    }

    /// Reads a column as numbers, if it is one. Of a `dictionary`, only the entries need reading.
    pub(super) fn choose(
        &mut self,
        kernel: Kernel,
        text: &[u8],
        spans: &[Span],
        dictionary: Option<&Dictionary>,
    ) -> Option<Choice> {
        let Self { shapes, choices, numbers, partners, .. } = self;
        choices.clear();
        numbers.resize(spans.len(), 0);
        let choices = choices.claim(spans.len());
        let read = dictionary.map_or(spans, |dictionary| &dictionary.firsts);
        dispatch!(kernel, |simd| shapes.read(simd, text, read, choices, numbers))?;
        // No row comes before its entry's number, so none is overwritten while it is needed.
        for (row, &entry) in dictionary.iter().flat_map(|it| it.rows.iter().enumerate().rev()) {
            (choices[row], numbers[row]) = (choices[entry as usize], numbers[entry as usize]);
        }
        if shapes.has_number.contains(&false) {
            // A row without a number would break the run of those around it.
            for row in 1..numbers.len() {
                numbers[row] =
                    numbers[row - usize::from(!shapes.has_number[usize::from(choices[row])])];
            }
        }

        let rows = ArrayVec::<_, SAMPLE>::from_iter(sample_rows(spans.len()));
        let mut sample = ArrayVec::<_, SAMPLE>::from_iter(rows.iter().map(|&row| numbers[row]));
        let middle = sample.len().checked_sub(1)? / 2;
        let median = *sample.select_nth_unstable(middle).1;
        let price = |from: &dyn Fn(usize) -> i64| {
            integers::price(kernel, rows.iter().map(|&row| numbers[row] - from(row)))
        };
        let mut best = (Origin::Base(median), price(&|_| median));
        let mut consider = |origin, bits: u64| {
            if bits + bits / 32 < best.1 {
                best = (origin, bits);
            }
        };
        consider(Origin::Previous(numbers[0]), price(&|row| numbers[row - 1]));
        for (column, others) in partners.iter().filter(|(_, others)| others.len() == numbers.len())
        {
            column.inspect(|&column| {
                consider(Origin::Partner(column), price(&|row| others[row]) + rows.len() as u64 / 4)
            });
        }

        let of_choices = if shapes.has_number.len() > 1 { ideal_bits(kernel, choices) } else { 0 };
        let bits = best.1 * spans.len() as u64 / rows.len() as u64
            + of_choices
            + 4 * shapes.patterns.len() as u64;
        Some(Choice { origin: best.0, bits })
    }

    /// Fills the sections of the column that was read last, and that has the number `column`.
    pub(super) fn write(
        &mut self,
        kernel: Kernel,
        column: u8,
        origin: Origin,
        [patterns, choices, heads, tails]: &mut [Buffer; 4],
    ) {
        let Self { shapes, numbers, partners, .. } = self;
        if shapes.patterns.strip_suffix(&[END_OF_ENTRY]) != Some(WHOLE_NUMBER) {
            patterns.append(&shapes.patterns);
        }
        if shapes.has_number.len() > 1 {
            choices.append(&self.choices);
        }
        let partner =
            partners.iter().find(|(column, _)| column.map(Origin::Partner) == Some(origin));
        let partner = partner.map_or(&[][..], |(_, others)| others);
        if shapes.has_number.contains(&false) {
            for row in
                (0..numbers.len()).filter(|&row| !shapes.has_number[usize::from(self.choices[row])])
            {
                match origin {
                    Origin::Base(base) => numbers[row] = base,
                    Origin::Previous(_) => {}
                    Origin::Partner(_) => numbers[row] = partner[row],
                }
            }
        }
        let mut batch = [0; 256];
        dispatch!(kernel, |_simd| for start in (0..numbers.len()).step_by(batch.len()) {
            let rows: Range<usize> = start..numbers.len().min(start + batch.len());
            let batch = &mut batch[..rows.len()];
            match origin {
                Origin::Base(base) => batch.fill(base),
                Origin::Previous(base) => {
                    batch[0] = start.checked_sub(1).map_or(base, |row| numbers[row]);
                    batch[1..].copy_from_slice(&numbers[start..rows.end - 1]);
                }
                Origin::Partner(_) => batch.copy_from_slice(&partner[rows.clone()]),
            }
            batch.iter_mut().zip(&numbers[rows]).for_each(|(from, number)| *from = number - *from);
            integers::write(batch, heads, tails);
        });
        // Partners serve tables, so a column of very many rows is not kept.
        if !matches!(origin, Origin::Partner(_)) && numbers.len() <= 1 << 19 {
            let (number, others) = &mut partners[self.next_partner % PARTNERS];
            others.clone_from(numbers);
            (*number, self.next_partner) = (Some(column), self.next_partner + 1);
        }
    }
}
