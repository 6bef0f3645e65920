//! One chunk, the unit of threading, checking, seeking and salvage.
//!
//! The `options` name a row in the table of `levels`, and the `chunker` says where a chunk ends.
//! The `planner` prices a `plan` for each way to code it, and the `encoder` writes the cheapest.
//! The `decoder` finds the blocks in its `body` and undoes those steps, and makes any long copies
//! from the `history`. `records` samples a chunk for columns, `repeats` tells whether an array
//! needs LZ77, and a `unit` is what is coded together.

mod body;
mod chunker;
mod decoder;
mod encoder;
mod history;
mod levels;
mod options;
mod plan;
mod planner;
mod records;
mod repeats;
#[cfg(test)]
mod tests;
mod unit;

pub(crate) use body::BlockWalker;
pub(crate) use chunker::{Chunker, Cut, MIN_CUT, Next};
pub(crate) use decoder::ChunkDecoder;
pub(crate) use encoder::ChunkEncoder;
pub(crate) use history::{History, Pending, decoding_memory};
pub(crate) use options::MIN_CHUNK;
pub use options::Options;
