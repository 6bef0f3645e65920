//! Finding the distinct values of a column, which all codings are priced by.

use crate::{
    kernel::{Simd, array_at},
    transform::columns::span::Span,
};

/// A value that is not found in so many slots becomes a new entry, which costs only size.
const MOST_PROBES: usize = 8;
const BATCH: usize = 64;
const FIRST_SLOTS: usize = 128;
const MOST_SLOTS: usize = 1 << 18;
/// The search is not given up within this many rows, nor within an eighth of the column after them.
const PATIENT_ROWS: usize = 256;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Zero in an empty slot.
    key: u64,
    first: Span,
    entry: u32,
}

/// The distinct values of one column after another. Each is an entry, in the order of first use.
#[derive(Default)]
pub(super) struct Distinct {
    slots: Vec<Slot>,
    spare: Vec<Slot>,
    /// The first field of each entry, and the entry of each row.
    pub firsts: Vec<Span>,
    pub rows: Vec<u32>,
}

impl Distinct {
    /// Returns `None` once over 31 in 32 of the values so far are new, since no dictionary then
    /// pays.
    #[inline(always)]
    pub(super) fn find(&mut self, simd: impl Simd, text: &[u8], spans: &[Span]) -> Option<&Self> {
        self.firsts.clear();
        self.rows.clear();
        self.slots.clear();
        self.slots.resize(FIRST_SLOTS, Slot::default());
        for batch in spans.chunks(BATCH) {
            if 4 * self.firsts.len() > self.slots.len() && self.slots.len() < MOST_SLOTS {
                self.grow();
            }
            let slots = &mut self.slots[..];
            let firsts = &mut self.firsts;
            let mut rows = [0; BATCH];
            for (row, &span) in rows.iter_mut().zip(batch) {
                let key = span.key(text);
                let mut at = home(key, slots.len());
                let mut probes = 0;
                *row = loop {
                    let slot = &mut slots[at];
                    if slot.key == key && (span.len() < 8 || is_same(simd, text, slot.first, span))
                    {
                        break slot.entry;
                    } else if slot.key == 0 || probes == MOST_PROBES {
                        *slot = Slot { key, first: span, entry: firsts.len() as u32 };
                        firsts.push(span);
                        break slot.entry;
                    }
                    at = (at + 1) & (slots.len() - 1);
                    probes += 1;
                };
            }
            self.rows.extend(&rows[..batch.len()]);
            let done = self.rows.len();
            if done > PATIENT_ROWS + spans.len() / 8 && self.firsts.len() > done / 32 * 31 {
                return None;
            }
        }
        Some(self)
    }

    #[cold]
    fn grow(&mut self) {
        self.spare.clone_from(&self.slots);
        self.slots.clear();
        self.slots.resize(MOST_SLOTS.min(4 * self.spare.len()), Slot::default());
        let len = self.slots.len();
        for &old in self.spare.iter().filter(|slot| slot.key != 0) {
            let mut near = self.slots[home(old.key, len)..].iter_mut().take(MOST_PROBES);
            if let Some(slot) = near.find(|slot| slot.key == 0) {
                *slot = old;
            }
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
