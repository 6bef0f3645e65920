//! The code table as it is packed: the tree's code lengths, with far fewer inner nodes.
//!
//! The symbols of one code length are split into groups of 2^width, by the binary digits of their
//! number. A group is a complete subtree, so one index of `width` bits replaces all its inner
//! nodes. The codes are then made canonical: at each depth, groups go left and forks right.

use std::{array, iter, ops::Range};

use crate::{
    buffer::Scratch,
    huffman::{ByteFrequencies, CodeLengths},
    kernel::GroupSymbols,
};

/// One more than the longest code that a block can have.
const DEPTHS: usize = 29;
/// Each code length has a group for each binary digit of its number of symbols. 256 symbols of 28
/// lengths give at most 91 groups, and there is one fork fewer.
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
    pub bits: Range<usize>,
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

    /// The bits in the node's last byte that only fill it up.
    pub(super) fn padding_mask(&self) -> u8 {
        let padding = self.bits.len() * 8 - self.weight * self.bits_per_symbol();
        !(0xFF >> padding)
    }
}

/// The codes of one block, as a tree of forks and groups.
pub(crate) struct PackedCodeTable {
    /// Breadth first, which is also the order of their bits in the payload.
    pub nodes: Vec<Node>,
    /// The symbols from left to right, with room for a lookup to load past the last.
    symbols_by_rank: [u8; 256 + size_of::<GroupSymbols>()],
    symbol_count: usize,
}

impl Default for PackedCodeTable {
    fn default() -> Self {
        Self { nodes: Vec::new(), symbols_by_rank: [0; _], symbol_count: 0 }
    }
}

impl PackedCodeTable {
    /// Becomes the code table with these `lengths`, from the tree for `frequencies`. Those must add
    /// up to between 1 and [`super::MAX_LEN`].
    pub(super) fn rebuild(&mut self, lengths: &CodeLengths, frequencies: &ByteFrequencies) {
        let by_length = SymbolsByLength::new(lengths);
        self.nodes.clear();
        self.nodes.reserve(MAX_NODES);
        self.symbol_count = 0;

        let (mut depth, mut row_len) = (0, 1);
        while row_len > 0 {
            let next_row = self.nodes.len() + row_len;
            for (width, symbols) in by_length.groups_at_depth(depth) {
                self.push_group(width, symbols, frequencies);
            }
            let forks = next_row - self.nodes.len();
            self.nodes.extend((0..forks).map(|fork| Node {
                role: Role::Fork { left: next_row + 2 * fork },
                weight: 0,
                first_rank: 0,
                bits: 0..0,
            }));
            row_len = 2 * forks;
            depth += 1;
        }
        self.complete_forks();
        self.locate_bits();
    }

    fn push_group(&mut self, width: usize, symbols: &[u8], frequencies: &ByteFrequencies) {
        self.nodes.push(Node {
            role: Role::Group { width },
            weight: symbols.iter().map(|&symbol| frequencies[usize::from(symbol)] as usize).sum(),
            first_rank: self.symbol_count as u8,
            bits: 0..0,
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

    /// A node's weight gives the length of its bits, so no offsets need storing.
    fn locate_bits(&mut self) {
        let mut end = 0;
        for node in &mut self.nodes {
            node.bits = end..end + (node.weight * node.bits_per_symbol()).div_ceil(8);
            end = node.bits.end;
        }
    }

    /// The number of bytes that the packed bits take.
    pub(super) fn packed_len(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.bits.end)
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

    /// Each symbol's rank from the left, so that a fork only has to compare.
    pub(super) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        for (rank, &symbol) in self.symbols_by_rank[..self.symbol_count].iter().enumerate() {
            ranks[usize::from(symbol)] = rank as u8;
        }
        ranks
    }
}

/// The symbols sorted by code length, and by value within a length.
struct SymbolsByLength {
    symbols: [u8; 256],
    /// Where the symbols of each length begin.
    starts: [usize; DEPTHS + 1],
    /// For each depth, a bit for each width of which it has a group.
    widths: [u16; DEPTHS],
}

impl SymbolsByLength {
    fn new(lengths: &CodeLengths) -> Self {
        let mut starts = [0; DEPTHS + 1];
        for &(_, length) in lengths {
            starts[usize::from(length)] += 1;
        }
        for length in 1..starts.len() {
            starts[length] += starts[length - 1];
        }
        let mut symbols = [0; 256];
        for &(symbol, length) in lengths.iter().rev() {
            starts[usize::from(length)] -= 1;
            symbols[starts[usize::from(length)]] = symbol;
        }
        let size = |length: usize| starts.get(length + 1).map_or(0, |end| end - starts[length]);
        let widths = array::from_fn(|depth| {
            (0..=8).fold(0, |all, width| all | size(depth + width) as u16 & 1 << width)
        });
        Self { symbols, starts, widths }
    }

    /// The groups whose root is at `depth`, narrowest first, each with its width.
    fn groups_at_depth(&self, depth: usize) -> impl Iterator<Item = (usize, &[u8])> {
        set_bits(self.widths[depth].into()).map(move |width| {
            let peers = &self.symbols[self.starts[depth + width]..self.starts[depth + width + 1]];
            let size = 1 << width;
            // Wider groups take the lower symbols.
            let in_wider_groups = peers.len() - peers.len() % (2 * size);
            (width, &peers[in_wider_groups..][..size])
        })
    }
}

/// The indices of the ones, lowest first.
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        index
    })
}
