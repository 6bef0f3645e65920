//! Why a code is not optimal.
//!
//! A full tree in which `heavier_branch` finds nothing has Gallager's sibling property once its
//! nodes are paired anew, so it costs what a Huffman tree does. Any worse code has a reason.

use std::cmp::Reverse;

use crate::cli::teach::code_tree::CodeTree;

/// The most symbols of a branch that a sentence names.
const MOST_SHOWN: usize = 8;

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
    /// The indices of its leaves.
    pub leaves: Vec<usize>,
    pub weight: u64,
    pub depth: usize,
}

impl Reason {
    /// The plainest reason that applies.
    pub(super) fn find(tree: &CodeTree) -> Option<Self> {
        let leaves = tree.leaves().iter().enumerate().map(|(index, leaf)| Group {
            leaves: vec![index],
            weight: leaf.weight,
            depth: leaf.code.len(),
        });
        let mut leaves: Vec<_> = leaves.collect();
        leaves.sort_by_key(|leaf| (leaf.depth, Reverse(leaf.weight)));
        unused_branch(tree, tree.root?, "")
            .or_else(|| heavier_symbol(&leaves))
            .or_else(|| heavier_branch(leaves))
    }

    /// The reason as a sentence.
    pub fn describe(&self, tree: &CodeTree) -> String {
        let name = |group: &Group| {
            let shown = group.leaves.iter().take(MOST_SHOWN).map(|&leaf| &*tree.nodes[leaf].label);
            let labels = Vec::from_iter(shown).join(" ");
            let weight = tree.unit.times(group.weight);
            match group.leaves.len() {
                1 => format!("{labels} (weight {weight})"),
                ..=MOST_SHOWN => format!("the branch of {labels} (weight {weight})"),
                _ => format!("the branch of {labels} ... (weight {weight})"),
            }
        };
        let code = |group: &Group| &tree.nodes[group.leaves[0]].code;
        match self {
            Self::UnusedBranch { unused, used } => format!(
                "no code begins with {unused}, so each code that begins with {used} could be a bit shorter"
            ),
            Self::HeavierSymbol { heavier, lighter } => format!(
                "{} is heavier than {} but has a longer code, {} against {}; swapping them saves bits",
                name(heavier),
                name(lighter),
                code(heavier),
                code(lighter)
            ),
            Self::HeavierBranch { heavier, lighter } => format!(
                "when the nodes of each depth are paired lightest first, which changes no code's \
                 length, {} is at depth {}, below {} at depth {}; swapping them saves bits",
                name(heavier),
                heavier.depth,
                name(lighter),
                lighter.depth
            ),
        }
    }
}

/// Finds a node with one child. It looks below a node first, since the root of a single symbol
/// must have one child: a code has at least one bit.
fn unused_branch(tree: &CodeTree, index: usize, path: &str) -> Option<Reason> {
    let node = &tree.nodes[index];
    let below = |(bit, child)| unused_branch(tree, child, &format!("{path}{bit}"));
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
            leaves: pair.iter().flat_map(|child| &child.leaves).copied().collect(),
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
