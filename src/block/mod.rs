//! A block: a stretch of bytes that share one tree.
//!
//! To encode:
//!
//! 1. `split` counts the bytes with `histogram`, and decides where blocks begin.
//! 2. For each block, `planned` has the heap in [`crate::huffman`] build the tree, turns that into
//!    the `code_table`, and writes the `frequency_header`. That gives the block's exact size.
//! 3. If the chunk is to be written this way, `pack` writes the bits.
//!
//! To decode, `read` builds the same tree and code table from the header, and `unpack` reads the
//! bits. A small message may use a `shared_table` instead, and a small lane becomes a `short`
//! block.

mod code_table;
mod entropy;
mod frequency_header;
mod histogram;
mod lane;
mod pack;
mod planned;
mod read;
mod shared_table;
mod short;
mod split;
#[cfg(test)]
mod tests;
mod unpack;

pub(crate) use entropy::{
    Entropy, LOG_FRACTION_BITS, coded_len, count_bytes, ideal_bits, log2, weighted_log2,
};
pub(crate) use histogram::{Counter, SAMPLED_ONE_IN};
pub use lane::Lane;
pub(crate) use planned::{Ending, PlannedBlocks, Priority, Stretch};
pub use read::BlockKind;
pub(crate) use read::{Block, BlockScratch, Blocks};
pub use shared_table::Table;
pub(crate) use short::BuiltIn;
#[cfg(test)]
pub(crate) use short::rounded;
pub(crate) use split::{BlockPlanner, PIECE};

/// The most bytes in a coded block, which keeps every tree within a depth of 28.
pub(crate) const MAX_LEN: usize = 1 << 20;

/// The kinds of block. Version 1 has one in a block's first byte. Version 2 has it in the low bits
/// of a number, the block's tag, whose other bits may hold a size.
const STORED: u8 = 0;
const CODED: u8 = 1;
const SHARED: u8 = 2;
const ROUNDED: u8 = 3;
const BUILT_IN: u8 = 4;
const KIND_BITS: u32 = 3;
