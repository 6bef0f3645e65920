//! Step four: a symbol's code is the path from the root to its leaf.

use std::fmt::{self, Write};

use bitvec::vec::BitVec;

use super::{
    frequencies::Frequencies,
    tree::{Node, Tree},
};

/// One symbol's code, of any length. It displays as a string of `0` and `1`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Code(BitVec<u8>);

impl Code {
    /// The bits from the root down; `true` is 1, the right branch.
    pub fn bits(&self) -> impl ExactSizeIterator<Item = bool> + '_ {
        self.0.iter().by_vals()
    }

    fn followed_by(&self, bit: bool) -> Self {
        let mut longer = self.clone();
        longer.0.push(bit);
        longer
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bits().try_for_each(|bit| formatter.write_char(if bit { '1' } else { '0' }))
    }
}

/// The code of every symbol in a [`Tree`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeTable {
    /// By ascending symbol.
    codes: Vec<(usize, Code)>,
}

impl CodeTable {
    /// Reads the codes off a tree. A single symbol gets the code `0`, so that it can be written.
    pub fn new(tree: &Tree) -> Self {
        let mut codes = Vec::new();
        let mut unvisited = Vec::from_iter(tree.root().map(|root| (root, Code::default())));
        while let Some((index, path)) = unvisited.pop() {
            match tree.nodes()[index] {
                Node::Leaf { symbol, .. } if path.0.is_empty() => {
                    codes.push((symbol, path.followed_by(false)))
                }
                Node::Leaf { symbol, .. } => codes.push((symbol, path)),
                Node::Joined { children: [left, right], .. } => {
                    unvisited.push((left, path.followed_by(false)));
                    unvisited.push((right, path.followed_by(true)));
                }
            }
        }
        codes.sort_unstable_by_key(|&(symbol, _)| symbol);
        Self { codes }
    }

    /// The code of `symbol`, if the tree has it.
    pub fn code(&self, symbol: usize) -> Option<&Code> {
        let index = self.codes.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
        Some(&self.codes[index].1)
    }

    /// Each symbol and its code, by ascending symbol.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, &Code)> {
        self.codes.iter().map(|(symbol, code)| (*symbol, code))
    }

    /// The length in bits of a message with these frequencies, if all its symbols have a code.
    pub fn total_bits(&self, frequencies: &Frequencies) -> Option<u128> {
        let bits = |(symbol, weight)| Some(u128::from(weight) * self.code(symbol)?.0.len() as u128);
        frequencies.iter().map(bits).sum()
    }
}
