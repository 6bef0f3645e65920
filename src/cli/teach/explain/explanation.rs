//! The figures of a tree that was built from weights.

use std::collections::BTreeSet;

use huff::huffman::{Code, CodeTable, Node, Tree};

use super::picture::{Picture, Spot};
use crate::cli::{table::Amount, teach::alphabet::Alphabet};

/// All that there is to show. A symbol's number is also the index of its leaf.
pub(super) struct Explanation {
    pub alphabet: Alphabet,
    pub labels: Vec<String>,
    pub tree: Tree,
    pub codes: CodeTable,
}

/// One line of the code table.
pub(super) struct Entry<'a> {
    pub symbol: &'a [u8],
    pub label: &'a str,
    pub weight: Amount,
    pub share: f64,
    pub code: &'a Code,
}

/// The queue, lightest first, at the start or after a merge.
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

impl Explanation {
    pub(super) fn node(&self, index: usize) -> Node {
        self.tree.nodes()[index]
    }

    pub(super) fn weight(&self, index: usize) -> Amount {
        self.alphabet.amount(self.node(index).weight())
    }

    pub(super) fn picture(&self) -> Picture {
        let spot = |index| {
            let spot = Spot { weight: self.weight(index).to_string(), ..Spot::default() };
            match self.node(index) {
                Node::Joined { children, .. } => Spot { children: children.map(Some), ..spot },
                Node::Leaf { symbol, .. } => {
                    let code = self.codes.code(symbol).map(Code::to_string).unwrap_or_default();
                    Spot { label: self.labels[symbol].clone(), code, ..spot }
                }
            }
        };
        Picture { nodes: (0..self.tree.nodes().len()).map(spot).collect(), root: self.tree.root() }
    }

    pub(super) fn total_weight(&self) -> u64 {
        self.tree.root().map_or(0, |root| self.node(root).weight())
    }

    /// The heaviest first.
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut codes: Vec<_> = self.codes.iter().collect();
        codes.sort_by_key(|&(symbol, _)| std::cmp::Reverse(self.node(symbol).weight()));
        codes.into_iter().map(|(symbol, code)| Entry {
            symbol: &self.alphabet.symbols[symbol],
            label: &self.labels[symbol],
            weight: self.weight(symbol),
            share: self.node(symbol).weight() as f64 / self.total_weight() as f64,
            code,
        })
    }

    pub(super) fn total_bits(&self) -> Amount {
        self.alphabet.amount(self.codes.total_bits(&self.alphabet.frequencies).unwrap_or(0))
    }

    pub(super) fn mean_code_len(&self) -> f64 {
        self.total_bits().units as f64 / self.total_weight().max(1) as f64
    }

    pub(super) fn entropy(&self) -> f64 {
        self.entries().fold(0.0, |sum, entry| sum + entry.share * libm::log2(1.0 / entry.share))
    }

    /// Against 8 bits a symbol, and against the shortest code of a fixed length.
    pub(super) fn comparisons(&self) -> [Comparison; 2] {
        let shortest = self.alphabet.symbols.len().next_power_of_two().ilog2().max(1);
        [8, shortest].map(|code_len| {
            let units = u128::from(self.total_weight()) * u128::from(code_len);
            let saving =
                if units == 0 { 0.0 } else { 1.0 - self.total_bits().units as f64 / units as f64 };
            Comparison { code_len, bits: self.alphabet.amount(units), saving }
        })
    }

    /// Replays the merges, which the tree keeps in the order that the heap made them.
    pub(super) fn steps(&self) -> impl Iterator<Item = Step> {
        let (leaves, key) =
            (self.alphabet.symbols.len(), |index| (self.node(index).weight(), index));
        let mut queue: BTreeSet<_> = (0..leaves).map(key).collect();
        let merges = (leaves..self.tree.nodes().len()).map(Some);
        [None].into_iter().chain(merges).map(move |joined| {
            if let Some(index) = joined {
                queue.pop_first();
                queue.pop_first();
                queue.insert(key(index));
            }
            Step { joined, queue: queue.iter().map(|&(_, index)| index).collect() }
        })
    }
}
