//! How much LZ77 could save in an array of numbers, without parsing it.
//!
//! A sample would miss numbers that recur far apart. So this counts how many short strings have
//! stood anywhere before, among the few that are anchors.

use crate::{
    kernel::{Kernel, dispatch},
    lz77::for_each_anchor,
};

/// The denominator of the shares in [`Unmatched`].
pub(super) const WHOLE: usize = 1024;
/// The low bits of an entry say which part it is from.
const PART_BITS: u32 = 4;

/// The share of a part's size that matches are sure to leave, out of [`WHOLE`].
#[derive(Clone, Copy, Default)]
pub(super) struct Unmatched {
    /// With matches in the part only, and with those in earlier parts too.
    pub alone: usize,
    pub together: usize,
}

#[derive(Default)]
pub(super) struct RepeatCounter {
    table: Vec<u32>,
    parts: u32,
}

impl RepeatCounter {
    /// Starts on a chunk of `len` bytes.
    pub(super) fn begin(&mut self, len: usize) {
        self.table.clear();
        self.table.resize((len / 64).next_power_of_two(), 0);
        self.parts = 0;
    }

    /// Takes the next `part`, whose numbers have `width` bytes.
    pub(super) fn count(&mut self, kernel: Kernel, part: &[u8], width: usize) -> Unmatched {
        self.parts += 1;
        let (table, number, [mut all, mut near, mut any]) =
            (&mut self.table[..], self.parts, [1, 0, 0]);
        let mut visit = |anchors: &[(u32, u64)]| {
            all += anchors.len();
            for &(_, hash) in anchors {
                let entry = (hash as u32) << PART_BITS | number;
                let slot = &mut table[(hash >> 32) as usize & (table.len() - 1)];
                near += usize::from(*slot == entry);
                any += usize::from((*slot ^ entry) >> PART_BITS == 0);
                *slot = entry;
            }
        };
        // Two narrow numbers in a row recur by chance, and a match of them saves nothing.
        dispatch!(kernel, |simd| match width {
            4.. => for_each_anchor::<4>(simd, part, &mut visit),
            _ => for_each_anchor::<6>(simd, part, &mut visit),
        });
        // A string is not an anchor every time, so about a third of the repeats go unseen.
        let left = |repeats: usize| WHOLE.saturating_sub(2 * WHOLE * repeats / all);
        Unmatched { alone: left(near), together: left(any) }
    }
}
