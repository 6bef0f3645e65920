//! `huff explain`: the tree and codes for some input, in one of four formats.

mod dot;
mod json;
mod svg;
mod text;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use huff::huffman::{Code, CodeTable, Node, Tree};

use super::{alphabet::Alphabet, message};
use crate::cli::{
    args::{self, Format},
    files,
    table::Decimal,
    terminal::escape,
};

/// The queues of `--steps` grow with the square of this.
const MAX_SYMBOLS_FOR_STEPS: usize = 1000;

pub fn run(args: &args::Explain) -> Result<()> {
    let alphabet = match &args.table {
        Some(path) => Alphabet::of_table(path)?,
        None if args.chars => message::read(&args.message, |input| Alphabet::of_chars(input))?,
        None => message::read(&args.message, |input| Alphabet::of_bytes(input))?,
    };
    let count = alphabet.symbols.len();
    ensure!(
        !args.steps || count <= MAX_SYMBOLS_FOR_STEPS,
        "--steps shows at most {MAX_SYMBOLS_FOR_STEPS} symbols, and there are {count}"
    );
    let tree = Tree::new(&alphabet.frequencies);
    let lesson = Lesson { codes: CodeTable::new(&tree), tree, alphabet };
    files::print(|out| {
        Ok(match args.format {
            Format::Text => text::write(&lesson, args.steps, out),
            Format::Json => json::write(&lesson, args.steps, out),
            Format::Dot => dot::write(&lesson, out),
            Format::Svg => svg::write(&lesson, out),
        }?)
    })
}

/// All that there is to show. A symbol's number is also the index of its leaf.
struct Lesson {
    alphabet: Alphabet,
    tree: Tree,
    codes: CodeTable,
}

/// One line of the code table.
struct Entry<'a> {
    symbol: &'a [u8],
    weight: Decimal,
    share: f64,
    code: &'a Code,
}

/// The queue, lightest first, at the start or after a merge.
struct Step {
    joined: Option<usize>,
    queue: Vec<usize>,
}

/// What the same message takes with codes of equal length.
struct Comparison {
    code_len: u32,
    bits: Decimal,
    saving: f64,
}

impl Lesson {
    fn node(&self, index: usize) -> Node {
        self.tree.nodes()[index]
    }

    fn weight(&self, index: usize) -> Decimal {
        self.alphabet.amount(self.node(index).weight())
    }

    fn label(&self, symbol: usize) -> String {
        escape::symbol(&self.alphabet.symbols[symbol])
    }

    fn total_weight(&self) -> u64 {
        self.tree.root().map_or(0, |root| self.node(root).weight())
    }

    /// The heaviest first.
    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut codes: Vec<_> = self.codes.iter().collect();
        codes.sort_by_key(|&(symbol, _)| std::cmp::Reverse(self.node(symbol).weight()));
        codes.into_iter().map(|(symbol, code)| Entry {
            symbol: &self.alphabet.symbols[symbol],
            weight: self.weight(symbol),
            share: self.node(symbol).weight() as f64 / self.total_weight() as f64,
            code,
        })
    }

    fn total_bits(&self) -> Decimal {
        self.alphabet.amount(self.codes.total_bits(&self.alphabet.frequencies).unwrap_or(0))
    }

    fn mean_code_len(&self) -> f64 {
        self.total_bits().units as f64 / self.total_weight().max(1) as f64
    }

    fn entropy(&self) -> f64 {
        self.entries().fold(0.0, |sum, entry| sum + entry.share * libm::log2(1.0 / entry.share))
    }

    /// Against 8 bits a symbol, and against the shortest code of a fixed length.
    fn comparisons(&self) -> [Comparison; 2] {
        let shortest = self.alphabet.symbols.len().next_power_of_two().ilog2().max(1);
        [8, shortest].map(|code_len| {
            let units = u128::from(self.total_weight()) * u128::from(code_len);
            let saving =
                if units == 0 { 0.0 } else { 1.0 - self.total_bits().units as f64 / units as f64 };
            Comparison { code_len, bits: self.alphabet.amount(units), saving }
        })
    }

    /// Replays the merges, which the tree keeps in the order that the heap made them.
    fn steps(&self) -> impl Iterator<Item = Step> {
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
