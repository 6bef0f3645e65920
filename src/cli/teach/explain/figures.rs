//! What both text and JSON say about a Huffman tree.

use std::{cmp::Reverse, collections::BTreeSet};

use anyhow::{Result, ensure};

use crate::cli::{
    table::Amount,
    teach::code_tree::{CodeTree, Node},
};

/// The queues of `--steps` grow with the square of this.
const MAX_SYMBOLS_FOR_STEPS: usize = 1000;

/// The queue, lightest first, at the start or after the merge that made the node `joined`.
pub(super) struct Step {
    pub joined: Option<usize>,
    pub queue: Vec<usize>,
}

/// What the same message takes with codes of equal length.
pub(super) struct Comparison {
    pub code_len: u32,
    pub bits: Amount,
    pub saving: f64,
}

impl CodeTree {
    pub(super) fn heaviest_first(&self) -> Vec<&Node> {
        let mut leaves: Vec<_> = self.leaves().iter().collect();
        leaves.sort_by_key(|leaf| Reverse(leaf.weight));
        leaves
    }

    pub(super) fn share(&self, leaf: &Node) -> f64 {
        leaf.weight as f64 / self.total_weight() as f64
    }

    pub(super) fn mean_code_len(&self) -> f64 {
        self.total_bits().units as f64 / self.total_weight().max(1) as f64
    }

    pub(super) fn entropy(&self) -> f64 {
        let shares = self.heaviest_first().into_iter().map(|leaf| self.share(leaf));
        shares.fold(0.0, |sum, share| sum + share * libm::log2(1.0 / share))
    }

    /// Against 8 bits a symbol, and against the shortest code of a fixed length.
    pub(super) fn comparisons(&self) -> [Comparison; 2] {
        let shortest = self.leaves().len().next_power_of_two().ilog2().max(1);
        [u8::BITS, shortest].map(|code_len| {
            let units = u128::from(self.total_weight()) * u128::from(code_len);
            let saving =
                if units == 0 { 0.0 } else { 1.0 - self.total_bits().units as f64 / units as f64 };
            Comparison { code_len, bits: self.unit.times(units), saving }
        })
    }
}

/// Replays the merges, which a Huffman tree keeps in the order that the heap made them.
pub(super) fn steps(tree: &CodeTree) -> Result<Vec<Step>> {
    let count = tree.leaves().len();
    ensure!(
        count <= MAX_SYMBOLS_FOR_STEPS,
        "--steps shows at most {MAX_SYMBOLS_FOR_STEPS} symbols, and there are {count}"
    );
    let key = |index: usize| (tree.nodes[index].weight, index);
    let indices = |queue: &BTreeSet<_>| queue.iter().map(|&(_, index)| index).collect();
    let mut queue = (0..count).map(key).collect();
    let mut steps = vec![Step { joined: None, queue: indices(&queue) }];
    for joined in count..tree.nodes.len() {
        queue.pop_first();
        queue.pop_first();
        queue.insert(key(joined));
        steps.push(Step { joined: Some(joined), queue: indices(&queue) });
    }
    Ok(steps)
}
