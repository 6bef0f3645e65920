//! The trees of blocks. A block's code table needs only the length of each byte's code.

use arrayvec::ArrayVec;

use super::{
    frequencies::ByteFrequencies,
    heap::Heap,
    tree::{Node, build},
};

/// No tree of bytes has this many nodes.
const MAX_TREE_NODES: usize = 512;

/// Each byte that occurs, ascending, with its leaf's distance from the root.
pub(crate) type CodeLengths = ArrayVec<(u8, u8), 256>;

/// Builds one tree of bytes after another, reusing the heap's and the nodes' memory.
pub(crate) struct TreeBuilder {
    heap: Heap<u32>,
    nodes: Vec<Node>,
}

impl Default for TreeBuilder {
    fn default() -> Self {
        Self { heap: Heap::with_capacity(256), nodes: Vec::with_capacity(MAX_TREE_NODES) }
    }
}

impl TreeBuilder {
    /// Builds the tree for `frequencies`, which add up to less than 2^23, and measures its codes.
    pub(crate) fn code_lengths(&mut self, frequencies: &ByteFrequencies) -> CodeLengths {
        // Which bytes occur is as good as random, so this has no branch on it.
        let (mut present, mut len) = ([0; 256], 0);
        for (byte, &count) in frequencies.iter().enumerate() {
            present[len % 256] = byte as u8;
            len += usize::from(count != 0);
        }
        let leaf = |&byte: &u8| (byte.into(), frequencies[usize::from(byte)].into());
        build(present[..len].iter().map(leaf), &mut self.heap, &mut self.nodes);

        // Parents come after their children, so going backwards goes down from the root.
        let mut depths = [0u8; MAX_TREE_NODES];
        for (index, node) in self.nodes.iter().enumerate().skip(len).rev() {
            if let Node::Joined { children: [left, right], .. } = *node {
                (depths[left], depths[right]) = (depths[index] + 1, depths[index] + 1);
            }
        }
        present[..len].iter().copied().zip(depths).collect()
    }
}
