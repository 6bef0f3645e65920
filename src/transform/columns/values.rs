//! The values of one column, a batch at a time, so that they stay in the cache.

use std::{hint::select_unpredictable, ops::Range};

use super::{
    END_OF_ENTRY,
    dictionary::{FIRST_ENTRY, NEW, SAME},
    integers::{Integers, LEAST_SMALL, tails_len},
    layout::{Column, Origin},
    pattern::{DIGITS, MAX_PATTERNS, Pattern, SLOT, WHOLE_NUMBER, eight_digits},
};
use crate::kernel::{STEP, Simd, array_at, mask_of};

/// The values that a column yields at a time.
pub(super) const BATCH: usize = 64;

/// What is wrong with a column.
pub(super) type Fault = &'static str;
pub(super) const LEFT_OVER: Fault = "has values that no marker takes";

/// Where a value lies among the sections and the printed numbers after them.
#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    pub start: u32,
    pub len: u32,
}

/// What the columns of a chunk look their values up in.
#[derive(Default)]
pub(super) struct Tables {
    /// Where each entry of each dictionary begins, and where the last one ends.
    starts: Vec<u32>,
    /// Those that are too long to print stand for themselves.
    patterns: Vec<Result<Pattern, Value>>,
}

impl Tables {
    pub(super) fn clear(&mut self) {
        self.starts.clear();
        self.patterns.clear();
    }
}

/// The unread numbers of a column, before a partner's are added.
#[derive(Clone)]
pub(super) struct Numbers {
    integers: Integers,
    origin: Origin,
}

impl Numbers {
    #[inline(always)]
    fn read(&mut self, sections: &[u8], numbers: &mut [i64]) {
        self.integers.read(sections, numbers);
        match &mut self.origin {
            Origin::Base(base) => {
                numbers.iter_mut().for_each(|number| *number = number.wrapping_add(*base))
            }
            Origin::Previous(previous) => {
                let mut sum = *previous;
                for number in numbers {
                    sum = sum.wrapping_add(*number);
                    *number = sum;
                }
                *previous = sum;
            }
            Origin::Partner(_) => {}
        }
    }
}

/// The unread values of a column.
pub(super) enum Values {
    Text(Range<usize>),
    Dictionary {
        indices: Integers,
        starts: Range<usize>,
        known: usize,
        previous: usize,
    },
    Numbers {
        own: Numbers,
        partner: Option<Numbers>,
        patterns: Range<usize>,
        choices: Range<usize>,
    },
}

/// Gives `visit` the position of each end of an entry in `range`, for as long as it returns true.
#[inline(always)]
fn for_each_end(
    simd: impl Simd,
    sections: &[u8],
    range: Range<usize>,
    mut visit: impl FnMut(usize) -> bool,
) {
    for start in range.clone().step_by(STEP) {
        let mut ends = mask_of(simd, array_at(sections, start), |byte| byte == END_OF_ENTRY);
        ends &= u64::MAX >> STEP.saturating_sub(range.end - start);
        while ends != 0 {
            if !visit(start + ends.trailing_zeros() as usize) {
                return;
            }
            ends &= ends - 1;
        }
    }
}

impl Values {
    /// Checks what can be checked of a column's `parts` without reading its rows.
    #[inline(always)]
    pub(super) fn new(
        simd: impl Simd,
        column: Column,
        parts: &[Range<usize>],
        sections: &[u8],
        earlier: &[Self],
        tables: &mut Tables,
    ) -> Result<Self, Fault> {
        let entries = parts[0].clone();
        if sections[entries.clone()].last().is_some_and(|&last| last != END_OF_ENTRY) {
            return Err("has an entry without an end");
        }
        let [.., heads, tails] = parts else { return Ok(Self::Text(entries)) };
        if tails_len(&sections[heads.clone()]) != tails.len() {
            return Err("has tails that do not fit its heads");
        }
        let integers = Integers { heads: heads.clone(), tails: tails.clone() };
        let Column::Numbers(origin) = column else {
            let first = tables.starts.len();
            tables.starts.push(entries.start as u32);
            for_each_end(simd, sections, entries, |end| {
                tables.starts.push(end as u32 + 1);
                tables.starts.len() - first <= heads.len() + 1
            });
            return Ok(Self::Dictionary {
                indices: integers,
                starts: first..tables.starts.len(),
                known: 0,
                previous: usize::MAX,
            });
        };

        let (first, mut start) = (tables.patterns.len(), entries.start);
        tables.patterns.extend(entries.is_empty().then(|| Ok(Pattern::new(WHOLE_NUMBER))));
        for_each_end(simd, sections, entries, |end| {
            let (entry, value) =
                (&sections[start..end], Value { start: start as u32, len: (end - start) as u32 });
            tables.patterns.push(if entry.len() < SLOT {
                Ok(Pattern::new(entry))
            } else {
                Err(value)
            });
            start = end + 1;
            tables.patterns.len() - first <= MAX_PATTERNS
        });
        let (patterns, choices) = (first..tables.patterns.len(), parts[1].clone());
        let highest =
            sections[choices.clone()].iter().fold(0, |highest, &choice| choice.max(highest));
        if patterns.len() > MAX_PATTERNS.min(heads.len().max(1)) {
            return Err("has too many patterns");
        } else if choices.len() != if patterns.len() == 1 { 0 } else { heads.len() } {
            return Err("has choices that do not fit its heads");
        } else if usize::from(highest) >= patterns.len() {
            return Err("chooses a pattern that it lacks");
        }
        let partner = match (origin, earlier) {
            (Origin::Partner(partner), _) => match &earlier[usize::from(partner)] {
                Self::Numbers { own, .. } if own.integers.heads.len() == heads.len() => {
                    Some(own.clone())
                }
                _ => return Err("has not as many rows as its partner"),
            },
            _ => None,
        };
        Ok(Self::Numbers { own: Numbers { integers, origin }, partner, patterns, choices })
    }

