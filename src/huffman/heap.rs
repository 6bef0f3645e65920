//! Step two: a binary heap of the trees that wait to be joined, with the lightest on top.
//!
//! The standard library's heap stops sifting as soon as it can, at a branch that the CPU cannot
//! predict. This one always sifts to the bottom, which is faster.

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
        self.slots.extend(weights.zip(0..).map(K::pack));
        self.len = self.slots.len() - TOP;
        self.slots.resize(self.slots.len().next_power_of_two(), K::EMPTY);
        for slot in (TOP..=self.len / 2).rev() {
            self.sift_down(slot, self.slots[slot]);
        }
    }

    /// Takes the two lightest trees and puts back their join, whose root has the index `joined`.
    /// Returns the two, or `None` if fewer were left.
    #[inline(always)]
    pub(super) fn join_two_lightest(&mut self, joined: usize) -> Option<[Entry; 2]> {
        if self.len < 2 {
            return None;
        }
        let first = self.pop().unpack();
        // Overwriting the top sifts once, where a pop and a push would sift twice.
        let second = self.slots[TOP].unpack();
        self.sift_down(TOP, K::pack((first.0 + second.0, joined)));
        Some([first, second])
    }

    #[inline(always)]
    fn pop(&mut self) -> K {
        let (top, last) = (self.slots[TOP], self.slots[self.len]);
        self.slots[self.len] = K::EMPTY;
        self.len -= 1;
        self.sift_down(TOP, last);
        top
    }

    /// Puts `key` in `slot`, and restores the order below it.
    #[inline(always)]
    fn sift_down(&mut self, mut slot: usize, mut key: K) {
        let slots = &mut self.slots[..2 << self.len.ilog2()];
        while let Some(&[left, right]) = slots.get(2 * slot..2 * slot + 2) {
            // Once the key has settled, each lighter child only goes back to its own slot.
            let lighter = left.min(right);
            (slots[slot], key) = (key.min(lighter), key.max(lighter));
            slot = 2 * slot + usize::from(right < left);
        }
        slots[slot] = key;
    }
}

/// An [`Entry`] as one integer, the weight above the index, so that one comparison orders by both.
pub(super) trait Key: Copy + Ord {
    /// Greater than any entry.
    const EMPTY: Self;

    fn pack(entry: Entry) -> Self;
    fn unpack(self) -> Entry;
}

/// For any alphabet and any weights.
impl Key for u128 {
    const EMPTY: Self = Self::MAX;

    fn pack((weight, index): Entry) -> Self {
        Self::from(weight) << 64 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 64) as u64, self as u64 as usize)
    }
}

/// For bytes, whose trees have under 2^9 nodes, with weights that add up to less than 2^23.
impl Key for u32 {
    const EMPTY: Self = Self::MAX;

    fn pack((weight, index): Entry) -> Self {
        (weight as Self) << 9 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 9).into(), self as usize % (1 << 9))
    }
}
