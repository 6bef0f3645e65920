//! One chunk, the unit of threading, checking, seeking and salvage.
//!
//! The `chunker` says how much input is coded at a time.
//! In that, `runs` finds where the kind of data changes, `survey` estimates each run
//! from a sample, and `cuts` groups them into chunks. For each chunk the `planner` makes a `plan` of
//! each promising candidate, `unit` by unit, and the `encoder` writes the cheapest. The `decoder`
//! finds the blocks in its `body`, undoes those steps, and makes any copies from the `history`.

mod body;
mod chunker;
mod cuts;
mod decoder;
mod encoder;
mod history;
mod plan;
mod planner;
mod runs;
mod survey;
#[cfg(test)]
mod tests;
mod unit;

pub(crate) use body::BlockWalker;
pub(crate) use chunker::{Chunker, Cut, MIN_CUT, Next};
pub(crate) use decoder::ChunkDecoder;
pub(crate) use encoder::ChunkEncoder;
pub(crate) use history::{History, decoding_memory};
