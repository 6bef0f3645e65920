//! What one hash table has found for a batch of positions.

use std::hint::select_unpredictable;

use super::MAX_LEN;
use crate::kernel::{STEP, array_at};

/// The positions that are looked up at a time.
pub(super) const LOOKUP_BATCH: usize = 1024;

/// An entry has a position in its low bits, and more bits of its hash above them.
pub(super) const POSITION_MASK: u32 = MAX_LEN as u32 - 1;

#[repr(align(64))]
pub(super) struct Candidates {
    /// For each offset, what the table held for its hash.
    pub entries: [u32; LOOKUP_BATCH],
    /// A bit for each offset with a likely match, and spare zeros.
    pub marks: [[u8; 8]; LOOKUP_BATCH / STEP + 1],
}

impl Candidates {
    /// The marks of at least 56 offsets from `offset` on.
    #[inline(always)]
    pub(super) fn marks(&self, offset: usize) -> u64 {
        u64::from_le_bytes(*array_at(self.marks.as_flattened(), offset % LOOKUP_BATCH / 8))
            >> (offset % 8)
    }

    /// The earlier position that a marked offset probably matches.
    #[inline(always)]
    pub(super) fn source(&self, offset: usize) -> usize {
        (self.entries[offset % LOOKUP_BATCH] & POSITION_MASK) as usize
    }

    /// A distance to try at `offset`, after [`Self::make_distances`].
    #[inline(always)]
    pub(super) fn distance(&self, offset: usize) -> u32 {
        self.entries[offset % LOOKUP_BATCH]
    }

    /// Turns the entries of the batch at `start` into distances. An offset without a candidate
    /// borrows one from just after it, or else from before it, since that match may reach here too.
    #[inline(always)]
    pub(super) fn make_distances(&mut self, start: u32, [row, spare]: &mut [Row; 2]) {
        let eighths = self.entries.as_chunks::<8>().0.iter().zip(self.marks.as_flattened());
        let positions = (start..).step_by(8);
        for ((own, (entries, &marks)), position) in
            row[ROW_MARGIN..].as_chunks_mut::<8>().0.iter_mut().zip(eighths).zip(positions)
        {
            for bit in 0..8 {
                let distance = (position + bit as u32).wrapping_sub(entries[bit]) & POSITION_MASK;
                own[bit] = if u32::from(marks) & 1 << bit != 0 { distance } else { 0 };
            }
        }
        // Each pass doubles the reach: to 3 offsets after, and then to 15 before.
        for [first, second] in [[1, 2], [-1, -2], [-4, -8]] {
            fill_from_neighbours(row, first, spare);
            fill_from_neighbours(spare, second, row);
        }
        for (distance, &found) in self.entries.iter_mut().zip(&row[ROW_MARGIN..]) {
            *distance = found.max(1);
        }
    }
}

/// A number for each offset of a batch, with a margin at either end.
type Row = [u32; ROW_MARGIN + LOOKUP_BATCH + ROW_MARGIN];
const ROW_MARGIN: usize = 8;

/// Copies a row, and fills each zero from `shift` offsets away.
#[inline(always)]
fn fill_from_neighbours(from: &Row, shift: isize, to: &mut Row) {
    let pairs = from[ROW_MARGIN..].iter().zip(&from[ROW_MARGIN.wrapping_add_signed(shift)..]);
    for (to, (&own, &other)) in to[ROW_MARGIN..][..LOOKUP_BATCH].iter_mut().zip(pairs) {
        *to = select_unpredictable(own != 0, own, other);
    }
}
