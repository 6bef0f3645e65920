//! A tree with its symbols and codes, whether it was built from weights or spelled by given codes.

use anyhow::Result;
use huff::huffman::{self, CodeTable, Frequencies, Tree};

use super::counting::SymbolWeights;
use crate::cli::{
    table::{Amount, Entry, WeightFile, WeightUnit},
    terminal::escape,
};

/// The tree that the teaching commands draw and walk.
pub struct CodeTree {
    /// The leaves come first, in the order of their symbols.
    pub nodes: Vec<Node>,
    /// `None` if there are no symbols.
    pub root: Option<usize>,
    pub unit: WeightUnit,
    leaf_count: usize,
}

/// A leaf, or a node that joins others. The latter has an empty symbol, label and code.
#[derive(Default)]
pub struct Node {
    pub symbol: Vec<u8>,
    /// The symbol as it is shown.
    pub label: String,
    pub code: String,
    /// A multiple of the tree's unit.
    pub weight: u64,
    /// The weight as it is shown. It is empty where only codes are known.
    pub weight_label: String,
    /// Given codes need not fill the tree, so a node may have just one child.
    pub children: [Option<usize>; 2],
}

impl CodeTree {
    /// The Huffman tree. The other nodes follow its leaves in the order in which they were made.
    pub fn of_weights(weights: SymbolWeights, unit: WeightUnit) -> Result<Self> {
        let huffman = Tree::new(&Frequencies::from_weights(weights.iter().map(|entry| entry.1))?);
        let codes = CodeTable::new(&huffman);
        let symbols = weights.into_iter().map(|(symbol, _)| symbol);
        let mut tree = Self::of_leaves(symbols.zip(codes.iter().map(|(_, code)| code.to_string())));
        for node in huffman.nodes() {
            if let huffman::Node::Joined { children, .. } = node {
                tree.nodes.push(Node { children: children.map(Some), ..Node::default() });
            }
        }
        tree.root = huffman.root();
        tree.set_weights(huffman.nodes().iter().map(huffman::Node::weight), unit);
        Ok(tree)
    }

    /// The Huffman tree for a table of weights.
    pub fn of_table(file: &WeightFile) -> Result<Self> {
        let weights = file.entries.iter().map(|entry| (entry.symbol.clone(), entry.value));
        Self::of_weights(weights.collect(), file.unit)
    }

    /// The tree that the codes spell. After its leaves, each node comes before its children.
    pub fn of_codes(entries: Vec<Entry<String>>) -> Self {
        let mut tree =
            Self::of_leaves(entries.into_iter().map(|entry| (entry.symbol, entry.value)));
        let root = tree.leaf_count;
        tree.root = Some(root);
        tree.nodes.push(Node::default());
        for leaf in 0..tree.leaf_count {
            let code = tree.nodes[leaf].code.clone();
            let mut index = root;
            for (depth, digit) in (1..).zip(code.bytes()) {
                let new = if depth == code.len() { leaf } else { tree.nodes.len() };
                index = *tree.nodes[index].children[usize::from(digit == b'1')].get_or_insert(new);
                if index == tree.nodes.len() {
                    tree.nodes.push(Node::default());
                }
            }
        }
        tree
    }

    fn of_leaves(codes: impl Iterator<Item = (Vec<u8>, String)>) -> Self {
        let mut nodes: Vec<_> =
            codes.map(|(symbol, code)| Node { symbol, code, ..Node::default() }).collect();
        let has_space = nodes.iter().any(|leaf| leaf.symbol == b" ");
        for leaf in &mut nodes {
            leaf.label = match str::from_utf8(&leaf.symbol) {
                Ok(" ") => "␣".into(),
                Ok("␣") if has_space => "U+2423".into(),
                _ => escape::symbol(&leaf.symbol),
            };
        }
        Self { leaf_count: nodes.len(), nodes, root: None, unit: WeightUnit::ONE }
    }

    /// Takes a weight for each node.
    pub fn set_weights(&mut self, weights: impl IntoIterator<Item = u64>, unit: WeightUnit) {
        self.unit = unit;
        for (node, weight) in self.nodes.iter_mut().zip(weights) {
            node.weight = weight;
            node.weight_label = unit.times(weight).to_string();
        }
    }

    pub fn leaves(&self) -> &[Node] {
        &self.nodes[..self.leaf_count]
    }

    pub fn total_weight(&self) -> u64 {
        self.root.map_or(0, |root| self.nodes[root].weight)
    }

    pub fn total_bits(&self) -> Amount {
        let bits = |leaf: &Node| u128::from(leaf.weight) * leaf.code.len() as u128;
        self.unit.times(self.leaves().iter().map(bits).sum::<u128>())
    }
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        self.children == [None; 2]
    }

    /// The bit and the index of each child.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..).zip(self.children).filter_map(|(bit, child)| Some((bit, child?)))
    }
}
