//! Why a code is not optimal.
//!
//! A full tree in which `heavier_branch` finds nothing has Gallager's sibling property once its
//! nodes are paired anew, so it costs what a Huffman tree does. Any worse code has a reason.

use std::cmp::Reverse;

use crate::cli::teach::explain::picture::Picture;

/// A change that would save bits.
pub enum Reason {
    /// The paths to a node's missing child and to its only one.
    UnusedBranch { unused: String, used: String },
    /// A symbol has a longer code than a lighter one.
    HeavierSymbol { heavier: Group, lighter: Group },
    /// A subtree lies deeper than a lighter one, in a tree with the same code lengths.
    HeavierBranch { heavier: Group, lighter: Group },
}

/// A leaf or a subtree.
#[derive(Clone)]
pub struct Group {
    pub symbols: Vec<usize>,
    pub weight: u64,
    pub depth: usize,
}

/// The plainest reason that applies. `weights` has one for each node.
pub(super) fn find(picture: &Picture, weights: &[u64]) -> Option<Reason> {
    let leaves = picture.nodes.iter().take_while(|node| node.is_leaf()).enumerate();
    let leaves = leaves.map(|(symbol, leaf)| Group {
        symbols: vec![symbol],
        weight: weights[symbol],
        depth: leaf.code.len(),
    });
    let mut leaves: Vec<_> = leaves.collect();
    leaves.sort_by_key(|leaf| (leaf.depth, Reverse(leaf.weight)));
    unused_branch(picture, picture.root?, "")
        .or_else(|| heavier_symbol(&leaves))
        .or_else(|| heavier_branch(leaves))
}

/// Looks below a node first, since a lone symbol needs the bit that leaves the root.
fn unused_branch(picture: &Picture, index: usize, path: &str) -> Option<Reason> {
    let node = &picture.nodes[index];
    let below = |(bit, child)| unused_branch(picture, child, &format!("{path}{bit}"));
    node.edges().find_map(below).or_else(|| {
        let (bit, _) = node.edges().next().filter(|_| node.children.contains(&None))?;
        Some(Reason::UnusedBranch {
            unused: format!("{path}{}", 1 - bit),
            used: format!("{path}{bit}"),
        })
    })
}

/// `leaves` go by depth, and then the heaviest first.
fn heavier_symbol(leaves: &[Group]) -> Option<Reason> {
    let [lighter, heavier] = leaves.array_windows().find(|[a, b]| a.weight < b.weight)?.clone();
    Some(Reason::HeavierSymbol { heavier, lighter })
}

/// Rebuilds a full tree from the bottom, pairing the nodes of each depth in order of weight.
fn heavier_branch(mut leaves: Vec<Group>) -> Option<Reason> {
    let mut below: Vec<Group> = Vec::new();
    for depth in (1..=leaves.last()?.depth).rev() {
        let mut level = leaves.split_off(leaves.partition_point(|leaf| leaf.depth < depth));
        level.extend(below.chunks(2).map(|pair| Group {
            symbols: pair.iter().flat_map(|child| &child.symbols).copied().collect(),
            weight: pair.iter().map(|child| child.weight).sum(),
            depth,
        }));
        level.sort_by_key(|node| node.weight);
        if let Some(heavier) = below.pop().filter(|node| node.weight > level[0].weight) {
            return Some(Reason::HeavierBranch { heavier, lighter: level.swap_remove(0) });
        }
        below = level;
    }
    None
}
