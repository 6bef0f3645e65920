//! Step two: a binary heap of the trees that wait to be joined, with the lightest on top.
//!
//! The standard library's heap stops sifting as soon as it can, at a branch that the CPU cannot
//! predict. This one always sifts to the bottom, which is faster.

use std::mem;

/// A tree on the heap: its weight, and the index of its root among the nodes.
pub(super) type Entry = (u64, usize);

const TOP: usize = 1;

/// A min-heap of trees. Between equal weights, the lower index comes first.
#[derive(Default)]
pub(super) struct Heap<K> {
    /// The children of slot `n` are `2n` and `2n + 1`. The bottom row is filled up with `K::EMPTY`.
    slots: Vec<K>,
    len: usize,
}

impl<K: Key> Heap<K> {
    /// An empty heap with room for this many leaves.
    pub(super) fn with_capacity(leaves: usize) -> Self {
        Self { slots: Vec::with_capacity(2 * leaves), len: 0 }
    }

    /// Replaces the contents with leaves of these weights, in linear time. Indices count from 0.
    pub(super) fn heapify(&mut self, weights: impl Iterator<Item = u64>) {
        self.slots.clear();
        self.slots.push(K::EMPTY);
        self.slots.extend(weights.zip(0..).map(|(weight, index)| K::pack(weight, index)));
        self.len = self.slots.len() - TOP;
        self.slots.resize(self.slots.len().next_power_of_two(), K::EMPTY);
        for slot in (TOP..=self.len / 2).rev() {
            let mut sinking = Sinking { slot, key: self.slots[slot] };
            while sinking.sift_one_row(&mut self.slots) {}
        }
    }

    /// Takes the two lightest trees and puts back their join, whose root has the index `joined`.
    /// Returns the two, or `None` if fewer were left. It is these three lines, fused:
    ///
    /// ```text
    /// first = pop(); second = pop(); push((first.weight + second.weight, joined))
    /// ```
    #[inline(always)]
    pub(super) fn join_two_lightest(&mut self, joined: usize) -> Option<[Entry; 2]> {
        if self.len < 2 {
            return None;
        }
        // The lightest is on top, and the next is one of its children.
        let child = 2 * TOP + usize::from(self.slots[2 * TOP + 1] < self.slots[2 * TOP]);
        let [first, second] = [TOP, child].map(|slot| self.slots[slot].unpack());
        // The join takes the child's slot, and the tree in the last slot moves up to fill the top.
        // With three trees or fewer, the last slot is a child of the top, and may be the one that
        // the join takes. The top then gets an empty key, which sinks and lets the children rise.
        let last =
            if self.len > 3 { mem::replace(&mut self.slots[self.len], K::EMPTY) } else { K::EMPTY };
        self.len -= 1;
        let slots = &mut self.slots[..2 << self.len.max(3).ilog2()];
        let mut lower = Sinking { slot: child, key: K::pack(first.0 + second.0, joined) };
        let mut upper = Sinking { slot: TOP, key: last };
        // Both sift down at once, one row apart, since each step has to wait for memory.
        while lower.sift_one_row(slots) {
            upper.sift_one_row(slots);
        }
        while upper.sift_one_row(slots) {}
        Some([first, second])
    }
}

/// A key on its way down the heap, and the slot that it has reached.
struct Sinking<K> {
    slot: usize,
    key: K,
}

impl<K: Key> Sinking<K> {
    /// Fills the slot with the lightest of the key and the slot's children, and moves on to the
    /// next row. Returns false in the bottom row.
    #[inline(always)]
    fn sift_one_row(&mut self, slots: &mut [K]) -> bool {
        let Some(&[left, right]) = slots.get(2 * self.slot..2 * self.slot + 2) else {
            slots[self.slot] = self.key;
            return false;
        };
        // Once the key has settled, each lighter child only goes back to its own slot.
        let lighter = left.min(right);
        slots[self.slot] = lighter.min(self.key);
        self.key = lighter.max(self.key);
        self.slot = 2 * self.slot + usize::from(right < left);
        true
    }
}

/// An [`Entry`] as one integer, the weight above the index, so that one comparison orders by both.
pub(super) trait Key: Copy + Ord {
    /// Greater than any entry.
    const EMPTY: Self;

    fn pack(weight: u64, index: usize) -> Self;
    fn unpack(self) -> Entry;
}

/// The key for any alphabet and any weights.
impl Key for u128 {
    const EMPTY: Self = Self::MAX;

    fn pack(weight: u64, index: usize) -> Self {
        Self::from(weight) << 64 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 64) as u64, self as u64 as usize)
    }
}

/// The key for bytes, whose trees have under 2^9 nodes, with weights that add up to less than 2^23.
impl Key for u32 {
    const EMPTY: Self = Self::MAX;

    fn pack(weight: u64, index: usize) -> Self {
        (weight as Self) << 9 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 9).into(), self as usize % (1 << 9))
    }
}
