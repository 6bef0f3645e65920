//! The values of one column, a batch at a time, so that they stay in the cache.

use std::{hint::select_unpredictable, ops::Range};

use super::{
    END_OF_ENTRY,
    integers::{Integers, LEAST_SMALL, NumberReader, tails_len},
    layout::{Column, FIRST_ENTRY, Fault, NEW, Origin, SAME},
    pattern::{Format, MAX_PATTERNS, Pattern, SLOT, WHOLE_NUMBER},
    print::{BATCH, Slots, print},
};
use crate::kernel::{STEP, Simd, Value, array_at, first_bits, mask_of};

/// The entry before the first row. No dictionary has it, so that row cannot repeat it.
const NO_ENTRY: u64 = u64::MAX;
pub(super) const LEFT_OVER: Fault = "has values that no marker takes";

/// What the columns of a chunk look their values up in.
#[derive(Default)]
pub(super) struct Lookups {
    /// Where each entry of each dictionary begins, and where the last one ends.
    starts: Vec<u32>,
    patterns: Vec<Format>,
}

impl Lookups {
    pub(super) fn clear(&mut self) {
        self.starts.clear();
        self.patterns.clear();
    }
}

/// The unread values of a column.
pub(super) enum Values {
    Text(Range<usize>),
    Dictionary {
        indices: Integers,
        starts: Range<usize>,
        /// How many entries have been used, and the entry of the last row.
        known: u64,
        previous: u64,
    },
    Numbers {
        own: NumberReader,
        partner: Option<NumberReader>,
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
        ends &= first_bits(range.end - start);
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
        lookups: &mut Lookups,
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
            let first = lookups.starts.len();
            lookups.starts.push(entries.start as u32);
            for_each_end(simd, sections, entries, |end| {
                lookups.starts.push(end as u32 + 1);
                lookups.starts.len() - first <= heads.len() + 1
            });
            return Ok(Self::Dictionary {
                indices: integers,
                starts: first..lookups.starts.len(),
                known: 0,
                previous: NO_ENTRY,
            });
        };

        let first = lookups.patterns.len();
        let mut start = entries.start;
        if entries.is_empty() {
            lookups.patterns.push(Format::Printed(Pattern::new(WHOLE_NUMBER)));
        }
        for_each_end(simd, sections, entries, |end| {
            lookups.patterns.push(if end - start < SLOT {
                Format::Printed(Pattern::new(&sections[start..end]))
            } else {
                Format::Copied(Value { start: start as u32, len: (end - start) as u32 })
            });
            start = end + 1;
            lookups.patterns.len() - first <= MAX_PATTERNS
        });
        let (patterns, choices) = (first..lookups.patterns.len(), parts[1].clone());
        let highest =
            sections[choices.clone()].iter().fold(0, |highest, &choice| choice.max(highest));
        if patterns.len() > MAX_PATTERNS.min(heads.len().max(1)) {
            return Err("has too many patterns");
        } else if choices.len() != if patterns.len() == 1 { 0 } else { heads.len() } {
            return Err("has choices that do not fit its heads");
        } else if usize::from(highest) >= patterns.len() {
            return Err("chooses a pattern that it lacks");
        }
        let partner = match origin {
            Origin::Partner(partner) => match &earlier[usize::from(partner)] {
                Self::Numbers { own, .. } if own.integers.heads.len() == heads.len() => {
                    Some(own.clone())
                }
                _ => return Err("has not as many rows as its partner"),
            },
            _ => None,
        };
        Ok(Self::Numbers { own: NumberReader { integers, origin }, partner, patterns, choices })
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
            Self::Dictionary { starts, known, .. } if known + 1 < starts.len() as u64 => {
                Err("has entries that no row takes")
            }
            _ => Ok(()),
        }
    }

    /// Fills the front of `values`, and returns how far. Numbers are printed to `slots`.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        simd: impl Simd,
        sections: &[u8],
        lookups: &Lookups,
        slots: Slots<'_>,
        values: &mut [Value; BATCH],
    ) -> Result<usize, Fault> {
        let mut integers = [0; BATCH];
        match self {
            Self::Text(rest) => {
                let mut count = 0;
                let mut start = rest.start;
                for_each_end(simd, sections, rest.clone(), |end| {
                    values[count % BATCH] =
                        Value { start: start as u32, len: (end - start) as u32 };
                    count += 1;
                    start = end + 1;
                    count < BATCH
                });
                rest.start = start;
                Ok(count)
            }
            Self::Dictionary { indices, starts, known, previous } => {
                let count = indices.read(simd, sections, &mut integers);
                let starts = &lookups.starts[starts.clone()];
                let mut seen = *known;
                let mut entry = *previous;
                for (value, &index) in values.iter_mut().zip(&integers[..count]) {
                    let is_new = index == NEW + LEAST_SMALL;
                    let is_same = index == SAME + LEAST_SMALL;
                    let named = (index - LEAST_SMALL - FIRST_ENTRY).cast_unsigned();
                    entry = select_unpredictable(
                        is_same,
                        entry,
                        select_unpredictable(is_new, seen, named),
                    );
                    seen += u64::from(is_new);
                    *value = match starts.get(entry as usize..) {
                        Some(&[start, end, ..]) if entry < seen => {
                            Value { start, len: end - start - 1 }
                        }
                        _ => return Err("names an entry that it lacks"),
                    };
                }
                *known = seen;
                *previous = entry;
                Ok(count)
            }
            Self::Numbers { own, partner, patterns, choices } => {
                let count = own.read(simd, sections, &mut integers);
                if let Some(partner) = partner {
                    let mut others = [0; BATCH];
                    partner.read(simd, sections, &mut others);
                    for (own, other) in integers.iter_mut().zip(others) {
                        *own = own.wrapping_add(other);
                    }
                }
                if count < BATCH {
                    integers[count..].fill(0);
                }
                let patterns = &lookups.patterns[patterns.clone()];
                let chosen = if patterns.len() == 1 || count == 0 {
                    &[0; BATCH]
                } else {
                    array_at(sections, choices.start)
                };
                choices.start += count;
                simd.prefetch(sections, choices.start + STEP);
                print(simd, &integers, count, patterns, chosen, slots, values)?;
                Ok(count)
            }
        }
    }
}
