//! A block: a run of bytes that share one tree.
//!
//! `split` decides where blocks begin, and `plan` gives each its header; `read` finds them again.
//! The header holds the `frequency_header`, from which both sides derive the same `layout`. `pack`
//! then writes the code bits node by node, and `unpack` reads them. A small message may use a
//! `shared_table` instead.

mod frequency_header;
mod layout;
mod pack;
mod plan;
mod read;
mod shared_table;
mod split;
mod unpack;

pub(crate) use plan::{MAX_SHARED_LEN, PlannedBlocks};
pub use read::BlockKind;
pub(crate) use read::{Block, Blocks, ReadingRoom};
pub use shared_table::Table;
pub(crate) use split::Splitter;

/// The most bytes in a block, which keeps every tree within 28 levels.
pub(crate) const MAX_LEN: usize = 1 << 20;

/// The first byte of each kind of block.
const STORED: u8 = 0;
const CODED: u8 = 1;
const SHARED: u8 = 2;
