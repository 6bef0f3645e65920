//! The trees of blocks. A block's code table needs only the length of each byte's code.

use arrayvec::ArrayVec;

use super::{
    frequencies::ByteFrequencies,
    heap::Heap,
    tree::{Node, build},
};

/// No tree of bytes has this many nodes.
const MAX_TREE_NODES: usize = 512;

/// Each byte that occurs, with its leaf's distance from the root.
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
    /// The bytes come in ascending order.
    pub(crate) fn code_lengths(&mut self, frequencies: &ByteFrequencies) -> CodeLengths {
        // A branch on whether a byte occurs would often be mispredicted, so this loop has none.
        let mut present = [0; 256];
        let mut len = 0;
        for (byte, &count) in frequencies.iter().enumerate() {
            present[len % 256] = byte as u8;
            len += usize::from(count != 0);
        }
        let leaves = present[..len].iter().map(|&byte| (byte, frequencies[usize::from(byte)]));
        self.code_lengths_of(leaves)
    }

    /// As [`Self::code_lengths`], for distinct bytes and their counts. The order of `leaves`
    /// settles ties.
    pub(crate) fn code_lengths_of(
        &mut self,
        leaves: impl ExactSizeIterator<Item = (u8, u32)> + Clone,
    ) -> CodeLengths {
        let (len, widen) = (leaves.len(), |(byte, count): (u8, u32)| (byte.into(), count.into()));
        build(leaves.clone().map(widen), &mut self.heap, &mut self.nodes);

        // Parents come after their children, so going backwards goes down from the root.
        let mut depths = [0u8; MAX_TREE_NODES];
        for (index, node) in self.nodes.iter().enumerate().skip(len).rev() {
            if let Node::Joined { children: [left, right], .. } = *node {
                depths[left] = depths[index] + 1;
                depths[right] = depths[index] + 1;
            }
        }
        leaves.map(|(byte, _)| byte).zip(depths).collect()
    }
}
