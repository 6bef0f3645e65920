//! Chunks: the parts of a stream that are threaded, checked, sought and salvaged one by one.
//!
//! | Word | Meaning |
//! |---|---|
//! | segment | The input that one thread takes at a time. It becomes one chunk or several. |
//! | run | Bytes of one kind, such as one table in a tar. A chunk is one run or several. |
//! | section | Bytes that are coded together: a part of a column, or a chunk that has no columns. |
//! | estimate | What a run or a chunk would probably take, going by a sample. |
//! | candidate | One way to code a chunk: perhaps a transform, and then a method such as LZ77. |
//! | plan | A candidate that has been worked out as far as its exact size, but not yet written. |
//!
//! The `encoder` takes a `segment`, and has the `planner` divide it into chunks. With a level, the
//! planner finds its `runs`, makes an `estimate` of each, and chooses the `borders` that pay. For
//! each chunk it then makes a `plan` of the promising `candidates`, `section` by section, and the
//! encoder writes the cheapest, after trying to `sort` it if the options ask for that.
//! At level 0 a segment is one chunk, which has at most two
//! candidates: Huffman coding alone, and planes before that if the bytes look like an array.
//!
//! The `decoder` finds the blocks in a chunk's `body`, undoes those steps, and makes any long
//! copies from the `history`.

mod body;
mod borders;
mod candidates;
mod decoder;
mod encoder;
mod estimate;
mod history;
mod plan;
mod planner;
mod repeats;
mod runs;
mod section;
mod segment;
mod sort;
#[cfg(test)]
mod tests;

pub(crate) use body::BlockWalker;
pub(crate) use decoder::ChunkDecoder;
pub(crate) use encoder::ChunkEncoder;
pub(crate) use history::{History, decoding_memory};
pub(crate) use segment::{InputEnd, MIN_SEGMENT, Next, Segment, Segmenter};
