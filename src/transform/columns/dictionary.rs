//! A column as its distinct values, and an index for each row.

use std::hint::select_unpredictable;

use super::{
    END_OF_ENTRY,
    integers::{self, LEAST_SMALL},
    split::Span,
};
use crate::{
    buffer::Buffer,
    kernel::{Simd, array_at, array_at_mut},
};

/// The indices that say "the next new entry" and "as in the row before". Those of entries follow.
pub(super) const NEW: i64 = 0;
pub(super) const SAME: i64 = 1;
pub(super) const FIRST_ENTRY: i64 = 2;

/// A value that is not found in so many slots becomes a new entry, which costs only size.
const MOST_PROBES: usize = 8;
const BATCH: usize = 64;
const MOST_SLOTS: usize = 1 << 18;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Zero in an empty slot.
    key: u64,
    first: Span,
    entry: u32,
}

/// Appends a value and the end of its entry.
#[inline(always)]
pub(super) fn append_entry(text: &[u8], span: Span, entries: &mut Buffer) {
    let (start, len) = (entries.len(), span.len());
    let room = entries.claim(len + 32);
    for done in (0..=len).step_by(32) {
        *array_at_mut::<32>(room, done) = *array_at(text, span.start() + done);
    }
    room[len] = END_OF_ENTRY;
    entries.truncate(start + len + 1);
}

/// A hash of a value, which is not zero. That of a short one tells it from all others.
#[inline(always)]
pub(super) fn key(text: &[u8], span: Span) -> u64 {
    let (start, len) = (span.start(), span.len());
    let word = |at: usize| u64::from_le_bytes(*array_at(text, start + at));
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    if len < 8 {
        return mix(0, (word(0) & ((1 << (8 * len)) - 1)) << 8 | (2 * len as u64 + 1));
    }
    let words = (0..len - 8).step_by(8).map(word).chain([word(len - 8)]);
    words.fold(len as u64, mix) & !3 | 2
}

/// Codes one dictionary after another.
#[derive(Default)]
pub(super) struct Dictionary {
    slots: Vec<Slot>,
    spare: Vec<Slot>,
    /// The first field of each entry, and the entry of each row, if they were asked for.
    pub firsts: Vec<Span>,
    pub rows: Vec<u32>,
}

impl Dictionary {
    /// Fills a column's sections, and returns how many entries it has. Gives up once nearly all
    /// values have been new for long.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        simd: impl Simd,
        text: &[u8],
        (spans, keeps_rows): (&[Span], bool),
        [entries, heads, tails, _]: &mut [Buffer; 4],
    ) -> Option<usize> {
        self.firsts.clear();
        self.rows.clear();
        self.slots.clear();
        self.slots.resize(128, Slot::default());
        let (mut count, mut previous, mut batch) = (0, u32::MAX, [0; BATCH]);
        for spans_of_batch in spans.chunks(batch.len()) {
            if 4 * count as usize > self.slots.len() && self.slots.len() < MOST_SLOTS {
                self.grow();
            }
            let slots = &mut self.slots[..];
            let mut rows = [0; BATCH];
            for ((index, row), &span) in batch.iter_mut().zip(&mut rows).zip(spans_of_batch) {
                let key = key(text, span);
                let (mut at, mut probes) = (home(key, slots.len()), 0);
                let entry = loop {
                    let slot = &mut slots[at];
                    if slot.key == key && (span.len() < 8 || is_same(simd, text, slot.first, span))
                    {
                        let own = i64::from(slot.entry) + FIRST_ENTRY;
                        *index =
                            select_unpredictable(slot.entry == previous, SAME, own) + LEAST_SMALL;
                        break slot.entry;
                    } else if slot.key == 0 || probes == MOST_PROBES {
                        (*slot, *index) =
                            (Slot { key, first: span, entry: count }, NEW + LEAST_SMALL);
                        append_entry(text, span, entries);
                        self.firsts.push(span);
                        count += 1;
                        break count - 1;
                    }
                    (at, probes) = ((at + 1) & (slots.len() - 1), probes + 1);
                };
                (previous, *row) = (entry, entry);
            }
            if keeps_rows {
                self.rows.extend(&rows[..spans_of_batch.len()]);
            }
            integers::write(&batch[..spans_of_batch.len()], heads, tails);
            if heads.len() > 256 + spans.len() / 8 && count as usize > heads.len() / 32 * 31 {
                return None;
            }
        }
        Some(count as usize)
    }

    #[cold]
    fn grow(&mut self) {
        self.spare.clone_from(&self.slots);
        self.slots.clear();
        self.slots.resize(MOST_SLOTS.min(4 * self.spare.len()), Slot::default());
        let len = self.slots.len();
        for &old in self.spare.iter().filter(|slot| slot.key != 0) {
            let near = self.slots[home(old.key, len)..].iter_mut().take(MOST_PROBES);
            near.filter(|slot| slot.key == 0).take(1).for_each(|slot| *slot = old);
        }
    }
}

#[inline(always)]
fn home(key: u64, slots: usize) -> usize {
    (key >> (64 - slots.ilog2())) as usize
}

#[inline(always)]
fn is_same(simd: impl Simd, text: &[u8], a: Span, b: Span) -> bool {
    let is_equal = |done: usize| {
        let same = simd.equal(array_at(text, a.start() + done), array_at(text, b.start() + done));
        same.trailing_ones() as usize >= (a.len() - done).min(32)
    };
    a.len() == b.len() && (0..a.len()).step_by(32).all(is_equal)
}
