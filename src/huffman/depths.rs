//! The depth of each byte in its tree, which is all that a block needs of it.

use arrayvec::ArrayVec;

use super::{
    queue::Queue,
    tree::{Node, build},
};
use crate::kernel::Counts;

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
        self.queue.reserve(256);

        // Which bytes occur is as good as random, so this has no branch on it.
        let (mut present, mut len) = ([0; 256], 0);
        for (byte, &count) in counts.iter().enumerate() {
            present[len % 256] = byte as u8;
            len += usize::from(count != 0);
        }
        let leaf = |&byte: &u8| (byte.into(), counts[usize::from(byte)].into());
        build(present[..len].iter().map(leaf), &mut self.queue, &mut self.nodes);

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
