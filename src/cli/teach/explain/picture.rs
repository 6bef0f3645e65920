//! A tree as all drawings need it, whether it was built from weights or spelled by codes.

use crate::cli::{table::Entry, teach::codebook, terminal::escape};

/// The leaves come first, in the order of their symbols.
pub(super) struct Picture {
    pub nodes: Vec<Spot>,
    pub root: Option<usize>,
}

#[derive(Default)]
pub(super) struct Spot {
    /// A leaf's symbol and code. Both are empty for a joined node.
    pub label: String,
    pub code: String,
    /// Empty where only codes are known.
    pub weight: String,
    pub children: [Option<usize>; 2],
}

impl Picture {
    pub(super) fn of_codes(entries: &[Entry<String>]) -> Self {
        let branches = codebook::branches(entries).into_iter();
        let mut nodes: Vec<_> =
            branches.map(|children| Spot { children, ..Spot::default() }).collect();
        let labels = labels(entries.iter().map(|entry| &entry.symbol[..]));
        for ((leaf, entry), label) in nodes.iter_mut().zip(entries).zip(labels) {
            (leaf.label, leaf.code) = (label, entry.value.clone());
        }
        Self { nodes, root: Some(entries.len()) }
    }
}

impl Spot {
    pub(super) fn is_leaf(&self) -> bool {
        self.children == [None; 2]
    }

    /// Each child with its bit.
    pub(super) fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..).zip(self.children).filter_map(|(bit, child)| Some((bit, child?)))
    }
}

/// Each symbol as it is shown.
pub(super) fn labels<'a>(symbols: impl Iterator<Item = &'a [u8]> + Clone) -> Vec<String> {
    let has_space = symbols.clone().any(|symbol| symbol == b" ");
    let label = |symbol| match str::from_utf8(symbol) {
        Ok(" ") => "␣".into(),
        Ok("␣") if has_space => "U+2423".into(),
        _ => escape::symbol(symbol),
    };
    symbols.map(label).collect()
}
