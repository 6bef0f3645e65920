//! Where each anchor last stood.

use crate::{
    base_id::BaseId,
    kernel::{Kernel, Simd, dispatch},
    lz77::{HASHED, for_each_anchor},
};

/// About one position in a hundred is an anchor, so this leaves the table some room.
const BYTES_PER_ENTRY: usize = 64;
/// That is 32 MiB.
const MOST_ENTRIES: usize = 1 << 22;
/// The table of a large base has no such limit, or its patches would grow faster than it does. It has
/// one entry for each anchor or so, as that of a base of 400 MB has.
const BYTES_PER_LARGE_ENTRY: usize = 96;
/// Such a table has positions of this many bits.
const LARGE_POSITION_BITS: u32 = BaseId::MAX_LEN.ilog2();

fn is_large(len: usize) -> bool {
    len as u64 > BaseId::MAX_SMALL_LEN
}

pub(crate) struct AnchorTable {
    /// Each holds the high 32 bits of an anchor's hash, and then the low 32 bits of its position. The
    /// hash's top bits give the slot, so an entry is enough to find its slot in a larger table.
    ///
    /// For a large base, the slot takes most of those bits. So there the entry has the hash's low bits,
    /// and then the whole position.
    entries: Vec<u64>,
    /// The most bytes that it will cover.
    reach: usize,
    is_for_large_base: bool,
}

impl AnchorTable {
    pub(super) fn new(reach: usize) -> Self {
        Self { entries: vec![0; 2], reach, is_for_large_base: false }
    }

    /// A table of all the anchors in the bytes of a `base`.
    pub(super) fn of_base(kernel: Kernel, base: &[u8]) -> Self {
        /// An anchor's offset in its piece has 32 bits.
        const PIECE: usize = BaseId::MAX_SMALL_LEN as usize;
        let entries = vec![0; (Self::memory_for_base(base.len()) / size_of::<u64>()).max(2)];
        let mut table =
            Self { entries, reach: base.len(), is_for_large_base: is_large(base.len()) };
        for (index, piece) in base.chunks(PIECE).enumerate() {
            dispatch!(kernel, |simd| for_each_anchor::<HASHED>(simd, piece, |anchors| {
                table.insert(simd, (index * PIECE) as u64, anchors)
            }));
        }
        table
    }

    /// The bytes that the table of a base of `len` takes.
    pub(super) fn memory_for_base(len: usize) -> usize {
        if is_large(len) {
            len / BYTES_PER_LARGE_ENTRY * size_of::<u64>()
        } else {
            Self::memory(len)
        }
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
        ((u128::from(hash) * self.entries.len() as u128) >> 64) as usize
    }

    /// The bits of an entry that say which hash it is for, and the mask of the position below them.
    #[inline(always)]
    fn tag_and_mask(&self, hash: u64) -> (u64, u64) {
        if self.is_for_large_base {
            (hash << LARGE_POSITION_BITS, (1 << LARGE_POSITION_BITS) - 1)
        } else {
            (hash >> 32 << 32, u32::MAX.into())
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, simd: impl Simd, anchors: &[(u32, u64)]) {
        for &(_, hash) in anchors {
            simd.prefetch(&self.entries, self.slot(hash));
        }
    }

    /// Takes anchors whose offsets count from `position`.
    #[inline(always)]
    pub(super) fn insert(&mut self, simd: impl Simd, position: u64, anchors: &[(u32, u64)]) {
        // A reach that is too large for the table keeps only a share of the anchors.
        let excess =
            if self.is_for_large_base { 0 } else { self.reach / BYTES_PER_ENTRY / MOST_ENTRIES };
        let thinning = excess.next_power_of_two() as u64 - 1;
        self.prefetch(simd, anchors);
        for &(offset, hash) in anchors.iter().filter(|(_, hash)| hash & thinning == 0) {
            let slot = self.slot(hash);
            let (tag, mask) = self.tag_and_mask(hash);
            self.entries[slot] = tag | (position + u64::from(offset)) & mask;
        }
    }

    /// The position of the anchor with this hash. In a window, it has only the low 32 bits.
    #[inline(always)]
    pub(super) fn get(&self, hash: u64) -> Option<u64> {
        let entry = self.entries[self.slot(hash)];
        let (tag, mask) = self.tag_and_mask(hash);
        (entry & !mask == tag).then_some(entry & mask)
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;

    #[test]
    fn the_table_of_a_large_base_keeps_every_anchor_with_its_whole_position() {
        let reach = BaseId::MAX_LEN as usize;
        let mut table = AnchorTable { entries: vec![0; 1000], reach, is_for_large_base: true };
        let hash = 0x9E37_79B9_7F4A_7C15;
        dispatch!(Kernel::default(), |simd| table.insert(simd, 62 << 30, &[(u32::MAX / 2, hash)]));
        assert_eq!(table.get(hash), Some(BaseId::MAX_LEN - 1));
        assert_eq!(table.get(hash + 1), None);
    }
}
