//! Step two: a binary heap of the trees that wait to be joined, with the lightest on top.

use std::{cmp::Reverse, collections::BinaryHeap, mem};

/// A tree on the heap: its weight, and the index of its root among the nodes.
pub(super) type Entry = (u64, usize);

/// A min-heap of trees. Between equal weights, the lower index comes first.
#[derive(Default)]
pub(super) struct Heap<K>(BinaryHeap<Reverse<K>>);

impl<K: Key> Heap<K> {
    /// An empty heap with room for this many leaves.
    pub(super) fn with_capacity(leaves: usize) -> Self {
        Self(BinaryHeap::with_capacity(leaves))
    }

    /// Replaces the contents with leaves of these weights, in linear time. Indices count from 0.
    pub(super) fn heapify(&mut self, weights: impl Iterator<Item = u64>) {
        let mut keys = mem::take(&mut self.0).into_vec();
        keys.clear();
        keys.extend(weights.zip(0..).map(|leaf| Reverse(K::pack(leaf))));
        self.0 = keys.into();
    }

    /// Takes the two lightest trees and puts back their join, whose root has the index `joined`.
    /// Returns the two, or `None` if fewer were left.
    #[inline(always)]
    pub(super) fn join_two_lightest(&mut self, joined: usize) -> Option<[Entry; 2]> {
        let first = self.0.pop()?.0.unpack();
        // Overwriting the top sifts once, where a pop and a push would sift twice.
        let mut top = self.0.peek_mut()?;
        let second = top.0.unpack();
        top.0 = K::pack((first.0 + second.0, joined));
        Some([first, second])
    }
}

/// An [`Entry`] as one integer, the weight above the index, so that one comparison orders by both.
pub(super) trait Key: Copy + Ord {
    fn pack(entry: Entry) -> Self;
    fn unpack(self) -> Entry;
}

/// For any alphabet and any weights.
impl Key for u128 {
    fn pack((weight, index): Entry) -> Self {
        Self::from(weight) << 64 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 64) as u64, self as u64 as usize)
    }
}

/// For bytes, whose trees have under 2^9 nodes, with weights that add up to less than 2^23.
impl Key for u32 {
    fn pack((weight, index): Entry) -> Self {
        (weight as Self) << 9 | index as Self
    }

    fn unpack(self) -> Entry {
        ((self >> 9).into(), self as usize % (1 << 9))
    }
}
