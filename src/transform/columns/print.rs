//! Printing a batch of numbers. Each step is a loop over the batch, written to be vectorised.

use std::array;

use super::{
    layout::Fault,
    pattern::{DIGITS, Format, Pattern, SLOT},
};
use crate::kernel::{STEP, Simd, Value, first_bits, mask_of};

/// The values that a column yields at a time.
pub(super) const BATCH: usize = STEP;

/// The room for a column's printed numbers. The odd cache line keeps the same row of all columns
/// from falling in one set of the cache.
pub(super) const SLOTS_LEN: usize = BATCH * SLOT + STEP;

/// Where a batch of numbers is printed, and the offset of that in the pool.
pub(super) struct Slots<'a> {
    pub start: u32,
    pub bytes: &'a mut [[u8; SLOT]; BATCH],
}

/// Eight digits of each number, the first in the lowest byte.
type Eights = [[u8; 8]; BATCH];

/// Splits each number into two groups of four digits, those into twos, and those into single
/// digits.
#[inline(always)]
pub(super) fn eight_digits(numbers: &[u32; BATCH], digits: &mut Eights) {
    let mut fours = [[0; 4]; BATCH];
    let mut twos = [[0; 4]; 2 * BATCH];
    for (fours, number) in fours.iter_mut().zip(numbers) {
        *fours = ((number / 10_000) | ((number % 10_000) << 16)).to_le_bytes();
    }
    for (twos, &four) in twos.iter_mut().zip(fours.as_flattened().as_chunks().0) {
        let four = u16::from_le_bytes(four);
        *twos = (u32::from(four / 100) | u32::from(four % 100) << 16).to_le_bytes();
    }
    let ones = digits.as_flattened_mut().as_chunks_mut().0;
    for (ones, &two) in ones.iter_mut().zip(twos.as_flattened().as_chunks().0) {
        let two = u16::from_le_bytes(two);
        // 6554 / 65536 is close enough to a tenth.
        let tens = ((u32::from(two) * 6554) >> 16) as u16;
        *ones = (two << 8).wrapping_sub(tens.wrapping_mul((10 << 8) - 1)).to_le_bytes();
    }
}

/// A batch of numbers as digits.
struct Digits {
    high: Eights,
    low: Eights,
    /// How many of each one's digits are zeros at the front.
    leading: [u32; BATCH],
}

impl Digits {
    #[inline(always)]
    fn fill(&mut self, numbers: &[i64; BATCH]) -> Result<(), Fault> {
        const HALF: u64 = 100_000_000;
        let zeros = |half: u32| {
            (0..8).map(|power| u32::from((half as i32) < 10i32.pow(power))).sum::<u32>()
        };
        let mut lows: [u32; BATCH] = array::from_fn(|row| numbers[row].unsigned_abs() as u32);
        if numbers.iter().fold(0, |any, number| any | number.unsigned_abs()) < HALF {
            for (leading, &low) in self.leading.iter_mut().zip(&lows) {
                *leading = 8 + zeros(low);
            }
        } else if numbers.iter().fold(0, |most, number| number.unsigned_abs().max(most))
            < HALF * HALF
        {
            let mut highs = [0; BATCH];
            for ((high, low), number) in highs.iter_mut().zip(&mut lows).zip(numbers) {
                let size = number.unsigned_abs();
                *high = (size / HALF) as u32;
                *low = (size % HALF) as u32;
            }
            for ((leading, &high), &low) in self.leading.iter_mut().zip(&highs).zip(&lows) {
                *leading =
                    zeros(if high == 0 { low } else { high }) + if high == 0 { 8 } else { 0 };
            }
            eight_digits(&highs, &mut self.high);
        } else {
            return Err("has a number of more than 16 digits");
        }
        eight_digits(&lows, &mut self.low);
        Ok(())
    }

    #[inline(always)]
    fn of(&self, row: usize) -> [u8; DIGITS] {
        *[self.high[row], self.low[row]].as_flattened().first_chunk().expect("two halves")
    }

    /// How many of a number's digits are zeros at the end.
    #[inline(always)]
    fn trailing(&self, row: usize) -> u32 {
        let [high, low] = [self.high[row], self.low[row]].map(u64::from_le_bytes);
        let word = if low == 0 { high } else { low };
        let (front, back) = (word as u32, (word >> 32) as u32);
        let four = if back == 0 { front } else { back };
        8 * u32::from(low == 0)
            + 4 * u32::from(back == 0)
            + (0..4).map(|byte| u32::from(four < 1 << (8 * byte))).sum::<u32>()
    }
}

/// Prints each number in the format that its row has `chosen`, and notes in `values` where its text
/// lies. Rows past `count` may get anything.
#[inline(always)]
pub(super) fn print(
    simd: impl Simd,
    numbers: &[i64; BATCH],
    count: usize,
    formats: &[Format],
    chosen: &[u8; BATCH],
    slots: Slots<'_>,
    values: &mut [Value; BATCH],
) -> Result<(), Fault> {
    let Slots { start: slots_start, bytes: slots } = slots;
    let mut digits = Digits { high: [[0; 8]; BATCH], low: [[0; 8]; BATCH], leading: [0; BATCH] };
    digits.fill(numbers)?;
    let value = |pattern: &Pattern, row: usize, trailing: u32| {
        let (start, end) = pattern.bounds(digits.leading[row], trailing, numbers[row] < 0);
        Value { start: slots_start + (SLOT * row) as u32 + start, len: end - start }
    };
    // Most rows share a pattern. So all are printed with the middle row's, and the exceptions
    // again.
    let usual = chosen[count / 2 % BATCH];
    match &formats[usize::from(usual)] {
        Format::Printed(pattern) => {
            let pattern = *pattern;
            for (row, slot) in slots.iter_mut().enumerate() {
                pattern.place(simd, &digits.of(row), slot);
            }
            if pattern.drops_zeros() {
                *values = array::from_fn(|row| value(&pattern, row, digits.trailing(row)));
            } else {
                *values = array::from_fn(|row| value(&pattern, row, 0));
            }
            if numbers.iter().fold(0, |any, number| any | number) < 0 {
                for (slot, leading) in slots.iter_mut().zip(digits.leading) {
                    pattern.put_sign(leading, slot);
                }
            }
        }
        Format::Copied(value) => values.fill(*value),
    }
    let mut others = mask_of(simd, chosen, |choice| choice != usual) & first_bits(count);
    while others != 0 {
        let row = others.trailing_zeros() as usize % BATCH;
        others &= others - 1;
        values[row] = match &formats[usize::from(chosen[row])] {
            Format::Printed(pattern) => {
                pattern.place(simd, &digits.of(row), &mut slots[row]);
                pattern.put_sign(digits.leading[row], &mut slots[row]);
                value(pattern, row, u128::from_le_bytes(digits.of(row)).leading_zeros() / 8)
            }
            Format::Copied(value) => *value,
        };
    }
    Ok(())
}
