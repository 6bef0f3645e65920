//! The trees that wait to be joined, with the lightest first.

use std::{cmp::Reverse, collections::BinaryHeap};

/// A binary heap. The leaves are known from the start, so they stand beside it in a sorted line,
/// which keeps it small. Between equal weights, the lower index comes first.
#[derive(Default)]
pub(super) struct Queue<K> {
    heap: BinaryHeap<Reverse<K>>,
    /// The lightest last.
    leaves: Vec<Reverse<K>>,
}

impl<K: Key> Queue<K> {
    /// Starts again with leaves of these weights, whose indices count from 0.
    pub(super) fn refill(&mut self, weights: impl Iterator<Item = u64>) {
        self.leaves.clear();
        self.leaves
            .extend(weights.enumerate().map(|(index, weight)| Reverse(K::new(weight, index))));
        self.leaves.sort_unstable();
        self.heap.clear();
    }

    /// Makes room for this many leaves, and the trees that they will form.
    pub(super) fn reserve(&mut self, leaves: usize) {
        self.leaves.reserve(leaves);
        self.heap.reserve(leaves);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, weight: u64, index: usize) {
        self.heap.push(Reverse(K::new(weight, index)));
    }

    /// The weight and the index of the lightest tree.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<(u64, usize)> {
        let is_leaf = self.leaves.last() > self.heap.peek();
        let lightest = if is_leaf { self.leaves.pop() } else { self.heap.pop() };
        lightest.map(|Reverse(key)| key.weight_and_index())
    }
}

/// A waiting tree's weight above its index, so that one comparison orders by both.
pub(super) trait Key: Copy + Ord {
    fn new(weight: u64, index: usize) -> Self;
    fn weight_and_index(self) -> (u64, usize);
}

impl Key for u128 {
    fn new(weight: u64, index: usize) -> Self {
        Self::from(weight) << 64 | index as Self
    }

    fn weight_and_index(self) -> (u64, usize) {
        ((self >> 64) as u64, self as u64 as usize)
    }
}

/// Twice as fast, for weights that add up to less than 2^31.
impl Key for u64 {
    fn new(weight: u64, index: usize) -> Self {
        weight << 32 | index as Self
    }

    fn weight_and_index(self) -> (u64, usize) {
        (self >> 32, self as u32 as usize)
    }
}