    /// Checks that every value has been read, and every entry used.
    pub(super) fn finish(&self) -> Result<(), Fault> {
        let unread = match self {
            Self::Text(rest) => rest,
            Self::Dictionary { indices, .. } => &indices.heads,
            Self::Numbers { own, .. } => &own.integers.heads,
        };
        match self {
            _ if !unread.is_empty() => Err(LEFT_OVER),
            Self::Dictionary { starts, known, .. } if known + 1 < starts.len() => {
                Err("has entries that no row takes")
            }
            _ => Ok(()),
        }
    }

    /// Fills the front of `values`, and returns how far. Numbers are printed to `slots`, which lie
    /// at the offset `slots_start`.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        simd: impl Simd,
        sections: &[u8],
        tables: &Tables,
        (slots_start, slots): (usize, &mut [[u8; SLOT]]),
        values: &mut [Value; BATCH],
    ) -> Result<usize, Fault> {
        let mut integers = [0; BATCH];
        match self {
            Self::Text(rest) => {
                let (mut count, mut start) = (0, rest.start);
                for_each_end(simd, sections, rest.clone(), |end| {
                    values[count % BATCH] =
                        Value { start: start as u32, len: (end - start) as u32 };
                    (count, start) = (count + 1, end + 1);
                    count < BATCH
                });
                rest.start = start;
                Ok(count)
            }
            Self::Dictionary { indices, starts, known, previous } => {
                let (count, starts) =
                    (indices.heads.len().min(BATCH), &tables.starts[starts.clone()]);
                indices.read(sections, &mut integers[..count]);
                let (mut seen, mut entry) = (*known, *previous);
                for (value, index) in values.iter_mut().zip(&integers[..count]) {
                    let index = index - LEAST_SMALL;
                    let named = select_unpredictable(
                        index == NEW,
                        seen,
                        (index - FIRST_ENTRY) as u64 as usize,
                    );
                    entry = select_unpredictable(index == SAME, entry, named);
                    seen += usize::from(index == NEW);
                    if entry >= seen || seen >= starts.len() {
                        return Err("names an entry that it lacks");
                    }
                    *value =
                        Value { start: starts[entry], len: starts[entry + 1] - starts[entry] - 1 };
                }
                (*known, *previous) = (seen, entry);
                Ok(count)
            }
            Self::Numbers { own, partner, patterns, choices } => {
                let count = own.integers.heads.len().min(BATCH);
                own.read(sections, &mut integers[..count]);
                if let Some(partner) = partner {
                    let mut others = [0; BATCH];
                    partner.read(sections, &mut others[..count]);
                    integers
                        .iter_mut()
                        .zip(others)
                        .for_each(|(own, other)| *own = own.wrapping_add(other));
                }
                let (digits, patterns) =
                    (digits_of(&integers)?, &tables.patterns[patterns.clone()]);
                let chosen = if patterns.len() == 1 {
                    &[0; BATCH]
                } else {
                    array_at(sections, choices.start)
                };
                choices.start += count;
                for (row, slot) in slots[..count].iter_mut().enumerate() {
                    values[row] = match &patterns[usize::from(chosen[row])] {
                        Ok(pattern) => {
                            let (start, end) =
                                pattern.print(simd, &digits[row], integers[row] < 0, slot);
                            Value {
                                start: (slots_start + SLOT * row) as u32 + start,
                                len: end - start,
                            }
                        }
                        Err(value) => *value,
                    };
                }
                Ok(count)
            }
        }
    }
}

/// The loops are written to be vectorised.
#[inline(always)]
fn digits_of(numbers: &[i64; BATCH]) -> Result<[[u8; DIGITS]; BATCH], Fault> {
    const HALF: u64 = 100_000_000;
    let mut digits = [[[0; 8]; 2]; BATCH];
    let largest = numbers.iter().fold(0, |largest, number| number.unsigned_abs().max(largest));
    if largest < HALF {
        for (digits, number) in digits.iter_mut().zip(numbers) {
            digits[1] = eight_digits(number.unsigned_abs() as u32);
        }
    } else if largest < HALF * HALF {
        let mut halves = [[0; 2]; BATCH];
        for (halves, number) in halves.iter_mut().zip(numbers) {
            *halves =
                [(number.unsigned_abs() / HALF) as u32, (number.unsigned_abs() % HALF) as u32];
        }
        for (digits, &half) in digits.as_flattened_mut().iter_mut().zip(halves.as_flattened()) {
            *digits = eight_digits(half);
        }
    } else {
        return Err("has a number of more than 16 digits");
    }
    Ok(*digits.as_flattened().as_flattened().as_chunks().0.first_chunk().expect("as many"))
}
