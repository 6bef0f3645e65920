//! Step two: join the two lightest trees until one is left.

use std::{cmp::Reverse, collections::BinaryHeap};

use arrayvec::ArrayVec;

use super::frequencies::Frequencies;
use crate::kernel::Counts;

/// One node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    /// A symbol.
    Leaf {
        /// The symbol's number.
        symbol: usize,
        /// The symbol's weight.
        weight: u64,
    },
    /// Two trees that were joined.
    Joined {
        /// The indices of the trees behind bit 0 and bit 1.
        children: [usize; 2],
        /// The sum of their weights.
        weight: u64,
    },
}

impl Node {
    /// The weight of all the leaves at or under this node.
    pub fn weight(&self) -> u64 {
        match *self {
            Self::Leaf { weight, .. } | Self::Joined { weight, .. } => weight,
        }
    }
}

/// An optimal prefix code, as the tree that Huffman's algorithm builds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    nodes: Vec<Node>,
}

/// A waiting tree's weight above its index, so that one comparison orders by both.
trait Key: Copy + Ord {
    const NONE: Self;
    fn new(weight: u64, index: usize) -> Self;
    fn weight_and_index(self) -> (u64, usize);
}

impl Key for u128 {
    const NONE: Self = Self::MAX;

    fn new(weight: u64, index: usize) -> Self {
        Self::from(weight) << 64 | index as Self
    }

    fn weight_and_index(self) -> (u64, usize) {
        ((self >> 64) as u64, self as u64 as usize)
    }
}

/// Twice as fast, for weights that add up to less than 2^31.
impl Key for u64 {
    const NONE: Self = Self::MAX;

    fn new(weight: u64, index: usize) -> Self {
        weight << 32 | index as Self
    }

    fn weight_and_index(self) -> (u64, usize) {
        (self >> 32, self as u32 as usize)
    }
}

/// The trees that wait to be joined. The leaves stand in a sorted line, which keeps the heap small.
#[derive(Default)]
struct Queue<K> {
    /// The lightest last.
    leaves: Vec<Reverse<K>>,
    heap: BinaryHeap<Reverse<K>>,
}

impl<K: Key> Queue<K> {
    #[inline(always)]
    fn take_lightest(&mut self) -> K {
        let lightest =
            if self.leaves.last() > self.heap.peek() { self.leaves.pop() } else { self.heap.pop() };
        lightest.map_or(K::NONE, |key| key.0)
    }

    /// Replaces `nodes` by those of the tree for `leaves`, each a symbol and its weight.
    fn build(&mut self, leaves: impl Iterator<Item = (usize, u64)>, nodes: &mut Vec<Node>) {
        nodes.clear();
        nodes.extend(leaves.map(|(symbol, weight)| Node::Leaf { symbol, weight }));
        self.leaves.clear();
        self.leaves.extend(
            nodes.iter().enumerate().map(|(index, leaf)| Reverse(K::new(leaf.weight(), index))),
        );
        self.leaves.sort_unstable();
        self.heap.clear();

        for _ in 1..nodes.len() {
            let (first_weight, first) = self.take_lightest().weight_and_index();
            let (second_weight, second) = self.take_lightest().weight_and_index();
            let weight = first_weight + second_weight;
            self.heap.push(Reverse(K::new(weight, nodes.len())));
            nodes.push(Node::Joined { children: [first, second], weight });
        }
    }
}

impl Tree {
    /// Builds the tree. Of the two lightest trees, the first goes left and is bit 0.
    ///
    /// Between equal weights the lower index in [`Tree::nodes`] goes first: leaves before joined
    /// trees, leaves by symbol, joined trees by age. The file format depends on this rule.
    pub fn new(frequencies: &Frequencies) -> Self {
        let mut nodes = Vec::new();
        Queue::<u128>::default().build(frequencies.iter(), &mut nodes);
        Self { nodes }
    }

    /// The leaves by ascending symbol, then the joined nodes in the order they were made.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The index of the root, unless there are no symbols.
    pub fn root(&self) -> Option<usize> {
        self.nodes.len().checked_sub(1)
    }
}

/// Builds the trees of one block after another, reusing its memory.
#[derive(Default)]
pub(crate) struct BlockTrees {
    queue: Queue<u64>,
    nodes: Vec<Node>,
}

impl BlockTrees {
    /// Each byte that occurs, ascending, with its leaf's distance from the root. The counts must
    /// add up to less than 2^31.
    pub(crate) fn depths(&mut self, counts: &Counts, depths: &mut ArrayVec<(u8, u8), 256>) {
        const MOST_NODES: usize = 512;
        self.nodes.reserve(MOST_NODES.saturating_sub(self.nodes.len()));
        self.queue.leaves.reserve(256);
        self.queue.heap.reserve(255);

        // Which bytes occur is as good as random, so this has no branch on it.
        let (mut present, mut len) = ([0; 256], 0);
        for (byte, &count) in counts.iter().enumerate() {
            present[len % 256] = byte as u8;
            len += usize::from(count != 0);
        }
        let leaf = |&byte: &u8| (byte.into(), counts[usize::from(byte)].into());
        self.queue.build(present[..len].iter().map(leaf), &mut self.nodes);

        let mut of_nodes = [0u8; MOST_NODES];
        for (index, node) in self.nodes.iter().enumerate().skip(len).rev() {
            if let Node::Joined { children, .. } = *node {
                let below = of_nodes[index] + 1;
                (of_nodes[children[0]], of_nodes[children[1]]) = (below, below);
            }
        }
        depths.clear();
        depths.extend(present[..len].iter().copied().zip(of_nodes));
    }
}
