//! The tree as it is packed: the same depths, but far fewer inner nodes.
//!
//! The symbols of one depth are split into groups of 2^width, by the binary digits of their
//! number. A group is a complete subtree, so one index of `width` bits replaces all its inner
//! nodes. The groups then get canonical places: on each level, groups left and forks right.

use std::{array, iter, ops::Range};

use arrayvec::ArrayVec;

use crate::{
    huffman::BlockTrees,
    kernel::{Counts, GroupSymbols, Scratch},
};

/// One more than the depth of the deepest tree that a block can have.
const LEVELS: usize = 29;
/// Each depth has a group for each binary digit of its number of symbols. 256 symbols on 28 depths
/// give at most 91 groups, and there is one fork fewer.
pub(super) const MAX_NODES: usize = 192;

/// What a node does with the symbols that reach it.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// Stores one bit a symbol, which sends it to node `left` or to the one after.
    Fork { left: usize },
    /// Stores an index of `width` bits a symbol. With width 0 this is a plain leaf.
    Group { width: usize },
}

pub(super) struct Node {
    pub role: Role,
    /// How many of the block's symbols reach this node.
    pub weight: usize,
    /// The rank of the leftmost symbol under this node.
    pub first_rank: u8,
    /// Where this node's bits lie among the block's, in bytes.
    pub run: Range<usize>,
}

impl Node {
    pub(super) fn bits_per_symbol(&self) -> usize {
        match self.role {
            Role::Fork { .. } => 1,
            Role::Group { width } => width,
        }
    }

    pub(super) fn is_leaf(&self) -> bool {
        self.bits_per_symbol() == 0
    }

    /// The bits in the last byte of the run that only fill it up.
    pub(super) fn padding_mask(&self) -> u8 {
        let padding = self.run.len() * 8 - self.weight * self.bits_per_symbol();
        !(0xFF >> padding)
    }
}

pub(crate) struct Layout {
    /// Level by level from the root, left to right: the order of their runs.
    pub nodes: Vec<Node>,
    /// The symbols from left to right, with room for a lookup to load past the last.
    symbols_by_rank: [u8; 256 + size_of::<GroupSymbols>()],
    symbol_count: usize,
}

impl Default for Layout {
    fn default() -> Self {
        Self { nodes: Vec::new(), symbols_by_rank: [0; _], symbol_count: 0 }
    }
}

impl Layout {
    /// Becomes the layout for `counts`, which must add up to between 1 and [`super::MAX_LEN`].
    pub(super) fn rebuild(&mut self, counts: &Counts, trees: &mut BlockTrees) {
        let by_depth = SymbolsByDepth::new(counts, trees);
        self.nodes.clear();
        self.nodes.reserve(MAX_NODES);
        self.symbol_count = 0;

        let (mut level, mut level_size) = (0, 1);
        while level_size > 0 {
            let next_level = self.nodes.len() + level_size;
            for (width, symbols) in by_depth.groups_on_level(level) {
                self.push_group(width, symbols, counts);
            }
            let forks = next_level - self.nodes.len();
            self.nodes.extend((0..forks).map(|fork| Node {
                role: Role::Fork { left: next_level + 2 * fork },
                weight: 0,
                first_rank: 0,
                run: 0..0,
            }));
            level_size = 2 * forks;
            level += 1;
        }
        self.complete_forks();
        self.place_runs();
    }

    fn push_group(&mut self, width: usize, symbols: &[u8], counts: &Counts) {
        self.nodes.push(Node {
            role: Role::Group { width },
            weight: symbols.iter().map(|&symbol| counts[usize::from(symbol)] as usize).sum(),
            first_rank: self.symbol_count as u8,
            run: 0..0,
        });
        self.symbols_by_rank[self.symbol_count..][..symbols.len()].copy_from_slice(symbols);
        self.symbol_count += symbols.len();
    }

    fn complete_forks(&mut self) {
        for index in (0..self.nodes.len()).rev() {
            if let Role::Fork { left } = self.nodes[index].role {
                self.nodes[index].weight = self.nodes[left].weight + self.nodes[left + 1].weight;
                self.nodes[index].first_rank = self.nodes[left].first_rank;
            }
        }
    }

    /// A node's weight gives the length of its run, so no offsets need storing.
    fn place_runs(&mut self) {
        let mut end = 0;
        for node in &mut self.nodes {
            node.run = end..end + (node.weight * node.bits_per_symbol()).div_ceil(8);
            end = node.run.end;
        }
    }

    /// The number of symbols in the block.
    pub(super) fn len(&self) -> usize {
        self.nodes[0].weight
    }

    /// The number of bytes that all runs take.
    pub(super) fn packed_len(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.run.end)
    }

    /// Cuts a buffer of `room(node)` bytes for each node out of `scratch`.
    pub(super) fn buffers<'a>(
        &self,
        scratch: &'a mut Scratch,
        room: impl Fn(&Node) -> usize,
    ) -> impl Iterator<Item = &'a mut [u8]> {
        let mut rest = scratch.lend(self.nodes.iter().map(&room).sum());
        self.nodes.iter().map(move |node| rest.split_off_mut(..room(node)).unwrap_or_default())
    }

    /// The symbols under `node`, from the left.
    pub(super) fn symbols(&self, node: &Node) -> &GroupSymbols {
        &self.symbols_by_rank[usize::from(node.first_rank)..].as_chunks().0[0]
    }

    /// Each symbol's place from the left, so that a fork only has to compare.
    pub(super) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        for (rank, &symbol) in self.symbols_by_rank[..self.symbol_count].iter().enumerate() {
            ranks[usize::from(symbol)] = rank as u8;
        }
        ranks
    }
}

/// The symbols sorted by depth, and by value within a depth.
struct SymbolsByDepth {
    symbols: [u8; 256],
    /// Where the symbols of each depth begin.
    starts: [usize; LEVELS + 1],
    /// For each level, a bit for each width of which it has a group.
    widths: [u16; LEVELS],
}

impl SymbolsByDepth {
    fn new(counts: &Counts, trees: &mut BlockTrees) -> Self {
        let mut depths = ArrayVec::new();
        trees.depths(counts, &mut depths);
        let mut starts = [0; LEVELS + 1];
        for &(_, depth) in &depths {
            starts[usize::from(depth)] += 1;
        }
        for depth in 1..starts.len() {
            starts[depth] += starts[depth - 1];
        }
        let mut symbols = [0; 256];
        for &(symbol, depth) in depths.iter().rev() {
            starts[usize::from(depth)] -= 1;
            symbols[starts[usize::from(depth)]] = symbol;
        }
        let size = |depth: usize| starts.get(depth + 1).map_or(0, |end| end - starts[depth]);
        let widths = array::from_fn(|level| {
            (0..=8).fold(0, |all, width| all | size(level + width) as u16 & 1 << width)
        });
        Self { symbols, starts, widths }
    }

    /// The groups whose root is on `level`, narrowest first, each with its width.
    fn groups_on_level(&self, level: usize) -> impl Iterator<Item = (usize, &[u8])> {
        set_bits(self.widths[level].into()).map(move |width| {
            let peers = &self.symbols[self.starts[level + width]..self.starts[level + width + 1]];
            let size = 1 << width;
            // Wider groups take the lower symbols.
            let in_wider_groups = peers.len() - peers.len() % (2 * size);
            (width, &peers[in_wider_groups..][..size])
        })
    }
}

/// The places of the ones, lowest first.
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
