//! Step three: join the two lightest trees on the heap until one is left.

use super::{
    frequencies::Frequencies,
    heap::{Heap, Key},
};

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

impl Tree {
    /// Builds the tree. Of the two lightest trees, the first goes left and is bit 0.
    ///
    /// Between equal weights the lower index in [`Tree::nodes`] goes first: leaves before joined
    /// trees, leaves by symbol, joined trees by age. The file format depends on this rule.
    pub fn new(frequencies: &Frequencies) -> Self {
        let mut nodes = Vec::new();
        build(frequencies.iter(), &mut Heap::<u128>::default(), &mut nodes);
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

/// Huffman's algorithm. Replaces `nodes` by the tree for `leaves`, each a symbol and its weight.
pub(super) fn build(
    leaves: impl Iterator<Item = (usize, u64)>,
    heap: &mut Heap<impl Key>,
    nodes: &mut Vec<Node>,
) {
    nodes.clear();
    nodes.extend(leaves.map(|(symbol, weight)| Node::Leaf { symbol, weight }));
    heap.heapify(nodes.iter().map(Node::weight));
    while let Some([(left_weight, left), (right_weight, right)]) =
        heap.join_two_lightest(nodes.len())
    {
        nodes.push(Node::Joined { children: [left, right], weight: left_weight + right_weight });
    }
}
