//! Where each anchor last stood.

use crate::{
    kernel::{Kernel, Simd, dispatch},
    lz77::{HASHED, for_each_anchor},
};

/// About one position in a hundred is an anchor, so this leaves the table some room.
const BYTES_PER_ENTRY: usize = 64;
/// That is 32 MiB.
const MOST_ENTRIES: usize = 1 << 22;

pub(crate) struct AnchorTable {
    /// Each holds the high 32 bits of an anchor's hash, and then the low 32 bits of its position. The
    /// hash's top bits give the slot, so an entry is enough to find its slot in a larger table.
    entries: Vec<u64>,
    /// The most bytes that it will cover.
    reach: usize,
}

impl AnchorTable {
    pub(super) fn new(reach: usize) -> Self {
        Self { entries: vec![0; 2], reach }
    }

    /// A table of all the anchors in `bytes`.
    pub(super) fn of(kernel: Kernel, bytes: &[u8]) -> Self {
        let mut table = Self::new(bytes.len());
        table.grow(bytes.len());
        dispatch!(kernel, |simd| for_each_anchor::<HASHED>(simd, bytes, |anchors| {
            table.insert(simd, 0, anchors)
        }));
        table
    }

    /// The bytes that a table takes to cover `len`.
    pub(crate) fn memory(len: usize) -> usize {
        size_of::<u64>() * (len / BYTES_PER_ENTRY).next_power_of_two().min(MOST_ENTRIES)
    }

    /// Makes room to cover `len` bytes.
    pub(super) fn grow(&mut self, len: usize) {
        let count = |len: usize| Self::memory(len.min(self.reach)) / size_of::<u64>();
        if count(len) > self.entries.len() {
            // It grows to twice what is needed, and so fourfold, since each growth moves every entry.
            let old = std::mem::replace(&mut self.entries, vec![0; count(len.saturating_mul(2))]);
            for entry in old.into_iter().filter(|&entry| entry != 0) {
                let slot = self.slot(entry);
                self.entries[slot] = entry;
            }
        }
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        (hash >> (64 - self.entries.len().ilog2())) as usize
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, simd: impl Simd, anchors: &[(u32, u64)]) {
        for &(_, hash) in anchors {
            simd.prefetch(&self.entries, self.slot(hash));
        }
    }

    /// Takes anchors whose offsets count from `position`.
    #[inline(always)]
    pub(super) fn insert(&mut self, simd: impl Simd, position: u32, anchors: &[(u32, u64)]) {
        // A reach that is too large for the table keeps only a share of the anchors.
        let thinning = (self.reach / BYTES_PER_ENTRY / MOST_ENTRIES).next_power_of_two() as u64 - 1;
        self.prefetch(simd, anchors);
        for &(offset, hash) in anchors.iter().filter(|(_, hash)| hash & thinning == 0) {
            let slot = self.slot(hash);
            self.entries[slot] = hash >> 32 << 32 | u64::from(position.wrapping_add(offset));
        }
    }

    /// The low half of the position of the anchor with this hash.
    #[inline(always)]
    pub(super) fn get(&self, hash: u64) -> Option<u32> {
        let entry = self.entries[self.slot(hash)];
        ((entry ^ hash) >> 32 == 0).then_some(entry as u32)
    }
}
